"""The winds of GB 50009-2001 and GBJ 9-87, from what is known of a site today."""

from dataclasses import replace

from geodata.findings import finding
from pipelines.core.pressure import table
from pipelines.core.pressure.periods import at_return_period
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings
from pipelines.loads.sizes import required
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.result import Assessment
from windcodes.editions import RULES, Edition
from windcodes.gbj9.wind import RETURN_PERIOD_YEARS, TALL_PRESSURE_FACTOR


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
    rules = RULES[edition]
    if rules.has_general_code and not request.design_w0_kpa:
        return today, []

    def then(wind: Wind) -> Wind:
        wind = replace(wind, edition=edition, direction_factor=wind.direction_factor if rules.has_general_code else 1.0)
        if edition == "GBJ9-87":
            wind = replace(wind, category=min(wind.category, "C"))
        return replace(wind, along_wind=1.0, across_wind=1.0) if site and rules.is_earlier else wind

    w_kpa, findings = _pressure_kpa(today, edition, request, site)
    if site and rules.is_earlier and max(today.plain[0].along_wind, today.plain[0].across_wind) > 1:
        findings.insert(0, finding("interference_not_in_edition", edition=edition))
    if w_kpa < rules.least_w0_kpa:
        findings.append(finding("floor_earlier_pressure", value=w_kpa, least=rules.least_w0_kpa, edition=edition))
    w_kpa = max(w_kpa, rules.least_w0_kpa)
    # A pressure from the drawings, or one typed as this edition's, is taken as the design used it.
    if (
        edition == "GBJ9-87"
        and is_tall
        and not request.design_w0_kpa
        and not (request.parameters and request.edition == edition)
    ):
        w_kpa = round(w_kpa * TALL_PRESSURE_FACTOR, 6)
        findings.append(finding("tall_pressure_of_1987", value=w_kpa))
    terrains = today.plain[0].terrains if edition == "GBJ9-87" else ()
    if any(
        one.feature == "escarpment" and one.crest_upwind_m is None and one.position < 1
        for terrain in terrains
        for one in terrain.slopes
    ):
        findings.append(finding("plateau_of_1987"))
    climate = replace(
        today,
        edition=edition,
        coefficients="table" if edition == "GBJ9-87" else today.coefficients,
        pressure_kpa=w_kpa,
        return_period_years=RETURN_PERIOD_YEARS if edition == "GBJ9-87" else today.return_period_years,
        directions=tuple(map(then, today.directions)),
        plain=tuple(map(then, today.plain)),
    )
    return climate, findings
