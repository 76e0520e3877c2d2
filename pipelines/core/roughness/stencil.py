"""Means over upwind sectors, as one sparse product with a cached stencil."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from geodata.arrays import Floats, Ints
from geodata.coordinates.frame import Frame
from geodata.ground.buildings import Cleared
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from pipelines.core.roughness.blocks import cleared_parts, fill_blocks
from pipelines.core.roughness.cells import CHANNELS

SUBCELLS = 4
"""A block is shared out among slices by this many points to a side. The site snaps to their corners."""
# Sites whose cells differ in width by less than this share a stencil.
WIDTH_STEP = 0.004
SHARED_BLOCKS = 64
"""Sites in one square of this side read their blocks together."""
BY_AREA, BY_DISTANCE = 0, 1
"""The two weightings. By distance, every distance from the site counts the same."""


def slice_count(directions: int, wedge_deg: float) -> int:
    """The fewest equal slices that make up the wedge and the half circle of every direction."""
    return math.lcm(directions, round(720 / wedge_deg), 4)


@cache
def _sectors(slices: int, directions: int, width_deg: float) -> sparse.csr_array:
    middles_deg = (np.arange(slices) + 0.5) * 360 / slices
    apart_deg = (middles_deg - np.arange(directions)[:, None] * 360 / directions + 180) % 360 - 180
    return sparse.csr_array((np.abs(apart_deg) < width_deg / 2).astype(np.float64))


def sector_means(sums: Floats, directions: int, width_deg: float) -> Floats:
    """From `sum_rings`, the mean of each channel over a sector: by weighting, site, direction and channel."""
    # A sparse product adds in one order, however many sites there are. A dense one would not.
    totals = _sectors(len(sums), directions, width_deg) @ sums.reshape(len(sums), -1)
    totals = totals.reshape(directions, *sums.shape[1:]).transpose(2, 1, 0, 3)
    return np.asarray(totals[..., :CHANNELS] / totals[..., CHANNELS:])


class _Points(NamedTuple):
    """The points of a ring, on a lattice with the site at a corner of its cells."""

    rows: Ints
    cols: Ints
    slices: Ints
    per_m: Floats
    """One over the distance from the site."""


class _Stencil(NamedTuple):
    """The weights of the blocks around a site: a row for each slice by area, then one for each by distance.

    Its columns count along rows of blocks that are `_row_length` long, so it fits anywhere in a shared window.
    """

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


def _row_length(reach_cols: int) -> int:
    return 2 * reach_cols + SHARED_BLOCKS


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
    stride = _row_length(reach[1])
    index = np.concatenate([which, which + slices]), np.tile(block // width * stride + block % width, 2)
    matrix = sparse.csr_array((weights.astype(np.float32), index), shape=(2 * slices, (height - 1) * stride + width))
    return _Stencil(matrix, matrix.sum(axis=1, dtype=np.float64), reach)


class Band(NamedTuple):
    """The ground between two radii, and how finely it is summed."""

    level: int
    inner_m: float
    outer_m: float
    subcells: int


def _placed(frame: Frame, slices: int, band: Band) -> tuple[_Stencil, int, int]:
    """The stencil of a site, and the row and column of its block."""
    level, inner_m, outer_m, subcells = band
    block_m = [
        math.exp(round(math.log(metres / grid.cells_per_deg(level)) / WIDTH_STEP) * WIDTH_STEP)
        for metres in (frame.north_m_per_deg, frame.east_m_per_deg)
    ]
    (row, row_offset), (col, col_offset) = (
        divmod(round(along * subcells), subcells) for along in grid.position(frame.lon, frame.lat, level)
    )
    return _stencil((block_m[0], block_m[1]), (row_offset, col_offset), inner_m, outer_m, subcells, slices), row, col


def sum_rings(
    frames: Sequence[Frame], slices: int, bands: Mapping[int, Band], catalog: Catalog, cleared: Mapping[int, Cleared]
) -> Floats:
    """Sums by slice, site, weighting and channel, with the weight as one channel more. 0 for a site with no band."""
    sums, sharing = np.zeros((len(frames), 2 * slices, CHANNELS + 1)), defaultdict(list)
    for site, band in bands.items():
        stencil, row, col = _placed(frames[site], slices, band)
        key = band.level, row // SHARED_BLOCKS, col // SHARED_BLOCKS, stencil.reach
        sharing[key].append((site, stencil, row, col))
    for (level, _, _, reach), placed in sharing.items():
        _, _, rows, cols = zip(*placed, strict=True)
        top, left, stride = min(rows), min(cols), _row_length(reach[1])
        window = Window(level, top, left, max(rows) + 1, max(cols) + 1).padded(*reach)
        blocks = np.empty((window.shape[0], stride, CHANNELS), np.float32)
        fill_blocks(blocks, catalog, window)
        for site, (matrix, weights, _), row, col in placed:
            parts = list(cleared_parts(catalog, window, cleared[site])) if site in cleared else []
            mapped = [(index, blocks[index].copy()) for index, _ in parts]
            for index, channels in parts:
                blocks[index] = channels
            first = (row - top) * stride + col - left
            sums[site, :, :CHANNELS] = matrix @ blocks.reshape(-1, CHANNELS)[first : first + matrix.shape[1]]
            sums[site, :, CHANNELS] = weights
            for index, channels in mapped:
                blocks[index] = channels
    return sums.reshape(len(frames), 2, slices, -1).transpose(2, 0, 1, 3)
