"""Downloads on the command line: `windsite data fetch`, and the --online flag."""

from collections.abc import Collection
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.common import Data, Lang, directory, reporting_errors, say
from service.language import Words

if TYPE_CHECKING:
    from geodata.fetch.pieces import Progress
    from geodata.findings import Message
    from geodata.store.catalog import Catalog
    from geodata.store.layers import LayerKind
    from pipelines.explain.study import AnyRequest
    from pipelines.online import Needs

INCOMPLETE_EXIT = 1


class Kind(StrEnum):
    DEM = "dem"
    LANDCOVER = "landcover"
    BUILDINGS = "buildings"
    HEIGHTS = "heights"


def fetch_showing_progress(
    data: Path, needs: "Needs", words: Words, kinds: Collection["LayerKind"] = (), dem: str | None = None
) -> list["Message"]:
    """Progress and failures go to standard error."""
    from rich import progress as bars
    from rich.console import Console

    from pipelines.online import fetch

    columns = bars.TextColumn("{task.description}"), bars.BarColumn(), bars.MofNCompleteColumn()
    bar = bars.Progress(*columns, bars.TimeElapsedColumn(), console=Console(stderr=True))
    with ExitStack() as stack:

        def report(progress: "Progress") -> None:
            if not bar.tasks:
                stack.enter_context(bar).add_task("", total=progress.total)
            text = words("fetching", name=progress.dataset, megabytes=progress.received_bytes / 1e6)
            bar.update(bar.task_ids[0], completed=progress.done, description=text)

        notes = fetch(data, needs, kinds, report, dem)
    for line in [*map(words.of, notes), words("fetch_advice")] if notes else []:
        say(f"! {line}")
    return notes


def catalog_for(request: "AnyRequest", data: Path | None, words: Words, *, online: bool) -> "Catalog":
    """The catalog, after fetching what the request's site needs if that was asked for."""
    from geodata.store.catalog import open_catalog

    data, notes = directory(data), []
    if online:
        from pipelines.explain.study import site_of
        from pipelines.online import site_needs

        if site := site_of(request):
            notes = fetch_showing_progress(data, site_needs([site]), words)
    return open_catalog(data).noting(notes)


def fetch(
    context: typer.Context,
    sites: Annotated[Path | None, typer.Argument(help="A portfolio, as for `windsite batch`.")] = None,
    data: Data = None,
    lon: Annotated[str | None, typer.Option(help="Longitude, or the easting in a projected --crs.")] = None,
    lat: Annotated[str | None, typer.Option(help="Latitude, or the northing in a projected --crs.")] = None,
    height: Annotated[float | None, typer.Option(help="Building height in metres.")] = None,
    crs: Annotated[str | None, typer.Option(help="The coordinate system of the site or the portfolio.")] = None,
    box: Annotated[str | None, typer.Option(metavar="W,S,E,N", help="A box in WGS 84 degrees.")] = None,
    kind: Annotated[list[Kind] | None, typer.Option(help="Only this kind. May be repeated.")] = None,
    dem: Annotated[str | None, typer.Option(help="glo30 (default) or gedtm30.")] = None,
    layer: Annotated[str | None, typer.Option(help="Which layer or sheet of the portfolio.")] = None,
    column: Annotated[list[str] | None, typer.Option(metavar="FIELD=HEADER", help="As for `windsite batch`.")] = None,
    lang: Lang = None,
) -> None:
    """Download terrain, land cover and buildings for a site, a box or a portfolio."""
    from geodata.store.catalog import list_layers
    from pipelines.portfolio.files import Source, parse_columns, site_requests
    from service.cli.data_view import show_layers
    from service.needs import chosen_needs

    with reporting_errors(context, lang) as words:
        data = directory(data)
        point = {"lon": lon, "lat": lat, "height_m": height, "crs": crs}
        portfolio = site_requests(Source(sites, crs, height, layer, parse_columns(column or []))) if sites else None
        needs = chosen_needs(portfolio, box, point)
        failures = fetch_showing_progress(data, needs, words, [one.value for one in kind or ()], dem)
        show_layers([info for info in list_layers(data) if info.piece], words)
    if failures:
        raise typer.Exit(INCOMPLETE_EXIT)
