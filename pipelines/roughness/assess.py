"""From the means upwind to a category for each direction."""

from dataclasses import dataclass

import numpy as np

from geodata.arrays import Floats
from geodata.buildings import Cleared
from pipelines.messages import for_directions, message
from pipelines.models.result import Basis, Reach, Roughness
from pipelines.roughness.blocks import FAR_LEVEL, NEAR_LEVEL, Channel, read_blocks
from pipelines.roughness.stencil import sum_ring
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M, Category, category_from_mean_height
from windcodes.gb55001.site import fetch_m

# Fetches are rounded up to this, so that buildings of much the same height share a stencil.
FETCH_STEP_M = 100.0
# The first digits of county codes in the arid north-west: Inner Mongolia, Tibet, Yulin, Gansu to Xinjiang.
ARID_CODES = ("15", "54", "6108", "62", "63", "64", "65")

_BASES: tuple[Basis, ...] = ("buildings", "landcover", "builtin", "none")
_CAPPED = slice(Channel.CAPPED_FROM_BUILDINGS, Channel.CAPPED_FROM_BUILTIN + 1)
_AREAS = slice(Channel.AREA_FROM_BUILDINGS, Channel.AREA_FROM_BUILTIN + 1)


@dataclass(frozen=True)
class _Evidence:
    """One direction out to one radius: the channel means of its half circle and its wedge."""

    radius_m: float
    half_circle: list[float]
    wedge: list[float]
    smooth_share: float

    def category(self, roughening: float = 1.0) -> Category:
        if self.smooth_share >= THRESHOLDS.smooth_share * roughening:
            return "A"
        means_m = self.half_circle[Channel.HEIGHT], sum(self.wedge[_CAPPED])
        stand_ins_m = self.half_circle[Channel.STAND_IN_HEIGHT], self.wedge[Channel.STAND_IN_HEIGHT]
        evidenced_m = max(min(means_m[0] - stand_ins_m[0], means_m[1] - stand_ins_m[1]), 0)
        # Stand-in heights can make a direction C, but never D.
        category = category_from_mean_height(min(means_m) * roughening)
        return "C" if category == "D" != category_from_mean_height(evidenced_m * roughening) else category

    def basis(self) -> Basis:
        """What gave most of the height for C and D, and most of the area for A and B."""
        shares = self.wedge[_CAPPED] if self.category() in "CD" else [*self.wedge[_AREAS], 1 - sum(self.wedge[_AREAS])]
        return _BASES[shares.index(max(shares))]


def _roughness(reaches: list[_Evidence], coverage: float) -> Roughness:
    governing = min(reaches, key=_Evidence.category)
    footprints_m = round(reaches[0].half_circle[Channel.FOOTPRINT_HEIGHT], 2)
    has_footprints = reaches[0].half_circle[Channel.FOOTPRINT_HEIGHT] > 0
    margin = THRESHOLDS.borderline_margin
    nudged = {min(reach.category(roughening) for reach in reaches) for roughening in (1 - margin, 1 + margin)}
    return Roughness(
        category=governing.category(),
        basis=governing.basis(),
        coverage=round(min(coverage, 1.0), 3),
        half_circle_height_m=footprints_m if has_footprints else None,
        half_circle_category=category_from_mean_height(footprints_m) if has_footprints else None,
        half_circle_all_data_m=round(reaches[0].half_circle[Channel.HEIGHT], 2),
        reaches=tuple(
            Reach(
                radius_m=reach.radius_m,
                category=reach.category(),
                wedge_height_m=round(sum(reach.wedge[_CAPPED]), 2),
                smooth_share=round(reach.smooth_share, 3),
            )
            for reach in reaches
        ),
        borderline=len(nudged) > 1,
    )


def _derive(context: Context, cleared: Cleared | None) -> tuple[list[Roughness], Floats]:
    """The roughness of each direction, and the area means of its wedge over the whole fetch."""
    catalog, count, wedge_deg = context.catalog, context.request.directions, THRESHOLDS.wedge_deg
    ring = sum_ring(
        context.frame, NEAR_LEVEL, 0, HALF_CIRCLE_RADIUS_M, lambda window: read_blocks(catalog, window, cleared)
    )
    half_circles = ring.area_means(count, 180).tolist()
    by_area, by_distance = ring.area_means(count, wedge_deg), ring.distance_means(count, wedge_deg)
    # A city must be dense both near the site and far from it: the lower of the two means counts.
    lower = by_area[:, _CAPPED].sum(axis=1) <= by_distance[:, _CAPPED].sum(axis=1)
    means = [(HALF_CIRCLE_RADIUS_M, np.where(lower[:, None], by_area, by_distance), by_distance)]
    radius_m = float(np.ceil(fetch_m(context.request.height_m) / FETCH_STEP_M) * FETCH_STEP_M)
    if radius_m > HALF_CIRCLE_RADIUS_M:
        ring += sum_ring(
            context.frame, FAR_LEVEL, HALF_CIRCLE_RADIUS_M, radius_m, lambda window: read_blocks(catalog, window), 2
        )
        # By area, the last kilometres of a long fetch would drown out the city next to the site.
        by_distance = ring.distance_means(count, wedge_deg)
        means.append((radius_m, by_distance, by_distance))
    context.layers_used.extend(
        catalog.layers(context.frame.box(radius_m), "buildings", "heights", "landcover", "water")
    )

    whole_fetch = ring.area_means(count, wedge_deg)
    coverages = (whole_fetch[:, Channel.AREA_FROM_BUILDINGS] + whole_fetch[:, Channel.AREA_FROM_LANDCOVER]).tolist()
    return [
        _roughness(
            [
                _Evidence(reach_m, half_circles[index], wedges[index].tolist(), float(smooth[index, Channel.SMOOTH]))
                for reach_m, wedges, smooth in means
            ],
            coverages[index],
        )
        for index in range(count)
    ], whole_fetch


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
    could_be_desert = whole_fetch[derived, Channel.AREA_FROM_BUILTIN] >= THRESHOLDS.smooth_share
    if context.county and str(context.county.code).startswith(ARID_CODES) and could_be_desert.any():
        warnings.append(message("desert_unknown"))


def assess_roughness(context: Context, cleared: Cleared | None) -> list[Roughness]:
    """The roughness of each direction, leaving out the `cleared` buildings."""
    directions, whole_fetch = _derive(context, cleared)
    for index, bearing_deg in enumerate(context.bearings_deg):
        if source := context.overriding(bearing_deg, "roughness"):
            context.record(source, "roughness", directions[index].category, bearing_deg)
            changes = {"category": source.roughness, "basis": "user", "borderline": False}
            directions[index] = directions[index].model_copy(update=changes)
    _warn(context, directions, whole_fetch)
    return directions
