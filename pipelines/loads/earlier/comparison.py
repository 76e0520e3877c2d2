"""The winds of GB 50009-2001 and GBJ 9-87 at a site, and today's loads over those of a building's own edition."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from geodata.errors import InputError
from geodata.findings import finding
from pipelines.core.pressure import table
from pipelines.core.pressure.choice import at_return_period
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, gathered, is_floor, required
from pipelines.loads.envelope.cladding import cladding_loads
from pipelines.loads.structure.along import along_wind_load
from pipelines.loads.structure.body import body_findings, make_body
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.loads_request import Cladding, LoadsRequest, Structure
from pipelines.models.loads_result import AxisRatio, Comparison, Description, LevelRatio
from pipelines.models.result import Assessment
from windcodes.editions import RULES, Edition
from windcodes.gbj9.wind import RETURN_PERIOD_YEARS, TALL_PRESSURE_FACTOR

Ratio = TypeVar("Ratio", AxisRatio, LevelRatio)


def _pressure_kpa(
    today: Climate, edition: Edition, request: LoadsRequest, site: Assessment | None
) -> WithFindings[float]:
    """The pressure of the day. Whatever is not that edition's own figure draws a warning."""
    typed = request.parameters
    if request.design_w0_kpa:
        return request.design_w0_kpa, []
    if typed and request.edition == "GBJ9-87":
        return typed.w0_kpa, []
    if site and site.basic_pressure.station and RULES[edition].is_earlier:
        station = table.named(site.basic_pressure.station)
        w10_kpa, w0_kpa, w100_kpa = station.in_2001_kpa
        years = RETURN_PERIOD_YEARS if edition == "GBJ9-87" else today.return_period_years
        w_kpa = at_return_period(years, w0_kpa, w10_kpa, w100_kpa, "overrides")
    elif edition == "GBJ9-87":
        known = site.basic_pressure if site else required(typed, "parameters")
        required(known.w10_kpa and known.w100_kpa, "design_w0_kpa")
        w_kpa = at_return_period(RETURN_PERIOD_YEARS, known.w0_kpa, known.w10_kpa, known.w100_kpa, "parameters")
    else:
        derived = site and site.basic_pressure.method in ("contour_map", "stations", "local")
        return today.pressure_kpa, [finding("w0_of_today")] if derived and RULES[edition].is_earlier else []
    return w_kpa, [finding("w30_estimated", value=w_kpa)] if edition == "GBJ9-87" else []


def of_the_day(
    today: Climate, edition: Edition, request: LoadsRequest, site: Assessment | None, *, is_tall: bool
) -> WithFindings[Climate]:
    """The same site under another edition. `is_tall` includes any tower."""
    rules, of_1987 = RULES[edition], edition == "GBJ9-87"
    if rules.has_general_code and not request.design_w0_kpa:
        return today, []

    def then(wind: Wind) -> Wind:
        wind = replace(wind, edition=edition, direction_factor=wind.direction_factor if rules.has_general_code else 1.0)
        if of_1987:
            wind = replace(wind, category=min(wind.category, "C"))
        return replace(wind, along_wind=1.0, across_wind=1.0) if site and rules.is_earlier else wind

    w_kpa, findings = _pressure_kpa(today, edition, request, site)
    if site and rules.is_earlier and max(today.plain[0].along_wind, today.plain[0].across_wind) > 1:
        findings.insert(0, finding("interference_not_in_edition", edition=edition))
    if w_kpa < rules.least_w0_kpa:
        findings.append(finding("floor_earlier_pressure", value=w_kpa, least=rules.least_w0_kpa, edition=edition))
    w_kpa = max(w_kpa, rules.least_w0_kpa)
    # A pressure from the drawings, or one typed as this edition's, is taken as the design used it.
    is_as_designed = request.design_w0_kpa or (request.parameters and request.edition == edition)
    if of_1987 and is_tall and not is_as_designed:
        w_kpa = round(w_kpa * TALL_PRESSURE_FACTOR, 6)
        findings.append(finding("tall_pressure_of_1987", value=w_kpa))
    escarpments = [one for terrain in today.plain[0].terrains for one in terrain.slopes if one.feature == "escarpment"]
    if of_1987 and any(one.crest_upwind_m is None and one.position < 1 for one in escarpments):
        findings.append(finding("plateau_of_1987"))
    climate = replace(
        today,
        edition=edition,
        coefficients="table" if of_1987 else today.coefficients,
        pressure_kpa=w_kpa,
        return_period_years=RETURN_PERIOD_YEARS if of_1987 else today.return_period_years,
        directions=tuple(map(then, today.directions)),
        plain=tuple(map(then, today.plain)),
    )
    return climate, findings


def _axes(given: Structure, subject: Description, today: Climate, then: Climate) -> WithFindings[list[AxisRatio]]:
    first = make_body(given, subject)
    ratios, findings = [], list(body_findings(first, subject))
    for body in filter(None, (first, first.turned())):
        new, old = ([along_wind_load(body, wind, climate) for wind in climate.plain] for climate in (today, then))
        today_kn, then_kn = (max(along.columns["shear_kn"][0] for along in loads) for loads in (new, old))
        findings += [one for along in (*new, *old) for one in along.findings]
        shears_kn = {"today_kn": today_kn, "then_kn": then_kn}
        ratios.append(AxisRatio(width_m=body.width_m, widest_m=body.widest_m, ratio=today_kn / then_kn, **shears_kn))
    return ratios, findings


def _levels(
    given: Cladding, subject: Description, today: Climate, then: Climate, draft: EnvelopeLoads | None
) -> WithFindings[list[LevelRatio]]:
    by_draft = {level.z_m: level.wk_kpa for level in draft.levels} if draft else {}
    both, findings = gathered(cladding_loads(given, subject, climate) for climate in (today, then))
    ratios = []
    for new, old in zip(*(loads.levels for loads in both), strict=True):
        # The peak pressures stand in where a given factor is 0.
        ratio = abs(new.wk_kpa / old.wk_kpa) if old.wk_kpa else new.peak_pressure_kpa / old.peak_pressure_kpa
        loads_kpa = {"today_kpa": new.wk_kpa, "then_kpa": old.wk_kpa}
        ratios.append(LevelRatio(z_m=new.z_m, ratio=ratio, envelope_draft_kpa=by_draft.get(new.z_m), **loads_kpa))
    return ratios, findings


def _or_warning(block: str, ratios: Callable[[], WithFindings[list[Ratio]]]) -> WithFindings[list[Ratio]]:
    try:
        return ratios()
    except InputError as error:
        return [], [finding(f"{block}_not_compared", why=error.with_field())]


def compare(
    request: LoadsRequest,
    subject: Description,
    height_m: float,
    today: Climate,
    then: Climate,
    draft: EnvelopeLoads | None,
) -> WithFindings[Comparison]:
    """A block that one side cannot calculate has no ratio, and a warning says why."""
    structure, cladding = request.structure, request.cladding
    axes, of_axes = _or_warning("structure", lambda: _axes(structure, subject, today, then)) if structure else ([], [])
    levels, of_levels = (
        _or_warning("cladding", lambda: _levels(cladding, subject, today, then, draft)) if cladding else ([], [])
    )
    today_kpa, then_kpa = (
        max(climate.top_factor(height_m, wind) for wind in climate.plain) * climate.pressure_kpa
        for climate in (today, then)
    )
    comparison = Comparison(
        edition=then.edition,
        pressure_kpa=then.pressure_kpa,
        return_period_years=then.return_period_years,
        mean_pressure_ratio=today_kpa / then_kpa,
        structure_ratio=max((axis.ratio for axis in axes), default=None),
        cladding_ratio=max((level.ratio for level in levels), default=None),
        partial_factor_ratio=RULES[today.edition].partial_factor / RULES[then.edition].partial_factor,
        structure=tuple(axes),
        cladding=tuple(levels),
    )
    return comparison, [one for one in (*of_axes, *of_levels) if not is_floor(one) and one.code != "above_grade_9"]
