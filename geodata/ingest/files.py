"""Checks that hold for source files of every kind."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.text import unreadable

VECTOR_SUFFIXES = {".geojson", ".json", ".gpkg", ".shp", ".parquet", ".geoparquet", ".fgb", ".kml", ".zip"}
SIDECAR_SUFFIXES = {".shp": (".dbf", ".prj", ".cpg"), ".asc": (".prj",)}
LARGEST_LATITUDE = 80.0


def is_vector(path: Path) -> bool:
    """Whether a file holds polygons, not a raster."""
    return path.suffix.lower() in VECTOR_SUFFIXES


def checksum(paths: Iterable[Path]) -> str:
    """The SHA-256 of one file. For several, the SHA-256 of their sorted digests."""
    digests = []
    for path in paths:
        sidecars = [path.with_suffix(suffix) for suffix in SIDECAR_SUFFIXES.get(path.suffix.lower(), ())]
        for part in [path, *filter(Path.exists, sidecars)]:
            try:
                with part.open("rb") as file:
                    digests.append(hashlib.file_digest(file, "sha256").hexdigest())
            except OSError as error:
                raise unreadable(part, error.strerror) from error
    if len(digests) > 1:
        digests = [hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()]
    return f"sha256:{digests[0]}"


def no_crs(path: Path) -> InputError:
    """The error for a file that does not say where it is."""
    return InputError(
        "no_crs",
        "crs",
        f"{path.name} names no coordinate system. Give it with --crs.",
        f"{path.name} 未注明坐标系。请用 --crs 指定。",
    )


def nothing_usable(what: str, what_zh: str) -> InputError:
    """The error for files that would make an empty layer."""
    return InputError(
        "empty_layer",
        "files",
        f"The files hold no {what}. Check --kind and the other flags.",
        f"文件中没有{what_zh}。请检查 --kind 及其他选项。",
    )


def check_on_earth(path: Path, bounds: Bounds) -> None:
    """Refuse WGS 84 bounds that betray a wrong coordinate system or swapped axes."""
    west, south, east, north = bounds
    if not (-180 <= west <= east <= 180 and -LARGEST_LATITUDE <= south <= north <= LARGEST_LATITUDE):
        found = ", ".join(f"{edge:.6g}" for edge in bounds)
        raise InputError(
            "impossible_extent",
            "crs",
            f"{path.name} would lie at ({found}) in degrees. Its coordinate system is wrong or its axes are "
            "swapped. Give the right one with --crs.",
            f"{path.name} 的经纬度范围将是（{found}）。其坐标系有误或坐标轴颠倒，请用 --crs 指定正确的坐标系。",
        )


def union(boxes: Iterable[Bounds]) -> Bounds:
    """The least box around several."""
    west, south, east, north = np.array(list(boxes)).T
    return float(west.min()), float(south.min()), float(east.max()), float(north.max())
