"""The heights of a masterplan's rows, which unlike a portfolio's may be counts of storeys."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from geodata.errors import InputError
from geodata.ingest.buildings.heights import POSSIBLE_STOREY_M, counts_storeys
from geodata.ingest.buildings.storeys import storey_count
from geodata.ingest.names import HEIGHT_FIELDS, STOREY_FIELDS
from geodata.ingest.vectors import find_column
from geodata.store.cover import STOREY_HEIGHT_M
from pipelines.sheets.cells import at, read_cell
from pipelines.sheets.columns import Layout, missing_column, read_header
from pipelines.sheets.headers import matches
from pipelines.sheets.rows import Row, Table

STOREYS = "storeys"
_DASHES = " -–—－/"
"""What a table has where only the storeys are known."""


def layout_with_storeys(table: Table, given: Mapping[str, str], crs: str | None, height_m: float | None) -> Layout:
    """As `read_header`, with the further field `STOREYS`, and the names of heights that an import knows."""
    header, columns = table.header, {field: name for field, name in given.items() if field != STOREYS}
    names = pd.DataFrame(columns=header)
    wanted = [given[STOREYS]] if STOREYS in given else STOREY_FIELDS
    storeys = find_column(names, *filter(None, wanted))
    if given.get(STOREYS) and not storeys:
        raise missing_column(STOREYS, header)
    has_heights, other = bool(matches(header, "height_m", columns)), find_column(names, *HEIGHT_FIELDS)
    if storeys and STOREYS not in given and not counts_storeys(storeys):
        storeys, other = None, other or storeys
    if other and not has_heights and "height_m" not in columns:
        columns["height_m"], has_heights = other, True
    if storeys and height_m is not None:
        raise InputError.of("conflicting_fields.height_and_storeys", "column", column=storeys)
    if storeys is None:
        return read_header(header, columns, crs, height_m, table.crs, has_geometry=table.has_geometry)
    # Any height satisfies the header where the storeys give the real ones.
    layout = read_header(
        header, columns, crs, None if has_heights else STOREY_HEIGHT_M, table.crs, has_geometry=table.has_geometry
    )
    index = header.index(storeys)
    unused = [one for one in layout.unused if one != index]
    return replace(layout, positions=layout.positions | {STOREYS: index}, unused=unused, height_m=None)


def _storeys(cell: object, *, bare: bool) -> float:
    with suppress(ValueError):
        return 0 if cell is None else max(storey_count(cell, bare=bare), 0)
    return 0


def row_height(row: Row, layout: Layout) -> tuple[float, bool]:
    """In metres, and whether that is from storeys, which count where the height is missing or too low for them."""
    cell, stated_m = at(row.cells, layout.positions.get("height_m")), layout.height_m or 0.0
    worded = _storeys(cell, bare=False)
    if cell is not None and not worded and str(cell).strip(_DASHES):
        stated_m = float(str(read_cell("height_m", cell, row.cells, layout)))
    counted = at(row.cells, layout.positions.get(STOREYS))
    storeys = _storeys(counted, bare=True) or worded
    if storeys and stated_m < POSSIBLE_STOREY_M[0] * storeys:
        return storeys * STOREY_HEIGHT_M, True
    if not stated_m and counted is not None:
        raise InputError.of("bad_value.storeys", STOREYS, text=str(counted)[:40])
    if not stated_m:
        raise InputError.of("missing_field.height_or_storeys", "height_m")
    return stated_m, False
