"""What the DEM says of each direction, before the offshore factor and overrides."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipelines.messages import message
from pipelines.models.result import SlopeFound
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.profiles import DISTANCES_M, DOWNWIND_M, SITE, Profiles, read_profiles
from pipelines.topography.slopes import Slope, slopes_by_sector
from pipelines.topography.smoothing import Smoother
from pipelines.topography.walls import Walls, walls_by_sector

ZERO_FILL_RADIUS_M = 200.0

_ZERO_FILL_SAMPLES = np.searchsorted(DISTANCES_M, ZERO_FILL_RADIUS_M) + 1
_SMOOTHER = Smoother.of(DOWNWIND_M)


class Sector(NamedTuple):
    """The terrain of one direction."""

    gap_slope: float
    valley_slope: float
    upwind_data_m: float
    slopes: tuple[SlopeFound, ...]
    cut_short: bool
    """The DEM ends before a governing slope does."""


@dataclass(frozen=True)
class Terrain:
    """The terrain all round a site."""

    ground_elevation_m: float
    sectors: list[Sector]
    closed_valley: bool
    uncleared: list[list[Slope]]
    """Each direction's slopes with a surface model's buildings and trees left in. Empty on a terrain model."""


class Search(NamedTuple):
    """What the kernels find. The lists have an entry for each direction."""

    profiles: Profiles
    slopes: list[list[Slope]]
    walls: list[Walls]
    upwind_data_m: list[float]


def site_profiles(context: Context) -> Profiles | None:
    """From the DEMs around a site, passing over any that fills the land there with zeros."""
    layers = context.catalog.layers(context.frame.box(float(DISTANCES_M[-1])), "dem")
    while profiles := read_profiles(context.catalog, layers, context.frame, context.request.directions):
        layer = profiles.layer_at_site
        if context.at_sea or profiles.rays_m[:, :_ZERO_FILL_SAMPLES].any():
            break
        if not layer.info.sea_is_zero:
            context.warnings.append(message("dem_all_zero", name=layer.info.name))
            break
        context.warnings.append(message("dem_zero_fill", name=layer.info.name))
        layers.remove(layer)
    return profiles


def _is_cut_short(slope: Slope, profiles: Profiles) -> bool:
    """Whether the DEM ends before a slope does."""
    known_upwind = profiles.known.item(slope.ray)
    known_downwind = profiles.known.item(slope.ray - len(profiles.known) // 2)
    lee_unseen = known_downwind < SITE and slope.crest_m + slope.lee_m > DISTANCES_M.item(known_downwind)
    return (lee_unseen and not slope.is_hill) or (known_upwind < SITE and slope.foot <= SITE - known_upwind)


def _found(slope: Slope, profiles: Profiles) -> SlopeFound:
    return SlopeFound(
        feature=slope.feature,
        height_m=round(slope.height_m, 1),
        tan_alpha=round(slope.tan_alpha, 4),
        position=round(slope.position, 4),
        profile_from_deg=round(profiles.bearings_deg.item(slope.ray), 2),
        crest_upwind_m=round(-slope.crest_m, 1),
        crest_elevation_m=round(slope.crest_elevation_m, 1),
        windward_length_m=round(slope.windward_m, 1),
        lee_length_m=round(slope.lee_m, 1),
    )


def _slopes(context: Context, profiles: Profiles) -> list[list[Slope]]:
    smoothed_m = _SMOOTHER.smooth(profiles.along_wind_m())
    return slopes_by_sector(DOWNWIND_M, smoothed_m, profiles.per_sector, context.request.height_m)


def _uncleared_slopes(context: Context, profiles: Profiles) -> list[list[Slope]]:
    if not profiles.layer_at_site.info.surface_model:
        return []
    uncleared = read_profiles(
        context.catalog, profiles.layers, context.frame, context.request.directions, cleared=False
    )
    return _slopes(context, uncleared) if uncleared else []


def search_terrain(context: Context) -> Search | None:
    """Run the kernels. None where no DEM has the site."""
    profiles = site_profiles(context)
    if profiles is None:
        return None
    context.layers_used.extend(profiles.layers)
    slopes = _slopes(context, profiles)
    walls = walls_by_sector(DISTANCES_M, profiles.rays_m, profiles.per_sector)
    upwind_data_m = DISTANCES_M[profiles.known.reshape(-1, profiles.per_sector).min(axis=1)].tolist()
    return Search(profiles, slopes, walls, upwind_data_m)


def read_terrain(context: Context) -> Terrain | None:
    """None where no DEM has the site."""
    if (search := search_terrain(context)) is None:
        return None
    profiles, slopes, walls, upwind_data_m = search
    sectors = [
        Sector(
            wall.gap_slope,
            wall.valley_slope,
            min(data_m, THRESHOLDS.profile_length_m),
            tuple([_found(slope, profiles) for slope in found]),
            bool(found) and any(_is_cut_short(slope, profiles) for slope in found),
        )
        for found, wall, data_m in zip(slopes, walls, upwind_data_m, strict=True)
    ]
    closed_valley = all(wall.enclosed for wall in walls)
    return Terrain(profiles.rays_m.item(0), sectors, closed_valley, _uncleared_slopes(context, profiles))
