"""A resumable job for a file of sites."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import islice
from pathlib import Path

from geodata.errors import InputError
from geodata.ingest.files import checksum
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.portfolio.job import Job
from pipelines.runs.task import Task
from pipelines.sheets.columns import Layout, read_header
from pipelines.sheets.features import LARGEST_ZIP_BYTES
from pipelines.sheets.readers import open_table
from pipelines.sheets.reading import Reading, reading_of, sampled
from pipelines.sheets.rows import only_request, request_values, too_many_rows
from pipelines.sheets.tables import Table


@dataclass(frozen=True)
class Source:
    """A file of sites, and the flags that say how to read it."""

    path: Path
    crs: str | None = None
    height_m: float | None = None
    layer: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    largest_zip_bytes: int = LARGEST_ZIP_BYTES
    scheme: bool = False
    """Its buildings stand together."""


def parse_columns(pairs: Iterable[str]) -> dict[str, str]:
    """Fields and their headers, from texts of the form FIELD=HEADER."""
    return {name.strip(): header for name, _, header in (pair.partition("=") for pair in pairs)}


def fingerprint(source: Source, task: Task) -> str:
    """Equal for two runs only if one can finish the other's work."""
    flags = source.crs, source.height_m, source.layer, source.columns, *(["scheme"] if source.scheme else [])
    return repr((checksum([source.path]), *flags, task, version("windsite")))


@contextmanager
def open_source(source: Source) -> Iterator[tuple[Table, Layout]]:
    """The rows of a file, and how to read them."""
    arguments = source.path, source.columns, source.layer, source.crs, source.largest_zip_bytes
    if source.scheme:
        from pipelines.scheme.masterplans import read_masterplan

        yield read_masterplan(*arguments, source.height_m)
        return
    with open_table(*arguments) as table:
        layout = read_header(table, source.columns, source.crs, source.height_m)
        yield sampled(table, layout), layout


def _understood(source: Source, table: Table, layout: Layout, row_count: int) -> Reading:
    if not row_count:
        raise InputError.of("no_sites.empty_file", "sites", file=source.path.name)
    return reading_of(table, layout, source.columns)


def load_sites(job: Job, source: Source) -> Reading:
    """Fill a job that has no sites yet. Gives what was made of the columns."""
    with open_source(source) as (table, layout):
        if job.columns is None:
            job.load(table, layout)
    return _understood(source, table, layout, job.progress()[1])


def site_requests(source: Source) -> Iterator[AssessRequest]:
    """The request of each row that has a valid one."""
    with open_source(source) as (table, layout):
        yield from table_requests(table, layout)


def table_requests(table: Table, layout: Layout) -> Iterator[AssessRequest]:
    """The same, of a table that is open."""
    for row in table.rows:
        with suppress(InputError):
            yield parse(AssessRequest, only_request(request_values(row, layout, table)))


def inspect_sites(source: Source, largest_row_count: int) -> tuple[int, Reading]:
    """The number of rows and what was made of the columns. Raises whatever concerns the whole file."""
    with open_source(source) as (table, layout):
        count = sum(1 for _ in islice(table.rows, largest_row_count + 1))
    if count > largest_row_count:
        raise too_many_rows(largest_row_count)
    return count, _understood(source, table, layout, count)


def check_apart(source: Path, output: Path) -> None:
    """Refuse to write over the input."""
    if output.resolve() == source.resolve():
        raise InputError.of("same_file.input", "output")


@contextmanager
def file_job(source: Source, task: Task, output: Path) -> Iterator[tuple[Job, Reading]]:
    """The job that makes `output`, which the same sites, flags and data resume; and what was made of the columns."""
    check_apart(source.path, output)
    with Job.beside(output, fingerprint(source, task)) as job:
        try:
            understood = load_sites(job, source)
        except InputError:
            job.discard()
            raise
        yield job, understood
