"""A portfolio as resumable work: each row's request is an item, and its result columns are the summary, as JSON."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

from geodata.errors import InputError
from geodata.findings import Message, verbatim
from pipelines.models.scheme import SchemeEffects
from pipelines.portfolio.outcomes import assess_rows, failure
from pipelines.runs.store import Store
from pipelines.runs.task import Task
from pipelines.runs.work import work_through
from pipelines.scheme.effects import effects_of
from pipelines.sheets.columns import Layout
from pipelines.sheets.rows import TEXT_FIELDS, only_request, place_key, request_values, row_label, too_many_rows
from pipelines.sheets.tables import RESULT_COLUMNS, Row, Table

BATCH_ROWS = 100
LARGEST_ROW_COUNT = 10_000_000

# A file of windsite 0.1 or 0.2 is read and resumed in its own format.
_FORMAT_1 = """
CREATE TEMP VIEW header AS SELECT columns FROM job;
CREATE TEMP VIEW rows AS SELECT n, source_row, id, cells FROM sites;
CREATE TEMP VIEW items AS SELECT n, place, CAST(request AS BLOB) AS item FROM sites;
CREATE TEMP VIEW results AS SELECT n, result AS summary, detail FROM outcomes;
CREATE TEMP TRIGGER saving INSTEAD OF INSERT ON results BEGIN
    INSERT INTO outcomes VALUES (
        new.n, CAST(new.summary AS TEXT), json_extract(CAST(new.summary AS TEXT), '$.peak_pressure_kpa'),
        CAST(new.detail AS TEXT)
    );
END;
"""
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")


def _error_of(summary: Mapping[str, Any]) -> Message:
    """An earlier release stored only the texts."""
    found = summary.get("error_finding", {"code": "error"})
    return Message(message=summary["error"], message_zh=summary["error_zh"], **found)


class Finished(NamedTuple):
    """A site with its results."""

    source_row: int
    id: str
    cells: list[Any]
    values: dict[str, Any]
    """By `RESULT_COLUMNS`."""
    detail: str | None
    error: Message | None
    """For a front end to word. `values` has it in the terms of a request."""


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


def _kind(value: object, *, numbers: bool) -> str:
    """Text is a number only in a column of numbers, so that ids keep their zeros."""
    if isinstance(value, str):
        return "float" if numbers and _PLAIN_NUMBER.fullmatch(value) else "str"
    return "str" if isinstance(value, int) and abs(value) >= 2**53 else type(value).__name__


def _column(name: str) -> str:
    """The SQL for one of the result columns."""
    return f"json_extract(CAST(summary AS TEXT), '$.{name}')"


class Job(Store):
    """The sites of one run and their results so far, beside the cells that they were read from."""

    SCHEMA = f"""{Store.SCHEMA}
        CREATE TABLE header (columns TEXT NOT NULL);
        CREATE TABLE rows (n INTEGER PRIMARY KEY, source_row INTEGER, id TEXT, cells TEXT);
    """
    VIEWS: ClassVar[Mapping[int, str]] = {**Store.VIEWS, 1: _FORMAT_1}

    @property
    def columns(self) -> dict[str, str] | None:
        """Each input column's name and type. None until the sites are loaded."""
        stored = self._db.execute("SELECT columns FROM header").fetchone()
        return json.loads(stored[0]) if stored else None

    def load(self, table: Table, layout: Layout) -> None:
        """Take in all rows, or none. Rows that cannot be read are finished at once."""
        self.fill(self._items(table, layout))

    def _items(self, table: Table, layout: Layout) -> Iterator[tuple[int, bytes]]:
        numeric = {index for field, index in layout.positions.items() if field not in TEXT_FIELDS}
        kinds: list[set[str]] = [set() for _ in table.header]
        for n, row in enumerate(table.rows):
            if n == LARGEST_ROW_COUNT:
                raise too_many_rows(n)
            kept = [_storable(value) for value in row.cells[: len(kinds)]] + [None] * (len(kinds) - len(row.cells))
            for index, value in enumerate(kept):
                if value is not None and value != "":
                    kinds[index].add(_kind(value, numbers=index in numeric))
            values = self._read(n, row._replace(cells=[*kept, *row.cells[len(kept) :]]), table, layout)
            yield place_key(values), json.dumps(values).encode()
        types = ["float" if found == {"int", "float"} else found.pop() if len(found) == 1 else "str" for found in kinds]
        self._db.execute("INSERT INTO header VALUES (?)", [json.dumps(dict(zip(table.header, types, strict=True)))])

    def _read(self, n: int, row: Row, table: Table, layout: Layout) -> dict[str, Any]:
        cells = json.dumps(row.cells[: len(table.header)])
        self._db.execute("INSERT INTO rows VALUES (?, ?, ?, ?)", [n, row.number, row_label(row, layout), cells])
        try:
            return request_values(row, layout, table)
        except InputError as error:
            self._db.execute("INSERT INTO results VALUES (?, ?, ?)", [n, *failure(error)])
            return {}

    def request(self, source_row: int) -> dict[str, Any] | None:
        """The assess request that was read from a row."""
        query = "SELECT item FROM rows JOIN items USING (n) WHERE source_row = ?"
        found = self._db.execute(query, [source_row]).fetchone()
        return only_request(json.loads(found[0])) if found else None

    def finish(self) -> Counts:
        """Rank the sites by peak pressure, and count them."""
        self._db.executescript(
            "CREATE TEMP TABLE ranks (n INTEGER PRIMARY KEY, rank INTEGER);"
            "INSERT INTO ranks SELECT n, rank() OVER (ORDER BY peak_kpa DESC) "
            f"FROM (SELECT n, {_column('peak_pressure_kpa')} AS peak_kpa FROM results) WHERE peak_kpa IS NOT NULL"
        )
        flags = (f"total({_column(name)} > 0)" for name in ("needs_data", "needs_wind_tunnel", "high_warnings"))
        query = f"SELECT count(*), total(rank IS NULL), {', '.join(flags)} FROM results LEFT JOIN ranks USING (n)"
        return Counts(*map(int, self._db.execute(query).fetchone()))

    def _leading(self, measure: str, least: int, then: str, count: int) -> list[tuple[str, dict[str, Any]]]:
        query = (
            f"SELECT id, summary FROM rows JOIN results USING (n) WHERE {measure} > ? "
            f"ORDER BY {measure} DESC, {then} LIMIT ?"
        )
        return [(name, json.loads(summary)) for name, summary in self._db.execute(query, [least, count])]

    def most_warned(self, count: int) -> list[tuple[str, dict[str, Any]]]:
        """The ids and results of the sites with the most high warnings, the more exposed first among equals."""
        return self._leading(_column("high_warnings"), 0, f"{_column('peak_pressure_kpa')} DESC, n", count)

    def most_overtaken(self, count: int) -> list[tuple[str, dict[str, Any]]]:
        """The ids and results of the sites whose loads have risen most since their design, if they have."""
        ratios = (f"coalesce({_column(name)}, 0)" for name in ("structure_ratio", "cladding_ratio"))
        return self._leading(f"max({', '.join(ratios)})", 1, "n", count)

    def results(self, *, chinese: bool = False, ranked: bool = False) -> Iterator[Finished]:
        """After `finish`: every site in the input's order, or the most exposed first and without detail."""
        detail, order = ("NULL", "rank IS NULL, rank, n") if ranked else ("CAST(detail AS TEXT)", "n")
        query = (
            f"SELECT source_row, id, cells, CAST(summary AS TEXT), rank, {detail} FROM rows JOIN results USING (n) "
            f"LEFT JOIN ranks USING (n) ORDER BY {order}"
        )
        for source_row, name, stored, summary, rank, extra in self._db.execute(query):
            found = json.loads(summary)
            error = _error_of(found) if found.get("error") else None
            found |= {"exposure_rank": rank, "error": found.get("error_zh" if chinese else "error")}
            values = {key: found.get(key) for key in RESULT_COLUMNS}
            yield Finished(source_row, name, json.loads(stored), values, extra, error)


def run_job(
    job: Job, task: Task, workers: int | None, scheduler: str | None, report: Callable[[int], object] = lambda _: None
) -> None:
    """Finish every pending site, reporting how many each batch adds."""
    work_through(job, partial(assess_rows, task), BATCH_ROWS, workers, scheduler, report)


def scheme_effects(job: Job, task: Task) -> SchemeEffects:
    """For a finished job. Raises `InputError` if none of its buildings could be assessed."""
    rows = [one.source_row for one in job.results() if one.values["status"] == "ok"]
    if not rows:
        causes = (next(job.results(chinese=chinese)).values["error"] for chinese in (False, True))
        raise InputError.of("no_sites.none_assessed", "sites", cause=verbatim(*causes))
    return effects_of({row: job.request(row) or {} for row in rows}, task.catalog(), task.directions)
