"""What the facade and the roof share: the peak pressure, the load on a zone, and wind tunnel results."""

from collections.abc import Callable, Sequence

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from pipelines.loads.climate import Climate
from pipelines.models.load_parts import Gust, TunnelLoad, TunnelTest, ZoneLoad
from windcodes.envelope.facade import strong_wind_beta_gz, tunnel_load_kpa
from windcodes.gb55001.loads import gust_factors, least_beta_gz

DRAFT = "T/CECS draft"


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


def zone_load(
    place: tuple[str, str, float, str],
    external: float,
    internal: float,
    reference_kpa: float,
    least_kpa: float,
    *,
    area_reduction: float = 1.0,
    interference: float = 1.0,
) -> ZoneLoad:
    """`place` is the part, the zone, the height and the clause. `least_kpa` has the sign of the case."""
    net = external * area_reduction * interference - internal
    floored = least_kpa != 0 and net * reference_kpa / least_kpa < 1
    return ZoneLoad(
        part=place[0],
        zone=place[1],
        z_m=place[2],
        external_factor=external,
        area_reduction=area_reduction,
        interference=interference,
        internal_factor=internal,
        net_factor=net,
        reference_kpa=reference_kpa,
        wk_kpa=least_kpa if floored else net * reference_kpa,
        floored=floored,
        clause=place[3],
    )


def tunnel_loads(
    tests: Sequence[TunnelTest], zones_at: Callable[[float | None], Sequence[ZoneLoad]], field: str
) -> tuple[TunnelLoad, ...]:
    """Each test against the calculated load of its zone and sign."""
    found = []
    for number, test in enumerate(tests):
        zones, tested_kpa = zones_at(test.z_m), max(test.results_kpa, key=abs)
        alike = {one.zone: one for one in zones if all(one.wk_kpa * result > 0 for result in test.results_kpa)}
        known = dict.fromkeys(one.zone for one in zones)
        calculated = alike.get(test.zone) or alike.get("all") or alike.get("windward")
        if calculated is None or test.zone not in known:
            raise InputError.of("unknown_zone", f"{field}.{number}", zones=tuple(known))
        wk_kpa = tunnel_load_kpa(test.results_kpa, calculated.wk_kpa)
        found.append(
            TunnelLoad(
                zone=test.zone,
                z_m=calculated.z_m,
                tested_kpa=tested_kpa,
                calculated_kpa=calculated.wk_kpa,
                wk_kpa=wk_kpa,
            )
        )
    return tuple(found)
