"""The guard that keeps every clause inside its valid range."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


class OutOfRangeError(ValueError):
    """A clause was asked for a case that it does not cover."""


def within(name: str, values: ArrayLike, low: float, high: float = np.inf) -> Floats:
    """`values` as an array, provided that all are finite and from `low` to `high`."""
    array = np.asarray(values, dtype=np.float64)
    if not (np.isfinite(array) & (array >= low) & (array <= high)).all():
        raise OutOfRangeError(f"{name} must be from {low:g} to {high:g}, not {array}")
    return array
