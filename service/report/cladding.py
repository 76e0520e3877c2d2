"""The loads on cladding, and on the faces of table 8.3.1."""

from collections.abc import Iterator
from functools import partial

from pipelines.models.loads_result import CladdingLoads, Loads, SurfaceLoads
from service.documents.model import MISSING, Block, Cell, Number, Symbols, Table
from service.report.formulas import formulas, step_table, symbol, values_of
from service.report.parts import Margins, Report


def _zone_table(cladding: CladdingLoads, report: Report) -> Table:
    factors = "external_factor", "area_reduction", "internal_factor", "net_factor"
    rows: list[list[Cell]] = [
        [
            report.zone(zone.name),
            report.words(f"on_{zone.wind_on}"),
            f"{zone.length_m:.1f} × {zone.breadth_m:.1f}" if zone.length_m else MISSING,
            *(Number(getattr(zone, name)) for name in (*factors, "wk_kpa")),
            Number(zone.grade, 0),
        ]
        for zone in cladding.zones
    ]
    headers = [*report.labels("zone", "wind_on", "size_m"), *map(symbol, factors), *report.labels("wk_kpa", "grade")]
    return Table(headers, rows, (1.4, 1.3, 1.7, *[1] * 6))


def _zone_pictures(cladding: CladdingLoads, report: Report) -> Iterator[Block]:
    """One for each wind of table 8.3.3. The ridge runs along the width, so a monopitch roof's sides are its widths."""
    from service.figures.zones import Patch, draw_plan

    largest_kpa = max(abs(zone.wk_kpa) for zone in cladding.zones)
    for side in dict.fromkeys(zone.wind_on for zone in cladding.zones if zone.surface == "roof"):
        on_walls, patches = "depth" if side == "depth" else "width", dict[str, Patch]()
        for zone in cladding.zones:
            if zone.length_m and zone.breadth_m and zone.wind_on == (side if zone.surface == "roof" else on_walls):
                before = patches[zone.name].pressures_kpa if zone.name in patches else ()
                pressures_kpa = *before, zone.wk_kpa
                patches[zone.name] = Patch(report.zone(zone.name), pressures_kpa, zone.length_m, zone.breadth_m)
        draw = partial(draw_plan, zones=patches, largest_kpa=largest_kpa, words=report.words)
        key, size_mm = ("plan_caption", (140, 68)) if "Sa" in patches else ("round_plan_caption", (110, 50))
        caption = Symbols(report.words(key, side=report.words(f"on_{side}")))
        yield from report.picture(caption, size_mm, draw, Margins(10, 1, 1, 1))


def _zone_blocks(cladding: CladdingLoads, report: Report) -> Iterator[Block]:
    yield report.heading("zones")
    if not any(zone.length_m for zone in cladding.zones):
        yield report.note("zones_not_drawn")
    elif report.with_pictures:
        yield from _zone_pictures(cladding, report)
        yield report.note("plan_key")
        yield report.heading("zone_factors")
    if any(zone.name == "side" for zone in cladding.zones):
        yield report.note("round_wall_key")
    yield _zone_table(cladding, report)


def cladding_blocks(cladding: CladdingLoads, loads: Loads, report: Report) -> Iterator[Block]:
    level, given = cladding.levels[-1], loads.request.cladding
    walls = [dict(zone) for zone in cladding.zones if zone.surface == "wall"]
    typed = {"net_factor": given and given.local_shape_factor}
    worst = max(walls, key=lambda zone: abs(zone["net_factor"])) if walls else typed
    values = worst | dict(level) | {"w": loads.pressure_kpa, "direction_factor": cladding.direction_factor}
    yield report.note("cladding_key")
    floor = ["beta_gz"] if level.beta_gz > level.beta_gz_unfloored else []
    yield from formulas(values, *floor, "peak", "net", "cladding")
    names = list(level.zones_kpa)
    rows: list[list[Cell]] = [
        [
            Number(one.z_m, 1),
            one.roughness,
            *(Number(value, 3) for value in (one.mu_z, one.eta, one.beta_gz)),
            *map(Number, (*(one.zones_kpa.values() if names else [one.wk_kpa]), one.required_p3_kpa)),
            Number(one.grade, 0),
        ]
        for one in reversed(cladding.levels)
    ]
    headers = ["z, m", report.words("category"), *map(symbol, ("mu_z", "eta", "beta_gz"))]
    headers += list(map(report.zone, names)) or [report.label("wk_kpa")]
    headers += report.labels("p3", "grade")
    yield Table(headers, rows, [*[1] * 5, *[1.55] * (len(headers) - 7), 1, 1.1])
    if cladding.zones:
        yield from _zone_blocks(cladding, report)


def surface_blocks(surfaces: SurfaceLoads, loads: Loads, report: Report) -> Iterator[Block]:
    worst = max(surfaces.faces, key=lambda face: abs(face.wk_kpa))
    yield report.citation(surfaces.clause)
    yield from step_table(surfaces.steps, report.words)
    values = values_of(surfaces.steps) | {"mu_s": worst.shape_factor, "wk_kpa": worst.wk_kpa, "w": loads.pressure_kpa}
    yield from formulas(values, "face")
    rows: list[list[Cell]] = [
        [report.words.term("face", face.name), *map(Number, (face.shape_factor, face.wk_kpa, face.local_shape_factor))]
        for face in surfaces.faces
    ]
    yield Table([report.words("face"), symbol("mu_s"), report.label("wk_kpa"), symbol("net_factor")], rows)
