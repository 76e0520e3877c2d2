"""Warping source rasters onto the grid, a chunk at a time."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import rasterio
from rasterio import warp, windows
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine, array_bounds, from_origin

from geodata import crs, grid
from geodata.arrays import Array, Bounds, Floats
from geodata.errors import InputError
from geodata.frame import Frame, overlap
from geodata.grid import TileKey, Window
from geodata.ingest import files
from geodata.text import unreadable

CHUNK_CELLS = 4 * grid.TILE_CELLS
# Room for resampling kernels and filters, in source cells.
MARGIN_CELLS = 16
LARGEST_SOURCE_WINDOW = 4096
LARGEST_LAYER_CELLS = 20_000_000_000

Prepare: TypeAlias = Callable[[Floats, float], Floats]
"""Takes source values (NaN for no data) and their cell size in metres, and gives the values to warp."""


@dataclass(frozen=True)
class Source:
    """One raster file, located on the earth."""

    path: Path
    crs: Any
    bounds: Bounds
    resolution_m: float


def _open(path: Path) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(path.absolute())


def locate(path: Path, crs_name: str | None) -> Source:
    """Read a raster's header."""
    try:
        with _open(path) as raster:
            own_crs, transform, shape, bands = raster.crs, raster.transform, raster.shape, raster.count
    except RasterioError as error:
        raise unreadable(path, error) from error
    if bands != 1 or transform.is_identity:
        raise InputError(
            "not_a_grid",
            "files",
            f"{path.name} is not a georeferenced raster of one band (it has {bands}). "
            "Export the values themselves, not a coloured picture.",
            f"{path.name} 不是带地理参考的单波段栅格（波段数 {bands}）。请导出数值本身，而不是彩色图片。",
        )
    if crs_name:
        own_crs = _given_crs(crs_name)
    if not own_crs:
        raise files.no_crs(path)
    west, south, east, north = array_bounds(*shape, transform)
    corners = min(west, east), min(south, north), max(west, east), max(south, north)
    try:
        bounds = warp.transform_bounds(own_crs, "EPSG:4326", *corners)
        files.check_on_earth(path, bounds)
        centre = [(shape[1] / 2 + col, shape[0] / 2 + row) for col, row in ((0, 0), (1, 0), (0, 1))]
        lons, lats = warp.transform(own_crs, "EPSG:4326", *zip(*(transform @ cell for cell in centre), strict=True))
    except RasterioError as error:
        raise unreadable(path, error) from error
    steps_m = Frame.at(lons[0], lats[0]).to_metres(np.column_stack([lons, lats]))
    return Source(path, own_crs, bounds, float(np.hypot(*steps_m.T).max()))


def _given_crs(name: str) -> str:
    system = crs.system(name)
    if system.epsg is None:
        raise InputError(
            "shifted_raster",
            "crs",
            f"Rasters in {system.name} are not supported. Use the unshifted original.",
            f"不支持 {system.name} 坐标的栅格。请使用未加偏的原始数据。",
        )
    return f"EPSG:{system.epsg}"


def grid_transform(window: Window) -> Affine:
    """The affine transform of a window of the grid."""
    west, _, _, north = window.bounds
    step = 1 / grid.cells_per_deg(window.level)
    return from_origin(west, north, step, step)


def chunks(boxes: list[Bounds], level: int) -> list[Window]:
    """The chunks of the grid that some boxes touch."""
    covering = [Window.covering(box, level) for box in boxes]
    if sum(math.prod(window.shape) for window in covering) > LARGEST_LAYER_CELLS:
        raise InputError(
            "layer_too_large",
            "files",
            f"The layer would have over {LARGEST_LAYER_CELLS:,} cells. Clip it to the region that you need.",
            f"图层将超过 {LARGEST_LAYER_CELLS:,} 个像元。请先裁剪到所需区域。",
        )
    keys = {key for window in covering for key in window.tiles(CHUNK_CELLS)}
    return [Window.of_tile(key, level, CHUNK_CELLS) for key in sorted(keys)]


def tiles_of(chunk: Window, cells: Array) -> Iterator[tuple[TileKey, Array]]:
    """Split a chunk's cells into tiles."""
    for key in chunk.tiles():
        yield key, cells[Window.of_tile(key, chunk.level).within(chunk)]


def warped(sources: list[Source], level: int, prepare: Prepare, *, smooth: bool) -> Iterator[tuple[Window, Floats]]:
    """Each chunk that has data, with NaN for none. The finest source wins where they overlap."""
    ordered = sorted(sources, key=lambda source: round(source.resolution_m))
    for chunk in chunks([source.bounds for source in sources], level):
        cells = np.full(chunk.shape, np.nan, np.float32)
        for source in ordered:
            if overlap(source.bounds, chunk.bounds):
                try:
                    np.copyto(cells, _warp(source, chunk, prepare, smooth), where=np.isnan(cells))
                except RasterioError as error:
                    raise unreadable(source.path, error.__cause__ or error) from error
        if not np.isnan(cells).all():
            yield chunk, cells


def _source_window(raster: Any, source: Source, chunk: Window) -> Any:
    west, south, east, north = warp.transform_bounds("EPSG:4326", source.crs, *chunk.bounds)
    cols, rows = np.array([~raster.transform @ (x, y) for x in (west, east) for y in (south, north)]).T
    spans = [
        np.clip([along.min() - MARGIN_CELLS, along.max() + MARGIN_CELLS], 0, size).astype(int).tolist()
        for along, size in ((rows, raster.height), (cols, raster.width))
    ]
    return windows.Window.from_slices(*spans)


def _warp(source: Source, chunk: Window, prepare: Prepare, smooth: bool) -> Floats:
    cells = np.full(chunk.shape, np.nan, np.float32)
    with _open(source.path) as raster:
        window = _source_window(raster, source, chunk)
        if not window.height or not window.width:
            return cells
        # A source far finer than the grid is thinned as it is read, to bound the memory.
        thinning = math.ceil(max(window.height, window.width) / LARGEST_SOURCE_WINDOW)
        shape = math.ceil(window.height / thinning), math.ceil(window.width / thinning)
        values = raster.read(1, window=window, out_shape=shape, masked=True, out_dtype="float64")
        values = values.filled(np.nan) * raster.scales[0] + raster.offsets[0]
        scale = Affine.scale(window.width / shape[1], window.height / shape[0])
        transform = raster.transform @ Affine.translation(window.col_off, window.row_off) @ scale
    values[~(np.abs(values) < 1e30)] = np.nan
    warp.reproject(
        prepare(values.astype(np.float32), source.resolution_m * thinning),
        cells,
        src_transform=transform,
        src_crs=source.crs,
        src_nodata=np.nan,
        dst_transform=grid_transform(chunk),
        dst_crs="EPSG:4326",
        dst_nodata=np.nan,
        resampling=warp.Resampling.cubic if smooth else warp.Resampling.nearest,
    )
    return cells
