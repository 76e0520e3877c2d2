"""Clauses 8.3.3 to 8.3.5: local shape factors, area reduction and internal pressure."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from windcodes.gb50009.shapes import around_circle, forms
from windcodes.ranges import interpolate, within

Surface: TypeAlias = Literal["wall", "roof"]

WALL_FACTORS = {"windward": 1.0, "Sa": -1.4, "Sb": -1.0, "leeward": -0.6}
PROJECTION_FACTOR = -2.0
LOCAL_OVER_OVERALL = 1.25
"""Clause 8.3.3 item 3: for other forms, the local factor is this times that of table 8.3.1."""
NET_FACTOR_2001 = -2.0
"""Atlas 04J906 7.3: for walls, with the internal pressure."""
CLOSED_INTERNAL_FACTOR = 0.2
LEAST_OPENING_RATIO = 0.02
"""Clause 8.3.5 item 2: a wall that is no more open counts as closed."""
# Clause 8.3.5: the least opening ratio (excluded), and the share of the outside factor at the opening.
_OPENING_SHARES = ((0.30, 0.8), (0.10, 0.6), (LEAST_OPENING_RATIO, 0.4))
# Table 8.3.1 item 26 is item 2 less one of these on every face: open to the wind, and open to the lee.
_OPEN_INTERNAL_FACTORS = (0.8, -0.5)

# Table 8.3.3 by roof slope: suction, then pressure.
_SLOPES_DEG = (0, 5, 15, 30, 45, 90)
_GABLE = {
    "Rb": ((-1.8, -1.8, -1.5, -1.5, 0, 0), (0, 0, 0.2, 0.7, 0.7, 0.7)),
    "Rc": ((-1.2, -1.2, -0.6, -0.3, 0, 0), (0, 0, 0.2, 0.4, 0.6, 0.6)),
    "Rd": ((-0.6, -0.6, -1.5, -0.5, -0.3, -0.3), (0.2, 0.2, 0, 0, 0, 0)),
    "Re": ((-0.6, -0.6, -0.4, -0.4, -0.2, -0.2), (0, 0, 0, 0, 0, 0)),
}
# Ra equals Rb up to H/D = 0.5, and is this from 1.0.
_TALL_GABLE_RA = ((-2.0, -2.0, -2.0, -1.5, 0, 0), (0, 0, 0.2, 0.7, 0.7, 0.7))
_MONOPITCH = {
    "Ra": (-2.0, -2.0, -2.5, -2.3, -1.2, -1.2),
    "Rb": (-2.0, -2.0, -2.0, -1.5, -0.5, -0.5),
    "Rc": (-1.2, -1.2, -1.2, -0.8, -0.5, -0.5),
}


class Zone(NamedTuple):
    """A zone of table 8.3.3, with its size in metres along the wind and across it (for a wall, up it)."""

    name: str
    along_m: float
    across_m: float
    suction: float | None
    pressure: float | None


def zone_scale_m(height_m: float, width_m: float) -> float:
    """Table 8.3.3: E in metres, from the eaves height and the windward width."""
    return min(2 * height_m, width_m)


def _walls(factors: dict[str, float], lengths_m: dict[str, float], height_m: float) -> list[Zone]:
    return [
        Zone(name, lengths_m[name], height_m, factor if factor < 0 else None, factor if factor > 0 else None)
        for name, factor in factors.items()
        if lengths_m[name] > 0
    ]


def wall_zones(height_m: float, width_m: float, depth_m: float) -> list[Zone]:
    """Table 8.3.3 item 1: the walls of a closed rectangular building, for wind on its width."""
    corner_m = min(zone_scale_m(height_m, width_m) / 5, depth_m)
    lengths_m = {"windward": width_m, "Sa": corner_m, "Sb": depth_m - corner_m, "leeward": width_m}
    return _walls(WALL_FACTORS, lengths_m, height_m)


def round_wall_factors(height_m: float, diameter_m: float) -> dict[str, float]:
    """Table 8.3.1 item 37 (a): the extremes around a round wall, before the 1.25 of clause 8.3.3 item 3."""
    around = around_circle(height_m / diameter_m)
    return {"windward": around[0], "side": min(around.values()), "leeward": around[180]}


def round_wall_zones(height_m: float, diameter_m: float) -> list[Zone]:
    """Clause 8.3.3 item 3: a round wall, from sizes in metres. Each zone meets the whole wall as the wind turns."""
    factors = {name: LOCAL_OVER_OVERALL * one for name, one in round_wall_factors(height_m, diameter_m).items()}
    return _walls(factors, dict.fromkeys(factors, math.pi * diameter_m), height_m)


def _sizes_m(height_m: float, width_m: float, depth_m: float, slopes: int) -> dict[str, tuple[float, float]]:
    scale_m, slope_m = zone_scale_m(height_m, width_m), depth_m / slopes
    strip_m = min(scale_m / 10, slope_m)
    rest = slope_m - strip_m, width_m
    return {
        "Ra": (strip_m, scale_m / 4),
        "Rb": (strip_m, width_m - scale_m / 2),
        "Rc": rest,
        "Rd": (strip_m, width_m),
        "Re": rest,
    }


def gable_zones(height_m: float, width_m: float, depth_m: float, slope_deg: float, slopes: int = 2) -> list[Zone]:
    """Table 8.3.3 item 2: a gable roof of 0 to 90 degrees, for wind across the ridge. Sizes are in plan.

    With one slope it is a monopitch roof with the wind on its low side.
    """
    tallness = float(np.clip(2 * height_m / depth_m - 1, 0, 1))
    rows: dict[str, ArrayLike] = {
        "Ra": np.add(np.multiply(_GABLE["Rb"], 1 - tallness), np.multiply(_TALL_GABLE_RA, tallness)),
        **_GABLE,
    }
    sizes_m = _sizes_m(height_m, width_m, depth_m, slopes)
    return [
        Zone(name, *sizes_m[name], *interpolate("slope_deg", slope_deg, _SLOPES_DEG, rows[name]).tolist())
        for name in list(rows)[: 3 if slopes == 1 else None]
        if sizes_m[name][0] > 0
    ]


def gable_end_zones(height_m: float, width_m: float, depth_m: float) -> list[Zone]:
    """Table 8.3.3 item 2, note 4: the roof next to the gable, for wind along the ridge. The rest is not given."""
    return gable_zones(height_m, width_m, depth_m, 0)[:2]


def monopitch_zones(height_m: float, width_m: float, depth_m: float, slope_deg: float) -> list[Zone]:
    """Table 8.3.3 item 3: a monopitch roof of 0 to 90 degrees, for wind on its high side."""
    sizes_m = _sizes_m(height_m, width_m, depth_m, 1)
    return [
        Zone(name, *sizes_m[name], float(interpolate("slope_deg", slope_deg, _SLOPES_DEG, row)), None)
        for name, row in _MONOPITCH.items()
        if sizes_m[name][0] > 0
    ]


def area_reduction(factor: float, surface: Surface, area_m2: float) -> float:
    """Clause 8.3.4: the multiplier on a local factor, for a member not loaded directly that carries `area_m2` > 0."""
    at_25_m2 = 0.8 if surface == "wall" else 0.6 if abs(factor) > 1 else 1.0
    if within("area_m2", area_m2, 1e-9) >= 25:
        return at_25_m2
    return 1 + (at_25_m2 - 1) * math.log10(max(area_m2, 1)) / 1.4


def area_reduction_2001(area_m2: float) -> float:
    """The same in the 2006 printing of GB 50009-2001, by the commentary to 8.3.4: 0.8 at 10 m2."""
    return 1 - 0.2 * math.log10(min(max(float(within("area_m2", area_m2, 1e-9)), 1), 10))


def internal_factors(
    opening_ratio: float, suction_at_opening: float, pressure_at_opening: float = 1.0, *, is_open: bool = False
) -> tuple[float, float]:
    """Clause 8.3.5: the greatest and the least internal factor, for a dominant opening of 0 to 1 of its wall.

    The greatest has the opening to windward, and the least has it in its worst suction zone. A building that
    `counts_as_open` also takes those of table 8.3.1 item 26, as local factors.
    """
    within("opening_ratio", opening_ratio, 0, 1)
    share = next((share for least, share in _OPENING_SHARES if opening_ratio > least), None)
    highest, lowest = CLOSED_INTERNAL_FACTOR, -CLOSED_INTERNAL_FACTOR
    if share:
        highest, lowest = share * pressure_at_opening, share * suction_at_opening
    if is_open:
        to_wind, to_lee = (LOCAL_OVER_OVERALL * one for one in _OPEN_INTERNAL_FACTORS)
        return max(highest, to_wind), min(lowest, to_lee)
    return highest, lowest


def counts_as_open(wall_ratios: Iterable[float], roof_ratio: float) -> bool:
    """Clause 8.3.5 item 3, from the open share of each face: there is an opening elsewhere than in one wall.

    The clause gives no size for it, so it is the least that item 2 counts.
    """
    return roof_ratio > LEAST_OPENING_RATIO or sum(ratio > LEAST_OPENING_RATIO for ratio in wall_ratios) > 1


def on_open_building(zone: Zone, slope_deg: float) -> Zone:
    """Clause 8.3.5 item 3: a roof zone that, with the internal factors, has no less than 1.25 times item 26."""
    faces = forms()["gable"].faces(lambda name: slope_deg if name == "slope_deg" else 0)
    slopes = [LOCAL_OVER_OVERALL * faces[name] for name in ("windward_slope", "leeward_slope")]
    return zone._replace(suction=min(zone.suction or 0, *slopes), pressure=max(zone.pressure or 0, *slopes))
