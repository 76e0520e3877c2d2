"""Appendices E and F: peak coefficients from pressure records, and the direction factor from wind records."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, within
from windcodes.tables import Tables

WEIGHTS = Tables(Path(__file__).with_name("extreme_weights.toml"))
SAMPLE_S = 600.0
LEAST_WIND_COUNT = 24
"""Clause E.0.1."""
LEAST_SAMPLES_FOR_MOMENTS, LEAST_SAMPLES_FOR_WEIGHTS, LEAST_SAMPLES_FOR_MEAN = 3, 10, 25
LEAST_YEARS = 20
LEAST_DIRECTION_FACTOR = 0.9
"""Clause 5.0.4."""
_EULER = 0.5772


class Peaks(NamedTuple):
    """The expected extremes of ten minutes in one wind."""

    least: float
    greatest: float
    clause: str


def from_extremes(minima: ArrayLike, maxima: ArrayLike) -> Peaks:
    """Clauses E.0.3 and E.0.4: from the extremes of 10 or more samples of ten minutes."""
    ordered = np.array([np.sort(minima)[::-1], np.sort(maxima)])
    count = int(within("samples", ordered.shape[1], LEAST_SAMPLES_FOR_WEIGHTS))
    if count >= LEAST_SAMPLES_FOR_MEAN:
        return Peaks(float(ordered[0].mean()), float(ordered[1].mean()), "E.0.3")
    weights = WEIGHTS.by_name[str(count)]
    least, greatest = (ordered * (np.array(weights["a"]) + _EULER * np.array(weights["b"]))).sum(axis=-1).tolist()
    return Peaks(least, greatest, "E.0.4")


def from_moments(mean: float, deviation: float, skewness: float, kurtosis: float) -> Peaks:
    """Clause E.0.6: from the moments of a record of 30 minutes or more. A Gaussian's kurtosis is 3."""
    if kurtosis < 3:
        return Peaks(mean - 3.5 * deviation, mean + 3.5 * deviation, "E.0.6")
    h4 = (math.sqrt(1 + 1.5 * (kurtosis - 3)) - 1) / 18
    h3 = abs(skewness) / (6 + 36 * h4)
    scale = deviation / math.sqrt(1 + 2 * h3**2 + 6 * h4**2)
    long_tail, short_tail = 3.5 + 4 * h3 + 27 * h4, 3.5 - 13 * h3 + 16 * h4
    below, above = (short_tail, long_tail) if skewness >= 0 else (long_tail, short_tail)
    return Peaks(mean - scale * below, mean + scale * above, "E.0.6")


def from_series(coefficients: ArrayLike, step_s: float) -> Peaks:
    """Clause E.0.2: by the route that the length of the record picks. It needs 30 minutes at full scale."""
    series, per_sample = np.asarray(coefficients, dtype=np.float64), SAMPLE_S / step_s
    minutes = round(len(series) * step_s / 60, 6)
    count = int(within("minutes", minutes, 10 * LEAST_SAMPLES_FOR_MOMENTS) // 10)
    if count >= LEAST_SAMPLES_FOR_WEIGHTS:
        samples = np.split(series, np.round(per_sample * np.arange(1, count + 1)).astype(int))[:count]
        return from_extremes([one.min() for one in samples], [one.max() for one in samples])
    deviation = float(within("deviation", series.std(ddof=1), 1e-9))
    scores = (series - series.mean()) / deviation
    skewness, kurtosis = (float((scores**power).sum() / (len(series) - 1)) for power in (3, 4))
    return from_moments(float(series.mean()), deviation, skewness, kurtosis)


def direction_factor(
    annual_maxima_ms: ArrayLike, peaks: Floats, years: float, air_density_kg_m3: float, w_kpa: float
) -> float:
    """Appendix F: gamma_d, before the floor of clause 5.0.4.

    `annual_maxima_ms` has a row for each of 20 years or more, and a column for each sector. `peaks` is the size of
    each sector's peak coefficient, the largest over 0. `w_kpa` is the pressure at `years`, which is 10 or more.
    """
    speeds_ms = within("annual_maxima_ms", annual_maxima_ms, 0)
    within("years of records", len(speeds_ms), LEAST_YEARS)
    equivalent_ms = np.sqrt((peaks * speeds_ms**2).max(axis=1) / within("Cpe", peaks.max(), 1e-9))
    speed_ms = equivalent_ms.mean() + (0.78 * math.log(within("R", years, 10)) - 0.45) * equivalent_ms.std()
    return float(air_density_kg_m3 * speed_ms**2 / 2000 / w_kpa)
