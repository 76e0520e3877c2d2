"""From the rows of a sheet or a text file to a table: its header, its notes and its sites."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise

from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.quantities import is_blank, tidy
from geodata.findings import Finding, finding
from pipelines.sheets.headers import field_of, place_columns
from pipelines.sheets.stacked import MOST_FURTHER_ROWS, header_rows, own_texts, stacked_names
from pipelines.sheets.tables import Row, Table, at, make_table
from pipelines.sheets.titles import annotated, stated_for, states_something

HEADER_SEARCH_ROWS = 50
MOST_NOTES = 50
_NOTE_START = re.compile(r"(?:[备附]?注|[備附]?註|说明|說明|notes?|remarks?)\s*\d?(?:[:、.]|$|\s)")
_STARTS_A_NUMBER = re.compile(r"\s*-?[0-9]")


@dataclass(frozen=True)
class Grid:
    """Rows that can be read more than once, and where their header is."""

    rows: Callable[[], Iterator[Row]]
    top: list[Row]
    index: int


def _reads_as(read: Callable[[object], object], cell: object) -> bool:
    try:
        read(cell)
    except ValueError:
        return False
    return True


def top_rows(rows: Callable[[], Iterator[Row]]) -> list[Row]:
    """Those in which a header is sought."""
    top: list[Row] = []
    # Quotes look stray under the wrong separator. One that is so is reported when the rows are read.
    with suppress(InputError):
        top.extend(islice(rows(), HEADER_SEARCH_ROWS + MOST_FURTHER_ROWS))
    return top


def find_header(rows: Callable[[], Iterator[Row]], given: Mapping[str, str], *, paired: bool) -> Grid | None:
    """The grid, if one of its first rows names the coordinates: in two columns, or if `paired` in one."""
    top = top_rows(rows)
    headed = [
        (index, places)
        for index, row in enumerate(top[:HEADER_SEARCH_ROWS])
        if (places := place_columns(row.cells, given, paired=paired))
    ]
    for (index, places), (end, _) in pairwise([*headed, (len(top), [])]):
        # 坐标 or 位置 may also be a title, or head addresses.
        cells = (at(row.cells, places[0]) for row in top[index:end])
        if not paired or any(_reads_as(quantities.coordinate_pair, cell) for cell in cells):
            return Grid(rows, top, index)
    return None


def _is_note(row: Row, places: Sequence[int]) -> bool:
    texts = own_texts(row)
    readers = partial(quantities.coordinate, axis="lon"), quantities.coordinate_pair
    if any(_reads_as(read, at(row.cells, places[0])) for read in readers):
        return False
    few = len(texts) <= 2 and not any(re.fullmatch(r"[\d.,]+", text) for text in texts[1:])
    return bool(_NOTE_START.match(tidy(texts[0])) or (few and states_something(" ".join(texts))))


def _named_fields(row: Row) -> dict[int, str]:
    return {index: tidy(cell) for index, cell in enumerate(row.cells) if field_of(cell) not in (None, "id")}


def _is_header(row: Row, places: Sequence[int], given: Mapping[str, str]) -> bool:
    """A row of x and y in the coordinates' own columns is a placeholder, and fails alone."""
    is_placeholder = _named_fields(row) == dict(zip(places, "xy", strict=False))
    return not is_placeholder and bool(place_columns(row.cells, given, paired=False))


def _survey(
    rows: Iterable[Row], header: Sequence[Row], main: Row, given: Mapping[str, str]
) -> tuple[set[int], list[str]]:
    """The numbers of the rows that are no sites, and the notes among them."""
    places, repeats = place_columns(main.cells, given), [own_texts(row) for row in header]
    notes: list[str] = []
    skipped, first_site, waiting = set(), True, None
    for row in rows:
        cells = [row.cells[column] for column in places if column < len(row.cells)]
        plain = len(cells) == 2 and not row.merged_across and all(_STARTS_A_NUMBER.match(str(one)) for one in cells)
        if not plain and not own_texts(row):
            continue
        if not plain and own_texts(row) in repeats:
            skipped.add(row.number)
        elif not plain and _is_header(row, places, given):
            if _named_fields(row) != _named_fields(main):
                raise InputError.of("second_header", "column", row=row.number)
            skipped.add(row.number)
        elif not plain and len(notes) < MOST_NOTES and _is_note(row, places):
            skipped.add(row.number)
            notes.append(" ".join(own_texts(row)))
            if not first_site and any(stated_for(notes[-1], field) for field in ("lon", "height_m", "w0_kpa")):
                waiting = row
        elif waiting and any(re.search(r"\d[.°度,:]\d", str(one)) for one in cells if len(own_texts(row)) > 1):
            text = own_texts(waiting)[0][:80]
            raise InputError.of("unclear_note.among_rows", "column", row=waiting.number, text=text)
        else:
            first_site = False
    return skipped, notes


def _site(row: Row, names: Sequence[str]) -> Row:
    """A cell that is merged into a column with no name is no further cell."""
    spare = {column for column in row.merged_across if column >= len(names) or not names[column]}
    return (
        row._replace(cells=[None if index in spare else cell for index, cell in enumerate(row.cells)]) if spare else row
    )


def not_applied(text: str) -> Finding:
    """The warning for a note that says nothing that we understand."""
    return finding("note_not_used", text=text[:200])


def table_of(grid: Grid, given: Mapping[str, str], flag: str | None, sheet_name: str = "") -> Table:
    """The rows under the header, less empty ones, notes and the header of a second file pasted on."""
    main, block = grid.top[grid.index], header_rows(grid.top, grid.index, given)
    header = grid.top[block.start : block.stop]
    names = stacked_names(header, main)
    skipped, footnotes = _survey(islice(grid.rows(), block.stop, None), header, main, given)
    titles = [sheet_name, *(" ".join(own_texts(row)) for row in grid.top[: block.start])]
    names, system, notes = annotated(names, [*titles, *footnotes], given, flag)
    # The columns of minutes and seconds may have no names.
    places = place_columns(names, given)
    kept = max(places) + 3 if len(places) == 2 and abs(places[0] - places[1]) == 3 else 0
    while len(names) > kept and not names[-1]:
        names.pop()
    rows = islice(grid.rows(), block.stop, None)
    sites = (_site(row, names) for row in rows if row.number not in skipped and not all(map(is_blank, row.cells)))
    notes += [not_applied(text) for text in footnotes if not states_something(text)]
    return replace(make_table(names, sites, notes), crs=system)
