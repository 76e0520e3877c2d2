"""Plans as plain arrays of corners, and the clear distance between two, for kernels."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries, Ints
from geodata.coordinates.frame import Frame


class Outlines(NamedTuple):
    """The closed rings of several plans. A row of NaN follows each ring."""

    corners: Floats
    spans: Ints
    """For each plan, its first row of `corners` and the one after its last."""


class Box(NamedTuple):
    """Bounds in metres."""

    west_m: float
    south_m: float
    east_m: float
    north_m: float


def outlines_of(plans: Geometries) -> Outlines:
    """Of polygons, with all their parts and holes."""
    rings, plan_of_ring = plans, np.arange(len(plans))
    # Most plans are one ring, and taking them apart is slow.
    if (
        (shapely.get_type_id(plans) != shapely.GeometryType.POLYGON) | (shapely.get_num_interior_rings(plans) > 0)
    ).any():
        parts, plan_of_part = shapely.get_parts(plans, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        plan_of_ring = plan_of_part[part_of_ring]
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    corners = np.full((len(points) + len(rings), 2), np.nan)
    corners[np.arange(len(points)) + ring_of_point] = points
    sizes = np.bincount(plan_of_ring, shapely.get_num_coordinates(rings) + 1, len(plans)).astype(np.int64)
    ends = sizes.cumsum()
    return Outlines(corners, np.column_stack([ends - sizes, ends]))


def around_centres(outlines: Outlines, centres: Floats) -> Outlines:
    """Measured from each plan's own centre, single precision is good to a hundredth of a millimetre."""
    sizes = np.diff(outlines.spans).ravel()
    return Outlines((outlines.corners - centres.repeat(sizes, axis=0)).astype(np.float32), outlines.spans)


def box_around(corners_m: Floats) -> Box:
    """The bounds of some corners."""
    west_m, south_m, east_m, north_m = math.inf, math.inf, -math.inf, -math.inf
    for corner in range(len(corners_m)):
        if not math.isnan(corners_m[corner, 0]):
            west_m, east_m = min(west_m, corners_m[corner, 0]), max(east_m, corners_m[corner, 0])
            south_m, north_m = min(south_m, corners_m[corner, 1]), max(north_m, corners_m[corner, 1])
    return Box(west_m, south_m, east_m, north_m)


def _box_gap_m2(one: Box, other: Box) -> float:
    east_m = max(other.west_m - one.east_m, one.west_m - other.east_m, 0.0)
    north_m = max(other.south_m - one.north_m, one.south_m - other.north_m, 0.0)
    return east_m**2 + north_m**2


def box_gap_m(one: Box, other: Box) -> float:
    """The clear distance between two boxes, which is never more than that between the plans in them."""
    return math.sqrt(_box_gap_m2(one, other))


class _Edge(NamedTuple):
    x1: float
    y1: float
    x2: float
    y2: float


def _edge(corners_m: Floats, first: int) -> _Edge:
    return _Edge(corners_m[first, 0], corners_m[first, 1], corners_m[first + 1, 0], corners_m[first + 1, 1])


def _is_real(edge: _Edge) -> bool:
    """Whether it does not lead from one ring to the next."""
    return not math.isnan(edge.x1 + edge.x2)


def _box_of(edge: _Edge) -> Box:
    return Box(min(edge.x1, edge.x2), min(edge.y1, edge.y2), max(edge.x1, edge.x2), max(edge.y1, edge.y2))


def _to_edge_m2(x: float, y: float, edge: _Edge) -> float:
    east_m, north_m = edge.x2 - edge.x1, edge.y2 - edge.y1
    along_m2, length_m2 = (x - edge.x1) * east_m + (y - edge.y1) * north_m, east_m**2 + north_m**2
    share = 0.0 if along_m2 <= 0 else min(along_m2 / length_m2, 1.0)
    return (x - edge.x1 - share * east_m) ** 2 + (y - edge.y1 - share * north_m) ** 2


def _parts(edge: _Edge, other: _Edge) -> bool:
    """Whether the line through an edge has one end of another on each side."""
    east_m, north_m = edge.x2 - edge.x1, edge.y2 - edge.y1
    first = east_m * (other.y1 - edge.y1) - north_m * (other.x1 - edge.x1)
    return first * (east_m * (other.y2 - edge.y1) - north_m * (other.x2 - edge.x1)) < 0


def _holds(corners_m: Floats, x: float, y: float) -> bool:
    inside = False
    for first in range(len(corners_m) - 1):
        edge = _edge(corners_m, first)
        if _is_real(edge) and (edge.y1 > y) != (edge.y2 > y):
            inside ^= x < edge.x1 + (y - edge.y1) * (edge.x2 - edge.x1) / (edge.y2 - edge.y1)
    return inside


def _holds_a_ring(corners_m: Floats, other_m: Floats) -> bool:
    for corner in range(len(other_m) - 1):
        starts_a_ring = corner == 0 or math.isnan(other_m[corner - 1, 0])
        if starts_a_ring and _holds(corners_m, other_m[corner, 0], other_m[corner, 1]):
            return True
    return False


def gap_m(one_m: Floats, other_m: Floats) -> float:
    """The clear distance between two plans, or 0 if they meet. A point is a ring that has it twice."""
    box, least_m2 = box_around(one_m), math.inf
    if _box_gap_m2(box, box_around(other_m)) == 0 and (_holds_a_ring(one_m, other_m) or _holds_a_ring(other_m, one_m)):
        return 0.0
    for theirs in range(len(other_m) - 1):
        far = _edge(other_m, theirs)
        if not _is_real(far) or _box_gap_m2(box, _box_of(far)) >= least_m2:
            continue
        for ours in range(len(one_m) - 1):
            near = _edge(one_m, ours)
            if not _is_real(near) or _box_gap_m2(_box_of(near), _box_of(far)) >= least_m2:
                continue
            if _parts(near, far) and _parts(far, near):
                return 0.0
            # Every corner is the first of some edge.
            least_m2 = min(least_m2, _to_edge_m2(near.x1, near.y1, far), _to_edge_m2(far.x1, far.y1, near))
    return math.sqrt(least_m2)


def gap_to_plan_m(one_m: Floats, outlines: Outlines, centres: Floats, plan: int, frame: Frame, room: Floats) -> float:
    """The same from a plan in a frame's metres to one that is `around_centres` in WGS 84. `room` is scratch."""
    first, count = outlines.spans[plan, 0], outlines.spans[plan, 1] - outlines.spans[plan, 0]
    east, north = centres[plan, 0] - frame.lon, centres[plan, 1] - frame.lat
    for corner in range(count):
        room[corner, 0] = (east + outlines.corners[first + corner, 0]) * frame.east_m_per_deg
        room[corner, 1] = (north + outlines.corners[first + corner, 1]) * frame.north_m_per_deg
    return gap_m(one_m, room[:count])
