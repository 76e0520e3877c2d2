"""Opening a masterplan: whatever a portfolio may be, a drawing, or any other file of footprints."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.files.drawings import refuse_dwg
from geodata.files.vector_files import reading
from geodata.findings import Finding
from geodata.ingest import files
from geodata.ingest.options import Options
from geodata.ingest.placing import own_system, place
from geodata.ingest.vectors import read_table
from pipelines.scheme.drawn.buildings import drawn_buildings, place_of
from pipelines.scheme.drawn.nesting import Outline
from pipelines.scheme.rows import as_scheme
from pipelines.sheets.columns import Layout
from pipelines.sheets.features import frame_table, unzipped
from pipelines.sheets.readers import FEATURE_SUFFIXES, KML_SUFFIXES, open_table
from pipelines.sheets.tables import Table


def _imported_table(path: Path, found: Any, crs: str | None, bounds: Bounds) -> Table:
    """Placed as `windsite data add` would."""
    placing = place(path, own_system(path, found.crs), crs, bounds)
    with np.errstate(all="ignore"):
        placed = found.set_geometry(shapely.transform(found.geometry.to_numpy(), placing.to_wgs84))
    return replace(frame_table(path, placed, "wgs84"), notes=placing.notes())


def _features(path: Path, layer: str | None, crs: str | None) -> Table:
    with reading(path, "sites"):
        found = read_table(path, Options("buildings", layer=layer))
    if not np.isfinite(found.total_bounds).all():
        raise InputError.of("no_sites.no_outlines", "sites", file=path.name)
    return _imported_table(path, found, crs, tuple(found.total_bounds))


def _stand_in(one: Outline, row: int) -> str:
    """For a name. A row's usual #1 would be taken for building 1#, and one that fails must be found in the drawing."""
    return place_of(one.shape) if one.fault or not one.top_m else f"?{row}"


def _drawing(path: Path, layer: str | None, crs: str | None, height_m: float | None) -> tuple[Table, list[Finding]]:
    import geopandas

    with reading(path, "sites"):
        buildings, doubts = drawn_buildings(path, layer)
    boxes = shapely.bounds([one.shape for one in buildings])
    x, y = ((boxes[:, :2] + boxes[:, 2:]) / 2).round(1).T
    columns = {"name": [one.name or _stand_in(one, row) for row, one in enumerate(buildings, 1)], "x": x, "y": y}
    heights = {"height": [one.height_m or None for one in buildings]}
    heights["storeys"] = [one.storeys or None for one in buildings]
    columns |= {name: cells for name, cells in heights.items() if height_m is None or any(cells)}
    found = geopandas.GeoDataFrame(columns, geometry=[one.shape for one in buildings])
    # By the middle one, since a title block or a key plan may be drawn at the origin.
    table = _imported_table(path, found, crs, tuple(boxes[np.argsort(x + y)[len(x) // 2]]))
    rows = [
        row._replace(read=InputError.about("geometry", one.fault)) if one.fault else row
        for row, one in zip(table.rows, buildings, strict=True)
    ]
    return replace(table, rows=rows), doubts


def read_masterplan(
    path: Path,
    given: Mapping[str, str],
    layer: str | None,
    crs: str | None,
    largest_zip_bytes: int,
    height_m: float | None,
) -> tuple[Table, Layout]:
    """The rows of a file as a scheme. The arguments are those of `open_table`, and a height for all."""
    with ExitStack() as stack:
        if path.suffix.lower() == ".dwg":
            raise refuse_dwg(path)
        if path.suffix.lower() == ".zip":
            with reading(path, "sites"):
                path, layer = stack.enter_context(unzipped(path, layer, largest_zip_bytes))
        if path.suffix.lower() == ".dxf":
            table, doubts = _drawing(path, layer, crs, height_m)
            return as_scheme(table, given, None, height_m, doubts)
        if files.is_vector(path) and path.suffix.lower() not in (*FEATURE_SUFFIXES, *KML_SUFFIXES):
            return as_scheme(_features(path, layer, crs), given, None, height_m)
        table = stack.enter_context(open_table(path, given, layer, crs))
        return as_scheme(table, given, crs, height_m)
