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
from geodata.files.text import encoding_of, first_few, unreadable
from geodata.store.layers import Note
from pipelines.sheets.columns import missing_column
from pipelines.sheets.features import LARGEST_ZIP_BYTES, feature_table, kml_table, unzipped
from pipelines.sheets.grids import Grid, find_header, table_of
from pipelines.sheets.rows import Row, Table
from pipelines.sheets.stacked import own_texts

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
        raise InputError(
            "bad_csv",
            "sites",
            f"The row at line {line + 1} has a stray or unclosed quote ({error}).",
            f"第 {line + 1} 行的引号多余或未闭合（{error}）。",
        ) from error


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
        raise InputError(
            "unreadable_file",
            "sites",
            f"Cannot read {path.name}: it is a web page or other text, and no workbook. Open it in Excel or WPS, and "
            "save it as xlsx.",
            f"无法读取 {path.name}：它是网页或其他文本，并非工作簿。请用 Excel 或 WPS 打开后另存为 xlsx。",
        )
    raise subject.no_header([first_line])


def _hidden(code: str, what: str, what_zh: str, names: Sequence[object]) -> list[Note]:
    listed = first_few(names, LISTED_ROWS)
    return [Note(code=code, message=f"{what}: {listed}.", message_zh=f"{what_zh}：{listed}。")] if names else []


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
    table.notes.extend(_hidden("hidden_rows", "Hidden rows were read too", "隐藏的行也已读取", numbers))
    table.notes.extend(_hidden("hidden_sheets", "Hidden sheets were not read", "未读取隐藏的工作表", left_out))
    table.notes.extend(
        _hidden("hidden_sheet", "A hidden sheet was read", "读取的是隐藏的工作表", [sheet.name] * sheet.hidden)
    )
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
        raise InputError(
            "unknown_format", "sites", "A drawing is read only with --scheme.", "图纸仅在使用 --scheme 时可读取。"
        )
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
            raise InputError(
                "unknown_format",
                "sites",
                f"Save {path.name} as one of {known}.",
                f"请将 {path.name} 另存为以下格式之一：{known}。",
            )
