"""eta at any height, from the features of a direction."""

from collections.abc import Sequence

import numpy as np

from geodata.arrays import Floats
from pipelines.models.result import SlopeFound
from windcodes.gb50009.topography import KAPPA, slope_eta

REFERENCE_HEIGHT_M = 10.0


def eta_at(z_m: Floats, slopes: Sequence[SlopeFound], uniform_eta: float, offshore_eta: float) -> Floats:
    """The worst feature governs at each height, and the offshore factor multiplies it."""
    features = np.array([(KAPPA[one.feature], one.height_m, one.tan_alpha, one.position) for one in slopes])
    etas = slope_eta(z_m, *features.reshape(-1, 4, 1).transpose(1, 0, 2))
    worst: Floats = etas.max(axis=0, initial=uniform_eta)
    return worst * offshore_eta
