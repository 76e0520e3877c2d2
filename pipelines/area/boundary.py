"""The outline of a boundary file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import shapely

from geodata.errors import InputError
from geodata.findings import Message
from pipelines.messages import message
from pipelines.sheets.features import LARGEST_ZIP_BYTES, unzipped

if TYPE_CHECKING:
    from geodata.ingest.vectors import Polygons

SUFFIXES = (
    *(".geojson", ".json", ".gpkg", ".shp", ".fgb", ".parquet", ".geoparquet"),
    *(".kml", ".kmz", ".ovkml", ".ovkmz", ".zip"),
)
AMAP_FIELD = "adcode"
"""The district outlines of Amap and DataV have it. They are in GCJ-02, and do not say so."""


class Outline(NamedTuple):
    """All polygons of a boundary file as one shape in WGS 84, and any doubt about where it lies."""

    shape: shapely.Geometry
    warnings: list[Message]


def _polygons(path: Path, crs: str | None, layer: str | None) -> "Polygons":
    from geodata.files.vector_files import locate_layer, reading
    from geodata.ingest.options import Options
    from geodata.ingest.vectors import read_polygons

    if path.suffix.lower() not in SUFFIXES:
        known = " ".join(SUFFIXES)
        raise InputError("unknown_format", "boundary", f"Give one of {known}.", f"文件应为以下格式之一：{known}。")
    if path.suffix.lower() == ".gpkg":
        # Of several layers the user must name one, or that of the water would be taken.
        with reading(path, "boundary"):
            locate_layer(path, layer)
    # Water is the kind of layer that is nothing but outlines.
    return read_polygons(path, Options("water", crs=crs, layer=layer))


def _doubts(found: "Polygons", crs: str | None) -> Iterator[Message]:
    yield from (Message(**one.model_dump()) for one in found.placing.notes())
    if crs is None and found.column(AMAP_FIELD):
        yield message("area_boundary_gcj02")
    if found.skipped:
        yield message("area_not_polygons", count=found.skipped)


def _read_boundary(path: Path, crs: str | None, layer: str | None) -> Outline:
    try:
        with ExitStack() as stack:
            if path.suffix.lower() == ".zip":
                path, layer = stack.enter_context(unzipped(path, layer, LARGEST_ZIP_BYTES))
            found = _polygons(path, crs, layer)
    except InputError as error:
        texts = error.message, error.message_zh
        if error.code == "empty_layer":
            texts = (
                f"{path.name} holds no polygons. Turn its lines into polygons, or give a box.",
                f"{path.name} 中没有多边形。请将线转为面，或改用 box 给出范围。",
            )
        raise InputError(error.code, error.field if error.field in ("crs", "layer") else "boundary", *texts) from None
    return Outline(shapely.union_all(found.shapes), list(_doubts(found, crs)))


def read_outline(
    box: object, boundary: str | os.PathLike[str] | None, crs: str | None, layer: str | None
) -> Outline | None:
    """That of the boundary file, or None if it is a box that is given."""
    if boundary is not None and box is None:
        return _read_boundary(Path(boundary), crs, layer)
    if box is None or (boundary, crs, layer) != (None, None, None):
        raise InputError(
            "bad_arguments",
            "box, boundary",
            "Give either a box, which is in WGS 84, or a boundary file. crs and layer are for the file.",
            "请给出范围 box（WGS 84）或边界文件 boundary 之一。crs 和 layer 仅用于边界文件。",
        )
    return None
