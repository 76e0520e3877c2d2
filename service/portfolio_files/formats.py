"""The output formats, and writing one so that it appears whole or not at all."""

import importlib
import os
from pathlib import Path
from typing import NamedTuple

from geodata.errors import InputError
from pipelines.runs.task import Detail
from service.file_names import check_suffix
from service.portfolio_files.records import Records


class Format(NamedTuple):
    module: str
    writer: str
    detail: Detail
    """What the workers must keep of each assessment."""
    holds_affected: bool = False
    """Whether it has room for a second table."""


# The writers are named, not imported, since each needs a heavy library of its own.
FORMATS = {
    ".csv": Format("plain", "write_csv", "none"),
    ".jsonl": Format("plain", "write_json_lines", "full"),
    ".xlsx": Format("workbook", "write_workbook", "tables", holds_affected=True),
    ".gpkg": Format("spatial", "write_geopackage", "none", holds_affected=True),
    ".parquet": Format("spatial", "write_geoparquet", "none"),
    ".geoparquet": Format("spatial", "write_geoparquet", "none"),
}
BOOKS = dict.fromkeys((".docx", ".html"), Format("book", "write_book", "tables", holds_affected=True))
_AFFECTED = Format("plain", "write_affected", "none")


def format_of(path: Path, *, scheme: bool = False) -> Format:
    """The format that a file's name asks for. Only a scheme has a book."""
    if path.suffix.lower() in BOOKS and not scheme:
        raise InputError.of("unknown_format.book", "output")
    known = FORMATS | BOOKS if scheme else FORMATS
    return known[check_suffix(path, "output", known)]


def affected_path(path: Path) -> Path | None:
    """Where the buildings that a scheme affects go, if its output has no room for them."""
    return None if format_of(path, scheme=True).holds_affected else path.with_name(f"{path.stem}-affected.csv")


def write_output(path: Path, records: Records) -> None:
    """Write the results, and for a scheme any file that goes with them."""
    if records.effects and (beside := affected_path(path)):
        _write(beside, _AFFECTED, records)
    _write(path, format_of(path, scheme=bool(records.effects)), records)


def _write(path: Path, chosen: Format, records: Records) -> None:
    """Write beside `path`, then rename."""
    draft = path.with_name(f".{path.stem}.part{path.suffix}")
    draft.unlink(missing_ok=True)
    try:
        getattr(importlib.import_module(f"{__package__}.{chosen.module}"), chosen.writer)(draft, records)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
