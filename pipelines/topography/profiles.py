"""Along-wind terrain profiles through a site, in true ground metres."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from geodata import elevation
from geodata.arrays import Floats, Ints
from geodata.builtin import land
from geodata.frame import Frame, unit_vectors
from geodata.layers import Layer
from pipelines.thresholds import THRESHOLDS

NEAR_STEP_M = 10.0
STEP_GROWTH = 0.02
# Distant ground needs less detail: (out to this distance, from this level of the grid).
LEVELS = ((1200.0, 0), (4000.0, 2), (math.inf, 3))
LONGEST_BRIDGED_VOID_M = 300.0
SHORE_ELEVATION_M = 5.0


def _distances_m() -> Floats:
    distances = [0.0]
    while distances[-1] < THRESHOLDS.profile_length_m:
        distances.append(distances[-1] + max(NEAR_STEP_M, STEP_GROWTH * distances[-1]))
    return np.array(distances, np.float32)


DISTANCES_M = _distances_m()
SITE = len(DISTANCES_M) - 1
"""The index of the site in a profile."""
DOWNWIND_M = np.concatenate([-DISTANCES_M[:0:-1], DISTANCES_M])


@dataclass(frozen=True)
class Profiles:
    """Rays from the site at equal angles, `per_sector` to each direction, starting with those of north."""

    bearings_deg: Floats
    per_sector: int
    rays_m: Floats
    """Elevations at `DISTANCES_M`. Beyond its data a ray runs on level."""
    known: Ints
    """The index of each ray's last sample with data."""
    layers: list[Layer]

    def turned(self, values: Floats | Ints, degrees: int) -> Floats:
        """For each ray, the values of the ray that lies a multiple of 90 degrees clockwise from it."""
        return np.roll(values, -len(values) * degrees // 360, axis=0)

    def along_wind_m(self) -> Floats:
        """Elevations at `DOWNWIND_M`, for the wind from each ray's bearing."""
        return np.hstack([self.rays_m[:, :0:-1], self.turned(self.rays_m, 180)])


@cache
def _fan(directions: int) -> tuple[Floats, int, Floats]:
    # An odd count puts one profile on the sector's axis.
    per_sector = math.ceil(360 / directions / THRESHOLDS.profile_spacing_deg) | 1
    bearings_deg = (np.arange(directions * per_sector) - per_sector // 2) * 360 / (directions * per_sector) % 360
    return bearings_deg, per_sector, unit_vectors(bearings_deg).T[:, :, None] * DISTANCES_M


def _sample(layers: list[Layer], lons: Floats, lats: Floats) -> tuple[Floats, list[Layer]]:
    rays_m, used = np.full(lons.shape, np.nan, np.float32), []
    for layer in layers:
        missing, start = np.isnan(rays_m), 0
        for reach_m, level in LEVELS:
            span = slice(start, start := int(np.searchsorted(DISTANCES_M, reach_m)))
            if missing[:, span].any():
                found_m = elevation.sample(layer, lons[:, span], lats[:, span], level)
                np.copyto(rays_m[:, span], found_m, where=missing[:, span])
        if np.isnan(rays_m).sum() < missing.sum():
            used.append(layer)
    return rays_m, used


def _mend(rays_m: Floats) -> Ints:
    """Bridge short voids and level off each ray at its first long one, in place. Gives the last known samples."""
    known = np.full(len(rays_m), SITE)
    for ray in np.flatnonzero(np.isnan(rays_m).any(axis=1)):
        present = np.flatnonzero(~np.isnan(rays_m[ray]))
        long_void = (np.diff(present) > 1) & (np.diff(DISTANCES_M[present]) > LONGEST_BRIDGED_VOID_M)
        if long_void.any():
            present = present[: long_void.argmax() + 1]
        rays_m[ray] = np.interp(DISTANCES_M, DISTANCES_M[present], rays_m[ray, present])
        known[ray] = present[-1]
    return known


def read_profiles(layers: list[Layer], frame: Frame, directions: int) -> Profiles | None:
    """Sample the best DEM at each point. None if no DEM has the site itself."""
    bearings_deg, per_sector, (east_m, north_m) = _fan(directions)
    lons, lats = frame.lon + east_m / frame.east_m_per_deg, frame.lat + north_m / frame.north_m_per_deg
    rays_m, used = _sample(layers, lons, lats)
    if np.isnan(rays_m[0, 0]):
        return None
    known = _mend(rays_m)
    # A DEM may stop at the shore. Missing data is sea only where the coastline agrees.
    shore = np.flatnonzero((known < SITE) & (rays_m[:, -1] <= SHORE_ELEVATION_M))
    if len(shore):
        beyond = np.minimum(known[shore] + 3, SITE)
        known[shore[land.is_sea(lons[shore, beyond], lats[shore, beyond])]] = SITE
    return Profiles(bearings_deg, per_sector, rays_m, known, used)
