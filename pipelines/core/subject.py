"""The plan of each building being designed, and the mapped buildings that it takes the place of."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Floats, Ints, Mask
from geodata.coordinates import crs
from geodata.coordinates.frame import frame_in
from geodata.errors import InputError
from geodata.ground.altered import Altered
from geodata.ground.buildings import NONE, Buildings, Cleared, clearing
from geodata.ground.nearby import sharing_blocks
from geodata.ground.outlines import Outlines, gap_to_plan_m
from geodata.kernels import kernel
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.plans import checked_outline, rectangle, replaced_by
from pipelines.core.site import Site
from pipelines.models.request import LARGEST_PLAN_M, Building
from pipelines.models.terms import PlanBasis
from pipelines.thresholds import OURS, THRESHOLDS

CARRIED_AREA_SHARE = 0.95
NOBODY = -1
_POINT_M = np.zeros((2, 2))


class Plan(NamedTuple):
    """The subject."""

    basis: PlanBasis
    shape_m: shapely.Geometry
    """In metres from the site."""
    cleared: Cleared | None
    name: str | None = None
    mapped_height_m: float | None = None
    planned_replaced_m: tuple[float, ...] = ()
    """The heights of planned buildings that give way to it. One of its own height is the subject itself."""


class AtSite(NamedTuple):
    """The tallest mapped building at a point, or none, and the layers that were searched."""

    layers: tuple[Layer, ...]
    building: Buildings


@kernel(
    "int64[::1], float64[:, ::1], int64[::1], float64[:, ::1], float64[:, ::1], float64[::1], "
    "Outlines(float32[:, ::1], int64[:, ::1]), "
    "float64[:, ::1]"
)
def _find_tallest(
    tallest: Ints,
    frames: Floats,
    rows: Ints,
    boxes: Floats,
    centres: Floats,
    heights_m: Floats,
    outlines: Outlines,
    room: Floats,
) -> None:
    for site in range(len(frames)):
        frame, most_m = frame_in(frames, site), -math.inf
        east, north = OURS.subject_snap_m / frame.east_m_per_deg, OURS.subject_snap_m / frame.north_m_per_deg
        for place in range(len(rows)):
            row = rows[place]
            if boxes[row, 0] > frame.lon + east or boxes[row, 2] < frame.lon - east:
                continue
            if boxes[row, 1] > frame.lat + north or boxes[row, 3] < frame.lat - north:
                continue
            # Any known height comes before an unknown one.
            height_m = -1.0 if math.isnan(heights_m[row]) else heights_m[row]
            if (
                height_m > most_m
                and gap_to_plan_m(_POINT_M, outlines, centres, row, frame, room) <= OURS.subject_snap_m
            ):
                tallest[site], most_m = place, height_m


def tallest_at(sites: Sequence[Site], standing: Catalog) -> list[AtSite]:
    """For each site."""
    found = [AtSite((), NONE)] * len(sites)
    boxes = {number: site.frame.box(THRESHOLDS.subject_snap_m) for number, site in enumerate(sites)}
    for block, numbers in sharing_blocks(standing, boxes):
        stock, table, frames = block.stock, block.stock.columns, np.array([sites[number].frame for number in numbers])
        places, room = np.full(len(numbers), NOBODY, np.int64), np.empty((stock.most_corners, 2))
        _find_tallest(places, frames, block.rows, table.box, table.centre, table.height_m, stock.outlines, room)
        for number, place in zip(numbers, places.tolist(), strict=True):
            if place != NOBODY:
                found[number] = AtSite(block.layers, block.take(np.array([place])))
    return found


def _given(site: Site, building: Building) -> shapely.Geometry:
    """Raises `InputError` for a footprint that cannot be right."""
    if building.footprint is None:
        return rectangle(building.width_m or 0, building.depth_m or 0, building.orientation_deg)
    corners = np.array([vertex[:2] for vertex in building.footprint])
    with np.errstate(all="ignore"):
        corners_m = site.frame.to_metres(crs.zoned(crs.system(site.request.crs), corners).to_wgs84(corners))
    if not (np.abs(corners_m) <= LARGEST_PLAN_M).all():
        raise InputError.of("footprint_elsewhere.subject", "building.footprint", limit=LARGEST_PLAN_M)
    return checked_outline(corners_m, "building.footprint")


def assumed_side_m(height_m: float) -> float:
    """Of the square that stands in for a plan that is not known."""
    least_m, most_m = THRESHOLDS.assumed_width_m
    return min(max(height_m / THRESHOLDS.assumed_slenderness, least_m), most_m)


@lru_cache(maxsize=64)
def _square(side_m: float) -> shapely.Geometry:
    return rectangle(side_m, side_m, 0)


def _are_planned(standing: Catalog, layers: Sequence[Layer], buildings: Buildings) -> Mask:
    planned = standing.planned if isinstance(standing, Altered) else None
    return np.asarray(buildings.layer == (layers.index(planned) if planned in layers else NOBODY))


def _under(standing: Catalog, layers: Sequence[Layer], plan: shapely.Geometry, height_m: float) -> Buildings:
    """The buildings that a plan replaces. Planned ones stand together, so it replaces only the one most like it."""
    under = replaced_by(layers, plan, height_m)
    if not (planned := _are_planned(standing, layers, under)).any():
        return under
    areas = shapely.area(under.plan)
    carried = (height_m < THRESHOLDS.facade_height_ratio * under.height_m) & (areas < CARRIED_AREA_SHARE * plan.area)
    common = shapely.area(shapely.intersection(under.plan, plan)) * np.minimum(under.height_m, height_m)
    likeness = np.where(planned & ~carried, common / (areas * under.height_m + plan.area * height_m - common), 0)
    return under.take(~planned | ((likeness > 0) & (likeness == likeness.max())))


def _says_the_plan(mapped: Buildings, height_m: float) -> bool:
    """Neither a hut nor a mall says anything about the plan of a tower that replaces it."""
    if not len(mapped.id) or height_m > THRESHOLDS.largest_slenderness * mapped.width_m.item(0):
        return False
    return not mapped.height_m.item(0) < THRESHOLDS.facade_height_ratio * height_m


def find_plan(site: Site, standing: Catalog, at_site: AtSite) -> Plan:
    """The given plan, else that of the mapped building at the site, else an assumed square."""
    request, frame, (layers, replaced) = site.request, site.frame, at_site
    mapped, outline = replaced, None
    if request.building:
        shape_m = _given(site, request.building)
        outline = shapely.transform(shape_m, frame.to_lonlat)
    around = standing.layers(frame.box(LARGEST_PLAN_M), "buildings") if outline or len(mapped.id) else []
    if outline or len(around) > 1:
        layers, replaced = tuple(around), _under(standing, around, outline or mapped.plan[0], request.height_m)
    cleared, lost_m = clearing(layers, replaced), []
    if isinstance(standing, Altered):
        lost_m = replaced.height_m[_are_planned(standing, layers, replaced)].tolist()
    others_m = tuple(height_m for height_m in lost_m if height_m != request.height_m)
    if request.building:
        return Plan("given", shape_m, cleared, planned_replaced_m=others_m)
    if not _says_the_plan(mapped, request.height_m):
        return Plan("assumed", _square(assumed_side_m(request.height_m)), cleared, planned_replaced_m=others_m)
    mapped_m = None if math.isnan(mapped.height_m.item(0)) else round(mapped.height_m.item(0), 1)
    return Plan("mapped", frame.project(mapped.plan)[0], cleared, mapped.name[0] or None, mapped_m, others_m)


def plan_of(site: Site, standing: Catalog) -> Plan:
    """The same for a site by itself."""
    return find_plan(site, standing, AtSite((), NONE) if site.request.building else tallest_at([site], standing)[0])
