"""What the factors leave open at this site, and the clauses whose condition for a wind tunnel test it meets."""

from collections.abc import Iterator

import numpy as np

from geodata.findings import Message
from pipelines.interference.chart import as_factors
from pipelines.interference.neighbours import Survey
from pipelines.interference.subject import Plan
from pipelines.messages import for_directions, judged, message
from pipelines.models.result import DirectionInterference, Interference, Interferer
from pipelines.severity import interference_stake
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.editions import CURRENT
from windcodes.envelope.interference import WIND_TUNNEL_HEIGHT_M
from windcodes.gb50009.exposure import Category, profile
from windcodes.gb50009.interference import CLAUSE_LIMIT


def named(one: Interferer) -> Message:
    """A neighbour, for the blank of another message."""
    where = {"height": one.height_m, "distance": one.distance_m, "bearing": one.bearing_deg}
    return message("named_building", name=one.name, **where) if one.name else message("unnamed_building", **where)


def height_advice(height_m: float, smoothest: Category) -> list[Message]:
    """The clauses that ask for a test because of the height alone."""
    limits_m = {"tunnel_height": WIND_TUNNEL_HEIGHT_M, "tunnel_above_gradient": profile(smoothest, CURRENT).gradient_m}
    return [
        message(code, height=height_m, limit=limit_m, category=smoothest)
        for code, limit_m in limits_m.items()
        if height_m > limit_m
    ]


def neighbour_advice(context: Context, found: Survey) -> Iterator[Message]:
    """The clauses that ask for a test because of a neighbour, which each names."""
    readings, bearings_deg = found.readings, context.bearings_deg
    crowded, strongest = int(readings.most_at_once.argmax()), int(readings.by_direction[1].argmax())
    if (count := readings.most_at_once.item(crowded)) > 1:
        nearest = named(found.interferer(readings.nearest_at_once.item(crowded)))
        cause = message("several_at_once", count=count, bearing=bearings_deg[crowded], building=nearest)
        yield message("tunnel_several_neighbours", cause=cause)
    elif found.much_taller:
        yield message("tunnel_several_neighbours", cause=message("much_taller", building=named(found.much_taller)))
    if (factor := as_factors(readings.by_direction).item(1, strongest)) >= CLAUSE_LIMIT["across_wind"]:
        building = named(found.interferer(readings.governing.item(1, strongest)))
        yield message("tunnel_strong_interference", building=building, factor=factor, bearing=bearings_deg[strongest])


def _pair_warning(
    context: Context, found: Survey, whole: Interference, directions: list[DirectionInterference]
) -> Iterator[Message]:
    """High only for the arrangement that the chart was measured on: two of the subject's height, and no third."""
    above = [
        (one.two_neighbours, found.is_plain_pair(index), -index)
        for index, one in enumerate(directions)
        if one.two_neighbours and one.two_neighbours > (whole.along_wind or 1)
    ]
    if above:
        factor, is_plain, index = max(above)
        first, second = map(named, directions[-index].pair)
        values = {"factor": factor, "bearing": context.bearings_deg[-index], "used": whole.along_wind}
        warning = message("interference_two_neighbours", first=first, second=second, **values)
        stake = message("stake_along_wind", rise=factor / (whole.along_wind or 1) - 1)
        yield judged(warning, "high" if is_plain else "medium", stake)


def _evidence_warnings(plan: Plan, found: Survey, whole: Interference, is_tall: bool) -> Iterator[Message]:
    """What is unknown matters only while it could raise a factor."""
    stake = interference_stake(whole) if is_tall else None
    plan_matters = stake and found.has_similar
    yield from (judged(one, "medium" if plan_matters else "info") for one in plan.warnings)
    if found.unknown_count:
        warning = message("neighbour_heights_unknown", count=found.unknown_count)
        possible = interference_stake(whole, *found.factors_if_tall()) if stake else None
        yield judged(warning, "high", possible) if possible else warning
    if found.partly_unmapped:
        yield judged(message("neighbours_unmapped"), "high", stake) if stake else message("neighbours_unmapped")


def interference_warnings(
    context: Context, plan: Plan, found: Survey, whole: Interference, directions: list[DirectionInterference]
) -> Iterator[Message]:
    """Where the factors may fall short, and whom the subject affects."""
    bearings, is_tall = context.bearings_deg, context.request.height_m >= THRESHOLDS.tall_building_m
    if not is_tall:
        yield message("interference_low_building", limit=THRESHOLDS.tall_building_m)
    yield from _evidence_warnings(plan, found, whole, is_tall)
    yield from _pair_warning(context, found, whole, directions)
    highest = as_factors(found.readings.by_direction[1])
    above_clause = highest > CLAUSE_LIMIT["across_wind"]
    yield from for_directions("interference_above_clause", bearings, above_clause, chart=float(np.max(highest)))
    yield from for_directions("interference_several", bearings, found.readings.most_at_once > 1)
    if found.much_taller:
        yield message("interference_taller_neighbour", building=named(found.much_taller))
    if found.affected_count:
        # A building that stands already changes nothing for its neighbours.
        stands = plan.summary.basis == "mapped" and not plan.warnings and context.standing is context.catalog
        yield judged(message("neighbours_affected", count=found.affected_count), "info" if stands else "medium")
