"""The output formats. CSV and JSON Lines are written here, and the others with heavy libraries of their own."""

import csv
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geodata.errors import InputError
from pipelines.runs.task import Detail
from service.documents.sheets import inert
from service.file_names import check_suffix, drafted
from service.portfolio_files.records import AFFECTED_HEADER, Records

TABLES = ".csv", ".jsonl", ".xlsx", ".gpkg", ".parquet", ".geoparquet"
BOOKS = ".docx", ".html"
"""Only a scheme has one."""


def _write_rows(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """The byte-order mark tells Chinese Excel that this is UTF-8."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, header))
        writer.writerows(map(inert, row) for row in rows)


def write_csv(path: Path, records: Records) -> None:
    """The input's cells stay as they were typed."""
    _write_rows(path, records.columns, ((*one.cells, *one.values.values()) for one in records.finished()))


def write_affected(path: Path, records: Records) -> None:
    """The existing buildings that a scheme affects, as CSV."""
    _write_rows(path, AFFECTED_HEADER, records.affected())


def write_json_lines(path: Path, records: Records) -> None:
    """Each line has the columns, and the whole `assessment`."""
    names = list(records.columns)
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        for one, row in records.typed():
            columns = json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False)
            # The assessment is JSON already, and is spliced in unparsed.
            file.write(f'{columns[:-1]}, "assessment": {one.detail or "null"}}}\n')


def detail_for(path: Path, *, scheme: bool) -> Detail:
    """What the workers must keep of each assessment, for the format that a file's name asks for."""
    if path.suffix.lower() in BOOKS and not scheme:
        raise InputError.of("unknown_format.book", "output")
    suffix = check_suffix(path, "output", TABLES + BOOKS if scheme else TABLES)
    return "full" if suffix == ".jsonl" else "tables" if suffix in (".xlsx", *BOOKS) else "none"


def affected_path(path: Path) -> Path | None:
    """Where the buildings that a scheme affects go, if its output has no room for a second table."""
    return None if path.suffix.lower() in (".xlsx", ".gpkg", *BOOKS) else path.with_name(f"{path.stem}-affected.csv")


def _write_results(path: Path, records: Records) -> None:
    match suffix := path.suffix.lower():
        case ".csv":
            write_csv(path, records)
        case ".jsonl":
            write_json_lines(path, records)
        case ".xlsx":
            from service.portfolio_files.workbook import write_workbook

            write_workbook(path, records)
        case ".gpkg" | ".parquet" | ".geoparquet":
            from service.portfolio_files.spatial import write_geopackage, write_geoparquet

            (write_geopackage if suffix == ".gpkg" else write_geoparquet)(path, records)
        case _:
            from service.documents.web import write_html
            from service.documents.word import write_word
            from service.report.scheme import scheme_book

            assert records.effects, "only a scheme has a book"
            book = scheme_book(list(records.finished()), records.effects, records.words)
            path.write_bytes((write_html if suffix == ".html" else write_word)(book))


def write_output(path: Path, records: Records) -> None:
    """Write the results, and for a scheme any file that goes with them."""
    # The server is asked for a format only once the job is done.
    detail_for(path, scheme=bool(records.effects))
    writers = {beside: write_affected} if records.effects and (beside := affected_path(path)) else {}
    for target, write in (writers | {path: _write_results}).items():
        with drafted(target) as draft:
            write(draft, records)
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
