"""Clause 8.3.2 and figures 6 and 7 of its commentary: one neighbour of similar height."""

import json
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windcodes.ranges import within

Response: TypeAlias = Literal["along_wind", "across_wind"]

CLAUSE_LIMIT: dict[Response, float] = {"along_wind": 1.10, "across_wind": 1.20}
CHART_X = (-3.0, 13.5)
CHART_Y = 6.0
# Finer than the 0.1 b to which the contours were traced.
_STEP = 0.025


def _chart(response: Response) -> NDArray[np.uint8]:
    contours = json.loads((Path(__file__).parent / "data" / "interference_contours.json").read_bytes())
    x = np.arange(CHART_X[0] + _STEP / 2, CHART_X[1], _STEP)
    y = np.arange(_STEP / 2, CHART_Y, _STEP)
    chart = np.zeros((len(y), len(x)), np.uint8)
    for factor, outlines in sorted(contours[response].items()):
        for outline in outlines:
            inside = np.zeros(chart.shape, bool)
            for (x1, y1), (x2, y2) in zip(outline, outline[1:] + outline[:1], strict=True):
                rows = (y1 > y) != (y2 > y)
                inside[rows] ^= x < x1 + (y[rows, None] - y1) * (x2 - x1) / (y2 - y1 or 1)
            chart[inside] = round(100 * (float(factor) - 1))
    # The border answers for every position off the chart.
    return np.pad(chart, 1)


@cache
def _charts() -> NDArray[np.uint8]:
    return np.stack([_chart(response) for response in CLAUSE_LIMIT], axis=-1)


def chart_percents(upwind_b: NDArray[np.floating], sideways_b: NDArray[np.floating]) -> NDArray[np.uint8]:
    """By how many per cent a neighbour raises the load: along the wind, then across it (first axis).

    This is the highest contour around its position, and 0 in shelter and off the chart. Distances are from centre
    to centre in windward widths b of the building being designed. The chart spans -3 b to 13.5 b upwind and 6 b to
    either side. It can exceed `CLAUSE_LIMIT`.
    """
    within("position", upwind_b.sum() + sideways_b.sum(), -np.inf)
    charts = _charts()
    height, width, _ = charts.shape
    cols = np.clip(upwind_b * (1 / _STEP) + (1 - CHART_X[0] / _STEP), 0, width - 1).astype(np.int32)
    index = np.minimum(np.abs(sideways_b) * (1 / _STEP) + 1, height - 1).astype(np.int32) * width + cols
    pairs = charts.reshape(-1, 2).view(np.uint16).take(index.astype(np.intp))
    return np.ascontiguousarray(np.moveaxis(pairs[..., None].view(np.uint8), -1, 0))
