"""The steps of docs/interference.md, for one neighbour at a time. Lengths are in metres."""

import math
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from geodata.kernels import kernel
from pipelines.interference.chart import CHART_REACH_B, extent_m
from pipelines.thresholds import OURS
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import FACING_WALL_REACH_B, TOWER_HEIGHT_RATIO

# A neighbour on the chart ranks as one this many times nearer.
CHART_PRIORITY = 3.0
_TINY_M = 1e-9


class Box(NamedTuple):
    """Bounds east and north of the site."""

    west_m: float
    south_m: float
    east_m: float
    north_m: float


class Candidates(NamedTuple):
    """Columns of the neighbours that could matter."""

    place: Ints
    """In the rows that were searched."""
    gap_m: Floats
    offset_m: Floats
    """East and north, from the subject's centre to the neighbour's."""
    passage_m: Floats
    """B of table 4.3.10: the subject's width for a wind that blows along the passage between them."""
    similar: Mask


def box_around(outline_m: Floats) -> Box:
    """The bounds of some corners."""
    west_m, south_m, east_m, north_m = math.inf, math.inf, -math.inf, -math.inf
    for corner in range(len(outline_m)):
        west_m, east_m = min(west_m, outline_m[corner, 0]), max(east_m, outline_m[corner, 0])
        south_m, north_m = min(south_m, outline_m[corner, 1]), max(north_m, outline_m[corner, 1])
    return Box(west_m, south_m, east_m, north_m)


def box_gap_m(one: Box, other: Box) -> float:
    """Gap: the clear distance between two boxes, which is never more than that between the plans in them."""
    east_m = max(other.west_m - one.east_m, one.west_m - other.east_m, 0.0)
    north_m = max(other.south_m - one.north_m, one.south_m - other.north_m, 0.0)
    return math.sqrt(east_m**2 + north_m**2)


def is_similar(top_m: float, own_height_m: float) -> bool:
    """Whether the charts are read for a neighbour: it reaches about as high as a tall subject, or higher."""
    return own_height_m >= OURS.tall_building_m and top_m / own_height_m >= OURS.similar_height_ratio


def could_matter(gap_m: float, height_m: float, own_height_m: float, own_span_m: float) -> bool:
    """Candidates: whether a neighbour is within the reach of any of the four rules. `height_m` is its top."""
    ratio = height_m / own_height_m
    # Table 4.3.10 is for tall buildings, and sets no least height for their neighbours.
    faces = ratio >= OURS.facade_height_ratio or own_height_m >= TALL_M
    return (
        (is_similar(height_m, own_height_m) and gap_m <= CHART_REACH_B * own_span_m)
        or (faces and gap_m <= FACING_WALL_REACH_B * own_span_m)
        or (ratio >= TOWER_HEIGHT_RATIO and gap_m <= 2 * height_m)
        # Its own roof: the subject's R is at most twice its span, or twice its height as seen from far below.
        or gap_m <= 2 * min(2 * own_span_m, 2 * own_height_m)
    )


def passage_width_m(hull_m: Floats, east_m: float, north_m: float) -> float:
    """Facing walls: the subject's extent towards a neighbour whose centre lies this far from its own."""
    distance_m = max(math.sqrt(east_m**2 + north_m**2), _TINY_M)
    return max(extent_m(hull_m, east_m / distance_m, north_m / distance_m), _TINY_M)


@kernel(
    "int64[::1], float64[:, ::1], float64[:, ::1], float64[::1], UniTuple(float64, 4), "
    "float64[:, ::1], float64[::1], float64, float64"
)
def find_candidates(
    rows: Ints,
    boxes: Floats,
    centres: Floats,
    tops_m: Floats,
    frame: tuple[float, float, float, float],
    hull_m: Floats,
    own_centre_m: Floats,
    own_height_m: float,
    own_span_m: float,
) -> Candidates:
    """Among some `rows` of WGS 84 `boxes` and `centres`, with one of `tops_m` each. `frame` has a `Frame`'s fields."""
    lon, lat, east_m_per_deg, north_m_per_deg = frame
    own = box_around(hull_m)
    kept, gaps_m, passages_m = np.zeros(len(rows), np.int64), np.zeros(len(rows)), np.zeros(len(rows))
    offsets_m, similar, count = np.zeros((len(rows), 2)), np.zeros(len(rows), np.bool_), 0
    for place in range(len(rows)):
        row = rows[place]
        west_m, east_m = (boxes[row, 0] - lon) * east_m_per_deg, (boxes[row, 2] - lon) * east_m_per_deg
        south_m, north_m = (boxes[row, 1] - lat) * north_m_per_deg, (boxes[row, 3] - lat) * north_m_per_deg
        gap_m = box_gap_m(own, Box(west_m, south_m, east_m, north_m))
        if could_matter(gap_m, tops_m[place], own_height_m, own_span_m):
            kept[count], gaps_m[count], similar[count] = place, gap_m, is_similar(tops_m[place], own_height_m)
            offsets_m[count, 0] = (centres[row, 0] - lon) * east_m_per_deg - own_centre_m[0]
            offsets_m[count, 1] = (centres[row, 1] - lat) * north_m_per_deg - own_centre_m[1]
            passages_m[count] = passage_width_m(hull_m, offsets_m[count, 0], offsets_m[count, 1])
            count += 1
    return Candidates(kept[:count], gaps_m[:count], offsets_m[:count], passages_m[:count], similar[:count])


def importance(height_m: Floats, gap_m: Floats, on_chart: Mask, own_width_m: float) -> Floats:
    """List: the tall and near come first, and those on the chart first among equals."""
    return height_m * np.where(on_chart, CHART_PRIORITY, 1) / (gap_m + own_width_m)


@kernel("float64[:], float64[::1], float64")
def governing_walls(factors: Floats, heights_m: Floats, own_height_m: float) -> list[int]:
    """Facing walls: from the ground up, the neighbours with the highest factor at some height of the subject."""
    governing, covered_m = [], 0.0
    while True:
        worst, worst_factor, worst_m = -1, 1.0, math.inf
        for neighbour in range(len(factors)):
            factor, height_m = factors[neighbour], min(heights_m[neighbour], own_height_m)
            if height_m > covered_m and (factor > worst_factor or (factor == worst_factor and height_m > worst_m)):
                worst, worst_factor, worst_m = neighbour, factor, height_m
        if worst < 0:
            break
        governing.append(worst)
        covered_m = worst_m
    return governing


def is_affected(height_m: float, own_top_m: float, its_roof_m: float, wall_factor: float) -> bool:
    """Affected: a low roof whose reference height the subject raises, or a wall that faces it across a passage.

    `own_top_m` is the subject's top above the neighbour's ground.
    """
    comparable = OURS.facade_height_ratio * own_top_m <= height_m <= own_top_m / OURS.facade_height_ratio
    return its_roof_m > height_m or (comparable and wall_factor >= OURS.affecting_wall_factor)


@kernel("float64[::1], float64[::1], float64[::1], float64[:]")
def find_affected(heights_m: Floats, own_tops_m: Floats, its_roofs_m: Floats, factors: Floats) -> Mask:
    """`is_affected` for each neighbour."""
    affected = np.zeros(len(heights_m), np.bool_)
    for one in range(len(heights_m)):
        affected[one] = is_affected(heights_m[one], own_tops_m[one], its_roofs_m[one], factors[one])
    return affected
