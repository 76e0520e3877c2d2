"""The steps of docs/interference.md, for one neighbour at a time. Lengths are in metres."""

import math

from geodata.arrays import Floats, Ints
from pipelines.core.interference.chart import CHART_REACH_B, extent_m
from pipelines.thresholds import OURS
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import FACING_WALL_REACH_B, TOWER_HEIGHT_RATIO

# A neighbour on the chart ranks as one this many times nearer.
CHART_PRIORITY = 3.0
_TINY_M = 1e-9


def ground_rise_m(own_ground_m: float, ground_m: float, error_m: float) -> float:
    """Levels: how far a neighbour's ground is above the site's, less the DEM's error. NaN if that is not known.

    What a surface model has left of the buildings themselves must not tilt a flat city.
    """
    rise_m = ground_m - own_ground_m
    return rise_m if math.isnan(rise_m) else rise_m - min(max(rise_m, -error_m), error_m)


def seen_top_m(height_m: float, rise_m: float) -> float:
    """Levels: the top of a building that stands `rise_m` above another's ground, from that ground and never under 0.

    A hut on a hill is no tower, so the ground adds no more than the building's own height.
    """
    return height_m if math.isnan(rise_m) else max(height_m + min(rise_m, height_m), 0.0)


def height_if_tall_m(width_m: float) -> float:
    """For a building of unknown height: as tall as its plan could carry, short of a landmark."""
    return min(OURS.largest_slenderness * width_m, OURS.tallest_unknown_m)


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


def importance(height_m: float, gap_m: float, own_width_m: float, priority: float) -> float:
    """List: the tall and near come first. The `priority` of one on the chart is `CHART_PRIORITY`, and otherwise 1."""
    return height_m * priority / (gap_m + own_width_m)


def enlist(values: Floats, one: int, listed: Ints, count: int) -> int:
    """List: put `one` among the first `count`, which are in falling order of value, if there is room. Counts them.

    Of equals, the one that came first stays first.
    """
    place = count
    while place > 0 and values[listed[place - 1]] < values[one]:
        if place < len(listed):
            listed[place] = listed[place - 1]
        place -= 1
    if place < len(listed):
        listed[place] = one
    return min(count + 1, len(listed))


def governing_walls(factors: Floats, heights_m: Floats, own_height_m: float, governing: Ints) -> int:
    """Facing walls: note and count, from the ground up, those with the highest factor at some height of the subject."""
    count, covered_m = 0, 0.0
    while True:
        worst, worst_factor, worst_m = -1, 1.0, math.inf
        for neighbour in range(len(factors)):
            factor, height_m = factors[neighbour], min(heights_m[neighbour], own_height_m)
            if height_m > covered_m and (factor > worst_factor or (factor == worst_factor and height_m > worst_m)):
                worst, worst_factor, worst_m = neighbour, factor, height_m
        if worst < 0:
            return count
        governing[count], count, covered_m = worst, count + 1, worst_m


def is_affected(height_m: float, own_top_m: float, its_roof_m: float, wall_factor: float) -> bool:
    """Affected: a low roof whose reference height the subject raises, or a wall that faces it across a passage.

    `own_top_m` is the subject's top above the neighbour's ground.
    """
    comparable = OURS.facade_height_ratio * own_top_m <= height_m <= own_top_m / OURS.facade_height_ratio
    return its_roof_m > height_m or (comparable and wall_factor >= OURS.affecting_wall_factor)
