"""Appendices E.2 and E.3: the basic pressure from annual maximum wind speeds."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, within

LEAST_YEARS = 10
USUAL_YEARS = 25
STANDARD_DENSITY_T_M3 = 0.00125
SIMULATED_RECORDS = 20_000


def speed_at_10_m(speed_ms: ArrayLike, height_m: float) -> Floats:
    """Appendix E.2: speeds in m/s at 10 m, from an anemometer `height_m` > 0 over open, flat ground."""
    return np.asarray(within("speed_ms", speed_ms, 0) * (10 / within("height_m", height_m, 1e-9)) ** 0.15)


def density_at_altitude(altitude_m: float) -> float:
    """Appendix E.2: air density in t/m3 from the altitude in metres."""
    return STANDARD_DENSITY_T_M3 * math.exp(-0.0001 * altitude_m)


def density_of_air(temperature_c: float, pressure_pa: float, vapour_pressure_pa: float) -> float:
    """Appendix E.2: air density in t/m3 from the temperature in Celsius and pressures in Pa."""
    return 0.001276 / (1 + 0.00366 * temperature_c) * (pressure_pa - 0.378 * vapour_pressure_pa) / 100_000


def pressure_kpa(speed_ms: float, density_t_m3: float) -> float:
    """Appendix E.2: the pressure in kPa of a speed in m/s."""
    return density_t_m3 * speed_ms**2 / 2


def _reduced_variate(years: float) -> float:
    return -math.log(math.log(years / (years - 1)))


def gumbel_coefficients(count: float) -> tuple[float, float]:
    """Table E.3.2: C1 and C2 for a record of 10 years or more, or of infinite length.

    They are computed from their definition, which fills the table's gaps and avoids two misprints in it.
    """
    if count == math.inf:
        return math.pi / math.sqrt(6), float(np.euler_gamma)
    variates = -np.log(-np.log(np.arange(1, int(within("years of record", count, LEAST_YEARS)) + 1) / (count + 1)))
    return float(variates.std()), float(variates.mean())


class Gumbel(NamedTuple):
    """A record of annual maxima, by its moments."""

    mean: float
    deviation: float
    years: float

    @classmethod
    def fit(cls, annual_maxima: ArrayLike) -> "Gumbel":
        """The appendix does not say what the deviation divides by. n - 1 gives the larger value."""
        values = within("annual_maxima", annual_maxima, 0)
        return cls(float(values.mean()), float(values.std(ddof=1)), len(values))

    def at_return_period(self, years: float) -> float:
        """Appendix E.3: the value with a return period of more than one year."""
        c1, c2 = gumbel_coefficients(self.years)
        return self.mean + (_reduced_variate(float(within("years", years, 1 + 1e-9))) - c2) / c1 * self.deviation

    def interval(self, years: float, confidence: float) -> tuple[float, float]:
        """Not from the standard: where the true value lies, if the record is a Gumbel sample."""
        means, deviations = _simulated_moments(int(self.years))
        # This ratio has one distribution whatever the location and scale, so the interval is exact.
        ratios = (_reduced_variate(years) - means) / deviations
        low, high = self.mean + self.deviation * np.quantile(ratios, [(1 - confidence) / 2, (1 + confidence) / 2])
        return float(low), float(high)


@lru_cache(maxsize=16)
def _simulated_moments(count: int) -> tuple[Floats, Floats]:
    samples = np.random.default_rng(0).gumbel(size=(SIMULATED_RECORDS, count))
    return samples.mean(axis=1), samples.std(axis=1, ddof=1)
