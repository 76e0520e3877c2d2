"""Coordinate systems by the names that users give them, and their way to WGS 84."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from geodata.arrays import Bounds, Floats
from geodata.coordinates import datums, gauss_kruger
from geodata.coordinates.crs_names import BY_YEAR, named_in
from geodata.errors import InputError
from geodata.files.quantities import tidy

WGS84_EPSG = 4326
DATUM_EPSG = {"wgs84": WGS84_EPSG, "cgcs2000": 4490, "xian80": 4610, "beijing54": 4214}
OLD_DATUMS = ("xian80", "beijing54")
SHIFTS = {"gcj02": (datums.wgs84_to_gcj02, datums.gcj02_to_wgs84), "bd09": (datums.wgs84_to_bd09, datums.bd09_to_wgs84)}
"""Onto each shifted system, and back."""
BAIDU_MERCATOR = "bd09mc"
# Baidu projects its degrees on Clarke's ellipsoid of 1866, so read as Web Mercator they land some 20 km south.
_BAIDU_PROJECTION = "+proj=merc +a=6378206.4 +b=6356583.8 +type=crs"
_ZONE_HALF_WIDTH_DEG = 1.5


@dataclass(frozen=True)
class System:
    """A coordinate system whose first axis points east, whatever its authority says."""

    name: str
    to_wgs84: Callable[[Floats], Floats]
    crs: Any = None
    """The pyproj system, where one was needed. None for the shifted systems, which PROJ does not know."""
    in_degrees: bool = True
    area_of_use: Bounds | None = None
    old_datum: bool = False


def _unchanged(lonlat: Floats) -> Floats:
    return lonlat


# CGCS2000 and WGS 84 agree to about a metre, far under one grid cell.
_WITHOUT_PROJ = {name: System(name, _unchanged) for name in ("wgs84", "cgcs2000")} | {
    name: System(name, back) for name, (_, back) in SHIFTS.items()
}


@lru_cache(maxsize=64)
def _epsg(code: int) -> Any:
    import pyproj

    return pyproj.CRS.from_epsg(code)


@lru_cache(maxsize=256)
def of_crs(crs: Any, name: str | None = None) -> System:
    """The system of a pyproj CRS. Raises pyproj's `ProjError` if it is not on the earth."""
    import pyproj

    if not (crs.is_geographic or crs.is_projected):
        raise pyproj.exceptions.ProjError(crs.name)
    transformer = pyproj.Transformer.from_crs(crs, WGS84_EPSG, always_xy=True)

    def to_wgs84(xy: Floats) -> Floats:
        return np.stack(transformer.transform(xy[..., 0], xy[..., 1]), axis=-1)

    area = crs.area_of_use.bounds if crs.area_of_use else None
    if area is None and (zoned := gauss_kruger.meridian_and_zone(crs)):
        area = zoned[0] - _ZONE_HALF_WIDTH_DEG, 0, zoned[0] + _ZONE_HALF_WIDTH_DEG, 56
    old = crs.ellipsoid.semi_major_metre in [_epsg(DATUM_EPSG[one]).ellipsoid.semi_major_metre for one in OLD_DATUMS]
    return System(name or crs.name, to_wgs84, crs, crs.is_geographic, area, old)


def baidu_projection() -> System:
    """Baidu's Mercator alone, which leads to degrees of BD-09."""
    import pyproj

    return of_crs(pyproj.CRS(_BAIDU_PROJECTION), BAIDU_MERCATOR)


def _key(name: str) -> str:
    """The one system that a text names, if it says nothing else."""
    bare = re.sub(r"[\s_:'’-]|坐标系?$|\.0$", "", tidy(name))
    if re.fullmatch("(?:epsg)?[0-9]+", bare):
        return BY_YEAR.get(bare, bare)
    systems, rest = named_in(name, alone=True)
    return (not re.search(r"[^\W_]", rest) and agreed(systems)) or ""


def _datum_and_meridian(name: str) -> tuple[str, float | None]:
    if not name.startswith("EPSG"):
        datum, _, meridian = name.partition(":")
        return datum, float(meridian) if meridian else None
    found = system(name).crs
    datum = next((key for key, code in DATUM_EPSG.items() if found.geodetic_crs.to_epsg() == code), name)
    return datum, (gauss_kruger.meridian_and_zone(found) or (None,))[0]


def agreed(names: Iterable[str]) -> str | None:
    """Of several `System.name`s, the one that says most. None if they contradict each other, or there are none."""
    ranked = sorted(set(names), key=lambda name: (name in DATUM_EPSG or name in SHIFTS, name == "wgs84", name))
    if len(ranked) < 2 or ranked == [BAIDU_MERCATOR, "bd09"]:
        return ranked[0] if ranked else None
    found, meridians = zip(*map(_datum_and_meridian, ranked), strict=True)
    one_datum = len(set(found)) == 1 or set(found) == {"wgs84", "cgcs2000"}
    one_grid = len({meridian for name, meridian in zip(ranked, meridians, strict=True) if name not in DATUM_EPSG}) < 2
    return ranked[0] if one_datum and one_grid and sum("EPSG" in name for name in ranked) < 2 else None


@lru_cache(maxsize=64)
def system(name: str) -> System:
    """Look up a name, a datum with a central meridian or a zone, or an EPSG code, as people write them."""
    key = _key(name)
    datum, _, meridian = key.partition(":")
    if key in _WITHOUT_PROJ:
        return _WITHOUT_PROJ[key]
    if key in OLD_DATUMS:
        return of_crs(_epsg(DATUM_EPSG[key]), key)
    if key == BAIDU_MERCATOR:
        plain = baidu_projection()
        return replace(plain, to_wgs84=lambda xy: datums.bd09_to_wgs84(plain.to_wgs84(xy)))
    if datum in DATUM_EPSG:
        return of_crs(gauss_kruger.projection(_epsg(DATUM_EPSG[datum]), float(meridian), 0), key)
    if code := re.fullmatch(r"(?:epsg|EPSG:)?([0-9]{4,6})", key):
        from pyproj.exceptions import ProjError

        with suppress(ProjError):
            return of_crs(_epsg(int(code[1])), f"EPSG:{int(code[1])}")
    raise InputError.of("unknown_crs", "crs", name=name)


def geographic_crs(given: System) -> Any:
    """The pyproj system of a datum's longitudes and latitudes."""
    return given.crs.geodetic_crs if given.crs else _epsg(DATUM_EPSG.get(given.name, WGS84_EPSG))


def has_northing_first(given: System, xy: Floats) -> bool:
    """Whether these are Gauss-Krüger coordinates as surveys write them, with X to the north."""
    return gauss_kruger.northing_comes_first(xy) and (
        given.in_degrees or gauss_kruger.meridian_and_zone(given.crs) is not None
    )


def zoned(given: System, xy: Floats) -> System:
    """The system as these coordinates use it: a Gauss-Krüger easting may carry its zone or not, and may come second."""
    if not has_northing_first(given, xy):
        return _in_zone(given, xy)
    turned = _in_zone(given, xy[..., ::-1])
    return replace(turned, to_wgs84=lambda points: turned.to_wgs84(points[..., ::-1]))


def _in_zone(given: System, xy: Floats) -> System:
    if given.name in SHIFTS or (given.in_degrees and xy.flat[0] < gauss_kruger.ZONE_M):
        return given
    zone = gauss_kruger.zone_of(xy[..., 0])
    meridian = gauss_kruger.zone_meridian(zone) if zone else None
    if given.in_degrees:
        # A bare datum, whose zone the prefix gives. WGS 84 is the default, so it is no statement of a datum.
        named = given.name in DATUM_EPSG and given.name != "wgs84"
        return of_crs(gauss_kruger.projection(geographic_crs(given), meridian, zone)) if named and meridian else given
    own = gauss_kruger.meridian_and_zone(given.crs)
    if own is None or zone is None or zone == own[1]:
        return given
    if meridian not in (None, own[0]):
        raise InputError.of("wrong_zone", "crs", zone=zone, meridian=meridian, system=given.name, own_meridian=own[0])
    return of_crs(gauss_kruger.projection(geographic_crs(given), own[0], zone))
