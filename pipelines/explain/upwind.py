"""What lies in each upwind wedge, band by band. It is for showing; the categories do not come from it."""

import numpy as np

from geodata.arrays import Array, Floats
from geodata.coordinates.frame import unit_vectors
from geodata.ground.buildings import Cleared
from geodata.ground.surface import read_surface
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.cover import Cover
from geodata.store.grid import Window
from pipelines.core.roughness.blocks import FAR_LEVEL, NEAR_LEVEL, read_blocks
from pipelines.core.roughness.cells import CAPPED, Channel
from pipelines.core.site import Site, bearings_deg
from pipelines.models.evidence import Upwind
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M
from windcodes.gb55001.site import fetch_m

BANDS = 20
RINGS_PER_BAND = 5
RAYS = 288
SURFACES = {
    "sea": (Cover.WIDE_WATER,),
    "desert": (Cover.WIDE_BARE,),
    "water": (Cover.WATER,),
    "open": (Cover.OPEN, Cover.BARE),
    "forest": (Cover.FOREST,),
    "built": (Cover.BUILT,),
    "unknown": (Cover.UNKNOWN,),
}


def _at(cells: Array, window: Window, lonlat: Floats) -> Array:
    rows = (90 - lonlat[..., 1]) * grid.cells_per_deg(window.level) - window.top
    cols = (lonlat[..., 0] + 180) * grid.cells_per_deg(window.level) - window.left
    picked: Array = cells[rows.astype(int), cols.astype(int)]
    return picked


def _sample(
    site: Site, standing: Catalog, points_m: Floats, level: int, cleared: Cleared | None
) -> tuple[Floats, Array]:
    """The capped height and the cover at each point."""
    window = Window.covering(site.frame.box(float(np.abs(points_m).max()) + 1), level)
    lonlat = site.frame.to_lonlat(points_m)
    blocks = _at(read_blocks(standing, window, cleared), window, lonlat)
    surface = read_surface(standing, window)
    cover = _at(surface.cover, window, lonlat)
    # Where no land cover is known, footprints still show that the ground is built on.
    among_buildings = ~_at(surface.from_catalog, window, lonlat) & (blocks[..., Channel.AREA_FROM_BUILDINGS] > 0.5)
    return blocks[..., CAPPED].sum(axis=-1), np.where(among_buildings & (cover != Cover.WIDE_WATER), Cover.BUILT, cover)


def upwind_bands(site: Site, standing: Catalog, cleared: Cleared | None) -> list[Upwind]:
    """For each direction, equal bands out to the fetch."""
    band_m = fetch_m(site.request.height_m) / BANDS
    radii_m = (np.arange(BANDS * RINGS_PER_BAND) + 0.5) * band_m / RINGS_PER_BAND
    rays_deg = (np.arange(RAYS) + 0.5) * 360 / RAYS
    points_m, near = radii_m[:, None, None] * unit_vectors(rays_deg), radii_m <= HALF_CIRCLE_RADIUS_M
    parts = [_sample(site, standing, points_m[near], NEAR_LEVEL, cleared)]
    if not near.all():
        parts.append(_sample(site, standing, points_m[~near], FAR_LEVEL, None))
    heights_m, covers = (np.concatenate(columns).reshape(BANDS, -1, RAYS) for columns in zip(*parts, strict=True))
    shares = {name: np.isin(covers, kinds).mean(axis=1) for name, kinds in SURFACES.items()}

    found = []
    for bearing_deg in bearings_deg(site.request.directions):
        inside = np.abs((rays_deg - bearing_deg + 180) % 360 - 180) < THRESHOLDS.wedge_deg / 2
        found.append(
            Upwind(
                band_m=band_m,
                heights_m=heights_m[..., inside].mean(axis=(1, 2), dtype=float).round(1).tolist(),
                shares={name: share[:, inside].mean(axis=1).round(3).tolist() for name, share in shares.items()},
            )
        )
    return found
