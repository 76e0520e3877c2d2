"""The loads on the parts that stand on a facade."""

from collections.abc import Iterable
from typing import NamedTuple

from geodata.findings import finding
from pipelines.loads.coverage import Measures, WithFindings, attempt, check_height, covered_by, required, unused
from pipelines.loads.envelope.facade import Facade
from pipelines.loads.zones import DRAFT, member_steps
from pipelines.models.envelope import Part
from pipelines.models.load_parts import Step, ZoneLoad, steps
from windcodes.envelope import glazing, members, parts

_RATIOS = {
    "H2/B": ("parapet_m", "least_side_m"),
    "H1/H2": ("h1_m", "parapet_m"),
    "d/a": ("from_wall_m", "blade_m"),
    "s/a": ("spacing_m", "blade_m"),
    "h1/H": ("z_m", "height_m"),
    "b/B": ("width_m", "least_side_m"),
}
_OWN_FIELDS = tuple(name for name in Part.model_fields if name not in ("kind", "z_m", "case", "member"))
_WAYS = {"parapet": "way_free_wall", "recess": "way_cladding", "through_opening": "way_cladding"}


class PartLoads(NamedTuple):
    zones: list[ZoneLoad]
    steps: tuple[Step, ...]


def _factors(part: Part, sizes: Measures, walls: Facade) -> Iterable[parts.Factor]:
    wall = parts.Wall(walls.outside, walls.inside)
    match part.kind:
        case "parapet":
            return parts.parapet(sizes, has_h1=part.h1_m is not None)
        case "balcony" | "corner_balcony" | "recessed_balcony":
            from_corner_m = sizes("from_corner_m") if part.kind == "balcony" and part.from_corner_m is not None else 0
            # The longer side makes the longer corner zone.
            return parts.balcony(part.kind, sizes("projection_m"), from_corner_m, max(walls.width_m, walls.depth_m))
        case "louvre":
            return parts.louvre(str(part.case), sizes, wall)
        case "louvre_bank":
            return parts.louvre_bank(sizes)
        case "recess" | "through_opening":
            return parts.opening(part.kind, sizes, wall)
        case "double_skin":
            return parts.double_skin(sizes, wall)
        case _:
            return parts.perforated(sizes)


def _cable_loads(kind: str, z_m: float, sizes: Measures, walls: Facade, field: str) -> WithFindings[PartLoads]:
    """The wall's zones, with the system's amplification in place of the gust factor."""
    clause = f"{DRAFT} 5.2.5"
    with covered_by(clause, field, "way_dynamic_analysis"):
        amplification = members.cable_amplification(kind, sizes("span_m"), sizes("period_s"))
    (at,) = walls.gusts([z_m], amplification)
    found, floors = steps(clause, beta=amplification), []
    if at[0].beta_gz > amplification:
        floors.append(finding("floor_cable_wall", own=amplification, least=at[0].beta_gz, height=z_m))
        found += steps("GB 55001 4.6.5", beta_gz=at[0].beta_gz)
    limit_mm = glazing.support_deflection_mm(members.CABLES[kind].support, 1000 * sizes("span_m"))
    found += steps(f"{DRAFT} 5.2.10", "mm", u_support=limit_mm)
    zones = [one.model_copy(update={"part": kind, "clause": clause}) for one in walls.walls(at)]
    return PartLoads(zones, tuple(found)), floors


def _rigid_loads(part: Part, z_m: float, sizes: Measures, walls: Facade, field: str) -> WithFindings[PartLoads]:
    clause = parts.CLAUSES[part.kind]
    with covered_by(f"{DRAFT} {clause}", field, _WAYS.get(part.kind, "way_projection")):
        factors = list(_factors(part, sizes, walls))
    (at,) = walls.gusts([z_m])
    zones = [walls.load((one.part, one.zone, clause), at, one.external, one.internal) for one in factors]
    if part.member is None:
        return PartLoads(zones, ()), []
    name = f"{field}.member"
    checks, findings = attempt(name, member_steps, part.member, part.kind, zones, walls.climate, name)
    return PartLoads(zones, checks or ()), findings


def part_loads(part: Part, walls: Facade, field: str) -> WithFindings[PartLoads]:
    """Each zone of a part, with both signs, and what else it is designed with."""
    z_m = part.z_m or walls.height_m
    check_height(z_m, walls.height_m, f"{field}.z_m", "envelope.height_m")
    if part.kind == "louvre":
        required(part.case, f"{field}.case")
    elif part.case:
        raise unused(f"{field}.case")
    if part.member and part.kind not in (*members.GUARD_KINDS, *members.SCREEN_KINDS):
        raise unused(f"{field}.member")
    building = {"height_m": walls.height_m, "least_side_m": min(walls.width_m, walls.depth_m)}
    sizes = Measures(field, dict(part) | building, _RATIOS)
    if part.kind in members.CABLES:
        found = _cable_loads(part.kind, z_m, sizes, walls, field)
    else:
        found = _rigid_loads(part, z_m, sizes, walls, field)
    sizes.refuse_unused(*_OWN_FIELDS)
    return found
