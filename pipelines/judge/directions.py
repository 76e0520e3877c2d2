"""Findings that name some of the directions."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from geodata.arrays import Mask, any_in_row
from geodata.findings import Finding, finding
from pipelines.core.site import bearings_deg

Found: TypeAlias = Iterator[tuple[int, Finding]]
"""Findings, each with the row of its site in the batch."""


def in_ranges(bearings: Iterable[float], flags: Iterable[object]) -> str:
    """The flagged directions, with neighbours joined into ranges."""
    runs: list[list[float]] = []
    previous = False
    for bearing_deg, flag in zip(bearings, flags, strict=True):
        if flag and previous:
            runs[-1][1:] = [bearing_deg]
        elif flag:
            runs.append([bearing_deg])
        previous = bool(flag)
    return ", ".join("-".join(f"{end:g}" for end in run) + "°" for run in runs)


@lru_cache(maxsize=4096)
def _named(flags: bytes) -> str:
    return in_ranges(bearings_deg(len(flags)), flags)


def rows_where(holds: Mask) -> list[int]:
    """Those of the sites for which something holds."""
    rows: list[int] = holds.nonzero()[0].tolist()
    return rows


def about_directions(code: str, flags: Mask, **values: Any) -> Finding:
    """One finding that names a site's flagged directions."""
    return finding(code, directions=_named(flags.tobytes()), **values)


def for_directions(code: str, flags: Mask, **values: Any) -> Found:
    """The same for each site (row) that has any. A value that is an array has a row for each site."""
    for row in rows_where(any_in_row(flags)):
        own = {name: value.item(row) if isinstance(value, np.ndarray) else value for name, value in values.items()}
        yield row, about_directions(code, flags[row], **own)
