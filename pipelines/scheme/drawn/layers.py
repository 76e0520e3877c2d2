"""What the name of a site plan's layer says that it holds."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from geodata.ingest.names import theme_of

Role: TypeAlias = Literal["planned", "buildings", "unnamed", "existing", "other"]
PREFERENCE: tuple[Role, ...] = ("planned", "buildings", "unnamed")


def _words(codes: str, rest: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{codes})(?![a-z])|{rest}", re.IGNORECASE)


_PLANNED = _words("prop|proposed|planned|design|new|neww", "规划|拟建|新建|设计")
_EXISTING = _words("JMD|RESA|exst|demo", "exist|demolish|现状|现有|原有|既有|已建|保留|拆|周边|相邻|地形")
# Many of these have the word for a building in their names: 建筑控制线, 地下建筑, 住宅用地.
_OTHER = _words(
    "anno|dims?|text|axis|redl|prkg|plnt",
    "setback|basement|shadow|legend|boundar|parking|landscap|[红绿蓝界退]线|控制线|退[让界]|范围|用地|地块|地下|地库|人防"
    "|阴影|日照|标注|注记|文字|尺寸|坐标|图例|轴线|道路|绿化|景观|停车场|车位|场地|广场|围墙",
)


@lru_cache(maxsize=1024)
def role_of(layer: str) -> Role:
    """`buildings` may be planned or not, and `unnamed` may be anything."""
    theme = theme_of(_PLANNED.sub(" ", layer))
    if theme == "terrain" or _EXISTING.search(layer):
        return "existing"
    if _OTHER.search(layer) or theme not in ("buildings", None):
        return "other"
    return "planned" if _PLANNED.search(layer) else "buildings" if theme else "unnamed"
