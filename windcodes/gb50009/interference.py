"""Clause 8.3.2 and figures 6 and 7 of its commentary: one neighbour of similar height."""

import json
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, within

Response: TypeAlias = Literal["along_wind", "across_wind"]

CLAUSE_LIMIT: dict[Response, float] = {"along_wind": 1.10, "across_wind": 1.20}
CHART_X = (-3.0, 13.5)
CHART_Y = 6.0
# Finer than the 0.1 b to which the contours were traced.
_STEP = 0.025


@cache
def _chart(response: Response) -> Floats:
    contours = json.loads((Path(__file__).parent / "data" / "interference_contours.json").read_bytes())
    x = np.arange(CHART_X[0] + _STEP / 2, CHART_X[1], _STEP)
    y = np.arange(_STEP / 2, CHART_Y, _STEP)
    chart = np.ones((len(y), len(x)))
    for factor, outlines in sorted(contours[response].items()):
        for outline in outlines:
            inside = np.zeros(chart.shape, bool)
            for (x1, y1), (x2, y2) in zip(outline, outline[1:] + outline[:1], strict=True):
                rows = (y1 > y) != (y2 > y)
                inside[rows] ^= x < x1 + (y[rows, None] - y1) * (x2 - x1) / (y2 - y1 or 1)
            chart[inside] = float(factor)
    # The border of ones answers for every position off the chart.
    return np.pad(chart, 1, constant_values=1)


def chart_factor(response: Response, upwind_b: ArrayLike, sideways_b: ArrayLike) -> Floats:
    """The highest contour around a neighbour's position, never under 1.0, and 1.0 off the chart.

    Distances are from centre to centre in windward widths b of the building being designed. The chart spans
    -3 b to 13.5 b upwind and 6 b to either side. It can exceed `CLAUSE_LIMIT`.
    """
    chart = _chart(response)
    cols = (within("upwind_b", upwind_b, -np.inf) - CHART_X[0]) / _STEP + 1
    rows = np.abs(within("sideways_b", sideways_b, -np.inf)) / _STEP + 1
    last_row, last_col = np.subtract(chart.shape, 1)
    return np.asarray(chart[np.minimum(rows, last_row).astype(int), np.clip(cols, 0, last_col).astype(int)])
