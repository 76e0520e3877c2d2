"""Importing elevation models."""

import math
import re
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio import windows
from scipy import ndimage

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.errors import InputError
from geodata.files.quantities import POSSIBLE_ELEVATION_M
from geodata.files.shapefiles import companions
from geodata.files.text import unreadable
from geodata.findings import finding
from geodata.ingest import files, rasters
from geodata.ingest.choosing import form_of
from geodata.ingest.options import Imported, Options
from geodata.ingest.terrain import exchange_grid
from geodata.ingest.terrain.survey.ground import survey_ground
from geodata.store import grid
from geodata.store.grid import TileKey, Window
from geodata.store.layers import ELEVATION_BAND, Tiles

# Values that are possible elevations too. Impossible ones, such as -9999, need no finding.
USUAL_FILLS = (0, -1, -9, -99, -100, -128, 255)
OVERVIEW_CELLS = 1024
LEAST_FILL_SHARE = 0.002
SAMPLED_EDGES = 60
LEAST_CLIFF_M = 15.0
CLIFF_SLOPE = 1.0
SPIKE_LEAST_M = 60.0
SPIKE_SLOPE = 3.0
SPIKE_WINDOW_CELLS = 5
# Whole multiples of a power of two compress several times better than raw floats.
STEPS_PER_M = 32
COASTAL_DEG = 0.2
SEA_SAMPLE_STRIDE = 16


def _step_m(raster: Any, row: int, col: int, size: int, fill: float) -> float:
    """The mean step from the fill to the cells that touch it, in a small window."""
    window = windows.Window(col, row, size, size).intersection(windows.Window(0, 0, raster.width, raster.height))
    cells = raster.read(1, window=window, masked=True, out_dtype="float64").filled(np.nan)
    steps = [np.abs(np.diff(cells, axis=axis))[np.diff(cells == fill, axis=axis)] for axis in (0, 1)]
    found = np.concatenate(steps)
    return float(found[~np.isnan(found)].mean()) if not np.isnan(found).all() else 0.0


def _is_fill(raster: Any, source: rasters.Source, overview: Floats, thinning: int, value: float) -> bool:
    filled = overview == value
    edges = np.argwhere((filled[:-1, :-1] != filled[1:, :-1]) | (filled[:-1, :-1] != filled[:-1, 1:]))
    if filled.mean() < LEAST_FILL_SHARE or not len(edges):
        return False
    edges = edges[:: math.ceil(len(edges) / SAMPLED_EDGES)] * thinning
    lonlat = source.placing.to_wgs84(np.column_stack(raster.transform @ (edges[:, 1], edges[:, 0])))
    if value == 0 and land.has_sea((*(lonlat.min(axis=0) - 0.01), *(lonlat.max(axis=0) + 0.01))):
        # The sea is 0 too, and may lie under real cliffs.
        return False
    steps_m = [_step_m(raster, row, col, 2 * thinning + 1, value) for row, col in edges.tolist()]
    return bool(np.median(steps_m) * source.scale > max(LEAST_CLIFF_M, CLIFF_SLOPE * source.resolution_m))


def _undeclared_fill(source: rasters.Source) -> float | None:
    """A usual fill value that covers part of the raster and ends in a cliff nearly all round."""
    with rasters.open_raster(source.path) as raster:
        thinning = math.ceil(max(raster.shape) / OVERVIEW_CELLS)
        shape = tuple(max(size // thinning, 1) for size in raster.shape)
        whole = windows.Window(0, 0, min(shape[1] * thinning, raster.width), min(shape[0] * thinning, raster.height))
        overview = raster.read(1, window=whole, out_shape=shape, masked=True, out_dtype="float64").filled(np.nan)
        return next((value for value in USUAL_FILLS if _is_fill(raster, source, overview, thinning, value)), None)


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


def _sea_cells(chunk: Window, elevation_m: Floats) -> Floats:
    """A sample of the values that lie on the sea."""
    lons, lats = chunk.centres()
    step = SEA_SAMPLE_STRIDE
    sample = elevation_m[::step, ::step][land.is_sea(lons[::step], lats[::step, None])]
    return sample[~np.isnan(sample)]


def _write(tiles: Tiles, level: int, key: TileKey, elevation_m: Floats) -> None:
    tiles.write(level, key, **{ELEVATION_BAND: (np.rint(elevation_m * STEPS_PER_M) / STEPS_PER_M).astype(np.float32)})


def _write_overviews(tiles: Tiles, level: int, keys: set[TileKey]) -> None:
    for coarser in range(level + 1, grid.COARSEST_LEVEL + 1):
        keys = {(row // 2, col // 2) for row, col in keys}
        for key in sorted(keys):
            finer = tiles.read(ELEVATION_BAND, Window.of_tile(key, coarser).at_level(coarser - 1), np.float32(np.nan))
            _write(tiles, coarser, key, grid.block_means(finer, 2))


def as_raster(path: Path, scratch: Path) -> Path:
    """The file, or a copy in `scratch` that GDAL can open."""
    if files.raster_driver(path) == "SRTMHGT":
        # Its name is all that says where it lies.
        if not (tile := re.search(r"[NS]\d\d[EW]\d{3}", path.name.upper().replace("_", ""))):
            raise unreadable(path, finding("file_cause.hgt_name"))
        if not path.name.upper().startswith(f"{tile[0]}."):
            return Path(shutil.copyfile(path, Path(tempfile.mkdtemp(dir=scratch), f"{tile[0]}.hgt")))
    elif exchange_grid.is_exchange_grid(files.start_of(path)):
        copy = Path(tempfile.mkdtemp(dir=scratch), path.name)
        exchange_grid.to_geotiff(path, copy)
        if prj := companions(path).get(".prj"):
            shutil.copyfile(prj, copy.with_suffix(".prj"))
        return copy
    return path


def _in_chunks(window: Window, ground_m: Floats) -> rasters.Chunks:
    for key in window.tiles():
        tile = Window.of_tile(key, window.level)
        cells, part = np.full(tile.shape, np.nan, np.float32), tile.clipped(window)
        cells[part.within(tile)] = ground_m[part.within(window)]
        if not np.isnan(cells).all():
            yield tile, cells


def import_dem(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """From rasters, or from the lines and points of a survey."""
    if form_of(paths[0]) != "raster":
        imported, window, ground_m = survey_ground(paths, options)
        return _store(imported, _in_chunks(window, ground_m), options, tiles)
    with tempfile.TemporaryDirectory() as scratch:
        sources = rasters.locate([as_raster(path, Path(scratch)) for path in paths], options)
        imported = rasters.describe(sources)
        if options.nodata is None:
            sources = [replace(source, nodata=_undeclared_fill(source)) for source in sources]
            fills = (source.nodata for source in sources if source.nodata is not None)
            imported.notes += [finding("undeclared_nodata", value=value) for value in fills]
        return _store(imported, rasters.warped(sources, imported.level, _despike, smooth=True), options, tiles)


def _store(imported: Imported, chunks: rasters.Chunks, options: Options, tiles: Tiles) -> Imported:
    """At the level that fits the source, and at every coarser one."""
    level, extremes_m = imported.level, []
    keys: set[TileKey] = set()
    at_sea: list[float] = []
    for chunk, elevation_m in chunks:
        west, south, east, north = chunk.bounds
        if land.has_sea((west - COASTAL_DEG, south - COASTAL_DEG, east + COASTAL_DEG, north + COASTAL_DEG)):
            # The wind blows over the water, not the sea bed. Inland basins keep their depth.
            elevation_m = np.maximum(elevation_m, 0)
            at_sea.extend(_sea_cells(chunk, elevation_m))
        extremes_m += [np.nanmin(elevation_m), np.nanmax(elevation_m)]
        for key, cells in rasters.tiles_of(chunk, elevation_m):
            _write(tiles, level, key, cells)
            keys.add(key)
    if not keys:
        raise InputError.of("empty_layer.elevations", "files")
    _write_overviews(tiles, level, keys)

    imported.reading.append(finding("elevations", low_m=min(extremes_m), high_m=max(extremes_m)))
    imported.facts |= {"surface_model": options.surface, "sea_is_zero": bool(at_sea) and bool(np.median(at_sea) == 0)}
    return imported
