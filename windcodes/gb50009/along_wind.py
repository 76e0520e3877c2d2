"""Section 8.4 and appendix J.1: along-wind vibration."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcodes.editions import Edition
from windcodes.gb50009.exposure import PEAK_FACTOR, Category, profile
from windcodes.gb50009.modes import Kind
from windcodes.ranges import Floats, Ranges, interpolate, within

STATED_RESONANCE: Ranges = {"x1": (5, math.inf)}
STATED_ACCELERATION: Ranges = {"x1": (5, 300), "ζ1": (0.01, 0.05)}
RIGID_HEIGHT_M = 30.0
"""Clause 8.4.1: a building no taller does not vibrate."""
RIGID_ROOF_SPAN_M = 36.0
"""Clause 8.4.2."""
DAMPING = {"steel": 0.01, "steel_with_infill": 0.02, "concrete": 0.05}
"""Clause 8.4.4. Masonry is as concrete."""
# The spectrum of formula 8.4.4-1 peaks here. A longer period is held at the peak, so that it never lowers the load.
_PEAK_X1 = math.sqrt(3)
# Table 8.4.5-1: k and a1.
_BACKGROUND: dict[Kind, dict[Category, tuple[float, float]]] = {
    "building": {"A": (0.944, 0.155), "B": (0.670, 0.187), "C": (0.295, 0.261), "D": (0.112, 0.346)},
    "tower": {"A": (1.276, 0.186), "B": (0.910, 0.218), "C": (0.404, 0.292), "D": (0.155, 0.376)},
}
# Table 8.4.5-2: top width over base width, and theta_V.
_TAPERS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
_THETA_V = (5.60, 5.60, 3.30, 2.53, 2.08, 1.75, 1.50, 1.32, 1.20, 1.10, 1.00)


class Background(NamedTuple):
    """The parts of formula 8.4.5 that do not vary with height."""

    k: float
    a1: float
    height_m: float
    """No more than the gradient height."""
    width_m: float
    """No more than twice the height."""
    rho_x: float
    rho_z: float
    theta_v: float

    def b_z(self, theta_b: ArrayLike, phi: ArrayLike, mu_z: ArrayLike) -> Floats:
        """Formula 8.4.5, with theta_V and theta_B, which is the width at each height over that of the base."""
        uniform = self.k * self.height_m**self.a1 * self.rho_x * self.rho_z * np.divide(phi, mu_z)
        return np.asarray(uniform * within("θB", theta_b, 0) * self.theta_v)


def vibrates(kind: Kind, height_m: float, least_width_m: float | None, period_s: float) -> bool:
    """Clause 8.4.1: whether along-wind vibration must be considered. An unknown width cannot rule it out."""
    if kind == "tower":
        return period_s > 0.25
    return height_m > RIGID_HEIGHT_M and height_m > 1.5 * (least_width_m or 0)


def reduced_frequency(period_s: float, w_kpa: float, category: Category, edition: Edition) -> float:
    """Formula 8.4.4-2: x1, from the first period in seconds and the pressure in kPa."""
    return 30 / period_s / math.sqrt(profile(category, edition).k_w * w_kpa)


def resonance(x1: float, damping: float) -> float:
    """Formula 8.4.4-1: R, for a damping ratio over 0. Under the stated x1 of 5 it is carried on, and rises."""
    x1 = max(float(within("x1", x1, 0)), _PEAK_X1)
    return math.sqrt(math.pi / (6 * damping) * x1**2 / (1 + x1**2) ** (4 / 3))


def _correlation(size_m: float, scale_m: float) -> float:
    return 10 * math.sqrt(size_m + scale_m * math.expm1(-size_m / scale_m)) / size_m


def theta_v(taper: float) -> float:
    """Table 8.4.5-2, which is 7.4.4-2 of 2001 and 6.4.4-2 of GBJ 9-87: for top width over base width from 0 to 1."""
    return float(interpolate("B(H)/B(0)", taper, _TAPERS, _THETA_V))


def background(
    kind: Kind, height_m: float, width_m: float, category: Category, edition: Edition, taper: float = 1.0
) -> Background:
    """Clauses 8.4.5 and 8.4.6, for sizes in metres. `taper` is top width over base width, from 0 to 1.

    The clauses hold the height to the gradient height, and the windward width to twice the height.
    """
    capped_m = min(height_m, profile(category, edition).gradient_m)
    width_m = min(width_m, 2 * height_m)
    rho_x, rho_z = _correlation(width_m, 50), _correlation(capped_m, 60)
    return Background(*_BACKGROUND[kind][category], capped_m, width_m, rho_x, rho_z, theta_v(taper))


def beta_z(b_z: ArrayLike, r: float, category: Category, edition: Edition) -> Floats:
    """Formula 8.4.3, from the background factors `b_z` >= 0 and the resonance factor, before GB 55001's floor."""
    return 1 + 2 * PEAK_FACTOR * profile(category, edition).turbulence_i10 * within("Bz", b_z, 0) * math.hypot(1, r)


def acceleration_factor(x1: float, damping: float) -> float:
    """Table J.1.2 by its commentary's integral: eta_a, for a damping ratio of 0.001 or more.

    It also serves below the table's ranges. It falls as x1 and the damping rise, so above them it is held.
    """
    x1 = min(max(float(within("x1", x1, 0)), _PEAK_X1), STATED_ACCELERATION["x1"][1])
    damping = min(float(within("ζ1", damping, 0.001)), STATED_ACCELERATION["ζ1"][1])
    # The integrand falls off only as r^(-5/3), so the variable is ln r.
    log_r = np.linspace(-8, 24, 32_001)
    r = np.exp(log_r)
    response = r**4 / ((1 - r**2) ** 2 + 4 * damping**2 * r**2)
    return math.sqrt(np.trapezoid(response * 2 * (x1 * r) ** 2 / (3 * (1 + (x1 * r) ** 2) ** (4 / 3)), log_r))


def acceleration_ms2(
    mean_load_kn_per_m: ArrayLike,
    b_z: ArrayLike,
    eta_a: float,
    mass_t_per_m: float,
    category: Category,
    edition: Edition,
) -> Floats:
    """Formula J.1.1: the peak acceleration in m/s2. The mean load is wR x mu_s x mu_z x B."""
    gust = 2 * PEAK_FACTOR * profile(category, edition).turbulence_i10
    return np.asarray(gust * np.multiply(mean_load_kn_per_m, b_z) * eta_a / within("mass_t_per_m", mass_t_per_m, 1e-9))
