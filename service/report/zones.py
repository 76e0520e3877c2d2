"""The loads of the envelope draft and of JGJ/T 481."""

from collections.abc import Iterator, Sequence
from functools import partial

from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.load_parts import PartSteps, TunnelLoad, ZoneLoad
from pipelines.models.roof import EquivalentLoads, FrameLoads, RoofLoads
from service.documents.model import Block, Cell, Number, Paragraph, Table
from service.report.formulas import formulas, step_table, symbol, values_of
from service.report.parts import Margins, Report

_FACTORS = ("external_factor", "area_reduction", "interference", "internal_factor", "net_factor")


def _zone_blocks(zones: Sequence[ZoneLoad], formula: str, report: Report) -> Iterator[Block]:
    """The worst zone is worked, and factors that are 1 throughout have no column."""
    worst = max(zones, key=lambda zone: abs(zone.net_factor * zone.reference_kpa))
    values = dict(worst) | {"wk_kpa": worst.net_factor * worst.reference_kpa}
    yield from formulas(values, "zone_net", "zone", clause=formula)
    factors = [name for name in _FACTORS if name == "net_factor" or any(getattr(one, name) != 1 for one in zones)]
    rows: list[list[Cell]] = [
        [
            f"{report.words(f'part_{zone.part}')} {zone.clause.rpartition(' ')[2]}",
            report.zone(zone.zone) + ("*" if zone.floored else ""),
            Number(zone.z_m, 1),
            *(Number(getattr(zone, name)) for name in (*factors, "wk_kpa")),
        ]
        for zone in zones
    ]
    headers = [*report.labels("part", "zone"), "z, m", *map(symbol, factors), report.label("wk_kpa")]
    yield Table(headers, rows, (3, 1.7, *[1] * (len(factors) + 1), 1.2))


def _tunnel_blocks(tests: Sequence[TunnelLoad], report: Report) -> Iterator[Block]:
    if tests:
        yield report.heading("tunnel_results")
        rows: list[list[Cell]] = [
            [report.zone(one.zone), *map(Number, (one.z_m, one.tested_kpa, one.calculated_kpa, one.wk_kpa))]
            for one in tests
        ]
        yield Table([report.words("zone"), "z, m", *report.labels("tested_kpa", "calculated_kpa", "wk_kpa")], rows)


def _wall_figure(envelope: EnvelopeLoads, report: Report) -> Iterator[Block]:
    """Our copy of the draft gives the geometry of a low building's walls alone."""
    values, top = values_of(envelope.steps), envelope.levels[-1]
    if "Sa_B" not in values:
        yield report.note("zones_not_drawn" if "Sa" in top.zones_kpa else "round_wall_key")
    elif report.with_pictures:
        from service.figures.zones import Patch, draw_low_walls

        def patch(name: str, width_m: float) -> Patch:
            return Patch(name, (top.zones_kpa[name], top.zones_kpa["windward"]), width_m, top.z_m)

        corners_m = {report.words("on_width"): values["Sa_B"], report.words("on_depth"): values["Sa_D"]}
        walls = {side: (patch("Sa", size_m), patch("Sb", 0)) for side, size_m in corners_m.items()}
        caption = report.label("low_walls_caption", height=top.z_m)
        yield from report.picture(caption, (140, 32), partial(draw_low_walls, walls=walls), Margins(1, 1, 1, 5))


def envelope_blocks(envelope: EnvelopeLoads, report: Report) -> Iterator[Block]:
    yield report.note("envelope_key")
    yield from step_table(envelope.steps, report.words)
    values = values_of(envelope.steps) | dict(envelope.levels[-1])
    yield from formulas(values, "peak", clause="T/CECS draft 4.1.1")
    rows: list[list[Cell]] = [
        [
            Number(one.z_m, 1),
            *(Number(value, 3) for value in (one.mu_z, one.eta, one.beta_gz)),
            *map(Number, one.zones_kpa.values()),
            Number(one.grade, 0),
        ]
        for one in reversed(envelope.levels)
    ]
    names = list(map(report.zone, envelope.levels[0].zones_kpa))
    headers = ["z, m", *map(symbol, ("mu_z", "eta", "beta_gz")), *names, report.words("grade")]
    yield Table(headers, rows, (1, 1, 1, 1, *[1.4] * len(names), 1))
    yield report.heading("zones_and_parts")
    yield from _wall_figure(envelope, report)
    yield from _zone_blocks(envelope.zones, "T/CECS draft 4.1.1", report)
    yield from _tunnel_blocks(envelope.wind_tunnel, report)
    if envelope.pane:
        yield report.heading("pane")
        yield report.note("pane_key")
        yield from step_table(envelope.pane, report.words)
        yield from formulas(values_of(envelope.pane), "bite")


def _frame_blocks(frame: FrameLoads, report: Report) -> Iterator[Block]:
    yield report.heading("structure")
    yield report.note("frame_key")
    yield from step_table(frame.steps, report.words)
    worst = min(frame.zones, key=lambda zone: zone.upward_kpa)
    yield from formulas(values_of(frame.steps) | dict(worst) | {"wk_kpa": worst.upward_kpa}, "uplift")
    zones: list[list[Cell]] = [
        [f"{one.wind_deg:g}°", one.zone, *map(Number, (one.mu_s, one.mu_d, one.upward_kpa, one.downward_kpa))]
        for one in frame.zones
    ]
    place = report.labels("wind_angle", "zone")
    yield Table([*place, symbol("mu_s"), symbol("mu_d"), *report.labels("upward_kpa", "downward_kpa")], zones)
    yield Paragraph(f"μd = {frame.spread}")
    peaks: list[list[Cell]] = [
        [f"{one.wind_deg:g}°", report.zone(one.zone), Number(one.mu_p), Number(one.wk_kpa)] for one in frame.peaks
    ]
    yield Table([*place, symbol("mu_p"), report.label("wk_kpa")], peaks)


def _equivalent_blocks(found: EquivalentLoads, report: Report) -> Iterator[Block]:
    yield report.heading("equivalent")
    yield report.citation(found.clause)
    rows: list[list[Cell]] = [
        [str(point), Number(load_kpa, 3), Number(mu_d, 3)]
        for point, (load_kpa, mu_d) in enumerate(zip(found.loads_kpa, found.mu_d, strict=True), 1)
    ]
    yield Table([*report.labels("point", "equivalent_kpa"), symbol("mu_d")], rows)


def roof_blocks(roof: RoofLoads, report: Report) -> Iterator[Block]:
    standard = report.words.term("clause", roof.standard)
    yield Paragraph(report.words("roof_line", standard=standard, category=roof.roughness))
    yield from step_table(roof.steps, report.words)
    yield from formulas(values_of(roof.steps), "roof_reference", clause=roof.steps[0].clause)
    if roof.frame or any(zone.part != "records" for zone in roof.zones):
        yield report.note("zones_not_drawn")
    if roof.zones:
        yield report.note("roof_key")
        yield from _zone_blocks(roof.zones, roof.steps[0].clause, report)
    yield from _tunnel_blocks(roof.wind_tunnel, report)
    if roof.frame:
        yield from _frame_blocks(roof.frame, report)
    if roof.pressure_records:
        yield report.heading("pressure_records")
        rows: list[list[Cell]] = [
            [f"{one.wind_from_deg:g}°", Number(one.least), Number(one.greatest), one.clause]
            for one in roof.pressure_records
        ]
        yield Table([report.words("wind_from"), symbol("C_min"), symbol("C_max"), report.words("basis")], rows)
    if roof.equivalent:
        yield from _equivalent_blocks(roof.equivalent, report)


def member_blocks(members: Sequence[PartSteps], report: Report) -> Iterator[Block]:
    """Each part's values, under a key to the symbols that occur."""
    shown = values_of(*(one.steps for one in members))
    yield from (report.note(f"members_key_{name}") for name in ("beta", "w_d", "L", "M_d", "w_shear") if name in shown)
    for one in members:
        yield Paragraph(f"{report.words(f'part_{one.kind}')} ({report.words.term('field', one.part)})", "heading")
        yield from step_table(one.steps, report.words)
        yield from formulas(values_of(one.steps), "member_load", "guard_moment")
