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


def facing_wall_factors(gap_over_width: ArrayLike) -> Floats:
    """Table 4.3.10: the factors on suction in zones Sa, Sb and Sc (last axis) for a gap S/B >= 0."""
    return _FACING_WALL[np.searchsorted(_FACING_WALL[:, 0], within("gap_over_width", gap_over_width, 0)), 1:]


def tower_reach_m(tower_height_m: ArrayLike, tower_width_m: ArrayLike) -> Floats:
    """Commentary to 4.5.3: R in metres, from the tower's height and its longer side, both >= 0."""
    return np.minimum(within("tower_height_m", tower_height_m, 0), 2 * within("tower_width_m", tower_width_m, 0))


def raised_reference_height_m(
    low_height_m: ArrayLike, tower_height_m: ArrayLike, tower_width_m: ArrayLike, gap_m: ArrayLike
) -> Floats:
    """Commentary to 4.5.3: the reference height of a low roof beside a tower. All in metres, >= 0.

    It is R within R of a tower at least twice as tall, and falls linearly to the roof's own height at 2 R.
    """
    own_m, reach_m = within("low_height_m", low_height_m, 0), tower_reach_m(tower_height_m, tower_width_m)
    nearness = np.clip(2 - within("gap_m", gap_m, 0) / np.maximum(reach_m, 1e-9), 0, 1)
    is_tower = np.asarray(tower_height_m) >= TOWER_HEIGHT_RATIO * own_m
    return np.where(is_tower, own_m + nearness * np.maximum(reach_m - own_m, 0), own_m)
