"""Interference factors for each direction, from the mapped buildings and the engineer's overrides."""

from functools import lru_cache

import numpy as np

from geodata.arrays import Bounds, Mask
from geodata.coordinates.frame import overlap
from geodata.ground.buildings import find_buildings, repeats
from geodata.store.layers import Layer
from pipelines.interference.advice import height_advice, interference_warnings, neighbour_advice
from pipelines.interference.chart import NOBODY, as_factors, within_clause
from pipelines.interference.neighbours import Survey, search_radius_m, survey
from pipelines.interference.subject import Plan
from pipelines.messages import message
from pipelines.models.result import DirectionInterference, Interference, Status
from pipelines.site import Context
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M, Category
from windcodes.gb50009.interference import CLAUSE_LIMIT


def _is_mapped(context: Context, layers: list[Layer], unknown: Mask) -> bool:
    """Whether the layers can vouch for the surroundings. Beyond a layer's edge, no footprints mean nothing."""
    if len(unknown):
        return not unknown.all()
    around = [layer for layer in layers if overlap(layer.info.bounds, context.frame.box(0))]
    return bool(len(find_buildings(around, context.frame.box(HALF_CIRCLE_RADIUS_M)).rows))


def is_mapped_as_stored(context: Context, bounds: Bounds) -> bool:
    """Whether the data directory can vouch for the surroundings without any planned building."""
    layers = context.catalog.layers(bounds, "buildings")
    nearby, rows = find_buildings(layers, bounds)
    return _is_mapped(context, layers, np.isnan(nearby.height_m[rows]))


def _survey(context: Context, plan: Plan) -> Survey | None:
    bounds = context.frame.box(search_radius_m(plan))
    layers = context.standing.layers(bounds, "buildings")
    nearby, rows = find_buildings(layers, bounds)
    unknown = np.isnan(nearby.height_m[rows])
    if not _is_mapped(context, layers, unknown):
        return None
    context.layers_used.extend(layers)
    others = np.ones(len(rows), bool)
    for layer, ids in plan.cleared.ids.items() if plan.cleared else ():
        others &= (nearby.layer[rows] != layers.index(layer)) | (nearby.id[rows] != ids[:, None]).all(axis=0)
    if context.standing is not context.catalog and not is_mapped_as_stored(context, bounds):
        context.warnings.append(message("interference_planned_only"))
    if len(layers) > 1:
        others &= ~repeats(nearby.take(rows))
    return survey(context, plan, nearby, rows[others & ~unknown], rows[others & unknown])


@lru_cache(maxsize=64)
def _with_no_neighbour(along: float | None, across: float | None) -> DirectionInterference:
    status: Status = "assessed" if along and across else "not_assessed"
    return DirectionInterference(status=status, along_wind=along, across_wind=across)


def _derived(found: Survey) -> list[DirectionInterference]:
    readings, pairs = found.readings, found.pairs
    factors = within_clause(readings.by_direction.T).tolist()
    columns = factors, readings.governing.T.tolist(), as_factors(pairs.percents).tolist(), pairs.members.tolist()
    return [
        DirectionInterference(
            status="assessed",
            along_wind=along,
            across_wind=across,
            along_wind_neighbour=None if governing[0] == NOBODY else found.interferer(governing[0]),
            across_wind_neighbour=None if governing[1] == NOBODY else found.interferer(governing[1]),
            two_neighbours=None if NOBODY in pair else paired,
            pair=() if NOBODY in pair else tuple(map(found.interferer, pair)),
        )
        if max(*governing, *pair) > NOBODY
        else _with_no_neighbour(along, across)
        for (along, across), governing, paired, pair in zip(*columns, strict=True)
    ]


def _overridden(context: Context, bearing_deg: float, derived: DirectionInterference) -> DirectionInterference:
    overrides, changes = context.request.overrides, {}
    for name in CLAUSE_LIMIT:
        if source := context.overriding(bearing_deg, name):
            context.record(source, name, getattr(derived, name), bearing_deg)
            changes[name] = getattr(source, name)
    if overrides.two_neighbours and derived.two_neighbours and "along_wind" not in changes:
        context.record(overrides, "two_neighbours", derived.along_wind, bearing_deg, derived.two_neighbours)
        changes["along_wind"] = derived.two_neighbours
    if not changes:
        return derived
    known = all(changes.get(name) or getattr(derived, name) for name in CLAUSE_LIMIT)
    return derived.model_copy(update=changes | {"status": "assessed" if known else "not_assessed"})


def assess_interference(
    context: Context, plan: Plan, smoothest: Category
) -> tuple[Interference, list[DirectionInterference]]:
    """Interference as a whole, and for each direction. The topography must be assessed first."""
    request, found = context.request, _survey(context, plan)
    derived = _derived(found) if found else [_with_no_neighbour(None, None)] * len(context.bearings_deg)
    directions = [_overridden(context, *pair) for pair in zip(context.bearings_deg, derived, strict=True)]
    complete = all(one.status == "assessed" for one in directions)
    whole = Interference(
        status="assessed" if complete else "not_assessed",
        along_wind=max((one.along_wind for one in directions if one.along_wind), default=None),
        across_wind=max((one.across_wind for one in directions if one.across_wind), default=None),
        two_neighbours=max((one.two_neighbours for one in directions if one.two_neighbours), default=None),
        subject=plan.summary if found or request.building else None,
        neighbours=found.listed if found else (),
        neighbour_count=found.count if found else 0,
        affected_count=found.affected_count if found else 0,
        wind_tunnel=(*height_advice(request.height_m, smoothest), *(neighbour_advice(context, found) if found else ())),
    )
    if found:
        context.warnings.extend(interference_warnings(context, plan, found, whole, directions))
    if request.overrides.two_neighbours and not any(one.field == "two_neighbours" for one in context.applied):
        context.warnings.append(message("two_neighbours_not_applied"))
    if not complete:
        context.warnings.append(message("interference_not_assessed"))
    if whole.wind_tunnel:
        context.warnings.append(message("wind_tunnel_advised"))
    return whole, directions
