"""What a caller asks of a map, and the outline of a boundary file."""

import os
from pathlib import Path
from typing import Annotated, NamedTuple

import shapely
from pydantic import AfterValidator, BeforeValidator, Field

from geodata.arrays import Bounds
from geodata.errors import InputError
from pipelines.messages import message
from pipelines.models.request import LARGEST_HEIGHT_M, Number, RequestModel, direction_count
from pipelines.models.result import Message
from pipelines.online import read_box

LEAST_CELL_M = 5.0
LARGEST_CELL_M = 50_000.0
BOUNDARY_SUFFIXES = (
    ".geojson",
    ".json",
    ".gpkg",
    ".shp",
    ".kml",
    ".kmz",
    ".ovkml",
    ".ovkmz",
    ".parquet",
    ".geoparquet",
)


class AreaBox(RequestModel):
    """Where cells lie, and what is asked of each."""

    box: Annotated[Bounds, BeforeValidator(read_box)] = Field(description="West, south, east, north in WGS 84")
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Of a building in each cell")
    directions: Annotated[int, AfterValidator(direction_count)] = Field(16, description="8, 12, 16, 24 or 36")


class AreaRequest(AreaBox):
    """A box to be mapped."""

    cell_m: Number = Field(ge=LEAST_CELL_M, le=LARGEST_CELL_M, description="The side of a cell")
    by_direction: bool = Field(False, description="Add bands for each direction")


class Outline(NamedTuple):
    """All polygons of a boundary file as one shape in WGS 84, and any doubt about where it lies."""

    shape: shapely.Geometry
    warnings: list[Message]


def _read_boundary(path: Path, crs: str | None, layer: str | None) -> Outline:
    from geodata.ingest.options import Options
    from geodata.ingest.vectors import read_polygons

    if path.suffix.lower() not in BOUNDARY_SUFFIXES:
        known = " ".join(BOUNDARY_SUFFIXES)
        raise InputError("unknown_format", "boundary", f"Give one of {known}.", f"文件应为以下格式之一：{known}。")
    try:
        # Water is the kind of layer that is nothing but outlines.
        found = read_polygons(path, Options("water", crs=crs, layer=layer))
    except InputError as error:
        field = "boundary" if error.field == "files" else error.field
        raise InputError(error.code, field, error.message, error.message_zh) from None
    skipped = [message("area_not_polygons", count=found.skipped)] if found.skipped else []
    return Outline(
        shapely.union_all(found.shapes), [Message(**one.model_dump()) for one in found.placing.notes()] + skipped
    )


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
