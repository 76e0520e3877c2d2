"""The peak pressure on cladding, before any local factor."""

import numpy as np

from geodata.arrays import Floats
from pipelines.loads.climate import Climate
from pipelines.models.load_parts import Gust
from windcodes.envelope.facade import strong_wind_beta_gz
from windcodes.gb55001.loads import gust_factors, least_beta_gz


def gusts(
    z_m: Floats, climate: Climate, *, strong_wind: bool = False, amplification: float | None = None
) -> list[Gust]:
    """The peak pressure at each height. High up, a rougher category can give more than the smoothest.

    `strong_wind` takes the envelope draft's higher gust factors, and `amplification` stands in for either table.
    """
    options = []
    for wind in climate.plain:
        mu_z, unfloored, factor = gust_factors(z_m, wind.category, climate.edition, climate.coefficients)
        if amplification:
            unfloored = np.full(len(z_m), amplification)
            factor = np.maximum(unfloored, least_beta_gz(mu_z, climate.edition))
        elif strong_wind:
            unfloored = factor = strong_wind_beta_gz(z_m, wind.category)
        eta = wind.eta(z_m)
        peak_kpa = factor * mu_z * eta * wind.direction_factor * climate.pressure_kpa
        options.append(
            [
                Gust(
                    z_m=z_m[row],
                    roughness=wind.category,
                    mu_z=mu_z[row],
                    eta=eta[row],
                    beta_gz_unfloored=unfloored[row],
                    beta_gz=factor[row],
                    peak_pressure_kpa=peak_kpa[row],
                )
                for row in range(len(z_m))
            ]
        )
    return [max(level, key=lambda gust: gust.peak_pressure_kpa) for level in zip(*options, strict=True)]
