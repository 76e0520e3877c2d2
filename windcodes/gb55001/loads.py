"""What GB 55001 adds to the wind loads of GB 50009."""

import numpy as np
from numpy.typing import ArrayLike

from windcodes.editions import RULES, Edition
from windcodes.gb50009 import exposure
from windcodes.gb50009.exposure import Category, Coefficients
from windcodes.ranges import Floats, within

LEAST_BETA_Z = 1.2
LEAST_DIRECTION_FACTOR = 0.8
LEAST_DIRECTION_RECORD_YEARS = 15
COMBINATION_FACTOR, FREQUENT_FACTOR, QUASI_PERMANENT_FACTOR = 0.6, 0.4, 0.0
"""Clause 4.6.10, and GB 50009 8.1.4."""
IMPORTANCE_FACTOR = {1: 1.1, 2: 1.0, 3: 0.9}
"""Clause 3.1.12, by safety class."""


def least_beta_z(edition: Edition) -> float:
    """Clause 4.6.5: the least amplification of a main structure."""
    return LEAST_BETA_Z if RULES[edition].has_general_code else 1.0


def least_beta_gz(mu_z: ArrayLike, edition: Edition) -> Floats:
    """Clause 4.6.5: the least amplification of the envelope, where the height factor is `mu_z` > 0."""
    share = 0.7 if RULES[edition].has_general_code else 0.0
    return np.asarray(1 + share / np.sqrt(within("mu_z", mu_z, 1e-9)))


def gust_factors(
    z_m: ArrayLike, category: Category, edition: Edition, coefficients: Coefficients
) -> tuple[Floats, Floats, Floats]:
    """mu_z, and beta_gz before and after the floor of clause 4.6.5."""
    mu_z, unfloored = (factor(z_m, category, edition, coefficients) for factor in (exposure.mu_z, exposure.beta_gz))
    return mu_z, unfloored, np.maximum(unfloored, least_beta_gz(mu_z, edition))


def direction_factors(factors: ArrayLike, record_years: int) -> Floats:
    """Clause 4.6.7: the factors, raised to 0.8. They need 15 years of records, and the largest must reach 1."""
    within("record_years", record_years, LEAST_DIRECTION_RECORD_YEARS)
    within("max(factors)", np.max(within("factors", factors, 0)), 1)
    return np.maximum(np.asarray(factors, dtype=np.float64), LEAST_DIRECTION_FACTOR)
