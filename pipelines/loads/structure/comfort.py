"""Peak accelerations at the top of a building, by appendix J, and their limit."""

from collections.abc import Sequence
from functools import partial

from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, beyond, not_used, out_of_range
from pipelines.loads.structure.across import not_covered, prism_response
from pipelines.loads.structure.along import Along, background_factors
from pipelines.loads.structure.body import Body
from pipelines.models.load_parts import steps
from pipelines.models.loads_request import ROUND_SHAPES
from pipelines.models.loads_result import Acceleration, Axis, Comfort
from windcodes.gb50009 import along_wind
from windcodes.gb50009.modes import STEEL_SYSTEMS
from windcodes.jgj3.wind import COMFORT_HEIGHT_M, COMFORT_LIMITS_MS2
from windcodes.ranges import OutOfRangeError


def _along(body: Body, along: Along, climate: Climate, w_kpa: float, mass: float) -> WithFindings[Acceleration]:
    wind, damping = along.wind, body.comfort_damping
    x1 = along_wind.reduced_frequency(body.period_s, w_kpa, wind.category, climate.edition)
    variables = {"x1": x1, "ζ1": damping}
    outside = beyond("GB 50009 J.1.2", along_wind.STATED_ACCELERATION, variables.__getitem__, "carried_on")
    background, of_mode = background_factors(body, wind, climate)
    eta_a, b_z = along_wind.acceleration_factor(x1, damping), float(background.b_z[-1])
    factors = along.shape_factor * wind.along_wind * wind.direction_factor * climate.top_factor(body.height_m, wind)
    peak = along_wind.acceleration_ms2(w_kpa * factors * body.width_m, b_z, eta_a, mass, wind.category, climate.edition)
    found = steps("J.1", "kPa", w_R=w_kpa) + steps("J.1", zeta1=damping, x1=x1, eta_a=eta_a, B_z=b_z)
    return Acceleration(status="assessed", steps=tuple(found), peak_ms2=float(peak)), outside + of_mode


def _across(body: Body, wind: Wind, climate: Climate, w_kpa: float, mass: float) -> Acceleration:
    if body.prism is None:
        return Acceleration.not_assessed(not_covered(body, "GB 50009 J.2"))
    try:
        response, found = prism_response(body, body.prism, wind, climate, w_kpa, body.comfort_damping)
    except OutOfRangeError as error:
        return Acceleration.not_assessed(out_of_range("GB 50009 J.2", error))
    factors = wind.across_wind * wind.direction_factor * climate.top_factor(body.height_m, wind)
    peak = response.acceleration_ms2(1, w_kpa * factors * body.width_m, mass)
    found += steps("8.3.2", interference=wind.across_wind)
    return Acceleration(status="assessed", steps=(*steps("J.2", "kPa", w_R=w_kpa), *found), peak_ms2=float(peak))


def accelerations(body: Body, along: Along, climate: Climate) -> WithFindings[Sequence[Acceleration | None]]:
    """Along and across the wind. None unless the mass is given. One that is not assessed draws a warning."""
    given = body.given
    if (mass := given.mass_t_per_m) is None:
        is_limited = given.kind == "building" and body.height_m >= COMFORT_HEIGHT_M and not climate.is_earlier
        return (None, None), [finding("comfort_not_assessed")] if is_limited else []
    if climate.is_earlier:
        absent = Acceleration.not_required(finding("not_in_edition", edition=climate.edition))
        return (absent, absent), []
    findings: list[Finding] = []
    if given.kind != "building" or not body.has_one_plan or body.taper < 1:
        checks = [Acceleration.not_assessed(not_covered(body, f"GB 50009 J.{n}")) for n in (1, 2)]
    elif w_kpa := given.comfort_pressure_kpa or climate.w10_kpa:
        first, findings = _along(body, along, climate, w_kpa, mass)
        checks = [first, _across(body, along.wind, climate, w_kpa, mass)]
    else:
        checks = [Acceleration.not_assessed(finding("input_needed.comfort_pressure"))] * 2
    for way, check in zip(("along", "across"), checks, strict=True):
        if check.note and check.status == "not_assessed":
            findings.append(finding(f"{way}_acceleration_not_assessed", why=check.note.finding()))
        elif not given.comfort_damping:
            findings.append(finding("comfort_damping_assumed", damping=body.comfort_damping))
    return checks, findings


def comfort(body: Body, first: Axis, second: Axis | None, climate: Climate) -> WithFindings[Comfort | None]:
    """One peak over the limit fails the building. To pass, every peak must be known."""
    given = body.given
    if given.mass_t_per_m is None or climate.is_earlier:
        return None, [not_used("structure.occupancy")] if given.occupancy else []
    if given.kind != "building" or body.height_m < COMFORT_HEIGHT_M:
        return Comfort.not_required(finding("comfort_not_limited")), []
    if given.system in STEEL_SYSTEMS:
        note = finding("comfort_of_steel")
        return Comfort.not_assessed(note), [note]
    axes = (first,) if given.shape in ROUND_SHAPES else (first, second)
    checks = [one for axis in axes for one in ((axis.along_acceleration, axis.across_acceleration) if axis else [None])]
    peaks_ms2 = [one.peak_ms2 for one in checks if one and one.peak_ms2]
    peak_ms2, limit_ms2 = max(peaks_ms2, default=0), COMFORT_LIMITS_MS2[given.occupancy or "residential"]
    occupancy = finding(f"occupancy_{given.occupancy or 'unknown'}")
    assessed = partial(Comfort, status="assessed", peak_ms2=peak_ms2, limit_ms2=limit_ms2)
    if peak_ms2 > limit_ms2:
        note = finding("comfort_exceeded", peak=peak_ms2, limit=limit_ms2, occupancy=occupancy)
        return assessed(note=note.told(), verdict="exceeded"), [note]
    if len(peaks_ms2) < len(checks):
        note = finding("comfort_open", limit=limit_ms2, occupancy=occupancy)
        return Comfort.not_assessed(note, limit_ms2=limit_ms2), []
    note = finding("comfort_within", peak=peak_ms2, limit=limit_ms2, occupancy=occupancy)
    return assessed(note=note.told(), verdict="within"), []
