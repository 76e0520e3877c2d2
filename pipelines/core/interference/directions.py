"""Interference factors for each direction, from the mapped buildings and the engineer's overrides."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats, Mask, any_in_row
from geodata.coordinates.frame import Frame, overlap
from geodata.ground.buildings import keys_of, least_rectangle_sides
from geodata.ground.nearby import Block, buildings_in, sharing_blocks
from geodata.ground.outlines import Outlines, outlines_of
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer
from pipelines.core.interference.chart import (
    ALONG,
    CHART_REACH_B,
    NOBODY,
    PAIRED,
    as_factors,
    charts_for,
    within_clause,
)
from pipelines.core.interference.neighbours import Nearby
from pipelines.core.interference.survey import Entry, Subjects, Surveys, Tally, survey
from pipelines.core.roughness.blocks import NEAR_LEVEL, read_channel
from pipelines.core.roughness.cells import Channel
from pipelines.core.site import Site
from pipelines.core.subject import Plan
from pipelines.core.topography.terrain import Dems
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M
from windcodes.gb50009.interference import CLAUSE_LIMIT


class Sizes(NamedTuple):
    """Of the least rectangle around a plan, to the digits that a result gives."""

    width_m: float
    depth_m: float
    orientation_deg: float


class Around(NamedTuple):
    """The surroundings of a site that the layers can vouch for."""

    block: Block
    tally: Tally
    planned_only: bool
    """Without the planned buildings, they could not."""
    partly_unmapped: bool


class Interference(NamedTuple):
    """Arrays of sites by directions. A factor is NaN where it is not assessed."""

    factors: Floats
    """Along the wind and across it (last axis)."""
    derived: Floats
    """The same before the overrides."""
    two_neighbours: Floats
    takes_pair: Mask
    """Where an override put `two_neighbours` in the place of the factor along the wind."""
    is_assessed: Mask
    """For each site: whether it has both factors all round."""
    surveys: Surveys
    around: list[Around | None]
    sizes: list[Sizes]

    def entry(self, site: int, number: int) -> Entry:
        return Entry(*self.surveys.entries[site, number].tolist())

    def names(self, site: int, entries: slice) -> list[str]:
        """Of some of a site's entries. One that has no name has an empty one."""
        around, rows = self.around[site], self.surveys.entries[site, entries, Entry._fields.index("row")]
        return around.block.stock.columns.name[rows.astype(int)].tolist() if around else []


def is_mapped(catalog: Catalog, frame: Frame, bounds: Bounds) -> bool:
    """Whether the layers can vouch for the surroundings. Beyond a layer's edge, no footprints mean nothing."""
    layers = catalog.layers(bounds, "buildings")
    if len(heights_m := buildings_in(layers, bounds).height_m):
        return not np.isnan(heights_m).all()
    around = [layer for layer in layers if overlap(layer.info.bounds, frame.box(0))]
    return bool(len(buildings_in(around, frame.box(HALF_CIRCLE_RADIUS_M)).id))


def _is_partly_unmapped(catalog: Catalog, frame: Frame) -> bool:
    window = Window.covering(frame.box(THRESHOLDS.least_search_m), NEAR_LEVEL)
    shares = read_channel(catalog, window, Channel.BUILT_WITHOUT_FOOTPRINTS)
    return bool(shares.sum() > THRESHOLDS.unmapped_share * shares.size)


def _sizes(sides: list[list[float]]) -> Sizes:
    along_width, along_depth = sorted(sides, key=lambda side: -math.hypot(*side))
    facing_deg = round(math.degrees(math.atan2(*along_width)) + 90, 1) % 180
    return Sizes(round(math.hypot(*along_width), 1), round(math.hypot(*along_depth), 1), facing_deg)


def _span_m(hulls_m: Outlines, site: int) -> float:
    first, end = hulls_m.spans[site].tolist()
    corners = hulls_m.corners[first : end - 1].view(complex)
    return float(np.abs(corners - corners.T).max())


def _subjects(sites: Sequence[Site], plans: Sequence[Plan], dems: Sequence[Dems], sizes: list[Sizes]) -> Subjects:
    """They replace nothing as yet, since keys differ from block to block."""
    shapes_m = np.array([plan.shape_m for plan in plans])
    hulls_m, rows, searched = outlines_of(shapely.convex_hull(shapes_m)), [], []
    centres_m = shapely.get_coordinates(shapely.centroid(shapes_m)).tolist()
    for number, (site, terrain, centre_m) in enumerate(zip(sites, dems, centres_m, strict=True)):
        span_m, ground_m = _span_m(hulls_m, number), terrain.profiles.rays_m.item(0) if terrain.profiles else math.nan
        on_surface = any(layer.info.surface_model for layer in terrain.layers)
        error_m = THRESHOLDS.surface_level_error_m if on_surface else 0.0
        rows.append((site.request.height_m, span_m, sizes[number].width_m, *centre_m, ground_m, error_m))
        searched.append(site.frame.box(math.hypot(*centre_m) + max(CHART_REACH_B * span_m, THRESHOLDS.least_search_m)))
    most = max((sum(map(len, plan.cleared.ids.values())) for plan in plans if plan.cleared), default=1)
    frames, absent = np.array([site.frame for site in sites]), np.full((len(sites), most), NOBODY, np.int64)
    is_overridden = np.array([site.has_overrides for site in sites])
    return Subjects(frames, np.array(rows), np.array(searched), absent, is_overridden, outlines_of(shapes_m), hulls_m)


def _absent_keys(plan: Plan, block: Block) -> list[int]:
    ids = plan.cleared.ids if plan.cleared else {}
    return [key for at, layer in enumerate(block.layers) if layer in ids for key in keys_of(at, ids[layer]).tolist()]


def _survey_block(
    out: Surveys, block: Block, numbers: list[int], subjects: Subjects, dems: Sequence[Dems], catalog: Catalog
) -> None:
    stock, by_dems = block.stock, defaultdict[tuple[Layer, ...], list[int]](list)
    repeated = block.repeats(subjects.searched[number] for number in numbers)
    for number in numbers:
        by_dems[dems[number].layers].append(number)
    for layers, some in by_dems.items():
        own = block.rows, block.keys, block.ground_m(catalog, layers), repeated
        columns = stock.columns.height_m, stock.columns.width_m, stock.columns.box, stock.columns.centre
        nearby = Nearby(*own, *columns, stock.outlines, np.empty((stock.most_corners, 2)))
        survey(out, np.array(some, np.int64), subjects, nearby, charts_for(out.percents.shape[1]))


def _override(found: Interference, number: int, site: Site) -> None:
    if site.request.overrides.two_neighbours:
        found.takes_pair[number] = ~np.isnan(found.two_neighbours[number])
        found.takes_pair[number, list(site.overriding("along_wind"))] = False
        np.copyto(found.factors[number, :, ALONG], found.two_neighbours[number], where=found.takes_pair[number])
    for response, name in enumerate(CLAUSE_LIMIT):
        for direction, source in site.overriding(name).items():
            found.factors[number, direction, response] = getattr(source, name)


def find_interference(
    sites: Sequence[Site], plans: Sequence[Plan], dems: Sequence[Dems], catalog: Catalog, standing: Catalog
) -> Interference:
    """For sites with as many directions each, among the buildings of `standing`, on the ground of their `dems`."""
    sizes = list(map(_sizes, least_rectangle_sides(np.array([plan.shape_m for plan in plans])).tolist()))
    subjects, out = _subjects(sites, plans, dems, sizes), Surveys.empty(len(sites), sites[0].request.directions)
    boxes: dict[int, Bounds] = dict(enumerate(map(tuple, subjects.searched.tolist())))
    around: list[Around | None] = [None] * len(sites)
    for block, numbers in sharing_blocks(standing, boxes):
        for number in numbers:
            keys = _absent_keys(plans[number], block)
            subjects.absent[number, : len(keys)] = keys
        _survey_block(out, block, numbers, subjects, dems, catalog)
        for number in numbers:
            tally, frame = Tally(*out.tallies[number].tolist()), sites[number].frame
            if tally.seen_with_height or (not tally.seen and is_mapped(standing, frame, boxes[number])):
                planned_only = standing is not catalog and not is_mapped(catalog, frame, boxes[number])
                around[number] = Around(block, tally, planned_only, _is_partly_unmapped(catalog, frame))
    is_surveyed = np.array([one is not None for one in around])
    derived = np.where(is_surveyed[:, None, None], within_clause(out.percents[..., :PAIRED]), np.nan)
    paired = np.where(out.percents[..., PAIRED] > 0, as_factors(out.percents[..., PAIRED]), np.nan)
    found = Interference(derived.copy(), derived, paired, np.zeros(paired.shape, bool), is_surveyed, out, around, sizes)
    for number in subjects.is_overridden.nonzero()[0].tolist():
        _override(found, number, sites[number])
    return found._replace(is_assessed=~any_in_row(np.isnan(found.factors.sum(axis=-1))))
