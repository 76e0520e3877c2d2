"""What all sources of sites share: rows, tidy headers, and geometries in a known system."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from geodata.arrays import Floats, Geometries
from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.files.quantities import is_blank
from geodata.findings import Finding
from pipelines.sheets.headers import place_columns

# The columns that a run adds to a table, by which an earlier output is also recognised.
RESULT_COLUMNS: dict[str, type] = {
    "status": str,
    "error": str,
    "w0_kpa": float,
    "roughness": str,
    "eta_10m": float,
    "eta_top": float,
    "interference_along_wind": float,
    "interference_across_wind": float,
    "wind_from_deg": float,
    "peak_pressure_kpa": float,
    "exposure_rank": int,
    "design_edition": str,
    "mean_pressure_ratio": float,
    "cladding_ratio": float,
    "structure_ratio": float,
    "not_assessed": str,
    "needs_data": bool,
    "needs_wind_tunnel": bool,
    "w0_method": str,
    "w0_station": str,
    "place": str,
    "lon_wgs84": float,
    "lat_wgs84": float,
    "warnings": str,
    "relief": str,
    "high_warnings": int,
    "w0_national_kpa": float,
    "snow_kpa": float,
    "snow_10_kpa": float,
    "snow_100_kpa": float,
    "snow_zone": str,
    "min_temperature_c": float,
    "max_temperature_c": float,
    "climate_station": str,
}
INPUT_PREFIX = "input_"
LARGEST_COLUMN_COUNT = 500


class Row(NamedTuple):
    """One site as its source has it."""

    number: int
    """As a person would count it there: the line, the row or the feature."""
    cells: Sequence[object]
    geometry: Any = None
    merged_across: frozenset[int] = frozenset()
    """The columns whose cell is merged with the one on its left."""
    read: dict[str, Any] | InputError | None = None
    """What `request_values` is to give, in a scheme, whose rows are read together."""


@dataclass(frozen=True)
class Table:
    """A source of sites. Rows are read once, as they are needed."""

    header: list[str]
    rows: Iterable[Row]
    has_geometry: bool = False
    crs: str | None = None
    """The system that the file states, in a title, a footnote or a mark."""
    notes: list[Finding] = field(default_factory=list)
    """Warnings. Reading the rows may add some."""
    hidden_columns: frozenset[int] = frozenset()
    split_by_spaces: bool = False
    is_output: bool = False
    """Of an earlier run, so that its geometry is in WGS 84."""


def at(cells: Sequence[object], index: int | None) -> object:
    """A cell, or None if it is blank or not there."""
    return None if index is None or index >= len(cells) or is_blank(cells[index]) else cells[index]


def unique_names(names: Iterable[object]) -> list[str]:
    """Headers as text, none empty and no two alike in any case."""
    found: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        text = f"column_{number}" if is_blank(name) else str(name).strip()
        # The bracket keeps a repeated header recognisable, so that it is reported as ambiguous.
        text = f"{text} ({number})" if text.casefold() in found else text
        found[text.casefold()] = text
    return list(found.values())


def output_names(names: Iterable[str]) -> list[str]:
    """Input columns keep their names, unless a result has the same."""
    taken = {*RESULT_COLUMNS, "assessment", "geometry"}
    return unique_names(INPUT_PREFIX + name if name.casefold() in taken else name for name in names)


def kept_columns(header: Sequence[str]) -> dict[int, str]:
    """Positions and names. In an earlier output the results are dropped, or they would be read as overrides."""
    if len(header) > LARGEST_COLUMN_COUNT:
        raise InputError.of("too_large.columns", "sites", limit=LARGEST_COLUMN_COUNT)
    if not {"peak_pressure_kpa", "exposure_rank", "w0_method"} <= set(header):
        return dict(enumerate(header))
    restored = {INPUT_PREFIX + name: name for name in RESULT_COLUMNS}
    return {index: restored.get(name, name) for index, name in enumerate(header) if name not in RESULT_COLUMNS}


def make_table(
    names: Iterable[object], rows: Iterable[Row], notes: list[Finding], *, has_geometry: bool = False
) -> Table:
    """A table with tidy headers and no earlier results."""
    header = unique_names(names)
    kept = kept_columns(header)
    if len(kept) < len(header):
        # Our points are in WGS 84 already, whatever system the columns that they came from are in.
        has_geometry = has_geometry and not place_columns(list(kept.values()), {}, paired=False)
        rows = (row._replace(cells=[row.cells[index] for index in kept if index < len(row.cells)]) for row in rows)
    return Table(list(kept.values()), rows, has_geometry, notes=notes, is_output=len(kept) < len(header))


def geometry_mover(
    path: Path, own_crs: Any, flag: str | None, notes: list[Finding]
) -> Callable[[Geometries], Geometries]:
    """Brings geometries to the system of `flag`, or else to WGS 84, as layers are placed. Adds to `notes`."""
    import pyproj

    from geodata.ingest.placing import site_mover

    shift = crs.SHIFTS.get(crs.system(flag).name) if flag else None
    if flag and not (shift and own_crs and pyproj.CRS.from_user_input(own_crs).is_projected):
        return lambda shapes: shapes
    if own_crs is None:
        raise InputError.of("no_crs.geometries", "crs")
    to_wgs84 = site_mover(path, own_crs, flag, notes)

    def move(xy: Floats) -> Floats:
        return shift[0](to_wgs84(xy)) if shift else to_wgs84(xy)

    return lambda shapes: shapely.transform(shapes, move)
