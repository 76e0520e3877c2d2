"""The rows of each sheet, with merged cells filled in."""

import datetime
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import python_calamine

from geodata.causes import cause_of
from geodata.errors import InputError
from geodata.files.text import too_large, unreadable
from pipelines.sheets.tables import Row
from pipelines.sheets.workbooks import ods, xls, xlsx
from pipelines.sheets.workbooks.marks import Marks, Span, formatted

LARGEST_BYTES = 200_000_000
LARGEST_UNPACKED_BYTES = 2_000_000_000
_DAMAGE = (ValueError, LookupError, SyntaxError, RuntimeError, EOFError, struct.error, zipfile.BadZipFile, zlib.error)


def _plain(value: Any) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        # Angles are often kept as hours, minutes and seconds.
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return None if value == "" else value


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    marks: Marks
    book: Any

    def _cells(self) -> Iterator[list[object]]:
        marks, values = self.marks, self.book.get_sheet_by_name(self.name)
        last_row, last_column = values.end or (-1, -1)
        # Calamine starts at the first row, but leaves out the empty columns on the left.
        filled = ([None] * (last_column + 1 - len(row)) + row for row in (values.iter_rows() if values.end else ()))
        rows: Iterator[list[Any]] = chain(filled, repeat([], marks.rows - last_row - 1))
        for index, row in enumerate(rows):
            cells = [*map(_plain, row), *[None] * (marks.columns - len(row))]
            for column, code in marks.formats.get(index, {}).items():
                if isinstance(value := cells[column], int | float):
                    cells[column] = formatted(value, code)
            for column, text in marks.texts.get(index, {}).items():
                cells[column] = text
            yield cells

    def rows(self) -> Iterator[Row]:
        """A merged cell holds for every cell that it covers, unless they have nothing else in their row."""
        waiting = sorted(self.marks.spans, reverse=True)
        active: list[tuple[Span, object]] = []
        for index, cells in enumerate(self._cells()):
            active = [pair for pair in active if pair[0].bottom >= index]
            while waiting and waiting[-1].top <= index:
                span = waiting.pop()
                active += [(span, value) for value in cells[span.left : span.left + 1]]
            across: set[int] = set()
            for span, value in active if any(cell is not None for cell in cells) else ():
                columns = range(span.left, min(span.right + 1, len(cells)))
                cells[columns.start : columns.stop] = [value] * len(columns)
                across.update(columns[1:])
            yield Row(index + 1, cells, merged_across=frozenset(across))


def _marks(data: bytes) -> dict[str, Marks] | list[Marks]:
    if not data.startswith(b"PK"):
        return xls.scan(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_BYTES:
            raise too_large("sites", LARGEST_UNPACKED_BYTES)
        return ods.scan(archive) if "content.xml" in archive.namelist() else xlsx.scan(archive)


@contextmanager
def open_sheets(path: Path) -> Iterator[list[Sheet]]:
    """The worksheets of an xlsx, xls, WPS or OpenDocument file, whatever its name."""
    if path.stat().st_size > LARGEST_BYTES:
        raise too_large("sites", LARGEST_BYTES)
    data = path.read_bytes()
    try:
        found = _marks(data)
        book = python_calamine.load_workbook(io.BytesIO(data))
        marks = found if isinstance(found, dict) else dict(zip(book.sheet_names, found, strict=True))
        sheets = [
            Sheet(one.name, one.visible != python_calamine.SheetVisibleEnum.Visible, marks[one.name], book)
            for one in book.sheets_metadata
            if one.typ == python_calamine.SheetTypeEnum.WorkSheet
        ]
    except InputError:
        raise
    except (PermissionError, python_calamine.PasswordError):
        raise InputError.of("unreadable_file.password", "sites", file=path.name) from None
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, (*_DAMAGE, python_calamine.CalamineError))):
            raise
        raise InputError.of("unreadable_file.workbook", "sites", file=path.name, cause=cause_of(error)) from error
    with book:
        try:
            yield sheets
        except python_calamine.CalamineError as error:
            raise unreadable(path, error, "sites") from error
