"""`windsite serve`, and `windsite demo`, which ends by serving its region."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.common import Data, Json, Lang, Online, print_json, reporting_errors
from service.language import Words


def run_server(words: Words, fragment: str = "", **flags: Any) -> None:
    """Say where the page is, and serve until stopped. `fragment` is the page's state."""
    from service.api import server
    from service.settings import read_settings

    settings = read_settings(**flags)
    listener, url = server.listen(settings)
    typer.echo(words("serving", url=url + fragment))
    with suppress(KeyboardInterrupt):
        server.run(settings, listener, url)


def serve(
    context: typer.Context,
    host: Annotated[str | None, typer.Option(help="The address to listen on. Default: 127.0.0.1.")] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 8000.")] = None,
    data: Data = None,
    online: Online = False,
    no_keys: Annotated[bool, typer.Option("--no-keys", help="Face a network without WINDSITE_API_KEYS.")] = False,
    lang: Lang = None,
) -> None:
    """Serve the map page and the HTTP API."""
    with reporting_errors(context, lang) as words:
        run_server(words, host=host, port=port, data=data, online=online or None, no_keys=no_keys or None)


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
