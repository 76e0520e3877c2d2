"""The buildings as they will stand: those that a request puts up, and the mapped ones that it leaves."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries
from geodata.coordinates import crs
from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from geodata.ground.altered import Altered
from geodata.ground.buildings import Buildings, clearing, gaps_m, joined, keys_of
from geodata.ground.nearby import buildings_in
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.plans import checked_outline, rectangle, replaced_by
from pipelines.core.site import Site
from pipelines.models.request import LARGEST_HEIGHT_M, LARGEST_PLAN_M, AssessRequest, Planned, Surroundings
from pipelines.thresholds import THRESHOLDS
from windcodes.gb55001.site import fetch_m

FARTHEST_M = fetch_m(LARGEST_HEIGHT_M)
LAYER_NAME, LICENCE = "surroundings.add", "planned buildings, as given in the request"
_POINT = shapely.Point(0, 0)
_EARTH = (-180.0, -90.0, 180.0, 90.0)


@dataclass(frozen=True, eq=False)
class Changes:
    """What `surroundings` comes to, in WGS 84."""

    given: Surroundings
    crs: str
    standing: Altered
    outlines: Geometries
    """One for each of `add`."""
    points: Floats
    """One for each of `remove`."""
    pulled_down: Buildings
    missed: tuple[int, ...]
    """The numbers of those points at which no building is mapped."""
    built_over: Buildings
    """Tall buildings that give way to far lower ones unasked, the tallest first."""


def _in_wgs84(points: list[tuple[float, ...]], crs_name: str, field: str) -> Floats:
    given = np.array([point[:2] for point in points])
    with np.errstate(all="ignore"):
        lonlat = crs.zoned(crs.system(crs_name), given).to_wgs84(given)
    if not (np.abs(lonlat) < _EARTH[2:]).all():
        raise InputError.of("impossible_coordinates.planned", field, system=crs_name)
    return lonlat


def planned_outline(planned: Planned, crs_name: str, field: str) -> shapely.Geometry:
    """A planned building in WGS 84. Raises `InputError`, naming `field`, for one that cannot be right."""
    corners = _in_wgs84(list(planned.footprint or [(planned.lon or 0, planned.lat or 0)]), crs_name, field)
    frame = Frame.at(*corners.mean(axis=0).tolist())
    if planned.footprint is None:
        shape_m = rectangle(planned.width_m or 0, planned.depth_m or 0, planned.orientation_deg or 0)
        return shapely.transform(shape_m, frame.to_lonlat)
    if np.abs(corners_m := frame.to_metres(corners)).max() > LARGEST_PLAN_M:
        raise InputError.of("footprint_elsewhere.planned", field, limit=LARGEST_PLAN_M)
    checked_outline(corners_m, field)
    return shapely.Polygon(corners)


def own_outline(request: AssessRequest) -> shapely.Geometry:
    """The `building` of a request, in WGS 84. Raises `InputError` if it gives none."""
    if (building := request.building) is None:
        raise InputError.of("missing_field.scheme_plan", "building")
    rectangle_at = building.model_dump(exclude={"left_out"}) | {"lon": request.lon, "lat": request.lat}
    form = {"footprint": building.footprint} if building.footprint else rectangle_at
    planned = Planned.model_validate(form | {"height_m": request.height_m})
    return planned_outline(planned, request.crs, "building")


def _struck_out(layers: list[Layer], lon: float, lat: float) -> Buildings:
    """The tallest building that holds a point, or else the nearest, with its records in other layers."""
    frame = Frame.at(lon, lat)
    near = buildings_in(layers, frame.box(THRESHOLDS.subject_snap_m))
    away_m = gaps_m(frame, _POINT, near.plan)
    order = np.lexsort((-near.height_m, away_m))
    found = near.take(order[away_m[order] <= THRESHOLDS.subject_snap_m][:1])
    if not len(found.id):
        return found
    under = replaced_by(layers, found.plan[0], found.height_m.item(0))
    there = gaps_m(frame, _POINT, under.plan) <= THRESHOLDS.subject_snap_m
    return joined([found, under.take(there & (under.layer != found.layer[0]))])


def _planned_layer(add: tuple[Planned, ...], outlines: Geometries) -> Layer:
    from geodata.ingest.buildings.blocks import planned_layer

    heights_m, names = np.array([one.height_m for one in add]), np.array([one.name or "" for one in add], object)
    return planned_layer(outlines, heights_m, names, LAYER_NAME, LICENCE)


def _built_over(add: tuple[Planned, ...], replaced: list[Buildings], struck: list[Buildings]) -> Buildings:
    """More likely than not, the plan over such a building is misplaced, or is its annex."""
    asked = joined(struck)
    lost = joined(
        under.take(under.height_m >= max(THRESHOLDS.tall_building_m, one.height_m / THRESHOLDS.facade_height_ratio))
        for one, under in zip(add, replaced, strict=True)
    )
    lost = lost.take(~np.isin(keys_of(lost.layer, lost.id), keys_of(asked.layer, asked.id)))
    return lost.take(np.argsort(-lost.height_m, kind="stable"))


@lru_cache(maxsize=8)
def changes_of(surroundings: Surroundings, crs_name: str, catalog: Catalog) -> Changes:
    """`crs_name` counts if `surroundings` names no system of its own."""
    add, remove, crs_name = surroundings.add, surroundings.remove, surroundings.crs or crs_name
    outlines = np.array([planned_outline(one, crs_name, f"surroundings.add.{n}") for n, one in enumerate(add)], object)
    points = [_in_wgs84([(one.lon, one.lat)], crs_name, f"surroundings.remove.{n}") for n, one in enumerate(remove)]
    lonlat = np.reshape(points, (-1, 2))
    layers = catalog.layers(_EARTH, "buildings")
    struck = [_struck_out(layers, lon, lat) for lon, lat in lonlat.tolist()]
    replaced = [replaced_by(layers, outline, one.height_m) for outline, one in zip(outlines, add, strict=True)]
    gone = joined([*struck, *replaced])
    missed = tuple(number for number, hit in enumerate(struck) if not len(hit.id))
    standing = Altered(catalog, _planned_layer(add, outlines) if add else None, clearing(layers, gone))
    return Changes(surroundings, crs_name, standing, outlines, lonlat, gone, missed, _built_over(add, replaced, struck))


def _check_near(changes: Changes, frame: Frame) -> None:
    """So far off, a building is in another system or has its coordinates swapped."""
    for name, shapes in (("add", changes.outlines), ("remove", shapely.points(changes.points))):
        away_m = np.hypot(*frame.to_metres(shapely.bounds(shapes)[:, :2]).T)
        for index in np.flatnonzero(away_m > FARTHEST_M).tolist():
            values = {"distance": away_m[index] / 1000, "limit": FARTHEST_M / 1000}
            raise InputError.of("surroundings_elsewhere", f"surroundings.{name}.{index}", **values)


def changes_at(site: Site, catalog: Catalog) -> Changes | None:
    """What the `surroundings` of a site's request come to, if it has any."""
    if not (given := site.request.surroundings) or not (given.add or given.remove):
        return None
    changes = changes_of(given, site.request.crs, catalog)
    _check_near(changes, site.frame)
    return changes


def standing_at(site: Site, catalog: Catalog) -> Catalog:
    """The catalog to read a site's buildings from. Terrain was surveyed without the changes."""
    return changes.standing if (changes := changes_at(site, catalog)) else catalog
