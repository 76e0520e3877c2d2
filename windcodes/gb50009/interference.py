"""Clause 8.3.2 and figures 6 to 8 of its commentary: one neighbour of similar height, or two."""

import json
import math
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windcodes.ranges import Floats

Response: TypeAlias = Literal["along_wind", "across_wind"]

CLAUSE_LIMIT: dict[Response, float] = {"along_wind": 1.10, "across_wind": 1.20}
CHART_X = (-3.0, 13.5)
CHART_Y = 6.0
HIGHEST_PAIR_PERCENT = 30
"""Of figure 8."""
# Finer than the 0.1 b to which the contours were traced.
_STEP = 0.025
_DATA = Path(__file__).parent / "data"


class Percents(NamedTuple):
    """A reading of figures 6 and 7."""

    along_wind: int
    across_wind: int


def _drawn(contours: Mapping[str, list[list[list[float]]]], least_y: float) -> NDArray[np.uint8]:
    """Outlines by factor as a grid of per cent over 1, with rows from `least_y`."""
    x = np.arange(CHART_X[0] + _STEP / 2, CHART_X[1], _STEP)
    y = np.arange(least_y + _STEP / 2, CHART_Y, _STEP)
    chart = np.zeros((len(y), len(x)), np.uint8)
    for factor, outlines in sorted(contours.items()):
        for outline in outlines:
            inside = np.zeros(chart.shape, bool)
            for (x1, y1), (x2, y2) in zip(outline, outline[1:] + outline[:1], strict=True):
                rows = (y1 > y) != (y2 > y)
                inside[rows] ^= x < x1 + (y[rows, None] - y1) * (x2 - x1) / (y2 - y1 or 1)
            chart[inside] = round(100 * (float(factor) - 1))
    return chart


@cache
def charts() -> NDArray[np.uint8]:
    """Figures 6 and 7 as one grid, for `chart_percents`."""
    contours = json.loads((_DATA / "interference_contours.json").read_bytes())
    return np.stack([_drawn(contours[response], 0) for response in CLAUSE_LIMIT], axis=-1)


@cache
def pair_chart() -> tuple[NDArray[np.uint8], Floats]:
    """Figure 8: the zones of neighbours A and B for `zone_percents`, and the limit lines for `crosses_a_limit`."""
    figure = json.loads((_DATA / "interference_two_neighbours.json").read_bytes())
    lines = [line for limit in figure["limit_lines"].values() for line in limit]
    limits = np.array([(*start, *end) for line in lines for start, end in pairwise(line)])
    return np.stack([_drawn(figure["zones"][name], -CHART_Y) for name in "AB"], axis=-1), limits


def chart_percents(chart: NDArray[np.uint8], upwind_b: float, sideways_b: float) -> Percents:
    """By how many per cent a neighbour raises the load. `chart` is `charts()`, which compiled code cannot fetch.

    This is the highest contour around its position, and 0 in shelter and off the chart. Distances are from centre
    to centre in windward widths b of the building being designed. The chart spans -3 b to 13.5 b upwind and 6 b to
    either side. It can exceed `CLAUSE_LIMIT`.
    """
    if math.isnan(upwind_b + sideways_b):
        raise ValueError("The position of a neighbour is not a number.")
    row, col = abs(sideways_b) * (1 / _STEP), (upwind_b - CHART_X[0]) * (1 / _STEP)
    along = across = 0
    if row < chart.shape[0] and 0 <= col < chart.shape[1]:
        along, across = chart[int(row), int(col), 0], chart[int(row), int(col), 1]
    return Percents(along, across)


def zone_percents(zones: NDArray[np.uint8], upwind_b: float, sideways_b: float) -> tuple[int, int]:
    """Figure 8: the per cent on the along-wind load of A's zone at a position, and of B's. 0 is outside them.

    Distances are as in `chart_percents`, but `sideways_b` is signed, with A's zones on its positive side.
    """
    row, col = (sideways_b + CHART_Y) * (1 / _STEP), (upwind_b - CHART_X[0]) * (1 / _STEP)
    first = second = 0
    if 0 <= row < zones.shape[0] and 0 <= col < zones.shape[1]:
        first, second = zones[int(row), int(col), 0], zones[int(row), int(col), 1]
    return first, second


def _side(x1: float, y1: float, x2: float, y2: float, x: float, y: float) -> float:
    return (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)


def crosses_a_limit(limits: Floats, x_a: float, y_a: float, x_b: float, y_b: float) -> bool:
    """Figure 8 does not hold if the line from A to B crosses l1 or l2. Positions are as in `zone_percents`."""
    for line in range(len(limits)):
        x1, y1, x2, y2 = limits[line, 0], limits[line, 1], limits[line, 2], limits[line, 3]
        parts_the_pair = _side(x1, y1, x2, y2, x_a, y_a) * _side(x1, y1, x2, y2, x_b, y_b) < 0
        if parts_the_pair and _side(x_a, y_a, x_b, y_b, x1, y1) * _side(x_a, y_a, x_b, y_b, x2, y2) < 0:
            return True
    return False
