"""Sections 4.1 to 4.4: walls, and the parts that stand on them."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import CATEGORIES, Category, profile
from windcodes.ranges import Floats, within
from windcodes.tables import Sizes, Tables, by_zone

TABLES = Tables(Path(__file__).with_name("facade.toml"))
LEAST_LOAD_KPA, LEAST_ROOF_PRESSURE_KPA = 1.0, 0.5
"""Clause 4.1.1: the least size of a load on a wall or of suction on a roof, and the least pressure on a roof."""
STRONG_WIND_KPA = 0.5
TALL_M, LARGEST_HEIGHT_M = 45.0, 200.0
FACING_ZONE_RISE = 1.2
"""Figure 4.3.10: zones Sa and Sb reach this many times the neighbour's height."""
NARROW_FACE_RATIO = 1.5
LEAST_TUNNEL_SHARE = 0.9


@cache
def _strong_gusts() -> Floats:
    return np.loadtxt(Path(__file__).with_name("beta_gz_strong_wind.csv"), delimiter=",", skiprows=1)


def strong_wind_beta_gz(z_m: ArrayLike, category: Category) -> Floats:
    """Table 4.4.2: the gust factor at `z_m` >= 0 metres where w0 is 0.5 kPa or more."""
    table = _strong_gusts()
    return np.asarray(np.interp(within("z_m", z_m, 0), table[:, 0], table[:, 1 + CATEGORIES.index(category)]))


def suction_height_m(height_m: float, podium_height_m: float, category: Category) -> float:
    """Table 4.3.2 item 3, note 4: below this height in metres, a tall building's suction does not fall."""
    return max(height_m / 3, podium_height_m, profile(category, CURRENT).cut_off_m)


def wall_factors(height_m: float, sizes: Sizes, *, is_round: bool) -> tuple[dict[str, float], dict[str, float]]:
    """Table 4.3.2: the outside suctions and pressures by zone, for a building of up to 200 m."""
    within("height_m", height_m, 0, LARGEST_HEIGHT_M)
    return by_zone(TABLES.read("round_wall" if is_round else "low_wall" if height_m < TALL_M else "tall_wall", sizes))


def low_corner_m(height_m: float, side_m: float) -> float:
    """Table 4.3.2 item 2: the width in metres of zone Sa at each end of a side."""
    return max(min(side_m, 4 * height_m) / 5, 3)


def narrow_face_m(width_m: float, depth_m: float) -> float | None:
    """Commentary to 4.3.2: the width in metres of a tall building's narrow face, if all of it counts as zone Sa."""
    short_m, long_m = sorted((width_m, depth_m))
    return short_m if round(long_m / short_m, 9) >= NARROW_FACE_RATIO else None


def tunnel_load_kpa(results_kpa: ArrayLike, calculated_kpa: float) -> float:
    """Clause A.0.19: the worst of one or two tests, but 90 % of the calculated load at least. All have one sign."""
    return float(np.copysign(max(np.abs(results_kpa).max(), LEAST_TUNNEL_SHARE * abs(calculated_kpa)), calculated_kpa))
