"""The buildings as they will stand: those that a request puts up, and the mapped ones that it leaves."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries
from geodata.coordinates import crs
from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from geodata.files.text import first_few
from geodata.findings import Message
from geodata.ground.altered import Altered
from geodata.ground.buildings import Buildings, buildings_in, clearing, gaps_m, joined
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.interference.plans import checked_outline, rectangle, replaced_by
from pipelines.messages import message
from pipelines.models.request import LARGEST_HEIGHT_M, LARGEST_PLAN_M, AssessRequest, Planned, Surroundings
from pipelines.thresholds import THRESHOLDS
from windcodes.gb55001.site import fetch_m

FARTHEST_M = fetch_m(LARGEST_HEIGHT_M)
LISTED = 10
LAYER_NAME, LICENCE = "surroundings.add", "planned buildings, as given in the request"
_POINT = shapely.Point(0, 0)
_EARTH = (-180.0, -90.0, 180.0, 90.0)


@dataclass(frozen=True)
class Changes:
    """What `surroundings` comes to, in WGS 84."""

    standing: Altered
    outlines: Geometries
    """One for each of `add`."""
    points: Floats
    """One for each of `remove`."""
    pulled_down: Buildings
    warnings: tuple[Message, ...]


def _in_wgs84(points: list[tuple[float, ...]], crs_name: str, field: str) -> Floats:
    given = np.array([point[:2] for point in points])
    with np.errstate(all="ignore"):
        lonlat = crs.zoned(crs.system(crs_name), given).to_wgs84(given)
    if not (np.abs(lonlat) < _EARTH[2:]).all():
        raise InputError(
            "impossible_coordinates",
            field,
            f"This is no place in {crs_name}. Give the east coordinate first, and the right crs.",
            f"该位置在 {crs_name} 中不存在。请先给东向坐标，并给出正确的 crs。",
        )
    return lonlat


def planned_outline(planned: Planned, crs_name: str, field: str) -> shapely.Geometry:
    """A planned building in WGS 84. Raises `InputError`, naming `field`, for one that cannot be right."""
    corners = _in_wgs84(list(planned.footprint or [(planned.lon or 0, planned.lat or 0)]), crs_name, field)
    frame = Frame.at(*corners.mean(axis=0).tolist())
    if planned.footprint is None:
        shape_m = rectangle(planned.width_m or 0, planned.depth_m or 0, planned.orientation_deg or 0)
        return shapely.transform(shape_m, frame.to_lonlat)
    if np.abs(corners_m := frame.to_metres(corners)).max() > LARGEST_PLAN_M:
        raise InputError(
            "footprint_elsewhere",
            field,
            f"Every corner must lie within {LARGEST_PLAN_M:.0f} m of the building's middle.",
            f"各角点须在建筑中心 {LARGEST_PLAN_M:.0f} m 以内。",
        )
    checked_outline(corners_m, field)
    return shapely.Polygon(corners)


def own_outline(request: AssessRequest) -> shapely.Geometry:
    """The `building` of a request, in WGS 84. Raises `InputError` if it gives none."""
    if (building := request.building) is None:
        raise InputError(
            "missing_field",
            "building",
            "A building of a scheme needs a footprint, or a width and a depth.",
            "方案中的建筑须给出轮廓，或给出宽度和进深。",
        )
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
    from geodata.ingest.buildings.planned import planned_layer

    heights_m, names = np.array([one.height_m for one in add]), np.array([one.name or "" for one in add], object)
    return planned_layer(outlines, heights_m, names, LAYER_NAME, LICENCE)


def listing(code: str, names: Iterable[str]) -> list[Message]:
    """One message that gives the first few names. Empty if there are none."""
    return [message(code, names=first_few(listed, LISTED))] if (listed := list(names)) else []


def _towers_built_over(add: tuple[Planned, ...], replaced: list[Buildings], struck: list[Buildings]) -> list[str]:
    """Tall buildings that give way to far lower ones unasked. More likely a plan is misplaced, or is their annex."""
    asked = joined(struck)
    said = set(zip(asked.layer.tolist(), asked.id.tolist(), strict=True))
    lost = joined(
        under.take(under.height_m >= max(THRESHOLDS.tall_building_m, one.height_m / THRESHOLDS.facade_height_ratio))
        for one, under in zip(add, replaced, strict=True)
    )
    return [
        f"{lost.name[row] or '({:.5f}, {:.5f})'.format(*lost.centre[row])} {lost.height_m[row]:.0f} m"
        for row in np.argsort(-lost.height_m).tolist()
        if (lost.layer.item(row), lost.id.item(row)) not in said
    ]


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

    missed = [f"({one.lon:.12g}, {one.lat:.12g})" for one, hit in zip(remove, struck, strict=True) if not len(hit.id)]
    unturned = [one.name or f"add.{n}" for n, one in enumerate(add) if one.width_m and one.orientation_deg is None]
    warnings = [
        message("surroundings_changed", added=len(add), removed=len(gone.id)),
        *listing("nothing_to_remove", missed),
        *listing("tower_built_over", _towers_built_over(add, replaced, struck)),
        *listing("planned_faces_north", unturned),
        *([message("old_datum")] if crs.system(crs_name).old_datum else []),
    ]
    standing = Altered(catalog, _planned_layer(add, outlines) if add else None, clearing(layers, gone))
    return Changes(standing, outlines, lonlat, gone, tuple(warnings))


def _check_near(changes: Changes, frame: Frame) -> None:
    """So far off, a building is in another system or has its coordinates swapped."""
    for name, shapes in (("add", changes.outlines), ("remove", shapely.points(changes.points))):
        away_m = np.hypot(*frame.to_metres(shapely.bounds(shapes)[:, :2]).T)
        for index in np.flatnonzero(away_m > FARTHEST_M).tolist():
            raise InputError(
                "surroundings_elsewhere",
                f"surroundings.{name}.{index}",
                f"It is {away_m[index] / 1000:,.0f} km from the site, and the limit is {FARTHEST_M / 1000:.0f} km. "
                "Check its coordinates and the crs, or leave it out.",
                f"该建筑距场地 {away_m[index] / 1000:,.0f} km，超过 {FARTHEST_M / 1000:.0f} km 的上限。"
                "请检查其坐标和 crs，或将其去掉。",
            )


def surroundings_at(request: AssessRequest, frame: Frame, catalog: Catalog) -> tuple[Catalog, tuple[Message, ...]]:
    """The catalog to read a site's buildings from, and what there is to say of it."""
    if not (given := request.surroundings) or not (given.add or given.remove):
        return catalog, ()
    changes = changes_of(given, request.crs, catalog)
    _check_near(changes, frame)
    return changes.standing, changes.warnings
