"""Means over upwind sectors, as one sparse product with a cached stencil."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from geodata.arrays import Floats, Ints
from geodata.coordinates.frame import Frame
from geodata.store import grid
from geodata.store.grid import Window

SUBCELLS = 4
"""A block is shared out among slices by this many points to a side. The site snaps to their corners."""
# Sites whose cells differ in width by less than this share a stencil.
WIDTH_STEP = 0.004
# Sites that share a stencil go through it this many at a time, which fits the processor's cache.
STACKED_SITES = 8


@dataclass(frozen=True)
class Ring:
    """Sums over each slice (rows) of each channel (columns) between two radii, with the slices' weights.

    For several sites, each array has a first axis more.
    """

    by_area: Floats
    areas: Floats
    by_distance: Floats
    """Weighted so that every distance from the site counts the same."""
    lengths: Floats

    def __add__(self, other: "Ring") -> "Ring":
        return Ring(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def area_means(self, directions: int, width_deg: float) -> Floats:
        """For each direction, the mean over the area of a sector."""
        sectors = _sectors(self.areas.shape[-1], directions, width_deg)
        return (sectors @ self.by_area) / (sectors @ self.areas[..., None])

    def distance_means(self, directions: int, width_deg: float) -> Floats:
        """For each direction, the mean over a sector with every distance weighted equally."""
        sectors = _sectors(self.areas.shape[-1], directions, width_deg)
        return (sectors @ self.by_distance) / (sectors @ self.lengths[..., None])


def slice_count(directions: int, wedge_deg: float) -> int:
    """The fewest equal slices that make up the wedge and the half circle of every direction."""
    return math.lcm(directions, round(720 / wedge_deg), 4)


@cache
def _sectors(slices: int, directions: int, width_deg: float) -> Floats:
    middles_deg = (np.arange(slices) + 0.5) * 360 / slices
    apart_deg = (middles_deg - np.arange(directions)[:, None] * 360 / directions + 180) % 360 - 180
    return (np.abs(apart_deg) < width_deg / 2).astype(np.float64)


class _Points(NamedTuple):
    """The points of a ring, on a lattice with the site at a corner of its cells."""

    rows: Ints
    cols: Ints
    slices: Ints
    per_m: Floats
    """One over the distance from the site."""


class _Stencil(NamedTuple):
    """The weights of the blocks around a site: a row for each slice by area, then one for each by distance."""

    matrix: sparse.csr_array
    sums: Floats
    reach: tuple[int, int]
    """How many rows and columns of blocks lie to each side of the site's."""


@lru_cache(maxsize=8)
def _points(step_m: tuple[float, float], inner_m: float, outer_m: float, slices: int) -> _Points:
    rows, cols = (np.arange(-math.ceil(outer_m / one), math.ceil(outer_m / one), dtype=np.int32) for one in step_m)
    south_m, east_m = (rows + 0.5) * step_m[0], (cols + 0.5) * step_m[1]
    radius_m = np.sqrt(south_m[:, None] ** 2 + east_m**2)
    inside = (radius_m > inner_m) & (radius_m <= outer_m)
    row, col = np.nonzero(inside)
    which = np.floor(np.arctan2(east_m[col], -south_m[row]) * slices / (2 * np.pi)).astype(np.int32) % slices
    return _Points(rows[row], cols[col], which, 1 / radius_m[inside])


@lru_cache(maxsize=256)
def _stencil(
    block_m: tuple[float, float], offset: tuple[int, int], inner_m: float, outer_m: float, subcells: int, slices: int
) -> _Stencil:
    reach = math.ceil(outer_m / block_m[0]) + 1, math.ceil(outer_m / block_m[1]) + 1
    height, width = 2 * reach[0] + 1, 2 * reach[1] + 1
    points = _points((block_m[0] / subcells, block_m[1] / subcells), inner_m, outer_m, slices)
    rows, cols = (points.rows + offset[0]) // subcells + reach[0], (points.cols + offset[1]) // subcells + reach[1]
    entries = ((points.slices * height + rows) * width + cols).astype(np.intp)
    counts = np.bincount(entries)
    used = np.flatnonzero(counts > 0)
    weights = (
        np.concatenate([counts[used], np.bincount(entries, points.per_m)[used]]) * math.prod(block_m) / subcells**2
    )
    which, block = np.divmod(used.astype(np.int32), height * width)
    index = np.concatenate([which, which + slices]), np.tile(block, 2)
    matrix = sparse.csr_array((weights.astype(np.float32), index), shape=(2 * slices, height * width))
    return _Stencil(matrix, matrix.sum(axis=1, dtype=np.float64), reach)


class Band(NamedTuple):
    """The ground between two radii, and how finely it is summed."""

    level: int
    inner_m: float
    outer_m: float
    subcells: int


def _placed(frame: Frame, slices: int, band: Band) -> tuple[_Stencil, Window]:
    """The stencil of a site, and the blocks that it weighs."""
    level, inner_m, outer_m, subcells = band
    block_m = [
        math.exp(round(math.log(metres / grid.cells_per_deg(level)) / WIDTH_STEP) * WIDTH_STEP)
        for metres in (frame.north_m_per_deg, frame.east_m_per_deg)
    ]
    (row, row_offset), (col, col_offset) = (
        divmod(round(along * subcells), subcells) for along in grid.position(frame.lon, frame.lat, level)
    )
    stencil = _stencil((block_m[0], block_m[1]), (row_offset, col_offset), inner_m, outer_m, subcells, slices)
    return stencil, Window(level, row, col, row + 1, col + 1).padded(*stencil.reach)


def sum_ring(frame: Frame, slices: int, band: Band, read: Callable[[Window], Floats]) -> Ring:
    """Sum the blocks that `read` gives for a window, around the frame's origin."""
    (matrix, weights, _), window = _placed(frame, slices, band)
    blocks = read(window)
    sums = matrix @ blocks.reshape(-1, blocks.shape[-1])
    return Ring(sums[:slices], weights[:slices], sums[slices:], weights[slices:])


def sum_rings(frames: Sequence[Frame], slices: int, band: Band, read: Callable[[Window], Floats]) -> Ring:
    """The same for sites that lie close together, from one window that holds all of theirs."""
    placed = [_placed(frame, slices, band) for frame in frames]
    _, tops, lefts, bottoms, rights = zip(*(window for _, window in placed), strict=True)
    whole = Window(band.level, min(tops), min(lefts), max(bottoms), max(rights))
    blocks = np.ascontiguousarray(read(whole), np.float32)
    channels = blocks.shape[-1]
    # A block's channels are copied far faster as one item.
    items = blocks.view(f"V{blocks.strides[1]}")[..., 0]
    sharing: dict[int, list[int]] = {}
    for site, (stencil, _) in enumerate(placed):
        sharing.setdefault(id(stencil), []).append(site)
    sums = np.empty((len(frames), 2 * slices, channels), np.float32)
    for sites in sharing.values():
        matrix = placed[sites[0]][0].matrix
        for first in range(0, len(sites), STACKED_SITES):
            some = sites[first : first + STACKED_SITES]
            stacked = np.stack([items[placed[site][1].within(whole)] for site in some], axis=-1).view(np.float32)
            product = matrix @ stacked.reshape(-1, len(some) * channels)
            sums[some] = product.reshape(-1, len(some), channels).swapaxes(0, 1)
    weights = np.array([stencil.sums for stencil, _ in placed])
    return Ring(sums[:, :slices], weights[:, :slices], sums[:, slices:], weights[:, slices:])
