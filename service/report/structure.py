"""The loads on a main structure."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from pipelines.models.load_parts import Check
from pipelines.models.loads_result import Axis, Loads, StructureLoads
from service.documents.model import Block, Cell, Number, Paragraph, Symbols, Table
from service.figures.site import INK, NEIGHBOUR
from service.report.formulas import formulas, step_table, symbol, values_of
from service.report.parts import Margins, Report
from service.wording import mode_number
from windcodes.gb50009.exposure import PEAK_FACTOR


def _digits(axis: Axis) -> int:
    return 1 if axis.base_shear_kn > 100 else 3


def _level_table(axis: Axis, report: Report, *, has_own_modes: bool) -> Table:
    digits, levels = _digits(axis), axis.levels
    names = "mu_z", "eta", *(["phi"] if has_own_modes else []), "b_z", "beta_z"
    factors = [name for name in names if getattr(levels[-1], name) is not None]
    columns = {"z, m": [Number(level.z_m) for level in levels]}
    columns |= {symbol(name): [Number(getattr(level, name), 3) for level in levels] for name in factors}
    columns[report.label("wk_kpa")] = [Number(level.wk_kpa, 3) for level in levels]
    narrow = len(columns)
    columns["F, kN"] = [Number(level.force_kn, digits) for level in levels]
    columns["V, kN"] = [Number(level.shear_kn, digits) for level in levels]
    columns["M, kN·m"] = [Number(level.moment_knm, digits - 1) for level in levels]
    for one in axis.across_wind:
        if one.levels:
            header = Symbols(f"F_{{L{mode_number(one, axis)}}}, kN")
            columns[header] = [Number(level.force_kn, digits) for level in one.levels]
    if axis.torsion.levels:
        columns["T, kN·m"] = [Number(level.torque_knm, digits) for level in axis.torsion.levels]
    rows = list(zip(*columns.values(), strict=True))[::-1]
    return Table(list(columns), rows, [1] * narrow + [1.35] * (len(columns) - narrow))


def _draw_pressures(axes: Axes, structure: StructureLoads, report: Report) -> None:
    for axis, colour, dashes in ((structure, INK, "-"), (structure.second_axis, NEIGHBOUR, "--")):
        if axis:
            points = zip(*((level.wk_kpa, level.z_m) for level in axis.levels), strict=True)
            label = report.words("axis", width=axis.face_m)
            axes.plot(*points, dashes, color=colour, marker=".", markersize=3, label=label)
    axes.set(xlim=(0, None), ylim=(0, None), xlabel="wk, kPa", ylabel=report.words("height_m"))
    axes.grid(color="#e8ecf0")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _outcome(key: str, check: Check, report: Report, suffix: str = "") -> Iterator[Block]:
    words = report.words
    why = words.of(check.note) if check.note else ""
    if check.status == "assessed":
        yield Paragraph(words(key) + suffix, "heading")
        yield from step_table(check.steps, words)
        yield from [Paragraph(why, "note")] if why else []
    else:
        outcome = words("outcome", what=words(key) + suffix, status=words(check.status), why=why)
        yield Paragraph(outcome, "alert" if check.status == "not_assessed" else "plain")


def _side_blocks(axis: Axis, top: dict[str, Any], report: Report) -> Iterator[Block]:
    """Across-wind load, torsion and accelerations. `top` is empty unless the last level is the top."""
    for one in axis.across_wind:
        yield from _outcome("across_wind", one, report, f" {mode_number(one, axis)}".rstrip())
        if one.levels and top:
            own = top | values_of(one.steps) | {"wk_kpa": abs(one.levels[-1].wk_kpa)}
            yield from formulas(own, "across_rectangle", "across_circle")
    yield from _outcome("torsion", axis.torsion, report)
    if levels := axis.torsion.levels:
        yield from formulas(top | values_of(axis.torsion.steps) | {"wk_kpa": levels[-1].wk_kpa}, "torsion")
    if len(axis.cases) > 1:
        yield report.heading("cases")
        keys = "along_shear_kn", "along_moment_knm", "across_shear_kn", "across_moment_knm", "torque_knm"
        cases: list[list[Cell]] = [
            [str(case.case), *(Number(getattr(case, key), _digits(axis)) for key in keys)] for case in axis.cases
        ]
        yield Table(report.labels("case", *keys), cases, (0.6, 1, 1, 1, 1, 1))
    for key in ("along_acceleration", "across_acceleration"):
        if check := getattr(axis, key):
            yield from _outcome(key, check, report)
            shown = formulas(top | values_of(check.steps) | {"peak_ms2": check.peak_ms2}, key)
            yield from shown
            if check.peak_ms2 and not shown:
                yield Paragraph(f"a = {check.peak_ms2:.4f} m/s²")


def _direction_blocks(axis: Axis, report: Report) -> Iterator[Block]:
    if axis.directions:
        yield report.heading("each_direction")
        yield report.note("each_direction_key")
        rows: list[list[Cell]] = [
            [
                report.bearing(one.wind_from_deg),
                one.roughness,
                *map(Number, (one.eta_top, one.interference, one.direction_factor)),
                Number(one.base_shear_kn, _digits(axis)),
                Number(one.base_moment_knm, _digits(axis) - 1),
            ]
            for one in axis.directions
        ]
        headers = report.labels("wind_from", "category", "eta_top_short")
        headers += symbol("interference"), symbol("direction_factor")
        yield Table(headers + report.labels("base_shear_kn", "base_moment_knm"), rows, (1, 1, 1, 1, 1, 1.6, 1.9))


def _axis_blocks(axis: Axis, structure: StructureLoads, loads: Loads, report: Report) -> Iterator[Block]:
    level, given = axis.levels[-1], loads.request.structure
    values = values_of(axis.steps) | dict(axis) | dict(level) | {"w": loads.pressure_kpa, "B": axis.width_m}
    values |= {"A": level.area_m2, "g": PEAK_FACTOR, "m": given and given.mass_t_per_m}
    at_top = level.z_m == structure.height_m
    yield Paragraph(f"{report.words('along_wind')}: {report.words('axis', width=axis.face_m)}", "heading")
    yield Paragraph(report.words("axis_line", z=level.z_m, category=axis.roughness))
    yield from step_table(axis.steps, report.words)
    floor = ["beta_z"] if level.beta_z > level.beta_z_unfloored else []
    vibration = "x1", "R", "rho_z", "rho_x", "b_z", "beta_z_unfloored", "beta_z_earlier"
    yield from formulas(values, *vibration, *floor, "along", "force")
    has_own_modes = bool(given and given.own_modes and level.phi is not None)
    yield from [report.note("own_modes")] if has_own_modes else []
    yield _level_table(axis, report, has_own_modes=has_own_modes)
    yield from _side_blocks(axis, values if at_top else {}, report)
    yield from _direction_blocks(axis, report)


def structure_blocks(structure: StructureLoads, loads: Loads, report: Report) -> Iterator[Block]:
    yield report.note("structure_key")
    draw = partial(_draw_pressures, structure=structure, report=report)
    yield from report.picture(report.label("pressures_caption"), (146, 55), draw, Margins(left=14, right=50))
    for axis in filter(None, (structure, structure.second_axis)):
        yield from _axis_blocks(axis, structure, loads, report)
    if (comfort := structure.comfort) and comfort.note:
        yield report.heading("comfort")
        yield Paragraph(report.words.of(comfort.note), "alert" if comfort.is_alarming else "plain")
