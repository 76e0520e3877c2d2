"""The roughness of each direction: the means upwind, the engineer's overrides, and warnings."""

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import terrain
from geodata.ground.buildings import Cleared
from pipelines.messages import for_directions
from pipelines.models.result import Roughness
from pipelines.roughness.blocks import FAR_LEVEL, NEAR_LEVEL, read_blocks
from pipelines.roughness.categories import HalfCircle, Wedge, classify
from pipelines.roughness.cells import AREAS, CAPPED, Channel
from pipelines.roughness.stencil import slice_count, sum_ring
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M
from windcodes.gb55001.site import fetch_m

# Fetches are rounded up to this, so that buildings of much the same height share a stencil.
FETCH_STEP_M = 100.0
# The first digits of county codes in the arid north-west: Inner Mongolia, Tibet, Yulin, Gansu to Xinjiang.
ARID_CODES = ("15", "54", "6108", "62", "63", "64", "65")


def _wedges(radius_m: float, means: Floats, by_distance: Floats) -> list[Wedge]:
    smooth_shares, stand_ins_m = by_distance[:, Channel.SMOOTH].tolist(), means[:, Channel.STAND_IN_HEIGHT].tolist()
    capped_m = means[:, CAPPED]
    columns = smooth_shares, capped_m.sum(axis=1).tolist(), stand_ins_m, capped_m.tolist(), means[:, AREAS].tolist()
    return [Wedge(radius_m, *row) for row in zip(*columns, strict=True)]


def _derive(context: Context, cleared: Cleared | None) -> tuple[list[Roughness], Floats]:
    """The roughness of each direction, and the area means of its wedge over the whole fetch."""
    catalog, count, wedge_deg = context.catalog, context.request.directions, THRESHOLDS.wedge_deg
    slices = slice_count(count, wedge_deg)
    ring = sum_ring(
        context.frame, slices, NEAR_LEVEL, 0, HALF_CIRCLE_RADIUS_M, lambda window: read_blocks(catalog, window, cleared)
    )
    half_circles = ring.area_means(count, 180)[:, [Channel.FOOTPRINT_HEIGHT, Channel.HEIGHT, Channel.STAND_IN_HEIGHT]]
    by_area, by_distance = ring.area_means(count, wedge_deg), ring.distance_means(count, wedge_deg)
    # A city must be dense both near the site and far from it: the lower of the two means counts.
    lower = by_area[:, CAPPED].sum(axis=1) <= by_distance[:, CAPPED].sum(axis=1)
    reaches = [_wedges(HALF_CIRCLE_RADIUS_M, np.where(lower[:, None], by_area, by_distance), by_distance)]
    radius_m = float(np.ceil(fetch_m(context.request.height_m) / FETCH_STEP_M) * FETCH_STEP_M)
    if radius_m > HALF_CIRCLE_RADIUS_M:
        ring += sum_ring(
            context.frame,
            slices,
            FAR_LEVEL,
            HALF_CIRCLE_RADIUS_M,
            radius_m,
            lambda window: read_blocks(catalog, window),
            2,
        )
        # By area, the last kilometres of a long fetch would drown out the city next to the site.
        by_distance = ring.distance_means(count, wedge_deg)
        reaches.append(_wedges(radius_m, by_distance, by_distance))
    context.layers_used.extend(
        catalog.layers(context.frame.box(radius_m), "buildings", "heights", "landcover", "water")
    )

    whole_fetch = ring.area_means(count, wedge_deg)
    coverages = whole_fetch[:, Channel.AREA_FROM_BUILDINGS] + whole_fetch[:, Channel.AREA_FROM_LANDCOVER]
    sectors = zip(half_circles.tolist(), np.minimum(coverages, 1).round(3).tolist(), *reaches, strict=True)
    return [classify(HalfCircle(*half), wedges, coverage) for half, coverage, *wedges in sectors], whole_fetch


def _may_be_desert(context: Context) -> bool:
    """The 5 km land cover cannot place a desert's edge, and takes fixed dunes for grass."""
    if not (context.county and str(context.county.code).startswith(ARID_CODES)):
        return False
    west, south, east, north = context.frame.box(HALF_CIRCLE_RADIUS_M)
    return bool(terrain.dryness(np.linspace(west, east, 7), np.linspace(south, north, 7)).any())


def _warn(context: Context, directions: list[Roughness], whole_fetch: Floats) -> None:
    bearings, warnings = context.bearings_deg, context.warnings
    derived = [one.basis != "user" for one in directions]
    warnings += for_directions("roughness_no_data", bearings, (one.basis == "none" for one in directions))
    if any(one.coverage for one in directions):
        partial = [
            own and one.coverage < THRESHOLDS.full_coverage for own, one in zip(derived, directions, strict=True)
        ]
        least = min(one.coverage for one in directions)
        warnings += for_directions("roughness_partial_coverage", bearings, partial, least=least)
    warnings += for_directions("roughness_borderline", bearings, (one.borderline for one in directions))
    guessed = (one.basis == "builtin" and one.category == "C" for one in directions)
    warnings += for_directions("roughness_from_population", bearings, guessed)
    on_builtin = whole_fetch[:, Channel.AREA_FROM_BUILTIN] >= THRESHOLDS.smooth_share
    rougher = (own and one.category != "A" for own, one in zip(derived, directions, strict=True))
    if _may_be_desert(context):
        warnings += for_directions("desert_unknown", bearings, on_builtin & list(rougher))


def assess_roughness(context: Context, cleared: Cleared | None) -> list[Roughness]:
    """The roughness of each direction, leaving out the `cleared` buildings."""
    directions, whole_fetch = _derive(context, cleared)
    for index, bearing_deg in enumerate(context.bearings_deg):
        if source := context.overriding(bearing_deg, "roughness"):
            context.record(source, "roughness", directions[index].category, bearing_deg)
            changes = {"category": source.roughness, "basis": "user", "borderline": False, "could_be": None}
            directions[index] = directions[index].model_copy(update=changes)
    _warn(context, directions, whole_fetch)
    return directions
