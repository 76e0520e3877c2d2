"""Warping source rasters onto the grid, a chunk at a time."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyproj
import rasterio
from rasterio import warp, windows
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine, from_origin
from scipy import ndimage

from geodata.arrays import Array, Bounds, Floats
from geodata.coordinates import crs
from geodata.coordinates.frame import Frame, overlap
from geodata.errors import InputError
from geodata.files.quantities import metres_per
from geodata.files.text import unreadable
from geodata.findings import Finding, finding
from geodata.ingest import files
from geodata.ingest.options import Imported, Options
from geodata.ingest.placing import Placing, own_system, place
from geodata.store import grid
from geodata.store.grid import TileKey, Window

CHUNK_CELLS = 4 * grid.TILE_CELLS
# Room for resampling kernels and filters, in source cells.
MARGIN_CELLS = 16
LARGEST_SOURCE_WINDOW = 4096
LARGEST_LAYER_CELLS = 20_000_000_000
_NEXT_CELLS = ((0, 0), (1, 0), (0, 1))

Prepare: TypeAlias = Callable[[Floats, float], Floats]
"""Takes source values (NaN for no data) and their cell size in metres, and gives the values to warp."""
Chunks: TypeAlias = Iterator[tuple[Window, Floats]]
"""Windows of the grid and their cells, with NaN for no data."""


@dataclass(frozen=True)
class Source:
    """One raster file, located on the earth."""

    path: Path
    placing: Placing
    transform: Affine
    """From cells to the coordinates of `placing.crs`, east first."""
    bounds: Bounds
    resolution_m: float
    nodata: float | None
    """Besides what the file declares."""
    scale: float = 1.0
    offset: float = 0.0
    """Its values times `scale`, plus this, are metres or classes."""
    notes: tuple[Finding, ...] = ()


@contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    """Whatever fails while it is open becomes an error that names the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path.absolute(), driver=files.raster_driver(path))
        with raster:
            yield raster
    except RasterioError as error:
        raise unreadable(path, error.__cause__ or error) from error


def write_raster(path: Path, cells: Array, **place: Any) -> Path:
    """A GeoTIFF of one band. `place` has its transform, and any crs and nodata."""
    with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], count=1, dtype=cells.dtype, **place) as file:
        file.write(cells, 1)
    return path


def holds_values(raster: Any) -> bool:
    """Whether an open raster has one band, perhaps with a mask for a second."""
    return bool(raster.count == 1 or (raster.count == 2 and raster.colorinterp[1] == ColorInterp.alpha))


def _check_grid(path: Path, raster: Any) -> None:
    if not holds_values(raster):
        raise InputError.of("not_a_grid.bands", "files", file=path.name, count=raster.count)
    if raster.transform.is_identity:
        raise InputError.of("not_a_grid.unplaced", "files", file=path.name, stem=path.stem)


def _metres_per_value(raster: Any, own_crs: Any) -> float:
    """From the band's unit, or else from the vertical axis of its system."""
    tags = {name.lower(): value for name, value in (raster.tags() | raster.tags(1)).items()}
    declared = map(metres_per, (raster.units[0], *map(tags.get, ("units", "unit", "unittype", "zunits"))))
    axes = pyproj.CRS.from_user_input(own_crs).axis_info if own_crs else []
    return next(filter(None, (*declared, *(one.unit_conversion_factor for one in axes if one.direction == "up"))), 1.0)


def _scaling(path: Path, raster: Any, own_crs: Any, options: Options) -> tuple[float, float, tuple[Finding, ...]]:
    """The flag replaces all that the file declares but its offset."""
    tag, is_length = raster.scales[0], options.kind in ("dem", "heights")
    unit_m = _metres_per_value(raster, own_crs) if is_length else 1.0
    is_doubtful = not options.scale and tag != 1 and options.kind == "dem" and raster.dtypes[0].startswith("float")
    doubts = (finding("dem_scale_doubtful.tag", file=path.name, tag=tag),) if is_doubtful else ()
    return options.scale or tag * unit_m, raster.offsets[0] * unit_m, doubts


def _locate(path: Path, options: Options) -> Source:
    with open_raster(path) as raster:
        _check_grid(path, raster)
        own_crs = own_system(path, raster.crs and raster.crs.to_wkt())
        transform, (rows, cols) = raster.transform, raster.shape
        scaling = _scaling(path, raster, own_crs, options)
    # A lattice of points, since the edges of a projected raster are curves in degrees.
    xy = np.stack(transform @ np.meshgrid(np.linspace(0, cols, 21), np.linspace(0, rows, 21)), axis=-1).reshape(-1, 2)
    placing = place(path, own_crs, options.crs, (*xy.min(axis=0), *xy.max(axis=0)))
    lonlat = placing.to_wgs84(xy)
    centre = placing.to_wgs84(np.array([transform @ (cols / 2 + col, rows / 2 + row) for col, row in _NEXT_CELLS]))
    resolution_m = float(np.hypot(*Frame.at(*centre[0]).to_metres(centre).T).max())
    transform = Affine.permutation() @ transform if placing.swapped else transform
    bounds = files.union(np.hstack([lonlat, lonlat]))
    return Source(path, placing, transform, bounds, resolution_m, options.nodata, *scaling)


def locate(paths: list[Path], options: Options) -> list[Source]:
    """Read the headers of a layer's rasters."""
    sources = [_locate(path, options) for path in paths]
    by_extent: dict[tuple[float, ...], Source] = {}
    for source in sources:
        # Publishers pack masks and counts beside the values, on the same grid.
        other = by_extent.setdefault(tuple(np.round(source.bounds, 5)), source)
        if other is not source and files.checksum([other.path]) != files.checksum([source.path]):
            raise InputError.of("same_ground_twice", "match", first=other.path.name, second=source.path.name)
    return sources


def describe(sources: list[Source]) -> Imported:
    """The start of a catalog entry."""
    resolution_m = min(source.resolution_m for source in sources)
    return Imported(
        files.union(source.bounds for source in sources),
        grid.level_for(resolution_m),
        {"resolution_m": round(resolution_m, 1)},
        [source.placing.reading() for source in sources]
        + [finding("scale", scale=one.scale) for one in sources if one.scale != 1],
        [note for source in sources for note in (*source.placing.notes(), *source.notes)],
    )


def grid_transform(window: Window) -> Affine:
    """The affine transform of a window of the grid."""
    west, _, _, north = window.bounds
    step = 1 / grid.cells_per_deg(window.level)
    return from_origin(west, north, step, step)


def chunks(boxes: list[Bounds], level: int) -> list[Window]:
    """The chunks of the grid that some boxes touch."""
    covering = [Window.covering(box, level) for box in boxes]
    if sum(math.prod(window.shape) for window in covering) > LARGEST_LAYER_CELLS:
        raise InputError.of("layer_too_large.raster", "files", limit=LARGEST_LAYER_CELLS)
    keys = {key for window in covering for key in window.tiles(CHUNK_CELLS)}
    return [Window.of_tile(key, level, CHUNK_CELLS) for key in sorted(keys)]


def tiles_of(chunk: Window, cells: Floats) -> Iterator[tuple[TileKey, Floats]]:
    """Split a chunk's cells into tiles, less those that are all NaN."""
    for key in chunk.tiles():
        if not np.isnan(tile := cells[Window.of_tile(key, chunk.level).within(chunk)]).all():
            yield key, tile


def warped(sources: list[Source], level: int, prepare: Prepare, *, smooth: bool) -> Chunks:
    """Each chunk that has data. The finest source wins where they overlap."""
    ordered = sorted(sources, key=lambda source: round(source.resolution_m))
    for chunk in chunks([source.bounds for source in sources], level):
        cells = np.full(chunk.shape, np.nan, np.float32)
        for source in ordered:
            if overlap(source.bounds, chunk.bounds):
                warp_onto = _warp_shifted if source.placing.shift else _warp
                np.copyto(cells, warp_onto(source, chunk, prepare, smooth=smooth), where=np.isnan(cells))
        if not np.isnan(cells).all():
            yield chunk, cells


def _source_window(raster: Any, source: Source, chunk: Window) -> Any:
    west, south, east, north = warp.transform_bounds("EPSG:4326", source.placing.crs, *chunk.bounds)
    cols, rows = np.array([~source.transform @ (x, y) for x in (west, east) for y in (south, north)]).T
    spans = [
        np.clip([along.min() - MARGIN_CELLS, along.max() + MARGIN_CELLS], 0, size).astype(int).tolist()
        for along, size in ((rows, raster.height), (cols, raster.width))
    ]
    return windows.Window.from_slices(*spans)


def _warp(source: Source, chunk: Window, prepare: Prepare, *, smooth: bool) -> Floats:
    cells = np.full(chunk.shape, np.nan, np.float32)
    with open_raster(source.path) as raster:
        window = _source_window(raster, source, chunk)
        if not window.height or not window.width:
            return cells
        # A source far finer than the grid is thinned as it is read, to bound the memory.
        thinning = math.ceil(max(window.height, window.width) / LARGEST_SOURCE_WINDOW)
        shape = math.ceil(window.height / thinning), math.ceil(window.width / thinning)
        values = raster.read(1, window=window, out_shape=shape, masked=True, out_dtype="float64").filled(np.nan)
        values[values == source.nodata] = np.nan
        if raster.count == 2:
            values[raster.read(2, window=window, out_shape=shape) == 0] = np.nan
        values = values * source.scale + source.offset
        scale = Affine.scale(window.width / shape[1], window.height / shape[0])
        transform = source.transform @ Affine.translation(window.col_off, window.row_off) @ scale
    values[~(np.abs(values) < 1e30)] = np.nan
    warp.reproject(
        prepare(values.astype(np.float32), source.resolution_m * thinning),
        cells,
        src_transform=transform,
        src_crs=source.placing.crs,
        src_nodata=np.nan,
        dst_transform=grid_transform(chunk),
        dst_crs="EPSG:4326",
        dst_nodata=np.nan,
        resampling=warp.Resampling.cubic if smooth else warp.Resampling.nearest,
    )
    return cells


def _warp_shifted(source: Source, chunk: Window, prepare: Prepare, *, smooth: bool) -> Floats:
    """Warp onto the grid as the shifted map has it, then look up where each true cell went."""
    lonlat = crs.SHIFTS[str(source.placing.shift)][0](np.stack(np.meshgrid(*chunk.centres()), axis=-1))
    shifted = Window.covering((*lonlat.min(axis=(0, 1)), *lonlat.max(axis=(0, 1))), chunk.level).padded(2, 2)
    scale = grid.cells_per_deg(chunk.level)
    rows, cols = (90 - lonlat[..., 1]) * scale - shifted.top, (lonlat[..., 0] + 180) * scale - shifted.left
    cells = _warp(source, shifted, prepare, smooth=smooth)
    return ndimage.map_coordinates(cells, np.array([rows, cols]) - 0.5, order=1 if smooth else 0)
