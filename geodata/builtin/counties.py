"""Which county a point belongs to. The outlines serve look-up only and are never drawn."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats
from geodata.builtin.packs import DATA, first_holding, read_polygons
from geodata.coordinates.frame import Frame

COUNTIES_FILE = "counties.npz"
ABROAD_FILE = "abroad.npz"
COLUMNS = ("code", "name", "city", "province")
OUTLINE_ERROR_KM = 1.0
SEA_REACH_KM = 200.0


@dataclass(frozen=True)
class County:
    """A county-level unit, and how far outside its outline the point lies."""

    code: int
    name: str
    city: str
    province: str
    distance_km: float

    @property
    def full_name(self) -> str:
        return "".join(dict.fromkeys((self.province, self.city, self.name)))


class _Outlines:
    def __init__(self, file: str) -> None:
        self.polygons, self.columns = read_polygons(DATA / file)
        self.tree = shapely.STRtree(self.polygons)

    def nearest(self, lon: float, lat: float) -> tuple[int, float]:
        point = shapely.Point(lon, lat)
        index = int(self.tree.nearest(point))
        shore = shapely.get_coordinates(shapely.shortest_line(self.polygons[index], point))[0]
        return index, float(np.hypot(*Frame.at(lon, lat).to_metres(shore))) / 1000


@cache
def _outlines(file: str) -> _Outlines:
    return _Outlines(file)


@lru_cache(maxsize=4096)
def _county(index: int, distance_km: float) -> County:
    columns = _outlines(COUNTIES_FILE).columns
    code, name, city, province = (columns[key][index] for key in COLUMNS)
    return County(int(code), str(name), str(city), str(province), distance_km)


def _nearest_county(lon: float, lat: float) -> County | None:
    index, distance_km = _outlines(COUNTIES_FILE).nearest(lon, lat)
    if distance_km > SEA_REACH_KM:
        return None
    if distance_km > OUTLINE_ERROR_KM and _outlines(ABROAD_FILE).nearest(lon, lat)[1] < distance_km:
        return None
    return _county(index, distance_km)


def counties_at(lonlat: Floats) -> list[County | None]:
    """The county at each point, or the nearest one for sea, islets and new land. None outside China."""
    holding = first_holding(_outlines(COUNTIES_FILE).tree, lonlat)
    return [
        _nearest_county(*point) if index is None else _county(index, 0.0)
        for index, point in zip(holding, lonlat.tolist(), strict=True)
    ]


def county_at(lon: float, lat: float) -> County | None:
    """The same for one point."""
    return counties_at(np.array([[lon, lat]]))[0]


def counties_near(lon: float, lat: float) -> list[int]:
    """The codes of the counties that a point may be in, given the error of their outlines."""
    outlines = _outlines(COUNTIES_FILE)
    box = shapely.box(*Frame.at(lon, lat).box(1000 * OUTLINE_ERROR_KM))
    near = outlines.tree.query(box)
    return list(outlines.columns["code"][near[shapely.intersects(outlines.polygons[near], box)]].tolist())


@cache
def all_counties() -> tuple[County, ...]:
    """In the order of their codes."""
    return tuple(_county(index, 0.0) for index in range(len(_outlines(COUNTIES_FILE).polygons)))


def county_bounds(code: int) -> Bounds:
    """The box around the county of a code."""
    outlines = _outlines(COUNTIES_FILE)
    west, south, east, north = shapely.total_bounds(outlines.polygons[outlines.columns["code"] == code]).tolist()
    return west, south, east, north
