"""The steps of docs/interference.md in their order: what nearby buildings do to the subject, and it to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from geodata.ground.buildings import Buildings, gaps_m
from geodata.store.grid import Window
from pipelines.interference import steps
from pipelines.interference.chart import (
    CHART_REACH_B,
    Pairs,
    Readings,
    as_factors,
    read_chart,
    read_pairs,
    within_clause,
)
from pipelines.interference.entries import Entries
from pipelines.interference.levels import ground_rises_m, seen_tops_m
from pipelines.interference.subject import Plan
from pipelines.models.result import Interferer, Neighbour
from pipelines.roughness.blocks import NEAR_LEVEL, read_blocks
from pipelines.roughness.cells import Channel
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.envelope import interference as envelope
from windcodes.envelope.facade import TALL_M


@dataclass(frozen=True)
class Survey:
    """The neighbours that matter."""

    readings: Readings
    pairs: Pairs
    interferer: Callable[[int], Interferer]
    """The neighbour that the readings give this number."""
    has_similar: bool
    is_much_taller: Mask
    much_taller: Interferer | None
    """The tallest of those that are on the chart."""
    listed: tuple[Neighbour, ...]
    count: int
    affected_count: int
    unknown_count: int
    factors_if_tall: Callable[[], list[float]]
    """The largest factors along the wind and across it, from those of unknown height that could be similar."""
    partly_unmapped: bool

    def is_plain_pair(self, direction: int) -> bool:
        """Whether a direction's pair is as in the chart: alone in its zones, and of the subject's height."""
        return self.pairs.in_zones.item(direction) == 2 and not self.is_much_taller[self.pairs.members[direction]].any()


class _Envelope(NamedTuple):
    """What each candidate does to the subject's walls and roof."""

    wall_factors: Floats
    """Of zones Sa, Sb and Sc (columns)."""
    loads_wall: Mask
    roofs_m: Floats
    governing: list[int]
    """Those that the loads depend on. However low or far they are, they must be listed."""


def search_radius_m(plan: Plan) -> float:
    """How far from the site a neighbour can matter."""
    return math.hypot(*plan.centre_m) + max(CHART_REACH_B * plan.span_m, THRESHOLDS.least_search_m)


def _highest(values: Floats, least: float) -> list[int]:
    return [int(values.argmax())] if values.max(initial=least) > least else []


def _on_envelope(
    context: Context,
    plan: Plan,
    nearby: Buildings,
    rows: Ints,
    tops_m: Floats,
    found: steps.Candidates,
    leading: list[int],
) -> _Envelope:
    """Table 4.3.10 and 4.5.3. In `found`, the `leading` and the governing get their true gaps, not their boxes'."""
    height_m, widths_m = context.request.height_m, nearby.width_m[rows]
    is_tall_enough = tops_m >= THRESHOLDS.facade_height_ratio * height_m
    new, measured = leading, set(leading)
    # A true gap may be wider and hand a wall or the roof to another neighbour, which is then measured in its turn.
    while True:
        found.gap_m[new] = gaps_m(context.frame, plan.shape_m, nearby.plan[rows[new]])
        factors = envelope.facing_wall_factors(found.gap_m / found.passage_m)
        roofs_m = envelope.raised_reference_height_m(height_m, tops_m, widths_m, found.gap_m)
        if height_m >= TALL_M:
            at_walls = steps.governing_walls(factors[:, 0], tops_m, height_m)
        else:
            at_walls = _highest(factors[:, 0] * is_tall_enough, 1)
        governing = list(dict.fromkeys(at_walls + _highest(roofs_m, height_m)))
        if not (new := [one for one in governing if one not in measured]):
            loads_wall = (factors[:, 0] > 1) & is_tall_enough
            loads_wall[at_walls] = True
            return _Envelope(factors, loads_wall, roofs_m, governing)
        measured.update(new)


def _candidates(context: Context, plan: Plan, nearby: Buildings, rows: Ints, tops_m: Floats) -> steps.Candidates:
    frame, height_m = context.frame, context.request.height_m
    origin = frame.lon, frame.lat, frame.east_m_per_deg, frame.north_m_per_deg
    return steps.find_candidates(
        rows, nearby.box, nearby.centre, tops_m, origin, plan.hull_m, plan.centre_m, height_m, plan.span_m
    )


def _factors_if_tall(context: Context, plan: Plan, nearby: Buildings, rows: Ints) -> list[float]:
    """Each of these buildings is taken to be as tall as its plan could carry, short of a landmark."""
    heights_m = np.minimum(THRESHOLDS.largest_slenderness * nearby.width_m[rows], THRESHOLDS.tallest_unknown_m)
    tops_m = seen_tops_m(heights_m, ground_rises_m(context, nearby.centre[rows]))
    found = _candidates(context, plan, nearby, rows, tops_m)
    readings = read_chart(plan.hull_m, found.offset_m, found.similar, context.request.directions)
    factors: list[float] = within_clause(readings.by_direction.max(axis=1)).tolist()
    return factors


def _is_partly_unmapped(context: Context) -> bool:
    blocks = read_blocks(context.catalog, Window.covering(context.frame.box(THRESHOLDS.least_search_m), NEAR_LEVEL))
    return bool(blocks[..., Channel.BUILT_WITHOUT_FOOTPRINTS].mean() > THRESHOLDS.unmapped_share)


def survey(context: Context, plan: Plan, nearby: Buildings, known: Ints, unknown: Ints) -> Survey:
    """Test the nearby buildings against each clause. `known` and `unknown` are the rows with a height and without."""
    height_m, own_width_m, directions = context.request.height_m, plan.summary.width_m, context.request.directions
    rises_m = ground_rises_m(context, nearby.centre[known])
    tops_m = seen_tops_m(nearby.height_m[known], rises_m)
    found = _candidates(context, plan, nearby, known, tops_m)
    rows, rises_m, tops_m = known[found.place], rises_m[found.place], tops_m[found.place]
    heights_m = nearby.height_m[rows]

    readings = read_chart(plan.hull_m, found.offset_m, found.similar, directions)
    pairs = read_pairs(plan.hull_m, found.offset_m, found.similar, directions)
    chart = as_factors(readings.by_neighbour)
    on_chart = (chart[0] > 1) | (chart[1] > 1)
    on_chart[pairs.members[pairs.percents > 0]] = True
    is_much_taller = tops_m * THRESHOLDS.similar_height_ratio > height_m

    importance = steps.importance(tops_m, found.gap_m, on_chart, own_width_m)
    leading = np.argsort(-importance, kind="stable")[: THRESHOLDS.listed_neighbours].tolist()
    wall_factors, loads_wall, roofs_m, governing = _on_envelope(context, plan, nearby, rows, tops_m, found, leading)
    own_tops_m = seen_tops_m(height_m, -rises_m)
    its_roofs_m = envelope.raised_reference_height_m(heights_m, own_tops_m, own_width_m, found.gap_m)
    affected = steps.find_affected(heights_m, own_tops_m, its_roofs_m, wall_factors[:, 0])
    matters = on_chart | loads_wall | (roofs_m > height_m) | affected
    others = [one for one in leading if matters[one] and one not in governing]
    listed = sorted((governing + others)[: THRESHOLDS.listed_neighbours], key=lambda one: -importance.item(one))

    entries = Entries(
        nearby,
        rows,
        np.where(np.isnan(rises_m), np.nan, tops_m),
        found,
        chart,
        wall_factors,
        loads_wall,
        np.where(roofs_m > height_m, roofs_m, np.nan),
        affected,
    )
    interferer = cache(entries.interferer)
    towering = on_chart & is_much_taller
    return Survey(
        readings=readings,
        pairs=pairs,
        interferer=interferer,
        has_similar=bool(found.similar.any()),
        is_much_taller=is_much_taller,
        much_taller=interferer(int((tops_m * towering).argmax())) if towering.any() else None,
        listed=tuple(map(entries.neighbour, listed)),
        count=int(np.count_nonzero(matters)),
        affected_count=int(np.count_nonzero(affected)),
        unknown_count=len(unknown),
        factors_if_tall=partial(_factors_if_tall, context, plan, nearby, unknown),
        partly_unmapped=_is_partly_unmapped(context),
    )
