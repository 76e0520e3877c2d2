"""What the name of a file, a layer or a field says that it holds. The words are in names.toml."""

import re
import tomllib
from pathlib import Path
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
_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
HEIGHT_FIELDS: tuple[str, ...] = (*_WORDS["fields"]["height"], EXTRUDED_FIELD)
STOREY_FIELDS: tuple[str, ...] = tuple(_WORDS["fields"]["storeys"])
ELEVATION_FIELDS: tuple[str, ...] = tuple(_WORDS["fields"]["elevation"])


def layer_words(codes: str, rest: str) -> re.Pattern[str]:
    """Finds any of `codes` where it stands alone, and any of `rest` anywhere."""
    return re.compile(rf"(?<![a-z])({codes})(?![a-z])|{rest}", re.IGNORECASE)


_THEMES = [(one["theme"], layer_words(one["codes"], one["words"])) for one in _WORDS["themes"]]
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
