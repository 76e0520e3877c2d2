"""`windsite batch` and `windsite area`, which take long and resume."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.common import Data, Lang, Online, directory, reporting_errors, say
from service.cli.fetching import fetch_showing_progress
from service.language import Words

if TYPE_CHECKING:
    from pipelines.runs.store import Store

INTERRUPTED_EXIT = 130
Directions = Annotated[int, typer.Option(help="8, 12, 16, 24 or 36.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Default: all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]


@contextmanager
def _interruptible(words: Words) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say(words("interrupted"))
        raise typer.Exit(INTERRUPTED_EXIT) from None


def batch(
    context: typer.Context,
    sites: Annotated[Path, typer.Argument(help="CSV, a workbook, KML, GeoJSON, GeoPackage, shapefile or GeoParquet.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="A .csv, .xlsx, .gpkg, .parquet or .jsonl file, or a scheme's .docx or .html."
        ),
    ],
    scheme: Annotated[
        bool, typer.Option("--scheme", help="The buildings stand together. The file may then be a DXF.")
    ] = False,
    data: Data = None,
    online: Online = False,
    crs: Annotated[str | None, typer.Option(help="The coordinate system of rows that name none.")] = None,
    height: Annotated[float | None, typer.Option(help="Building height in metres, if no column has it.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Say which column holds a field.")
    ] = None,
    layer: Annotated[str | None, typer.Option(help="Which layer or sheet.")] = None,
    directions: Directions = 16,
    workers: Workers = None,
    scheduler: Scheduler = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if any row fails.")] = False,
    lang: Lang = None,
) -> None:
    """Assess a portfolio. A run that is stopped resumes when the command is repeated."""
    from pipelines.online import site_needs
    from pipelines.portfolio.files import Source, check_apart, file_job, parse_columns, site_requests
    from pipelines.portfolio.job import run_job, scheme_effects
    from pipelines.runs.task import make_task
    from service.cli.batch_view import progress_bar, reading_lines, show_summary
    from service.portfolio_files.formats import affected_path, detail_for, write_output
    from service.portfolio_files.records import Records

    data = directory(data)
    source = Source(sites, crs, height, layer, parse_columns(column or ()), scheme=scheme)
    with reporting_errors(context, lang) as words:
        detail = detail_for(output, scheme=scheme)
        if beside := affected_path(output) if scheme else None:
            check_apart(sites, beside)
        notes = fetch_showing_progress(data, site_needs(site_requests(source)), words) if online else []
        task = make_task(data, directions, detail, notes)
        with file_job(source, task, output) as (job, reading):
            for line in reading_lines(reading, words):
                say(line)
            done, total = job.progress()
            if job.resumed:
                say(words("resuming", done=done, total=total))
            with _interruptible(words):
                with progress_bar(done, total) as advance:
                    run_job(job, task, workers, scheduler, advance)
                counts = job.finish()
                records = Records(job, words.of_files("terms"), scheme_effects(job, task) if scheme else None)
            write_output(output, records)
            show_summary(records, counts, words)
    if beside:
        say(words("wrote", path=beside))
    say(words("batch_done", path=output, ok=counts.sites - counts.errors, errors=counts.errors))
    if strict and counts.errors:
        raise typer.Exit(1)


def area(
    context: typer.Context,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .tif file. A .qml and a .png go beside it.")],
    height: Annotated[float, typer.Option(help="Building height in metres.")],
    cell: Annotated[float, typer.Option(help="The side of a cell in metres.")],
    box: Annotated[str | None, typer.Option(metavar="W,S,E,N", help="A box in WGS 84 degrees.")] = None,
    boundary: Annotated[
        Path | None, typer.Option(help="Polygons in GeoJSON, GeoPackage, shapefile, KML, GeoParquet or a zip.")
    ] = None,
    crs: Annotated[str | None, typer.Option(help="The coordinate system of the boundary.")] = None,
    layer: Annotated[str | None, typer.Option(help="Which layer of the boundary.")] = None,
    data: Data = None,
    directions: Directions = 16,
    by_direction: Annotated[bool, typer.Option("--by-direction", help="Add bands for each direction.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    lang: Lang = None,
) -> None:
    """Map w0, roughness, eta and peak pressure. A run that is stopped resumes when the command is repeated."""
    from pipelines.area.boundary import read_outline
    from pipelines.area.run import plan_area
    from service.areas import RASTER_SUFFIXES, make_map
    from service.cli.batch_view import progress_bar
    from service.file_names import check_suffix

    def progress(job: "Store") -> AbstractContextManager[Callable[[int], None]]:
        done, total = job.progress()
        say(words("area_size", total=total, **planned.lattice._asdict()))
        if job.resumed:
            say(words("area_resuming", done=done))
        return progress_bar(done, total)

    with reporting_errors(context, lang) as general:
        words = general.also("area")
        check_suffix(output, "output", RASTER_SUFFIXES)
        outline = read_outline(box, boundary, crs, layer)
        values = {"height_m": height, "cell_m": cell, "directions": directions, "by_direction": by_direction}
        planned = plan_area(values | {"box": outline.shape.bounds if outline else box}, directory(data))
        with _interruptible(words):
            result = make_map(output, planned, outline, words, workers, scheduler, progress)
    for warning in result.warnings:
        say(f"! {words.of(warning)}", err=False)
    if result.worst:
        say(words("area_worst", **result.worst.model_dump()), err=False)
    say(words("area_done", path=output))
