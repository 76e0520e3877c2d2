"""The lines and points of a file that give the level of the ground."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geodata.arrays import Floats, Geometries
from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.vector_files import reading
from geodata.findings import Finding, finding
from geodata.ingest import files
from geodata.ingest.names import ELEVATION_FIELDS, theme_of
from geodata.ingest.options import Options
from geodata.ingest.placing import Placing, own_system, place
from geodata.ingest.terrain.survey.point_lists import LIST_SUFFIXES, read_points
from geodata.ingest.vectors import chosen_layers, find_column, no_column, read_table

LOOSE_FIELDS = ("height", "h", "level", "value")
"""On a polygon these are a building's."""


@dataclass
class Levels:
    """Points and lines in WGS 84, with their elevations in metres as the third coordinate."""

    shapes: Geometries
    placing: Placing
    reading: list[Finding]
    left_out: int
    """Features that have no elevation."""


def _metres(cells: "pd.Series[Any]", metres_per_unit: float = 1.0) -> Floats:
    codes, values = pd.factorize(cells)
    return np.array([*(quantities.level_m(value, metres_per_unit) for value in values), np.nan])[codes]


def has_z(shapes: Geometries) -> Any:
    """Flat features are saved with a third coordinate of zero."""
    xyz, of_shape = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    return np.bincount(of_shape, np.nan_to_num(xyz[:, 2]) != 0, len(shapes)) > 0


def _from_labels(table: Any) -> Any:
    """Where a drawing's spot heights are flat, the figure written at each gives its elevation."""
    is_label, is_point = table["text"].notna(), table.geom_type == "Point"
    raised = table["layer"][is_point & ~is_label & has_z(table.geometry.to_numpy())].unique()
    named = [name for name in table["layer"].unique() if theme_of(name) == "terrain" and name not in raised]
    flat = table["layer"].isin(table["layer"][is_point & ~is_label].unique()) & table["layer"].isin(named)
    labels = table[is_label & flat]
    levels_m = _metres(labels["text"])
    points = shapely.force_3d(shapely.force_2d(labels.geometry.to_numpy()), np.nan_to_num(levels_m))
    return pd.concat([table[~is_label & ~(flat & is_point)], labels.set_geometry(points)[~np.isnan(levels_m)]])


def _no_elevations(path: Path, table: Any) -> InputError:
    if path.suffix.lower() == ".dxf":
        return InputError.of("no_elevations", "files", file=path.name)
    if table.geom_type.isin(("Polygon", "MultiPolygon")).all():
        return files.wrong_type(path, "dem")
    return no_column(path, table, "elevation-field", "elevation")


def _with_elevations(path: Path, table: Any, options: Options) -> tuple[Geometries, str | None]:
    """None for a feature that has none. A named field wins, then the third coordinate, then a field that is known."""
    shapes = table.geometry.to_numpy().copy()
    is_area = np.isin(shapely.get_type_id(shapes), (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON))
    known = (*ELEVATION_FIELDS, *(() if is_area.any() else LOOSE_FIELDS))
    column = find_column(table, *((options.elevation_field,) if options.elevation_field else known))
    if options.elevation_field and not column:
        raise no_column(path, table, "elevation-field", options.elevation_field)
    own = has_z(shapes) & (not options.elevation_field)
    levels_m = np.full(len(shapes), np.nan)
    if column:
        levels_m = _metres(table[column], quantities.metres_per(quantities.split_header(column)[1]) or 1)
    elif "layer" in table:
        # A zero is a real level only on a layer that is known to be terrain.
        is_terrain = {name: theme_of(str(name)) == "terrain" for name in table["layer"].unique()}
        levels_m[table["layer"].map(is_terrain).to_numpy(bool)] = 0
    if not (own.any() or np.nan_to_num(levels_m).any()):
        raise _no_elevations(path, table)
    shapes[is_area] = shapely.boundary(shapes[is_area])
    shapes[~own] = shapely.force_3d(shapely.force_2d(shapes[~own]), np.nan_to_num(levels_m[~own]))
    shapes[~own & np.isnan(levels_m)] = None
    return shapes, None if own.all() else column


def _source_note(column: str | None, layers: list[str]) -> Finding:
    source = finding("elevations_in.field", column=column) if column else finding("elevations_in.z")
    if layers:
        return finding("elevation_source.layers", source=source, layers=tuple(layers))
    return finding("elevation_source", source=source)


def _near_the_rest(shapes: Geometries) -> Geometries:
    """Drawings keep legends and stray marks near the origin, far from the survey."""
    corners = shapely.bounds(shapes)[:, :2]
    middle = np.median(corners, axis=0)
    return np.asarray(shapes[(np.abs(corners - middle) <= np.maximum(np.abs(middle) / 4, 1e4)).all(axis=1)])


def read_levels(path: Path, options: Options) -> Levels:
    """From a list of points, a drawing or a file of features."""
    if path.suffix.lower() in LIST_SUFFIXES:
        xyz, unread = read_points(path, options.elevation_field)
        shapes, count, notes = shapely.points(xyz), len(xyz) + unread, []
        own_crs, flag = own_system(path, None), options.crs
    else:
        with reading(path, "files"):
            whole = read_table(path, options)
        table, layers = chosen_layers(path, whole, options)
        table = _from_labels(table) if path.suffix.lower() == ".dxf" else table
        table = table[shapely.get_num_coordinates(table.geometry.to_numpy()) > 0]
        if table.empty:
            raise InputError.of("empty_layer.levels", "files", file=path.name)
        shapes, column = _with_elevations(path, table, options)
        count, notes = len(shapes), [_source_note(column, layers)]
        own_crs, flag = own_system(path, whole.crs), options.crs or whole.attrs.get("declared_crs")
    shapes = _near_the_rest(shapes[~shapely.is_missing(shapes)])
    placing = place(path, own_crs, flag, tuple(shapely.total_bounds(shapes)))
    scale = options.scale or 1.0

    def placed(xyz: Floats) -> Floats:
        return np.column_stack([placing.to_wgs84(xyz[:, :2]), xyz[:, 2] * scale])

    parts = shapely.get_parts(shapely.get_parts(shapely.transform(shapes, placed, include_z=True)))
    return Levels(parts, placing, notes, count - len(shapes))
