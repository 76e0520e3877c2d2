"""The `envelope` block: a facade by the draft envelope standard, and the checks of a pane in its worst zone."""

from collections.abc import Iterator
from dataclasses import replace

from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, attempt, beyond, check_height, equal_levels_m, required, unused
from pipelines.loads.envelope.facade import Facade, FacadeGust, Facing
from pipelines.loads.envelope.parts import part_loads
from pipelines.loads.zones import DRAFT, graded, tunnel_loads
from pipelines.models.envelope import Envelope, EnvelopeLoads, FacadeLevel, Pane
from pipelines.models.load_parts import PartSteps, Step, ZoneLoad, steps
from pipelines.models.loads_request import Cladding
from pipelines.models.loads_result import Description
from pipelines.models.result import Assessment
from windcodes import grades
from windcodes.editions import RULES
from windcodes.envelope import facade, glazing
from windcodes.envelope.interference import facing_wall_factors

_PANE = "envelope.pane"


def _sealant_steps(pane: Pane, wk_kpa: float, partial_factor: float) -> Iterator[Step]:
    short_mm, long_mm = sorted((pane.width_mm, pane.height_mm))
    bites_mm = {"c_wind": glazing.wind_bite_mm(partial_factor * wk_kpa, short_mm)}
    if pane.design_weight_kpa:
        bites_mm["c_weight"] = glazing.weight_bite_mm(pane.design_weight_kpa, short_mm, long_mm)
    yield from steps(f"{DRAFT} 5.2.12", "kPa", w_k=wk_kpa, w_d=partial_factor * wk_kpa)
    yield from steps(f"{DRAFT} 5.2.12", "mm", a=short_mm, **bites_mm, c_s=max(bites_mm.values()))
    if pane.drift_ratio or pane.sealant_elongation:
        drift = required(pane.drift_ratio, f"{_PANE}.drift_ratio")
        elongation = required(pane.sealant_elongation, f"{_PANE}.sealant_elongation")
        yield from steps(f"{DRAFT} 5.2.13", "mm", t_s=glazing.sealant_thickness_mm(drift, pane.height_mm, elongation))


def _panel_limits_mm(pane: Pane) -> dict[str, float]:
    if pane.panel and pane.panel in glazing.SPANNING_PANELS:
        return {"u_panel": required(pane.panel_span_mm, f"{_PANE}.panel_span_mm") / glazing.SPANNING_PANELS[pane.panel]}
    if pane.panel_span_mm:
        raise unused(f"{_PANE}.panel_span_mm")
    short_mm = min(pane.width_mm, pane.height_mm)
    return {f"u_{name}": short_mm / one for name, one in glazing.PANEL_SPANS.items() if pane.panel in (None, name)}


def _pane_steps(pane: Pane, walls: Facade, gusts: list[FacadeGust]) -> Iterator[Step]:
    """Sections 5.2 and 7.2. The sealant's formulas are only for glass that is held on four sides."""
    # A pane is loaded directly, so it has no reduction for area.
    direct = replace(walls, given=walls.given.model_copy(update={"tributary_area_m2": 1.0}))
    wk_kpa = max(abs(zone.wk_kpa) for at in gusts for zone in direct.walls(at))
    is_framed_glass, is_window = pane.panel in (None, "glass"), "window" in pane.support
    if is_framed_glass:
        yield from _sealant_steps(pane, wk_kpa, RULES[walls.climate.edition].partial_factor)
    else:
        for name in ("design_weight_kpa", "drift_ratio", "sealant_elongation"):
            if getattr(pane, name):
                raise unused(f"{_PANE}.{name}")
        yield from steps(f"{DRAFT} 4.1.1", "kPa", w_k=wk_kpa)
    limits_mm = _panel_limits_mm(pane)
    yield from steps(f"{DRAFT} 5.2.16", "mm", **limits_mm)
    if is_window and is_framed_glass:
        p3_kpa = grades.required_p3_kpa(wk_kpa)
        yield from steps(f"{DRAFT} 7.2.3", "kPa", P_3=p3_kpa, P_max=glazing.WINDOW_SAFETY_FACTOR * p3_kpa)
        yield from steps(f"{DRAFT} 7.2.3", "mm", u_P3=limits_mm["u_glass"])
    if pane.span_mm:
        limit_mm = glazing.support_deflection_mm(pane.support, pane.span_mm)
        yield from steps(f"{DRAFT} {'7.2.2' if is_window else '5.2.10'}", "mm", u_support=limit_mm)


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


def _level(at: FacadeGust, zones: list[ZoneLoad]) -> FacadeLevel:
    (gust, suction_kpa), zones_kpa = at, {zone.zone: zone.wk_kpa for zone in zones}
    worst = graded(max(zones_kpa.values(), key=abs))
    return FacadeLevel(**dict(gust), suction_pressure_kpa=suction_kpa, zones_kpa=zones_kpa, **worst)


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
        sizes = walls.climate.round_wall_sizes(walls.height_m, walls.width_m)
        yield from beyond(f"{DRAFT} 4.3.2", facade.TABLES.stated("round_wall"), sizes)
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
    z_m = given.levels_m or beside.levels_m or equal_levels_m(walls.height_m, None)
    check_height(z_m[-1], walls.height_m, "envelope.levels_m", "envelope.height_m")
    gusts = walls.gusts(z_m)
    by_level = [list(walls.walls(at)) for at in gusts]
    parts: list[ZoneLoad] = []
    members: list[PartSteps] = []
    findings = list(_notes(walls, subject))
    for number, part in enumerate(given.parts):
        name = f"envelope.parts.{number}"
        found, of_part = attempt(name, part_loads, part, walls, name)
        findings += of_part
        if found:
            parts += found.zones
            members += [PartSteps(part=name, kind=part.kind, steps=found.steps)] if found.steps else []
    pane = given.pane
    checked, of_pane = attempt(_PANE, lambda: (tuple(_pane_steps(pane, walls, gusts)), [])) if pane else ((), [])

    def walls_at(height_m: float | None) -> list[ZoneLoad]:
        check_height(height_m or 0, walls.height_m, "envelope.wind_tunnel", "envelope.height_m")
        return list(walls.walls(walls.gusts([height_m or walls.height_m])[0]))

    levels = tuple(map(_level, gusts, by_level))
    if any(zone.floored for zones in (*by_level, parts) for zone in zones):
        findings.append(finding("floor_envelope"))
    if max(level.required_p3_kpa for level in levels) > grades.LEAST_P3_KPA[-1]:
        findings.append(finding("above_grade_9"))
    loads = EnvelopeLoads(
        steps=tuple(_steps(walls)),
        levels=levels,
        zones=(*by_level[-1], *parts),
        wind_tunnel=tuple(tunnel_loads(given.wind_tunnel, walls_at, "envelope.wind_tunnel")),
        pane=checked or (),
        members=tuple(members),
    )
    return loads, findings + of_pane
