"""Windows of the raster datasets, in their publishers' layouts."""

import json
import math
import shutil
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio import warp, windows

from geodata.arrays import Bounds
from geodata.builtin import land
from geodata.fetch.datasets import Extract, Host, Piece, host_name
from geodata.fetch.remote import FetchError, MissingError, Session, file_name, readers
from geodata.findings import finding
from geodata.ingest.rasters import write_raster

# Pieces overlap, so that filters and the test for wide water see beyond their edges.
MARGIN_DEG = 0.02
MOLLWEIDE = "ESRI:54009"
GHSL_TILE_M = 1_000_000
GHSL_ORIGIN_M = (-18_041_000, 9_000_000)
# Accounts of where the rows of tiles begin differ by this much, so each tile's own bounds decide.
GHSL_DOUBT_M = 21_000
GHSL_PRODUCT = "GHS_BUILT_H_ANBH_E2018_GLOBE_R2023A_54009_100"


def _padded(piece: Piece) -> Bounds:
    west, south, east, north = piece.bounds
    return west - MARGIN_DEG, south - MARGIN_DEG, east + MARGIN_DEG, north + MARGIN_DEG


def _save_window(raster: Any, box: Bounds, path: Path) -> list[Path]:
    """Copy the part of a raster that lies in a box of its own coordinates."""
    (left, top), (right, bottom) = ~raster.transform @ (box[0], box[3]), ~raster.transform @ (box[2], box[1])
    rows, cols = (
        np.clip([math.floor(first), math.ceil(last)], 0, size).tolist()
        for first, last, size in ((top, bottom, raster.height), (left, right, raster.width))
    )
    if rows[0] >= rows[1] or cols[0] >= cols[1]:
        return []
    window = windows.Window.from_slices(rows, cols)
    place = {"crs": raster.crs, "transform": raster.window_transform(window), "nodata": raster.nodata}
    return [write_raster(path, raster.read(1, window=window), **place)]


def _cog_window(session: Session, url: str, box: Bounds, folder: Path) -> list[Path]:
    name = file_name(url)
    with readers(session.file(url)) as reader:

        def opener(path: str, mode: str = "rb") -> Any:
            if path != name:
                raise FileNotFoundError(path)
            return reader()

        with rasterio.open(name, driver="GTiff", opener=opener) as raster:
            return _save_window(raster, box, folder / name)


@lru_cache(maxsize=1)
def _token(session: Session, url: str) -> str:
    try:
        return str(json.loads(session.whole(url))["token"])
    except (ValueError, KeyError, TypeError, MissingError):
        raise FetchError(finding("fetch_cause.no_token", host=host_name(url))) from None


def _tile_url(session: Session, host: Host, lon: int, lat: int) -> str:
    path = host.path.format(
        lat=f"{'S' if lat < 0 else 'N'}{abs(lat):02}", lon=f"{'W' if lon < 0 else 'E'}{abs(lon):03}"
    )
    return f"{host.url}/{path}" + (f"?{_token(session, host.token_url)}" if host.token_url else "")


def tiled(session: Session, host: Host, piece: Piece, folder: Path, tile_deg: int) -> Extract:
    """From tiles that are named for their south-west corner. The ocean has none."""
    west, south, east, north = box = _padded(piece)
    own, paths = shapely.box(*piece.bounds), []
    for lat in range(math.floor(south / tile_deg) * tile_deg, math.ceil(north), tile_deg):
        for lon in range(math.floor(west / tile_deg) * tile_deg, math.ceil(east), tile_deg):
            try:
                paths += _cog_window(session, _tile_url(session, host, lon, lat), box, folder)
            except MissingError:
                # Nothing is stored for it either way: the coastline alone says what is sea.
                if shapely.box(lon, lat, lon + tile_deg, lat + tile_deg).contains(own) and not _is_sea(piece):
                    raise
    return Extract(paths)


def _is_sea(piece: Piece) -> bool:
    return shapely.box(*land.COAST_BOUNDS).contains(shapely.box(*piece.bounds)) and land.is_open_sea(piece.bounds)


def gedtm30(session: Session, host: Host, piece: Piece, folder: Path) -> Extract:
    """One file for the world. Its values are metres, and its scale tag of 0.1 is wrong, so the copy has none."""
    try:
        paths = _cog_window(session, f"{host.url}/{host.path}", _padded(piece), folder)
    except MissingError as error:
        raise FetchError(error.finding) from None
    for path in paths:
        with rasterio.open(path, "r+") as raster:
            cells, place = raster.read(1, masked=True), raster.transform
            lons, lats = (
                start + step * (np.arange(count) + 0.5)
                for start, step, count in ((place.c, place.a, raster.width), (place.f, place.e, raster.height))
            )
            # It has no values at sea. A profile would level off at the top of a cliff.
            raster.write(np.where(np.ma.getmaskarray(cells) & land.is_sea(lons, lats[:, None]), 0, cells.data), 1)
    return Extract(paths)


def _ghsl_tiles(box_m: Bounds) -> Iterator[str]:
    """The tiles that should hold a box, then those that might."""
    left, bottom, right, top = box_m
    west_m, north_m = GHSL_ORIGIN_M
    for doubt_m in (0, GHSL_DOUBT_M):
        for row in sorted({int((north_m - y) // GHSL_TILE_M) + 1 for y in (top + doubt_m, bottom - doubt_m)}):
            for col in sorted({int((x - west_m) // GHSL_TILE_M) + 1 for x in (left, right)}):
                yield f"{GHSL_PRODUCT}_V1_0_R{row}_C{col}"


def _unzipped(session: Session, host: Host, name: str, path: Path) -> Path:
    """A deflated file cannot be read in windows, so its tile is unpacked once for all the pieces of a fetch."""
    if not path.exists():
        url = f"{host.url}/GHS_BUILT_H_GLOBE_R2023A/{GHSL_PRODUCT}/V1-0/tiles/{name}.zip"
        with readers(session.file(url)) as reader, zipfile.ZipFile(reader()) as archive:
            (member,) = (member for member in archive.namelist() if member.endswith(".tif"))
            with archive.open(member) as source, path.with_suffix(".part").open("wb") as copy:
                shutil.copyfileobj(source, copy, 1 << 22)
        path.with_suffix(".part").replace(path)
    return path


def ghs_built_h(session: Session, host: Host, piece: Piece, folder: Path) -> Extract:
    """Mean building heights in metres, from tiles in Mollweide."""
    box_m = warp.transform_bounds("EPSG:4326", MOLLWEIDE, *_padded(piece))
    uncovered, paths, missing = shapely.box(*box_m), [], None
    for name in dict.fromkeys(_ghsl_tiles(box_m)):
        if uncovered.is_empty:
            break
        try:
            with rasterio.open(_unzipped(session, host, name, folder.parent / f"{name}.tif"), driver="GTiff") as raster:
                paths += _save_window(raster, box_m, folder / f"{name}.tif")
                uncovered -= shapely.box(*raster.bounds)
        except MissingError as error:
            missing = missing or error
        except rasterio.errors.RasterioError as error:
            raise FetchError(finding("fetch_cause.unreadable_tile", name=name)) from error
    if not paths and not _is_sea(piece):
        raise missing or MissingError(finding("fetch_cause.no_tile", name=GHSL_PRODUCT))
    return Extract(paths)
