"""The flow factor of each direction, and what to say where it and eta disagree."""

import math
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Message
from pipelines.flow.ground import Ground, read_ground
from pipelines.flow.steepness import slope_limited, too_steep
from pipelines.messages import for_directions, judged, message
from pipelines.models.result import Topography
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.eta import REFERENCE_HEIGHT_M


class Level(NamedTuple):
    """The two opinions at one height. Both include the offshore factor."""

    z_m: float
    eta: float
    """The design value: the largest of any direction."""
    flow: Floats
    """For each wind, NaN where there is none."""


def rounded(factors: Floats) -> list[float | None]:
    """As a result gives them."""
    return [None if math.isnan(one) else round(one, 3) for one in factors.tolist()]


def _above(levels: list[Level], ground: Ground, winds_deg: Floats) -> Message | None:
    """At the height where the flow model exceeds eta most, if that is by much."""
    level = max(levels, key=lambda one: np.nanmax(slope_limited(one.flow, ground, winds_deg)) / one.eta)
    limited = slope_limited(level.flow, ground, winds_deg)
    worst = np.nanargmax(limited)
    flow, in_full, wind_deg = limited.item(worst), level.flow.item(worst), winds_deg.item(worst) % 180
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    limit = message("flow_slope_limited", slope=THRESHOLDS.flow_steep_slope, flow=in_full)
    return message(
        "flow_above_eta",
        height=level.z_m,
        wind=wind_deg,
        opposite=wind_deg + 180,
        flow=flow,
        eta=level.eta,
        percent=100 * (flow / level.eta - 1),
        steep=limit if round(in_full, 2) > round(flow, 2) else "",
    )


def _overshoot(levels: list[Level]) -> Message | None:
    """Where only slopes that are too steep for it take the model far above eta."""
    level = max(levels, key=lambda one: np.nanmax(one.flow) / one.eta)
    flow = np.nanmax(level.flow).item()
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    values = {"height": level.z_m, "flow": flow, "eta": level.eta, "slope": THRESHOLDS.flow_steep_slope}
    return message("flow_overshoots", percent=100 * (flow / level.eta - 1), **values)


def _below(level: Level) -> Message | None:
    """A wind without a factor might be the one that bears eta out, and no shelter is counted below 1."""
    flow = level.flow.clip(min=1).max().item()
    if math.isnan(flow) or level.eta < THRESHOLDS.flow_below_ratio * flow:
        return None
    return message("flow_below_eta", height=level.z_m, eta=level.eta, flow=flow, percent=100 * (1 - flow / level.eta))


def _disagreement(context: Context, ground: Ground, directions: list[Topography], at_10m: Floats) -> Message | None:
    winds_deg, top_m = np.array(context.bearings_deg), context.request.height_m
    offshore = max(one.offshore_eta for one in directions)
    # Loads take what was not assessed as 1.
    levels = [Level(top_m, max(one.eta_top or 1 for one in directions), ground.factors(top_m, winds_deg) * offshore)]
    if top_m > REFERENCE_HEIGHT_M:
        levels.append(Level(REFERENCE_HEIGHT_M, max(one.eta_10m or 1 for one in directions), at_10m * offshore))
    if above := _above(levels, ground, winds_deg):
        may_be_roofs = ground.profiles.layer_at_site.info.surface_model and all(
            one.basis == "dem" and not one.slopes for one in directions
        )
        return judged(above, "medium", message("flow_on_surface_model")) if may_be_roofs else above
    # The engineer's own eta is not the formula's, and needs no defence.
    is_derived = max(directions, key=lambda one: one.eta_10m or 1).basis == "dem"
    return _overshoot(levels) or (_below(levels[-1]) if is_derived else None)


def with_flow(context: Context, directions: list[Topography]) -> list[Topography]:
    """The directions with their `flow_factor`, and otherwise as they were. The warnings go to the context."""
    bearings, ground = context.bearings_deg, read_ground(context)
    winds_deg = np.array(bearings)
    factors = ground.factors(REFERENCE_HEIGHT_M, winds_deg) if ground else np.full(len(bearings), np.nan)
    missing = np.isnan(factors)
    if ground and not missing.all():
        context.warnings.extend(filter(None, [_disagreement(context, ground, directions, factors)]))
        steep = too_steep(ground, winds_deg) & ~missing
        context.warnings.extend(for_directions("flow_too_steep", bearings, steep, slope=THRESHOLDS.flow_steep_slope))
    context.warnings.extend(for_directions("flow_not_assessed", bearings, missing, reach=THRESHOLDS.full_profile_m))
    pairs = zip(directions, rounded(factors), strict=True)
    return [one.model_copy(update={"flow_factor": factor}) for one, factor in pairs]
