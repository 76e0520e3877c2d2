"""Steps 2 to 4 of docs/roughness.md: from the means upwind to categories, as their places in `CATEGORIES`."""

from typing import NamedTuple, get_args

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from pipelines.core.roughness.cells import AREAS, CAPPED, Channel
from pipelines.models.terms import Basis
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, category_numbers

A, B, C, D = range(len(CATEGORIES))
BASES: tuple[Basis, ...] = get_args(Basis)
"""The first three are in the order of the channels."""


class Means(NamedTuple):
    """The channels (last axis) upwind. Those of the wedge have a first axis more, for the reaches."""

    half_circle: Floats
    wedge: Floats
    smooth_share: Floats

    @property
    def wedge_height_m(self) -> Floats:
        return total(self.wedge[..., CAPPED])


class Classes(NamedTuple):
    """The smoothest category of any reach, with its evidence."""

    category: Ints
    basis: Ints
    """Its place in `BASES`."""
    borderline: Mask
    smoother: Ints
    """The category if the evidence were a little smoother."""
    by_reach: Ints


def total(parts: Floats) -> Floats:
    """Of the three sources (last axis)."""
    return np.asarray(parts[..., 0] + parts[..., 1] + parts[..., 2])


def categories_of(means: Means, roughening: Floats | float = 1.0) -> Ints:
    """Steps 2 and 3 for each reach, with the heights and the share needed for A multiplied by `roughening`."""
    half_m, wedge_m = means.half_circle[..., Channel.HEIGHT], means.wedge_height_m
    half_stand_in_m, stand_in_m = (one[..., Channel.STAND_IN_HEIGHT] for one in (means.half_circle, means.wedge))
    category = category_numbers(np.minimum(half_m, wedge_m) * roughening)
    # Stand-in heights can make a direction C, but never D.
    evidenced_m = np.maximum(np.minimum(half_m - half_stand_in_m, wedge_m - stand_in_m), 0)
    category = np.minimum(category, np.maximum(category_numbers(evidenced_m * roughening), C))
    return np.where(means.smooth_share >= THRESHOLDS.smooth_share * roughening, A, category)


def basis_of(category: Ints, wedge: Floats) -> Ints:
    """What gave most of the height for C and D, and most of the area for A and B."""
    parts = np.where(category[..., None] >= C, wedge[..., CAPPED], wedge[..., AREAS])
    is_unknown = (category < C) & (1 - total(parts) > parts.max(axis=-1))
    return np.where(is_unknown, BASES.index("none"), parts.argmax(axis=-1))


def classify(means: Means) -> Classes:
    """Step 4, for a near and a far reach."""
    margin = THRESHOLDS.borderline_margin
    found = categories_of(means, np.reshape([1, 1 - margin, 1 + margin], (3,) + (1,) * means.smooth_share.ndim))
    (near, far), (category, smoother, rougher) = found[0], found.min(axis=1)
    governing = np.where((far < near)[..., None], means.wedge[1], means.wedge[0])
    return Classes(category, basis_of(category, governing), smoother != rougher, smoother, found[0])
