"""The first page: what was asked, what may be too low, and the values to design with; and the overrides."""

from collections.abc import Iterator, Sequence

from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.explain.study import Study
from pipelines.judge.directions import in_ranges
from pipelines.judge.interference import named
from pipelines.loads.climate import worst_eta
from pipelines.models.load_parts import Check
from pipelines.models.loads_result import Axis, Loads
from pipelines.models.request import GivenSlope
from pipelines.models.result import AppliedOverride, Assessment
from pipelines.tell.ranking import ranked
from pipelines.thresholds import THRESHOLDS
from service.documents.model import Block, Cell, Number, Paragraph, Table
from service.language import Words
from service.report.parts import Report
from service.wording import PROGRAM

Row = tuple[Cell, Cell, Cell]
MOST_WARNINGS = 6
"""On the first page, unless more are high."""
PAGE_LINES = 27
"""For the rows of values and the warnings, each of which takes about two."""


def heading_rows(study: Study) -> Iterator[tuple[str, str]]:
    """The project and the site, each after the key of its label."""
    if study.project:
        yield "project", " ".join(study.project.split())
    if result := study.assessment:
        site = result.site
        yield "site", "  ".join(filter(None, (site.place, f"{site.lon:.6f}, {site.lat:.6f} (WGS 84)")))


def _about(report: Report) -> Iterator[tuple[str, str]]:
    study, words = report.study, report.words
    yield from ((words(key), text) for key, text in heading_rows(study))
    if study.assessment:
        site = study.assessment.site
        ground = words("not_assessed") if site.ground_elevation_m is None else f"{site.ground_elevation_m:g} m"
        yield words("building"), words("building_line", height=site.height_m, ground=ground)
        if site.relief and site.ground_elevation_m is None:
            yield words("relief"), words(f"relief_{site.relief}")
    edition = study.loads.edition if study.loads else "GB55001-2021"
    yield words("standards"), words(f"edition_{edition}")
    yield words("program"), PROGRAM


def _roughness_basis(result: Assessment, words: Words) -> str:
    winds = [one.wind_from_deg for one in result.directions]
    smoothest = [one.roughness.category == result.design.roughness for one in result.directions]
    if all(smoothest):
        return words("every_direction")
    others = sorted({one.roughness.category for one in result.directions})[1:]
    return words("smoothest_from", winds=in_ranges(winds, smoothest), others=", ".join(others))


def _eta_basis(result: Assessment, name: str, z_m: float, words: Words) -> str:
    """The feature behind the largest eta at one height."""
    worst = max(result.directions, key=lambda one: getattr(one.topography, name) or 0)
    terrain = worst.topography
    if terrain.basis == "user":
        return words("basis_user")
    if not terrain.slopes or worst_eta(z_m, terrain.slopes, 0) <= max(terrain.uniform_eta, 1):
        # A slope's effect dies away with height.
        feature = "gap" if terrain.uniform_eta > 1 else "offshore" if terrain.offshore_eta > 1 else "none"
        return words(f"feature_{'valley' if terrain.uniform_eta < 1 else feature}")
    slope = max(terrain.slopes, key=lambda one: worst_eta(z_m, [one], 0))
    sizes = {"height": slope.height_m, "slope": slope.tan_alpha, "position": slope.position}
    return words("slope_from", feature=words(f"feature_{slope.feature}"), bearing=worst.wind_from_deg, **sizes)


def _governing_neighbours(result: Assessment, words: Words) -> dict[str, str]:
    """For along_wind and across_wind: the nearest neighbour that gives the design factor, if one does."""
    found = {}
    overridden = {(one.field, one.wind_from_deg) for one in result.overrides}
    for name, fields in (("along_wind", ("along_wind", "two_neighbours")), ("across_wind", ("across_wind",))):
        governing = [
            (neighbour, one.wind_from_deg)
            for one in result.directions
            if (neighbour := getattr(one.interference, f"{name}_neighbour"))
            and getattr(one.interference, name) == getattr(result.interference, name)
            and not any((field, one.wind_from_deg) in overridden for field in fields)
        ]
        if governing:
            neighbour, bearing_deg = min(governing, key=lambda pair: pair[0].distance_m)
            building = named(neighbour.name, neighbour.height_m, neighbour.distance_m, neighbour.bearing_deg)
            found[name] = words("governed_by", building=words.of(building.told()), bearing=bearing_deg)
    return found


def _interference_rows(result: Assessment, words: Words) -> Iterator[Row]:
    governing = _governing_neighbours(result, words)
    limit_m = THRESHOLDS.tall_building_m
    by_rule = words("too_low_to_interfere", limit=limit_m) if result.site.height_m < limit_m else None
    for name in ("along_wind", "across_wind"):
        if result.interference.status != "assessed":
            yield words(f"field_{name}"), words("not_assessed"), by_rule or "–"
            continue
        factor = getattr(result.interference, name)
        given = any(one.field in (name, "two_neighbours") and one.value == factor for one in result.overrides)
        basis = words("basis_user") if given else governing.get(name, by_rule or words("none_on_chart"))
        yield words(f"field_{name}"), Number(factor), basis


def _envelope_rows(result: Assessment, words: Words) -> Iterator[Row]:
    """What neighbours do to walls and the roof. Loads have this in their own blocks and warnings."""
    neighbours = result.interference.neighbours
    for label, digits, values in (
        ("facing_wall", 2, [(one.facing_wall_factors or [0])[0] for one in neighbours]),
        ("raised_roof", 0, [one.roof_reference_height_m or 0 for one in neighbours]),
    ):
        if any(values):
            one = neighbours[values.index(max(values))]
            where = words("across_a_gap", top=one.top_m or one.height_m, gap=one.gap_m, bearing=one.bearing_deg)
            yield words(label), Number(max(values), digits), f"{one.name}: {where}" if one.name else where


def design_rows(result: Assessment, report: Report) -> Iterator[Row]:
    """The worst roughness, eta and interference, each with its basis, and the worst wind."""
    design, words = result.design, report.words
    yield words("roughness"), design.roughness, _roughness_basis(result, words)
    for name, z_m in (("eta_10m", REFERENCE_HEIGHT_M), ("eta_top", result.site.height_m)):
        if value := getattr(design, name):
            yield words(name), Number(value), _eta_basis(result, name, z_m, words)
        else:
            yield words(name), words("not_assessed"), "–"
    yield from _interference_rows(result, words)
    yield words("worst_wind"), report.bearing(design.wind_from_deg), report.label("worst_wind_basis")


def _site_rows(result: Assessment, report: Report) -> Iterator[Row]:
    pressure, words = result.basic_pressure, report.words
    source = words(f"method_{pressure.method}", station=pressure.station)
    yield report.label("field_w0_kpa"), Number(pressure.w0_kpa), source
    if local := pressure.local:
        yield words("national"), Number(local.national_kpa), words("beside_local", layer=local.layer)
    yield from design_rows(result, report)


def _typed_rows(loads: Loads, report: Report) -> Iterator[Row]:
    if given := loads.request.parameters:
        yield report.label("field_w0_kpa"), Number(given.w0_kpa), report.words("basis_user")
        yield report.words("roughness"), given.roughness, report.words("basis_user")
        if not (given.eta or given.topography):
            yield report.words("field_eta"), Number(1), report.words("not_given")


def _checked(
    label: str, checks: Sequence[Check], value: float | None, digits: int, where: str, words: Words
) -> Iterator[Row]:
    """A value, or that there is none. What is not required has no row."""
    is_open = any(one.status == "not_assessed" for one in checks)
    if value:
        yield words(label), Number(value, digits), words("in_some_modes", where=where) if is_open else where
    elif is_open:
        yield words(label), words("not_assessed"), where


def _axis_rows(axis: Axis, has_open_modes: bool, words: Words) -> Iterator[Row]:
    where = words("axis", width=axis.face_m)
    yield words("base_shear_kn"), Number(axis.base_shear_kn, 1), where
    yield words("base_moment_knm"), Number(axis.base_moment_knm, 0), where
    modes = [*axis.across_wind, Check(status="not_assessed")] if has_open_modes else axis.across_wind
    across_knm = max(abs(one.base_moment_knm or 0) for one in axis.across_wind)
    yield from _checked("across_moment", modes, across_knm, 0, where, words)
    yield from _checked("base_torque", [axis.torsion], axis.torsion.base_torque_knm, 0, where, words)


def _acceleration_rows(axes: Sequence[Axis], words: Words) -> Iterator[Row]:
    """The larger of two axes is known only if both are."""
    along, across = [one.along_acceleration for one in axes], [one.across_acceleration for one in axes]
    for label, checks in (("along_peak", list(filter(None, along))), ("across_peak", list(filter(None, across)))):
        peaks_ms2 = [one.peak_ms2 for one in checks if one.peak_ms2]
        peak_ms2 = max(peaks_ms2) if peaks_ms2 and len(peaks_ms2) == len(checks) else None
        yield from _checked(label, checks, peak_ms2, 3, words("at_the_top"), words)


def _load_rows(loads: Loads, report: Report) -> Iterator[Row]:
    words = report.words
    axes = list(filter(None, (loads.structure, loads.structure and loads.structure.second_axis)))
    has_open_modes = any(one.code == "higher_modes_not_assessed" for one in loads.warnings)
    # The two axes of a square plan may say the same.
    for rows in dict.fromkeys(tuple(_axis_rows(axis, has_open_modes, words)) for axis in axes):
        yield from rows
    yield from _acceleration_rows(axes, words)
    if loads.structure and (comfort := loads.structure.comfort) and comfort.limit_ms2:
        verdict = words(f"comfort_{comfort.verdict}" if comfort.verdict else "not_assessed")
        yield words("comfort"), verdict, words("comfort_basis", limit=comfort.limit_ms2)
    for one in loads.refused:
        yield words(one.part) if one.part in words else words.term("field", one.part), words("not_assessed"), "–"
    if loads.cladding:
        worst = max(reversed(loads.cladding.levels), key=lambda level: abs(level.wk_kpa))
        yield report.label("cladding_wk"), Number(worst.wk_kpa), f"z = {worst.z_m:g} m"
        if on_roof := [one for one in loads.cladding.zones if one.surface == "roof"]:
            corner = max(on_roof, key=lambda one: abs(one.wk_kpa))
            yield report.label("roof_wk"), Number(corner.wk_kpa), f"{corner.name}, GB 50009 8.3.3"
    if loads.surfaces:
        face = max(loads.surfaces.faces, key=lambda one: abs(one.wk_kpa))
        yield report.label("face_wk"), Number(face.wk_kpa), words.term("face", face.name)
    if loads.envelope:
        level = max(reversed(loads.envelope.levels), key=lambda one: abs(one.wk_kpa))
        yield report.label("envelope_wk"), Number(level.wk_kpa), f"z = {level.z_m:g} m"
    if loads.roof and loads.roof.zones:
        zone = max(loads.roof.zones, key=lambda one: abs(one.wk_kpa))
        where = f"{report.zone(zone.zone)}, {words.term('clause', zone.clause)}"
        yield report.label("roof_wk"), Number(zone.wk_kpa), where
    if loads.roof and loads.roof.frame:
        yield words("roof_uplift"), Number(min(one.upward_kpa for one in loads.roof.frame.zones)), "JGJ/T 481 4.1.2"
    for name in ("structure_ratio", "cladding_ratio"):
        if loads.comparison and (ratio := getattr(loads.comparison, name)):
            yield words(name), Number(ratio), f"GB55001-2021 / {loads.comparison.edition}"


def summary_tables(report: Report) -> tuple[Table, Table]:
    """What was asked, and the values to design with."""
    study, words = report.study, report.words
    rows = list(_site_rows(study.assessment, report)) if study.assessment else []
    if study.loads:
        rows += *_typed_rows(study.loads, report), *_load_rows(study.loads, report)
    else:
        rows += _envelope_rows(study.site(), words)
    about = Table((), list(_about(report)), (1, 4.5))
    return about, Table(report.labels("quantity", "value", "basis"), rows, (2.3, 0.9, 3.4))


def _shown(value: float | str | GivenSlope | None, words: Words) -> str:
    if isinstance(value, GivenSlope):
        sizes = f"H = {value.height_m:g} m, tan α = {value.tan_alpha:g}, p = {value.position:g}"
        return f"{words(f'feature_{value.feature}')}, {sizes}"
    return words("not_assessed") if value is None else value if isinstance(value, str) else f"{value:g}"


def _override_rows(result: Assessment, report: Report) -> Iterator[Sequence[str]]:
    """One for each override, however many directions it covers."""
    words, groups = report.words, dict[tuple[str, str, str | None], list[AppliedOverride]]()
    for one in result.overrides:
        groups.setdefault((one.field, _shown(one.value, words), one.reason), []).append(one)
    for (field, value, reason), members in groups.items():
        bearings = [f"{one.wind_from_deg:g}°" for one in members if one.wind_from_deg is not None]
        winds = ", ".join(bearings) if 0 < len(bearings) < len(result.directions) else words("all_winds")
        derived = sorted({_shown(one.derived, words) for one in members})
        span = " … ".join(dict.fromkeys((derived[0], derived[-1])))
        yield report.label(f"field_{field}"), winds, span, value, reason or words("no_reason")


def override_blocks(report: Report) -> Iterator[Block]:
    rows = list(_override_rows(report.study.site(), report))
    headers = report.labels("quantity", "wind_from", "derived", "value", "reason")
    yield Table(headers, rows, (1.6, 1.2, 1.1, 1.1, 3)) if rows else Paragraph(report.words("no_overrides"))


def summary_blocks(report: Report) -> Iterator[Block]:
    study, words = report.study, report.words
    about, values = summary_tables(report)
    yield about
    warnings = ranked(study.warnings)
    yield from (Paragraph(words("high_line", text=words.of(one)), "alert") for one in warnings.high)
    yield values
    room = min(MOST_WARNINGS, (PAGE_LINES - len(values.rows)) // 2) - len(warnings.high)
    shown = [*warnings.gaps, *warnings.medium][: max(room, 0)]
    yield from (Paragraph(words.of(one), "alert" if one in warnings.gaps else "item") for one in shown)
    yield from (Paragraph(words.of(one), "item") for one in study.wind_tunnel[:1])
    counts = {
        "warnings": len(warnings.gaps) + len(warnings.medium) - len(shown) + len(study.wind_tunnel[1:]),
        "notes": len(warnings.info),
        "overrides": len(list(_override_rows(study.assessment, report))) if study.assessment else 0,
    }
    yield Paragraph(words("read_on", **counts))
    yield Table(report.labels("prepared", "checked", "approved", "date"), [["", "", "", ""]])
