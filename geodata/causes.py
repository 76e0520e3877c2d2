"""Failures deep in a reader or a download, which the error or the note around them gives as its cause."""

from collections.abc import Callable
from dataclasses import replace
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


def with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """A finding, or one of its values, with a change to each text in it, such as the hiding of a scratch folder."""
    if isinstance(value, Finding):
        values = {name: with_texts(one, change) for name, one in value.values.items()}
        return replace(value, values=values, more=with_texts(value.more, change))
    if type(value) is tuple:
        return tuple(with_texts(one, change) for one in value)
    return change(value) if isinstance(value, str) else value
