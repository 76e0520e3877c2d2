"""Steps 2 to 4 of docs/roughness.md: from the means upwind to each direction's category, and the overrides."""

import math
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from geodata.ground.buildings import Cleared
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer, LayerKind
from pipelines.core.roughness.blocks import FAR_LEVEL, NEAR_LEVEL
from pipelines.core.roughness.cells import AREAS, CAPPED, Channel
from pipelines.core.roughness.stencil import BY_AREA, BY_DISTANCE, SUBCELLS, Band, sector_means, slice_count, sum_rings
from pipelines.core.site import Site
from pipelines.models.terms import Basis
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, HALF_CIRCLE_RADIUS_M, category_numbers
from windcodes.gb55001.site import fetch_m

A, B, C, D = range(len(CATEGORIES))
BASES: tuple[Basis, ...] = get_args(Basis)
"""The first three are in the order of the channels."""
# Fetches are rounded up to this, so that buildings of much the same height share a stencil.
FETCH_STEP_M = 100.0
FAR_SUBCELLS = 2
KINDS: tuple[LayerKind, ...] = ("buildings", "heights", "landcover", "water")
_NEAR = Band(NEAR_LEVEL, 0, HALF_CIRCLE_RADIUS_M, SUBCELLS)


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


class Roughness(NamedTuple):
    """Arrays of sites by directions. Categories are places in `CATEGORIES`, and bases in `BASES`."""

    category: Ints
    basis: Ints
    borderline: Mask
    smoother: Ints
    """What a borderline direction could be, if that is smoother. Otherwise its own category."""
    derived: Ints
    """Before the overrides."""
    coverage: Floats
    builtin_share: Floats
    """Of the wedge, over the whole fetch."""
    means: Means
    by_reach: Ints
    radii_m: list[float]
    """Of each site's far reach. With no more than 2 km, it repeats the near one."""
    layers: list[list[Layer]]

    def rests_on(self, basis: str) -> Mask:
        return np.asarray(self.basis == BASES.index(basis))


def _means(
    sites: Sequence[Site], radii_m: list[float], standing: Catalog, cleared: dict[int, Cleared]
) -> tuple[Means, Floats]:
    """Also the area means of each wedge over the whole fetch."""
    count, wedge_deg, frames = sites[0].request.directions, THRESHOLDS.wedge_deg, [site.frame for site in sites]
    slices = slice_count(count, wedge_deg)
    sums = sum_rings(frames, slices, dict.fromkeys(range(len(sites)), _NEAR), standing, cleared)
    whole = near = sector_means(sums, count, wedge_deg)
    # A city must be dense both near the site and far from it: the lower of the two means counts.
    by_area_m, by_distance_m = total(near[..., CAPPED])
    far_wedge = wedge = np.where((by_area_m <= by_distance_m)[..., None], near[BY_AREA], near[BY_DISTANCE])
    is_long = np.array(radii_m) > _NEAR.outer_m
    if is_long.any():
        bands = {
            site: Band(FAR_LEVEL, _NEAR.outer_m, radii_m[site], FAR_SUBCELLS) for site in is_long.nonzero()[0].tolist()
        }
        whole = sector_means(sums + sum_rings(frames, slices, bands, standing, {}), count, wedge_deg)
        # By area, the last kilometres of a long fetch would drown out the city next to the site.
        far_wedge = np.where(is_long[:, None, None], whole[BY_DISTANCE], wedge)
    smooth_shares = np.array([one[BY_DISTANCE, ..., Channel.SMOOTH] for one in (near, whole)])
    return Means(sector_means(sums, count, 180)[BY_AREA], np.array([wedge, far_wedge]), smooth_shares), whole[BY_AREA]


def find_roughness(sites: Sequence[Site], standing: Catalog, cleared: Sequence[Cleared | None]) -> Roughness:
    """For sites with the same number of directions, each without its `cleared` buildings."""
    radii_m = [math.ceil(fetch_m(site.request.height_m) / FETCH_STEP_M) * FETCH_STEP_M for site in sites]
    means, whole = _means(sites, radii_m, standing, {site: one for site, one in enumerate(cleared) if one})
    derived, basis, borderline, smoother, by_reach = classify(means)
    category = derived.copy()
    for number, site in enumerate(sites):
        for direction, source in site.overriding("roughness").items():
            category[number, direction] = smoother[number, direction] = CATEGORIES.index(source.roughness)
            basis[number, direction], borderline[number, direction] = BASES.index("user"), False
    coverage = np.minimum(whole[..., Channel.AREA_FROM_BUILDINGS] + whole[..., Channel.AREA_FROM_LANDCOVER], 1).round(3)
    layers = [standing.layers(site.frame.box(radius_m), *KINDS) for site, radius_m in zip(sites, radii_m, strict=True)]
    builtin_share = whole[..., Channel.AREA_FROM_BUILTIN]
    return Roughness(
        category, basis, borderline, smoother, derived, coverage, builtin_share, means, by_reach, radii_m, layers
    )
