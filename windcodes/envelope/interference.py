"""What a neighbour does to the envelope."""

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, within

WIND_TUNNEL_HEIGHT_M = 200.0
"""Clause 4.1.4, and JGJ 3-2010 4.2.7: a test is advised for taller buildings."""
TOWER_HEIGHT_RATIO = 2.0

# Table 4.3.10: the largest S/B of each column, then zones Sa, Sb, Sc. Note 2 gives the last row.
_FACING_WALL = np.array(
    [
        (0.3, 1.5, 1.3, 1.1),
        (0.5, 1.4, 1.3, 1.1),
        (1.0, 1.3, 1.3, 1.1),
        (2.0, 1.2, 1.2, 1.1),
        (5.0, 1.1, 1.1, 1.1),
        (8.0, 1.05, 1.05, 1.05),
        (np.inf, 1.0, 1.0, 1.0),
    ]
)
FACING_WALL_REACH_B = float(_FACING_WALL[-2, 0])


def wall_factors(gap_over_width: float) -> tuple[float, float, float]:
    """Table 4.3.10 for a single value that is known to lie in the range of `facing_wall_factors`."""
    column = 0
    while gap_over_width > _FACING_WALL[column, 0]:
        column += 1
    return _FACING_WALL[column, 1], _FACING_WALL[column, 2], _FACING_WALL[column, 3]


def facing_wall_factors(gap_over_width: ArrayLike) -> Floats:
    """Table 4.3.10: the factors on suction in zones Sa, Sb and Sc (last axis) for a gap S/B >= 0."""
    return np.stack(np.vectorize(wall_factors, [float] * 3)(within("gap_over_width", gap_over_width, 0)), axis=-1)


def tower_reach_m(tower_height_m: float, tower_width_m: float) -> float:
    """Commentary to 4.5.3: R in metres, from the tower's height and its longer side, both >= 0."""
    return min(tower_height_m, 2 * tower_width_m)


def reference_height_m(low_height_m: float, tower_height_m: float, tower_width_m: float, gap_m: float) -> float:
    """Commentary to 4.5.3 for single values that are known to lie in the ranges of `raised_reference_height_m`."""
    reach_m = tower_reach_m(tower_height_m, tower_width_m)
    if tower_height_m < TOWER_HEIGHT_RATIO * low_height_m or reach_m <= low_height_m:
        return low_height_m
    return low_height_m + min(max(2 - gap_m / reach_m, 0.0), 1.0) * (reach_m - low_height_m)


def raised_reference_height_m(
    low_height_m: ArrayLike, tower_height_m: ArrayLike, tower_width_m: ArrayLike, gap_m: ArrayLike
) -> Floats:
    """Commentary to 4.5.3: the reference height of a low roof beside a tower. All in metres, >= 0.

    It is R within R of a tower at least twice as tall, and falls linearly to the roof's own height at 2 R.
    """
    tower = within("tower_height_m", tower_height_m, 0), within("tower_width_m", tower_width_m, 0)
    raised_m = np.vectorize(reference_height_m, [float])
    return np.asarray(raised_m(within("low_height_m", low_height_m, 0), *tower, within("gap_m", gap_m, 0)))
