"""Portfolio files, told apart by their contents where their names may mislead."""

import csv
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from geodata.errors import InputError
from geodata.files.text import encoding_of, naming, unreadable
from geodata.findings import finding
from pipelines.sheets.columns import missing_column
from pipelines.sheets.features import LARGEST_ZIP_BYTES, feature_table, kml_table, unzipped
from pipelines.sheets.grids import Grid, find_header, table_of
from pipelines.sheets.stacked import own_texts
from pipelines.sheets.tables import Row, Table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".et", ".ods")
FEATURE_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".parquet", ".geoparquet")
KML_SUFFIXES = (".kml", ".kmz", ".ovkml", ".ovkmz")
DELIMITERS = ",;\t|，； "
LISTED_ROWS = 10
_OLE_MARK = b"\xd0\xcf\x11\xe0"
# A quoted text, or a word with any bracket that follows it.
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+(?:\s+[(（][^()（）]*[)）](?!\S))?)')


class Subject(NamedTuple):
    """What a file is to hold: how its header is known, and how its rows become a table."""

    finders: Sequence[Callable[[Callable[[], Iterator[Row]]], Grid | None]]
    """The surest first."""
    table_of: Callable[[Grid, str], Table]
    """It is also given the name of the sheet."""
    no_header: Callable[[Sequence[object]], InputError]


def _lines(file: TextIO, delimiter: str) -> Iterator[Row]:
    file.seek(0)
    if delimiter == " ":
        for number, text in enumerate(iter(file.readline, ""), 1):
            yield Row(number, [quoted or word for quoted, word in _WORD.findall(text)])
        return
    reader, line = csv.reader(file, delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t"), 0
    try:
        for cells in reader:
            yield Row(line + 1, cells)
            line = reader.line_num
    except csv.Error as error:
        raise InputError.of("bad_csv", "sites", line=line + 1, cause=str(error)) from error


def _text_table(path: Path, subject: Subject, stack: ExitStack) -> Table:
    with path.open("rb") as raw:
        encoding = encoding_of(raw, "sites")
    file = stack.enter_context(path.open(encoding=encoding, newline=""))
    first_line = file.readline(200).strip()
    # With the wrong separator, "lon;lat" would pass for one column of both.
    for find, delimiter in ((find, delimiter) for find in subject.finders for delimiter in DELIMITERS):
        if grid := find(partial(_lines, file, delimiter)):
            return replace(subject.table_of(grid, ""), split_by_spaces=delimiter == " ")
    if path.suffix.lower() in WORKBOOK_SUFFIXES or first_line.startswith("<"):
        raise InputError.of("unreadable_file.no_workbook", "sites", file=path.name)
    raise subject.no_header([first_line])


def _workbook_table(path: Path, subject: Subject, layer: str | None, stack: ExitStack) -> Table:
    from geodata.files.vector_files import choose_layer
    from pipelines.sheets.workbooks.sheets import open_sheets

    sheets = {sheet.name: sheet for sheet in stack.enter_context(open_sheets(path))}
    grids = {
        name: grid
        for name, sheet in sheets.items()
        if (grid := next(filter(None, (find(sheet.rows) for find in subject.finders)), None))
    }
    if not grids:
        rows = (texts for sheet in sheets.values() for row in sheet.rows() if len(texts := own_texts(row)) > 1)
        raise subject.no_header(next(rows, []))
    offered = [name for name in grids if name == layer or not sheets[name].hidden] or list(grids)
    sheet = sheets[choose_layer(path, offered, layer)]
    table = subject.table_of(grids[sheet.name], sheet.name)
    marks, header_row = sheet.marks, grids[sheet.name].index
    numbers = [row + 1 for row in sorted(marks.hidden_rows) if header_row < row < marks.rows]
    left_out = [name for name in grids if name not in offered and layer is None]
    table.notes.extend(naming("hidden_rows", numbers, LISTED_ROWS))
    table.notes.extend(naming("hidden_sheets", left_out, LISTED_ROWS))
    if sheet.hidden:
        table.notes.append(finding("hidden_sheet", name=sheet.name))
    return replace(table, hidden_columns=frozenset(marks.hidden_columns))


def _form(path: Path) -> str | None:
    suffix = path.suffix.lower()
    if suffix in (*FEATURE_SUFFIXES, *KML_SUFFIXES):
        return "kml" if suffix in KML_SUFFIXES else "features"
    try:
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\x03\x04":
            with zipfile.ZipFile(path) as archive:
                names = {name.lower().replace("\\", "/") for name in archive.namelist()}
            return "workbook" if names & {"xl/workbook.xml", "content.xml"} else "zip" if suffix == ".zip" else None
    except (OSError, zipfile.BadZipFile) as error:
        raise unreadable(path, getattr(error, "strerror", None) or error, "sites") from error
    return "workbook" if start == _OLE_MARK else "text" if suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES) else None


def open_table(
    path: Path, given: Mapping[str, str], layer: str | None, crs: str | None, largest_zip_bytes: int = LARGEST_ZIP_BYTES
) -> AbstractContextManager[Table]:
    """A file of sites. `given` maps fields to headers, `layer` picks a layer or sheet, and `crs` is the flag."""
    if path.suffix.lower() == ".dxf":
        raise InputError.of("unknown_format.drawing", "sites")
    sites = Subject(
        [partial(find_header, given=given, paired=paired) for paired in (False, True)],
        lambda grid, sheet_name: table_of(grid, given, crs, sheet_name),
        partial(missing_column, "lon"),
    )
    return open_file(path, sites, layer, crs, largest_zip_bytes)


@contextmanager
def open_file(
    path: Path, subject: Subject, layer: str | None, crs: str | None, largest_zip_bytes: int = LARGEST_ZIP_BYTES
) -> Iterator[Table]:
    """A table of any subject, from text, a workbook or features."""
    with ExitStack() as stack:
        if (form := _form(path)) == "zip":
            path, layer = stack.enter_context(unzipped(path, layer, largest_zip_bytes))
            form = _form(path)
        if form == "text":
            yield _text_table(path, subject, stack)
        elif form == "workbook":
            yield _workbook_table(path, subject, layer, stack)
        elif form == "kml":
            yield kml_table(path, layer, crs)
        elif form == "features":
            yield feature_table(path, layer, crs, stack)
        else:
            known = " ".join((*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *FEATURE_SUFFIXES, *KML_SUFFIXES, ".zip"))
            raise InputError.of("unknown_format.sites", "sites", file=path.name, known=known)
