"""Where the roughness and eta rest on too little, and where the flow model disagrees with eta."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, any_in_row
from geodata.builtin import terrain
from geodata.findings import Finding, finding
from pipelines.core.compute import Batch
from pipelines.core.roughness.directions import A, C
from pipelines.core.site import Site
from pipelines.core.topography.directions import FEATURES, offshore_km
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.core.topography.terrain import Dems
from pipelines.judge.directions import Found, about_directions, for_directions, rows_where
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M

# The first digits of county codes in the arid north-west: Inner Mongolia, Tibet, Yulin, Gansu to Xinjiang.
ARID_CODES = ("15", "54", "6108", "62", "63", "64", "65")


def _may_be_desert(site: Site) -> bool:
    """The 5 km land cover cannot place a desert's edge, and takes fixed dunes for grass."""
    if not (site.county and str(site.county.code).startswith(ARID_CODES)):
        return False
    west, south, east, north = site.frame.box(HALF_CIRCLE_RADIUS_M)
    return bool(terrain.dryness(np.linspace(west, east, 7), np.linspace(south, north, 7)).any())


def of_roughness(batch: Batch) -> Found:
    """By direction."""
    found = batch.roughness
    is_derived = ~found.rests_on("user")
    yield from for_directions("roughness_no_data", found.rests_on("none"))
    patchy = is_derived & (found.coverage < THRESHOLDS.full_coverage) & found.coverage.any(axis=1, keepdims=True)
    yield from for_directions("roughness_partial_coverage", patchy, least=found.coverage.min(axis=1))
    yield from for_directions("roughness_borderline", found.borderline)
    yield from for_directions("roughness_from_population", found.rests_on("builtin") & (found.category == C))
    if any(is_dry := [_may_be_desert(site) for site in batch.sites]):
        on_builtin = is_derived & (found.builtin_share >= THRESHOLDS.smooth_share)
        yield from for_directions("desert_unknown", on_builtin & (found.category != A) & np.array(is_dry)[:, None])


def _of_dems(dems: Dems) -> Iterator[Finding]:
    yield from (finding("dem_zero_fill", name=layer.info.name) for layer in dems.passed_over)
    if dems.profiles and dems.is_all_zero:
        yield finding("dem_all_zero", name=dems.profiles.layer_at_site.info.name)


def _lowered_by_clearing(batch: Batch) -> Found:
    """Both design values, at 10 m or at the top, where a surface model as it came gives a much higher one."""
    found, (noted, high) = batch.topography, THRESHOLDS.uncleared_ratios
    if not found.uncleared_etas.any():
        return
    rivals = (found.uncleared_etas * np.where(found.rests_on("dem"), found.offshore_eta, 0)[..., None]).max(axis=1)
    for row in rows_where(rivals.any(axis=1)):
        heights_m, design = (REFERENCE_HEIGHT_M, batch.sites[row].request.height_m), batch.designs[row]
        levels = zip(heights_m, (design.eta_10m or 1, design.eta_top or 1), rivals[row].tolist(), strict=True)
        ratio, z_m, eta, uncleared = max((uncleared / eta, z_m, eta, uncleared) for z_m, eta, uncleared in levels)
        if ratio >= noted:
            warning = finding("eta_lowered_by_clearing", height=z_m, eta=eta, uncleared=uncleared, rise=ratio - 1)
            yield row, warning.judged("high" if ratio >= high else "medium")


def of_topography(batch: Batch) -> Found:
    """Of the DEMs, the offshore table, the slopes and the valleys."""
    found, terrain = batch.topography, batch.topography.terrain
    missing = found.rests_on("none")
    all_missing = ~any_in_row(~missing)
    for row, (site, dems, eta) in enumerate(zip(batch.sites, found.dems, found.table_etas.tolist(), strict=True)):
        yield from ((row, one) for one in _of_dems(dems))
        if math.isnan(eta):
            yield row, finding("offshore_beyond_table", distance=offshore_km(site))
        elif eta > 1:
            yield row, finding("offshore_eta", distance=offshore_km(site), eta=eta)
        if all_missing[row] and not math.isnan(eta):
            yield row, finding("eta_not_assessed", relief=finding(f"relief_{site.relief or 'unknown'}"))
    yield from for_directions("eta_partly_assessed", missing & ~all_missing[:, None])
    ends_early = found.rests_on("dem") & (terrain.cut_short | (terrain.upwind_data_m < THRESHOLDS.full_profile_m))
    yield from for_directions("eta_dem_ends", ends_early, reach=THRESHOLDS.full_profile_m)
    yield from for_directions("gap_eta", found.feature == FEATURES.index("gap"))
    yield from _lowered_by_clearing(batch)
    for row, is_closed in enumerate(found.closed_valley.tolist()):
        if is_closed == (batch.sites[row].request.overrides.valley_eta is None):
            yield row, finding("valley_reduction_offered" if is_closed else "valley_reduction_refused")


class Level(NamedTuple):
    """The two opinions at one height. Both include the offshore factor."""

    z_m: float
    eta: float
    """The design value: the largest of any direction."""
    flow: Floats
    """For each wind, NaN where there is none."""
    limited: Floats


def _above(levels: list[Level], winds_deg: tuple[float, ...]) -> Finding | None:
    """At the height where the flow model exceeds eta most, if that is by much."""
    level = max(levels, key=lambda one: np.nanmax(one.limited) / one.eta)
    worst = int(np.nanargmax(level.limited))
    flow, in_full, wind_deg = level.limited.item(worst), level.flow.item(worst), winds_deg[worst] % 180
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    limit = finding("flow_slope_limited", slope=THRESHOLDS.flow_steep_slope, flow=in_full)
    return finding(
        "flow_above_eta",
        height=level.z_m,
        wind=wind_deg,
        opposite=wind_deg + 180,
        flow=flow,
        eta=level.eta,
        rise=flow / level.eta - 1,
        steep=limit if round(in_full, 2) > round(flow, 2) else "",
    )


def _overshoot(levels: list[Level]) -> Finding | None:
    """Where only slopes that are too steep for it take the model far above eta."""
    level = max(levels, key=lambda one: np.nanmax(one.flow) / one.eta)
    flow = np.nanmax(level.flow).item()
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    values = {"height": level.z_m, "flow": flow, "eta": level.eta, "slope": THRESHOLDS.flow_steep_slope}
    return finding("flow_overshoots", rise=flow / level.eta - 1, **values)


def _below(level: Level) -> Finding | None:
    """A wind without a factor might be the one that bears eta out, and no shelter is counted below 1."""
    flow = level.flow.clip(min=1).max().item()
    if math.isnan(flow) or level.eta < THRESHOLDS.flow_below_ratio * flow:
        return None
    return finding("flow_below_eta", height=level.z_m, eta=level.eta, flow=flow, percent=100 * (1 - flow / level.eta))


def _disagreement(batch: Batch, row: int) -> Finding | None:
    found, flow, top_m = batch.topography, batch.flows[row], batch.sites[row].request.height_m
    # Loads take what was not assessed as 1.
    etas, factors = np.nan_to_num(found.etas[row], nan=1), flow.factors * found.offshore_eta[row].max()
    levels = [Level(top_m, etas[:, 1].max().item(), factors[1], flow.limited[1])]
    if top_m > REFERENCE_HEIGHT_M:
        levels.append(Level(REFERENCE_HEIGHT_M, etas[:, 0].max().item(), factors[0], flow.limited[0]))
    on_dem, profiles = found.rests_on("dem")[row], found.dems[row].profiles
    if above := _above(levels, batch.bearings_deg):
        shows_no_hill = on_dem.all() and not found.terrain.slope_counts[row].any()
        may_be_roofs = shows_no_hill and profiles and profiles.layer_at_site.info.surface_model
        return above.judged("medium", finding("flow_on_surface_model")) if may_be_roofs else above
    # The engineer's own eta is not the formula's, and needs no defence.
    return _overshoot(levels) or (_below(levels[-1]) if on_dem[etas[:, 0].argmax()] else None)


def of_flow(batch: Batch, row: int) -> Iterator[Finding]:
    """For a site that asked for the flow model."""
    flow = batch.flows[row]
    missing = np.isnan(flow.factors[0])
    if not missing.all() and (disagreement := _disagreement(batch, row)):
        yield disagreement
    if flow.too_steep.any():
        yield about_directions("flow_too_steep", flow.too_steep, slope=THRESHOLDS.flow_steep_slope)
    if missing.any():
        yield about_directions("flow_not_assessed", missing, reach=THRESHOLDS.full_profile_m)
