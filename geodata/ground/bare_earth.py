"""The ground under a surface model: plains lose their buildings and trees, and hills get their crests back."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.ground.surface import in_urban_core, read_surface
from geodata.store import cover, grid
from geodata.store.catalog import Catalog
from geodata.store.cover import Cover
from geodata.store.grid import TileKey, Window
from geodata.store.influence import NEAR_KNOWN_HEIGHT
from geodata.store.layers import ELEVATION_BAND, Layer

COARSEST_LEVEL = 2
"""Coarser levels serve only ground that is kilometres away, where no building matters."""
BLOCK_CELLS = 128
SPREAD_M = 60.0
"""Layers disagree by about this much on where buildings stand."""
PLAIN_SMOOTHING_M = 20.0
RISE_WINDOW_M, KNOLL_WINDOW_M, HILLSIDE_WINDOW_M = 200.0, 300.0, 600.0
HILL_FADE = (0.8, 1.2)
"""Between these shares of the relief that makes a hill, a plain turns into one."""
HILL_SPREAD_M = 40.0
MARGIN_M = cover.NARROW_BUMP_M + cover.BUMP_WIDTH_M + HILLSIDE_WINDOW_M / 2 + 4 * HILL_SPREAD_M


class _Standing(NamedTuple):
    """What the other layers say stands on each cell."""

    buildings_m: Floats
    """Their height, from the best layer that gives one."""
    allowance_m: Floats
    """The most of a rise that buildings or trees can account for."""
    in_town: Floats
    """From 0 to 1, where only the built-in towns say that it is built up."""


class _Filters(NamedTuple):
    """With sizes in metres, on cells that are not square."""

    cells_per_m: Floats

    def _size(self, width_m: float) -> list[int]:
        return [2 * round(width_m * per_m / 2 - 0.01) + 1 for per_m in self.cells_per_m.tolist()]

    def highest(self, cells: Floats, width_m: float) -> Floats:
        from scipy import ndimage

        return np.asarray(ndimage.maximum_filter(cells, self._size(width_m)))

    def lowest(self, cells: Floats, width_m: float) -> Floats:
        return -self.highest(-cells, width_m)

    def opened(self, cells: Floats, width_m: float) -> Floats:
        """Slopes and wide hills stay, and whatever is narrower is cut off."""
        return self.highest(self.lowest(cells, width_m), width_m)

    def relief(self, cells: Floats, width_m: float) -> Floats:
        return self.highest(cells, width_m) - self.lowest(cells, width_m)

    def blurred(self, cells: Floats, deviation_m: float) -> Floats:
        from scipy import ndimage

        return np.asarray(ndimage.gaussian_filter(cells, (deviation_m * self.cells_per_m).tolist(), output=np.float32))


def _standing(catalog: Catalog, window: Window, filters: _Filters) -> _Standing:
    surface = read_surface(catalog, window)
    # The built-in lakes are coarse, and may lie over a city.
    in_town = in_urban_core(window) & ~surface.from_catalog
    built = (surface.cover == Cover.BUILT) | in_town
    footprints_m, marks = np.zeros(window.shape), np.zeros(window.shape, np.uint8)
    for layer in catalog.layers(window.bounds, "buildings"):
        footprints_m = np.maximum(footprints_m, layer.read("height_dm", window, np.uint16(0)) / 10)
        marks |= layer.read("marks", window, np.uint8(0))
    unmapped_m = np.where(np.isnan(surface.height_m), built * cover.BUILT_BUMP_M, surface.height_m)
    buildings_m = np.where(marks & NEAR_KNOWN_HEIGHT, footprints_m, np.maximum(footprints_m, unmapped_m))
    known_built = (built & surface.from_catalog) | (marks > 0)
    usual_m = np.select([known_built, surface.cover == Cover.FOREST], [cover.BUILT_BUMP_M, cover.FOREST_BUMP_M])
    allowance_m = np.maximum(usual_m, np.fmax(footprints_m, surface.height_m))
    standing = np.minimum(buildings_m, cover.LARGEST_BUMP_M), np.minimum(allowance_m, cover.LARGEST_BUMP_M), in_town
    return _Standing(*(filters.blurred(np.asarray(one, float), SPREAD_M) for one in standing))


def _town_allowance_m(rise_m: Floats, in_town: Floats, filters: _Filters) -> Floats:
    """The built-in towns take in whole hills, so on their word only a rise that is low throughout is lowered."""
    is_low = np.interp(filters.highest(rise_m, RISE_WINDOW_M), cover.TOWN_RISE_M, (1, 0))
    return cover.TOWN_BUMP_M * in_town * filters.blurred(is_low, HILL_SPREAD_M)


def _hill_share(opened_m: Floats, broad_m: Floats, buildings_m: Floats, filters: _Filters) -> Floats:
    """Hill or plain: 1 where the ground has more relief than its buildings could feign, and 0 where it has less."""
    knoll_m, hillside_m = filters.relief(opened_m, KNOLL_WINDOW_M), filters.relief(broad_m, HILLSIDE_WINDOW_M)
    needed_m = cover.HILL_RELIEF_M + cover.TRUE_HILL_RATIO * buildings_m
    found = np.maximum(knoll_m, cover.BROAD_RELIEF_WEIGHT * hillside_m) / needed_m
    return filters.blurred(np.interp(found, HILL_FADE, (0, 1)), HILL_SPREAD_M)


def _as_hill(top_m: Floats, opened_m: Floats, buildings_m: Floats, filters: _Filters, source_cell_m: float) -> Floats:
    """On a hill: undo the sensor's blur, but where buildings stand, what is narrow is theirs."""
    sharp_m = top_m + cover.SHARPENING * (top_m - filters.blurred(top_m, source_cell_m))
    # Sharpening must dig no trench along a shore or the foot of a cliff.
    sharp_m = np.maximum(sharp_m, filters.lowest(top_m, KNOLL_WINDOW_M))
    ground_m = sharp_m + (opened_m - sharp_m) * np.minimum(buildings_m / cover.BUILT_BUMP_M, 1)
    # A crest may lie anywhere in its cell, so it is taken to fill it.
    return filters.highest(ground_m, source_cell_m)


def _cleared(top_m: Floats, standing: _Standing, filters: _Filters, source_cell_m: float) -> Floats:
    opened_m = filters.opened(top_m, cover.NARROW_BUMP_M)
    broad_m = filters.opened(opened_m, cover.BUMP_WIDTH_M)
    allowance_m = np.maximum(standing.allowance_m, _town_allowance_m(opened_m - broad_m, standing.in_town, filters))
    plain_m = filters.blurred(np.maximum(opened_m - allowance_m, broad_m), PLAIN_SMOOTHING_M)
    hill_m = _as_hill(top_m, opened_m, standing.buildings_m, filters, source_cell_m)
    return plain_m + _hill_share(opened_m, broad_m, standing.buildings_m, filters) * (hill_m - plain_m)


@lru_cache(maxsize=1024)
def _block(catalog: Catalog, layer: Layer, level: int, key: TileKey) -> Floats:
    from scipy import ndimage

    block = Window.of_tile(key, level, BLOCK_CELLS)
    cells_per_m = grid.cells_per_deg(level) / np.array([block.frame.north_m_per_deg, block.frame.east_m_per_deg])
    window = block.padded(*np.ceil(MARGIN_M * cells_per_m).astype(int).tolist())
    top_m: Floats = layer.tiles.read(ELEVATION_BAND, window, np.float32(np.nan))
    inside, missing = block.within(window), np.isnan(top_m)
    if missing[inside].all():
        return top_m[inside]
    if missing.any():
        top_m = top_m[tuple(ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True))]
    filters = _Filters(cells_per_m)
    ground_m = _cleared(top_m, _standing(catalog, window, filters), filters, layer.info.resolution_m or 0)
    return np.where(missing, np.nan, ground_m)[inside].astype(np.float32)


def read_cleared(catalog: Catalog, layer: Layer, window: Window) -> Floats:
    """A DEM's elevations over a window of a stored level, NaN where it has none. A surface model is cleared."""
    if not layer.info.surface_model or window.level > COARSEST_LEVEL:
        return layer.tiles.read(ELEVATION_BAND, window, np.float32(np.nan))
    cells = np.empty(window.shape, np.float32)
    return grid.mosaic(window, cells, lambda key: _block(catalog, layer, window.level, key), size=BLOCK_CELLS)


def read_taken_out(catalog: Catalog, layer: Layer, window: Window) -> Floats:
    """By how many metres clearing lowers a DEM over such a window, or 0 where it has none. It may be negative."""
    stored_m = layer.tiles.read(ELEVATION_BAND, window, np.float32(np.nan))
    return np.nan_to_num(stored_m - read_cleared(catalog, layer, window))
