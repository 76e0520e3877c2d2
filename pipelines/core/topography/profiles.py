"""Along-wind terrain profiles through a site, in true ground metres."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints
from geodata.builtin import land
from geodata.coordinates.frame import Frame, unit_vectors
from geodata.ground import elevation
from geodata.kernels import kernel
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.thresholds import THRESHOLDS

# The step between samples at some distances, in metres.
STEPS_M = ((300, 10), (1200, 36), (10_000, 500))
# Distant ground needs less detail: (out to this distance, from this level of the grid).
LEVELS = ((1200.0, 0), (4000.0, 2), (math.inf, 3))
LONGEST_BRIDGED_VOID_M = 300.0
SHORE_ELEVATION_M = 5.0
# The coastline and the edge of a DEM may disagree by this many samples.
SHORE_SAMPLES = 3


def _distances_m() -> Floats:
    distances = [0.0]
    while distances[-1] < THRESHOLDS.profile_length_m:
        distances.append(distances[-1] + float(np.interp(distances[-1], *np.transpose(STEPS_M))))
    return np.array(distances)


DISTANCES_M = _distances_m()
SITE = len(DISTANCES_M) - 1
"""The index of the site in a profile."""
DOWNWIND_M = np.concatenate([-DISTANCES_M[:0:-1], DISTANCES_M])
_RING_ENDS = [0, *np.searchsorted(DISTANCES_M, [reach_m for reach_m, _ in LEVELS]).tolist()]
_RINGS = [(range(*ends), level) for ends, (_, level) in zip(pairwise(_RING_ENDS), LEVELS, strict=True)]


class Profiles(NamedTuple):
    """Rays from one site at equal angles, `per_sector` to each direction, starting with those of north."""

    bearings_deg: Floats
    per_sector: int
    rays_m: Floats
    """Elevations at `DISTANCES_M`. Beyond its data a ray runs on level."""
    known: Ints
    """The index of each ray's last sample with data."""
    layers: tuple[Layer, ...]
    layer_at_site: Layer

    def along_wind_m(self) -> Floats:
        """Elevations at `DOWNWIND_M`, for the wind from each ray's bearing."""
        half = len(self.rays_m) // 2
        opposite_m = np.concatenate([self.rays_m[half:], self.rays_m[:half]])
        return np.concatenate([self.rays_m[:, :0:-1], opposite_m], axis=1)


class _Fan(NamedTuple):
    bearings_deg: Floats
    per_sector: int
    axes: Floats


@cache
def _fan(directions: int) -> _Fan:
    # An odd count puts one profile on the sector's axis.
    per_sector = math.ceil(360 / directions / THRESHOLDS.profile_spacing_deg) | 1
    bearings_deg = (np.arange(directions * per_sector) - per_sector // 2) * 360 / (directions * per_sector) % 360
    return _Fan(bearings_deg, per_sector, unit_vectors(bearings_deg))


def mend(distances_m: Floats, ray_m: Floats) -> int:
    """Bridge a ray's short voids and level it off at its first long one, in place. Gives its last known sample."""
    known = 0
    for sample in range(1, len(ray_m)):
        if math.isnan(ray_m[sample]):
            continue
        void_m = distances_m[sample] - distances_m[known]
        if sample > known + 1 and void_m > LONGEST_BRIDGED_VOID_M:
            break
        for missing in range(known + 1, sample):
            share = (distances_m[missing] - distances_m[known]) / void_m
            ray_m[missing] = ray_m[known] + share * (ray_m[sample] - ray_m[known])
        known = sample
    for beyond in range(known + 1, len(ray_m)):
        ray_m[beyond] = ray_m[known]
    return known


@kernel("float64[::1], float32[:, ::1], int64[::1]")
def _mend_rays(distances_m: Floats, rays_m: Floats, known: Ints) -> None:
    for ray in range(len(rays_m)):
        known[ray] = mend(distances_m, rays_m[ray])


def read_profiles(
    catalog: Catalog,
    dems: Mapping[int, Sequence[Layer]],
    frames: Sequence[Frame],
    directions: int,
    *,
    cleared: bool = True,
) -> dict[int, Profiles]:
    """Sample the best DEM at each point, for the sites that `dems` numbers. One that no DEM has is left out."""
    if not any(dems.values()):
        return {}
    bearings_deg, per_sector, axes = _fan(directions)
    rays_m = np.full((len(frames), len(axes), SITE + 1), np.nan, np.float32)
    lacking, at_site = dict.fromkeys(dems, rays_m[0].size), dict[int, Layer]()
    used: dict[int, list[Layer]] = {site: [] for site in dems}
    # The catalog has them in the order of rank.
    wanted = {layer for layers in dems.values() for layer in layers}
    for layer in (one for one in catalog if one in wanted):
        own = {site: frames[site] for site, layers in dems.items() if lacking[site] and layer in layers}
        filled = elevation.fill_rays(rays_m, DISTANCES_M, axes, _RINGS, own, catalog, layer, cleared=cleared).tolist()
        for site in (site for site in own if filled[site]):
            used[site].append(layer)
            lacking[site] -= filled[site]
            if not math.isnan(rays_m.item(site, 0, 0)):
                at_site.setdefault(site, layer)
    known = np.full(rays_m.shape[:2], SITE)
    for site in (site for site in at_site if lacking[site]):
        _mend_rays(DISTANCES_M, rays_m[site], known[site])
        _extend_over_sea(frames[site], axes, rays_m[site], known[site])
    return {
        site: Profiles(bearings_deg, per_sector, rays_m[site], known[site], tuple(used[site]), layer)
        for site, layer in at_site.items()
    }


def _extend_over_sea(frame: Frame, axes: Floats, rays_m: Floats, known: Ints) -> None:
    """A DEM may stop at the shore. Missing data counts as `known` sea only where the coastline agrees."""
    shore = np.flatnonzero((known < SITE) & (rays_m[:, -1] <= SHORE_ELEVATION_M))
    if len(shore):
        lons, lats = np.moveaxis(frame.to_lonlat(axes[shore, None] * DISTANCES_M[:, None]), -1, 0)
        ashore = np.arange(SITE + 1) >= np.minimum(known[shore] + SHORE_SAMPLES, SITE)[:, None]
        first = ashore.argmax(axis=1)
        ashore[ashore] = ~land.is_sea(lons[ashore], lats[ashore])
        last = np.where(ashore.any(axis=1), ashore.argmax(axis=1) - 1, SITE)
        known[shore] = np.where(last >= first, last, known[shore])
