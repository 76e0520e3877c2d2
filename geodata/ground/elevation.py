"""Ground elevation at points around a place."""

import math
from functools import lru_cache

from geodata.arrays import Floats
from geodata.coordinates.frame import Frame
from geodata.ground.bare_earth import read_taken_out
from geodata.ground.seams import read_ground
from geodata.kernels import kernel
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer

SHARED_CELLS = 96
"""Sites in one square of this side read the same window."""
MARGIN_STEP_CELLS = 8


@lru_cache(maxsize=96)
def _cells(catalog: Catalog, layer: Layer, window: Window, cleared: bool) -> Floats:
    if cleared:
        return read_ground(catalog, layer, window)
    return _cells(catalog, layer, window, True) + read_taken_out(catalog, layer, window)


def bilinear(cells: Floats, row: float, col: float) -> float:
    """The value at a position >= 0 between cell centres, which are whole numbers. NaN if any of the four is."""
    above, before = int(row), int(col)
    north = cells[above, before] + (cells[above, before + 1] - cells[above, before]) * (col - before)
    south = cells[above + 1, before] + (cells[above + 1, before + 1] - cells[above + 1, before]) * (col - before)
    return float(north + (south - north) * (row - above))


@kernel("float32[:, :], float64[::1], float64[:, ::1], float32[:, ::1], float64, float64, float64, float64")
def _fill(
    rays_m: Floats,
    distances_m: Floats,
    axes: Floats,
    cells: Floats,
    row: float,
    col: float,
    rows_per_m: float,
    cols_per_m: float,
) -> int:
    filled = 0
    for ray in range(len(axes)):
        across, down = axes[ray, 0] * cols_per_m, -axes[ray, 1] * rows_per_m
        for sample in range(len(distances_m)):
            if math.isnan(rays_m[ray, sample]):
                found_m = bilinear(cells, row + down * distances_m[sample], col + across * distances_m[sample])
                if not math.isnan(found_m):
                    rays_m[ray, sample] = found_m
                    filled += 1
    return filled


def fill_rays(
    rays_m: Floats,
    distances_m: Floats,
    axes: Floats,
    catalog: Catalog,
    layer: Layer,
    frame: Frame,
    level: int,
    cleared: bool = True,
) -> int:
    """Fill the NaNs of `rays_m` with a layer's elevations in metres, from `level` or the finest stored, and count them.

    Each row runs from the frame's origin along one of the unit vectors `axes`, with samples at rising `distances_m`.
    Unless `cleared`, a surface model keeps its buildings and trees.
    """
    level = max(level, layer.info.level)
    cells_per_deg, reach_m = grid.cells_per_deg(level), distances_m.item(-1)
    rows_per_m, cols_per_m = cells_per_deg / frame.north_m_per_deg, cells_per_deg / frame.east_m_per_deg
    row, col = grid.position(frame.lon, frame.lat, level)
    row, col = row - 0.5, col - 0.5
    margins = [
        (math.ceil(reach_m * per_m) // MARGIN_STEP_CELLS + 1) * MARGIN_STEP_CELLS for per_m in (rows_per_m, cols_per_m)
    ]
    window = Window.of_tile((int(row) // SHARED_CELLS, int(col) // SHARED_CELLS), level, SHARED_CELLS).padded(*margins)
    cells = _cells(catalog, layer, window, cleared)
    return _fill(rays_m, distances_m, axes, cells, row - window.top, col - window.left, rows_per_m, cols_per_m)
