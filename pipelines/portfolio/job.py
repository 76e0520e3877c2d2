"""A portfolio in progress, kept in SQLite so that memory stays flat and a killed run can resume."""

import json
import math
import re
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from geodata.errors import DataError, InputError
from pipelines.portfolio.outcomes import Outcome, failure
from pipelines.sheets.columns import Layout
from pipelines.sheets.results import RESULT_COLUMNS
from pipelines.sheets.rows import (
    TEXT_FIELDS,
    Row,
    Table,
    only_request,
    place_key,
    request_values,
    row_label,
    too_many_rows,
)

FORMAT_VERSION = 1
LARGEST_ROW_COUNT = 10_000_000

_SCHEMA = """
CREATE TABLE job (fingerprint TEXT NOT NULL, columns TEXT NOT NULL);
CREATE TABLE sites (n INTEGER PRIMARY KEY, source_row INTEGER, id TEXT, cells TEXT, place INTEGER, request TEXT);
CREATE TABLE outcomes (n INTEGER PRIMARY KEY, result TEXT NOT NULL, peak_kpa REAL, detail TEXT);
CREATE INDEX sites_by_place ON sites (place, n);
"""
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")


class Finished(NamedTuple):
    """A site with its results."""

    source_row: int
    id: str
    cells: list[Any]
    values: dict[str, Any]
    """By `RESULT_COLUMNS`."""
    detail: str | None


@dataclass(frozen=True)
class Counts:
    sites: int
    errors: int
    needing_data: int
    needing_wind_tunnel: int
    with_high_warnings: int


def _storable(value: object) -> object:
    """A cell as JSON has it. Dates and the like become text."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _kind(value: object, holds_numbers: bool) -> str:
    """Text is a number only in a column of numbers, so that ids keep their zeros."""
    if isinstance(value, str):
        return "float" if holds_numbers and _PLAIN_NUMBER.fullmatch(value) else "str"
    return "str" if isinstance(value, int) and abs(value) >= 2**53 else type(value).__name__


class Job:
    """The sites of one run and their outcomes so far."""

    def __init__(self, path: Path | None, fingerprint: str | None) -> None:
        """Open a job file, or a job in memory. One left by any other run is started afresh.

        With no fingerprint, the file is opened as it is, to read its results.
        """
        self._path, self._fingerprint = path, fingerprint
        self._db = sqlite3.connect(path or ":memory:", check_same_thread=False)
        self.columns: dict[str, str] | None = self._stored_columns()
        """Each input column's name and type. None until the sites are loaded."""
        self.resumed = self.columns is not None
        if not self.resumed:
            if fingerprint is None:
                self.close()
                raise DataError("damaged_job", "job", f"{path} cannot be read.", f"无法读取 {path}。")
            if path:
                self.discard()
                self._db = sqlite3.connect(path, check_same_thread=False)
            self._db.executescript(f"PRAGMA user_version = {FORMAT_VERSION};{_SCHEMA}")

    def _stored_columns(self) -> dict[str, str] | None:
        try:
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            query = "SELECT columns FROM job WHERE fingerprint = coalesce(?, fingerprint)"
            stored = self._db.execute(query, [self._fingerprint]).fetchone()
        except sqlite3.DatabaseError:
            return None
        return json.loads(stored[0]) if stored and version == FORMAT_VERSION else None

    def close(self) -> None:
        self._db.close()

    def discard(self) -> None:
        """Close the job and delete its file."""
        self.close()
        if self._path:
            self._path.unlink(missing_ok=True)

    def load(self, table: Table, layout: Layout) -> None:
        """Take in all rows, in one transaction. Rows that cannot be read are finished at once."""
        numeric = {index for field, index in layout.positions.items() if field not in TEXT_FIELDS}
        kinds: list[set[str]] = [set() for _ in table.header]
        with self._db:
            for n, row in enumerate(table.rows):
                if n == LARGEST_ROW_COUNT:
                    raise too_many_rows(n)
                kept = [_storable(value) for value in row.cells[: len(kinds)]] + [None] * (len(kinds) - len(row.cells))
                for index, value in enumerate(kept):
                    if value is not None and value != "":
                        kinds[index].add(_kind(value, index in numeric))
                self._insert(n, row._replace(cells=[*kept, *row.cells[len(kept) :]]), table, layout)
            types = [
                "float" if found == {"int", "float"} else found.pop() if len(found) == 1 else "str" for found in kinds
            ]
            self.columns = dict(zip(table.header, types, strict=True))
            self._db.execute("INSERT INTO job VALUES (?, ?)", [self._fingerprint, json.dumps(self.columns)])

    def load_requests(self, requests: Iterable[str]) -> None:
        """Take in work that comes from no table, in the order in which it is to be done."""
        with self._db:
            self._db.executemany("INSERT INTO sites (n, place, request) VALUES (?, 0, ?)", enumerate(requests))
            self.columns = {}
            self._db.execute("INSERT INTO job VALUES (?, '{}')", [self._fingerprint])

    def _insert(self, n: int, row: Row, table: Table, layout: Layout) -> None:
        label = row_label(row, layout)
        values: dict[str, Any] = {}
        try:
            values = request_values(row, layout, table)
        except InputError as error:
            self._db.execute("INSERT INTO outcomes VALUES (?, ?, ?, ?)", [n, *failure(error)])
        stored = json.dumps(row.cells[: len(table.header)]), place_key(values), json.dumps(values)
        self._db.execute("INSERT INTO sites VALUES (?, ?, ?, ?, ?, ?)", [n, row.number, label, *stored])

    def progress(self) -> tuple[int, int]:
        """How many sites are finished, and how many there are."""
        done, total = self._db.execute(
            "SELECT (SELECT count(*) FROM outcomes), (SELECT count(*) FROM sites)"
        ).fetchone()
        return done, total

    def pending(self, size: int) -> Iterator[list[tuple[int, str]]]:
        """The unfinished requests in batches, with neighbours together."""
        query = (
            "SELECT place, n, request FROM sites WHERE (place, n) > (?, ?) "
            "AND NOT EXISTS (SELECT 1 FROM outcomes WHERE outcomes.n = sites.n) ORDER BY place, n LIMIT ?"
        )
        last = -1, -1
        while rows := self._db.execute(query, [*last, size]).fetchall():
            last = rows[-1][:2]
            yield [(n, request) for _, n, request in rows]

    def request(self, source_row: int) -> dict[str, Any] | None:
        """The assess request that was read from a row."""
        found = self._db.execute("SELECT request FROM sites WHERE source_row = ?", [source_row]).fetchone()
        return only_request(json.loads(found[0])) if found else None

    def save(self, outcomes: list[tuple[int, Outcome]]) -> None:
        """Record a batch, all or nothing. A row that is saved again replaces itself."""
        with self._db:
            self._db.executemany(
                "INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?, ?)", [(n, *one) for n, one in outcomes]
            )

    def outcomes(self) -> Iterator[tuple[str, Outcome]]:
        """Each finished request with what was saved for it, in order."""
        query = "SELECT request, result, peak_kpa, detail FROM sites JOIN outcomes USING (n) ORDER BY n"
        return ((request, Outcome(*saved)) for request, *saved in self._db.execute(query))

    def finish(self) -> Counts:
        """Rank the sites by peak pressure, and count them."""
        self._db.executescript(
            "CREATE TEMP TABLE ranks (n INTEGER PRIMARY KEY, rank INTEGER);"
            "INSERT INTO ranks SELECT n, rank() OVER (ORDER BY peak_kpa DESC) FROM outcomes WHERE peak_kpa IS NOT NULL"
        )
        names = "needs_data", "needs_wind_tunnel", "high_warnings"
        flags = (f"total(json_extract(result, '$.{name}') > 0)" for name in names)
        found = self._db.execute(
            f"SELECT count(*), total(peak_kpa IS NULL), {', '.join(flags)} FROM outcomes"
        ).fetchone()
        return Counts(*map(int, found))

    def most_warned(self, count: int) -> list[tuple[str, dict[str, Any]]]:
        """The ids and results of the sites with the most high warnings, the more exposed first among equals."""
        query = (
            "SELECT id, result, json_extract(result, '$.high_warnings') AS high FROM sites JOIN outcomes USING (n) "
            "WHERE high > 0 ORDER BY high DESC, peak_kpa DESC, n LIMIT ?"
        )
        return [(name, json.loads(result)) for name, result, _ in self._db.execute(query, [count])]

    def most_overtaken(self, count: int) -> list[tuple[str, dict[str, Any]]]:
        """The ids and results of the sites whose loads have risen most since their design, if they have."""
        ratios = (f"coalesce(json_extract(result, '$.{name}_ratio'), 0)" for name in ("structure", "cladding"))
        query = (
            f"SELECT id, result, max({', '.join(ratios)}) AS ratio FROM sites JOIN outcomes USING (n) "
            "WHERE ratio > 1 ORDER BY ratio DESC, n LIMIT ?"
        )
        return [(name, json.loads(result)) for name, result, _ in self._db.execute(query, [count])]

    def results(self, *, chinese: bool = False, ranked: bool = False) -> Iterator[Finished]:
        """After `finish`: every site in the input's order, or the most exposed first and without detail."""
        detail, order = ("NULL", "rank IS NULL, rank, n") if ranked else ("detail", "n")
        query = (
            f"SELECT source_row, id, cells, result, rank, {detail} FROM sites JOIN outcomes USING (n) "
            f"LEFT JOIN ranks USING (n) ORDER BY {order}"
        )
        for source_row, name, stored, result, rank, extra in self._db.execute(query):
            found = json.loads(result)
            found |= {"exposure_rank": rank, "error": found.get("error_zh" if chinese else "error")}
            yield Finished(source_row, name, json.loads(stored), {key: found.get(key) for key in RESULT_COLUMNS}, extra)
