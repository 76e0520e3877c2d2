"""The plan of the building being designed, and the mapped buildings that it takes the place of."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from geodata.arrays import Floats, Mask
from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.findings import Message
from geodata.ground.altered import Altered
from geodata.ground.buildings import Buildings, Cleared, buildings_in, clearing, gaps_m, least_rectangle_sides
from geodata.store.layers import Layer
from pipelines.interference.plans import checked_outline, rectangle, replaced_by
from pipelines.messages import message
from pipelines.models.request import LARGEST_PLAN_M, Building
from pipelines.models.result import Subject
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS

NOTICED_HEIGHT_CHANGE = 0.3
CARRIED_AREA_SHARE = 0.95

_SITE = shapely.Point(0, 0)


@dataclass(frozen=True)
class Plan:
    """The subject, in metres from the site."""

    shape_m: shapely.Geometry
    hull_m: Floats
    centre_m: Floats
    span_m: float
    """The greatest width that any wind sees."""
    summary: Subject
    cleared: Cleared | None
    warnings: list[Message]


def _given(context: Context, building: Building) -> shapely.Geometry:
    if building.footprint is None:
        return rectangle(building.width_m or 0, building.depth_m or 0, building.orientation_deg)
    corners = np.array([vertex[:2] for vertex in building.footprint])
    with np.errstate(all="ignore"):
        corners_m = context.frame.to_metres(crs.zoned(crs.system(context.request.crs), corners).to_wgs84(corners))
    if not (np.abs(corners_m) <= LARGEST_PLAN_M).all():
        raise InputError(
            "footprint_elsewhere",
            "building.footprint",
            f"Every corner must lie within {LARGEST_PLAN_M:.0f} m of the site. "
            "Give them as [lon, lat] in the request's crs.",
            f"各角点须在场地 {LARGEST_PLAN_M:.0f} m 以内。请按请求的 crs 以 [lon, lat] 给出。",
        )
    return checked_outline(corners_m, "building.footprint")


def tallest_at_site(context: Context, layers: list[Layer]) -> Buildings:
    """The tallest mapped building at the point, or none."""
    near = buildings_in(layers, context.frame.box(THRESHOLDS.subject_snap_m))
    touching = np.flatnonzero(gaps_m(context.frame, _SITE, near.plan) <= THRESHOLDS.subject_snap_m)
    # Unknown heights sort last.
    return near.take(touching[np.argsort(-near.height_m[touching], kind="stable")[:1]])


def _are_planned(context: Context, layers: list[Layer], buildings: Buildings) -> Mask:
    planned = context.standing.planned if isinstance(context.standing, Altered) else None
    return np.asarray(buildings.layer == (layers.index(planned) if planned in layers else -1))


def _under(context: Context, layers: list[Layer], shape_m: shapely.Geometry) -> Buildings:
    """The buildings that a plan replaces. Planned ones stand together, so it replaces only the one most like it."""
    plan, height_m = shapely.transform(shape_m, context.frame.to_lonlat), context.request.height_m
    under = replaced_by(layers, plan, height_m)
    if not (planned := _are_planned(context, layers, under)).any():
        return under
    areas = shapely.area(under.plan)
    carried = (height_m < THRESHOLDS.facade_height_ratio * under.height_m) & (areas < CARRIED_AREA_SHARE * plan.area)
    common = shapely.area(shapely.intersection(under.plan, plan)) * np.minimum(under.height_m, height_m)
    likeness = np.where(planned & ~carried, common / (areas * under.height_m + plan.area * height_m - common), 0)
    return under.take(~planned | ((likeness > 0) & (likeness == likeness.max())))


def _planned_replaced(context: Context, layers: list[Layer], replaced: Buildings) -> list[Message]:
    """A planned building of the subject's own height is the subject. Of any other, the user must be told."""
    if context.standing is context.catalog:
        return []
    lost = replaced.take(_are_planned(context, layers, replaced) & (replaced.height_m != context.request.height_m))
    return [message("planned_replaced", height=height_m) for height_m in lost.height_m.tolist()]


def find_plan(context: Context) -> Plan:
    """The given plan, else that of the mapped building at the site, else an assumed square."""
    request, frame = context.request, context.frame
    layers = context.standing.layers(frame.box(LARGEST_PLAN_M), "buildings")
    basis: Literal["given", "mapped", "assumed"]
    name, mapped_height_m, warnings = None, None, []
    if request.building:
        basis, shape_m = "given", _given(context, request.building)
        replaced = _under(context, layers, shape_m)
        if request.building.width_m and not request.building.says("orientation_deg"):
            warnings.append(message("plan_faces_north"))
    else:
        basis, replaced = "assumed", tallest_at_site(context, layers)
        if len(replaced.id):
            mapped_m, height_m = frame.project(replaced.plan), float(replaced.height_m[0])
            # Neither a hut nor a mall says anything about the plan of a tower that replaces it.
            slender = request.height_m > THRESHOLDS.largest_slenderness * replaced.width_m[0]
            if not slender and not height_m < THRESHOLDS.facade_height_ratio * request.height_m:
                basis, shape_m, name = "mapped", mapped_m[0], replaced.name[0] or None
                mapped_height_m = None if math.isnan(height_m) else round(height_m, 1)
            if len(layers) > 1:
                replaced = _under(context, layers, mapped_m[0])
        if basis == "assumed":
            least_m, most_m = THRESHOLDS.assumed_width_m
            side_m = min(max(request.height_m / THRESHOLDS.assumed_slenderness, least_m), most_m)
            shape_m = rectangle(side_m, side_m, 0)
            warnings.append(message("plan_assumed", width=side_m))
        elif mapped_height_m and abs(mapped_height_m / request.height_m - 1) > NOTICED_HEIGHT_CHANGE:
            warnings.append(message("plan_height_differs", mapped=mapped_height_m, height=request.height_m))

    context.warnings.extend(_planned_replaced(context, layers, replaced))
    hull_m = shapely.get_coordinates(shapely.convex_hull(shape_m))
    outline_m = shapely.get_coordinates(shape_m.exterior) if shape_m.geom_type == "Polygon" else hull_m
    sides = least_rectangle_sides(shape_m)[0].tolist()
    along_width, along_depth = sorted(sides, key=lambda side: -math.hypot(*side))
    summary = Subject(
        basis=basis,
        name=name,
        mapped_height_m=mapped_height_m,
        width_m=round(math.hypot(*along_width), 1),
        depth_m=round(math.hypot(*along_depth), 1),
        orientation_deg=round(math.degrees(math.atan2(*along_width)) + 90, 1) % 180,
        footprint=frame.to_lonlat(outline_m).round(7).tolist(),
    )
    centre_m = shapely.get_coordinates(shapely.centroid(shape_m))[0]
    corners = hull_m @ (1, 1j)
    span_m = float(np.abs(corners[:, None] - corners).max())
    return Plan(shape_m, hull_m, centre_m, span_m, summary, clearing(layers, replaced), warnings)
