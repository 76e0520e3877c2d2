"""`windsite serve`."""

from contextlib import suppress
from typing import Annotated, Any

import typer

from service.cli.common import Data, Lang, Online, reporting_errors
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
