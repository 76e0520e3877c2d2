"""The steps of docs/topography.md that find gaps and valleys, from how steeply the ground rises around a site."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from pipelines.thresholds import OURS
from windcodes.gb50009.topography import GAP_ETA


class Walls(NamedTuple):
    """For the winds of one direction."""

    gap_slope: float
    """The slope of the lower side wall where any of them runs through a gap, else 0."""
    valley_slope: float
    """The slope of the lower wall where all of them have walls both upwind and downwind, else 0."""
    enclosed: bool
    """Whether high ground stands upwind of all of them."""


def wall_slope(distances_m: Floats, ray_m: Floats) -> float:
    """Wall: the steepest sight line from a ray's first sample to high ground within reach, or 0."""
    steepest = 0.0
    for sample in range(1, len(ray_m)):
        if distances_m[sample] > OURS.wall_reach_m:
            break
        rise_m = ray_m[sample] - ray_m[0]
        if rise_m >= OURS.wall_height_m:
            steepest = max(steepest, rise_m / distances_m[sample])
    return steepest


def gap_slope(upwind: float, downwind: float, left: float, right: float) -> float:
    """Gap: from the four wall slopes, that of the lower side if both are walls and the wind's way is open, else 0."""
    sides = min(left, right)
    return sides if sides >= OURS.wall_slope and max(upwind, downwind) < OURS.open_slope else 0.0


def valley_slope(upwind: float, downwind: float) -> float:
    """Valley: the lower of two wall slopes if both are walls, else 0."""
    ends = min(upwind, downwind)
    return ends if ends >= OURS.wall_slope else 0.0


def walls_of(slopes: Floats, first: int, end: int) -> Walls:
    """From the wall slopes of rays at equal angles all round, for the direction of those from `first` to `end`."""
    count, gap, valley, enclosed = len(slopes), 0.0, np.inf, True
    for ray in range(first, end):
        upwind, downwind = slopes[ray], slopes[(ray + count // 2) % count]
        left, right = slopes[(ray + 3 * count // 4) % count], slopes[(ray + count // 4) % count]
        gap = max(gap, gap_slope(upwind, downwind, left, right))
        valley = min(valley, valley_slope(upwind, downwind))
        enclosed = enclosed and upwind >= OURS.open_slope
    return Walls(gap, valley, enclosed)


def gap_eta(wall_slopes: Floats) -> Floats:
    """Our place in the standard's range for a gap: higher as the walls are steeper."""
    return np.asarray(np.interp(wall_slopes, (OURS.wall_slope, OURS.steep_wall_slope), GAP_ETA))
