"""Reading the one-neighbour chart for every neighbour and every wind."""

import math
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.frame import unit_vectors
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.interference import CHART_X, CHART_Y, chart_factor

CHART_REACH_B = math.hypot(CHART_X[1], CHART_Y)


class Readings(NamedTuple):
    """Chart values by direction, angle within its sector, and neighbour."""

    along_wind: Floats
    across_wind: Floats


def extents_m(hull_m: Floats, axes: Floats) -> Floats:
    """The extent of an outline along each unit vector."""
    along = axes @ hull_m.T
    extent: Floats = along.max(axis=-1) - along.min(axis=-1)
    return extent


def read_chart(hull_m: Floats, offsets_m: Floats, directions: int) -> Readings:
    """`offsets_m` are the neighbours' centres from the subject's. The width b is what each wind sees."""
    sector_deg = 360 / directions
    steps = math.ceil(sector_deg / THRESHOLDS.chart_spacing_deg) | 1
    bearings_deg = (np.arange(directions)[:, None] + (np.arange(steps) - steps // 2) / steps) * sector_deg
    upwind, sideways = unit_vectors(bearings_deg), unit_vectors(bearings_deg + 90)
    width_m = extents_m(hull_m, sideways)[..., None]
    x, y = upwind @ offsets_m.T / width_m, sideways @ offsets_m.T / width_m
    return Readings(chart_factor("along_wind", x, y), chart_factor("across_wind", x, y))
