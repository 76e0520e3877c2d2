"""Failures deep in a reader or a download, which the error or the note around them gives as its cause."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from geodata.findings import Finding


class CauseError(Exception):
    """Says what went wrong, and leaves it to whoever catches it to name the file."""

    def __init__(self, found: Finding) -> None:
        super().__init__(found)
        self.finding = found

    def __str__(self) -> str:
        return self.finding.text("en")


class BadFileError(CauseError, ValueError):
    """A file's contents cannot be read."""


def cause_of(failure: object) -> Finding | str:
    """Our own finding, or else the words of a library or of the system."""
    if isinstance(failure, CauseError):
        return failure.finding
    return failure if isinstance(failure, Finding) else str(failure)


def with_texts(said: Any, change: Callable[[str], str]) -> Any:
    """A finding, or anything that JSON can hold, with a change to each text or path in it."""
    if isinstance(said, str | Path):
        return change(str(said))
    if isinstance(said, Finding):
        return replace(said, values=with_texts(said.values, change), more=with_texts(said.more, change))
    if isinstance(said, dict):
        return {name: with_texts(value, change) for name, value in said.items()}
    # A reference is a named tuple, and holds none of the user's text.
    return type(said)(with_texts(value, change) for value in said) if type(said) in (list, tuple) else said
