"""Finding the stored buildings near a point."""

import sys
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
import shapely

from geodata.arrays import Array, Bounds, Floats, Ints, Mask, take_rows
from geodata.ground.buildings import BUILDINGS_GROUP, NONE, Buildings, keys_of, overlap_shares, wkb_of
from geodata.ground.elevation import elevations_m
from geodata.ground.outlines import Outlines, around_centres, outlines_of
from geodata.store.catalog import Catalog
from geodata.store.grid import TILE_CELLS, TileKey, Window
from geodata.store.layers import Layer

KEPT_BUILDINGS, KEPT_CORNERS = 300_000, 6_000_000
SAME_BUILDING_SHARE = 0.5


class Stock:
    """The buildings of the tiles that have been read, end to end, so that a kernel reaches any without a copy.

    Rows are only ever added. Its plans are WKB, since geometries take five times the memory.
    """

    def __init__(self, buildings: int, corners: int) -> None:
        self.columns = Buildings._make(np.empty((buildings, *one.shape[1:]), one.dtype) for one in NONE)
        self.outlines = Outlines(np.empty((corners, 2), np.float32), np.empty((buildings, 2), np.int64))
        self.buildings = self.corners = self.most_corners = 0
        self._tiles: dict[tuple[Layer, TileKey], Ints] = {}

    def rows_of(self, layer: Layer, key: TileKey) -> Ints:
        """Those of a tile, which is read if need be. Raises `OverflowError` if there is no room for it."""
        if (layer, key) not in self._tiles:
            first = self.buildings
            if arrays := layer.tiles.get(BUILDINGS_GROUP, key):
                self._add(arrays)
            self._tiles[layer, key] = np.arange(first, self.buildings)
        return self._tiles[layer, key]

    def _add(self, arrays: dict[str, Array]) -> None:
        plans = shapely.from_wkb(wkb := wkb_of(arrays))
        centres = shapely.get_coordinates(shapely.centroid(plans))
        corners, spans = around_centres(outlines_of(plans), centres)
        rows, end = slice(self.buildings, self.buildings + len(plans)), self.corners + len(corners)
        if rows.stop > len(self.columns.id) or end > len(self.outlines.corners):
            raise OverflowError
        names = [sys.intern(name) for name in arrays["name"].tolist()]
        sizes = arrays["height_m"], arrays["width_m"], wkb, shapely.bounds(plans), centres, arrays["reach"]
        for column, values in zip(self.columns, (0, arrays["id"], names, *sizes), strict=True):
            column[rows] = values
        self.outlines.corners[self.corners : end], self.outlines.spans[rows] = corners, spans + self.corners
        self.buildings, self.corners, self.most_corners = rows.stop, end, max(self.most_corners, np.diff(spans).max())


class Block:
    """The buildings of some tiles, once for each layer that has them, as `rows` of a `stock`. It is shared."""

    def __init__(self, stock: Stock, layers: tuple[Layer, ...], tiles: tuple[TileKey, ...]) -> None:
        by_layer = [np.concatenate([stock.rows_of(layer, key) for key in tiles]) for layer in layers]
        keys = [keys_of(position, stock.columns.id[rows]) for position, rows in enumerate(by_layer)]
        # A building that crosses a tile edge is stored in both tiles.
        self.keys, first = np.unique(np.concatenate(keys), return_index=True)
        self.stock, self.layers, self.rows = stock, layers, np.concatenate(by_layer)[first]
        self._grounds_m: dict[tuple[Catalog, tuple[Layer, ...]], Floats] = {}
        self._is_repeated, self._is_tested = np.zeros((2, len(self.keys)), bool)

    def take(self, places: Array) -> Buildings:
        """Those that an index or a mask picks."""
        found = self.stock.columns.take(self.rows[places])
        return found._replace(layer=self.keys[places] >> 32, plan=shapely.from_wkb(found.plan))

    def meeting(self, bounds: Bounds) -> Mask:
        """Whose boxes meet WGS 84 `bounds`."""
        west, south, east, north = self.stock.columns.box.take(self.rows, axis=0).T
        return np.asarray((west <= bounds[2]) & (south <= bounds[3]) & (east >= bounds[0]) & (north >= bounds[1]))

    def ground_m(self, catalog: Catalog, dems: tuple[Layer, ...]) -> Floats:
        """The elevation at each centre. NaN where none of the DEMs has it."""
        if (catalog, dems) not in self._grounds_m:
            self._grounds_m[catalog, dems] = elevations_m(catalog, dems, self.stock.columns.centre[self.rows])
        return self._grounds_m[catalog, dems]

    def repeats(self, boxes: Iterable[Bounds]) -> Mask:
        """Where two layers hold the same building: all its records but the tallest, or that of the better layer.

        It is worked out only for those that meet one of the boxes, and then kept.
        """
        if len(self.layers) > 1 and (new := np.any([*map(self.meeting, boxes)], axis=0) & ~self._is_tested).any():
            some = self.take(new)
            near = self.meeting((*some.box[:, :2].min(axis=0), *some.box[:, 2:].max(axis=0)))
            self._is_repeated[new] = _outranked(some, self.take(near))
            self._is_tested |= new
        return self._is_repeated


_STOCKS, _READING = [Stock(0, 0)], threading.Lock()


@lru_cache(maxsize=512)
def _block(layers: tuple[Layer, ...], tiles: tuple[TileKey, ...]) -> Block:
    """A full stock gives way to an empty one, which is larger if one block does not fit into it."""
    with _READING:
        size = 1
        while True:
            try:
                return Block(_STOCKS[0], layers, tiles)
            except OverflowError:
                _block.cache_clear()
                _STOCKS[0], size = Stock(size * KEPT_BUILDINGS, size * KEPT_CORNERS), 2 * size


def _outranked(some: Buildings, others: Buildings) -> Mask:
    pairs = shapely.STRtree(others.plan).query(some.plan)
    one, other = pairs[:, some.layer[pairs[0]] != others.layer[pairs[1]]]
    own_m, other_m = np.nan_to_num(some.height_m[one]), np.nan_to_num(others.height_m[other])
    one, other = take_rows(
        (one, other), np.where(own_m == other_m, some.layer[one] > others.layer[other], own_m < other_m)
    )
    return np.isin(
        np.arange(len(some.id)), one[overlap_shares(some.plan[one], others.plan[other]) > SAME_BUILDING_SHARE]
    )


def _tiles_over(bounds: Bounds) -> tuple[TileKey, ...]:
    """A square of at least two by two, so that few blocks serve all boxes."""
    _, top, left, bottom, right = Window.covering(bounds, 0)
    side = max(bottom - top, right - left) // TILE_CELLS + 2
    first_row, first_col = (
        (ends + TILE_CELLS * (1 - side)) // (2 * TILE_CELLS) for ends in (top + bottom, left + right)
    )
    return tuple(product(range(first_row, first_row + side), range(first_col, first_col + side)))


def block_over(layers: Sequence[Layer], bounds: Bounds) -> Block:
    """It holds at least the buildings that meet WGS 84 `bounds`."""
    return _block(tuple(layers), _tiles_over(bounds))


def sharing_blocks(catalog: Catalog, boxes: dict[int, Bounds]) -> Iterator[tuple[Block, list[int]]]:
    """The numbers of the boxes that any layer of buildings reaches into, by the block that holds their buildings."""
    sharing = defaultdict(list)
    for number, box in boxes.items():
        if layers := catalog.layers(box, "buildings"):
            sharing[tuple(layers), _tiles_over(box)].append(number)
    return ((_block(*key), numbers) for key, numbers in sharing.items())


def buildings_in(layers: Sequence[Layer], bounds: Bounds) -> Buildings:
    """The buildings whose boxes meet WGS 84 `bounds`, once for each layer that has them."""
    if not layers:
        return NONE
    block = block_over(layers, bounds)
    return block.take(block.meeting(bounds))
