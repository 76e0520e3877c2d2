"""Figure E.6.3, the national map of basic pressure, interpolated between its isolines."""

import json
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries, Ints
from geodata.builtin.packs import read_polygons
from geodata.coordinates.frame import Frame, snapped
from pipelines.thresholds import THRESHOLDS

ISOLINES_FILE = Path(__file__).parent / "isolines.geojson"
BANDS_FILE = Path(__file__).parent / "bands.npz"
_AROUND_DEG = ((0.025, 0.01), (-0.01, 0.025), (-0.025, -0.01), (0.01, -0.025))


@dataclass(frozen=True)
class Isoline:
    """A traced line. Higher values lie on its left."""

    w0_kpa: float
    lonlat: Floats
    label_inferred: bool


@dataclass(frozen=True)
class MapReading:
    """The map's value at a point, and whether it rests on a line whose label could not be read."""

    w0_kpa: float
    label_inferred: bool


@cache
def isolines() -> tuple[Isoline, ...]:
    """All lines of the map."""
    return tuple(
        Isoline(
            line["properties"]["w0"],
            np.array(line["geometry"]["coordinates"]),
            line["properties"]["label"] == "inferred",
        )
        for line in json.loads(ISOLINES_FILE.read_bytes())["features"]
    )


@cache
def _bands() -> tuple[Geometries, Ints]:
    bands, columns = read_polygons(BANDS_FILE)
    return bands, columns["sides"]


def _distance_km(frame: Frame, line: Isoline) -> float:
    return float(shapely.distance(shapely.linestrings(frame.to_metres(line.lonlat)), shapely.Point(0, 0))) / 1000


def read_map(lon: float, lat: float) -> MapReading:
    """The value at a point of the mainland or Hainan. Off them, the value at the nearest shores."""
    return _blended(*snapped(lon, lat))


@lru_cache(maxsize=4096)
def _blended(lon: float, lat: float) -> MapReading:
    own = _read(lon, lat)
    if shapely.contains_xy(_bands()[0], lon, lat).any():
        return own
    # The nearest shore changes in a step across a strait.
    around_kpa = [_read(*snapped(lon + east, lat + north)).w0_kpa for east, north in _AROUND_DEG]
    return MapReading(float(np.mean([own.w0_kpa, *around_kpa])), own.label_inferred)


@lru_cache(maxsize=8192)
def _read(lon: float, lat: float) -> MapReading:
    bands, sides = _bands()
    holding = np.flatnonzero(shapely.contains_xy(bands, lon, lat))
    if len(holding):
        band = holding[0]
    else:
        point = shapely.Point(lon, lat)
        band = shapely.distance(bands, point).argmin()
        lon, lat = shapely.get_coordinates(shapely.shortest_line(bands[band], point))[0]

    frame = Frame.at(lon, lat)
    below: dict[float, float] = {}
    above: dict[float, float] = {}
    label_inferred = False
    for index in np.flatnonzero(sides[band]):
        line = isolines()[index]
        distance_km = _distance_km(frame, line)
        levels = below if sides[band, index] > 0 else above
        levels[line.w0_kpa] = min(distance_km, levels.get(line.w0_kpa, np.inf))
        label_inferred |= line.label_inferred and distance_km < THRESHOLDS.map_fade_km
    return MapReading(_interpolate(below, above), label_inferred)


def _interpolate(below_km: dict[float, float], above_km: dict[float, float]) -> float:
    """From the distance to each level that bounds the band from below and from above."""

    def faded(distance_km: float) -> float:
        return min(distance_km / THRESHOLDS.map_fade_km, 1.0)

    if not below_km:
        value = min(above_km)
    elif not above_km:
        value = max(below_km) + THRESHOLDS.map_rise_kpa * faded(below_km[max(below_km)])
    else:
        low, high = max(below_km), min(above_km)
        value = low + (high - low) * below_km[low] / (below_km[low] + above_km[high] or 1.0)
    # Where the print skips a level, the higher line fades into the band.
    for level in sorted(above_km)[1:]:
        value += (level - value) * (1 - faded(above_km[level]))
    return value
