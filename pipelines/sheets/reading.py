"""What was made of a table's columns, for its owner to check."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from geodata.files import quantities
from geodata.store.layers import Note
from pipelines.sheets.cells import at
from pipelines.sheets.columns import Layout, is_letter_h
from pipelines.sheets.fields import TOPICS
from pipelines.sheets.headers import field_of, name_and_notes
from pipelines.sheets.rows import Row, Table, period_may_be_of_w0

SAMPLED_ROWS = 1000
LEAST_PACKED_ANGLES = 12
"""Decimal degrees have third and fourth decimals under 60 so many times running once in 460 tables."""
_LOOKS_PACKED = Note(
    code="looks_packed",
    message="The coordinates were read as decimal degrees, but look like degrees, minutes and seconds run together. "
    "If 113.5400 means 113°54′00″, add (DD.MMSS) to both headers.",
    message_zh="坐标按十进制度读取，但看起来像连写的度分秒。若 113.5400 表示 113°54′00″，请在两列表头注明（度.分秒）。",
)
_SYSTEM_LEFT_OUT = Note(
    code="crs_left_out",
    message="Only some rows name their coordinate system. The others were read as WGS 84.",
    message_zh="只有部分行注明了坐标系，其余各行按 WGS 84 读取。",
)


@dataclass(frozen=True)
class Reading:
    columns: dict[str, str]
    """The header taken for each field."""
    unused_columns: list[str]
    warnings: list[Note]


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


def _warnings(table: Table, layout: Layout, given: Mapping[str, str]) -> Iterator[Note]:
    for name in (table.header[index] for index in layout.unused):
        if (field := _resembled(name, table, layout)) and given.get(field) != "":
            yield Note(
                code="column_not_used",
                message=f"The column {name!r} was not used, though it seems to bear on {field}.",
                message_zh=f"列 {name!r} 未被采用，但它似乎与 {field} 有关。",
            )
    for name in (table.header[index] for index in table.hidden_columns if index in layout.positions.values()):
        yield Note(
            code="hidden_column",
            message=f"The column {name!r} is hidden, and was used.",
            message_zh=f"列 {name!r} 已隐藏，但仍被采用。",
        )
    if "height_m" in layout.positions.keys() - given and is_letter_h(
        name := table.header[layout.positions["height_m"]]
    ):
        yield Note(
            code="height_from_h",
            message=f"The column {name!r} was taken as the building's height. Check that it is not an elevation.",
            message_zh=f"列 {name!r} 按建筑高度读取。请确认它不是高程。",
        )
    if period_may_be_of_w0(table, layout):
        yield Note(
            code="w0_for_50_years",
            message="The given pressures were taken as those of 50 years, and converted to each row's return period.",
            message_zh="给定的风压按 50 年重现期读取，再换算到各行的重现期。",
        )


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
        table.notes.append(_LOOKS_PACKED)
    blanks = {at(row.cells, layout.positions.get("crs")) is None for row in first}
    if len(blanks) > 1 and layout.crs is None and not table.has_geometry:
        table.notes.append(_SYSTEM_LEFT_OUT)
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
    return Reading(columns, unused, [*table.notes, *_warnings(table, layout, given)])
