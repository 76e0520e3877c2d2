"""eta for each direction: the terrain, the offshore factor and the engineer's overrides."""

import math
from functools import lru_cache
from typing import Any

from geodata.builtin import land
from geodata.findings import Message
from pipelines.messages import for_directions, judged, message
from pipelines.models.result import Feature, SlopeFound, Topography
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.eta import REFERENCE_HEIGHT_M, worst_eta
from pipelines.topography.terrain import Sector, Terrain, read_terrain, search_terrain
from pipelines.topography.walls import gap_eta
from windcodes.gb50009.topography import OFFSHORE_ETA, offshore_eta

OFFSHORE_TABLE_END_KM = OFFSHORE_ETA[-1][0]


def _not_assessed(offshore: float, upwind_data_m: float = 0.0) -> Topography:
    return Topography(
        status="not_assessed",
        feature="none",
        eta_10m=None,
        eta_top=None,
        basis="none",
        offshore_eta=offshore,
        upwind_data_m=round(upwind_data_m),
    )


def _assessed(
    context: Context,
    otherwise: Feature,
    slopes: tuple[SlopeFound, ...],
    uniform: float,
    offshore: float,
    **evidence: Any,
) -> Topography:
    """`otherwise` names the feature where no slope governs."""
    eta_10m = worst_eta(REFERENCE_HEIGHT_M, slopes, uniform) * offshore
    eta_top = worst_eta(context.request.height_m, slopes, uniform) * offshore
    feature = slopes[0].feature if slopes and (uniform == 1 or eta_10m > uniform * offshore) else otherwise
    return Topography(
        status="assessed",
        feature="offshore" if feature == "none" and offshore > 1 else feature,
        eta_10m=round(eta_10m, 3),
        eta_top=round(eta_top, 3),
        slopes=slopes,
        uniform_eta=uniform,
        offshore_eta=offshore,
        **evidence,
    )


def _from_terrain(context: Context, terrain: Terrain, sector: Sector, offshore: float) -> Topography:
    if sector.upwind_data_m < THRESHOLDS.least_profile_m:
        return _not_assessed(offshore, sector.upwind_data_m)
    feature: Feature = "none"
    uniform, wall_slope = 1.0, sector.gap_slope or sector.valley_slope
    if sector.gap_slope:
        feature, uniform = "gap", round(gap_eta(sector.gap_slope), 3)
    elif sector.valley_slope or terrain.closed_valley:
        feature = "valley"
        if terrain.closed_valley and not sector.slopes:
            uniform = context.request.overrides.valley_eta or 1.0
    evidence = {"wall_slope": round(wall_slope, 3) or None, "upwind_data_m": round(sector.upwind_data_m)}
    return _assessed(context, feature, sector.slopes, uniform, offshore, basis="dem", **evidence)


@lru_cache(maxsize=256)
def _offshore_eta(distance_km: float) -> float:
    return round(offshore_eta(distance_km), 3)


def _offshore_factor(context: Context, from_island_station: bool) -> float | None:
    """Table 8.2.3, or None beyond its end."""
    overrides, distance_km = context.request.overrides, context.offshore_km
    if overrides.offshore_km is not None:
        context.record(overrides, "offshore_km", round(distance_km, 1))
        distance_km = overrides.offshore_km
    # An island station's pressure already includes its exposure.
    if from_island_station:
        return 1.0
    if distance_km > OFFSHORE_TABLE_END_KM:
        context.warnings.append(message("offshore_beyond_table", distance=distance_km))
        return None
    factor = _offshore_eta(distance_km)
    if factor > 1:
        context.warnings.append(message("offshore_eta", distance=distance_km, eta=factor))
    return factor


def _on_open_sea(context: Context) -> bool:
    """Open sea is known to be flat without a DEM."""
    return context.at_sea and land.is_open_sea(context.frame.box(THRESHOLDS.full_profile_m))


def _derive(context: Context, terrain: Terrain | None, offshore: float) -> list[Topography]:
    if terrain:
        # On flat ground most sectors are alike.
        found = {sector: _from_terrain(context, terrain, sector, offshore) for sector in set(terrain.sectors)}
        return [found[sector] for sector in terrain.sectors]
    if _on_open_sea(context):
        return [_assessed(context, "none", (), 1.0, offshore, basis="coastline")] * len(context.bearings_deg)
    return [_not_assessed(offshore)] * len(context.bearings_deg)


def derived_etas(context: Context, from_island_station: bool) -> list[tuple[float, float]]:
    """Of each direction that `_derive` gives, only eta at 10 m and at the top. NaN where it is not assessed."""
    search, offshore = search_terrain(context), _offshore_factor(context, from_island_station)
    if offshore is None or search is None:
        eta = offshore if offshore and _on_open_sea(context) else math.nan
        return [(eta, eta)] * len(context.bearings_deg)
    etas, top_m = [], context.request.height_m
    for slopes, walls, upwind_data_m in zip(search.slopes, search.walls, search.upwind_data_m, strict=True):
        low = top = gap_eta(walls.gap_slope) if walls.gap_slope else 1.0
        if upwind_data_m < THRESHOLDS.least_profile_m:
            low = top = math.nan
        elif slopes:
            low, top = worst_eta(REFERENCE_HEIGHT_M, slopes, low), worst_eta(top_m, slopes, top)
        etas.append((low * offshore, top * offshore))
    return etas


def _overridden(context: Context, bearing_deg: float, derived: Topography) -> Topography:
    source = context.overriding(bearing_deg, "eta", "topography")
    if source is None:
        return derived
    context.record(source, "topography" if source.topography else "eta", derived.eta_10m, bearing_deg)
    if source.topography:
        slope = SlopeFound(**source.topography.model_dump())
        return _assessed(context, "none", (slope,), 1.0, derived.offshore_eta, basis="user")
    return _assessed(context, "none", (), source.eta or 1.0, 1.0, basis="user")


def _lowered_by_clearing(context: Context, terrain: Terrain, directions: list[Topography]) -> list[Message]:
    """Both design values, at 10 m or at the top, where a surface model as it came gives a much higher one."""
    rivals = [
        (slopes, one.offshore_eta)
        for one, slopes in zip(directions, terrain.uncleared, strict=False)
        if slopes and one.basis == "dem"
    ]
    if not rivals:
        return []
    designs = {
        REFERENCE_HEIGHT_M: max(one.eta_10m or 0 for one in directions),
        context.request.height_m: max(one.eta_top or 0 for one in directions),
    }
    uncleared = {z_m: max(worst_eta(z_m, slopes, 1.0) * offshore for slopes, offshore in rivals) for z_m in designs}
    ratio, z_m = max((uncleared[z_m] / designs[z_m], z_m) for z_m in designs)
    noted, high = THRESHOLDS.uncleared_ratios
    if ratio < noted:
        return []
    warning = message(
        "eta_lowered_by_clearing", height=z_m, eta=designs[z_m], uncleared=uncleared[z_m], share=ratio - 1
    )
    return [judged(warning, "high" if ratio >= high else "medium")]


def _warn(context: Context, terrain: Terrain | None, directions: list[Topography]) -> None:
    bearings, warnings = context.bearings_deg, context.warnings
    if terrain:
        ends_early = [
            one.basis == "dem" and (sector.cut_short or sector.upwind_data_m < THRESHOLDS.full_profile_m)
            for one, sector in zip(directions, terrain.sectors, strict=True)
        ]
        warnings += for_directions("eta_dem_ends", bearings, ends_early, reach=THRESHOLDS.full_profile_m)
        warnings += for_directions("gap_eta", bearings, (one.feature == "gap" for one in directions))
        warnings += _lowered_by_clearing(context, terrain, directions)
    closed = terrain is not None and terrain.closed_valley
    if context.request.overrides.valley_eta is None:
        warnings += [message("valley_reduction_offered")] if closed else []
    elif closed:
        context.record(context.request.overrides, "valley_eta", 1.0)
    else:
        warnings.append(message("valley_reduction_refused"))


def assess_topography(context: Context, from_island_station: bool) -> tuple[list[Topography], float | None]:
    """The topography of each direction, and the ground elevation at the site."""
    terrain, offshore = read_terrain(context), _offshore_factor(context, from_island_station)
    if offshore is None:
        derived = [_not_assessed(OFFSHORE_ETA[-1][1])] * len(context.bearings_deg)
    else:
        derived = _derive(context, terrain, offshore)
    directions = [_overridden(context, *pair) for pair in zip(context.bearings_deg, derived, strict=True)]
    missing = [one.status == "not_assessed" for one in directions]
    if not all(missing):
        context.warnings.extend(for_directions("eta_partly_assessed", context.bearings_deg, missing))
    elif offshore is not None:
        context.warnings.append(message("eta_not_assessed", relief=message(f"relief_{context.relief or 'unknown'}")))
    _warn(context, terrain, directions)
    return directions, round(terrain.ground_elevation_m, 1) if terrain else None
