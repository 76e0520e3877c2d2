"""Reading polygon files into WGS 84."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyogrio
import shapely

from geodata.arrays import Geometries, Ints
from geodata.errors import InputError
from geodata.files.drawings import read_drawing
from geodata.files.kml import KML_SUFFIXES, read_kml
from geodata.files.quantities import split_header
from geodata.files.vector_files import (
    PARQUET_SUFFIXES,
    check_geopackage,
    choice_needed,
    locate_layer,
    named_layers,
    reading,
)
from geodata.findings import Finding, Reference, finding
from geodata.ingest import files
from geodata.ingest.buildings.outlines import outlines
from geodata.ingest.names import ELEVATION_FIELDS, THEMES, fitting, theme_of
from geodata.ingest.options import Options
from geodata.ingest.osm import read_osm
from geodata.ingest.placing import Placing, own_system, place

BATCH_FEATURES = 50_000
BATCHED_SUFFIXES = (".gpkg", ".gdb", ".shp")
"""Besides Parquet. Other formats are read whole."""


def find_column(table: pd.DataFrame, *names: str) -> str | None:
    """The first of these columns that exists, exactly or but for case, punctuation, a unit and a cut end."""
    exact = list(map(str, table.columns))
    own = {split_header(column)[0]: column for column in reversed(exact)}
    # A shapefile cuts names to ten bytes, which is three Chinese characters in UTF-8.
    whole = (name if name in exact else own.get(split_header(name)[0]) for name in names)
    return next(filter(None, chain(whole, (own.get(name[:3]) for name in names if not name.isascii()))), None)


@dataclass(frozen=True)
class Polygons:
    """Valid single polygons in WGS 84, each with a row of attributes."""

    path: Path
    placing: Placing
    shapes: Geometries
    table: pd.DataFrame
    skipped: int
    """Features that have no area."""
    layers: list[str]
    """Those of a drawing that were read."""

    def reading(self) -> list[Finding]:
        layers = finding("layers", names=tuple(self.layers))
        return [self.placing.reading(), layers] if self.layers else [self.placing.reading()]

    def column(self, *names: str) -> str | None:
        return find_column(self.table, *names)

    def needed_column(self, flag: str, *names: str) -> str:
        """Raises `InputError`, which tells of `flag`, if there is none."""
        if (column := self.column(*names)) is None:
            raise no_column(self.path, self.table, flag, names[0])
        return column


def no_column(path: Path, table: pd.DataFrame, flag: str, wanted: str) -> InputError:
    """The error for a column that is not there."""
    columns = ", ".join(str(name) for name in table.columns if name != "geometry") or "-"
    return InputError.of(
        "no_such_field", flag, file=path.name, wanted=wanted, option=Reference("flag", flag), columns=columns
    )


def _read_layer(source: Path | bytes, settings: dict[str, Any], **rows: Any) -> Any:
    try:
        return geopandas.read_file(source, on_invalid="fix", **settings, **rows)
    except UnicodeDecodeError:
        # MapInfo's tables often name no character set. This one then holds for the file's other batches too.
        settings["encoding"] = "GB18030"
        return geopandas.read_file(source, on_invalid="fix", **settings, **rows)


def _inner_layers(path: Path, options: Options) -> list[str | None]:
    """Of a database, the layers that are named for the kind. Otherwise the user must say, if there are several."""
    if options.layer or path.suffix.lower() not in (".gpkg", ".gdb"):
        return [options.layer]
    if path.suffix.lower() == ".gpkg":
        check_geopackage(path)
    layers = [name for name, shape in pyogrio.list_layers(path) if shape and theme_of(name) == THEMES[options.kind]]
    return layers if len(layers) == 1 or (layers and options.kind == "dem") else [None]


def read_table(path: Path, options: Options) -> Any:
    """The features as the file has them, in a GeoDataFrame."""
    suffix = path.suffix.lower()
    if suffix in PARQUET_SUFFIXES:
        return geopandas.read_parquet(path)
    if suffix == ".pbf":
        return read_osm(path, options.kind)
    if suffix in KML_SUFFIXES:
        return read_kml(path, options.layer)
    if suffix == ".dxf":
        return read_drawing(path)
    first, *others = (_read_layer(*locate_layer(path, layer)) for layer in _inner_layers(path, options))
    if not others:
        return first
    for table in (first, *others):
        table.rename(columns={find_column(table, *ELEVATION_FIELDS): ELEVATION_FIELDS[0]}, inplace=True)
    return pd.concat(
        [first, *(one.to_crs(first.crs) if first.crs and one.crs else one for one in others)], ignore_index=True
    )


def chosen_layers(path: Path, table: Any, options: Options) -> tuple[Any, list[str]]:
    """Of a drawing, or a file that was made from one, the rows on the CAD layers that fit; and those layers."""
    is_drawing = path.suffix.lower() == ".dxf"
    if (column := find_column(table, "layer")) is None:
        return table, []
    table = table.rename(columns={column: "layer"})
    own = table["layer"].astype(str)
    present, theme = list(own.unique()), THEMES[options.kind]
    if is_drawing and options.layer:
        layers = named_layers(path, present, options.layer)
    else:
        layers = fitting(present, theme)
        if not (layers and theme_of(layers[0])):
            if not is_drawing:
                return table, []
            layers = [name for name in layers if table["shown"][own == name].any()]
    if present and not layers:
        raise choice_needed(path, present)
    return table[own.isin(layers)], layers


def _closed(shapes: Geometries) -> Geometries:
    """Drawings from CAD have closed lines for outlines."""
    rings = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & shapely.is_closed(shapes)
    rings &= shapely.get_num_coordinates(shapes) > 3
    shapes[rings] = [shapely.Polygon(ring.coords) for ring in shapes[rings]]
    return shapes


def _layer_batches(path: Path, source: Path | bytes, settings: dict[str, Any]) -> Iterator[Any]:
    start = 0
    while True:
        with reading(path, "files"):
            table = _read_layer(source, settings, skip_features=start, max_features=BATCH_FEATURES, fid_as_index=True)
        yield table
        if len(table) < BATCH_FEATURES:
            return
        # A shapefile's deleted records count when skipping, though they are not read.
        start = int(table.index[-1]) + 1 if path.suffix.lower() == ".shp" else start + len(table)


def _parquet_batches(path: Path) -> Iterator[Any]:
    with reading(path, "files"):
        file = pyarrow.parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False)
    with file:
        batches = file.iter_batches(BATCH_FEATURES)
        while True:
            with reading(path, "files"):
                if (batch := next(batches, None)) is None:
                    return
                # GeoPandas reads GeoParquet's metadata only from a whole file.
                piece = io.BytesIO()
                pyarrow.parquet.write_table(pyarrow.table(batch), piece, compression="none", use_dictionary=False)
                table = geopandas.read_parquet(piece)
            yield table


def _placed(path: Path, placing: Placing, table: Any, layers: list[str]) -> Polygons:
    """Repair the polygons, and split those of several parts."""
    shapes = _closed(shapely.transform(table.geometry.to_numpy(), placing.to_wgs84))

    # The second split opens the multipolygons inside collections.
    members, rows = _split(shapes)
    invalid = ~shapely.is_valid(members)
    members[invalid] = shapely.make_valid(members[invalid], method="structure", keep_collapsed=False)
    parts, of_member = _split(members)
    has_area = shapely.area(parts) > 0
    rows = rows[of_member][has_area]
    attributes = pd.DataFrame(table.drop(columns=table.geometry.name)).iloc[rows].reset_index(drop=True)
    return Polygons(path, placing, parts[has_area], attributes, len(shapes) - len(np.unique(rows)), layers)


def _split(shapes: Geometries) -> tuple[Geometries, Ints]:
    """The parts of shapes, and which shape each is from. `get_parts` would copy even plain polygons."""
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON).all():
        return shapes, np.arange(len(shapes))
    parts, rows = shapely.get_parts(shapes, return_index=True)
    return parts, rows


def _polygons(path: Path, options: Options, read: Callable[[], Iterable[Any]], layers: list[str]) -> Iterator[Polygons]:
    """The batches are read twice, since it takes the extent of them all to place any."""
    extents, count, floats = [], 0, dict[str, Any]()
    for table in read():
        count += 1
        # Whole numbers are read as floats only in a batch that has an empty cell.
        floats |= {column: kind for column, kind in table.dtypes.items() if pd.api.types.is_float_dtype(kind)}
        if shapely.get_num_coordinates(table.geometry.to_numpy()).any():
            extents.append(table.total_bounds)
    if not extents:
        raise InputError.of("empty_layer.polygons", "files", file=path.name)
    flag = options.crs or table.attrs.get("declared_crs")
    placing, found = place(path, own_system(path, table.crs), flag, files.union(extents)), 0
    for batch in (one.astype(floats) for one in read()) if count > 1 else [table]:
        polygons = _placed(path, placing, batch, layers)
        found += len(polygons.shapes)
        yield polygons
    if not found:
        raise InputError.of("empty_layer.polygons", "files", file=path.name)


def read_polygons(path: Path, options: Options) -> Polygons:
    """Read a whole file, repair its polygons and split those of several parts."""
    with reading(path, "files"):
        table = read_table(path, options)
        layers: list[str] = []
        if path.suffix.lower() == ".dxf":
            chosen, layers = chosen_layers(path, table, options)
            table = outlines(chosen, table)
    (polygons,) = _polygons(path, options, lambda: [table], layers)
    return polygons


def polygon_batches(path: Path, options: Options) -> Iterator[Polygons]:
    """The same in one or more batches, in the file's order. Some may be empty."""
    if path.suffix.lower() in PARQUET_SUFFIXES:
        return _polygons(path, options, partial(_parquet_batches, path), [])
    if path.suffix.lower() in BATCHED_SUFFIXES:
        with reading(path, "files"):
            located = locate_layer(path, _inner_layers(path, options)[0])
        return _polygons(path, options, partial(_layer_batches, path, *located), [])
    return iter([read_polygons(path, options)])
