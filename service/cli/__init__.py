"""The `windsite` command. Heavy libraries are imported inside the commands, so that it starts quickly."""

import io
import sys
from typing import Annotated

import typer

from service.cli import data, documents, runs, serve, sites
from service.code_pages import SPELL_OUT

app = typer.Typer(
    help="Wind site parameters and loads of GB 50009 and GB 55001, from a coordinate in China.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"windsite {version('windsite')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


app.command()(sites.assess)
app.command()(sites.loads)
app.command()(documents.report)
app.command()(documents.export)
app.command()(runs.batch)
app.command()(runs.area)
app.add_typer(data.app, name="data")
app.command()(serve.serve)
app.command()(serve.demo)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        # Windows writes to a pipe or a file in its legacy code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    app(prog_name="windsite")
