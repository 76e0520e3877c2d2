"""Opening a masterplan: whatever a portfolio may be, a drawing, or any other file of footprints."""

import re
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geodata.errors import InputError
from geodata.files.drawings import refuse_dwg
from geodata.files.vector_files import reading
from geodata.ingest import files
from geodata.ingest.buildings.outlines import outlines
from geodata.ingest.buildings.parts import INSIDE_SHARE
from geodata.ingest.names import fitting, theme_of
from geodata.ingest.options import Options
from geodata.ingest.placing import place
from geodata.ingest.sidecars import own_system
from geodata.ingest.vectors import chosen_layers, read_table
from geodata.store.layers import Note
from pipelines.portfolio.sheets.columns import Layout
from pipelines.portfolio.sheets.features import frame_table, unzipped
from pipelines.portfolio.sheets.readers import FEATURE_SUFFIXES, KML_SUFFIXES, open_table
from pipelines.portfolio.sheets.rows import Table
from pipelines.scheme.rows import as_scheme

_PLANNED = re.compile(r"(?i)(?<![a-z])(?:prop(?:osed)?|planned|design|new)(?![a-z])|规划|拟建|新建|设计")
_BUILDING_NUMBER = re.compile(
    r"(?i)(?<![\w.=-])(?:[a-z]{0,2}-?\d+(?:-\d+)?|[a-z])\s*(?:#楼?|号楼|[栋幢座])"
    r"|(?<![a-z])(?:(?:tower|block)\s+\w+|t\d+(?![\d.]))"
)


def _planned_layers(drawing: Any) -> list[str]:
    """The visible layers of buildings. A masterplan also shows what exists, so those named as planned come first."""
    shown = drawing["layer"][drawing["shown"] & drawing["text"].isna()].unique().tolist()
    planned = [name for name in shown if _PLANNED.search(name)]
    rest = {name: _PLANNED.sub(" ", name) for name in planned}
    named = [name for name in planned if theme_of(rest[name]) == "buildings" or not any(map(str.isalpha, rest[name]))]
    return named or fitting(shown, "buildings")


def _without_details(found: Any) -> Any:
    """Inside a labelled outline, one with no label is a core or a yard."""
    shapes, labelled = shapely.make_valid(found.geometry.to_numpy()), found[["height", "storeys"]].notna().any(axis=1)
    inside = shapely.area(shapely.intersection(shapes, shapely.union_all(shapes[labelled.to_numpy()])))
    return found[labelled | (inside < INSIDE_SHARE * shapely.area(shapes))]


def _drawn_buildings(path: Path, drawing: Any, layer: str | None) -> tuple[Any, list[Note]]:
    layers = [] if layer else _planned_layers(drawing)
    layers = layers or chosen_layers(path, drawing, Options("buildings", layer=layer))[1]
    found = _without_details(outlines(drawing[drawing["layer"].isin(layers)], drawing))
    names = [number[0] if (number := _BUILDING_NUMBER.search(label)) else None for label in found["label"]]
    # So that an outline with no name can be found in the drawing.
    x, y = (found.bounds[[f"min{axis}", f"max{axis}"]].mean(axis=1).round(1) for axis in "xy")
    found = found.assign(name=names, x=x, y=y)[["name", "x", "y", "height", "storeys", "geometry"]]

    others = sorted(set(drawing["layer"][drawing["geometry"].geom_type == "LineString"]) - set(layers))
    unread = ", ".join(name for name in others if theme_of(_PLANNED.sub(" ", name)) in ("buildings", None))
    note = Note(
        code="layers_not_read",
        message=f"The buildings are those of the layers {', '.join(layers)}. Not read: {unread}.",
        message_zh=f"建筑取自图层 {', '.join(layers)}。未读取：{unread}。",
    )
    return found, [note] if unread and not layer else []


def _imported_table(path: Path, layer: str | None, crs: str | None, height_m: float | None) -> Table:
    """Read and placed as `windsite data add` would."""
    with reading(path, "sites"):
        found, notes = read_table(path, Options("buildings", layer=layer)), list[Note]()
        if path.suffix.lower() == ".dxf":
            found, notes = _drawn_buildings(path, found, layer)
    if not np.isfinite(found.total_bounds).all():
        raise InputError("no_sites", "sites", f"{path.name} has no closed outlines.", f"{path.name} 中没有闭合轮廓。")
    placing = place(path, own_system(path, found.crs), crs, tuple(found.total_bounds))
    placed = found.set_geometry(shapely.transform(found.geometry.to_numpy(), placing.to_wgs84))
    table = frame_table(path, placed if height_m is None else placed.dropna(axis=1, how="all"), "wgs84")
    return replace(table, notes=[*notes, *placing.notes()])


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
        if files.is_vector(path) and path.suffix.lower() not in (*FEATURE_SUFFIXES, *KML_SUFFIXES):
            return as_scheme(_imported_table(path, layer, crs, height_m), given, None, height_m)
        table = stack.enter_context(open_table(path, given, layer, crs))
        return as_scheme(table, given, crs, height_m)
