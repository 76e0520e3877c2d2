"""The picture of an area's map."""

import math
import textwrap
from collections.abc import Mapping, Sequence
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
PRINTED = ("made_up_data", "area_builtin_roughness")
"""Without these and the high warnings, the picture would mislead."""
MOST_LISTED_PRESSURES = 12
CUT_MARGIN_DEG = 0.001
BLANK = "#e3e6ea"
WIDTH_IN = 11.0
SHAPES = (0.35, 1.3)
"""The least and the greatest height of a panel, over its width."""
NOTE_CHARACTERS = {False: 185, True: 92}
"""To a line, in English and in Chinese."""
NOTE_LINE_IN = 0.14


def category_keys(words: Words) -> list[tuple[str, str]]:
    """The colour and the name of each roughness category."""
    return [(CATEGORY_COLOURS[one], f"{one} {words(f'category_{one}')}") for one in CATEGORIES]


def ramp_keys(span: tuple[float, float]) -> list[tuple[float, str]]:
    """The value at each colour of `RAMP`, and its label. Where all cells are alike there is only one."""
    values = sorted(set(np.linspace(*span, len(RAMP)).round(5).tolist()))
    decimals = 2 if len({f"{value:.2f}" for value in values}) == len(values) else 4
    return [(value, f"{value:.{decimals}f}") for value in values]


def _draw_band(axes: Axes, name: str, values: Floats, span: tuple[float, float], bounds: Bounds, words: Words) -> None:
    ramp: Colormap = LinearSegmentedColormap.from_list("", RAMP)
    distinct = np.unique(values[np.isfinite(values)])
    if name == "roughness":
        colours, names = zip(*category_keys(words), strict=True)
        ramp, scale = ListedColormap(colours), Normalize(0.5, len(colours) + 0.5)
        keys: Sequence[tuple[float, str]] = list(enumerate(names, 1))
    elif span[0] == span[1] or (name == "w0_kpa" and 0 < len(distinct) <= MOST_LISTED_PRESSURES):
        # A reader wants to know which of a few pressures a place has.
        listed = distinct if len(distinct) else span[:1]
        values = np.where(np.isfinite(values), np.searchsorted(listed, values), np.nan)
        ramp, scale = ListedColormap(ramp(np.linspace(0, 1, len(listed)))), Normalize(-0.5, len(listed) - 0.5)
        keys = [(index, f"{value:.2f}") for index, value in enumerate(listed)]
    else:
        keys, scale = ramp_keys(span), Normalize(*span)
    west, south, east, north = bounds
    image = axes.imshow(values, ramp, scale, extent=(west, east, south, north), interpolation="nearest")
    ticks, labels = zip(*keys, strict=True)
    axes.figure.colorbar(image, axes.inset_axes((1.02, 0, 0.03, 1))).set_ticks(ticks, labels=labels)


def _shores(view: Bounds) -> list[Floats]:
    """Of the sea and the large lakes. Where the view or the coast's own box cuts the land there is none."""
    shown, known = shapely.box(*view), shapely.box(*land.COAST_BOUNDS).buffer(-CUT_MARGIN_DEG)
    _, coast, lakes = land.outlines(shown.buffer(CUT_MARGIN_DEG).bounds)
    lines = np.concatenate([shapely.intersection(shapely.boundary(coast), known), shapely.boundary(lakes)])
    return list(map(shapely.get_coordinates, shapely.get_parts(shapely.intersection(lines, shown))))


def _notes(result: AreaMap, words: Words) -> list[str]:
    """The lines of the warnings."""
    shown = (words.of(one) for one in result.warnings if one.severity == "high" or one.code in PRINTED)
    width = NOTE_CHARACTERS[words.chinese]
    return [line for text in shown for line in textwrap.wrap(text, width, initial_indent="! ", subsequent_indent="  ")]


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
    west, south, east, north = view = _view(bounds, stretch)
    shores, notes = _shores(view), _notes(result, words)
    shape = stretch * (north - south) / (east - west)
    with drawing(WIDTH_IN, 0.76 * WIDTH_IN * shape + 1.2 + NOTE_LINE_IN * len(notes)) as figure:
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
        figure.suptitle("\n".join([title, *notes]), fontsize="medium", x=0.02, ha="left")
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
        return png(figure)
