"""One reader for the tables that are kept as TOML.

A table is a number, a group of named tables, or a dictionary whose `by` names the variable that it is read by:

- `at` and `values` of equal length are linear between the columns. With `log` they are linear in the logarithm, and
  hold beyond both ends.
- With one value fewer they are bands. Each includes its upper end, unless that is written as "<x".
- `terms` maps powers of the variable to their coefficients.
- A list in `by` is a grid, with one list in `at` for each variable.

A list of two numbers holds at tributary areas of 1 and 25 m2, and one of three at 1, 10 and 25 m2. A text is the name
of another table in the same file.
`source` names the standard and its table. `stated` gives the ranges that the source covers, where we go on beyond them
with cautious values. `limits` gives a group's valid ranges. Anything outside a range raises `OutOfRangeError`,
and a cell of nan, which the source does not give legibly, raises `IllegibleCellError`.
"""

import math
import tomllib
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from windcodes.ranges import OutOfRangeError, Ranges, within

Sizes: TypeAlias = Callable[[str], float]
"""Gives a variable by its name. Only those that a case needs are asked for."""

# Ratios of sizes are rounded, so that 10 m over 60 m meets a column headed 1/6.
_DIGITS = 9
_ABOUT = ("source", "stated", "limits")
_AREAS_M2 = {2: (1, 25), 3: (1, 10, 25)}


class IllegibleCellError(OutOfRangeError):
    """The case needs a cell that is garbled in the source."""

    def __str__(self) -> str:
        return f"{self.name} = {self.value:.4g} (?)"


def _edge(heading: float | str) -> float:
    if not isinstance(heading, str):
        return heading
    edge = round(float(Fraction(heading.removeprefix("<"))), _DIGITS)
    return edge - 0.1**_DIGITS / 2 if heading.startswith("<") else edge


def _place(name: str, headings: Sequence[float | str], sizes: Sizes) -> tuple[float, list[float]]:
    value, edges = round(sizes(name), _DIGITS), list(map(_edge, headings))
    within(name, value, edges[0], edges[-1])
    return value, edges


def _blend(low: Any, high: Any, share: float) -> Any:
    if isinstance(low, dict):
        return {name: _blend(low[name], high[name], share) for name in low}
    return low + (high - low) * share


class Tables:
    """The tables of one file."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def by_name(self) -> dict[str, Any]:
        return tomllib.loads(self._path.read_text(encoding="utf-8"))

    def stated(self, name: str) -> Ranges:
        """The ranges that a table's source covers, if the table goes on beyond them."""
        return {variable: (low, high) for variable, (low, high) in self.by_name[name].get("stated", {}).items()}

    def read(self, table: Any, sizes: Sizes) -> Any:
        """A table, or the one of that name, as a number or a dictionary of numbers."""
        if isinstance(table, str):
            return self.read(self.by_name[table], sizes)
        if isinstance(table, list):
            return self.read({"by": "area_m2", "at": _AREAS_M2[len(table)], "values": table, "log": True}, sizes)
        if not isinstance(table, dict):
            return float(table)
        limits = table.get("limits", {})
        for name, headings in (self.by_name[limits] if isinstance(limits, str) else limits).items():
            if name not in _ABOUT:
                _place(name, headings, sizes)
        if "terms" in table:
            return sum(factor * sizes(table["by"]) ** int(power) for power, factor in table["terms"].items())
        if "by" in table:
            return self._columns(table, sizes)
        return {name: self.read(part, sizes) for name, part in table.items() if name not in _ABOUT}

    def _columns(self, table: dict[str, Any], sizes: Sizes) -> Any:
        name, headings, values = table["by"], table["at"], table["values"]
        if isinstance(name, list):
            (name, inner), (headings, inner_headings) = name, headings
            values = [{"by": inner, "at": inner_headings, "values": row} for row in values]
        if table.get("log"):
            value = math.log(min(max(sizes(name), headings[0]), headings[-1]))
            edges = list(map(math.log, headings))
        else:
            value, edges = _place(name, headings, sizes)

        def cell(index: int) -> Any:
            found = self.read(values[index], sizes)
            if isinstance(found, float) and math.isnan(found):
                raise IllegibleCellError(name, value, edges[0], edges[-1])
            return found

        upper = bisect_left(edges, value)
        if len(values) < len(edges):
            return cell(max(upper - 1, 0))
        if value == edges[upper]:
            return cell(upper)
        return _blend(cell(upper - 1), cell(upper), (value - edges[upper - 1]) / (edges[upper] - edges[upper - 1]))


def by_zone(found: dict[str, Any]) -> tuple[dict[str, float], dict[str, float]]:
    """The suctions and the pressures of a table that was read. A lone number holds in every zone."""
    suction, pressure = (
        value if isinstance(value, dict) else {"all": value} for value in (found["suction"], found["pressure"])
    )
    return suction, pressure
