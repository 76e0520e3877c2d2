"""An assessment at a glance."""

from collections.abc import Iterator

from rich.table import Table

from geodata.store.catalog import EMPTY
from pipelines.explain.study import Study
from pipelines.models.result import Assessment, ClimateValues, Interference, SiteClimate
from pipelines.tell.ranking import ranked
from service.cli.display import (
    MISSING,
    Line,
    Page,
    columns,
    number,
    pairs,
    show_blocks,
    show_further,
    show_leading,
    text,
)
from service.documents import model
from service.documents.model import plain
from service.language import Words
from service.report.parts import Report
from service.report.summary import design_rows, override_blocks
from service.wording import compass_point, marked_category

SHOWN_NEIGHBOURS = 8
SHOWN_STATIONS = 3
CATEGORY_STYLES = {"A": "bold cyan", "B": "bold green", "C": "bold yellow", "D": "bold red"}
WANTING_DATA_CODES = ("screening", "download_incomplete", "eta_not_assessed", "interference_not_assessed")


def _climate_line(one: ClimateValues, words: Words) -> str:
    snow = words("snow_line", snow=number(one.snow_kpa), zone=one.snow_zone) if one.snow_kpa else words("no_snow_value")
    low, high = (MISSING if value is None else f"{value:g}" for value in (one.min_temperature_c, one.max_temperature_c))
    return f"{snow}; {words('no_temperatures' if low == high == MISSING else 'temperature_line', low=low, high=high)}"


def _climate_rows(climate: SiteClimate, words: Words) -> Iterator[tuple[str, Line]]:
    """The site's row of table E.5, or those of the nearest stations."""
    if climate.station and not climate.nearest_stations:
        yield words("climate"), _climate_line(climate, words)
        periods = words("other_periods", w10=climate.snow_10_kpa, w100=climate.snow_100_kpa) if climate.snow_kpa else ""
        station = words("station_at", station=climate.station, altitude=climate.altitude_m)
        yield "", "; ".join(filter(None, (periods, station)))
        return
    yield words("climate"), words("no_climate")
    for one in climate.nearest_stations:
        station = words("station_at", station=one.station, altitude=one.altitude_m)
        yield "", text(f"{one.distance_km:.0f} km, {station}: {_climate_line(one, words)}", "dim")


def site_rows(result: Assessment, words: Words) -> Iterator[tuple[str, Line]]:
    """Where the site is, and its basic pressure."""
    site, pressure = result.site, result.basic_pressure
    ground = None if site.ground_elevation_m is None else words("ground", elevation=site.ground_elevation_m)
    yield words("site"), "  ".join(filter(None, (f"{site.lon:.5f}, {site.lat:.5f} (WGS 84)", site.place, ground)))
    if site.relief and site.ground_elevation_m is None:
        yield words("relief"), words(f"relief_{site.relief}")
    yield words("building"), words("building_line", height=site.height_m, fetch=site.fetch_m)
    origin = words(pressure.method, station=pressure.station)
    yield words("basic_pressure"), text(f"w0 = {pressure.w0_kpa:.2f} kPa", "bold") + text(f"  {origin}", "not bold")
    if local := pressure.local:
        source = words("local_row", layer=local.layer, row=local.row)
        yield "", f"{source}: {local.w0_kpa:.2f}; {words('national')}: {number(local.national_kpa)}"
    if pressure.records:
        low, high = pressure.records.w0_interval_kpa
        yield "", words("interval", low=low, high=high, years=pressure.records.years)
    if pressure.w10_kpa and pressure.w100_kpa:
        periods = words("other_periods", w10=pressure.w10_kpa, w100=pressure.w100_kpa)
        yield "", periods + (words("estimated") if pressure.other_periods_estimated else "")
    if pressure.return_period_kpa != pressure.w0_kpa:
        yield "", words("return_period", years=pressure.return_period_years, pressure=pressure.return_period_kpa)
    others = [words("map", value=pressure.map_kpa)] if pressure.map_kpa else []
    others += [
        f"{station.name} {station.w0_kpa:.2f} ({station.distance_km:.0f} km)"
        for station in pressure.nearest_stations[:SHOWN_STATIONS]
    ]
    if others:
        yield words("compare"), "; ".join(others)
    yield from _climate_rows(result.climate, words) if result.climate else ()


def _factors(along: float | None, across: float | None) -> str:
    return f"{number(along)}/{number(across)}" if along or across else MISSING


def _direction_table(result: Assessment, words: Words) -> Table:
    keys = ("wind_from", "class", "basis", "coverage", "mean_height", "feature", "eta_10m", "eta_top", "factors")
    flow = ["flow"] if result.request.flow_check else []
    table = columns(map(words, (*keys, *flow)), right_aligned=(3, 4, 6, 7, 8, 9))
    for one in result.directions:
        roughness, topography = one.roughness, one.topography
        feature = "user" if topography.basis == "user" else topography.feature
        table.add_row(
            f"{one.wind_from_deg:>5g} {compass_point(one.wind_from_deg) or ''}",
            text(marked_category(roughness), CATEGORY_STYLES[roughness.category]),
            words(roughness.basis),
            f"{roughness.coverage:.0%}",
            number(roughness.half_circle_height_m, 1),
            MISSING if topography.eta_10m is None else words(feature),
            number(topography.eta_10m),
            number(topography.eta_top),
            _factors(one.interference.along_wind, one.interference.across_wind),
            *(number(topography.flow_factor) for _ in flow),
            style="bold" if one.wind_from_deg == result.design.wind_from_deg else None,
        )
    return table


def _design_rows(result: Assessment, report: Report) -> Iterator[tuple[str, Line]]:
    """As on the book's first page."""
    for label, value, basis in design_rows(result, report):
        style = "bold red" if value == report.words("not_assessed") else "bold"
        because = "" if basis == model.MISSING else f"  {plain(basis)}"
        yield plain(label), text(plain(value), style) + text(because, "not bold")
    if result.interference.status == "assessed" and (factor := result.interference.two_neighbours):
        yield "", report.words("two_neighbours_line", factor=factor)


def _neighbour_table(interference: Interference, words: Words) -> Table:
    keys = "name", "top_m", "gap_m", "bearing", "chart", "wall", "roof", "affected"
    rows = (
        (
            one.name or MISSING,
            number(one.top_m or one.height_m, 0),
            number(one.gap_m, 0),
            f"{one.bearing_deg:.0f}°",
            _factors(one.along_wind, one.across_wind),
            number(one.facing_wall_factors[0] if one.facing_wall_factors else None),
            number(one.roof_reference_height_m, 0),
            words("yes") if one.affected else "",
        )
        for one in interference.neighbours[:SHOWN_NEIGHBOURS]
    )
    return columns(map(words, keys), rows, right_aligned=range(1, 7))


def show_assessment(result: Assessment, words: Words, *, all_warnings: bool = False) -> None:
    """Print the site, w0, the directions, the design values, the neighbours and the warnings."""
    page, interference, warnings = Page(), result.interference, ranked(result.warnings)
    report = Report(Study(result.request, result, None), EMPTY, words.also("report"))
    show_leading(page, warnings, words)
    page.print(pairs(site_rows(result, words)), "", _direction_table(result, words), text(words("table_key"), "dim"))
    if result.request.flow_check:
        page.print(text(words("flow_key"), "dim"))
    page.section(words("design"), pairs(_design_rows(result, report)))
    shown = min(len(interference.neighbours), SHOWN_NEIGHBOURS)
    title = words("neighbours", shown=shown, count=interference.neighbour_count)
    page.section(title, _neighbour_table(interference, words))
    if result.overrides:
        show_blocks(page, words("overrides"), override_blocks(report))
    page.bullets(words("wind_tunnel"), map(words.of, interference.wind_tunnel))
    show_further(page, warnings, words, all_warnings=all_warnings)
    if any(one.code in WANTING_DATA_CODES for one in result.warnings):
        page.print("", text(words("data_advice")))
    page.print("", text(f"{words('sources')}: {'; '.join(source.name for source in result.sources)}", "dim"))
