"""Reading the one-neighbour chart for every neighbour and every wind."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.frame import unit_vectors
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.interference import CHART_X, CHART_Y, chart_percents

CHART_REACH_B = math.hypot(CHART_X[1], CHART_Y)


class Readings(NamedTuple):
    """The largest chart values, along the wind (first row) and across it."""

    by_direction: Floats
    by_neighbour: Floats
    several: Mask
    """For each direction: whether any one wind has more than one neighbour on the chart."""


def extents_m(hull_m: Floats, axes: Floats) -> Floats:
    """The extent of an outline along each unit vector."""
    along = hull_m @ axes.T
    extent: Floats = along.max(axis=0) - along.min(axis=0)
    return extent


@cache
def _winds(directions: int) -> tuple[Floats, Floats]:
    """Unit vectors upwind and sideways, for several winds in each sector."""
    sector_deg = 360 / directions
    steps = math.ceil(sector_deg / THRESHOLDS.chart_spacing_deg) | 1
    bearings_deg = (np.arange(directions * steps) - steps // 2) / steps * sector_deg
    return unit_vectors(bearings_deg), unit_vectors(bearings_deg + 90)


def read_chart(hull_m: Floats, offsets_m: Floats, directions: int) -> Readings:
    """`offsets_m` are the neighbours' centres from the subject's. The width b is what each wind sees."""
    upwind, sideways = _winds(directions)
    width_m, offsets = extents_m(hull_m, sideways)[:, None], offsets_m.T.astype(np.float32)
    percents = chart_percents(
        (upwind / width_m).astype(np.float32) @ offsets, (sideways / width_m).astype(np.float32) @ offsets
    )
    on_chart = (percents[0] | percents[1]) > 0
    return Readings(
        by_direction=(100.0 + percents.reshape(2, directions, -1).max(axis=2, initial=0)) / 100,
        by_neighbour=(100.0 + percents.max(axis=1)) / 100,
        several=(np.count_nonzero(on_chart, axis=1) > 1).reshape(directions, -1).any(axis=1),
    )
