"""eta at any height, from the features of a direction."""

from collections.abc import Sequence

import numpy as np

from geodata.arrays import Floats
from pipelines.models.result import SlopeFound
from windcodes.gb50009.topography import KAPPA, slope_eta

REFERENCE_HEIGHT_M = 10.0


def eta_at(z_m: Floats, slopes: Sequence[SlopeFound], uniform_eta: float, offshore_eta: float) -> Floats:
    """The worst feature governs at each height, and the offshore factor multiplies it."""
    etas = [slope_eta(z_m, KAPPA[one.feature], one.height_m, one.tan_alpha, one.position) for one in slopes]
    worst: Floats = np.max([np.full(len(z_m), uniform_eta), *etas], axis=0)
    return worst * offshore_eta
