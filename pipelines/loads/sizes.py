"""Sizes that a calculation needs, and the errors for those that are missing, too high or of no use."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import Reference

DEFAULT_LEVEL_COUNT = 10

Value = TypeVar("Value")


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
