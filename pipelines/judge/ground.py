"""Where the roughness and eta rest on too little."""

import math
from collections.abc import Iterator

import numpy as np

from geodata.arrays import any_in_row
from geodata.builtin import terrain
from geodata.findings import Finding, finding
from pipelines.core.compute import Batch
from pipelines.core.roughness.categories import A, C
from pipelines.core.site import Site
from pipelines.core.topography.directions import FEATURES, offshore_km
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.core.topography.terrain import Dems
from pipelines.judge.directions import Found, for_directions, rows_where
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
