"""The main structure of a roof, by JGJ/T 481."""

from geodata.findings import finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, at_nearest, beyond, cause_of, covered_by, gathered
from pipelines.loads.roof.shape import RoofShape
from pipelines.models.load_parts import steps
from pipelines.models.roof import Equivalent, EquivalentLoads, Frame, FrameLoads, FramePeak, FrameZone
from pipelines.thresholds import THRESHOLDS
from windcodes.gb55001.loads import least_beta_z
from windcodes.jgjt481 import equivalent, frames
from windcodes.ranges import within

FIT_TOLERANCE = 0.01


def _as_square(frame: Frame, shape: RoofShape) -> WithFindings[dict[str, float]]:
    """Clauses 4.2.1 and 4.2.2 allow a similar roof. A grid spans both ways, and the shorter span gives the more."""
    if frames.SYSTEMS[frame.system].roof != "flat":
        return {}, []
    short_m, long_m = sorted((shape.sizes("width_m"), shape.sizes("depth_m")))
    if not short_m < long_m <= THRESHOLDS.similar_plan_ratio * short_m:
        return {}, []
    own = {"B/D": 1, "span_m": short_m} if frame.system == "space_grid" else {"B/D": 1.0}
    return own, [finding("roof_taken_as_square", ratio=long_m / short_m)]


def _in_wind(frame: Frame, shape: RoofShape, wind: Wind, climate: Climate) -> WithFindings[FrameLoads]:
    system, (own, findings) = frames.SYSTEMS[frame.system], _as_square(frame, shape)
    span_m = own.get("span_m", shape.sizes("depth_m"))
    f_star = own["f*"] = frames.reduced_frequency(frame.frequency_hz, span_m, climate.pressure_kpa)

    def sizes(name: str) -> float:
        return own[name] if name in own else shape.sizes(name)

    similar = THRESHOLDS.similar_plan_ratio
    with covered_by(f"JGJ/T 481 {system.mean_clause}, B.0.1, {system.clause}", "roof.frame", "way_frame"):
        if system.roof == "flat":
            within("B/D", sizes("B/D"), 1 / similar, similar)
        (means, peaks), missed = at_nearest(
            lambda near: (frames.shape_factors(frame.system, near), frames.peak_factors(frame.system, near)),
            sizes,
            dict.fromkeys(("B/D", "f/D"), similar),
        )
        adjustment = frames.adjustment(wind.category, frame.damping)
    findings += [finding("roof_taken_as_similar", cause=cause_of(error)) for error in missed]
    findings += beyond("JGJ/T 481 B.0.1", frames.STATED_DAMPING, lambda _: frame.damping)
    sensitivity = frames.SENSITIVITY_FACTOR if frame.wind_sensitive else 1.0
    factors = climate.top_factor(shape.top_m, wind) * wind.direction_factor * sensitivity
    reference_kpa, zones = factors * climate.pressure_kpa, []
    for wind_deg, by_zone in means.items():
        for zone, mu_s in by_zone.items():
            unfloored = adjustment * frames.fluctuating_factor(frame.system, peaks, wind_deg, zone)
            mu_d = max(unfloored, (least_beta_z(climate.edition) - 1) * abs(mu_s))
            if mu_d > unfloored:
                findings.append(finding("floor_beta_z", top=shape.top_m))
            loads_kpa = {"upward_kpa": (mu_s - mu_d) * reference_kpa, "downward_kpa": (mu_s + mu_d) * reference_kpa}
            zones.append(FrameZone(wind_deg=float(wind_deg), zone=zone, mu_s=mu_s, mu_d=mu_d, **loads_kpa))
    loads = FrameLoads(
        roughness=wind.category,
        steps=(
            *steps("JGJ/T 481 4.1.2", "m", z=shape.top_m),
            *climate.height_steps(shape.top_m, wind),
            *steps("JGJ/T 481 3.0.2", sensitivity_factor=sensitivity),
            *steps("JGJ/T 481 4.1.2", "kPa", reference_kpa=reference_kpa),
            *steps("JGJ/T 481 B.0.1", k_B=adjustment),
            *steps(f"JGJ/T 481 {system.clause}", f_star=f_star),
        ),
        spread=system.spread,
        zones=tuple(zones),
        peaks=tuple(
            FramePeak(
                wind_deg=float(wind_deg), zone=zone, mu_p=adjustment * peak, wk_kpa=adjustment * peak * reference_kpa
            )
            for wind_deg, by_zone in peaks.items()
            for zone, peak in by_zone.items()
        ),
    )
    return loads, findings


def frame_loads(frame: Frame, shape: RoofShape, climate: Climate) -> WithFindings[FrameLoads]:
    """Formula 4.1.2 at the top of the roof, in the category that lifts it most."""
    options, findings = gathered(_in_wind(frame, shape, wind, climate) for wind in climate.plain)
    return min(options, key=lambda loads: min(zone.upward_kpa for zone in loads.zones)), findings


def equivalent_loads(given: Equivalent, reference_kpa: float) -> WithFindings[EquivalentLoads]:
    """Appendix C, and mu_d by formula 4.2.2. The loads are as large as the user's own wind made them."""
    responses: list[float] = []
    findings = []
    if given.basis_kpa and given.influence and given.peak_responses:
        loads_kpa, found = equivalent.for_many_responses(given.basis_kpa, given.influence, given.peak_responses)
        responses, largest = found.tolist(), max(map(abs, given.peak_responses))
        if (miss := float(abs(found - given.peak_responses).max())) > FIT_TOLERANCE * largest:
            findings.append(finding("equivalent_misses", share=miss / largest))
    else:
        with covered_by("JGJ/T 481 C.0.3", "roof.equivalent"):
            loads_kpa = equivalent.for_one_response(
                given.deviations_kpa or (), given.correlations or (), given.peak_factor
            )
    loads = EquivalentLoads(
        loads_kpa=loads_kpa.tolist(),
        mu_d=(loads_kpa / reference_kpa).tolist(),
        responses=tuple(responses),
        clause=f"JGJ/T 481 {'C.0.2' if responses else 'C.0.3'}, 4.2.2",
    )
    return loads, findings
