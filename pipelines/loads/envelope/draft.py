"""The `envelope` block: a facade by the draft envelope standard."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, attempt, beyond
from pipelines.loads.envelope.facade import Facade, Facing
from pipelines.loads.envelope.pane import pane_steps
from pipelines.loads.envelope.parts import part_loads
from pipelines.loads.sizes import check_height, equal_levels_m, required, unused
from pipelines.loads.steps import steps
from pipelines.loads.zones import DRAFT, tunnel_loads
from pipelines.models.envelope import Envelope, EnvelopeLoads, FacadeLevel
from pipelines.models.load_parts import Gust, PartSteps, Step, ZoneLoad
from pipelines.models.loads_request import Cladding
from pipelines.models.loads_result import Description
from pipelines.models.result import Assessment
from windcodes import grades
from windcodes.envelope import facade
from windcodes.envelope.interference import facing_wall_factors


def _facade(
    given: Envelope, beside: Cladding, subject: Description, climate: Climate, site: Assessment | None
) -> Facade:
    height_m = required(given.height_m or beside.height_m or subject.height_m, "envelope.height_m")
    width_m = required(given.width_m or beside.width_m or subject.width_m, "envelope.width_m")
    if given.shape == "circle" and given.depth_m not in (None, width_m):
        raise unused("envelope.depth_m")
    depth_m = width_m if given.shape == "circle" else given.depth_m or beside.depth_m or subject.depth_m
    depth_m = required(depth_m, "envelope.depth_m")
    if given.podium_height_m != subject.podium_height_m or not subject.sections:
        check_height(given.podium_height_m, height_m, "envelope.podium_height_m", "envelope.height_m")
    found = site.interference.neighbours if site else ()
    neighbours: list[Facing] = [
        (one.top_m or one.height_m, one.facing_wall_factors) for one in found if one.facing_wall_factors
    ]
    if other := given.neighbour:
        # Which side faces it is not known, and the longer one makes the narrower passage.
        neighbours.append((other.height_m, tuple(facing_wall_factors(other.gap_m / max(width_m, depth_m)))))
    return Facade(given, height_m, width_m, depth_m, climate, tuple(neighbours), subject.counts_as_open)


def _level(at: tuple[Gust, float], zones: list[ZoneLoad]) -> FacadeLevel:
    wk_kpa = max((zone.wk_kpa for zone in zones), key=abs)
    p3_kpa = grades.required_p3_kpa(wk_kpa)
    return FacadeLevel(
        **dict(at[0]),
        suction_pressure_kpa=at[1],
        wk_kpa=wk_kpa,
        zones_kpa={zone.zone: zone.wk_kpa for zone in zones},
        required_p3_kpa=p3_kpa,
        grade=grades.grade(p3_kpa),
    )


def _steps(walls: Facade) -> Iterator[Step]:
    climate, wind = walls.climate, walls.climate.plain[0]
    yield from steps(f"{DRAFT} {'4.4.2' if walls.in_strong_wind else '4.4.1'}", "kPa", w0=climate.w0_kpa)
    yield from steps(f"{DRAFT} 4.1.2", "kPa", w=climate.pressure_kpa)
    yield from steps("GB 55001 4.6.7", direction_factor=wind.direction_factor)
    if walls.is_tall_rectangle:
        raised_m = facade.suction_height_m(walls.height_m, walls.given.podium_height_m, wind.category)
        yield from steps(f"{DRAFT} 4.3.2", "m", h=raised_m)
        if narrow_m := facade.narrow_face_m(walls.width_m, walls.depth_m):
            yield from steps(f"{DRAFT} 4.3.2", "m", Sa_narrow=narrow_m)
    elif walls.given.shape == "rectangle":
        on_width, on_depth = (facade.low_corner_m(walls.height_m, side_m) for side_m in (walls.width_m, walls.depth_m))
        yield from steps(f"{DRAFT} 4.3.2", "m", Sa_B=on_width, Sa_D=on_depth)


def _notes(walls: Facade, subject: Description) -> Iterator[Finding]:
    if walls.given.shape == "circle":
        yield from beyond(f"{DRAFT} 4.3.2", facade.TABLES.stated("round_wall"), walls.round_sizes.__getitem__)
    yield finding("draft_standard")
    if walls.is_tall_rectangle or walls.given.parts:
        yield finding("zones_by_name")
    if walls.given.shape == "rectangle" and subject.shape not in ("rectangle", "circle"):
        yield finding("rectangle_stands_in", shape=subject.shape)
    if walls.neighbours and not walls.is_tall_rectangle:
        yield finding("facing_walls_not_covered")
    elif len(walls.neighbours) > 1:
        yield finding("facing_several")
    if walls.is_tall_rectangle:
        if facade.narrow_face_m(walls.width_m, walls.depth_m):
            yield finding("narrow_face")
        if walls.given.podium_height_m and not walls.given.neighbour:
            yield finding("podium_edges", height=walls.given.podium_height_m)


def envelope_loads(
    given: Envelope, beside: Cladding | None, subject: Description, climate: Climate, site: Assessment | None
) -> WithFindings[EnvelopeLoads]:
    """Chapter 4 at each level, with its parts, wind tunnel results and the checks of a pane."""
    beside = beside or Cladding()
    walls = _facade(given, beside, subject, climate, site)
    z_m = np.array(given.levels_m or beside.levels_m or equal_levels_m(walls.height_m, None))
    check_height(z_m[-1], walls.height_m, "envelope.levels_m", "envelope.height_m")
    gusts = walls.gusts(z_m)
    by_level = [list(walls.walls(at)) for at in gusts]
    parts: list[ZoneLoad] = []
    members: list[PartSteps] = []
    findings = list(_notes(walls, subject))
    for number, part in enumerate(given.parts):
        name = f"envelope.parts.{number}"
        found, of_part = attempt(name, partial(part_loads, part, walls, name))
        findings += of_part
        if found:
            parts += found.zones
            members += [PartSteps(part=name, kind=part.kind, steps=found.steps)] if found.steps else []
    pane = given.pane
    checked, of_pane = (
        attempt("envelope.pane", lambda: (tuple(pane_steps(pane, walls, gusts)), [])) if pane else ((), [])
    )

    def walls_at(height_m: float | None) -> list[ZoneLoad]:
        check_height(height_m or 0, walls.height_m, "envelope.wind_tunnel", "envelope.height_m")
        return list(walls.walls(walls.gusts(np.array([height_m or walls.height_m]))[0]))

    levels = tuple(map(_level, gusts, by_level))
    if any(zone.floored for zones in (*by_level, parts) for zone in zones):
        findings.append(finding("floor_envelope"))
    if max(level.required_p3_kpa for level in levels) > grades.LEAST_P3_KPA[-1]:
        findings.append(finding("above_grade_9"))
    loads = EnvelopeLoads(
        steps=tuple(_steps(walls)),
        levels=levels,
        zones=(*by_level[-1], *parts),
        wind_tunnel=tunnel_loads(given.wind_tunnel, walls_at, "envelope.wind_tunnel"),
        pane=checked or (),
        members=tuple(members),
    )
    return loads, findings + of_pane
