"""An Excel workbook: a summary, each direction, the warnings, and the sites by exposure."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from pipelines.portfolio.outcomes import DIRECTION_COLUMNS
from service.documents.sheets import display_width
from service.portfolio_files.records import AFFECTED_HEADER, Records
from service.wording import row_warnings

SHEET_ROWS = 1_048_576
RANKING_COLUMNS = (
    "exposure_rank",
    "peak_pressure_kpa",
    "needs_data",
    "needs_wind_tunnel",
    "not_assessed",
    "place",
    "high_warnings",
)
_WIDTHS = {"error": 40, "place": 28, "warnings": 60, "message": 120, "code": 30, "not_assessed": 18, "id": 14}


class _Sheet:
    """A table that goes on in a further sheet when one is full."""

    def __init__(self, book: Any, name: str, header: Iterable[str]) -> None:
        self._book, self._name, self._header = book, name, list(header)
        self._count = 0
        self._start()

    def _start(self) -> None:
        self._count += 1
        self._sheet = self._book.add_worksheet(self._name if self._count == 1 else f"{self._name} {self._count}")
        self._sheet.freeze_panes(1, 1)
        for column, name in enumerate(self._header):
            fitted = display_width(name) + 3
            self._sheet.set_column(column, column, _WIDTHS.get(name, min(max(fitted, 12), 40)))
        self._row = 0
        self.add(self._header, self._book.add_format({"bold": True, "bottom": 1}))

    def add(self, values: Sequence[object], style: Any = None) -> None:
        if self._row == SHEET_ROWS:
            self._start()
        for column, value in enumerate(values):
            # `write` would make formulas and links of some text.
            write = self._sheet.write_string if isinstance(value, str) else self._sheet.write
            write(self._row, column, value, style)
        self._row += 1


def write_workbook(path: Path, records: Records) -> None:
    """Rows are written straight to disk, so the size of the portfolio costs no memory."""
    with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
        summary = _Sheet(book, "summary", records.columns)
        directions = _Sheet(book, "directions", ("id", *DIRECTION_COLUMNS))
        warnings = _Sheet(book, "warnings", ("id", "code", "message", "severity"))
        for one, row in records.typed():
            summary.add(row)
            tables = json.loads(one.detail) if one.detail else {}
            for direction in tables.get("directions", ()):
                directions.add((one.id, *direction))
            for told in row_warnings(tables.get("warnings", [])):
                severity = told.severity if "severity" in told.model_fields_set else None
                warnings.add((one.id, told.code, records.words.of(told), severity))
        ranking = _Sheet(book, "ranking", ("id", *RANKING_COLUMNS))
        for one in records.finished(ranked=True):
            ranking.add((one.id, *(one.values[name] for name in RANKING_COLUMNS)))
        if records.effects:
            affected = _Sheet(book, "affected", AFFECTED_HEADER)
            for row in records.affected():
                affected.add(row)
