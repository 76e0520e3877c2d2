"""The flow model's factor for each wind, and where the ground is too steep for it."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.flow.ground import Ground, read_ground
from pipelines.core.site import Site, bearings_deg
from pipelines.core.topography.profiles import DISTANCES_M
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.thresholds import THRESHOLDS

LEAST_RUN_M = 50.0
"""The fall from the site is measured over at least this, so that a bank does not stand for the hill."""


def steep_cells(ground_m: Floats, cell_m: float) -> Mask:
    """Which cells are too steep in some direction."""
    return np.asarray(np.hypot(*np.gradient(ground_m, cell_m)) > THRESHOLDS.flow_steep_slope)


def too_steep(ground: Ground, winds_from_deg: Floats) -> Mask:
    """For each wind, whether it crosses a steep slope that is high enough, and near enough, to matter at the site."""
    beside_deg = THRESHOLDS.profile_spacing_deg
    lines_m = np.hstack([ground.lines_m(winds_from_deg + turn_deg) for turn_deg in (-beside_deg, 0, beside_deg)])
    steep = np.abs(np.diff(lines_m)) > THRESHOLDS.flow_steep_slope * np.diff(DISTANCES_M)
    # For each step, the sample at which its steep stretch begins: its own far end, if it is gentle.
    start = np.maximum.accumulate(np.where(steep, 0, np.arange(1, len(DISTANCES_M))), axis=-1)
    height_m = np.abs(lines_m[..., 1:] - np.take_along_axis(lines_m, start, axis=-1))
    is_near = DISTANCES_M[start] <= THRESHOLDS.flow_steep_reach * height_m
    return np.asarray((is_near & (height_m >= THRESHOLDS.flow_steep_height_m)).any(axis=(1, 2)))


def slope_limited(factors: Floats, ground: Ground, winds_from_deg: Floats) -> Floats:
    """The factors if the ground fell from the site no more steeply than the wind can follow, as 8.2.2 takes it."""
    lines_m, far = ground.lines_m(winds_from_deg), DISTANCES_M >= LEAST_RUN_M
    falls = ((lines_m[..., :1] - lines_m[..., far]) / DISTANCES_M[far]).max(axis=-1).clip(min=1e-6)
    share = falls.clip(max=THRESHOLDS.flow_steep_slope).sum(axis=1) / falls.sum(axis=1)
    return np.asarray((1 + (np.sqrt(factors) - 1) * share) ** 2)


class Flow(NamedTuple):
    """For each wind: NaN where there is no factor. Rows are for 10 m and for the top."""

    factors: Floats
    limited: Floats
    """With the offshore factor, and slopes counted only as far as 8.2.2 counts them."""
    too_steep: Mask


def run_flow(site: Site, catalog: Catalog, dems: tuple[Layer, ...], offshore_eta: float) -> Flow:
    """The second opinion on a site's eta."""
    winds_deg, ground = np.array(bearings_deg(site.request.directions)), read_ground(catalog, dems, site.frame)
    if ground is None:
        unknown = np.full((2, len(winds_deg)), np.nan)
        return Flow(unknown, unknown, np.zeros(len(winds_deg), bool))
    factors = np.array([ground.factors(z_m, winds_deg) for z_m in (REFERENCE_HEIGHT_M, site.request.height_m)])
    limited = slope_limited(factors * offshore_eta, ground, winds_deg)
    return Flow(factors, limited, too_steep(ground, winds_deg) & ~np.isnan(factors[0]))
