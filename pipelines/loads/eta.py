"""eta at any height, from the features of a direction."""

from collections.abc import Sequence

import numpy as np

from geodata.arrays import Floats
from pipelines.models.result import SlopeFound, Topography
from windcodes.editions import CURRENT, Edition
from windcodes.gb50009.topography import KAPPA, KAPPA_2001, Slope, eta_on_slope, slope_eta
from windcodes.gbj9.wind import hill_factor
from windcodes.ranges import within


def _rise_m(slope: SlopeFound) -> float:
    """Of the site above the foot. Behind an escarpment's edge the position falls, but the ground does not."""
    is_on_plateau = slope.feature == "escarpment" and (slope.crest_upwind_m or 0) > 0
    return slope.height_m * (1 if is_on_plateau else slope.position)


def worst_eta(z_m: float, slopes: Sequence[SlopeFound], uniform_eta: float, kappa: dict[Slope, float] = KAPPA) -> float:
    """Of the features of a direction, at `z_m` >= 0 metres above the ground."""
    worst = uniform_eta
    for one in slopes:
        worst = max(worst, eta_on_slope(z_m, kappa[one.feature], one.height_m, one.tan_alpha, one.position))
    return worst


def eta_at(
    z_m: Floats, slopes: Sequence[SlopeFound], uniform_eta: float, offshore_eta: float, edition: Edition = CURRENT
) -> Floats:
    """The worst feature governs at each height, and the offshore factor multiplies it."""
    if edition == "GBJ9-87":
        hills = [hill_factor(_rise_m(one)) for one in slopes]
        return np.full(len(z_m), max([uniform_eta, *hills]) * offshore_eta)
    kappa = KAPPA_2001 if edition == "GB50009-2001" else KAPPA
    return np.array([worst_eta(z, slopes, uniform_eta, kappa) * offshore_eta for z in within("z_m", z_m, 0).tolist()])


def working(z_m: float, terrain: Topography) -> dict[str, float]:
    """The values of formula 8.2.2 for the slope that governs at one height. There must be one."""
    slope = max(terrain.slopes, key=lambda one: worst_eta(z_m, [one], 0))
    return {
        "z": z_m,
        "kappa": KAPPA[slope.feature],
        "H": slope.height_m,
        "tan_alpha": slope.tan_alpha,
        "position": slope.position,
        "uniform_eta": terrain.uniform_eta,
        "offshore_eta": terrain.offshore_eta,
        "eta_B": slope_eta(z_m, KAPPA[slope.feature], slope.height_m, slope.tan_alpha).item(),
        "eta": worst_eta(z_m, terrain.slopes, terrain.uniform_eta) * terrain.offshore_eta,
    }
