"""What the DEM says of each direction, before the offshore factor and overrides."""

from dataclasses import dataclass

import numpy as np

from geodata import elevation
from geodata.arrays import Floats
from geodata.frame import unit_vectors
from geodata.layers import Layer
from pipelines.messages import message
from pipelines.models.result import SlopeFound
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.eta import REFERENCE_HEIGHT_M
from pipelines.topography.profiles import DISTANCES_M, SITE, Profiles, read_profiles
from pipelines.topography.slopes import Slopes, find_slopes
from pipelines.topography.walls import find_walls
from windcodes.gb50009.topography import KAPPA, PLATEAU_REACH, slope_eta

ZERO_FILL_RADIUS_M = 200.0
CHECKED_HEIGHTS = 6

_AROUND_M = np.vstack([[0, 0], unit_vectors(np.arange(0.0, 360, 45)) * ZERO_FILL_RADIUS_M])


@dataclass(frozen=True)
class Sector:
    """The terrain of one direction."""

    slopes: tuple[SlopeFound, ...]
    gap_slope: float
    valley_slope: float
    upwind_data_m: float
    cut_short: bool
    """The DEM ends before a governing slope does."""


@dataclass(frozen=True)
class Terrain:
    """The terrain all round a site."""

    ground_elevation_m: float
    sectors: list[Sector]
    closed_valley: bool


def usable_layers(context: Context) -> list[Layer]:
    """The DEMs around a site, best first, less those that fill it with zeros."""
    layers = []
    lons, lats = context.frame.to_lonlat(_AROUND_M).T
    for layer in context.catalog.layers(context.frame.box(float(DISTANCES_M[-1])), "dem"):
        if context.at_sea or elevation.sample(layer, lons, lats, 0).any():
            layers.append(layer)
        elif layer.info.sea_is_zero:
            context.warnings.append(message("dem_zero_fill", name=layer.info.name))
        else:
            context.warnings.append(message("dem_all_zero", name=layer.info.name))
            layers.append(layer)
    return layers


def _governing(slopes: Slopes, profiles: Profiles, height_m: float) -> list[list[int]]:
    """For each direction, the rows that govern at some height, starting with that for 10 m."""
    z_m = np.concatenate([[REFERENCE_HEIGHT_M], np.linspace(0, height_m, CHECKED_HEIGHTS)])
    kappa = np.where(slopes.is_hill, KAPPA["hill"], KAPPA["escarpment"])
    etas = slope_eta(z_m[:, None], kappa, slopes.height_m, slopes.height_m / slopes.windward_m, slopes.position)
    sector = slopes.profile // profiles.per_sector
    governing: list[list[int]] = [[] for _ in range(len(profiles.known) // profiles.per_sector)]
    for index in set(sector.tolist()):
        rows = np.flatnonzero(sector == index)
        raised = etas[:, rows].max(axis=1) > 1
        governing[index] = list(dict.fromkeys(rows[etas[:, rows].argmax(axis=1)][raised].tolist()))
    return governing


def _found(slopes: Slopes, bearings_deg: Floats, row: int) -> SlopeFound:
    profile, is_hill, crest_m, elevation_m, height_m, windward_m, lee_m, position, _ = (
        column[row].item() for column in slopes
    )
    return SlopeFound(
        feature="hill" if is_hill else "escarpment",
        height_m=round(height_m, 1),
        tan_alpha=round(height_m / windward_m, 4),
        position=round(position, 4),
        profile_from_deg=round(float(bearings_deg[profile]), 2),
        crest_upwind_m=round(-crest_m, 1),
        crest_elevation_m=round(elevation_m, 1),
        windward_length_m=round(windward_m, 1),
        lee_length_m=round(lee_m, 1),
    )


def read_terrain(context: Context) -> Terrain | None:
    """None where no DEM has the site."""
    profiles = read_profiles(usable_layers(context), context.frame, context.request.directions)
    if profiles is None:
        return None
    context.layers_used.extend(profiles.layers)
    slopes, walls = find_slopes(profiles.along_wind_m()), find_walls(profiles)

    downwind_data_m = profiles.turned(DISTANCES_M[profiles.known], 180)[slopes.profile]
    lee_unseen = ~slopes.is_hill & (slopes.crest_m + PLATEAU_REACH * slopes.windward_m > downwind_data_m)
    foot_unseen = slopes.foot_index <= SITE - profiles.known[slopes.profile]
    cut_short = foot_unseen | (lee_unseen & (downwind_data_m < DISTANCES_M[-1]))

    by_sector = (-1, profiles.per_sector)
    gap_slopes = walls.gap_slope.reshape(by_sector).max(axis=1).tolist()
    valley_slopes = walls.valley_slope.reshape(by_sector).min(axis=1).tolist()
    upwind_data_m = DISTANCES_M[profiles.known].reshape(by_sector).min(axis=1).tolist()
    sectors = [
        Sector(
            slopes=tuple(_found(slopes, profiles.bearings_deg, row) for row in rows),
            gap_slope=gap_slopes[index],
            valley_slope=valley_slopes[index],
            upwind_data_m=min(upwind_data_m[index], THRESHOLDS.profile_length_m),
            cut_short=bool(cut_short[rows].any()),
        )
        for index, rows in enumerate(_governing(slopes, profiles, context.request.height_m))
    ]
    return Terrain(float(profiles.rays_m[0, 0]), sectors, walls.closed)
