"""eta for each direction: the terrain, the offshore factor and the engineer's overrides."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, get_args

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from geodata.builtin import land
from geodata.store.catalog import Catalog
from pipelines.core.site import Site
from pipelines.core.topography.profiles import read_profiles
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.core.topography.steps import gap_eta
from pipelines.core.topography.terrain import Dems, Terrain, read_dems, search_terrain
from pipelines.models.request import DirectionalValues
from pipelines.models.terms import Feature, TerrainBasis
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.topography import KAPPA, OFFSHORE_ETA, eta_on_slope, offshore_eta

OFFSHORE_TABLE_END_KM, LARGEST_OFFSHORE_ETA = OFFSHORE_ETA[-1]
BASES: tuple[TerrainBasis, ...] = get_args(TerrainBasis)
FEATURES: tuple[Feature, ...] = get_args(Feature)
_DEM, _COASTLINE, _USER, _NO_BASIS = map(BASES.index, ("dem", "coastline", "user", "none"))
_FLAT, _HILL, _ESCARPMENT, _VALLEY, _GAP, _OFFSHORE = map(
    FEATURES.index, ("none", "hill", "escarpment", "valley", "gap", "offshore")
)


class Topography(NamedTuple):
    """Arrays of sites by directions. Bases are places in `BASES`, and features in `FEATURES`."""

    basis: Ints
    feature: Ints
    etas: Floats
    """At 10 m and at the top (last axis), to three decimals. NaN where it is not assessed."""
    uniform_eta: Floats
    offshore_eta: Floats
    derived_eta_10m: Floats
    """Before the overrides."""
    terrain: Terrain
    uncleared_etas: Floats
    """Of the slopes with a surface model's buildings and trees left in. 0 where there is none."""
    table_etas: Floats
    """Of table 8.2.3, for each site. NaN beyond its end."""
    dems: list[Dems]

    def rests_on(self, basis: TerrainBasis) -> Mask:
        return np.asarray(self.basis == BASES.index(basis))

    @property
    def closed_valley(self) -> Mask:
        """For each site."""
        return np.asarray(self.terrain.enclosed.all(axis=1))


def offshore_km(site: Site) -> float:
    """As given, or else as mapped."""
    given_km = site.request.overrides.offshore_km
    return site.offshore_km if given_km is None else given_km


@lru_cache(maxsize=256)
def _table_eta(distance_km: float) -> float:
    return math.nan if distance_km > OFFSHORE_TABLE_END_KM else round(offshore_eta(distance_km), 3)


def _is_on_open_sea(site: Site) -> bool:
    """Open sea is known to be flat without a DEM."""
    return site.at_sea and land.is_open_sea(site.frame.box(THRESHOLDS.full_profile_m))


def _uncleared_etas(sites: Sequence[Site], dems: list[Dems], catalog: Catalog) -> Floats:
    surfaces = {
        number: one.layers
        for number, one in enumerate(dems)
        if one.profiles and one.profiles.layer_at_site.info.surface_model
    }
    frames, directions = [site.frame for site in sites], sites[0].request.directions
    return search_terrain(sites, read_profiles(catalog, surfaces, frames, directions, cleared=False)).etas


def _override(found: Topography, at: tuple[int, int], source: DirectionalValues, height_m: float) -> None:
    found.basis[at] = _USER
    if slope := source.topography:
        sizes = KAPPA[slope.feature], slope.height_m, slope.tan_alpha, slope.position
        offshore = found.offshore_eta.item(at)
        found.etas[at] = [round(eta_on_slope(z_m, *sizes) * offshore, 3) for z_m in (REFERENCE_HEIGHT_M, height_m)]
        found.feature[at], found.uniform_eta[at] = FEATURES.index(slope.feature), 1.0
    else:
        found.etas[at], found.uniform_eta[at] = round(source.eta or 1.0, 3), source.eta
        found.feature[at], found.offshore_eta[at] = _FLAT, 1.0


def _from_terrain(sites: Sequence[Site], terrain: Terrain, is_seen: Mask) -> tuple[Floats, Floats, Ints]:
    """The uniform eta, eta at both heights, and the feature, for the directions that the DEM shows."""
    has_slopes, is_gap = is_seen & (terrain.slope_counts > 0), is_seen & (terrain.gap_slope > 0)
    is_closed = is_seen & terrain.enclosed.all(axis=1, keepdims=True)
    valley_etas = np.array([[site.request.overrides.valley_eta or 1.0] for site in sites])
    uniform = np.where(is_gap, gap_eta(terrain.gap_slope).round(3), np.where(is_closed & ~has_slopes, valley_etas, 1.0))
    etas = np.maximum(uniform[..., None], np.where(has_slopes[..., None], terrain.etas, 0))
    feature = np.where(is_gap, _GAP, np.where(is_closed | (is_seen & (terrain.valley_slope > 0)), _VALLEY, _FLAT))
    slope_governs = has_slopes & ((uniform == 1) | (etas[..., 0] > uniform))
    slope = np.where(terrain.slopes[:, :, 0, 0] == KAPPA["hill"], _HILL, _ESCARPMENT)
    return uniform, etas, np.where(slope_governs, slope, feature)


def find_topography(sites: Sequence[Site], catalog: Catalog, exposed: Sequence[bool]) -> Topography:
    """For sites with the same number of directions. The pressure of an `exposed` one holds its offshore factor."""
    dems = read_dems(sites, catalog)
    terrain = search_terrain(sites, {number: one.profiles for number, one in enumerate(dems) if one.profiles})
    table_etas = np.where(exposed, 1.0, [_table_eta(offshore_km(site)) for site in sites])
    in_table = ~np.isnan(table_etas)[:, None]
    is_seen = in_table & (terrain.upwind_data_m >= THRESHOLDS.least_profile_m)
    on_sea = in_table & [[not one.profiles and _is_on_open_sea(site)] for site, one in zip(sites, dems, strict=True)]
    basis = np.where(is_seen, _DEM, np.where(on_sea, _COASTLINE, _NO_BASIS))

    uniform, etas, feature = _from_terrain(sites, terrain, is_seen)
    offshore = np.where(in_table, table_etas[:, None], LARGEST_OFFSHORE_ETA).repeat(basis.shape[1], axis=1)
    etas = np.where((basis == _NO_BASIS)[..., None], np.nan, (etas * offshore[..., None]).round(3))
    feature[(basis != _NO_BASIS) & (feature == _FLAT) & (offshore > 1)] = _OFFSHORE
    uncleared = _uncleared_etas(sites, dems, catalog)
    found = Topography(
        basis, feature, etas, uniform, offshore, etas[..., 0].copy(), terrain, uncleared, table_etas, dems
    )
    for number, site in enumerate(sites):
        for direction, source in site.overriding("eta", "topography").items():
            _override(found, (number, direction), source, site.request.height_m)
    return found
