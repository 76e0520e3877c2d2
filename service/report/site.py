"""The sections on the site: plan, directions, terrain, flow, basic pressure, climate and neighbours."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.loads.climate import working
from pipelines.models.result import Assessment, Direction, Interferer, NearbyClimate, Neighbour, SiteClimate, Topography
from pipelines.thresholds import THRESHOLDS
from service.documents.model import MISSING, Block, Cell, Number, Paragraph, Table
from service.figures import site as figures
from service.report.formulas import formulas
from service.report.parts import Margins, Report
from service.wording import marked_category

DISAGREEMENTS = ("flow_above_eta", "flow_overshoots", "flow_below_eta")
_SNOW = ("snow_kpa", "snow_10_kpa", "snow_100_kpa")
_TEMPERATURES = ("min_temperature_c", "max_temperature_c")


def plan_blocks(report: Report) -> Iterator[Block]:
    result = report.study.site()
    draw = partial(figures.draw_rose, result=result, catalog=report.standing, words=report.words)
    yield Paragraph(report.label("fetch_line", height=result.site.height_m, fetch=result.site.fetch_m))
    yield from report.picture(report.label("rose_caption"), (139, 129), draw)


def _roughness_row(one: Direction, report: Report) -> list[Cell]:
    roughness = one.roughness
    row: list[Cell] = [
        report.bearing(one.wind_from_deg),
        marked_category(roughness),
        report.words(f"basis_{roughness.basis}"),
        Number(100 * roughness.coverage, 0),
        Number(roughness.half_circle_height_m, 1),
        Number(roughness.half_circle_all_data_m, 1),
    ]
    for reach in roughness.reaches:
        row += Number(reach.wedge_height_m, 1), Number(100 * reach.smooth_share, 0)
    return row


def _feature(terrain: Topography, report: Report) -> str:
    key = "basis_user" if terrain.basis == "user" else f"feature_{terrain.feature}"
    return report.words(key if terrain.status == "assessed" else "not_assessed")


def _factor_row(one: Direction, report: Report) -> dict[str, Cell]:
    terrain, slope = one.topography, next(iter(one.topography.slopes), None)
    return {
        "wind_from": report.bearing(one.wind_from_deg),
        "feature": _feature(terrain, report),
        "feature_height": Number(slope.height_m if slope else None, 0),
        "tan_alpha": Number(slope.tan_alpha if slope else None),
        "position": Number(slope.position if slope else None),
        "eta_10m_short": Number(terrain.eta_10m),
        "eta_top_short": Number(terrain.eta_top),
        "mu_z_top": Number(one.mu_z_top),
        "along_short": Number(one.interference.along_wind),
        "across_short": Number(one.interference.across_wind),
    }


def direction_blocks(report: Report) -> Iterator[Block]:
    directions = report.study.site().directions
    headers = report.labels("wind_from", "category", "basis", "coverage", "half_circle", "half_circle_all")
    for reach in directions[0].roughness.reaches:
        headers += [report.label(key, km=reach.radius_m / 1000) for key in ("wedge_height", "smooth_share")]
    yield report.heading("roughness")
    yield report.note("roughness_key")
    rows = [_roughness_row(one, report) for one in directions]
    yield Table(headers, rows, (1.3, 0.85, 1.4, 0.9, 1.35, *[1.1] * (len(headers) - 5)))
    yield report.heading("factors_by_direction")
    yield report.note("factors_key")
    yield report.table([_factor_row(one, report) for one in directions], (1.25, 1.6, *[1] * 8))


def _governing(directions: tuple[Direction, ...], design_deg: float) -> list[int]:
    """The directions with the largest eta low down and at the top, and the worst wind."""
    etas = np.array([(one.topography.eta_10m or 0, one.topography.eta_top or 0) for one in directions])
    worst = [one.wind_from_deg for one in directions].index(design_deg)
    return list(dict.fromkeys([*(etas.argmax(axis=0).tolist() if etas.max() > 1 else ()), worst]))


def terrain_blocks(report: Report) -> Iterator[Block]:
    result, words = report.study.site(), report.words
    if result.design.eta_10m is None:
        yield Paragraph(words("no_terrain"), "alert")
        return
    yield report.note("terrain_key")
    for index in _governing(result.directions, result.design.wind_from_deg):
        one, profile = result.directions[index], report.evidence.profiles[index]
        terrain = one.topography
        outcome = _feature(terrain, report)
        yield Paragraph(f"{words('wind_from')} {report.bearing(one.wind_from_deg)}: {outcome}", "heading")
        if profile:
            draw = partial(figures.draw_profile, profile=profile, site=result.site, words=words)
            caption = report.label("profile_caption", bearing=profile.from_deg)
            yield from report.picture(caption, (165, 52), draw, Margins(top=6))
        for z_m in dict.fromkeys((REFERENCE_HEIGHT_M, result.site.height_m)) if terrain.slopes else ():
            yield from formulas(working(z_m, terrain), "eta_B", "eta")
        if terrain.eta_10m and not terrain.slopes:
            yield Paragraph(report.label("uniform_line", uniform=terrain.uniform_eta, offshore=terrain.offshore_eta))


def pressure_blocks(report: Report) -> Iterator[Block]:
    result, words = report.study.site(), report.words
    pressure = result.basic_pressure
    other = words("estimated") if pressure.other_periods_estimated else words("same_source")
    source = words(f"method_{pressure.method}", station=pressure.station)
    rows: list[tuple[Cell, Cell, Cell]] = [
        (report.label("field_w0_kpa"), Number(pressure.w0_kpa), source),
        (words("field_w10_kpa"), Number(pressure.w10_kpa), other),
        (words("field_w100_kpa"), Number(pressure.w100_kpa), other),
        (words("isolines"), Number(pressure.map_kpa, 3), words("map_basis")),
    ]
    if local := pressure.local:
        rows.append((words("local_value"), Number(local.w0_kpa), words("local_row", layer=local.layer, row=local.row)))
        rows.append((words("national"), Number(local.national_kpa), "GB 50009 8.1.3"))
    if pressure.return_period_kpa != pressure.w0_kpa:
        period = words("for_period", years=pressure.return_period_years)
        rows.append((period, Number(pressure.return_period_kpa, 3), "GB 50009 E.3"))
    yield Table(report.labels("quantity", "value", "basis"), rows, (2.4, 1, 3))
    yield report.citation(pressure.clause)
    if fit := pressure.records:
        low, high = fit.w0_interval_kpa
        yield Paragraph(report.label("records_line", **fit.model_dump(exclude={"w0_interval_kpa"}), low=low, high=high))
    if pressure.nearest_stations:
        stations: list[tuple[Cell, ...]] = [
            (one.name, words(f"station_{one.kind}"), Number(one.distance_km, 1), Number(one.w0_kpa))
            for one in pressure.nearest_stations
        ]
        yield Table(report.labels("station", "station_kind", "distance_km", "field_w0_kpa"), stations)
        draw = partial(figures.draw_pressure_sources, result=result, catalog=report.catalog, words=words)
        yield from report.picture(report.label("pressure_caption"), (102, 95), draw, Margins(left=15))


def _governing_blocks(result: Assessment, listed: Sequence[Neighbour], report: Report) -> Iterator[Block]:
    numbers = {(one.lon, one.lat): f"#{number}" for number, one in enumerate(listed, 1)}

    def name_of(one: Interferer) -> str:
        place = f"{one.top_m or one.height_m:.0f} m, {one.distance_m:.0f} m, {one.bearing_deg:.0f}°"
        return numbers.get((one.lon, one.lat), place)

    def who(*members: Interferer | None) -> str:
        return " + ".join(map(name_of, filter(None, members))) or MISSING

    rows = [
        [
            report.bearing(one.wind_from_deg),
            *map(who, (found.along_wind_neighbour, found.across_wind_neighbour)),
            f"{found.two_neighbours:.2f}: {who(*found.pair)}" if found.pair else MISSING,
        ]
        for one in result.directions
        if (found := one.interference).along_wind_neighbour or found.across_wind_neighbour or found.pair
    ]
    if rows:
        yield report.heading("governing_neighbours")
        yield Table(report.labels("wind_from", "along_short", "across_short", "pair_short"), rows, (1, 2.2, 2.2, 3.8))
        yield report.note("governing_key")


def _neighbour_row(number: int, one: Neighbour, report: Report) -> dict[str, Cell]:
    return {
        "building": f"{number}  {one.name or ''}".strip(),
        "height_m": Number(one.height_m, 0),
        "top_m": Number(one.top_m, 0),
        "gap_m": Number(one.gap_m, 0),
        "bearing": Number(one.bearing_deg, 0),
        "along_short": Number(one.along_wind),
        "across_short": Number(one.across_wind),
        "wall_sa": Number(one.facing_wall_factors[0] if one.facing_wall_factors else None),
        "roof_height": Number(one.roof_reference_height_m, 0),
        "affected": report.words("yes") if one.affected else MISSING,
    }


def neighbour_blocks(report: Report) -> Iterator[Block]:
    result, words = report.study.site(), report.words
    found = result.interference
    if subject := found.subject:
        sizes = {"width": subject.width_m, "depth": subject.depth_m, "bearing": subject.orientation_deg}
        yield Paragraph(words("subject_line", basis=words(f"subject_{subject.basis}"), **sizes))
    if found.status != "assessed":
        yield Paragraph(words("no_neighbours"), "alert")
    else:
        yield Paragraph(words("neighbour_counts", count=found.neighbour_count, affected=found.affected_count))
    if listed := found.neighbours[: figures.NUMBERED_NEIGHBOURS]:
        draw = partial(
            figures.draw_neighbours, result=result, evidence=report.evidence, catalog=report.standing, words=words
        )
        yield from report.picture(report.label("neighbours_caption"), (107, 100), draw, Margins(left=15.5))
        rows = [_neighbour_row(number, one, report) for number, one in enumerate(listed, 1)]
        yield report.table(rows, (2.2, *[1] * 8, 1.2))
        yield report.note("neighbours_key")
        yield from _governing_blocks(result, listed, report)
    if found.wind_tunnel:
        yield report.heading("wind_tunnel")
        yield from (Paragraph(words.of(one), "item") for one in found.wind_tunnel)


def flow_blocks(report: Report) -> Iterator[Block]:
    """The map is for the wind with the largest eta, or among equals the design wind."""
    result, flow, words = report.study.site(), report.evidence.flow, report.words
    if flow is None:
        yield Paragraph(words("no_flow"))
        return
    yield report.note("flow_key")
    for one in result.warnings:
        if one.code in DISAGREEMENTS:
            yield Paragraph(words.of(one), "alert" if one.severity == "high" else "plain")
    wind_deg = max(
        (one for one in result.directions if one.topography.flow_factor is not None),
        key=lambda one: (one.topography.eta_10m or 1, one.wind_from_deg == result.design.wind_from_deg),
    ).wind_from_deg
    draw = partial(
        figures.draw_flow, flow=flow, wind_from_deg=wind_deg, site=result.site, catalog=report.catalog, words=words
    )
    caption = report.label("flow_caption", bearing=wind_deg, slope=THRESHOLDS.flow_steep_slope)
    yield from report.picture(caption, (121, 95), draw, Margins(left=14.5))
    rows: list[list[Cell]] = [
        [
            report.bearing(one.wind_from_deg),
            *map(Number, (one.topography.eta_10m, one.topography.flow_factor, one.topography.eta_top, top)),
            words("yes") if steep else MISSING,
        ]
        for one, top, steep in zip(result.directions, flow.top_factors, flow.too_steep, strict=True)
    ]
    yield Table(report.labels("wind_from", "eta_10m_short", "flow_10m", "eta_top_short", "flow_top", "too_steep"), rows)


def _climate_row(name: str, one: SiteClimate | NearbyClimate) -> list[Cell]:
    temperatures = (getattr(one, key) for key in _TEMPERATURES)
    return [
        name,
        Number(one.altitude_m, 0),
        *(Number(getattr(one, key)) for key in _SNOW),
        one.snow_zone or MISSING,
        *(Number(value, 1 if value and value % 1 else 0) for value in temperatures),
    ]


def climate_blocks(climate: SiteClimate, report: Report) -> Iterator[Block]:
    """The site's row of table E.5, or those of the nearest stations."""
    rows = [_climate_row(f"{one.station} ({one.distance_km:.0f} km)", one) for one in climate.nearest_stations]
    is_own = climate.station and not rows
    yield Paragraph(report.words("climate_own" if is_own else "climate_nearby"))
    if rows := [_climate_row(str(climate.station), climate)] if is_own else rows:
        headers = report.labels("climate_station", "altitude_m", *_SNOW, "snow_zone", *_TEMPERATURES)
        yield Table(headers, rows, (2.4, 1.1, 1.3, *[1] * 5))
    yield report.citation(climate.clause)
