"""What the DEM says of each direction, before the offshore factor and overrides."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints, Mask, to_digits
from geodata.kernels import kernel
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.site import Site
from pipelines.core.topography.profiles import DISTANCES_M, DOWNWIND_M, SITE, Profiles, read_profiles
from pipelines.core.topography.slopes import (
    CHECKED_HEIGHTS,
    REFERENCE_HEIGHT_M,
    Slope,
    find_slopes,
    governing,
    kappa_of,
)
from pipelines.core.topography.smoothing import Smoother, smooth
from pipelines.core.topography.steps import Profile, wall_slope, walls_of
from windcodes.gb50009.topography import KAPPA, eta_on_slope

ZERO_FILL_RADIUS_M = 200.0

_ZERO_FILL_SAMPLES = np.searchsorted(DISTANCES_M, ZERO_FILL_RADIUS_M) + 1
_SMOOTHER = Smoother.of(DOWNWIND_M)


class Measured(NamedTuple):
    """A slope to the digits that a result gives. eta comes from these, so that a calculator gives it too."""

    kappa: float
    height_m: float
    tan_alpha: float
    position: float
    profile_from_deg: float
    crest_upwind_m: float
    crest_elevation_m: float
    windward_length_m: float
    lee_length_m: float

    @property
    def feature(self) -> str:
        return "hill" if self.kappa == KAPPA["hill"] else "escarpment"


class Terrain(NamedTuple):
    """Arrays of sites by directions. They hold 0 where no DEM has the site."""

    slope_counts: Ints
    slopes: Floats
    """For each direction, that many rows of `Measured`, starting with the one that governs at 10 m."""
    etas: Floats
    """Of the slopes, at 10 m and at the top (last axis). 0 where there is none."""
    cut_short: Mask
    """The DEM ends before a governing slope does."""
    upwind_data_m: Floats
    gap_slope: Floats
    valley_slope: Floats
    enclosed: Mask


class Dems(NamedTuple):
    """What was read for a site."""

    profiles: Profiles | None
    passed_over: tuple[Layer, ...] = ()
    """They write the sea as 0, and fill the land here with it too."""
    is_all_zero: bool = False

    @property
    def layers(self) -> tuple[Layer, ...]:
        return self.profiles.layers if self.profiles else ()


def read_dems(sites: Sequence[Site], catalog: Catalog) -> list[Dems]:
    """The profiles of sites with the same number of directions."""
    frames, found = [site.frame for site in sites], [Dems(None)] * len(sites)
    pending = {number: catalog.layers(frame.box(DISTANCES_M.item(-1)), "dem") for number, frame in enumerate(frames)}
    while pending:
        tried, pending = pending, {}
        for number, profiles in read_profiles(catalog, tried, frames, sites[0].request.directions).items():
            layer, passed_over, rays_m = profiles.layer_at_site, found[number].passed_over, profiles.rays_m
            is_zero = not (sites[number].at_sea or rays_m.item(0) or rays_m[:, :_ZERO_FILL_SAMPLES].any())
            if is_zero and layer.info.sea_is_zero:
                pending[number] = [other for other in tried[number] if other is not layer]
                found[number] = Dems(None, (*passed_over, layer))
            else:
                found[number] = Dems(profiles, passed_over, is_zero)
    return found


def measured(slope: Slope, from_deg: float) -> Measured:
    """A slope of the profile for the wind from a bearing."""
    return Measured(
        kappa_of(slope),
        to_digits(slope.height_m, 10),
        to_digits(slope.height_m / slope.windward_m, 1e4),
        to_digits(slope.position, 1e4),
        to_digits(from_deg, 100),
        to_digits(-slope.crest_m, 10),
        to_digits(slope.crest_elevation_m, 10),
        to_digits(slope.windward_m, 10),
        to_digits(slope.lee_m, 10),
    )


def is_cut_short(slope: Slope, known: Ints) -> bool:
    """Whether the DEM ends before a slope does. `known` has the last sample with data of each ray."""
    upwind, downwind = known[slope.ray], known[(slope.ray + len(known) // 2) % len(known)]
    lee_unseen = downwind < SITE and slope.crest_m + slope.lee_m > DISTANCES_M[downwind]
    return bool((lee_unseen and not slope.is_hill) or (upwind < SITE and slope.foot <= SITE - upwind))


def smoothed_profiles(smoother: Smoother, rays_m: Floats) -> Floats:
    """Elevations at `DOWNWIND_M`, for the wind from each ray's bearing."""
    half, last = len(rays_m) // 2, 2 * SITE
    z_m, smoothed_m, along_wind_m = (
        np.empty((last + 1, half)),
        np.empty((last + 1, half)),
        np.empty((2 * half, last + 1)),
    )
    for ray in range(half):
        for sample in range(SITE + 1):
            z_m[SITE - sample, ray], z_m[SITE + sample, ray] = rays_m[ray, sample], rays_m[ray + half, sample]
    smooth(smoother, z_m, smoothed_m)
    for ray in range(half):
        # The opposite wind crosses the same ground.
        for sample in range(last + 1):
            along_wind_m[ray, sample] = along_wind_m[ray + half, last - sample] = smoothed_m[sample, ray]
    return along_wind_m


@kernel(
    "Terrain(int64[:, ::1], float64[:, :, :, ::1], float64[:, :, ::1], boolean[:, ::1], float64[:, ::1], "
    "float64[:, ::1], float64[:, ::1], boolean[:, ::1]), int64[::1], float64[::1], float32[:, :, ::1], int64[:, ::1], "
    "float64[::1], float64[::1], Smoother(int64[::1], int64[::1], float64[:, ::1])"
)
def _search(
    out: Terrain,
    sites: Ints,
    heights_m: Floats,
    rays_m: Floats,
    known: Ints,
    bearings_deg: Floats,
    x_m: Floats,
    smoother: Smoother,
) -> None:
    directions, walls = out.etas.shape[1], np.empty(len(bearings_deg))
    per_sector = len(bearings_deg) // directions
    for one in range(len(sites)):
        site, height_m, z_m = sites[one], heights_m[one], smoothed_profiles(smoother, rays_m[one])
        for ray in range(len(walls)):
            walls[ray] = wall_slope(DISTANCES_M, rays_m[one, ray])
        for direction in range(directions):
            first, end = direction * per_sector, (direction + 1) * per_sector
            at, least_known = (site, direction), SITE
            out.gap_slope[at], out.valley_slope[at], out.enclosed[at] = walls_of(walls, first, end)
            for ray in range(first, end):
                least_known = min(least_known, known[one, ray])
            out.upwind_data_m[at] = DISTANCES_M[least_known]
            found = [slope for ray in range(first, end) for slope in find_slopes(Profile(x_m, z_m[ray], SITE), ray)]
            for slope in governing(found, height_m):
                shown = measured(slope, bearings_deg[slope.ray])
                for column, value in enumerate(shown):
                    out.slopes[site, direction, out.slope_counts[at], column] = value
                for level, above_m in enumerate((REFERENCE_HEIGHT_M, height_m)):
                    eta = eta_on_slope(above_m, shown.kappa, shown.height_m, shown.tan_alpha, shown.position)
                    out.etas[site, direction, level] = max(out.etas[site, direction, level], eta)
                out.slope_counts[at] += 1
                out.cut_short[at] |= is_cut_short(slope, known[one])


def search_terrain(sites: Sequence[Site], profiles: Mapping[int, Profiles]) -> Terrain:
    """Find the slopes and walls of those sites that have profiles."""
    shape = len(sites), sites[0].request.directions
    slopes = np.zeros((*shape, CHECKED_HEIGHTS + 1, len(Measured._fields)))
    sectors = np.zeros(shape, bool), np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
    terrain = Terrain(np.zeros(shape, np.int64), slopes, np.zeros((*shape, 2)), *sectors)
    if profiles:
        heights_m = np.array([sites[number].request.height_m for number in profiles], float)
        bearings_deg, _, rays_m, known, *_ = zip(*profiles.values(), strict=True)
        numbers = np.array(list(profiles), np.int64)
        _search(terrain, numbers, heights_m, np.array(rays_m), np.array(known), bearings_deg[0], DOWNWIND_M, _SMOOTHER)
    return terrain
