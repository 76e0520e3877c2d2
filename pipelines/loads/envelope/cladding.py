"""Loads on cladding, windows and curtain walls."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, beyond, check_height, equal_levels_m, required
from pipelines.loads.description import has_round_wall, ridge_height_m
from pipelines.loads.zones import graded, gusts
from pipelines.models.load_parts import Gust
from pipelines.models.loads_request import Cladding
from pipelines.models.loads_result import CladdingLevel, CladdingLoads, Description, Zone
from windcodes import grades
from windcodes.editions import Edition
from windcodes.envelope.facade import TABLES
from windcodes.gb50009 import cladding
from windcodes.gbj9.wind import LOCAL_FACTORS

WindOn: TypeAlias = Literal["width", "depth", "high_side", "low_side", "any"]
Graded = TypeVar("Graded", CladdingLevel, Zone)

CLAUSES = {
    "mu_z": "GB 50009 8.2.1",
    "eta": "GB 50009 8.2.2, 8.2.3; GB 55001 4.6.6",
    "beta_gz_unfloored": "GB 50009 8.6.1",
    "beta_gz": "GB 55001 4.6.5",
    "external_factor": "GB 50009 8.3.3",
    "area_reduction": "GB 50009 8.3.4",
    "internal_factor": "GB 50009 8.3.5",
    "wk_kpa": "GB 50009 8.1.1; GB 55001 4.6.1",
    "grade": "GB/T 7106, GB/T 21086",
}


class Box(NamedTuple):
    """The building whose zones are wanted, in metres."""

    eaves_m: float
    width_m: float
    depth_m: float
    is_round: bool


def _layout(given: Cladding, box: Box) -> Iterator[tuple[cladding.Surface, WindOn, list[cladding.Zone]]]:
    first, second = (box.eaves_m, box.width_m, box.depth_m), (box.eaves_m, box.depth_m, box.width_m)
    slope_deg = given.roof_slope_deg or 0
    if box.is_round:
        yield "wall", "any", cladding.round_wall_zones(box.eaves_m, box.width_m)
    else:
        yield "wall", "width", cladding.wall_zones(*first)
        yield "wall", "depth", cladding.wall_zones(*second)
    if given.roof == "monopitch":
        yield "roof", "high_side", cladding.monopitch_zones(*first, slope_deg)
        yield "roof", "low_side", cladding.gable_zones(*first, slope_deg, slopes=1)
    else:
        yield "roof", "width", cladding.gable_zones(*first, slope_deg)
    ends = cladding.gable_zones(*second, 0) if given.roof == "flat" else cladding.gable_end_zones(*second)
    yield "roof", "depth", ends


def _zone(gust: Gust, external: float, reduction: float, internal: float, **place: object) -> Zone:
    """Unless `place` says more, the zone has no sizes and holds in any wind."""
    net = external * reduction - internal
    factors = {"external_factor": external, "area_reduction": reduction, "internal_factor": internal, "net_factor": net}
    anywhere = {"wind_on": "any", "length_m": None, "breadth_m": None}
    return Zone.model_validate(anywhere | place | factors | graded(net * gust.peak_pressure_kpa))


def _zones(given: Cladding, box: Box, eaves: Gust, roof: Gust, *, is_open: bool) -> Iterator[Zone]:
    """Each zone with the internal pressure that adds to it. A zone with values of both signs comes twice."""
    at_opening = cladding.WALL_FACTORS[given.opening_zone], cladding.WALL_FACTORS["windward"]
    if box.is_round:
        around = [zone.suction or zone.pressure or 0 for zone in cladding.round_wall_zones(box.eaves_m, box.width_m)]
        at_opening = min(around), max(around)
    highest, lowest = cladding.internal_factors(given.opening_ratio, *at_opening, is_open=is_open)
    for surface, wind_on, zones in _layout(given, box):
        gust = eaves if surface == "wall" else roof
        for closed in zones:
            is_raised = is_open and surface == "roof"
            zone = cladding.on_open_building(closed, given.roof_slope_deg or 0) if is_raised else closed
            place = {"name": zone.name, "wind_on": wind_on, "length_m": zone.along_m, "breadth_m": zone.across_m}
            for external, internal in ((zone.suction, highest), (zone.pressure, lowest)):
                if external is not None:
                    reduction = cladding.area_reduction(external, surface, given.tributary_area_m2)
                    yield _zone(gust, external, reduction, internal, surface=surface, **place)
    yield _zone(eaves, cladding.PROJECTION_FACTOR, 1, 0, surface="projection", name="projection")


def _earlier_zones(given: Cladding, eaves: Gust, diameter_m: float | None, edition: Edition) -> Iterator[Zone]:
    """The suctions that our sources give for the walls of the day, with no internal pressure apart."""
    of_2001 = edition == "GB50009-2001"
    reduction = cladding.area_reduction_2001(given.tributary_area_m2) if of_2001 else 1.0
    factors = {"wall": cladding.NET_FACTOR_2001} if of_2001 else LOCAL_FACTORS
    if diameter_m:
        # Item 36 (a) of GBJ 9-87 has the same values as today's item 37 (a).
        factors = factors | {"side": cladding.round_wall_factors(eaves.z_m, diameter_m)["side"]}
    for name, factor in factors.items():
        yield _zone(eaves, factor, reduction, 0, surface="projection" if name == "projection" else "wall", name=name)


def _level(gust: Gust, net_factor: float, zone_factors: dict[str, float]) -> CladdingLevel:
    zones_kpa = {name: factor * gust.peak_pressure_kpa for name, factor in zone_factors.items()}
    return CladdingLevel(**dict(gust), zones_kpa=zones_kpa, **graded(net_factor * gust.peak_pressure_kpa))


def _as_in_atlas(load: Graded) -> Graded:
    return load.model_copy(update={"grade": grades.atlas_grade(load.required_p3_kpa)})


def _box(given: Cladding, eaves_m: float, subject: Description, climate: Climate) -> WithFindings[Box]:
    width_m = required(given.width_m or subject.width_m, "cladding.width_m")
    if has_round_wall(subject, given.width_m, given.depth_m):
        outside = beyond("GB 50009 8.3.1 (37)", TABLES.stated("round_wall"), climate.round_wall_sizes(eaves_m, width_m))
        return Box(eaves_m, width_m, width_m, is_round=True), [*outside, finding("round_roof")]
    findings = [] if subject.shape == "rectangle" else [finding("rectangle_stands_in", shape=subject.shape)]
    if len(subject.sections) > 1 and not given.width_m:
        findings.append(finding("zones_of_one_section", width=width_m))
    depth_m = required(given.depth_m or subject.depth_m, "cladding.depth_m")
    return Box(eaves_m, width_m, depth_m, is_round=False), findings


def cladding_loads(given: Cladding, subject: Description, climate: Climate) -> WithFindings[CladdingLoads]:
    """Formula 8.1.1-2 at each level, for a given net factor or for the zones of clause 8.3.3."""
    height_m = given.height_m or subject.height_m
    z_m = given.levels_m or equal_levels_m(required(height_m, "cladding.height_m"), None)
    found, roof, zones = gusts(z_m, climate), None, []
    findings: list[Finding] = []
    if given.local_shape_factor is not None:
        levels = [_level(gust, given.local_shape_factor, {}) for gust in found]
    else:
        eaves_m = required(height_m, "cladding.height_m")
        if climate.is_earlier:
            is_round = has_round_wall(subject, given.width_m, given.depth_m)
            diameter_m = (given.width_m or subject.width_m) if is_round else None
            zones = list(_earlier_zones(given, gusts([eaves_m], climate)[0], diameter_m, climate.edition))
            findings.append(finding("cladding_of_2001" if climate.edition == "GB50009-2001" else "cladding_of_1987"))
        else:
            box, findings = _box(given, eaves_m, subject, climate)
            # The standard names no height for the pressure on a roof, and its top is the safe side.
            top_m = ridge_height_m(eaves_m, box.depth_m, given.roof, given.roof_slope_deg)
            check_height(z_m[-1], top_m + 1e-6, "cladding.levels_m", "cladding.height_m")
            eaves, roof = gusts([eaves_m, top_m], climate)
            zones = list(_zones(given, box, eaves, roof, is_open=subject.counts_as_open))
        factors = {zone.name: zone.net_factor for zone in zones if zone.surface != "roof"}
        worst = max((zone.net_factor for zone in zones if zone.surface == "wall"), key=abs)
        levels = [_level(gust, worst, factors) for gust in found]

    if climate.edition == "GB50009-2001":
        levels, zones = list(map(_as_in_atlas, levels)), list(map(_as_in_atlas, zones))
    if floored := sum(gust.beta_gz > gust.beta_gz_unfloored for gust in [*found, *filter(None, [roof])]):
        findings.append(finding("floor_beta_gz", count=floored))
    if max(level.required_p3_kpa for level in levels) > grades.LEAST_P3_KPA[-1]:
        findings.append(finding("above_grade_9"))
    loads = CladdingLoads(
        direction_factor=climate.plain[0].direction_factor,
        levels=tuple(levels),
        roof_level=roof,
        zones=tuple(zones),
        clauses=climate.clauses(CLAUSES),
    )
    return loads, findings
