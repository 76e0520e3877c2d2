"""A layer as it was stored, under the built-in coast, so that a shift or a wrong legend shows."""

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.ground.nearby import buildings_in
from geodata.ingest.legends import COVER_NAMES
from geodata.store import grid
from geodata.store.cover import Cover
from geodata.store.grid import Window
from geodata.store.layers import ELEVATION_BAND, Layer
from service.figures.canvas import drawing, png
from service.language import Words

LARGEST_PIXELS = 1500
COLOURS = ("#ffffff", "#dfe3b6", "#6fa862", "#b0584c", "#8fc1e3", "#e6cc8a", "#8fc1e3", "#e6cc8a")
"""By `Cover`."""


def _thinned(layer: Layer, band: str) -> tuple[Floats, Window]:
    """Read a tile at a time, so that a province costs no more memory than a town."""
    stored = Window.covering(layer.info.bounds, layer.info.level)
    halvings = math.ceil(math.log2(min(max(stored.shape) / LARGEST_PIXELS, grid.TILE_CELLS)))
    window = stored.at_level(stored.level + max(halvings, 0))
    cells = np.full(window.shape, np.nan, np.float32)
    for key in layer.tiles.keys(stored.level):
        tile = Window.of_tile(key, stored.level)
        part = tile.at_level(window.level).clipped(window)
        if all(part.shape) and (arrays := layer.tiles.get(tile.level, key)):
            cells[part.within(window)] = grid.resample(arrays[band], tile, part)
    return cells, window


def _draw_cells(axes: Axes, layer: Layer, words: Words) -> None:
    band = {"dem": ELEVATION_BAND, "heights": "height_m"}.get(layer.info.kind, "cover")
    cells, window = _thinned(layer, band)
    west, south, east, north = window.bounds
    if band == "cover":
        scale = Normalize(-0.5, len(Cover) - 0.5)
        axes.imshow(cells, ListedColormap(COLOURS), scale, extent=(west, east, south, north), interpolation="nearest")
        keys = [Patch(fc=COLOURS[cover], ec="grey", label=names[words.chinese]) for cover, names in COVER_NAMES.items()]
        axes.figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    else:
        axes.figure.colorbar(axes.imshow(cells, "viridis", extent=(west, east, south, north)), label="m", shrink=0.6)


def _draw_buildings(axes: Axes, layer: Layer) -> None:
    found = buildings_in([layer], layer.info.bounds)
    parts, owners = shapely.get_parts(found.plan, return_index=True)
    corners, of_part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    plans = PolyCollection(np.split(corners, np.flatnonzero(np.diff(of_part)) + 1), edgecolors="face", linewidths=0.2)
    plans.set(array=found.height_m[owners], cmap="plasma_r", clim=(0, 100))
    plans.set_cmap(plans.get_cmap().with_extremes(bad="#bbbbbb"))
    axes.figure.colorbar(axes.add_collection(plans), ax=axes, label="m", shrink=0.6, extend="max")


def preview_png(layer: Layer, words: Words) -> bytes:
    """White is no data, and grey buildings have no height."""
    west, south, east, north = layer.info.bounds
    margin = 0.04 * max(east - west, north - south)
    with drawing(7.5, 6.5) as figure:
        axes = figure.add_subplot(title=layer.info.name, xlabel="°E", ylabel="°N")
        if layer.info.kind == "buildings":
            _draw_buildings(axes, layer)
        else:
            _draw_cells(axes, layer, words)
        _, coast, lakes = land.outlines((west - 2 * margin, south - 2 * margin, east + 2 * margin, north + 2 * margin))
        shores = shapely.get_rings(shapely.get_parts(np.concatenate([coast, lakes])))
        axes.add_collection(
            LineCollection(list(map(shapely.get_coordinates, shores)), colors="#00a2ff", linewidths=0.6)
        )
        axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
        axes.set_aspect(1 / math.cos(math.radians((south + north) / 2)))
        return png(figure)
