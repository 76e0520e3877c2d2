"""What the name of a file, a layer or a field says that it holds. The capitals are those of CASS and of map sheets."""

import re
from typing import Literal, TypeAlias

from geodata.files.kml import EXTRUDED_FIELD
from geodata.store.layers import LayerKind

Theme: TypeAlias = Literal["terrain", "buildings", "water", "landcover", "other"]
THEMES: dict[LayerKind, Theme] = {
    "dem": "terrain",
    "buildings": "buildings",
    "heights": "buildings",
    "water": "water",
    "landcover": "landcover",
}
# Without case, punctuation or a unit in brackets. Shapefiles cut names to ten letters.
HEIGHT_FIELDS = (
    *("height", "heightm", "heightft", "renderheight", "renderhei", "buildingheight", "buildingh", "bldgheight"),
    *("高度", "高度m", "建筑高度", "建筑物高度", "房屋高度", "楼高", "jzgd", "fwgd", EXTRUDED_FIELD),
)
STOREY_FIELDS = (
    *("levels", "buildinglevels", "buildingl", "numfloors", "floors", "floor", "floornum", "storeys", "stories"),
    *("地上层数", "层数", "楼层", "楼层数", "总层数", "建筑层数", "房屋层数", "層數", "樓層數"),
    *("dscs", "cs", "zcs", "fwcs", "jzcs", "lcs", "cengshu", "louceng", "storey", "floorcount", "nofloors"),
)
ELEVATION_FIELDS = (
    *("elevation", "elev", "contour", "contourelev", "高程", "高程值", "标高", "海拔", "等高线", "等高值"),
    *("gc", "bsgc", "gcz", "z", "zvalue", "spot", "ele", "altitude", "alt", "rastervalu", "gridcode"),
)


def layer_words(codes: str, rest: str) -> re.Pattern[str]:
    """Finds any of `codes` where it stands alone, and any of `rest` anywhere."""
    return re.compile(rf"(?<![a-z])({codes})(?![a-z])|{rest}", re.IGNORECASE)


# The first that fits counts: a contour's label and a planned level are no terrain.
_THEMES: tuple[tuple[Theme, re.Pattern[str]], ...] = (
    (
        "other",
        layer_words("prop|proposed|design|anno|labels?", "设计等高|设计标高|设计高程|等高线注记|房顶|屋顶高|楼顶高"),
    ),
    (
        "terrain",
        layer_words(
            "DGX|GCD|SJW|DSX|TERL|TERP|TIN|topo|spots?", "contour|等高|等深|高程|首曲线|计曲线|间曲线|地形点|三角网"
        ),
    ),
    ("buildings", layer_words("JMD|RESA|bldg|houses?|towers?", "build|footprint|建筑|房屋|居民地|楼|住宅")),
    ("water", layer_words("SXSS|HYDA|HYDL", "water|lakes?|rivers?|水系|水体|水域|河流|湖泊")),
    ("landcover", layer_words("ZBTZ|VEGA|DLTB", "land.?(use|cover)|vegetation|植被|绿地|用地|土地|地类")),
    (
        "other",
        layer_words(
            "DLSS|DLDW|GXYZ|KZD|DMTZ|TK|ZJ|ZDH|JJ|JZD|ASSIST|LRDL|LRRL|BOUA|BOUL|frame|border|grid|poi|trees?|text|dim",
            "road|street|rail|pipe|boundar|parcel|道路|铁路|管线|管道|电力|图框|图廓|注记|标注|红线|边界|境界|行政|宗地|范围",
        ),
    ),
)
_MASK = re.compile(r"(?i)[_.-](msk|mask|stk|num|wbm|edm|flm|hem|qa|qc|hillshade|shade|slope|aspect)$|晕渲|坡度|坡向")


def theme_of(name: str) -> Theme | None:
    """None where the name does not say."""
    return next((theme for theme, words in _THEMES if words.search(name)), None)


def fitting(names: list[str], theme: Theme) -> list[str]:
    """Those that are named for a theme, or failing any, those that are named for no other."""
    return [name for name in names if theme_of(name) == theme] or [name for name in names if not theme_of(name)]


def is_mask(stem: str) -> bool:
    """Whether a raster is one of those that publishers pack beside the values."""
    return bool(_MASK.search(stem))
