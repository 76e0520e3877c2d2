"""The flow model's factor for each wind."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.flow.ground import read_ground
from pipelines.core.flow.steepness import slope_limited, too_steep
from pipelines.core.site import Site, bearings_deg
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M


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
