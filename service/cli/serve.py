"""`windsite serve`."""

from typing import Annotated

import typer

from service.cli.common import Data, Lang, reporting_errors

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = LOOPBACK[0],
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    data: Data = None,
    lang: Lang = None,
) -> None:
    """Serve the HTTP API."""
    import uvicorn

    from service.api.app import create_app

    with reporting_errors(lang) as words:
        app = create_app(data)
    if host not in LOOPBACK:
        typer.echo(words("open_to_network", host=host), err=True)
    uvicorn.run(app, host=host, port=port)
