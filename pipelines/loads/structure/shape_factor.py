"""The overall shape factor of a main structure. With sections it is the largest of theirs."""

from typing import NamedTuple

import numpy as np

from geodata.findings import Reference, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, beyond, cause_of, covered_by, gathered, unconfirmed
from pipelines.loads.earlier.structure import earlier_shape_factor
from pipelines.loads.sizes import required
from pipelines.loads.structure.body import Body
from pipelines.models.loads_request import LATTICES, Section
from windcodes.editions import RULES
from windcodes.gb50009 import shapes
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
    is_earlier = RULES[climate.edition].is_earlier
    if is_earlier and (earlier := earlier_shape_factor(body, climate)):
        return ShapeFactor(*earlier), []
    factors, findings = gathered(_of_section(body, plan, wind, climate) for plan in body.sections)
    if is_earlier:
        findings.insert(0, finding("shape_of_today", edition=climate.edition))
    if body.given.shape_standard or body.given.kind == "tower":
        return max(factors), findings
    factor, of_standard = _of_a_building(max(factors), body)
    return factor, findings + of_standard
