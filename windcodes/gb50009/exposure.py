"""Clauses 8.2.1 and 8.6.1: roughness categories, the height factor and the gust factor."""

import math
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcodes.editions import RULES, Edition
from windcodes.ranges import Floats, within

Category: TypeAlias = Literal["A", "B", "C", "D"]
CATEGORIES: tuple[Category, ...] = ("A", "B", "C", "D")
"""From smooth to rough, which is also the order of the letters."""
Coefficients: TypeAlias = Literal["table", "formula"]

HALF_CIRCLE_RADIUS_M = 2000.0
# The largest mean heights of B and of C. 18 m itself is D.
_MEAN_HEIGHT_LIMITS_M = (9.0, math.nextafter(18.0, 0))
PEAK_FACTOR = 2.5


class Profile(NamedTuple):
    """The wind profile of a category: commentary to 8.2.1, and clauses 8.4.3 and 8.4.4."""

    alpha: float
    mu_z_at_10_m: float
    cut_off_m: float
    gradient_m: float
    turbulence_i10: float = math.nan
    k_w: float = math.nan


_PROFILES: dict[int, dict[Category, Profile]] = {
    2012: {
        "A": Profile(0.12, 1.284, 5, 300, 0.12, 1.28),
        "B": Profile(0.15, 1.000, 10, 350, 0.14, 1.0),
        "C": Profile(0.22, 0.544, 15, 450, 0.23, 0.54),
        "D": Profile(0.30, 0.262, 30, 550, 0.39, 0.26),
    },
    2001: {
        "A": Profile(0.12, 1.379, 5, 300),
        "B": Profile(0.16, 1.000, 10, 350),
        "C": Profile(0.22, 0.616, 15, 400),
        "D": Profile(0.30, 0.318, 30, 450),
    },
}
# The gust factor of 2001 is K (1 + 2 c (z/10)^-alpha), down to 5 m in every category.
_GUST_K_2001: dict[Category, float] = {"A": 0.92, "B": 0.89, "C": 0.85, "D": 0.80}
_GUST_C_2001: dict[Category, float] = {"A": 0.387, "B": 0.5, "C": 0.734, "D": 1.2248}


def profile(category: Category, edition: Edition) -> Profile:
    """The constants of a roughness category. GBJ 9-87 has tables only."""
    return _PROFILES[RULES[edition].load_code_year][category]


@cache
def _table(name: str, year: int) -> Floats:
    return np.loadtxt(Path(__file__).parent / "data" / f"{name}_{year}.csv", delimiter=",", skiprows=1)


def _from_table(name: str, z_m: ArrayLike, category: Category, edition: Edition) -> Floats:
    table = _table(name, RULES[edition].load_code_year)
    return np.asarray(np.interp(within("z_m", z_m, 0), table[:, 0], table[:, 1 + CATEGORIES.index(category)]))


def _relative_height(z_m: ArrayLike, wind: Profile) -> Floats:
    return np.clip(within("z_m", z_m, 0), wind.cut_off_m, wind.gradient_m) / 10


def mu_z(z_m: ArrayLike, category: Category, edition: Edition, coefficients: Coefficients = "table") -> Floats:
    """Clause 8.2.1: the height factor at `z_m` >= 0 metres, linear between the table's rows or by its formula."""
    if coefficients == "table":
        return _from_table("mu_z", z_m, category, edition)
    wind = profile(category, edition)
    return np.asarray(wind.mu_z_at_10_m * _relative_height(z_m, wind) ** (2 * wind.alpha))


def beta_gz(z_m: ArrayLike, category: Category, edition: Edition, coefficients: Coefficients = "table") -> Floats:
    """Clause 8.6.1: the gust factor at `z_m` >= 0 metres, before the floor of GB 55001. GBJ 9-87 has none."""
    if edition == "GBJ9-87":
        return np.ones_like(within("z_m", z_m, 0))
    if coefficients == "table":
        return _from_table("beta_gz", z_m, category, edition)
    wind = profile(category, edition)
    if edition == "GB50009-2001":
        fluctuation = _GUST_C_2001[category] * _relative_height(z_m, wind._replace(cut_off_m=5)) ** -wind.alpha
        return np.asarray(_GUST_K_2001[category] * (1 + 2 * fluctuation))
    return np.asarray(1 + 2 * PEAK_FACTOR * wind.turbulence_i10 * _relative_height(z_m, wind) ** -wind.alpha)


def category_numbers(mean_heights_m: ArrayLike) -> NDArray[np.intp]:
    """Commentary to 8.2.1: the place in `CATEGORIES` for each mean building height upwind, in metres, 0 or more."""
    return np.asarray(1 + np.searchsorted(_MEAN_HEIGHT_LIMITS_M, within("mean_height_m", mean_heights_m, 0)))
