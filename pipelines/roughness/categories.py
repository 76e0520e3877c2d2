"""Steps 2 to 4 of docs/roughness.md: from the means upwind of one direction to its category."""

from typing import NamedTuple

from pipelines.models.result import Basis, Reach, Roughness
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import Category, category_from_mean_height

_BASES: tuple[Basis, ...] = ("buildings", "landcover", "builtin")
_SMOOTHER, _ROUGHER = 1 - THRESHOLDS.borderline_margin, 1 + THRESHOLDS.borderline_margin


class HalfCircle(NamedTuple):
    """Mean heights in the upwind half of the 2 km circle."""

    footprint_m: float
    height_m: float
    stand_in_m: float


class Wedge(NamedTuple):
    """Means in the upwind wedge out to one radius."""

    radius_m: float
    smooth_share: float
    height_m: float
    """Of the capped heights."""
    stand_in_m: float
    capped_m: list[float]
    """The parts of `height_m` that come from buildings, land cover and the built-in layers."""
    area_shares: list[float]
    """Of the same three."""


def category_from_means(
    half_m: float,
    half_stand_in_m: float,
    wedge_m: float,
    wedge_stand_in_m: float,
    smooth_share: float,
    roughening: float = 1.0,
) -> Category:
    """Steps 2 and 3, with the heights and the share needed for A multiplied by `roughening`."""
    if smooth_share >= THRESHOLDS.smooth_share * roughening:
        return "A"
    category = category_from_mean_height(min(half_m, wedge_m) * roughening)
    if category != "D":
        return category
    # Stand-in heights can make a direction C, but never D.
    evidenced_m = max(min(half_m - half_stand_in_m, wedge_m - wedge_stand_in_m), 0)
    return max("C", category_from_mean_height(evidenced_m * roughening))


def category_of(half: HalfCircle, wedge: Wedge, roughening: float = 1.0) -> Category:
    """The same, from a direction's evidence."""
    heights_m = half.height_m, half.stand_in_m, wedge.height_m, wedge.stand_in_m
    return category_from_means(*heights_m, wedge.smooth_share, roughening)


def basis_of(category: Category, wedge: Wedge) -> Basis:
    """What gave most of the height for C and D, and most of the area for A and B."""
    parts = wedge.capped_m if category >= "C" else wedge.area_shares
    most = max(parts)
    return "none" if category < "C" and 1 - sum(parts) > most else _BASES[parts.index(most)]


def classify(half: HalfCircle, wedges: list[Wedge], coverage: float) -> Roughness:
    """Step 4: the smoothest category of any reach, with its evidence."""
    category: Category = "D"
    smoother = rougher = category
    governing, reaches = wedges[0], []
    for wedge in wedges:
        found = category_of(half, wedge)
        if found < category:
            category, governing = found, wedge
        smoother = min(smoother, category_of(half, wedge, _SMOOTHER))
        rougher = min(rougher, category_of(half, wedge, _ROUGHER))
        height_m, share = round(wedge.height_m, 2), round(wedge.smooth_share, 3)
        reaches.append(Reach(radius_m=wedge.radius_m, category=found, wedge_height_m=height_m, smooth_share=share))
    footprint_m = round(half.footprint_m, 2) if half.footprint_m > 0 else None
    return Roughness(
        category=category,
        basis=basis_of(category, governing),
        coverage=coverage,
        half_circle_height_m=footprint_m,
        half_circle_category=None if footprint_m is None else category_from_mean_height(footprint_m),
        half_circle_all_data_m=round(half.height_m, 2),
        reaches=tuple(reaches),
        borderline=smoother != rougher,
        could_be=smoother if smoother < category else None,
    )
