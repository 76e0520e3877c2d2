"""Loads as a short calculation sheet."""

from collections.abc import Iterable, Iterator

from rich.table import Table
from rich.text import Text

from pipelines.models.loads_result import Axis, Check, CladdingLoads, Loads, Step, SurfaceLoads
from service.cli.assessment_view import HEADLINE_CODES as SITE_HEADLINE_CODES
from service.cli.assessment_view import site_rows
from service.cli.display import MISSING, Page, columns, number, pairs, text
from service.language import Words

HEADLINE_CODES = ("eta_taken_as_one", "interference_taken_as_one", *SITE_HEADLINE_CODES)


def _steps(steps: Iterable[Step]) -> Text:
    return text("  ".join(f"{step.symbol}={step.value:.4g}{step.unit}" for step in steps))


def _numbers(headers: list[str], rows: Iterable[Iterable[str]], first_number: int = 0) -> Table:
    table = columns(headers, right_aligned=range(first_number, len(headers)))
    for row in rows:
        table.add_row(*row)
    return table


def _level_table(axis: Axis, words: Words) -> Table:
    extra = {words("envelope_shear"): [one.shear_kn for one in axis.envelope]} if axis.envelope else {}
    if axis.across_wind[0].levels:
        extra[words("across_force")] = [one.force_kn for one in axis.across_wind[0].levels]
    if axis.torsion.levels:
        extra[words("torque")] = [one.torque_knm for one in axis.torsion.levels]
    rows = [
        [
            f"{level.z_m:.1f}",
            number(level.mu_z),
            number(level.eta),
            "*" * (level.beta_z > level.beta_z_unfloored) + number(level.beta_z),
            number(level.wk_kpa),
            *(
                number(value, 0 if axis.base_shear_kn > 500 else 2)
                for value in (level.force_kn, level.shear_kn, level.moment_knm)
            ),
            *(number(values[row], 0 if axis.base_shear_kn > 500 else 2) for values in extra.values()),
        ]
        for row, level in enumerate(axis.levels)
    ]
    return _numbers(["z m", "μz", "η", "βz", "wk kPa", "F kN", "V kN", "M kN·m", *extra], rows[::-1])


def _axis_rows(axis: Axis, words: Words) -> Iterator[tuple[str, Text]]:
    def outcome(check: Check, result: str) -> Text:
        if check.status == "assessed":
            return text(result)
        why = words.of(check.note) if check.note else ""
        return text(f"{words(check.status)}. {why}", "bold red" if check.status == "not_assessed" else "dim")

    factors = {
        "interference": axis.interference,
        "direction": axis.direction_factor,
        "sensitivity": axis.sensitivity_factor,
    }
    yield words("factors_used"), text(words("factors_used_line", category=axis.roughness, **factors))
    yield "", _steps(axis.steps)
    yield words("along_wind"), text(words("base", shear=axis.base_shear_kn, moment=axis.base_moment_knm), "bold")
    if axis.directions:
        worst = max(axis.directions, key=lambda one: one.base_moment_knm)
        base = words("base", shear=worst.base_shear_kn, moment=worst.base_moment_knm)
        yield words("by_direction"), text(f"{base} ({worst.wind_from_deg:g}°, {worst.roughness})")
    for one in axis.across_wind:
        base = words("base", shear=one.base_shear_kn or 0, moment=one.base_moment_knm or 0)
        yield words("across_wind") + f" {one.mode}" * (len(axis.across_wind) > 1), outcome(one, base)
    yield words("torsion"), outcome(axis.torsion, f"{axis.torsion.base_torque_knm or 0:,.0f} kN·m")
    for label, check in (
        ("along_acceleration", axis.along_acceleration),
        ("across_acceleration", axis.across_acceleration),
    ):
        if check:
            yield words(label), outcome(check, f"{check.peak_ms2 or 0:.3f} m/s²")


def _zone_name(name: str, words: Words) -> str:
    """The standard's symbols, such as Sa, need no translation."""
    return words(f"zone_{name}") if name.islower() else name


def _show_cladding(page: Page, cladding: CladdingLoads, words: Words) -> None:
    names = list(cladding.levels[0].zones_kpa)
    headers = ["z m", "μz", "η", "βgz", *([_zone_name(name, words) for name in names] or ["wk"]), "P3", words("grade")]
    rows = [
        [
            f"{level.z_m:.1f}",
            number(level.mu_z),
            number(level.eta),
            "*" * (level.beta_gz > level.beta_gz_unfloored) + number(level.beta_gz),
            *map(number, list(level.zones_kpa.values()) or [level.wk_kpa]),
            number(level.required_p3_kpa),
            str(level.grade),
        ]
        for level in cladding.levels[::-1]
    ]
    page.section(words("cladding"), _numbers(headers, rows))
    zones = [
        [
            _zone_name(zone.name, words),
            words(f"on_{zone.wind_on}"),
            f"{zone.length_m:.1f} × {zone.breadth_m:.1f}" if zone.length_m else MISSING,
            *map(
                number, (zone.external_factor, zone.area_reduction, zone.internal_factor, zone.net_factor, zone.wk_kpa)
            ),
        ]
        for zone in cladding.zones
    ]
    keys = "zone", "wind_on", "size_m", "external", "reduction", "internal", "net"
    page.section(words("zones"), _numbers([*map(words, keys), "wk kPa"], zones, 2))


def _show_surfaces(page: Page, surfaces: SurfaceLoads, words: Words) -> None:
    rows = [
        [face.name, *map(number, (face.shape_factor, face.wk_kpa, face.local_shape_factor))] for face in surfaces.faces
    ]
    page.section(surfaces.clause, _numbers([words("face"), "μs", "wk kPa", "μsl"], rows, 1))
    page.print(_steps(surfaces.steps))


def show_loads(result: Loads, words: Words) -> None:
    """Print what was not assessed, the site, each block, the floors and the warnings."""
    page = Page()
    page.headlines(words.of(one) for one in result.warnings if one.code in HEADLINE_CODES)
    rows = list(site_rows(result.assessment, words)) if result.assessment else []
    basis = words("basis_line", edition=result.edition, pressure=result.pressure_kpa, years=result.return_period_years)
    page.print(
        pairs([*rows, (words("loads_basis"), text(basis, "bold")), (words("not_applied"), _steps(result.factors))])
    )
    if result.structure:
        for axis in filter(None, (result.structure, result.structure.second_axis)):
            page.section(words("axis", width=axis.width_m), pairs(_axis_rows(axis, words)))
            page.print("", _level_table(axis, words))
        page.print(text(words("levels_key"), "dim"))
    if result.cladding:
        _show_cladding(page, result.cladding, words)
    if result.surfaces:
        _show_surfaces(page, result.surfaces, words)
    page.bullets(words("floors"), map(words.of, result.floors), "*")
    if result.assessment:
        page.bullets(words("wind_tunnel"), map(words.of, result.assessment.interference.wind_tunnel))
    rest = (one for one in result.warnings if one.code not in (*HEADLINE_CODES, "wind_tunnel_advised"))
    page.bullets(words("warnings"), map(words.of, rest), "!", "yellow")
