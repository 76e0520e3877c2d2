"""The along-wind load on a main structure. With sections, its overall shape factor is the largest of theirs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Finding, Reference, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, beyond, cause_of, covered_by, gathered, required, unconfirmed
from pipelines.loads.earlier.structure import earlier_shape_factor, earlier_vibration
from pipelines.loads.structure.body import Body
from pipelines.models.load_parts import Step, steps
from pipelines.models.loads_request import LATTICES, Section
from windcodes.gb50009 import along_wind, modes, shapes
from windcodes.gb50009.exposure import PEAK_FACTOR, profile
from windcodes.gb55001.loads import least_beta_z
from windcodes.jgj3 import wind as jgj3
from windcodes.ranges import OutOfRangeError

IN_TABLE_8_3_1 = ("rectangle", "circle", "hexagon", "octagon", *LATTICES)
JGJ3_CLAUSE = "JGJ 3 4.2.3"


class ShapeFactor(NamedTuple):
    value: float
    clause: str


def _by_table(body: Body, plan: Section, wind: Wind, climate: Climate) -> WithFindings[ShapeFactor]:
    given = body.given
    name: str = given.shape
    if name == "rectangle" and body.height_m > shapes.TALL_RECTANGLE_M:
        name = "tall_rectangle"
    elif given.tube_diameter_m:
        name = name.replace("_lattice", "_tube_lattice")
    mean_width_m = plan.width_m * (1 + body.taper) / 2
    values = {
        "height_m": body.height_m,
        "H/d": body.height_m / mean_width_m,
        # A round section's factor falls as the pressure grows, so it is taken at the ground.
        "pressure_kpa": climate.pressure_kpa * float(climate.mu_z(np.array(0.0), wind)),
        # The factor is largest on a shallow plan.
        "depth_ratio": (plan.depth_m or 0) / plan.width_m,
        "diameter_m": given.tube_diameter_m if "lattice" in name else mean_width_m,
        "solidity": given.solidity,
        "rib_ratio": given.rib_ratio,
    }

    def sizes(size: str) -> float:
        return required(values[size], f"structure.{size}")

    item = shapes.forms()[name].item
    with covered_by("GB 50009 8.3.1", "structure.shape_factor", "way_shape_factor"):
        factor = shapes.overall_factor(name, sizes)
    outside = beyond(f"GB 50009 8.3.1 ({item})", shapes.STATED.get(item, {}), sizes)
    return ShapeFactor(factor, f"table 8.3.1 item {item}"), outside


def _by_jgj3(body: Body, plan: Section) -> float:
    """Raises `OutOfRangeError`. An unknown depth is taken as slender."""
    sides = {"hexagon": 6, "octagon": 8, "polygon": body.given.sides}.get(body.given.shape, 0)
    if not plan.depth_m and body.given.shape in ("rectangle", "cross", "drum"):
        return jgj3.LARGEST_SHAPE_FACTOR
    short_m, long_m = sorted((plan.width_m, plan.depth_m or plan.width_m))
    name = body.given.shape if sides == 0 else "polygon"
    return jgj3.overall_shape_factor(name, body.height_m, short_m, long_m, required(sides, "structure.sides"))


def _asked_of_jgj3(body: Body, plan: Section, wind: Wind, climate: Climate) -> WithFindings[ShapeFactor]:
    is_polygon = body.given.shape in ("hexagon", "octagon", "polygon")
    findings = [unconfirmed("μs = 0.8 + 1.2/√n", JGJ3_CLAUSE)] if is_polygon else []
    try:
        return ShapeFactor(_by_jgj3(body, plan), JGJ3_CLAUSE), findings
    except OutOfRangeError as error:
        if body.given.shape == "rectangle":
            factor, outside = _by_table(body, plan, wind, climate)
            return factor, [finding("shape_of_table_8_3_1", cause=cause_of(error)), *outside]
        # A drum is a rectangle with eased sides, and no rectangle of table 8.3.1 has more.
        findings.append(finding("beyond_table", clause=Reference("clause", JGJ3_CLAUSE), cause=cause_of(error)))
        return ShapeFactor(jgj3.LARGEST_SHAPE_FACTOR, JGJ3_CLAUSE), findings


def _of_section(body: Body, plan: Section, wind: Wind, climate: Climate) -> WithFindings[ShapeFactor]:
    given = body.given
    standard = given.shape_standard or ("GB50009" if given.shape in IN_TABLE_8_3_1 else "JGJ3")
    if given.shape in LATTICES if standard == "JGJ3" else given.shape not in IN_TABLE_8_3_1:
        required(given.shape_factor, "structure.shape_factor")
    if standard == "JGJ3":
        return _asked_of_jgj3(body, plan, wind, climate)
    return _by_table(body, plan, wind, climate)


def _of_a_building(found: ShapeFactor, body: Body) -> WithFindings[ShapeFactor]:
    """Table 8.3.1's value against JGJ 3's, where the request has not chosen."""
    try:
        other = ShapeFactor(_by_jgj3(body, body.main), JGJ3_CLAUSE)
    except OutOfRangeError:
        return found, []
    # Item 37 is for chimneys and masts. Ribs can still take a building above JGJ 3's value.
    if body.given.shape == "circle":
        return max(found, other), []
    if other.value > round(found.value, 6):
        return found, [finding("shape_standard_higher", own=found.value, other=other.value)]
    return found, []


def shape_factor(body: Body, wind: Wind, climate: Climate) -> WithFindings[ShapeFactor]:
    """The given one, else the edition's own, else that of table 8.3.1 or of JGJ 3."""
    if body.given.shape_factor:
        return ShapeFactor(body.given.shape_factor, "given"), []
    if climate.is_earlier and (earlier := earlier_shape_factor(body, climate)):
        return ShapeFactor(*earlier), []
    factors, findings = gathered(_of_section(body, plan, wind, climate) for plan in body.sections)
    if climate.is_earlier:
        findings.insert(0, finding("shape_of_today", edition=climate.edition))
    if body.given.shape_standard or body.given.kind == "tower":
        return max(factors), findings
    factor, of_standard = _of_a_building(max(factors), body)
    return factor, findings + of_standard


@dataclass(frozen=True)
class Along:
    """The along-wind load of one wind on one axis."""

    wind: Wind
    shape_factor: float
    steps: list[Step]
    columns: dict[str, Floats]
    """The fields of an `AlongLevel`, for every storey."""
    findings: list[Finding]


class BackgroundFactors(NamedTuple):
    """Formula 8.4.5: its constants, and its values at each storey."""

    parts: along_wind.Background
    phi: Floats
    theta_b: Floats
    b_z: Floats


def background_factors(body: Body, wind: Wind, climate: Climate) -> WithFindings[BackgroundFactors]:
    """Where the plan changes and clause 8.4.5 has no correction, the narrowest width gives the cautious rho_x."""
    given, (taper, theta_b) = body.given, body.narrowing()
    # Only an even taper has mode shapes of its own. The uniform one is the fuller.
    even_taper = body.taper if given.kind == "tower" else 1.0
    phi = modes.mode_shape(body.z_m / body.height_m, given.kind, given.mode_shape, even_taper)
    findings = []
    if (own := body.own_mode()) is not None:
        # Each storey's fluctuating load goes with its area and its displacement.
        if (share := round(1 - float((own * body.areas_m2()).sum() / (phi * body.areas_m2()).sum()), 2)) > 0:
            findings.append(finding("own_mode_slimmer", share=share))
        phi = np.asarray(own)
    elif given.mode_shape == "table":
        findings += beyond("GB 50009 G", modes.STATED_TAPER, lambda _: even_taper)
    width_m = min(one.width_m for one in body.sections) * body.taper / even_taper
    parts = along_wind.background(given.kind, body.height_m, width_m, wind.category, climate.edition, taper)
    return BackgroundFactors(parts, phi, theta_b, parts.b_z(theta_b, phi, climate.mu_z(body.z_m, wind))), findings


def _vibration(body: Body, wind: Wind, climate: Climate) -> tuple[dict[str, Floats], list[Step], list[Finding]]:
    if not body.vibrates:
        return {"beta_z_unfloored": np.ones(len(body.z_m))}, steps("8.4.1", beta_z=1), []
    if climate.is_earlier:
        return earlier_vibration(body, wind, climate)
    x1 = along_wind.reduced_frequency(body.period_s, climate.pressure_kpa, wind.category, climate.edition)
    outside = beyond("GB 50009 8.4.4", along_wind.STATED_RESONANCE, lambda _: x1, "x1_under_5")
    r = along_wind.resonance(x1, body.damping)
    (parts, phi, theta_b, b_z), of_mode = background_factors(body, wind, climate)
    constants = profile(wind.category, climate.edition)
    found = [
        *steps(body.period_clause, "s", T1=body.period_s),
        *steps("8.4.3", g=PEAK_FACTOR, I10=constants.turbulence_i10),
        *steps("8.4.4", zeta1=body.damping, k_w=constants.k_w, x1=x1, R=r),
        *steps("8.4.5", "m", H=parts.height_m),
        *steps("8.4.5", k=parts.k, a1=parts.a1, theta_v=parts.theta_v, theta_B=theta_b[body.listed - 1]),
        *steps("8.4.6", "m", B_x=parts.width_m),
        *steps("8.4.6", rho_x=parts.rho_x, rho_z=parts.rho_z),
    ]
    beta_z = along_wind.beta_z(b_z, r, wind.category, climate.edition)
    return {"phi": phi, "b_z": b_z, "beta_z_unfloored": beta_z}, found, outside + of_mode


def along_wind_load(body: Body, wind: Wind, climate: Climate) -> Along:
    """Formula 8.1.1-1 at the top of each storey, with the factors of GB 55001 4.6.1."""
    (mu_s, shape_clause), of_shape = shape_factor(body, wind, climate)
    columns, vibration_steps, of_vibration = _vibration(body, wind, climate)
    mu_z, eta = climate.mu_z(body.z_m, wind), wind.eta(body.z_m)
    beta_z = np.maximum(columns["beta_z_unfloored"], least_beta_z(climate.edition))
    factors = mu_s * wind.along_wind * wind.direction_factor * body.sensitivity_factor
    wk_kpa = beta_z * mu_z * eta * factors * climate.pressure_kpa
    areas_m2 = body.areas_m2() * (body.given.solidity or 1.0)
    columns |= {"area_m2": areas_m2, "mu_z": mu_z, "eta": eta, "beta_z": beta_z, "wk_kpa": wk_kpa}
    columns |= body.storeys(wk_kpa * areas_m2)
    return Along(wind, mu_s, steps(shape_clause, mu_s=mu_s) + vibration_steps, columns, of_shape + of_vibration)
