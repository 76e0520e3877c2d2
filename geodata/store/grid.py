"""The one grid that every layer is stored on.

It is WGS 84 longitude and latitude, so it has no zones, and its columns run true north. Level 0 has cells
of 1/12000 degree (9.3 m north to south), and each level doubles them. Rows count from the north pole.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from geodata.arrays import Array, Bounds, Floats, Mask
from geodata.coordinates.frame import Frame

CELLS_PER_DEG = 12_000
CELL_M = 9.26
TILE_CELLS = 256
COARSEST_LEVEL = 4

TileKey: TypeAlias = tuple[int, int]


def cells_per_deg(level: int) -> float:
    """How many cells of a level span one degree."""
    return CELLS_PER_DEG / (1 << level)


def level_for(resolution_m: float) -> int:
    """The coarsest level that loses nothing of a source with this cell size."""
    return min(max(math.floor(math.log2(resolution_m / CELL_M)), 0), COARSEST_LEVEL)


def position(lon: float, lat: float, level: int) -> tuple[float, float]:
    """The fractional row and column of a point. Whole numbers are cell corners."""
    return (90 - lat) * cells_per_deg(level), (lon + 180) * cells_per_deg(level)


class Window(NamedTuple):
    """A rectangle of cells at one level. `bottom` and `right` are excluded."""

    level: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def covering(cls, bounds: Bounds, level: int) -> "Window":
        """The least window that holds WGS 84 bounds."""
        top, left = position(bounds[0], bounds[3], level)
        bottom, right = position(bounds[2], bounds[1], level)
        return cls(level, math.floor(top), math.floor(left), math.floor(bottom) + 1, math.floor(right) + 1)

    @classmethod
    def of_tile(cls, key: TileKey, level: int, size: int = TILE_CELLS) -> "Window":
        """The cells of one tile."""
        return cls(level, key[0] * size, key[1] * size, (key[0] + 1) * size, (key[1] + 1) * size)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def bounds(self) -> Bounds:
        scale = cells_per_deg(self.level)
        return (self.left / scale - 180, 90 - self.bottom / scale, self.right / scale - 180, 90 - self.top / scale)

    @property
    def frame(self) -> Frame:
        """Ground metres around the middle of the window."""
        west, south, east, north = self.bounds
        return Frame.at((west + east) / 2, (south + north) / 2)

    def centres(self) -> tuple[Floats, Floats]:
        """The longitude of each column and the latitude of each row."""
        scale = cells_per_deg(self.level)
        lons = (np.arange(self.left, self.right) + 0.5) / scale - 180
        return lons, 90 - (np.arange(self.top, self.bottom) + 0.5) / scale

    def at_level(self, level: int) -> "Window":
        """The least window of another level that holds this one."""
        if level == self.level:
            return self
        top, left, bottom, right = (edge << self.level for edge in self[1:])
        return Window(level, top >> level, left >> level, -(-bottom >> level), -(-right >> level))

    def padded(self, rows: int, cols: int) -> "Window":
        """This window with a margin."""
        return Window(self.level, self.top - rows, self.left - cols, self.bottom + rows, self.right + cols)

    def clipped(self, other: "Window") -> "Window":
        """The part that also lies in `other`. It may have no cells."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Window(self.level, top, left, max(bottom, top), max(right, left))

    def meets(self, boxes: Floats) -> Mask:
        """Which rows of WGS 84 bounds reach into this window."""
        return np.asarray(np.all((boxes[:, :2] <= self.bounds[2:]) & (boxes[:, 2:] >= self.bounds[:2]), axis=1))

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """The index of this window in an array that covers `outer`."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        return rows, slice(self.left - outer.left, self.right - outer.left)

    def tiles(self, size: int = TILE_CELLS) -> Iterator[TileKey]:
        """The keys of the tiles that this window touches."""
        for row in range(self.top // size, (self.bottom - 1) // size + 1):
            for col in range(self.left // size, (self.right - 1) // size + 1):
                yield row, col


def _spans(start: int, stop: int, size: int) -> list[tuple[int, slice, slice]]:
    """Along one axis: each tile's number, the part of it that is wanted, and where that goes."""
    spans = []
    for number in range(start // size, (stop - 1) // size + 1):
        origin = number * size
        first, last = max(start, origin), min(stop, origin + size)
        spans.append((number, slice(first - origin, last - origin), slice(first - start, last - start)))
    return spans


def mosaic(
    window: Window,
    out: Array,
    tile: Callable[[TileKey], Array | None],
    fill: np.generic | int = 0,
    size: int = TILE_CELLS,
) -> Array:
    """Copy tiles into `out`, which covers `window`, with `fill` where a tile is absent."""
    columns = _spans(window.left, window.right, size)
    for row, from_rows, to_rows in _spans(window.top, window.bottom, size):
        for col, from_cols, to_cols in columns:
            cells = tile((row, col))
            out[to_rows, to_cols] = fill if cells is None else cells[from_rows, from_cols]
    return out


def resample(cells: Array, source: Window, target: Window) -> Array:
    """For each cell of `target`, the cell of `source` that holds its centre."""
    if source == target:
        return cells

    def index(start: int, stop: int, origin: int) -> Array:
        return ((2 * np.arange(start, stop) + 1) << target.level >> (source.level + 1)) - origin

    rows = index(target.top, target.bottom, source.top)
    return cells.take(rows, axis=0).take(index(target.left, target.right, source.left), axis=1)


def block_means(cells: Array, factor: int) -> Array:
    """The mean of each `factor` by `factor` block of the first two axes."""
    # Adding slices is several times faster than a reduction over two short axes.
    rows = sum(cells[start::factor] for start in range(1, factor)) + cells[::factor]
    blocks: Array = sum(rows[:, start::factor] for start in range(1, factor)) + rows[:, ::factor]
    return blocks / factor**2
