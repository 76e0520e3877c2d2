"""Means over upwind sectors, as one sparse product with a cached stencil."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import sparse

from geodata import grid
from geodata.arrays import Floats
from geodata.frame import Frame
from geodata.grid import Window

SUBCELLS = 4
"""A block is shared out among slices by this many points to a side. The site snaps to their corners."""
# Sites whose cells differ in width by less than this share a stencil.
WIDTH_STEP = 0.004


@dataclass(frozen=True)
class Ring:
    """Sums over each slice (rows) of each channel (columns) between two radii, with the slices' weights."""

    by_area: Floats
    areas: Floats
    by_distance: Floats
    """Weighted so that every distance from the site counts the same."""
    lengths: Floats

    def __add__(self, other: "Ring") -> "Ring":
        return Ring(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def area_means(self, directions: int, width_deg: float) -> Floats:
        """For each direction, the mean over the area of a sector."""
        sectors = _sectors(len(self.areas), directions, width_deg)
        return (sectors @ self.by_area) / (sectors @ self.areas)[:, None]

    def distance_means(self, directions: int, width_deg: float) -> Floats:
        """For each direction, the mean over a sector with every distance weighted equally."""
        sectors = _sectors(len(self.areas), directions, width_deg)
        return (sectors @ self.by_distance) / (sectors @ self.lengths)[:, None]


def slice_count(directions: int, wedge_deg: float) -> int:
    """The fewest equal slices that make up the wedge and the half circle of every direction."""
    return math.lcm(directions, round(720 / wedge_deg), 4)


@cache
def _sectors(slices: int, directions: int, width_deg: float) -> Floats:
    middles_deg = (np.arange(slices) + 0.5) * 360 / slices
    apart_deg = (middles_deg - np.arange(directions)[:, None] * 360 / directions + 180) % 360 - 180
    return (np.abs(apart_deg) < width_deg / 2).astype(np.float64)


@lru_cache(maxsize=256)
def _stencil(
    block_m: tuple[float, float], offset: tuple[int, int], inner_m: float, outer_m: float, subcells: int, slices: int
) -> tuple[sparse.csr_array, Floats, tuple[int, int]]:
    """The weights of the blocks around a site, their sum for each slice, and how many blocks they reach."""
    reach = math.ceil(outer_m / block_m[0]) + 1, math.ceil(outer_m / block_m[1]) + 1
    rows, cols = (np.arange((2 * blocks + 1) * subcells) for blocks in reach)
    south_m, east_m = (
        ((index + 0.5 - shift) / subcells - blocks) * size_m
        for index, shift, blocks, size_m in zip((rows, cols), offset, reach, block_m, strict=True)
    )
    radius_m = np.hypot(south_m[:, None], east_m)
    row, col = np.nonzero((radius_m > inner_m) & (radius_m <= outer_m))
    which = np.floor(np.arctan2(east_m[col], -south_m[row]) * slices / (2 * np.pi)).astype(int) % slices
    block = row // subcells * (2 * reach[1] + 1) + col // subcells
    area = np.full(len(block), block_m[0] * block_m[1] / subcells**2, np.float32)
    weights = np.concatenate([area, (area / radius_m[row, col]).astype(np.float32)])
    index = np.concatenate([which, which + slices]).astype(np.int32), np.tile(block, 2).astype(np.int32)
    matrix = sparse.csr_array((weights, index), shape=(2 * slices, (2 * reach[0] + 1) * (2 * reach[1] + 1)))
    return matrix, matrix.sum(axis=1, dtype=np.float64), reach


def sum_ring(
    frame: Frame,
    slices: int,
    level: int,
    inner_m: float,
    outer_m: float,
    read: Callable[[Window], Floats],
    subcells: int = SUBCELLS,
) -> Ring:
    """Sum the blocks that `read` gives for a window of `level`, around the frame's origin."""
    block_m = [
        math.exp(round(math.log(metres / grid.cells_per_deg(level)) / WIDTH_STEP) * WIDTH_STEP)
        for metres in (frame.north_m_per_deg, frame.east_m_per_deg)
    ]
    (row, row_offset), (col, col_offset) = (
        divmod(round(along * subcells), subcells) for along in grid.position(frame.lon, frame.lat, level)
    )
    matrix, weights, reach = _stencil(
        (block_m[0], block_m[1]), (row_offset, col_offset), inner_m, outer_m, subcells, slices
    )
    blocks = read(Window(level, row, col, row + 1, col + 1).padded(*reach))
    sums = matrix @ blocks.reshape(-1, blocks.shape[-1])
    return Ring(sums[:slices], weights[:slices], sums[slices:], weights[slices:])
