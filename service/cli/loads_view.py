"""Loads as a short calculation sheet."""

from collections.abc import Iterable, Iterator

from rich.table import Table

from geodata.store.catalog import Catalog
from pipelines.explain.study import Study
from pipelines.models.load_parts import Check, Step
from pipelines.models.loads_result import Axis, Loads
from pipelines.tell.ranking import ranked
from service.cli.assessment_view import site_rows
from service.cli.display import Line, Page, columns, number, pairs, show_blocks, show_further, show_leading, text
from service.language import Words
from service.report.brief import brief_blocks
from service.report.parts import Report
from service.report.sheets import description_rows, sheet_parts
from service.wording import mode_number


def _steps(steps: Iterable[Step]) -> str:
    return "  ".join(f"{step.symbol}={step.value:.4g}{step.unit}" for step in steps)


def _level_table(axis: Axis, words: Words) -> Table:
    extra = {words("envelope_shear"): [one.shear_kn for one in axis.envelope]} if axis.envelope else {}
    if axis.across_wind[0].levels:
        extra[words("across_force")] = [one.force_kn for one in axis.across_wind[0].levels]
    if axis.torsion.levels:
        extra[words("torque")] = [one.torque_knm for one in axis.torsion.levels]
    digits = 0 if axis.base_shear_kn > 500 else 2
    rows = [
        [
            f"{level.z_m:.1f}",
            number(level.mu_z),
            number(level.eta),
            ("*" if level.beta_z > level.beta_z_unfloored else "") + number(level.beta_z),
            number(level.wk_kpa),
            *(number(value, digits) for value in (level.force_kn, level.shear_kn, level.moment_knm)),
            *(number(values[row], digits) for values in extra.values()),
        ]
        for row, level in enumerate(axis.levels)
    ]
    headers = ["z m", "μz", "η", "βz", "wk kPa", "F kN", "V kN", "M kN·m", *extra]
    return columns(headers, reversed(rows), right_aligned=range(len(headers)))


def _axis_rows(axis: Axis, words: Words) -> Iterator[tuple[str, Line]]:
    def outcome(check: Check, result: str) -> Line:
        if check.status == "assessed":
            return result
        why = words.of(check.note) if check.note else ""
        return text(f"{words(check.status)}. {why}", "bold red" if check.status == "not_assessed" else "dim")

    yield words("factors_used"), words("factors_used_line", **dict(axis))
    yield "", _steps(axis.steps)
    yield words("along_wind"), text(words("base", shear=axis.base_shear_kn, moment=axis.base_moment_knm), "bold")
    if axis.directions:
        worst = max(axis.directions, key=lambda one: one.base_moment_knm)
        base = words("base", shear=worst.base_shear_kn, moment=worst.base_moment_knm)
        yield words("by_direction"), f"{base} ({worst.wind_from_deg:g}°, {worst.roughness})"
    for one in axis.across_wind:
        base = words("base", shear=one.base_shear_kn or 0, moment=one.base_moment_knm or 0)
        yield f"{words('across_wind')} {mode_number(one, axis)}".rstrip(), outcome(one, base)
    yield words("torsion"), outcome(axis.torsion, f"{axis.torsion.base_torque_knm or 0:,.0f} kN·m")
    for label in ("along_acceleration", "across_acceleration"):
        if check := getattr(axis, label):
            yield words(label), outcome(check, f"{check.peak_ms2 or 0:.3f} m/s²")


def show_totals(result: Loads, words: Words) -> None:
    """Print the loads on the first axis and on the cladding, with no tables."""
    rows = list(_axis_rows(result.structure, words)) if result.structure else []
    for level in result.cladding.levels if result.cladding else ():
        rows.append((words("cladding"), text(words("cladding_line", load=level.wk_kpa, height=level.z_m), "bold")))
    Page().section(words("loads_basis"), pairs(rows))


def show_loads(result: Loads, catalog: Catalog, words: Words, *, all_warnings: bool = False) -> None:
    """Print what was not assessed, the site, each block, the floors and the warnings."""
    page, warnings = Page(), ranked(result.warnings)
    show_leading(page, warnings, words)
    rows = list(site_rows(result.assessment, words)) if result.assessment else []
    basis = words("basis_line", edition=result.edition, pressure=result.pressure_kpa, years=result.return_period_years)
    rows += [(words("loads_basis"), text(basis, "bold")), (words("not_applied"), _steps(result.factors))]
    page.print(pairs(rows))
    study = Study(result.request, result.assessment, result)
    report = Report(study, catalog, words.also("report"), with_pictures=False)
    if result.description:
        described = description_rows(result.description, result.request, report.words)
        page.section(report.words("description"), pairs(described))
    if result.structure:
        for axis in filter(None, (result.structure, result.structure.second_axis)):
            page.section(words("axis", width=axis.face_m), pairs(_axis_rows(axis, words)))
            page.print("", _level_table(axis, words))
        page.print(text(words("levels_key"), "dim"))
        if result.structure.clauses["phi"] == "given" and result.structure.levels[-1].phi:
            page.print(text(report.words("own_modes"), "dim"))
        if (comfort := result.structure.comfort) and comfort.note:
            style = "bold red" if comfort.is_alarming else ""
            page.section(report.words("comfort"), pairs([("", text(words.of(comfort.note), style))]))
    for key, blocks in sheet_parts(result, report):
        show_blocks(page, report.words(key), blocks)
    if result.request.tunnel_brief:
        show_blocks(page, report.words("brief"), brief_blocks(report))
    page.bullets(words("floors"), map(words.of, result.floors), "*")
    page.bullets(words("wind_tunnel"), map(words.of, result.wind_tunnel))
    show_further(page, warnings, words, all_warnings=all_warnings)
