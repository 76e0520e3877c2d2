"""From the means upwind to a category. Rows of the arrays are directions, and their columns are channels."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints
from pipelines.models.result import Basis, Reach, Roughness
from pipelines.roughness.blocks import Channel
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, category_from_mean_height, category_indices

CAPPED = slice(Channel.CAPPED_FROM_BUILDINGS, Channel.CAPPED_FROM_BUILTIN + 1)
_AREAS = slice(Channel.AREA_FROM_BUILDINGS, Channel.AREA_FROM_BUILTIN + 1)
_BASES: tuple[Basis, ...] = ("buildings", "landcover", "builtin", "none")
_C = CATEGORIES.index("C")
# The means as they are, then a little smoother and a little rougher.
_ROUGHENINGS = 1 + THRESHOLDS.borderline_margin * np.array([[0], [-1], [1]])


class Wedges(NamedTuple):
    """The wedges out to one radius."""

    radius_m: float
    means: Floats
    smooth_shares: Floats


def _categories(half_circles: Floats, wedges: Wedges) -> Ints:
    """Positions in `CATEGORIES`, for each roughening (rows) and direction."""
    half_m, wedge_m = half_circles[:, Channel.HEIGHT], wedges.means[:, CAPPED].sum(axis=1)
    evidenced_m = np.minimum(
        half_m - half_circles[:, Channel.STAND_IN_HEIGHT], wedge_m - wedges.means[:, Channel.STAND_IN_HEIGHT]
    )
    whole, evidenced = category_indices(
        np.array([np.minimum(half_m, wedge_m), np.maximum(evidenced_m, 0)])[:, None] * _ROUGHENINGS
    )
    # Stand-in heights can make a direction C, but never D.
    on_land = np.maximum(np.minimum(whole, _C), evidenced)
    return np.asarray(on_land * (wedges.smooth_shares < THRESHOLDS.smooth_share * _ROUGHENINGS))


def _basis(category: int, wedge: list[float]) -> Basis:
    """What gave most of the height for C and D, and most of the area for A and B."""
    shares = wedge[CAPPED] if category >= _C else [*wedge[_AREAS], 1 - sum(wedge[_AREAS])]
    return _BASES[shares.index(max(shares))]


def classify(half_circles: Floats, reaches: list[Wedges], coverages: Floats) -> list[Roughness]:
    """The smoothest category of any reach, for each direction."""
    by_reach = np.array([_categories(half_circles, wedges) for wedges in reaches])
    categories, smoother, rougher = by_reach.min(axis=0).tolist()
    governing, means = by_reach[:, 0].argmin(axis=0).tolist(), [wedges.means.tolist() for wedges in reaches]
    evidence = [
        [
            Reach(radius_m=wedges.radius_m, category=CATEGORIES[category], wedge_height_m=height_m, smooth_share=share)
            for category, height_m, share in zip(
                found[0].tolist(),
                wedges.means[:, CAPPED].sum(axis=1).round(2).tolist(),
                wedges.smooth_shares.round(3).tolist(),
                strict=True,
            )
        ]
        for wedges, found in zip(reaches, by_reach, strict=True)
    ]
    has_footprints = (half_circles[:, Channel.FOOTPRINT_HEIGHT] > 0).tolist()
    footprints_m, all_data_m = half_circles[:, [Channel.FOOTPRINT_HEIGHT, Channel.HEIGHT]].T.round(2).tolist()
    return [
        Roughness(
            category=CATEGORIES[categories[index]],
            basis=_basis(categories[index], means[governing[index]][index]),
            coverage=coverage,
            half_circle_height_m=footprints_m[index] if has_footprints[index] else None,
            half_circle_category=category_from_mean_height(footprints_m[index]) if has_footprints[index] else None,
            half_circle_all_data_m=all_data_m[index],
            reaches=tuple(reach[index] for reach in evidence),
            borderline=smoother[index] != rougher[index],
        )
        for index, coverage in enumerate(np.minimum(coverages, 1).round(3).tolist())
    ]
