"""`windsite demo`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import Json, Lang, print_json, reporting_errors
from service.cli.serve import run_server


def demo(
    context: typer.Context,
    data: Annotated[Path, typer.Option(help="Where to build the region.")] = Path("windsite-demo"),
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Build a made-up region, assess a site in it and its loads, and offer its map. Needs no download."""
    from geodata.store.catalog import open_catalog
    from pipelines.assessment import assess_request
    from pipelines.demo import LOADS_REQUEST, REQUEST, build_region
    from pipelines.loads.calculate import loads_request
    from service.cli.assessment_view import show_assessment
    from service.cli.loads_view import show_totals

    with reporting_errors(context, lang) as words:
        typer.echo(words("demo_start", directory=data), err=True)
        build_region(data)
        result = assess_request(REQUEST, open_catalog(data))
    if as_json:
        print_json(result.model_dump_json(indent=2))
        return
    show_assessment(result, words)
    show_totals(loads_request(LOADS_REQUEST, open_catalog(data)), words)
    typer.echo(f'\n{words("demo_next")}\n  windsite serve --data "{data}"')
    if sys.stdin.isatty() and sys.stdout.isatty() and typer.confirm(words("demo_serve"), default=True):
        with reporting_errors(context, lang):
            state = f"#lon={REQUEST.lon}&lat={REQUEST.lat}&height_m={REQUEST.height_m:g}"
            run_server(words, state, host="127.0.0.1", port=0, data=data)
