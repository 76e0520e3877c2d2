"""The fields of a portfolio: their headers, their units, and what their headers may say."""

import re
import tomllib
from pathlib import Path

from geodata.files.quantities import METRES

VOCABULARY = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
ALIASES: dict[str, list[str]] = VOCABULARY["aliases"]
ASSUMED: dict[str, re.Pattern[str]] = {field: re.compile(words) for field, words in VOCABULARY["assumed"].items()}
TOPICS: dict[str, re.Pattern[str]] = {field: re.compile(words) for field, words in VOCABULARY["topics"].items()}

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
