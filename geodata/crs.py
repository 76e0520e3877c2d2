"""Coordinate systems by the names that users give them, and their way to WGS 84."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geodata import datums
from geodata.arrays import Bounds, Floats
from geodata.errors import InputError


@dataclass(frozen=True)
class System:
    """A coordinate system whose first axis points east, whatever its authority says."""

    name: str
    to_wgs84: Callable[[Floats], Floats]
    epsg: int | None
    """None for the shifted systems, which no EPSG code describes."""
    in_degrees: bool = True
    area_of_use: Bounds | None = None


def _unchanged(lonlat: Floats) -> Floats:
    return lonlat


_NAMED = {
    "wgs84": System("wgs84", _unchanged, 4326),
    # CGCS2000 and WGS 84 agree to about a metre, far under one grid cell.
    "cgcs2000": System("cgcs2000", _unchanged, 4490),
    "gcj02": System("gcj02", datums.gcj02_to_wgs84, None),
    "bd09": System("bd09", datums.bd09_to_wgs84, None),
}


@lru_cache(maxsize=64)
def system(name: str) -> System:
    """Look up wgs84, cgcs2000, gcj02, bd09 or an EPSG code, however it is spaced or capitalised."""
    key = re.sub(r"[\s_:-]", "", unicodedata.normalize("NFKC", name).lower())
    if key in _NAMED:
        return _NAMED[key]
    code = re.fullmatch(r"(?:epsg)?([0-9]{4,6})", key)
    found = _from_epsg(int(code[1])) if code else None
    if found is None:
        raise InputError(
            "unknown_crs",
            "crs",
            f"{name!r} is not a horizontal coordinate system. "
            "Use wgs84, cgcs2000, gcj02, bd09 or an EPSG code such as EPSG:4547.",
            f"{name!r} 不是平面或地理坐标系。请使用 wgs84、cgcs2000、gcj02、bd09 或 EPSG 代码（如 EPSG:4547）。",
        )
    return found


def _from_epsg(code: int) -> System | None:
    import pyproj

    try:
        crs = pyproj.CRS.from_epsg(code)
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    if not (crs.is_geographic or crs.is_projected):
        return None

    def to_wgs84(xy: Floats) -> Floats:
        return np.stack(transformer.transform(xy[..., 0], xy[..., 1]), axis=-1)

    area = crs.area_of_use.bounds if crs.area_of_use else None
    return System(f"EPSG:{code}", to_wgs84, code, crs.is_geographic, area)
