"""All layers reduced to a few means per block of cells, cached tile by tile."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Mask
from geodata.ground.altered import Altered
from geodata.ground.buildings import Cleared, read_influence
from geodata.ground.surface import in_urban_core, read_surface
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.grid import TileKey, Window
from pipelines.core.roughness.cells import CHANNELS, Channel, block_means, builtin_means

NEAR_LEVEL = 2
FAR_LEVEL = 4


class _Ground(NamedTuple):
    """The bands of a tile that do not depend on footprints."""

    cover: Array
    from_catalog: Mask
    in_urban_core: Mask
    layer_m: Floats


@lru_cache(maxsize=192)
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


def cleared_parts(catalog: Catalog, window: Window, cleared: Cleared) -> Iterator[tuple[tuple[slice, slice], Floats]]:
    """The parts of a window of the near level that change without some buildings, with their channels then."""
    patch, size = Window.covering(cleared.bounds, NEAR_LEVEL).clipped(window), grid.TILE_CELLS >> NEAR_LEVEL
    for key in patch.tiles(size):
        part = Window.of_tile(key, NEAR_LEVEL, size).clipped(patch)
        yield part.within(window), _block_channels(catalog, key, part, 0, cleared)


def read_blocks(catalog: Catalog, window: Window, cleared: Cleared | None = None) -> Floats:
    """The channels, last axis, over a window of the near or the far level."""
    blocks = np.empty((*window.shape, CHANNELS), np.float32)
    fill_blocks(blocks, catalog, window)
    for index, channels in cleared_parts(catalog, window, cleared) if cleared else ():
        blocks[index] = channels
    return blocks


def read_channel(catalog: Catalog, window: Window, channel: Channel) -> Floats:
    """One channel over a window of the near level."""
    cells, size = np.empty(window.shape, np.float32), grid.TILE_CELLS >> NEAR_LEVEL
    return grid.mosaic(window, cells, lambda key: _tile(catalog, NEAR_LEVEL, key)[..., channel], size=size)
