"""Importing elevation models."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy import ndimage

from geodata import grid
from geodata.arrays import Floats
from geodata.builtin import land
from geodata.elevation import BAND
from geodata.grid import TileKey, Window
from geodata.ingest import files, rasters
from geodata.ingest.options import Imported, Options
from geodata.layers import Tiles

POSSIBLE_ELEVATION_M = (-500.0, 8900.0)
SPIKE_LEAST_M = 60.0
SPIKE_SLOPE = 3.0
SPIKE_WINDOW_CELLS = 5
OPENING_WIDTH_M = 90.0
# Whole multiples of a power of two compress several times better than raw floats.
STEPS_PER_M = 32
COASTAL_DEG = 0.2
SEA_SAMPLE_STRIDE = 16


def _despike(elevation_m: Floats, cell_m: float) -> Floats:
    """Blank impossible values, and level cells that stand far off the median around them."""
    low, high = POSSIBLE_ELEVATION_M
    elevation_m = np.where((elevation_m >= low) & (elevation_m <= high), elevation_m, np.float32(np.nan))
    limit_m = max(SPIKE_LEAST_M, SPIKE_SLOPE * cell_m)
    # The median is slow, so it is taken only near a sudden step.
    steps = np.abs(np.diff(elevation_m, axis=1, prepend=elevation_m[:, :1])) > limit_m / 2
    if steps.any():
        suspect = ndimage.maximum_filter(steps, SPIKE_WINDOW_CELLS) & ~np.isnan(elevation_m)
        padded = np.pad(elevation_m, SPIKE_WINDOW_CELLS // 2, mode="edge")
        around = np.lib.stride_tricks.sliding_window_view(padded, (SPIKE_WINDOW_CELLS,) * 2)[suspect]
        median_m, own_m = np.nanmedian(around, axis=(1, 2)), elevation_m[suspect]
        elevation_m[suspect] = np.where(np.abs(own_m - median_m) > limit_m, median_m, own_m)
    return elevation_m


def _clean(elevation_m: Floats, cell_m: float, *, surface: bool) -> Floats:
    elevation_m = _despike(elevation_m, cell_m)
    missing = np.isnan(elevation_m)
    if surface and not missing.all():
        nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
        smoothed = ndimage.median_filter(elevation_m[tuple(nearest)], 3)
        width = min(2 * round(OPENING_WIDTH_M / cell_m / 2 - 0.01) + 1, 4 * rasters.MARGIN_CELLS + 1)
        elevation_m = np.where(missing, elevation_m, ndimage.grey_opening(smoothed, size=(width, width)))
    return elevation_m


def _sea_cells(chunk: Window, elevation_m: Floats) -> Floats:
    """A sample of the values that lie on the sea."""
    lons, lats = chunk.centres()
    step = SEA_SAMPLE_STRIDE
    sample = elevation_m[::step, ::step][land.is_sea(lons[::step], lats[::step, None])]
    return sample[~np.isnan(sample)]


def _write(tiles: Tiles, level: int, key: TileKey, elevation_m: Floats) -> None:
    tiles.write(level, key, **{BAND: (np.rint(elevation_m * STEPS_PER_M) / STEPS_PER_M).astype(np.float32)})


def _write_overviews(tiles: Tiles, level: int, keys: set[TileKey]) -> None:
    for coarser in range(level + 1, grid.COARSEST_LEVEL + 1):
        keys = {(row // 2, col // 2) for row, col in keys}
        for key in sorted(keys):
            finer = tiles.read(BAND, Window.of_tile(key, coarser).at_level(coarser - 1), np.float32(np.nan))
            _write(tiles, coarser, key, grid.block_means(finer, 2))


def import_dem(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """Store elevations at the level that fits the source, and at every coarser one."""
    sources = [rasters.locate(path, options.crs) for path in paths]
    resolution_m = min(source.resolution_m for source in sources)
    level = grid.level_for(resolution_m)
    keys: set[TileKey] = set()
    at_sea: list[float] = []
    for chunk, elevation_m in rasters.warped(sources, level, partial(_clean, surface=options.surface), smooth=True):
        west, south, east, north = chunk.bounds
        if land.has_sea((west - COASTAL_DEG, south - COASTAL_DEG, east + COASTAL_DEG, north + COASTAL_DEG)):
            # The wind blows over the water, not the sea bed. Inland basins keep their depth.
            elevation_m = np.maximum(elevation_m, 0)
            at_sea.extend(_sea_cells(chunk, elevation_m))
        for key, cells in rasters.tiles_of(chunk, elevation_m):
            if not np.isnan(cells).all():
                _write(tiles, level, key, cells)
                keys.add(key)
    if not keys:
        raise files.nothing_usable("elevations in metres", "以米为单位的高程")
    _write_overviews(tiles, level, keys)

    imported = Imported(files.union(source.bounds for source in sources), level)
    imported.facts = {
        "resolution_m": round(resolution_m, 1),
        "surface_model": options.surface,
        "sea_is_zero": bool(at_sea) and bool(np.median(at_sea) == 0),
    }
    return imported
