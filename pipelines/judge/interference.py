"""What the factors leave open at a site, and the clauses whose condition for a wind tunnel test it meets."""

import math
from collections.abc import Iterator

import numpy as np

from geodata.findings import Finding, finding
from pipelines.core.compute import Batch
from pipelines.core.interference.chart import ACROSS, NOBODY, PAIRED, as_factors, within_clause
from pipelines.core.interference.directions import Around
from pipelines.core.interference.survey import is_much_taller
from pipelines.core.site import Site
from pipelines.core.subject import Plan, assumed_side_m
from pipelines.judge.directions import about_directions
from pipelines.judge.severity import interference_stake
from pipelines.thresholds import THRESHOLDS
from windcodes.editions import CURRENT
from windcodes.envelope.interference import WIND_TUNNEL_HEIGHT_M
from windcodes.gb50009.exposure import Category, profile
from windcodes.gb50009.interference import CLAUSE_LIMIT

NOTICED_HEIGHT_CHANGE = 0.3


def named(name: str | None, height_m: float, distance_m: float, bearing_deg: float) -> Finding:
    """A neighbour, for the blank of another finding."""
    if name:
        return finding("named_building", name=name, height=height_m, distance=distance_m, bearing=bearing_deg)
    return finding("unnamed_building", height=height_m, distance=distance_m, bearing=bearing_deg)


def _named(batch: Batch, row: int, number: int) -> Finding:
    entry = batch.interference.entry(row, number)
    (name,) = batch.interference.names(row, slice(number, number + 1))
    return named(name, round(entry.height_m, 1), entry.distance_m, entry.bearing_deg)


def height_advice(height_m: float, smoothest: Category) -> list[Finding]:
    """The clauses that ask for a test because of the height alone."""
    limits_m = {"tunnel_height": WIND_TUNNEL_HEIGHT_M, "tunnel_above_gradient": profile(smoothest, CURRENT).gradient_m}
    return [
        finding(code, height=height_m, limit=limit_m, category=smoothest)
        for code, limit_m in limits_m.items()
        if height_m > limit_m
    ]


def tunnel_advice(batch: Batch, row: int) -> Iterator[Finding]:
    """Those, and the clauses that ask for a test because of a neighbour, which each names."""
    yield from height_advice(batch.sites[row].request.height_m, batch.designs[row].roughness)
    if not (around := batch.interference.around[row]):
        return
    surveys, tally = batch.interference.surveys, around.tally
    crowded, strongest = surveys.most_at_once[row].argmax(), surveys.percents[row, :, ACROSS].argmax()
    if (count := surveys.most_at_once.item(row, crowded)) > 1:
        nearest = _named(batch, row, tally.nearest_at_once)
        cause = finding("several_at_once", count=count, bearing=batch.bearings_deg[crowded], building=nearest)
        yield finding("tunnel_several_neighbours", cause=cause)
    elif tally.much_taller != NOBODY:
        cause = finding("much_taller", building=_named(batch, row, tally.much_taller))
        yield finding("tunnel_several_neighbours", cause=cause)
    if (factor := as_factors(surveys.percents.item(row, strongest, ACROSS))) >= CLAUSE_LIMIT["across_wind"]:
        building, bearing_deg = (
            _named(batch, row, surveys.neighbours.item(row, strongest, ACROSS)),
            batch.bearings_deg[strongest],
        )
        yield finding("tunnel_strong_interference", building=building, factor=factor, bearing=bearing_deg)


def _of_plan(site: Site, plan: Plan) -> Iterator[Finding]:
    given, height_m, mapped_m = site.request.building, site.request.height_m, plan.mapped_height_m
    if given and given.width_m and not given.says("orientation_deg"):
        yield finding("plan_faces_north")
    elif plan.basis == "assumed":
        yield finding("plan_assumed", width=assumed_side_m(height_m))
    elif mapped_m and abs(mapped_m / height_m - 1) > NOTICED_HEIGHT_CHANGE:
        yield finding("plan_height_differs", mapped=mapped_m, height=height_m)


def _is_plain_pair(batch: Batch, row: int, direction: int) -> bool:
    """Whether a direction's pair is as in the chart: alone in its zones, and of the subject's height."""
    surveys, height_m = batch.interference.surveys, batch.sites[row].request.height_m
    if surveys.in_zones.item(row, direction) != 2:
        return False
    pair = (batch.interference.entry(row, number) for number in surveys.neighbours[row, direction, PAIRED:])
    return not any(is_much_taller(one.height_m if math.isnan(one.top_m) else one.top_m, height_m) for one in pair)


def _of_pairs(batch: Batch, row: int) -> Iterator[Finding]:
    """High only for the arrangement that the chart was measured on."""
    surveys, used = batch.interference.surveys, batch.designs[row].along_wind or 1
    percents = surveys.percents[row, :, PAIRED].tolist()
    if (most := max(percents)) and (factor := as_factors(most)) > used:
        worst = [direction for direction, percent in enumerate(percents) if percent == most]
        plain = [direction for direction in worst if _is_plain_pair(batch, row, direction)]
        direction = (plain or worst)[0]
        first, second = (_named(batch, row, number) for number in surveys.neighbours[row, direction, PAIRED:].tolist())
        values = {"factor": factor, "bearing": batch.bearings_deg[direction], "used": used}
        warning = finding("interference_two_neighbours", first=first, second=second, **values)
        yield warning.judged("high" if plain else "medium", finding("stake_along_wind", rise=factor / used - 1))


def _of_surroundings(batch: Batch, row: int, around: Around) -> Iterator[Finding]:
    """Where the factors may fall short, and whom the subject affects."""
    site, plan, design, tally = batch.sites[row], batch.plans[row], batch.designs[row], around.tally
    if around.planned_only:
        yield finding("interference_planned_only")
    if not (is_tall := site.request.height_m >= THRESHOLDS.tall_building_m):
        yield finding("interference_low_building", limit=THRESHOLDS.tall_building_m)
    # What is unknown matters only while it could raise a factor.
    stake, of_plan = interference_stake(design) if is_tall else None, list(_of_plan(site, plan))
    yield from (one.judged("medium" if stake and tally.similar else "info") for one in of_plan)
    if tally.unknown:
        warning = finding("neighbour_heights_unknown", count=tally.unknown)
        if_tall = np.array([tally.along_percent_if_tall, tally.across_percent_if_tall])
        possible = stake and interference_stake(design, *within_clause(if_tall).tolist())
        yield warning.judged("high", possible) if possible else warning
    if around.partly_unmapped:
        yield finding("neighbours_unmapped").judged("high" if stake else "info", stake)
    yield from _of_pairs(batch, row)
    surveys = batch.interference.surveys
    across = as_factors(surveys.percents[row, :, ACROSS])
    if (chart := max(across.tolist())) > CLAUSE_LIMIT["across_wind"]:
        yield about_directions("interference_above_clause", across > CLAUSE_LIMIT["across_wind"], chart=chart)
    if (several := surveys.most_at_once[row] > 1).any():
        yield about_directions("interference_several", several)
    if tally.much_taller != NOBODY:
        yield finding("interference_taller_neighbour", building=_named(batch, row, tally.much_taller))
    if tally.affected:
        # A building that stands already changes nothing for its neighbours.
        stands = plan.basis == "mapped" and not of_plan and not batch.changes
        yield finding("neighbours_affected", count=tally.affected).judged("info" if stands else "medium")


def of_interference(batch: Batch, row: int) -> Iterator[Finding]:
    """All but the advice to test."""
    found = batch.interference
    if around := found.around[row]:
        yield from _of_surroundings(batch, row, around)
    if batch.sites[row].request.overrides.two_neighbours and not found.takes_pair[row].any():
        yield finding("two_neighbours_not_applied")
    if not found.is_assessed[row]:
        yield finding("interference_not_assessed")
