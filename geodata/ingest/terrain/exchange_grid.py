"""NSDTF-DEM, the national exchange format of GB/T 17798: a header of a value to a line, and then the rows."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.transform import from_origin

from geodata.causes import BadFileError
from geodata.coordinates import gauss_kruger
from geodata.files.text import read_text, unreadable
from geodata.findings import finding
from geodata.ingest.rasters import write_raster

LARGEST_GRID_BYTES = 500_000_000
NO_DATA = -99999
_KEYS = ("datamark", "version", "unit", "alpha", "compress", "x0", "y0", "dx", "dy", "row", "col", "hzoom")
_UNITS = {"M": 1, "K": 1000, "D": 1}
_MARK = re.compile(rb"\s*(datamark\s*:\s*)?c?n?sdtf-dem", re.IGNORECASE)
_KEYED = re.compile(r"\s*([A-Za-z]\w*)[ \t]*[:：](.*)")


def is_exchange_grid(start: bytes) -> bool:
    """By a file's first bytes."""
    return bool(_MARK.match(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def _header(text: str) -> tuple[dict[str, str], str]:
    """The edition of 1999 has twelve bare values. That of 2007 names each, and may have more."""
    if not _KEYED.match(text):
        *values, rest = text.split(None, len(_KEYS))
        return dict(zip(_KEYS, values, strict=False)), rest
    header, end = {"hzoom": "1", "unit": "M"}, 0
    while line := _KEYED.match(text, end):
        header[line[1].lower().replace("xo", "x0").replace("yo", "y0")], end = line[2].strip(), line.end()
    return header, text[end:]


def _parse(text: str) -> tuple[Any, tuple[float, float, float, float]]:
    header, rest = _header(text.replace("\r", "\n"))
    if missing := [key for key in _KEYS[5:] if key not in header]:
        raise BadFileError(finding("file_cause.grid_header", names=tuple(missing)))
    if float(header.get("alpha", 0)) or float(header.get("compress", 0)) or header["unit"].upper() not in _UNITS:
        raise BadFileError(finding("file_cause.grid_form"))
    x0, y0, dx, dy = (float(header[key]) * _UNITS[header["unit"].upper()] for key in _KEYS[5:9])
    rows, cols, zoom = (float(header[key]) for key in _KEYS[9:])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        values = np.fromstring(rest.replace(",", " "), sep=" ")
    if len(values) != rows * cols or not min(rows, cols, zoom, abs(dx), abs(dy)) > 0:
        raise BadFileError(finding("file_cause.grid_size", rows=rows, cols=cols, count=len(values)))
    if gauss_kruger.northing_comes_first(np.array([x0, y0])):
        x0, y0 = y0, x0
    metres = np.where(values == NO_DATA, np.nan, values / zoom).reshape(int(rows), int(cols))
    return metres.astype(np.float32), (x0 - abs(dx) / 2, y0 + abs(dy) / 2, abs(dx), abs(dy))


def to_geotiff(path: Path, target: Path) -> None:
    """The header's point is the middle of the north-western cell. The format names no coordinate system."""
    text = read_text(path, "files", LARGEST_GRID_BYTES)
    try:
        metres, corner = _parse(text)
    except ValueError as error:
        raise unreadable(path, error) from error
    write_raster(target, metres, transform=from_origin(*corner), nodata=np.nan)
