"""Reading polygon files into WGS 84."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geodata import crs
from geodata.arrays import Geometries
from geodata.errors import InputError
from geodata.ingest import files
from geodata.ingest.options import Options
from geodata.vector_files import PARQUET_SUFFIXES, locate_layer, reading


@dataclass(frozen=True)
class Polygons:
    """Valid single polygons in WGS 84, each with a row of attributes."""

    path: Path
    shapes: Geometries
    table: pd.DataFrame
    skipped: int
    """Features that have no area."""

    def column(self, *names: str) -> str | None:
        """The first of these columns that exists, in any case."""
        own = {str(column).strip().casefold(): str(column) for column in self.table.columns}
        return next((own[name.casefold()] for name in names if name.casefold() in own), None)

    def no_column(self, flag: str, wanted: str) -> InputError:
        """The error for a column that is not there."""
        columns = ", ".join(map(str, self.table.columns)) or "-"
        return InputError(
            "no_such_field",
            flag,
            f"{self.path.name} has no field {wanted!r}. Name one with --{flag}: {columns}.",
            f"{self.path.name} 没有字段 {wanted!r}。请用 --{flag} 指定其中之一：{columns}。",
        )


def _read_table(path: Path, layer: str | None) -> Any:
    if path.suffix.lower() in PARQUET_SUFFIXES:
        return geopandas.read_parquet(path)
    source, options = locate_layer(path, layer)
    return geopandas.read_file(source, on_invalid="fix", **options)


def read_polygons(path: Path, options: Options) -> Polygons:
    """Read a file, repair its polygons and split those of several parts."""
    with reading(path, "files"):
        table = _read_table(path, options.layer)
        if options.crs:
            shapes = shapely.transform(table.geometry.to_numpy(), crs.system(options.crs).to_wgs84)
        elif table.crs is None:
            raise files.no_crs(path)
        else:
            shapes = shapely.force_2d(table.geometry.to_crs(4326).to_numpy())
    if not shapely.get_num_coordinates(shapes).any():
        raise files.nothing_usable("polygons", "多边形")
    files.check_on_earth(path, tuple(shapely.total_bounds(shapes)))

    # The second split opens the multipolygons inside collections.
    members, rows = shapely.get_parts(shapes, return_index=True)
    invalid = ~shapely.is_valid(members)
    members[invalid] = shapely.make_valid(members[invalid], method="structure", keep_collapsed=False)
    parts, of_member = shapely.get_parts(members, return_index=True)
    has_area = shapely.area(parts) > 0
    rows = rows[of_member][has_area]
    if not len(rows):
        raise files.nothing_usable("polygons", "多边形")
    attributes = pd.DataFrame(table.drop(columns=table.geometry.name)).iloc[rows].reset_index(drop=True)
    return Polygons(path, parts[has_area], attributes, len(shapes) - len(np.unique(rows)))
