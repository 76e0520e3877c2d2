"""The outline of a boundary file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import shapely

from geodata.errors import InputError
from geodata.findings import Finding, Message, finding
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
        raise InputError.of("unknown_format.boundary", "boundary", known=" ".join(SUFFIXES))
    if path.suffix.lower() == ".gpkg":
        # Of several layers the user must name one, or that of the water would be taken.
        with reading(path, "boundary"):
            locate_layer(path, layer)
    # Water is the kind of layer that is nothing but outlines.
    return read_polygons(path, Options("water", crs=crs, layer=layer))


def _doubts(found: "Polygons", crs: str | None) -> Iterator[Finding]:
    yield from found.placing.notes()
    if crs is None and found.column(AMAP_FIELD):
        yield finding("area_boundary_gcj02")
    if found.skipped:
        yield finding("area_not_polygons", count=found.skipped)


def _read_boundary(path: Path, crs: str | None, layer: str | None) -> Outline:
    try:
        with ExitStack() as stack:
            if path.suffix.lower() == ".zip":
                path, layer = stack.enter_context(unzipped(path, layer, LARGEST_ZIP_BYTES))
            found = _polygons(path, crs, layer)
    except InputError as error:
        if error.code == "empty_layer":
            raise InputError.of("empty_layer.boundary", "boundary", file=path.name) from None
        raise InputError.about(error.field if error.field in ("crs", "layer") else "boundary", error.finding) from None
    return Outline(shapely.union_all(found.shapes), [one.told() for one in _doubts(found, crs)])


def read_outline(
    box: object, boundary: str | os.PathLike[str] | None, crs: str | None, layer: str | None
) -> Outline | None:
    """That of the boundary file, or None if it is a box that is given."""
    if boundary is not None and box is None:
        return _read_boundary(Path(boundary), crs, layer)
    if box is None or (boundary, crs, layer) != (None, None, None):
        raise InputError.of("bad_arguments.box_or_boundary", "box, boundary")
    return None
