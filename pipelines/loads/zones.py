"""What the facade and the roof share: the peak pressure, the load on a zone, wind tunnel results, and members."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geodata.errors import InputError
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, required, unused
from pipelines.models.load_parts import Gust, Member, Step, TunnelLoad, TunnelTest, ZoneLoad, rows, steps
from windcodes import grades
from windcodes.editions import RULES
from windcodes.envelope import members
from windcodes.envelope.facade import strong_wind_beta_gz, tunnel_load_kpa
from windcodes.gb55001.loads import gust_factors, least_beta_gz

DRAFT = "T/CECS draft"


def gusts(
    heights_m: ArrayLike, climate: Climate, *, strong_wind: bool = False, amplification: float | None = None
) -> list[Gust]:
    """The peak pressure at each height. High up, a rougher category can give more than the smoothest.

    `strong_wind` takes the envelope draft's higher gust factors, and `amplification` stands in for either table.
    """
    z_m, options = np.asarray(heights_m), []
    for wind in climate.plain:
        mu_z, unfloored, factor = gust_factors(z_m, wind.category, climate.edition, climate.coefficients)
        if amplification:
            unfloored = np.full(len(z_m), amplification)
            factor = np.maximum(unfloored, least_beta_gz(mu_z, climate.edition))
        elif strong_wind:
            unfloored = factor = strong_wind_beta_gz(z_m, wind.category)
        eta = wind.eta(z_m)
        peak_kpa = factor * mu_z * eta * wind.direction_factor * climate.pressure_kpa
        columns = {"z_m": z_m, "mu_z": mu_z, "eta": eta, "beta_gz_unfloored": unfloored, "beta_gz": factor}
        options.append(rows(Gust, columns | {"peak_pressure_kpa": peak_kpa}, len(z_m), roughness=wind.category))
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


def graded(wk_kpa: float) -> dict[str, Any]:
    """The fields that give a load with the grade of window or curtain wall that bears it."""
    p3_kpa = grades.required_p3_kpa(wk_kpa)
    return {"wk_kpa": wk_kpa, "required_p3_kpa": p3_kpa, "grade": grades.grade(p3_kpa)}


def tunnel_loads(
    tests: Sequence[TunnelTest], zones_at: Callable[[float | None], Sequence[ZoneLoad]], field: str
) -> Iterator[TunnelLoad]:
    """Each test against the calculated load of its zone and sign."""
    for number, test in enumerate(tests):
        zones = zones_at(test.z_m)
        alike = {one.zone: one for one in zones if all(one.wk_kpa * result > 0 for result in test.results_kpa)}
        known = dict.fromkeys(one.zone for one in zones)
        calculated = alike.get(test.zone) or alike.get("all") or alike.get("windward")
        if calculated is None or test.zone not in known:
            raise InputError.of("unknown_zone", f"{field}.{number}", zones=tuple(known))
        yield TunnelLoad(
            zone=test.zone,
            z_m=calculated.z_m,
            tested_kpa=max(test.results_kpa, key=abs),
            calculated_kpa=calculated.wk_kpa,
            wk_kpa=tunnel_load_kpa(test.results_kpa, calculated.wk_kpa),
        )


def _deflections(given: Member, field: str) -> Iterator[Step]:
    limits = {"u_weight": members.WEIGHT_SPANS}
    if given.material:
        limits |= zip(("u_wind", "u_strict"), members.WIND_SPANS[given.material], strict=True)
    span_mm = required(given.span_mm, f"{field}.span_mm")
    yield from steps(f"{DRAFT} 8.0.2", "mm", L=span_mm, **{name: span_mm / one for name, one in limits.items()})


def member_steps(
    given: Member, kind: str, zones: Sequence[ZoneLoad], climate: Climate, field: str
) -> WithFindings[tuple[Step, ...]]:
    """Chapter 8 of the draft, on a guard, a screen or a canopy, in the worst of its zones.

    Every design value has the importance factor in it. It is attempted apart, so that a missing size spares the loads.
    """
    wk_kpa, partial_factor = max(abs(zone.wk_kpa) for zone in zones), RULES[climate.edition].partial_factor
    own = members.CROWDED_IMPORTANCE_FACTOR if given.crowded else members.IMPORTANCE_FACTOR
    gamma_0, clause = max(own, climate.importance_factor), f"{DRAFT} 8.0.2"
    found = steps(clause if gamma_0 == own else "GB 55001 3.1.12", gamma_0=gamma_0)
    found += steps(clause, gamma_w=partial_factor)
    found += steps(clause, "kPa", w_k=wk_kpa, w_d=gamma_0 * partial_factor * wk_kpa)
    if given.span_mm or given.material:
        found += _deflections(given, field)
    if given.guard_height_m or given.rail_load_kn_per_m:
        if kind not in members.GUARD_KINDS:
            raise unused(f"{field}.{'guard_height_m' if given.guard_height_m else 'rail_load_kn_per_m'}")
        height_m = required(given.guard_height_m, f"{field}.guard_height_m")
        rail_kn_per_m = required(given.rail_load_kn_per_m, f"{field}.rail_load_kn_per_m")
        shear_kn, moment_knm = members.guard_effects(wk_kpa, rail_kn_per_m, height_m, partial_factor)
        clause = f"{DRAFT} 8.0.4"
        found += steps(clause, "m", h=height_m) + steps(clause, "kN/m", q=rail_kn_per_m, V_d=gamma_0 * shear_kn)
        found += steps(clause, "kN·m/m", M_d=gamma_0 * moment_knm)
    if kind in members.SCREEN_KINDS:
        found += steps(f"{DRAFT} 8.0.5", "kPa", w_shear=gamma_0 * wk_kpa)
    return tuple(found), []
