"""What a calculation needs, and what becomes of a case that lacks it or that a clause does not cover.

Such a case gets a cautious value, or a refusal of that part alone.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import PUBLISHED_DECIMALS, Finding, Reference, finding, texts
from pipelines.models.loads_result import Refusal
from pipelines.models.parsing import field_names
from windcodes.ranges import OutOfRangeError, Ranges
from windcodes.tables import IllegibleCellError, Sizes

DEFAULT_LEVEL_COUNT = 10

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")
UNANSWERABLE = ("out_of_range", "missing_field", "vibration_factor_needed", "not_in_standard")
"""Any other error is a slip in the request, and refuses all of it."""

Answer = TypeVar("Answer")
WithFindings: TypeAlias = tuple[Answer, list[Finding]]
"""An answer, with its warnings, its floors and the refusals of its parts, in the order of the calculation."""


def required(value: Value | None, field: str) -> Value:
    """A value that this calculation cannot do without."""
    if value is None:
        raise InputError.of("missing_field.for_calculation", field)
    return value


def check_height(height_m: float, limit_m: float | None, field: str, limit_field: str) -> None:
    """Refuse a height above the one that it belongs under."""
    if limit_m is not None and height_m > limit_m * (1 + 1e-9):
        raise InputError.of("too_high", field, height=height_m, limit=limit_m, top=Reference("field", limit_field))


def equal_levels_m(height_m: float, count: int | None) -> Floats:
    """The tops of equal storeys."""
    return np.append(np.linspace(0, height_m, (count or DEFAULT_LEVEL_COUNT) + 1)[1:-1].round(6), height_m)


class Measures:
    """The variables of a table, from the fields of a request. It knows which fields were never asked for."""

    def __init__(self, parent: str, values: Mapping[str, float | None], ratios: Mapping[str, tuple[str, str]]) -> None:
        self._parent, self._values, self._ratios, self._asked = parent, values, ratios, set[str]()

    def __call__(self, name: str) -> float:
        if name in self._ratios:
            above, below = self._ratios[name]
            return self(above) / self(below)
        self._asked.add(name)
        return required(self._values[name], f"{self._parent}.{name}")

    def was_asked(self, name: str) -> bool:
        return name in self._asked

    def refuse_unused(self, *names: str) -> None:
        """A size that changes nothing is more likely a wrong form than a spare figure."""
        for name in names:
            if self._values[name] is not None and not self.was_asked(name):
                raise unused(f"{self._parent}.{name}")


def unused(field: str) -> InputError:
    """The error for a field that changes nothing."""
    return InputError.of("unused_field.in_this_case", field)


def not_used(field: str) -> Finding:
    """The warning for such a field, where it is no sign of a slip."""
    return finding("not_used", field=Reference("field", field))


def gathered(results: Iterable[WithFindings[Answer]]) -> WithFindings[list[Answer]]:
    """Several answers, with the findings of them all."""
    pairs = list(results)
    return [answer for answer, _ in pairs], [one for _, findings in pairs for one in findings]


def is_floor(found: Finding) -> bool:
    """Whether it says that a mandatory least value governs."""
    return found.code.startswith("floor_")


def unconfirmed(formula: str, clause: str) -> Finding:
    """For a formula that our copies of the standard lack."""
    return finding("formula_unconfirmed", formula=formula, clause=Reference("clause", clause))


def cause_of(error: OutOfRangeError) -> Finding:
    """The variable, its value and its limits. A variable that has no symbol is worded in messages.toml."""
    key = f"variable.{error.name}"
    named = Reference("field", error.name) if error.name in field_names() else error.name
    values: dict[str, Any] = {"variable": finding(key) if key in texts() else named, "value": error.value}
    if isinstance(error, IllegibleCellError):
        return finding("limits.illegible", **values)
    if 0 < error.low < 10**-PUBLISHED_DECIMALS and math.isinf(error.high):
        return finding("limits.positive", **values)
    limits = {name: limit for name, limit in (("low", error.low), ("high", error.high)) if math.isfinite(limit)}
    return finding(f"limits.{'_'.join(limits) or 'none'}", **values, **limits)


def out_of_range(clause: str, error: OutOfRangeError, way: str | None = None) -> Finding:
    """`way` is the key of a text that names what can answer instead."""
    advice = finding("way_or_test", way=finding(way)) if way else finding("way_test")
    return finding("out_of_range", clause=Reference("clause", clause), cause=cause_of(error), advice=advice)


@contextmanager
def covered_by(clause: str, field: str, way: str | None = None) -> Iterator[None]:
    """Refuses the case if the clause does not cover it."""
    try:
        yield
    except OutOfRangeError as error:
        raise InputError.about(field, out_of_range(clause, error, way)) from None


def beyond(clause: str, stated: Ranges, sizes: Sizes, code: str = "beyond_table") -> list[Finding]:
    """A warning for each variable outside what the clause states, where its function goes on cautiously."""
    return [
        finding(code, clause=Reference("clause", clause), cause=cause_of(OutOfRangeError(name, sizes(name), low, high)))
        for name, (low, high) in stated.items()
        if not low <= round(sizes(name), 9) <= high
    ]


def at_nearest(
    read: Callable[[Sizes], Answer], sizes: Sizes, reach: Mapping[str, float]
) -> tuple[Answer, list[OutOfRangeError]]:
    """Read a table at the nearest end of its range, for variables that miss it by no more than their ratio in `reach`.

    Also gives what was missed.
    """
    moved: dict[str, float] = {}
    missed: list[OutOfRangeError] = []
    while True:
        try:
            return read(lambda name: moved[name] if name in moved else sizes(name)), missed
        except OutOfRangeError as error:
            edge = min(max(error.value, error.low), error.high)
            is_near = max(edge, error.value) <= reach.get(error.name, 0) * min(edge, error.value)
            if not is_near or error.name in moved or isinstance(error, IllegibleCellError):
                raise
            moved[error.name] = edge
            missed.append(error)


def attempt(
    part: str, calculate: Callable[Arguments, WithFindings[Answer]], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> WithFindings[Answer | None]:
    """The answer with its findings, or None with the refusal alone."""
    try:
        return calculate(*args, **kwargs)
    except InputError as error:
        if error.code not in UNANSWERABLE:
            raise
        key = "part_not_assessed" if error.field == part else "part_not_assessed.field"
        field = Reference("field", error.field)
        return None, [finding(key, part=Reference("field", part), field=field, why=error.finding)]


def refusals(findings: Iterable[Finding]) -> list[Refusal]:
    """The parts that `attempt` refused, as a result lists them."""
    refused = (one.values for one in findings if one.code == "part_not_assessed")
    return [Refusal(part=one["part"].name, field=one["field"].name, **dict(one["why"].told())) for one in refused]


def as_error(refusal: Refusal) -> InputError:
    """For when nothing else is answered either."""
    return InputError.about(refusal.field, refusal.finding())
