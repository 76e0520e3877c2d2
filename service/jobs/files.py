"""Checking an upload and writing a download. Both can take a while, so they have a worker of their own."""

import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from filelock import FileLock

from geodata.errors import InputError
from pipelines.models.scheme import SchemeEffects
from pipelines.portfolio.files import Source, inspect_sites
from pipelines.portfolio.job import Job
from pipelines.sheets.reading import Reading
from service.file_names import without_folder
from service.jobs.store import EFFECTS_FILE, ROWS_FILE, no_such_job
from service.language import Language, Words
from service.portfolio_files.formats import write_output
from service.portfolio_files.records import Records
from service.terms import page_terms

LARGEST_EXPANSION = 10
"""A compressed upload may unpack to this many times the limit on uploads."""
DRAWN_SITES = 20_000
LISTED_ERRORS = 20
POINT_COLUMNS = (
    "lon_wgs84",
    "lat_wgs84",
    "peak_pressure_kpa",
    "w0_kpa",
    "roughness",
    "eta_top",
    "not_assessed",
    "high_warnings",
)


def _unpacked_bytes(path: Path) -> int:
    """As the file states it. What is wrong with an unreadable one is for its reader to say."""
    with suppress(ValueError, OSError, zipfile.BadZipFile):
        if path.suffix != ".parquet":
            with zipfile.ZipFile(path) as archive:
                return sum(member.file_size for member in archive.infolist())
        import pyarrow.parquet

        about = pyarrow.parquet.read_metadata(path)
        return sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
    return 0


def inspect_upload(source: Source, largest_row_count: int, largest_bytes: int) -> tuple[int, Reading]:
    """The number of rows and the columns. Errors name no folder of the server."""
    if _unpacked_bytes(source.path) > (limit := LARGEST_EXPANSION * largest_bytes):
        raise InputError.of("too_large.unpacked_sites", "sites", limit=limit)
    try:
        return inspect_sites(replace(source, largest_zip_bytes=limit), largest_row_count)
    except InputError as error:
        raise InputError.about(error.field, without_folder(error.finding, source.path.parent)) from None


@contextmanager
def _finished(folder: Path) -> Iterator[Job]:
    if not folder.is_dir():
        raise no_such_job()
    with closing(Job(folder / ROWS_FILE, None)) as job:
        job.finish()
        yield job


def result_file(folder: Path, suffix: str, words: Words) -> Path:
    """The results of a finished job, written when first asked for."""
    path = folder / f"results-{'zh' if words.chinese else 'en'}.{suffix}"
    with _finished(folder) as job, FileLock(folder / "results.lock"):
        if not path.exists():
            stored = folder / EFFECTS_FILE
            effects = SchemeEffects.model_validate_json(stored.read_bytes()) if stored.exists() else None
            write_output(path, Records(job, words, effects))
    return path


def map_points(folder: Path, lang: str) -> dict[str, Any]:
    """The most exposed sites, and the first rows that failed."""
    with _finished(folder) as job:
        ranked = (one for one in job.results(ranked=True) if one.values["status"] == "ok")
        failed = ((one.source_row, one.error) for one in job.results(ranked=True) if one.error)
        words = Words(Language(lang), terms=page_terms)
        return {
            "sites": [
                {"row": one.source_row, "id": one.id} | {name: one.values[name] for name in POINT_COLUMNS}
                for one in islice(ranked, DRAWN_SITES)
            ],
            "errors": [{"row": row, "error": words.of(error)} for row, error in islice(failed, LISTED_ERRORS)],
        }


def row_request(folder: Path, source_row: int) -> dict[str, Any]:
    """The assess request that a row was read as."""
    with _finished(folder) as job:
        if found := job.request(source_row):
            return found
    raise InputError.of("no_such_row", "row")
