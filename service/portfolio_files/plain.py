"""CSV and JSON Lines."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from service.documents.sheets import inert
from service.portfolio_files.records import AFFECTED_HEADER, Records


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
