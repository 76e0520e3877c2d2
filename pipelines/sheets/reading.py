"""What was made of a table's columns, for its owner to check."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from geodata.files import quantities
from geodata.findings import Finding, Message, finding
from pipelines.sheets.columns import Layout, is_letter_h
from pipelines.sheets.fields import TOPICS
from pipelines.sheets.headers import field_of, name_and_notes
from pipelines.sheets.rows import period_may_be_of_w0
from pipelines.sheets.tables import Row, Table, at

SAMPLED_ROWS = 1000
LEAST_PACKED_ANGLES = 12
"""Decimal degrees have third and fourth decimals under 60 so many times running once in 460 tables."""


@dataclass(frozen=True)
class Reading:
    columns: dict[str, str]
    """The header taken for each field."""
    unused_columns: list[str]
    warnings: list[Message]


def _resembled(header: str, table: Table, layout: Layout) -> str | None:
    name = name_and_notes(header)[0]
    field = field_of(header) or next((field for field, topic in TOPICS.items() if topic.search(name)), None)
    has_heights = "height_m" in layout.positions and not is_letter_h(table.header[layout.positions["height_m"]])
    # Storeys beside heights, an address, and coordinates beside a geometry are no surprise.
    expected = (
        field == "id"
        or (field == "height_m" and has_heights and re.search("[层層]|stor|floor", name))
        or (field in ("lon", "lat", "lonlat") and (table.has_geometry or name in ("位置", "location", "position")))
    )
    return None if expected else field


def _warnings(table: Table, layout: Layout, given: Mapping[str, str]) -> Iterator[Finding]:
    for name in (table.header[index] for index in layout.unused):
        if (field := _resembled(name, table, layout)) and given.get(field) != "":
            yield finding("column_not_used", name=name, wanted=field)
    for name in (table.header[index] for index in table.hidden_columns if index in layout.positions.values()):
        yield finding("hidden_column", name=name)
    heights = layout.positions.get("height_m")
    if heights is not None and "height_m" not in given and is_letter_h(table.header[heights]):
        yield finding("height_from_h", name=table.header[heights])
    if period_may_be_of_w0(table, layout):
        yield finding("w0_for_50_years")


def _look_packed(rows: Sequence[Row], layout: Layout) -> bool:
    axes = [axis for axis in ("lon", "lat") if axis in layout.said and "notation" not in layout.said[axis].of]
    cells = {at(row.cells, layout.positions[axis]) for row in rows for axis in axes} - {None}
    try:
        angles = {quantities.packed_angle(cell) for cell in cells}
    except ValueError:
        return False
    return len({angle for angle in angles if round(angle * 3600) % 10}) >= LEAST_PACKED_ANGLES


def sampled(table: Table, layout: Layout) -> Table:
    """The same table, with the doubts that its first rows raise."""
    rows = iter(table.rows)
    first = list(islice(rows, SAMPLED_ROWS))
    if _look_packed(first, layout):
        table.notes.append(finding("looks_packed"))
    blanks = {at(row.cells, layout.positions.get("crs")) is None for row in first}
    if len(blanks) > 1 and layout.crs is None and not table.has_geometry:
        table.notes.append(finding("crs_left_out"))
    return replace(table, rows=chain(first, rows))


def reading_of(table: Table, layout: Layout, given: Mapping[str, str]) -> Reading:
    """Complete once the rows have been read."""
    columns = {
        field: " + ".join(table.header[one] for one in (index, *layout.angle_parts.get(field, ())))
        for field, index in layout.positions.items()
    }
    columns |= {f"{field} unit": table.header[one.position] for field, one in layout.unit_columns.items()}
    columns |= {"crs": layout.crs} if layout.crs and "crs" not in columns else {}
    unused = [table.header[index] for index in layout.unused]
    return Reading(columns, unused, [one.told() for one in (*table.notes, *_warnings(table, layout, given))])
