"""Names for the array types that the packages pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Columns: TypeAlias = tuple[Array, ...]
Geometries: TypeAlias = NDArray[Any]
Bounds: TypeAlias = tuple[float, float, float, float]
"""West, south, east, north."""


def take_rows(columns: Columns, rows: Array) -> Columns:
    """The rows that an index or a mask picks from each column."""
    index = rows.nonzero()[0] if rows.dtype == bool else rows
    return tuple([column.take(index, axis=0) for column in columns])


def known(values: Floats) -> Any:
    """As nested lists, with None for NaN."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def any_in_row(flags: Mask) -> Mask:
    """For each row."""
    return np.asarray(flags.any(axis=1))


def to_digits(value: float, per_unit: float) -> float:
    """For kernels: rounded to tenths with a `per_unit` of 10, and so on."""
    return float(np.rint(value * per_unit) / per_unit)
