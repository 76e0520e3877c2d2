"""Where on the earth a file's coordinates are."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from geodata.arrays import Bounds, Floats
from geodata.builtin.counties import county_at
from geodata.coordinates import crs, gauss_kruger
from geodata.errors import InputError
from geodata.files.quantities import latitude_comes_first
from geodata.files.shapefiles import companions
from geodata.files.text import read_text
from geodata.findings import Finding, finding

LARGEST_PRJ_BYTES = 100_000
LARGEST_LATITUDE = 80.0


def own_system(path: Path, inside: Any) -> Any:
    """The system that a file names itself, or else that of its .prj, or None."""
    if inside or not (prj := companions(path.absolute()).get(".prj")):
        return inside
    text = read_text(prj, "files", LARGEST_PRJ_BYTES).strip()
    try:
        return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        return None


@dataclass(frozen=True)
class Placing:
    """Coordinates are swapped if need be, taken out of `system`, and then out of `shift`."""

    system: crs.System
    shift: str | None
    swapped: bool

    @property
    def crs(self) -> Any:
        return self.system.crs or crs.geographic_crs(self.system)

    def unshifted(self, lonlat: Floats) -> Floats:
        return crs.SHIFTS[self.shift][1](lonlat) if self.shift else lonlat

    def to_wgs84(self, xy: Floats) -> Floats:
        return self.unshifted(self.system.to_wgs84(xy[..., ::-1] if self.swapped else xy))

    def reading(self) -> Finding:
        name = self.system.name if self.system.name == crs.BAIDU_MERCATOR else self.shift or self.crs.name
        return finding("crs.northing_first", name=name) if self.swapped else finding("crs", name=name)

    def notes(self) -> list[Finding]:
        doubtful = self.shift == "bd09" and not self.system.in_degrees and self.system.name != crs.BAIDU_MERCATOR
        notes = [finding("old_datum.layer")] if self.system.old_datum else []
        return [*notes, finding("baidu_mercator")] if doubtful else notes


def _extent(corners: Floats) -> str:
    return ", ".join(f"{edge:.8g}" for edge in (*corners.min(axis=0), *corners.max(axis=0)))


def _local_grid(path: Path, corners: Floats) -> Finding:
    return finding("local_grid", file=path.name, extent=_extent(corners))


def _fits_no_usual_system(corners: Floats) -> bool:
    return bool(np.abs(corners).max() > 180) and not gauss_kruger.could_be(corners)


def _declared(path: Path, own_crs: Any, corners: Floats) -> crs.System:
    with suppress(pyproj.exceptions.ProjError):
        if own_crs:
            return crs.of_crs(pyproj.CRS.from_user_input(own_crs).to_2d())
    if _fits_no_usual_system(corners):
        raise InputError.of("no_crs.local_grid", "crs", why=_local_grid(path, corners))
    raise InputError.of("no_crs.file", "crs", file=path.name)


def _is_swapped(system: crs.System, corners: Floats) -> bool:
    if system.in_degrees and np.abs(corners).max() <= 180:
        lat, lon = corners.mean(axis=0).tolist()
        return latitude_comes_first(lat, lon) and county_at(lon, lat) is not None
    return crs.has_northing_first(system, corners)


def _placing(path: Path, own_crs: Any, flag: str | None, corners: Floats) -> Placing:
    system, shift = crs.system(flag) if flag else _declared(path, own_crs, corners), None
    if system.name == crs.BAIDU_MERCATOR:
        system, shift = crs.baidu_projection(), "bd09"
    elif system.name in crs.SHIFTS:
        # Shifted data is often kept in Web Mercator.
        projected = own_crs and np.abs(corners).max() > 180
        system, shift = _declared(path, own_crs, corners) if projected else crs.system("wgs84"), system.name
    swapped = _is_swapped(system, corners)
    return Placing(crs.zoned(system, corners[:, ::-1] if swapped else corners), shift, swapped)


def site_mover(path: Path, own_crs: Any, flag: str | None, notes: list[Finding]) -> Callable[[Floats], Floats]:
    """Brings the corners of sites to WGS 84, and adds to `notes`. Unlike a layer, sites may lie in several zones."""

    def move(xy: Floats) -> Floats:
        lonlat, finite = np.full_like(xy, np.nan), np.flatnonzero(np.isfinite(xy).all(axis=1))
        kinds = np.column_stack([xy // gauss_kruger.ZONE_M, np.abs(xy) <= 180, xy[:, 0] < xy[:, 1]])[finite]
        groups = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        for group in np.unique(groups):
            rows = finite[groups == group]
            placing = _placing(path, own_crs, flag, xy[rows])
            lonlat[rows] = placing.to_wgs84(xy[rows])
            notes.extend(note for note in placing.notes() if note not in notes)
        return lonlat

    return move


def place(path: Path, own_crs: Any, flag: str | None, bounds: Bounds) -> Placing:
    """From the system that a file names, the --crs flag, and the extent of its coordinates."""
    corners = np.array([(x, y) for x in bounds[::2] for y in bounds[1::2]])
    placing = _placing(path, own_crs, flag, corners)
    system, shift = placing.system, placing.shift
    on_a_meridian = not system.in_degrees and gauss_kruger.meridian_and_zone(system.crs) is not None
    # Drawings that are wider than a zone are judged by their middle.
    if on_a_meridian and _fits_no_usual_system(corners.mean(axis=0, keepdims=True)):
        raise InputError.of("impossible_extent.local_grid", "crs", why=_local_grid(path, corners))
    with np.errstate(all="ignore"):
        lonlat = placing.to_wgs84(corners)
    degrees_for_metres = not system.in_degrees and np.abs(corners).max() <= 180
    if degrees_for_metres or not (np.abs(lonlat) <= (180, LARGEST_LATITUDE)).all():
        if system.in_degrees and np.abs(corners).max() > 360 and _fits_no_usual_system(corners):
            raise InputError.of("impossible_extent.local_grid", "crs", why=_local_grid(path, corners))
        raise InputError.of(
            "impossible_extent.system", "crs", file=path.name, extent=_extent(corners), system=shift or system.name
        )
    return placing
