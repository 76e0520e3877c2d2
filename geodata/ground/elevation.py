"""Ground elevation at points around places."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from geodata.arrays import Floats, Ints
from geodata.coordinates.frame import Frame
from geodata.ground.bare_earth import read_taken_out
from geodata.ground.seams import read_ground
from geodata.kernels import kernel
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer

SHARED_CELLS = (32, 96, 96, 96, 96)
"""By level: sites in one square of this side read the same window."""
MARGIN_STEP_CELLS = 8


def _read_cells(catalog: Catalog, layer: Layer, window: Window, *, cleared: bool) -> Floats:
    ground_m = read_ground(catalog, layer, window)
    return ground_m if cleared else ground_m + read_taken_out(catalog, layer, window)


# The finest windows are seldom read twice, and would push out the others.
_finest_cells, _coarser_cells = lru_cache(maxsize=4)(_read_cells), lru_cache(maxsize=128)(_read_cells)


def bilinear(cells: Floats, row: float, col: float) -> float:
    """The value at a position >= 0 between cell centres, which are whole numbers. NaN if any of the four is."""
    above, before = int(row), int(col)
    north = cells[above, before] + (cells[above, before + 1] - cells[above, before]) * (col - before)
    south = cells[above + 1, before] + (cells[above + 1, before + 1] - cells[above + 1, before]) * (col - before)
    return float(north + (south - north) * (row - above))


@kernel("float32[:, :, ::1], int64, int64, float64[::1], float64[:, ::1], float32[:, ::1], float64[:, ::1], int64[::1]")
def _fill(
    rays_m: Floats, first: int, end: int, distances_m: Floats, axes: Floats, cells: Floats, origins: Floats, out: Ints
) -> None:
    for origin in range(len(origins)):
        site, row, col = int(origins[origin, 0]), origins[origin, 1], origins[origin, 2]
        filled = 0
        for ray in range(len(axes)):
            down, across = -axes[ray, 1] * origins[origin, 3], axes[ray, 0] * origins[origin, 4]
            for sample in range(first, end):
                if math.isnan(rays_m[site, ray, sample]):
                    found_m = bilinear(cells, row + down * distances_m[sample], col + across * distances_m[sample])
                    if not math.isnan(found_m):
                        rays_m[site, ray, sample] = found_m
                        filled += 1
        out[site] += filled


def fill_rays(
    rays_m: Floats,
    distances_m: Floats,
    axes: Floats,
    levels: Sequence[tuple[range, int]],
    frames: dict[int, Frame],
    catalog: Catalog,
    layer: Layer,
    *,
    cleared: bool = True,
) -> Ints:
    """Fill the NaNs of `rays_m` with a layer's elevations in metres, for the sites in `frames`. Counts them by site.

    Each site's rays run from its origin along the unit vectors `axes`, with samples at rising `distances_m`. Each
    range of samples is read from its level, or the finest that is stored. Unless `cleared`, a surface model keeps its
    buildings and trees.
    """
    filled = np.zeros(len(rays_m), np.int64)
    for samples, wanted_level in levels:
        level = max(wanted_level, layer.info.level)
        cells_per_deg, reach_m = grid.cells_per_deg(level), distances_m.item(samples[-1])
        side, sharing = SHARED_CELLS[level], defaultdict(list)
        for site, frame in frames.items():
            row, col = grid.position(frame.lon, frame.lat, level)
            rows_per_m, cols_per_m = cells_per_deg / frame.north_m_per_deg, cells_per_deg / frame.east_m_per_deg
            square = int(row - 0.5) // side, int(col - 0.5) // side
            key = square, _margin(reach_m * rows_per_m), _margin(reach_m * cols_per_m)
            sharing[key].append((site, row - 0.5, col - 0.5, rows_per_m, cols_per_m))
        for (square, rows, cols), origins in sharing.items():
            window = Window.of_tile(square, level, side).padded(rows, cols)
            within = [(site, row - window.top, col - window.left, *per_m) for site, row, col, *per_m in origins]
            cells = (_coarser_cells if level else _finest_cells)(catalog, layer, window, cleared=cleared)
            _fill(rays_m, samples.start, samples.stop, distances_m, axes, cells, np.array(within), filled)
    return filled


def _margin(reach_cells: float) -> int:
    return (math.ceil(reach_cells) // MARGIN_STEP_CELLS + 1) * MARGIN_STEP_CELLS


@kernel("float32[::1], float32[:, ::1], float64[::1], float64[::1]")
def _fill_points(ground_m: Floats, cells: Floats, rows: Floats, cols: Floats) -> None:
    for point in range(len(ground_m)):
        if math.isnan(ground_m[point]):
            ground_m[point] = bilinear(cells, rows[point], cols[point])


def elevations_m(catalog: Catalog, dems: Sequence[Layer], lonlat: Floats) -> Floats:
    """At WGS 84 points that lie close together, from the first of the DEMs that has each. NaN where none has."""
    ground_m = np.full(len(lonlat), np.nan, np.float32)
    for layer in dems:
        if not np.isnan(ground_m).any():
            break
        level = layer.info.level
        window = Window.covering((*lonlat.min(axis=0).tolist(), *lonlat.max(axis=0).tolist()), level).padded(1, 1)
        rows = (90 - lonlat[:, 1]) * grid.cells_per_deg(level) - 0.5 - window.top
        cols = (lonlat[:, 0] + 180) * grid.cells_per_deg(level) - 0.5 - window.left
        _fill_points(ground_m, read_ground(catalog, layer, window), rows, cols)
    return ground_m
