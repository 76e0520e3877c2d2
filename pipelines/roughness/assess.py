"""The roughness of each direction: the means upwind, the engineer's overrides, and warnings."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import terrain
from geodata.ground.buildings import Cleared
from geodata.store.grid import Window
from geodata.store.layers import LayerKind
from pipelines.messages import for_directions
from pipelines.models.result import Roughness
from pipelines.roughness.blocks import FAR_LEVEL, NEAR_LEVEL, read_blocks
from pipelines.roughness.categories import HalfCircle, Wedge, category_from_means, classify
from pipelines.roughness.cells import AREAS, CAPPED, Channel
from pipelines.roughness.stencil import SUBCELLS, Band, Ring, slice_count, sum_ring, sum_rings
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M, Category
from windcodes.gb55001.site import fetch_m

# Fetches are rounded up to this, so that buildings of much the same height share a stencil.
FETCH_STEP_M = 100.0
FAR_SUBCELLS = 2
KINDS: tuple[LayerKind, ...] = ("buildings", "heights", "landcover", "water")
# The only channels that a category needs, as `derived_categories` packs them.
_HEIGHT, _STAND_IN, _CAPPED, _SMOOTH = range(4)
# The first digits of county codes in the arid north-west: Inner Mongolia, Tibet, Yulin, Gansu to Xinjiang.
ARID_CODES = ("15", "54", "6108", "62", "63", "64", "65")


def _wedges(radius_m: float, means: Floats, by_distance: Floats) -> list[Wedge]:
    smooth_shares, stand_ins_m = by_distance[:, Channel.SMOOTH].tolist(), means[:, Channel.STAND_IN_HEIGHT].tolist()
    capped_m = means[:, CAPPED]
    columns = smooth_shares, capped_m.sum(axis=1).tolist(), stand_ins_m, capped_m.tolist(), means[:, AREAS].tolist()
    return [Wedge(radius_m, *row) for row in zip(*columns, strict=True)]


def _bands(height_m: float) -> list[Band]:
    """The half circle's 2 km, and the rest of a longer fetch."""
    radius_m = float(np.ceil(fetch_m(height_m) / FETCH_STEP_M) * FETCH_STEP_M)
    near = Band(NEAR_LEVEL, 0, HALF_CIRCLE_RADIUS_M, SUBCELLS)
    return [near, Band(FAR_LEVEL, near.outer_m, radius_m, FAR_SUBCELLS)] if radius_m > near.outer_m else [near]


def _wedge_means(rings: list[Ring], count: int, capped: slice) -> list[tuple[Floats, Floats]]:
    """Out to the edge of each ring: the means that give the wedges' heights, and those that give the smooth share."""
    near, wedge_deg = rings[0], THRESHOLDS.wedge_deg
    by_area, by_distance = near.area_means(count, wedge_deg), near.distance_means(count, wedge_deg)
    # A city must be dense both near the site and far from it: the lower of the two means counts.
    lower = by_area[..., capped].sum(axis=-1) <= by_distance[..., capped].sum(axis=-1)
    # By area, the last kilometres of a long fetch would drown out the city next to the site.
    longer = [(near + far).distance_means(count, wedge_deg) for far in rings[1:]]
    return [(np.where(lower[..., None], by_area, by_distance), by_distance), *((means, means) for means in longer)]


def _derive(context: Context, cleared: Cleared | None) -> tuple[list[Roughness], Floats]:
    """The roughness of each direction, and the area means of its wedge over the whole fetch."""
    catalog, count, wedge_deg = context.standing, context.request.directions, THRESHOLDS.wedge_deg
    slices, bands = slice_count(count, wedge_deg), _bands(context.request.height_m)
    readers = partial(read_blocks, catalog, cleared=cleared), partial(read_blocks, catalog)
    rings = [sum_ring(context.frame, slices, band, read) for band, read in zip(bands, readers, strict=False)]
    half_circles = rings[0].area_means(count, 180)[
        :, [Channel.FOOTPRINT_HEIGHT, Channel.HEIGHT, Channel.STAND_IN_HEIGHT]
    ]
    reaches = [
        _wedges(band.outer_m, *means) for band, means in zip(bands, _wedge_means(rings, count, CAPPED), strict=True)
    ]
    context.layers_used.extend(catalog.layers(context.frame.box(bands[-1].outer_m), *KINDS))

    whole_fetch = sum(rings[1:], rings[0]).area_means(count, wedge_deg)
    coverages = whole_fetch[:, Channel.AREA_FROM_BUILDINGS] + whole_fetch[:, Channel.AREA_FROM_LANDCOVER]
    sectors = zip(half_circles.tolist(), np.minimum(coverages, 1).round(3).tolist(), *reaches, strict=True)
    return [classify(HalfCircle(*half), wedges, coverage) for half, coverage, *wedges in sectors], whole_fetch


def derived_categories(contexts: Sequence[Context]) -> list[list[Category | None]]:
    """Of what `_derive` gives for close sites of one height, only the categories. None where there is no data."""
    catalog, request, frames = contexts[0].catalog, contexts[0].request, [one.frame for one in contexts]
    least_known: list[float] = []

    def read(window: Window) -> Floats:
        blocks = read_blocks(catalog, window)
        least_known.append(blocks[..., AREAS].sum(axis=-1).min())
        contexts[0].layers_used.extend(catalog.layers(window.bounds, *KINDS))
        heights = blocks[..., Channel.HEIGHT], blocks[..., Channel.STAND_IN_HEIGHT], blocks[..., CAPPED].sum(axis=-1)
        return np.stack([*heights, blocks[..., Channel.SMOOTH]], axis=-1)

    slices = slice_count(request.directions, THRESHOLDS.wedge_deg)
    rings = [sum_rings(frames, slices, band, read) for band in _bands(request.height_m)]
    # Near ground that no layer knows, it takes all the channels to tell which directions have data.
    if not np.isclose(min(least_known), 1):
        return [[None if one.basis == "none" else one.category for one in _derive(site, None)[0]] for site in contexts]
    half, reaches = rings[0].area_means(request.directions, 180), []
    for means, by_distance in _wedge_means(rings, request.directions, slice(_CAPPED, _CAPPED + 1)):
        wedge = means[..., _CAPPED], means[..., _STAND_IN], by_distance[..., _SMOOTH]
        columns = (column.ravel().tolist() for column in (half[..., _HEIGHT], half[..., _STAND_IN], *wedge))
        reaches.append(map(category_from_means, *columns))
    smoothest: list[Category | None] = list(map(min, zip(*reaches, strict=True)))
    return [smoothest[first : first + request.directions] for first in range(0, len(smoothest), request.directions)]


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
        patchy = [own and one.coverage < THRESHOLDS.full_coverage for own, one in zip(derived, directions, strict=True)]
        least = min(one.coverage for one in directions)
        warnings += for_directions("roughness_partial_coverage", bearings, patchy, least=least)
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
