"""From scattered levels to a grid within their outline. Positions are in cells, whole at the cells' centres."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import Delaunay, QhullError

from geodata.arrays import Floats, Ints, Mask
from geodata.store.widening import ranges

LEAST_GAP_M = 60.0
GAP_RATIO = 4.0
LEAST_HOLE_M = 300.0
OUTLINE_POINTS = 100_000
"""The outline of a survey with more is drawn through fewer of them."""
CONTOUR_TENSION_M, SPOT_TENSION_M = 15.0, 50.0
"""A slope carries on for about this far where nothing is measured. Taut ground hangs from lone spots like a tent."""
RISE_SHARE, DIP_SHARE = 0.5, 0.3
"""Of a contour interval: how far the ground may pass the levels around it."""
DATA_WEIGHT = 20.0
COARSEST_CELLS = 16
ITERATIONS = 100
LEAST_CONTOUR_POINTS = 4
GAP_SIDE_CELLS = 3
BLOCK_CELLS, MARGIN_CELLS = 1024, 96


def one_to_a_square(cells: Floats, side_cells: int) -> Ints:
    """The index of one position in each square that holds any."""
    index = np.rint(cells / side_cells).astype(np.int64)
    return np.unique((index[:, 0] << 32) + index[:, 1], return_index=True)[1]


def triangulated(cells: Floats) -> Delaunay | None:
    """None if the positions span no area."""
    try:
        return Delaunay(cells) if len(cells) >= 3 else None
    except QhullError:
        return None


def _surveyed(mesh: Delaunay, on_line: Mask, cell_m: float) -> Mask:
    """The triangles that lie within the survey. Long ones bridge its bays, or a hole that no contour bounds."""
    corners = mesh.points[mesh.simplices]
    # Each side is opposite the corner, and so the neighbour, of the same number.
    sides_m = cell_m * np.linalg.norm(corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]], axis=2)
    longest_m = sides_m.max(axis=1)
    gap_m = max(LEAST_GAP_M, GAP_RATIO * float(np.percentile(longest_m, 90, method="lower")))
    kept = (longest_m <= max(gap_m, LEAST_HOLE_M)) | on_line[mesh.simplices].any(axis=1)
    triangle, side = np.nonzero(sides_m > gap_m)
    # Whatever the outside reaches across long sides alone is outside too.
    count = len(corners) + 1
    links = sparse.coo_array((np.ones(len(side)), (triangle, mesh.neighbors[triangle, side] % count)), (count, count))
    groups = sparse.csgraph.connected_components(links, directed=False)[1]
    return np.asarray(kept & (groups[:-1] != groups[-1]))


def _runs(firsts: Floats, lasts: Floats) -> tuple[Ints, Ints]:
    """Every whole number from each first to its last, after the index of that pair."""
    starts = np.ceil(firsts).astype(np.intp)
    return ranges(starts, np.maximum(np.floor(lasts).astype(np.intp) + 1, starts))


def triangle_of_each_cell(mesh: Delaunay, triangles: Ints, shape: tuple[int, int]) -> Ints:
    """-1 outside these triangles. Filling them row by row is ten times as quick as `find_simplex`."""
    found = np.full(shape, -1, np.int32)
    for some in np.array_split(triangles, len(triangles) // 100_000 + 1):
        corners = mesh.points[mesh.simplices[some]]
        owners, rows = _runs(corners[..., 0].min(axis=1), corners[..., 0].max(axis=1))
        starts, ends = corners[owners], np.roll(corners[owners], 1, axis=1)
        with np.errstate(all="ignore"):
            along = (rows[:, None] - starts[..., 0]) / (ends[..., 0] - starts[..., 0])
            crossings = np.where((along >= 0) & (along <= 1), starts[..., 1] + along * (ends - starts)[..., 1], np.nan)
        spans, cols = _runs(np.fmin.reduce(crossings, axis=1), np.fmax.reduce(crossings, axis=1))
        found[rows[spans], cols] = some[owners[spans]]
    return found


def surveyed_cells(cells: Floats, on_line: Mask, shape: tuple[int, int], cell_m: float) -> Mask:
    """The cells that lie among the levels."""
    chosen = one_to_a_square(cells, min(1 + len(cells) // OUTLINE_POINTS, 5))
    if (mesh := triangulated(cells[chosen])) is None:
        return np.zeros(shape, bool)
    return triangle_of_each_cell(mesh, np.flatnonzero(_surveyed(mesh, on_line[chosen], cell_m)), shape) >= 0


def _bilinear(cells: Floats, shape: tuple[int, ...]) -> sparse.csr_array:
    """The matrix that reads a grid at some positions."""
    corner = np.floor(cells).astype(np.int32)
    (down, across), first = (cells - corner).T, corner[:, 0] * shape[1] + corner[:, 1]
    weights = np.column_stack([(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across])
    columns = first[:, None] + np.array([0, 1, shape[1], shape[1] + 1], np.int32)
    return sparse.csr_array(
        (weights.ravel(), columns.ravel(), 4 * np.arange(len(cells) + 1)), (len(cells), np.prod(shape))
    )


def _laplacian(values: Floats) -> Floats:
    around = np.pad(values, 1, mode="edge")
    return np.asarray(around[:-2, 1:-1] + around[2:, 1:-1] + around[1:-1, :-2] + around[1:-1, 2:] - 4 * values)


def _solve(apply: Callable[[Floats], Floats], residual: Floats, diagonal: Floats) -> Floats:
    """Conjugate gradients. SciPy's sums through threaded BLAS, which is far slower on a busy machine."""
    solution, direction, before = np.zeros_like(residual), np.zeros_like(residual), 1.0
    for _ in range(ITERATIONS):
        scaled = residual / diagonal
        if (size := float((scaled * residual).sum())) < 1e-9:
            break
        direction = scaled + size / before * direction
        change = apply(direction)
        step, before = size / float((direction * change).sum()), size
        solution += step * direction
        residual = residual - step * change
    return solution


def _spline(cells: Floats, z_m: Floats, shape: tuple[int, ...], tension: float) -> Floats:
    """The surface of least curvature, under some tension, through the points. Each grid starts from a coarser one."""
    if max(shape) > COARSEST_CELLS:
        coarse = _spline(cells / 2, z_m, tuple(size // 2 + 2 for size in shape), 4 * tension)
        start = ndimage.affine_transform(coarse, [0.5, 0.5], output_shape=shape, order=1, mode="nearest")
    else:
        start = np.full(shape, z_m.mean())
    reading = _bilinear(cells, shape)
    # The points of a cell share one weight, so that a crowd does not stiffen the equations.
    weights = DATA_WEIGHT / np.maximum(reading @ reading.sum(axis=0), 1)
    fit = (reading.T * weights @ reading).tocsr()

    def apply(values: Floats) -> Floats:
        bent = _laplacian(values)
        return np.asarray(_laplacian(bent) - tension * bent + (fit @ values.ravel()).reshape(shape))

    residual = (reading.T @ (weights * z_m)).reshape(shape) - apply(start)
    fit, diagonal = fit.astype(np.float32), 20 + 4 * tension + fit.diagonal().reshape(shape)
    return start + _solve(apply, residual.astype(np.float32), diagonal.astype(np.float32))


def _interval_m(z_m: Floats) -> float:
    """The usual step between contours, which are the levels that many points share."""
    levels_m, counts = np.unique(z_m.round(2), return_counts=True)
    steps_m = np.diff(levels_m[counts >= LEAST_CONTOUR_POINTS])
    return float(np.median(steps_m)) if len(steps_m) else 0.0


def _ground_m(cells: Floats, z_m: Floats, shape: tuple[int, int], tension: float, interval_m: float) -> Floats:
    """A triangulation has terraces and flat tops where all three corners lie on one contour.

    A spline has none, but overshoots beside a cliff. So the spline counts, kept within half a contour interval of the
    triangle's corners.
    """
    spline_m = _spline(cells, z_m, shape, tension)
    # Where levels crowd, they hold the spline themselves.
    measured = np.zeros(shape, bool)
    measured[_index(cells)] = True
    gaps = ~ndimage.maximum_filter(measured, 3)
    beside = np.flatnonzero(ndimage.maximum_filter(gaps, 2 * GAP_SIDE_CELLS + 1)[_index(cells)])
    chosen = beside[one_to_a_square(cells[beside], 1)]
    if (mesh := triangulated(cells[chosen])) is None:
        return spline_m
    corners_m, triangle = z_m[chosen][mesh.simplices], triangle_of_each_cell(mesh, np.arange(mesh.nsimplex), shape)
    held_m = np.clip(spline_m, corners_m.min(axis=1)[triangle], corners_m.max(axis=1)[triangle])
    if interval_m:
        allowance_m = interval_m * np.where(spline_m > held_m, RISE_SHARE, DIP_SHARE)
        held_m += allowance_m * np.tanh((spline_m - held_m) / allowance_m)
    return np.where(gaps & (triangle >= 0), held_m, spline_m)


def _index(cells: Floats) -> tuple[Ints, ...]:
    return tuple(np.rint(cells).astype(np.intp).T)


def grid_levels(cells: Floats, z_m: Floats, on_line: Mask, shape: tuple[int, int], cell_m: float) -> Floats:
    """Elevations in metres, NaN outside the survey. A large one is gridded in blocks that overlap."""
    inside, interval_m = surveyed_cells(cells, on_line, shape, cell_m), _interval_m(z_m[on_line])
    # A cell that holds a level is surveyed too, or the rim would be lost.
    inside[_index(cells)] |= ndimage.maximum_filter(inside, 2 * GAP_SIDE_CELLS + 1)[_index(cells)]
    tension = (cell_m / (CONTOUR_TENSION_M if on_line.mean() > 0.5 else SPOT_TENSION_M)) ** 2
    ground_m = np.full(shape, np.nan, np.float32)
    for corner in product(*(range(0, size, BLOCK_CELLS) for size in shape)):
        block = tuple(slice(start, start + BLOCK_CELLS) for start in corner)
        first = np.maximum(np.array(corner) - MARGIN_CELLS, 0)
        rows, cols = np.minimum(np.array(corner) + BLOCK_CELLS + MARGIN_CELLS, shape) - first
        own = ((cells >= first) & (cells < first + np.array([rows, cols]) - 1)).all(axis=1)
        if inside[block].any() and own.any():
            found_m = _ground_m(cells[own] - first, z_m[own], (rows, cols), tension, interval_m)
            top, left = corner - first
            ground_m[block] = found_m[top : top + BLOCK_CELLS, left : left + BLOCK_CELLS]
    ground_m[~inside] = np.nan
    return ground_m
