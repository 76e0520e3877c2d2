"""The fields of a portfolio: their headers, their units, and what their headers may say."""

import re

from geodata.files.quantities import METRES

# For each field: groups of headers. A later group counts only if no earlier one is there.
ALIASES: dict[str, tuple[str, ...]] = {
    "id": (
        "id 编号 siteid 项目编号 編號",
        "name 名称 项目名称 建筑名称 site 名稱",
        "楼号 栋号 楼栋号",
        "序号",
        "点号 点名",
    ),
    "lon": ("lon lng long longitude 经度 东经 經度 東經", "x easting 东坐标", "横坐标 e"),
    "lat": ("lat latitude 纬度 北纬 緯度 北緯", "y northing 北坐标", "纵坐标 n"),
    "lonlat": (
        "经纬度 经度纬度 纬度经度 經緯度 lonlat lnglat latlon latlng longlat latlong "
        "longitudelatitude latitudelongitude",
        "坐标 座標 coordinates coordinate coords xy",
        "location position 位置 wkt",
    ),
    "height_m": (
        "heightm height buildingheight buildingheightm 高度 高度m 建筑高度 建筑高度m 建筑物高度 房屋高度 楼高",
        "renderheight 建筑总高度 建筑总高 总高度 总高 建築高度 建築物高度 樓高",
        "h",
    ),
    "crs": (
        "crs epsg 坐标系",
        "坐标系统 坐标类型 坐标系类型 坐标系名称 座標系 座標系統 坐標系 coordinatesystem coordsys coordtype srs srid",
    ),
    "central_meridian": ("centralmeridian 中央经线 中央子午线",),
    "width_m": ("widthm width 宽度 建筑宽度 寬度", "面宽"),
    "depth_m": ("depthm depth 进深 進深",),
    "orientation_deg": ("orientationdeg orientation 朝向",),
    "return_period_years": ("returnperiodyears returnperiod 重现期 重現期", "风压重现期 基本风压重现期 设计重现期"),
    "w0_kpa": ("w0kpa w0 基本风压 基本風壓", "ω0 basicwindpressure basicpressure"),
    "station": ("station 台站",),
    "roughness": ("roughness 粗糙度 地面粗糙度 地面粗糙度类别", "粗糙度类别"),
    "eta": ("eta η 地形修正系数",),
    "along_wind": ("alongwind 顺风向干扰系数",),
    "across_wind": ("acrosswind 横风向干扰系数",),
    "reason": ("reason 理由",),
    "design_year": ("designyear 设计年份 设计年代 设计年",),
    "edition": ("edition designedition 规范版本 设计规范",),
    "design_w0_kpa": ("designw0kpa designw0 原设计风压", "原设计基本风压 原基本风压"),
}
PLACE_FIELDS = ("lon", "lat", "lonlat")
PLAN_FIELDS = ("width_m", "depth_m", "orientation_deg")
DESIGN_FIELDS = ("design_year", "edition", "design_w0_kpa")
LENGTH_FIELDS = ("height_m", "width_m", "depth_m")
PRESSURE_FIELDS = ("w0_kpa", "design_w0_kpa")

_PER_AREA = ("/m2", "/m^2", "/平方米", "·m-2", "/sqm")
_KILONEWTONS = {"kn": 1.0, "千牛": 1.0, "n": 0.001, "牛": 0.001} | dict.fromkeys(
    ("kgf", "kg", "公斤", "千克"), 0.00980665
)
KILOPASCALS = {force + area: size for force, size in _KILONEWTONS.items() for area in _PER_AREA}
KILOPASCALS |= {"kpa": 1.0, "千帕": 1.0, "pa": 0.001, "帕": 0.001, "psf": 0.04788026}
UNITS = dict.fromkeys(LENGTH_FIELDS, METRES) | dict.fromkeys(PRESSURE_FIELDS, KILOPASCALS)

# The kinds of note that a field's header may carry. The cells of the fields that are not here speak for themselves.
NOTE_KINDS: dict[str, set[str]] = {
    **{field: {"system", "notation", "axis", "length"} for field in PLACE_FIELDS},
    **{field: {"length"} for field in LENGTH_FIELDS},
    **{field: {"pressure", "period"} for field in PRESSURE_FIELDS},
    "orientation_deg": {"notation"},
    **{field: set() for field in ("return_period_years", "roughness", "eta", "along_wind", "across_wind")},
}
# Words that say of a field only what is assumed anyway.
_ASSUMED = {
    "height_m": "室外地[面坪][至到]|地面[以之]上|地上|屋[面顶]|建筑|总|above ground|agl|total|roof",
    "width_m": "(?<![a-z])[bw](?![a-z])",
    "depth_m": "(?<![a-z])[dl](?![a-z])",
    "orientation_deg": "[自从]?正?北[起为]?|顺时针|方位角|clockwise|from north",
    "return_period_years": "^(?:年|years?|yrs?|a|r)$",
    "roughness": "类别?|category|(?<![a-z])[abcd]+(?![a-z])",
    "lon": "(?<![a-z])[dlxy](?![a-z])",
    "lat": "(?<![a-z])[bdxy](?![a-z])",
}
ASSUMED = {field: re.compile(words) for field, words in _ASSUMED.items()}

# A header or a sentence with one of these words may be about the field.
_TOPICS = {
    "lon": "[经經]度|[纬緯]度|[坐座][标標](?!系)|coord|(?<![a-z])(?:lon|lng|lat)(?:g?itude)?(?![a-z])",
    "height_m": "高度|[楼樓总檐塔]高|层数|層數|楼层|尺寸|height|hgt|stor(?:e?y|ies)|floors|^h$",
    "crs": "[坐座][标標]系|基准|投影|带号|datum|crs|epsg|projection",
    "width_m": "[宽寬]|长度|尺寸|width|length",
    "depth_m": "[进進]深|尺寸|depth",
    "orientation_deg": "朝向|方位|orientation|azimuth",
    "return_period_years": "重[现現]期|return.?period",
    "w0_kpa": "[风風][压壓速]|[wω]_?(?:0|10|50)|wind.?(?:pressure|speed)",
    "roughness": "粗糙|地貌|roughness|exposure|terrain",
    "eta": "地形|η|topograph",
    "along_wind": "干扰|interference",
    "station": "台站|气象站",
    "design_year": "设计年|建成年|竣工|year.?built",
}
TOPICS = {field: re.compile(words) for field, words in _TOPICS.items()}
