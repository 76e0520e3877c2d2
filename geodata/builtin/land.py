"""The coast, islands and large lakes."""

from functools import cache, lru_cache

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats, Geometries, Mask
from geodata.builtin.packs import DATA, first_holding, read_lines, read_polygons
from geodata.coordinates.frame import SpherePoints, overlap, snapped

LAND_FILE = "land.npz"
LAKES_FILE = "lakes.npz"
BACKDROP_FILE = "backdrop.npz"
RIVERS_FILE = "rivers.npz"
PICTURE_FILE = "shaded_relief.jpg"
PICTURE_BOUNDS = (60.0, 0.0, 150.0, 60.0)
"""Of the rivers and the shaded relief, which are only drawn."""
BACKDROP_BOUNDS = (30.0, -20.0, 180.0, 70.0)
COAST_BOUNDS = (105.0, 15.0, 127.0, 42.5)
"""Whatever is not land in this box is sea. The layer says nothing outside it."""
INLAND_EAST_LAT = 41.0
SHORE_SPACING_DEG = 0.005


class _Polygons:
    def __init__(self, file: str) -> None:
        self.polygons, self.columns = read_polygons(DATA / file)
        self.tree = shapely.STRtree(self.polygons)

    def contain(self, lons: Floats, lats: Floats) -> Mask:
        box = shapely.box(lons.min(), lats.min(), lons.max() + 1e-9, lats.max() + 1e-9)
        near: Geometries = self.polygons[self.tree.query(box)]
        near = near[shapely.intersects(near, box)]
        inside = np.full(np.broadcast_shapes(lons.shape, lats.shape), shapely.contains(near, box).any())
        if not inside.any():
            for polygon in near:
                inside |= shapely.contains_xy(polygon, lons, lats)
        return inside

    def clipped(self, bounds: Bounds) -> Geometries:
        parts: Geometries = shapely.clip_by_rect(self.polygons[self.tree.query(shapely.box(*bounds))], *bounds)
        return parts


@cache
def _land() -> _Polygons:
    return _Polygons(LAND_FILE)


@cache
def _lakes() -> _Polygons:
    return _Polygons(LAKES_FILE)


@cache
def _backdrop() -> _Polygons:
    return _Polygons(BACKDROP_FILE)


def outlines(bounds: Bounds) -> tuple[Geometries, Geometries, Geometries]:
    """For drawing a box: the coarse land of all Asia, the land inside `COAST_BOUNDS`, and the lakes."""
    return _backdrop().clipped(bounds), _land().clipped(bounds), _lakes().clipped(bounds)


@cache
def _rivers() -> shapely.STRtree:
    return shapely.STRtree(read_lines(DATA / RIVERS_FILE))


def rivers(bounds: Bounds) -> Geometries:
    """For drawing: the large rivers that reach into a box. They may be kilometres off."""
    return np.asarray(_rivers().geometries[_rivers().query(shapely.box(*bounds))])


@cache
def _main_shores() -> SpherePoints:
    land = _land()
    shores = shapely.segmentize(land.polygons[land.columns["main"]], SHORE_SPACING_DEG)
    vertices = shapely.get_coordinates(shores)
    # Where the box cuts the land there is no shore.
    return SpherePoints(vertices[np.all((vertices > COAST_BOUNDS[:2]) & (vertices < COAST_BOUNDS[2:]), axis=1)])


def is_known(lon: float, lat: float) -> bool:
    """Whether the layer tells land from sea at a point."""
    west, south, east, north = COAST_BOUNDS
    return west < lon < east and south < lat < north


def is_sea(lons: Floats, lats: Floats) -> Mask:
    """Which points are known to be sea. The arrays broadcast against each other."""
    west, south, east, north = COAST_BOUNDS
    known = (lons > west) & (lons < east) & (lats > south) & (lats < north)
    return known & ~_land().contain(lons, lats) if known.any() else known


def is_lake(lons: Floats, lats: Floats) -> Mask:
    """Which points lie in a large lake. The arrays broadcast against each other."""
    return _lakes().contain(lons, lats)


def has_sea(bounds: Bounds) -> bool:
    """Whether any known sea lies in a box."""
    west, south, east, north = bounds
    return overlap(bounds, COAST_BOUNDS) and bool(
        is_sea(np.linspace(west, east, 30), np.linspace(south, north, 30)[:, None]).any()
    )


def landmasses_at(lonlat: Floats) -> list[int | None]:
    """The number of the island or mainland at each point. None at sea, and outside the layer."""
    return first_holding(_land().tree, lonlat)


def landmass_at(lon: float, lat: float) -> int | None:
    """The same for one point."""
    return landmasses_at(np.array([[lon, lat]]))[0]


@lru_cache(maxsize=4096)
def _to_main_shore_km(lon: float, lat: float) -> float:
    return _main_shores().nearest_km(lon, lat)


def offshore_km(lon: float, lat: float, landmass: int | None) -> float:
    """For a point in China or its seas: the distance from the mainland, Hainan or Taiwan, to about 0.5 km."""
    on_main_land = landmass is not None and _land().columns["main"][landmass]
    # North, west and north-east of the layer, China is all mainland. Its very edge is in none of its polygons.
    inland = lat >= COAST_BOUNDS[3] or lon <= COAST_BOUNDS[0] or (lon >= COAST_BOUNDS[2] and lat > INLAND_EAST_LAT)
    if on_main_land or inland:
        return 0.0
    return _to_main_shore_km(*snapped(lon, lat))


@cache
def strait_km(landmass: int) -> float:
    """How near an island comes to the mainland, Hainan or Taiwan."""
    shore = shapely.get_coordinates(shapely.simplify(_land().polygons[landmass], SHORE_SPACING_DEG))
    return min(_main_shores().nearest_km(lon, lat) for lon, lat in shore.tolist())


def is_open_sea(bounds: Bounds) -> bool:
    """Whether a box holds known sea and no land at all."""
    land, box = _land(), shapely.box(*bounds)
    return has_sea(bounds) and not shapely.intersects(land.polygons[land.tree.query(box)], box).any()
