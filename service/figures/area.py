"""The picture of an area's map."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, Normalize
from matplotlib.patches import Patch

from geodata.arrays import Bounds, Floats
from geodata.builtin import land
from pipelines.area.run import AreaMap
from service.figures.canvas import drawing, png
from service.figures.site import CATEGORY_COLOURS
from service.language import Words
from windcodes.gb50009.exposure import CATEGORIES

RAMP = ("#fbf4c2", "#f7c05b", "#ec7a3c", "#b92f4b", "#4d1259")
"""Darker is worse, also in a grey print."""
LARGEST_PIXELS = 1000
PANELS = ("peak_pressure_kpa", "eta_top", "roughness", "w0_kpa")
PRINTED = ("made_up_data", "area_no_peak", "area_builtin_roughness")
"""The warnings without which the picture would mislead."""
BLANK = "#e3e6ea"
WIDTH_IN = 11.0
SHAPES = (0.35, 1.3)
"""The least and the greatest height of a panel, over its width."""
NOTE_CHARACTERS = {False: 190, True: 95}
"""To a line, in English and in Chinese."""


def category_keys(words: Words) -> list[tuple[str, str]]:
    """The colour and the name of each roughness category."""
    return [(CATEGORY_COLOURS[one], f"{one} {words(f'category_{one}')}") for one in CATEGORIES]


def ramp_values(span: tuple[float, float]) -> list[float]:
    """The value at each colour of `RAMP`. Where all cells are alike there is only one."""
    return sorted(set(np.linspace(*span, len(RAMP)).round(5).tolist()))


def _draw_band(axes: Axes, name: str, values: Floats, span: tuple[float, float], bounds: Bounds, words: Words) -> None:
    if name == "roughness":
        colours, labels = zip(*category_keys(words), strict=True)
        ticks: list[float] = list(range(1, len(colours) + 1))
        ramp: Colormap = ListedColormap(colours)
        scale = Normalize(0.5, len(colours) + 0.5)
    else:
        ticks = ramp_values(span)
        ramp = LinearSegmentedColormap.from_list("", RAMP) if len(ticks) > 1 else ListedColormap(RAMP[:1])
        scale = Normalize(span[0] - 0.001, span[1] + 0.001)
        labels = tuple(f"{tick:.2f}" for tick in ticks)
    west, south, east, north = bounds
    image = axes.imshow(values, ramp, scale, extent=(west, east, south, north), interpolation="nearest")
    axes.figure.colorbar(image, axes.inset_axes((1.02, 0, 0.03, 1))).set_ticks(ticks, labels=labels)


def _view(bounds: Bounds, stretch: float) -> Bounds:
    """The bounds, widened if they are too thin for a legend beside them."""
    west, south, east, north = bounds
    across = max((north - south) * stretch / SHAPES[1] - (east - west), 0) / 2
    down = max((east - west) * SHAPES[0] / stretch - (north - south), 0) / 2
    return west - across, south - down, east + across, north + down


def area_png(
    bands: Mapping[str, Floats],
    ranges: Mapping[str, tuple[float, float]],
    bounds: Bounds,
    result: AreaMap,
    words: Words,
) -> bytes:
    """Four bands under the coast, with the worst cell and what the map lacks. A band with no range is empty."""
    stretch = 1 / math.cos(math.radians((bounds[1] + bounds[3]) / 2))
    west, south, east, north = _view(bounds, stretch)
    _, coast, lakes = land.outlines((2 * west - east, 2 * south - north, 2 * east - west, 2 * north - south))
    shores = list(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(np.concatenate([coast, lakes])))))
    shape = stretch * (north - south) / (east - west)
    with drawing(WIDTH_IN, 0.76 * WIDTH_IN * shape + 1.6) as figure:
        for name, axes in zip(PANELS, figure.subplots(2, 2, sharex=True, sharey=True).flat, strict=True):
            if name in ranges:
                _draw_band(axes, name, bands[name], ranges[name], bounds, words)
            axes.add_collection(LineCollection(shores, colors="#1d2b3a", linewidths=0.4))
            axes.set(
                title=words(f"band_{name}"), xlim=(west, east), ylim=(south, north), aspect=stretch, facecolor=BLANK
            )
            axes.locator_params(nbins=5)
        keys: list[Artist] = [Patch(fc=BLANK, ec="grey", label=words("area_blank"))]
        if worst := result.worst:
            ring: dict[str, Any] = {"marker": "o", "ms": 9, "mfc": "none", "mec": "#0a7cff", "mew": 1.6, "ls": ""}
            keys += figure.axes[0].plot(worst.lon, worst.lat, label=words("area_worst", **worst.model_dump()), **ring)
        title = words("area_title", **result.request.model_dump())
        notes = (
            textwrap.fill(words.of(one), NOTE_CHARACTERS[words.chinese])
            for one in result.warnings
            if one.code in PRINTED
        )
        figure.suptitle("\n".join([title, *notes]), fontsize="medium")
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
        return png(figure)
