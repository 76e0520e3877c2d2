"""All layers reduced to a few means per block of cells, cached tile by tile."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Ints, Mask
from geodata.ground.altered import Altered
from geodata.ground.buildings import Cleared, read_influence
from geodata.ground.surface import in_urban_core, read_surface
from geodata.store import grid, influence
from geodata.store.catalog import Catalog
from geodata.store.grid import TileKey, Window
from geodata.store.layers import Layer
from pipelines.core.roughness.cells import CHANNELS, Channel, block_means, builtin_means

NEAR_LEVEL = 2
FAR_LEVEL = 4
_SIDE, _TILE_BLOCKS = 1 << NEAR_LEVEL, grid.TILE_CELLS >> NEAR_LEVEL


class _Ground(NamedTuple):
    """The bands of a tile that do not depend on footprints."""

    cover: Array
    from_catalog: Mask
    in_urban_core: Mask
    layer_m: Floats


@lru_cache(maxsize=32)
def _ground(catalog: Catalog, key: TileKey, level: int) -> _Ground:
    window = Window.of_tile(key, 0).at_level(level)
    surface = read_surface(catalog, window)
    return _Ground(surface.cover, surface.from_catalog, in_urban_core(window), surface.height_m)


def _block_channels(catalog: Catalog, key: TileKey, blocks: Window, level: int, cleared: Cleared | None) -> Floats:
    """The channels of some blocks inside one tile, from its cells of `level`."""
    window = blocks.at_level(level)
    footprint_dm, marks = np.zeros(window.shape, np.uint16), np.zeros(window.shape, np.uint8)
    for layer in catalog.layers(window.bounds, "buildings") if level == 0 else ():
        height_dm, own_marks = read_influence(layer, window, cleared)
        np.maximum(footprint_dm, height_dm, out=footprint_dm)
        marks |= own_marks
    inside = window.within(Window.of_tile(key, 0).at_level(level))
    cover, from_catalog, in_core, layer_m = _ground(
        catalog.stored if isinstance(catalog, Altered) else catalog, key, level
    )
    ground = cover[inside], from_catalog[inside], in_core[inside], layer_m[inside]
    return block_means(*ground, footprint_dm, marks, 1 << (NEAR_LEVEL - level))


@lru_cache(maxsize=768)
def _near_tile(catalog: Catalog, key: TileKey) -> Floats:
    tile = Window.of_tile(key, 0).at_level(NEAR_LEVEL)
    layers = catalog.layers(tile.bounds, "landcover", "water", "heights", "buildings")
    if not layers:
        return builtin_means(read_surface(catalog, tile).cover, in_urban_core(tile))
    # Where every layer is coarse, the fine cells of a block would all be the same.
    fine = any(layer.info.level < NEAR_LEVEL for layer in layers)
    return _block_channels(catalog, key, tile, 0 if fine else NEAR_LEVEL, None)


@lru_cache(maxsize=8192)
def _far_tile(catalog: Catalog, key: TileKey) -> Floats:
    return grid.block_means(_near_tile(catalog, key), 1 << (FAR_LEVEL - NEAR_LEVEL))


def _shared(catalog: Catalog, key: TileKey) -> Catalog:
    """Where no building is changed, the tile is that of the stored catalog, which is likely to be cached."""
    if isinstance(catalog, Altered) and not catalog.differs_in(Window.of_tile(key, 0).bounds):
        return catalog.stored
    return catalog


def _tile(catalog: Catalog, level: int, key: TileKey) -> Floats:
    return (_near_tile if level == NEAR_LEVEL else _far_tile)(_shared(catalog, key), key)


def fill_blocks(blocks: Floats, catalog: Catalog, window: Window) -> None:
    """Write the channels over a window of the near or the far level into the top left corner of `blocks`."""
    grid.mosaic(window, blocks, partial(_tile, catalog, window.level), size=grid.TILE_CELLS >> window.level)


class _Without(NamedTuple):
    """For each block of a tile and each building that is the tallest in some cell of it: the channels without that."""

    building: Ints
    """In rising order."""
    row: Ints
    col: Ints
    channels: Floats


@lru_cache(maxsize=768)
def _without_each(catalog: Catalog, layer: Layer, key: TileKey) -> _Without | None:
    """For a tile with one layer of buildings. This is a tenth of the size of the cells that it comes from."""
    if (bands := layer.tiles.get(0, key)) is None:
        return None
    rows, cols = np.nonzero(bands["owner"] != influence.NOBODY)
    shape = bands["owner"].max(initial=0) + 1, _TILE_BLOCKS, _TILE_BLOCKS
    pairs = np.unique(np.ravel_multi_index((bands["owner"][rows, cols], rows // _SIDE, cols // _SIDE), shape))
    building, row, col = np.unravel_index(pairs, shape)
    # The blocks side by side, as one row of them.
    cells = row.repeat(_SIDE) * _SIDE + np.arange(_SIDE)[:, None], (col[:, None] * _SIDE + np.arange(_SIDE)).ravel()
    is_own = bands["owner"][cells] == building.repeat(_SIDE)
    footprint_dm = np.where(is_own, bands["runner_up_dm"][cells], bands["height_dm"][cells])
    cover, from_catalog, in_core, layer_m = (band[cells] for band in _ground(catalog, key, 0))
    channels = block_means(cover, from_catalog, in_core, layer_m, footprint_dm, bands["marks"][cells], _SIDE)[0]
    return _Without(building.astype(np.int32), row.astype(np.uint8), col.astype(np.uint8), channels)


def cleared_parts(catalog: Catalog, window: Window, cleared: Cleared) -> Iterator[tuple[Any, Floats]]:
    """The indices into a window of the near level that change without some buildings, with their channels then."""
    whole = Window.covering(cleared.bounds, NEAR_LEVEL)
    patch, (layer, *others) = whole.clipped(window), cleared.ids
    is_one = not others and len(cleared.ids[layer]) == 1 and patch == whole and not isinstance(catalog, Altered)
    for key in patch.tiles(_TILE_BLOCKS):
        tile = Window.of_tile(key, NEAR_LEVEL, _TILE_BLOCKS)
        if not is_one or catalog.layers(tile.bounds, "buildings") != [layer]:
            part = tile.clipped(patch)
            yield part.within(window), _block_channels(catalog, key, part, 0, cleared)
        elif each := _without_each(catalog, layer, key):
            building = cleared.ids[layer].item()
            own = slice(bisect_left(each.building, building), bisect_right(each.building, building))
            rows, cols = (
                each.row[own] + np.int64(tile.top - window.top),
                each.col[own] + np.int64(tile.left - window.left),
            )
            yield (rows, cols), each.channels[own]


def read_blocks(catalog: Catalog, window: Window, cleared: Cleared | None = None) -> Floats:
    """The channels, last axis, over a window of the near or the far level."""
    blocks = np.empty((*window.shape, CHANNELS), np.float32)
    fill_blocks(blocks, catalog, window)
    for index, channels in cleared_parts(catalog, window, cleared) if cleared else ():
        blocks[index] = channels
    return blocks


def read_channel(catalog: Catalog, window: Window, channel: Channel) -> Floats:
    """One channel over a window of the near level."""
    cells = np.empty(window.shape, np.float32)
    return grid.mosaic(window, cells, lambda key: _tile(catalog, NEAR_LEVEL, key)[..., channel], size=_TILE_BLOCKS)
