"""`windsite area`."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.batch import INTERRUPTED_EXIT
from service.cli.common import Data, Lang, directory, printable, reporting_errors

if TYPE_CHECKING:
    from pipelines.runs.store import Store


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
    directions: Annotated[int, typer.Option(help="8, 12, 16, 24 or 36.")] = 16,
    by_direction: Annotated[bool, typer.Option("--by-direction", help="Add bands for each direction.")] = False,
    workers: Annotated[int | None, typer.Option(min=1, help="Default: all cores.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    lang: Lang = None,
) -> None:
    """Map w0, roughness, eta and peak pressure. A run that is stopped resumes when the command is repeated."""
    from pipelines.area.boundary import read_outline
    from pipelines.area.run import plan_area
    from service.areas.files import RASTER_SUFFIXES, make_map
    from service.cli.batch_view import progress_bar
    from service.file_names import check_suffix

    def say(text: str, *, err: bool = True) -> None:
        typer.echo(printable(text), err=err)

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
        try:
            result = make_map(output, planned, outline, words, workers, scheduler, progress)
        except KeyboardInterrupt:
            say(words("interrupted"))
            raise typer.Exit(INTERRUPTED_EXIT) from None
    for warning in result.warnings:
        say(f"! {words.of(warning)}", err=False)
    if result.worst:
        say(words("area_worst", **result.worst.model_dump()), err=False)
    say(words("area_done", path=output))
