"""Peak accelerations at the top of a building, by appendix J, and their limit."""

from collections.abc import Hashable

from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import beyond, out_of_range
from pipelines.loads.steps import steps
from pipelines.loads.structure.across import not_covered, prism_response
from pipelines.loads.structure.along import Along, background_factors
from pipelines.loads.structure.body import Body
from pipelines.messages import message
from pipelines.models.loads_request import ROUND_SHAPES
from pipelines.models.loads_result import Acceleration, Axis, Comfort
from windcodes.editions import RULES
from windcodes.gb50009 import along_wind
from windcodes.gb50009.modes import STEEL_SYSTEMS
from windcodes.jgj3.wind import COMFORT_HEIGHT_M, COMFORT_LIMITS_MS2
from windcodes.ranges import OutOfRangeError


def _along(body: Body, along: Along, climate: Climate, w_kpa: float, mass: float) -> Acceleration:
    wind, damping = along.wind, body.comfort_damping
    x1 = along_wind.reduced_frequency(body.period_s, w_kpa, wind.category, climate.edition)
    variables = {"x1": x1, "ζ1": damping}
    climate.warnings.extend(
        beyond("GB 50009 J.1.2", along_wind.STATED_ACCELERATION, variables.__getitem__, "carried_on")
    )
    eta_a, b_z = along_wind.acceleration_factor(x1, damping), float(background_factors(body, wind, climate).b_z[-1])
    factors = along.shape_factor * wind.along_wind * wind.direction_factor * climate.top_factor(body.height_m, wind)
    peak = along_wind.acceleration_ms2(w_kpa * factors * body.width_m, b_z, eta_a, mass, wind.category, climate.edition)
    found = steps("J.1", "kPa", w_R=w_kpa) + steps("J.1", zeta1=damping, x1=x1, eta_a=eta_a, B_z=b_z)
    return Acceleration(status="assessed", steps=tuple(found), peak_ms2=float(peak))


def _across(body: Body, wind: Wind, climate: Climate, w_kpa: float, mass: float) -> Acceleration:
    if body.prism is None:
        return Acceleration(status="not_assessed", note=not_covered(body, "GB 50009 J.2"))
    try:
        response, found = prism_response(body, body.prism, wind, climate, w_kpa, body.comfort_damping)
    except OutOfRangeError as error:
        return Acceleration(status="not_assessed", note=out_of_range("GB 50009 J.2", error))
    factors = wind.across_wind * wind.direction_factor * climate.top_factor(body.height_m, wind)
    peak = response.acceleration_ms2(1, w_kpa * factors * body.width_m, mass)
    found += steps("8.3.2", interference=wind.across_wind)
    return Acceleration(status="assessed", steps=(*steps("J.2", "kPa", w_R=w_kpa), *found), peak_ms2=float(peak))


def accelerations(body: Body, along: Along, climate: Climate) -> tuple[Acceleration | None, Acceleration | None]:
    """Along and across the wind. None unless the mass is given. One that is not assessed draws a warning."""
    given, is_earlier = body.given, RULES[climate.edition].is_earlier
    if given.mass_t_per_m is None:
        if given.kind == "building" and body.height_m >= COMFORT_HEIGHT_M and not is_earlier:
            climate.warnings.append(message("comfort_not_assessed"))
        return None, None
    if is_earlier:
        absent = Acceleration(status="not_required", note=message("not_in_edition", edition=climate.edition))
        return absent, absent
    if given.kind != "building" or not body.has_one_plan or body.taper < 1:
        checks = tuple(Acceleration(status="not_assessed", note=not_covered(body, f"GB 50009 J.{n}")) for n in (1, 2))
    elif w_kpa := given.comfort_pressure_kpa or climate.w10_kpa:
        mass = given.mass_t_per_m
        checks = _along(body, along, climate, w_kpa, mass), _across(body, along.wind, climate, w_kpa, mass)
    else:
        note = message("input_needed", field="parameters.w10_kpa / structure.comfort_pressure_kpa")
        checks = Acceleration(status="not_assessed", note=note), Acceleration(status="not_assessed", note=note)
    for way, check in zip(("along", "across"), checks, strict=True):
        if check.status == "not_assessed":
            climate.warnings.append(message(f"{way}_acceleration_not_assessed", why=check.note))
        elif not given.comfort_damping:
            climate.warnings.append(message("comfort_damping_assumed", damping=body.comfort_damping))
    return checks[0], checks[1]


def comfort(body: Body, first: Axis, second: Axis | None, climate: Climate) -> Comfort | None:
    """One peak over the limit fails the building. To pass, every peak must be known."""
    given = body.given
    if given.mass_t_per_m is None or RULES[climate.edition].is_earlier:
        if given.occupancy:
            climate.warnings.append(message("not_used", field="structure.occupancy"))
        return None
    if given.kind != "building" or body.height_m < COMFORT_HEIGHT_M:
        return Comfort(status="not_required", note=message("comfort_not_limited"))
    if given.system in STEEL_SYSTEMS:
        climate.warnings.append(note := message("comfort_of_steel"))
        return Comfort(status="not_assessed", note=note)
    axes = (first,) if given.shape in ROUND_SHAPES else (first, second)
    checks = [one for axis in axes for one in ((axis.along_acceleration, axis.across_acceleration) if axis else [None])]
    peaks_ms2 = [one.peak_ms2 for one in checks if one and one.peak_ms2]
    peak_ms2, limit_ms2 = max(peaks_ms2, default=0), COMFORT_LIMITS_MS2[given.occupancy or "residential"]
    values: dict[str, Hashable] = {
        "limit": limit_ms2,
        "occupancy": message(f"occupancy_{given.occupancy or 'unknown'}"),
    }
    if peak_ms2 > limit_ms2:
        climate.warnings.append(note := message("comfort_exceeded", peak=peak_ms2, **values))
        return Comfort(status="assessed", note=note, verdict="exceeded", peak_ms2=peak_ms2, limit_ms2=limit_ms2)
    if len(peaks_ms2) < len(checks):
        return Comfort(status="not_assessed", note=message("comfort_open", **values), limit_ms2=limit_ms2)
    note = message("comfort_within", peak=peak_ms2, **values)
    return Comfort(status="assessed", note=note, verdict="within", peak_ms2=peak_ms2, limit_ms2=limit_ms2)
