"""Gaps and valleys, from how steeply the ground rises around a site."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.profiles import DISTANCES_M, Profiles
from windcodes.gb50009.topography import GAP_ETA


class Walls(NamedTuple):
    """For the wind along each ray."""

    gap_slope: Floats
    """The slope of the lower side wall where the ray runs through a gap, else 0."""
    valley_slope: Floats
    """The slope of the lower wall where walls stand both upwind and downwind, else 0."""
    closed: bool
    """Whether high ground stands in every direction."""


def find_walls(profiles: Profiles) -> Walls:
    """Judge each ray by the steepest sight line to high ground within reach."""
    reach = slice(1, np.searchsorted(DISTANCES_M, THRESHOLDS.wall_reach_m, side="right"))
    rise_m = profiles.rays_m[:, reach] - profiles.rays_m[:, :1]
    slope = np.where(rise_m >= THRESHOLDS.wall_height_m, rise_m / DISTANCES_M[reach], 0).max(axis=1)
    behind, right, left = (profiles.turned(slope, degrees) for degrees in (180, 90, 270))
    sides, ends = np.minimum(left, right), np.minimum(slope, behind)
    is_open: Mask = np.maximum(slope, behind) < THRESHOLDS.open_slope
    return Walls(
        gap_slope=np.where(is_open & (sides >= THRESHOLDS.wall_slope), sides, 0),
        valley_slope=np.where(ends >= THRESHOLDS.wall_slope, ends, 0),
        closed=bool(slope.min() >= THRESHOLDS.open_slope),
    )


def gap_eta(wall_slope: float) -> float:
    """Our place in the standard's range for a gap: higher as the walls are steeper."""
    return float(np.interp(wall_slope, (THRESHOLDS.wall_slope, THRESHOLDS.steep_wall_slope), GAP_ETA))
