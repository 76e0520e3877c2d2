"""One terrain model from the contour lines and spot heights of some files.

Levels that cannot be the ground are left out: a point left at zero, a mistyped contour, the top of a roof.
"""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from geodata.arrays import Floats, Geometries, Ints, Mask
from geodata.builtin import land
from geodata.errors import InputError
from geodata.files.quantities import POSSIBLE_ELEVATION_M
from geodata.findings import finding
from geodata.ingest.options import Imported, Options
from geodata.ingest.terrain.survey.features import read_levels
from geodata.ingest.terrain.survey.gridding import grid_levels, one_to_a_square
from geodata.store import grid
from geodata.store.grid import Window

NEIGHBOURS = 24
LEAST_BLUNDER_M = 10.0
STEEPEST_SLOPE = 1.5
SAMPLES_PER_FEATURE = 12
LARGEST_GRID_CELLS = 50_000_000
COARSEST_LEVEL = 1
LARGEST_POINT_COUNT = 20_000_000
SHORE_M = 10.0
SEA_REACH_M = 500.0


def find_blunders(xy_m: Floats, z_m: Floats, feature: Ints) -> Mask:
    """The points of each feature that mostly stands off the other features around it by more than a cliff would.

    `feature` numbers the line or the spot of each point, in rising order.
    """
    _, firsts, counts = np.unique(feature, return_index=True, return_counts=True)
    if len(firsts) < 5:
        return np.zeros(len(feature), bool)
    # Along a line the nearest points are its own, so only every fourth is a witness.
    along = np.arange(len(feature)) - np.repeat(firsts, counts)
    witnesses = np.flatnonzero(along % 4 == 0)
    tested = np.flatnonzero(along % np.repeat(-(-counts // SAMPLES_PER_FEATURE), counts) == 0)
    tree, excesses_m = KDTree(xy_m[witnesses]), []
    for part in np.array_split(tested, len(tested) // 100_000 + 1):
        distances_m, near = tree.query(xy_m[part], min(NEIGHBOURS, len(witnesses)))
        near = witnesses[near]
        others = feature[near] != feature[part, None]
        # A blunder disagrees with nearly all of its neighbours, and the edge of a cliff with only half.
        off_m = np.where(others, np.abs(z_m[near] - z_m[part, None]) - STEEPEST_SLOPE * distances_m, -np.inf)
        nearest = others & (others.cumsum(axis=1) <= 6)
        off_m = np.sort(np.where(nearest, off_m, np.inf), axis=1)
        third = np.take_along_axis(off_m, (nearest.sum(axis=1) // 3)[:, None], 1)[:, 0]
        excesses_m.append(np.where(nearest.any(axis=1), third, np.nan))
    by_feature = pd.Series(np.concatenate(excesses_m)).groupby(feature[tested]).median()
    return np.isin(feature, by_feature.index[by_feature > LEAST_BLUNDER_M])


def stray_zeros(z_m: Floats) -> Mask:
    """Zero is what a level that was never set reads. It is real only where other ground comes near it."""
    others_m = np.unique(np.abs(z_m[z_m != 0]))
    step_m = others_m[1] - others_m[0] if len(others_m) > 1 else 0
    return np.asarray((z_m == 0) & (len(others_m) > 0 and others_m[0] > max(LEAST_BLUNDER_M / 2, step_m) + 0.01))


def _too_large() -> InputError:
    side_km = math.sqrt(LARGEST_GRID_CELLS) * grid.CELL_M * 2**COARSEST_LEVEL / 1000
    return InputError.of("layer_too_large.survey", "files", side_km=side_km, limit=LARGEST_POINT_COUNT)


def _window(shapes: Geometries) -> Window:
    bounds = tuple(shapely.total_bounds(shapes))
    windows = (Window.covering(bounds, level).padded(2, 2) for level in range(COARSEST_LEVEL + 1))
    if (window := next((one for one in windows if math.prod(one.shape) <= LARGEST_GRID_CELLS), None)) is None:
        raise _too_large()
    return window


def _with_sea(window: Window, ground_m: Floats) -> tuple[Window, Floats]:
    """Contours end at the shore, and a hill on the coast stands on the sea. So the sea off a low edge is put at 0."""
    reach_cells = math.ceil(SEA_REACH_M / grid.CELL_M / 2**window.level)
    wider = window.padded(reach_cells, reach_cells)
    if not land.has_sea(wider.bounds):
        return window, ground_m
    cells = np.full(wider.shape, np.nan, np.float32)
    cells[window.within(wider)] = ground_m
    at_sea = np.isnan(cells) & ndimage.maximum_filter(cells <= SHORE_M, 2 * reach_cells + 1)
    (lons, lats), (rows, cols) = wider.centres(), np.nonzero(at_sea)
    at_sea[rows, cols] = land.is_sea(lons[cols], lats[rows])
    cells[at_sea] = 0
    return (wider, cells) if at_sea.any() else (window, ground_m)


def survey_ground(paths: list[Path], options: Options) -> tuple[Imported, Window, Floats]:
    """The start of a catalog entry, and elevations in metres over a window, NaN outside the survey."""
    read = [read_levels(path, options) for path in paths]
    shapes = np.concatenate([one.shapes for one in read])
    # Contouring leaves lines of no length where a summit is exactly on a level.
    dots = (shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) == 0)
    shapes[dots] = shapely.get_point(shapes[dots], 0)
    window = _window(shapes)
    per_deg, cell_m = grid.cells_per_deg(window.level), grid.CELL_M * 2**window.level
    if shapely.length(shapes).sum() * per_deg > LARGEST_POINT_COUNT:
        raise _too_large()
    lonlatz, feature = shapely.get_coordinates(
        shapely.segmentize(shapes, 1 / per_deg), include_z=True, return_index=True
    )
    rows, cols = (90 - lonlatz[:, 1]) * per_deg - window.top, (lonlatz[:, 0] + 180) * per_deg - window.left
    cells, z_m = np.column_stack([rows, cols]) - 0.5, lonlatz[:, 2]
    # Smoothed contours have many vertices to a cell.
    moved = np.append(True, (np.diff(np.rint(cells * 2), axis=0) != 0).any(axis=1) | (np.diff(feature) != 0))
    low_m, high_m = POSSIBLE_ELEVATION_M
    kept = moved & (z_m >= low_m) & (z_m <= high_m) & (z_m != options.nodata)
    kept[kept] = ~stray_zeros(z_m[kept])
    kept[kept] = ~find_blunders(window.frame.to_metres(lonlatz[kept, :2]), z_m[kept], feature[kept])
    is_line, used = shapely.get_dimensions(shapes) > 0, np.unique(feature[kept])
    ground_m = np.full(window.shape, np.nan)
    if kept.sum() >= 3:
        ground_m = grid_levels(cells[kept], z_m[kept], is_line[feature[kept]], window.shape, cell_m)
    surveyed = (~np.isnan(ground_m)).sum()
    if not surveyed:
        raise InputError.of("empty_layer.survey", "files")

    spacing_m = cell_m * math.sqrt(surveyed / len(one_to_a_square(cells[kept], 1)))
    facts = {"resolution_m": round(max(spacing_m, cell_m), 1), "gridded": True}
    lines, spots = int(is_line[used].sum()), int((~is_line[used]).sum())
    area_km2 = surveyed * window.frame.east_m_per_deg * window.frame.north_m_per_deg / per_deg**2 / 1e6
    gridded = finding("gridded", lines=lines, spots=spots, area_km2=area_km2)
    window, ground_m = _with_sea(window, ground_m)
    imported = Imported(window.bounds, window.level, facts)
    imported.reading = [*(note for one in read for note in (one.placing.reading(), *one.reading)), gridded]
    imported.notes = [note for one in read for note in one.placing.notes()]
    if count := sum(one.left_out for one in read) + len(shapes) - len(used):
        imported.notes.append(finding("levels_left_out", count=count))
    return imported, window, ground_m
