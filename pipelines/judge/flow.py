"""What to say where the flow model and eta disagree."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Finding, finding
from pipelines.core.compute import Batch
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.judge.directions import about_directions
from pipelines.thresholds import THRESHOLDS


class Level(NamedTuple):
    """The two opinions at one height. Both include the offshore factor."""

    z_m: float
    eta: float
    """The design value: the largest of any direction."""
    flow: Floats
    """For each wind, NaN where there is none."""
    limited: Floats


def _above(levels: list[Level], winds_deg: tuple[float, ...]) -> Finding | None:
    """At the height where the flow model exceeds eta most, if that is by much."""
    level = max(levels, key=lambda one: np.nanmax(one.limited) / one.eta)
    worst = int(np.nanargmax(level.limited))
    flow, in_full, wind_deg = level.limited.item(worst), level.flow.item(worst), winds_deg[worst] % 180
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    limit = finding("flow_slope_limited", slope=THRESHOLDS.flow_steep_slope, flow=in_full)
    return finding(
        "flow_above_eta",
        height=level.z_m,
        wind=wind_deg,
        opposite=wind_deg + 180,
        flow=flow,
        eta=level.eta,
        rise=flow / level.eta - 1,
        steep=limit if round(in_full, 2) > round(flow, 2) else "",
    )


def _overshoot(levels: list[Level]) -> Finding | None:
    """Where only slopes that are too steep for it take the model far above eta."""
    level = max(levels, key=lambda one: np.nanmax(one.flow) / one.eta)
    flow = np.nanmax(level.flow).item()
    if flow < THRESHOLDS.flow_above_ratio * level.eta:
        return None
    values = {"height": level.z_m, "flow": flow, "eta": level.eta, "slope": THRESHOLDS.flow_steep_slope}
    return finding("flow_overshoots", rise=flow / level.eta - 1, **values)


def _below(level: Level) -> Finding | None:
    """A wind without a factor might be the one that bears eta out, and no shelter is counted below 1."""
    flow = level.flow.clip(min=1).max().item()
    if math.isnan(flow) or level.eta < THRESHOLDS.flow_below_ratio * flow:
        return None
    return finding("flow_below_eta", height=level.z_m, eta=level.eta, flow=flow, percent=100 * (1 - flow / level.eta))


def _disagreement(batch: Batch, row: int) -> Finding | None:
    found, flow, top_m = batch.topography, batch.flows[row], batch.sites[row].request.height_m
    # Loads take what was not assessed as 1.
    etas, factors = np.nan_to_num(found.etas[row], nan=1), flow.factors * found.offshore_eta[row].max()
    levels = [Level(top_m, etas[:, 1].max().item(), factors[1], flow.limited[1])]
    if top_m > REFERENCE_HEIGHT_M:
        levels.append(Level(REFERENCE_HEIGHT_M, etas[:, 0].max().item(), factors[0], flow.limited[0]))
    on_dem, profiles = found.rests_on("dem")[row], found.dems[row].profiles
    if above := _above(levels, batch.bearings_deg):
        shows_no_hill = on_dem.all() and not found.terrain.slope_counts[row].any()
        may_be_roofs = shows_no_hill and profiles and profiles.layer_at_site.info.surface_model
        return above.judged("medium", finding("flow_on_surface_model")) if may_be_roofs else above
    # The engineer's own eta is not the formula's, and needs no defence.
    return _overshoot(levels) or (_below(levels[-1]) if on_dem[etas[:, 0].argmax()] else None)


def of_flow(batch: Batch, row: int) -> Iterator[Finding]:
    """For a site that asked for the flow model."""
    flow = batch.flows[row]
    missing = np.isnan(flow.factors[0])
    if not missing.all() and (disagreement := _disagreement(batch, row)):
        yield disagreement
    if flow.too_steep.any():
        yield about_directions("flow_too_steep", flow.too_steep, slope=THRESHOLDS.flow_steep_slope)
    if missing.any():
        yield about_directions("flow_not_assessed", missing, reach=THRESHOLDS.full_profile_m)
