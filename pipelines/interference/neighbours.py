"""What each nearby building does to the subject, and the subject to it."""

from dataclasses import dataclass

import numpy as np
import shapely

from geodata.arrays import Floats, Mask
from geodata.buildings import Buildings, gaps_m, without_repeats
from pipelines.interference.chart import CHART_REACH_B, Readings, extents_m, read_chart
from pipelines.interference.subject import Plan, sides_m
from pipelines.models.result import Neighbour
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.envelope import interference as envelope


@dataclass(frozen=True)
class Survey:
    """The neighbours that matter."""

    readings: Readings
    """For the neighbours of similar or greater height."""
    much_taller_on_chart: bool
    listed: tuple[Neighbour, ...]
    count: int
    affected_count: int


def search_radius_m(plan: Plan) -> float:
    """How far from the site a neighbour can matter."""
    diagonal_m = float(np.hypot(plan.summary.width_m, plan.summary.depth_m))
    return float(np.abs(plan.hull_m).max()) + max(CHART_REACH_B * diagonal_m, THRESHOLDS.least_search_m)


def _candidates(context: Context, plan: Plan, nearby: Buildings, centre_m: Floats) -> Buildings:
    """Those that could matter, judged by their boxes, which is far cheaper than by their outlines."""
    height_m, width_m = context.request.height_m, plan.summary.width_m
    corners_m = context.frame.to_metres(nearby.box.reshape(-1, 2, 2))
    apart_m = np.maximum(corners_m[:, 0] - plan.hull_m.max(axis=0), plan.hull_m.min(axis=0) - corners_m[:, 1])
    least_gap_m = np.hypot(*np.maximum(apart_m, 0).T)
    diagonal_m = np.hypot(width_m, plan.summary.depth_m)
    from_centre_m = np.hypot(*(context.frame.to_metres(nearby.centre) - centre_m).T)
    their_reach_m = envelope.tower_reach_m(nearby.height_m, np.hypot(*(corners_m[:, 1] - corners_m[:, 0]).T))
    ratio = nearby.height_m / height_m
    possible = (
        ((ratio >= THRESHOLDS.similar_height_ratio) & (from_centre_m <= CHART_REACH_B * diagonal_m))
        | ((ratio >= THRESHOLDS.facade_height_ratio) & (least_gap_m <= envelope.FACING_WALL_REACH_B * diagonal_m))
        | ((ratio >= envelope.TOWER_HEIGHT_RATIO) & (least_gap_m <= 2 * their_reach_m))
        | (least_gap_m <= 2 * envelope.tower_reach_m(height_m, width_m))
    )
    return without_repeats(nearby.take(possible))


def _affected(height_m: float, plan: Plan, heights_m: Floats, gap_m: Floats, wall_factors: Floats) -> Mask:
    """A low roof that the subject towers over, or a wall that faces it across a passage."""
    raised_m = envelope.raised_reference_height_m(heights_m, height_m, plan.summary.width_m, gap_m)
    comparable = height_m >= THRESHOLDS.facade_height_ratio * heights_m
    channelled = comparable & (wall_factors[:, 0] >= THRESHOLDS.affecting_wall_factor)
    affected: Mask = (raised_m > heights_m) | channelled
    return affected


def survey(context: Context, plan: Plan, nearby: Buildings) -> Survey:
    """Test the nearby buildings of known height against each clause."""
    height_m, frame = context.request.height_m, context.frame
    centre_m = shapely.get_coordinates(shapely.centroid(plan.shape_m))[0]
    found = _candidates(context, plan, nearby, centre_m)
    gap_m, offsets_m = gaps_m(frame, plan.shape_m, found), frame.to_metres(found.centre) - centre_m
    ratio = found.height_m / height_m

    similar = ratio >= THRESHOLDS.similar_height_ratio
    readings = read_chart(plan.hull_m, offsets_m[similar], context.request.directions)
    chart = np.ones((2, len(ratio)))
    chart[:, similar] = [values.max(axis=(0, 1), initial=1) for values in readings]

    # B is the subject's width for a wind that blows along the passage.
    bearings = np.arctan2(*offsets_m.T)
    width_m = extents_m(plan.hull_m, np.column_stack([np.sin(bearings), np.cos(bearings)]))
    wall_factors = envelope.facing_wall_factors(gap_m / width_m)
    wall_factors[ratio < THRESHOLDS.facade_height_ratio] = 1

    towers = ratio >= envelope.TOWER_HEIGHT_RATIO
    roof_m = np.full(len(ratio), height_m)
    tower_widths_m = sides_m(frame.project(found.plan[towers]))[:, 0]
    roof_m[towers] = envelope.raised_reference_height_m(height_m, found.height_m[towers], tower_widths_m, gap_m[towers])

    affected = _affected(height_m, plan, found.height_m, gap_m, wall_factors)
    on_chart = chart.max(axis=0) > 1
    acting = on_chart | (wall_factors[:, 0] > 1) | (roof_m > height_m)
    # Those that act on the subject come first, the tall and near before the low and far.
    order = np.lexsort((-found.height_m / (gap_m + plan.summary.width_m), ~acting))
    order = order[(acting | affected)[order]]
    listed = tuple(
        Neighbour(
            name=found.name[row] or None,
            lon=round(float(found.centre[row, 0]), 6),
            lat=round(float(found.centre[row, 1]), 6),
            height_m=round(float(found.height_m[row]), 1),
            gap_m=round(float(gap_m[row]), 1),
            bearing_deg=round(float(np.degrees(bearings[row])) % 360, 1) % 360,
            along_wind=chart[0, row] if similar[row] else None,
            across_wind=chart[1, row] if similar[row] else None,
            facing_wall_factors=wall_factors[row].tolist() if wall_factors[row, 0] > 1 else None,
            roof_reference_height_m=round(float(roof_m[row]), 1) if roof_m[row] > height_m else None,
            affected=bool(affected[row]),
        )
        for row in order[: THRESHOLDS.listed_neighbours].tolist()
    )
    much_taller = bool((on_chart & (ratio > 1 / THRESHOLDS.similar_height_ratio)).any())
    return Survey(readings, much_taller, listed, len(order), int(affected.sum()))
