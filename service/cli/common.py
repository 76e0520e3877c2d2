"""Options and error handling that the commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from geodata.errors import InputError
from service.language import Language, Words
from service.terms import terminal_terms

BAD_INPUT_EXIT = 2
SITE_FLAGS = {"lon", "lat", "place", "height", "crs", "directions", "w0"}
"""A request file takes their place."""

Data = Annotated[
    Path | None, typer.Option("--data", envvar="WINDSITE_DATA", help="The data directory. Default: the user's own.")
]
Online = Annotated[bool, typer.Option("--online", help="First fetch the public data that is lacking.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AllWarnings = Annotated[bool, typer.Option("--all-warnings", help="Also print those of severity info.")]
Lang = Annotated[Language | None, typer.Option("--lang", help="Default: from the locale.", case_sensitive=False)]


def directory(data: Path | None) -> Path:
    """The data directory that was named, or else the user's own."""
    from geodata.store.catalog import user_directory

    return data or user_directory()


def printable(text: str) -> str:
    """Users' text without the control codes that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str, *, err: bool = True) -> None:
    """A line that may hold users' text. Progress and errors go to standard error."""
    typer.echo(printable(text), err=err)


def print_json(text: str) -> None:
    """JSON is UTF-8, whatever the console's code page."""
    sys.stdout.buffer.write(f"{text}\n".encode())


@contextmanager
def reporting_errors(context: typer.Context, language: Language | None) -> Iterator[Words]:
    """Gives the words of the running command. Turns bad input into one line on standard error and exit status 2."""
    flags = {flag.removeprefix("--") for one in context.command.params for flag in one.opts if flag.startswith("--")}
    if context.params.get("request_file"):
        flags -= SITE_FLAGS
    words = Words(language, terms=terminal_terms(flags, has_columns=bool(context.params.get("sites"))))
    try:
        yield words
    except InputError as error:
        culprits = ", ".join(words.term("field", name) for name in error.field.split(", "))
        say(f"{words('error')} ({culprits}): {words.of(error.finding)}")
        raise typer.Exit(BAD_INPUT_EXIT) from None
