"""Across-wind and torsional loads, and the load cases that combine them with the along-wind load."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Finding, Reference, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, gathered, out_of_range, unconfirmed
from pipelines.loads.structure.along import Along
from pipelines.loads.structure.body import Body
from pipelines.models.load_parts import Step, rows, steps
from pipelines.models.loads_result import AcrossLevel, AcrossWind, LoadCase, Torsion, TorsionLevel
from windcodes.gb50009 import across_wind, modes, torsion, vortex
from windcodes.gb50009.across_wind import Prism
from windcodes.ranges import OutOfRangeError


def top_speed_ms(body: Body, wind: Wind, climate: Climate, pressure_kpa: float) -> float:
    """vH, with eta and the direction factor, since they are part of the wind that the top meets."""
    return vortex.top_speed_ms(climate.top_factor(body.height_m, wind), pressure_kpa * wind.direction_factor)


def not_covered(body: Body, clause: str) -> Finding:
    """Why a clause for uniform buildings gives nothing."""
    if body.is_rectangular_building and body.depth_m is None:
        return finding("input_needed", field=Reference("field", "structure.depth_m"))
    is_uniform = body.has_one_plan and (body.taper == 1 or body.given.kind == "tower")
    return finding("form_not_covered" if is_uniform else "uniform_only", clause=Reference("clause", clause))


def _assessed(body: Body, wind: Wind, load_kpa: Floats, found: list[Step], mode: int = 1) -> AcrossWind:
    wk_kpa = load_kpa * wind.across_wind * body.sensitivity_factor
    columns = body.storeys(wk_kpa * body.areas_m2()) | {"wk_kpa": wk_kpa}
    return AcrossWind(
        status="assessed",
        mode=mode,
        steps=(*found, *steps("8.3.2", interference=wind.across_wind)),
        levels=rows(AcrossLevel, columns, body.listed),
        base_shear_kn=columns["shear_kn"][0],
        base_moment_knm=columns["moment_knm"][0],
    )


def _circle(body: Body, wind: Wind, climate: Climate, mode: int, period_s: float) -> WithFindings[AcrossWind]:
    given, top_speed = body.given, top_speed_ms(body, wind, climate, climate.pressure_kpa)
    diameter_m = vortex.shedding_diameter_m(body.width_m, body.width_m * body.taper, body.height_m)
    critical, reynolds, resonance = vortex.shedding(diameter_m, period_s, top_speed)
    found = steps("8.5.3", "m", D=diameter_m) + steps("8.5.3", "m/s", v_H=top_speed, v_cr=critical)
    found += steps("8.5.3", Re=reynolds)
    shortest_s, longest_s = vortex.resonant_periods_s(diameter_m, top_speed)
    is_last = mode == 1 + len(given.higher_periods_s) < vortex.mode_count(given.kind)
    findings = []
    if is_last and shortest_s < min(period_s, longest_s) and body.height_m > across_wind.LEAST_SLENDERNESS * diameter_m:
        band = {"shortest": shortest_s, "longest": min(period_s, longest_s)}
        findings.append(finding("higher_modes_not_assessed", mode=mode + 1, **band))
    if resonance != "transcritical":
        at_risk = resonance == "subcritical" and mode == 1 and critical < vortex.LEAST_SUBCRITICAL_SPEED_MS
        note = finding("subcritical_resonance", speed=critical) if at_risk else finding("no_resonance")
        return AcrossWind.not_required(note, mode=mode, steps=tuple(found)), findings
    if climate.edition == "GB50009-2001":
        findings.append(unconfirmed("λ_j", "GB 50009-2001"))
    start = vortex.resonance_start(critical, top_speed, wind.category, climate.edition)
    coefficient = vortex.mode_coefficient(given.kind, mode, start)
    if (phi := body.own_mode(mode, across=True)) is None:
        phi = modes.mode_shape(body.z_m / body.height_m, given.kind, given.mode_shape, body.taper, mode)
    found += steps("H.1", "m", H1=start * body.height_m) + steps("H.1", lambda_j=coefficient, zeta_j=body.damping)
    return _assessed(body, wind, vortex.load_kpa(phi, coefficient, critical, body.damping), found, mode), findings


def prism_response(
    body: Body, prism: Prism, wind: Wind, climate: Climate, pressure_kpa: float, damping: float
) -> tuple[across_wind.Response, list[Step]]:
    """Appendix H.2 at one pressure and damping."""
    corner, speed = body.given.corner, top_speed_ms(body, wind, climate, pressure_kpa)
    corner_size = (corner.kind, corner.size_m) if corner else None
    response = across_wind.response(
        prism, body.cross_period_s, damping, speed, wind.category, climate.edition, corner_size
    )
    return response, [
        *steps("8.5.3", "m/s", v_H=speed),
        *steps("H.2", "s", T_L1=body.cross_period_s),
        *steps("H.2", f_L1=response.reduced_frequency, S_FL=response.spectrum, C_m=response.c_m, C_sm=response.c_sm),
        *steps("H.2", zeta1=damping, zeta_a1=response.aerodynamic_damping),
    ]


def _rectangle(body: Body, prism: Prism, wind: Wind, climate: Climate) -> AcrossWind:
    response, found = prism_response(body, prism, wind, climate, climate.pressure_kpa, body.damping)
    top_resonance = float(response.resonance(1))
    found += steps("H.2", gamma_CM=response.gamma_cm, C_L=response.force_coefficient, R_L_top=top_resonance)
    mean_kpa = climate.pressure_kpa * wind.direction_factor * climate.mu_z(body.z_m, wind) * wind.eta(body.z_m)
    return _assessed(body, wind, response.load_kpa(body.z_m / body.height_m, mean_kpa), found)


def across_wind_loads(body: Body, wind: Wind, climate: Climate) -> WithFindings[list[AcrossWind]]:
    """One entry for each mode of a circle, and one for any other form."""
    given = body.given
    if climate.edition == "GBJ9-87" or (climate.edition == "GB50009-2001" and given.shape != "circle"):
        return [AcrossWind.not_required(finding("not_in_edition", edition=climate.edition))], []
    if given.shape == "circle" and body.has_one_plan:
        results = []
        for mode, period_s in enumerate((body.cross_period_s, *given.higher_periods_s), 1):
            try:
                results.append(_circle(body, wind, climate, mode, period_s))
            except OutOfRangeError as error:
                results.append((AcrossWind.not_assessed(out_of_range("GB 50009 8.5.3, H.1", error), mode=mode), []))
        return gathered(results)
    note = not_covered(body, "GB 50009 H")
    if body.prism:
        try:
            return [_rectangle(body, body.prism, wind, climate)], []
        except OutOfRangeError as error:
            note = out_of_range("GB 50009 H.2", error)
    # Where the depth is unknown, any building that may vibrate along the wind may be slender.
    side_m = min(body.width_m, body.depth_m or body.width_m) * (1 + body.taper) / 2
    may_matter = across_wind.matters(body.height_m, side_m) or (body.depth_m is None and body.vibrates)
    if "lattice" not in given.shape and (may_matter or given.shape == "circle"):
        return [AcrossWind.not_assessed(note)], []
    return [AcrossWind.not_required(finding("not_marked", clause=Reference("clause", "GB 50009 8.5.1")))], []


def _gyration_m(body: Body, prism: Prism) -> float:
    return body.given.gyration_radius_m or math.hypot(prism.width_m, prism.depth_m) / math.sqrt(12)


def _twist(body: Body, prism: Prism, period_s: float, wind: Wind, climate: Climate) -> Torsion:
    given, speed = body.given, top_speed_ms(body, wind, climate, climate.pressure_kpa)
    gyration_m = _gyration_m(body, prism)
    response = torsion.response(prism, period_s, body.damping, speed, gyration_m, given.eccentricity_m)
    top_kpa = climate.pressure_kpa * wind.direction_factor * climate.top_factor(body.height_m, wind)
    wk_kpa = response.load_kpa(body.z_m / body.height_m, top_kpa) * body.sensitivity_factor
    torques_knm = wk_kpa * body.areas_m2() * prism.width_m
    totals_knm = np.cumsum(torques_knm[::-1])[::-1]
    columns = {"z_m": body.z_m, "wk_kpa": wk_kpa, "torque_knm": torques_knm, "total_torque_knm": totals_knm}
    is_disputed = response.reduced_speed > torsion.DISPUTED_REDUCED_SPEED
    return Torsion(
        status="assessed",
        note=finding("torsion_range_disputed").told() if is_disputed else None,
        steps=(
            *steps("8.5.3", "m/s", v_H=speed),
            *steps("H.3", "m", r=gyration_m),
            *steps("H.3", U=response.reduced_speed, F_T=response.spectrum),
            *steps("H.3", C_T=response.torque_coefficient, R_T_top=response.top_resonance),
        ),
        levels=rows(TorsionLevel, columns, body.listed),
        base_torque_knm=totals_knm[0],
    )


def torsion_load(body: Body, wind: Wind, climate: Climate) -> Torsion:
    """Appendix H.3 where it applies and the period is given."""
    if climate.is_earlier:
        return Torsion.not_required(finding("not_in_edition", edition=climate.edition))
    prism, period_s = body.prism, body.given.torsion_period_s
    needed = finding("input_needed", field=Reference("field", "structure.torsion_period_s"))
    note = needed if prism else not_covered(body, "GB 50009 H.3")
    if prism and period_s:
        try:
            return _twist(body, prism, period_s, wind, climate)
        except OutOfRangeError as error:
            note = out_of_range("GB 50009 H.3", error)
    has_head = any(high.width_m > low.width_m for low, high in pairwise(body.sections))
    if has_head and body.given.kind == "tower" and body.given.shape != "circle":
        return Torsion.not_assessed(finding("wide_head"))
    # Where the depth is unknown, it may be the kind that twists.
    plan = Prism(body.height_m, body.width_m, body.depth_m or torsion.LEAST_DEPTH_RATIO * body.width_m)
    if torsion.may_matter(plan) or torsion.is_eccentric(body.given.eccentricity_m, _gyration_m(body, plan)):
        return Torsion.not_assessed(note)
    return Torsion.not_required(finding("not_marked", clause=Reference("clause", "GB 50009 8.5.4")))


def side_findings(body: Body, across: list[AcrossWind], twist: Torsion) -> Iterator[Finding]:
    """What the torsion assumes, and those notes on the across-wind and torsional loads that are warnings too."""
    if body.prism and twist.status == "assessed":
        if not body.given.gyration_radius_m:
            yield finding("gyration_assumed", radius=_gyration_m(body, body.prism))
        yield unconfirmed("F_T", "GB 50009 H.3.4")
    for code, check in [*(("across_wind_not_assessed", one) for one in across), ("torsion_not_assessed", twist)]:
        if check.note and check.status == "not_assessed":
            yield finding(code, why=check.note.finding())
        elif check.note and check.note.code in ("subcritical_resonance", "torsion_range_disputed"):
            yield check.note.finding()


def load_cases(along: Along, across: list[AcrossWind], twist: Torsion) -> Iterator[LoadCase]:
    """The rows of table 8.5.6 whose loads were assessed."""
    for number, (along_share, across_share, torsion_share) in enumerate(across_wind.LOAD_CASES, 1):
        if torsion_share and twist.status != "assessed":
            continue
        for one in [one for one in across if one.status == "assessed"] if across_share else [None]:
            yield LoadCase(
                case=number,
                mode=one.mode if one else None,
                along_shear_kn=along_share * along.columns["shear_kn"][0],
                along_moment_knm=along_share * along.columns["moment_knm"][0],
                across_shear_kn=across_share * ((one and one.base_shear_kn) or 0),
                across_moment_knm=across_share * ((one and one.base_moment_knm) or 0),
                torque_knm=torsion_share * (twist.base_torque_knm or 0),
            )
