"""The ground, the surroundings and the neighbours behind an assessment, read again for its pictures."""

import numpy as np
import shapely

from geodata.arrays import Array, Floats, known
from geodata.coordinates.frame import Frame, unit_vectors
from geodata.ground.buildings import Cleared
from geodata.ground.nearby import buildings_in
from geodata.ground.surface import read_surface
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.cover import Cover
from geodata.store.grid import Window
from pipelines.core.flow.check import steep_cells, too_steep
from pipelines.core.flow.ground import FINE, SITE_CELL, read_ground
from pipelines.core.roughness.blocks import FAR_LEVEL, NEAR_LEVEL, read_blocks
from pipelines.core.roughness.cells import CAPPED, Channel
from pipelines.core.site import Site, bearings_deg, locate
from pipelines.core.subject import plan_of
from pipelines.core.surroundings import standing_at
from pipelines.core.topography.profiles import DOWNWIND_M, SITE, Profiles
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.core.topography.terrain import Dems, read_dems
from pipelines.models.evidence import Evidence, Flow, Point, Profile, Upwind
from pipelines.models.result import Assessment, Direction, Neighbour, SlopeFound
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
PLAIN_REACH_M = 2000.0
MARGIN_SHARE = 0.4
LEAST_MARGIN_M = 150.0
FLOW_MAP_CELLS, FLOW_MAP_STEP = 60, 2
"""The map reaches this many cells of the fine grid from the site, and shows every second."""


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


def _marks(slope: SlopeFound) -> dict[str, Point]:
    if slope.crest_upwind_m is None or slope.crest_elevation_m is None:
        return {}
    crest_m, top_m = -slope.crest_upwind_m, slope.crest_elevation_m
    foot_m = top_m - slope.height_m
    return {
        "A": (crest_m - (slope.windward_length_m or 0), foot_m),
        "B": (crest_m, top_m),
        "C": (crest_m + (slope.lee_length_m or 0), foot_m if slope.feature == "hill" else top_m),
    }


def _profile(profiles: Profiles, direction: Direction) -> Profile:
    slope = next((one for one in direction.topography.slopes if one.profile_from_deg is not None), None)
    from_deg = direction.wind_from_deg if slope is None else slope.profile_from_deg or 0
    ray = int(np.abs((profiles.bearings_deg - from_deg + 180) % 360 - 180).argmin())
    marks = _marks(slope) if slope else {}
    first_m, last_m = -PLAIN_REACH_M, PLAIN_REACH_M
    if marks:
        margin_m = max(MARGIN_SHARE * (marks["C"][0] - marks["A"][0]), LEAST_MARGIN_M)
        first_m, last_m = marks["A"][0] - margin_m, marks["C"][0] + margin_m
    # Beyond its data a ray runs on level, which is no ground to show.
    first = max(np.searchsorted(DOWNWIND_M, first_m) - 1, SITE - profiles.known[ray])
    last = min(np.searchsorted(DOWNWIND_M, last_m), SITE + profiles.known[ray - len(profiles.known) // 2])
    ground = np.column_stack([DOWNWIND_M, profiles.along_wind_m()[ray]])[first : last + 1]
    return Profile(from_deg=from_deg, ground=ground.astype(float).round(1).tolist(), marks=marks)


def _flow(site: Site, dems: Dems, result: Assessment, catalog: Catalog) -> Flow | None:
    was_run = any(one.topography.flow_factor is not None for one in result.directions)
    if not (was_run and (ground := read_ground(catalog, dems.layers, site.frame))):
        return None
    shown = (slice(SITE_CELL - FLOW_MAP_CELLS, SITE_CELL + FLOW_MAP_CELLS + 1, FLOW_MAP_STEP),) * 2
    winds_deg = np.array(bearings_deg(site.request.directions))
    return Flow(
        cell_m=FINE.cell_m * FLOW_MAP_STEP,
        terms=np.array([term[shown] for term in ground.speed_up(REFERENCE_HEIGHT_M)]).round(3).tolist(),
        known=ground.known()[shown].tolist(),
        steep=steep_cells(ground.fine_m, FINE.cell_m)[shown].tolist(),
        top_factors=known(ground.factors(result.site.height_m, winds_deg).round(3)),
        too_steep=too_steep(ground, winds_deg).tolist(),
    )


def outline_of(plan: shapely.Geometry) -> list[Point]:
    """The outer ring of a plan's largest part."""
    parts = shapely.get_parts(plan)
    ring: list[Point] = shapely.get_coordinates(parts[shapely.area(parts).argmax()].exterior).round(7).tolist()
    return ring


def neighbour_outline(neighbour: Neighbour, catalog: Catalog) -> list[Point]:
    """The mapped outline of a listed neighbour."""
    bounds = Frame.at(neighbour.lon, neighbour.lat).box(1)
    near = buildings_in(catalog.layers(bounds, "buildings"), bounds)
    # A tower and its podium can share their centre.
    misfit = np.abs(near.centre - (neighbour.lon, neighbour.lat)).sum(axis=1) * 1e5
    return outline_of(near.plan[np.nanargmin(misfit + np.abs(near.height_m - neighbour.height_m))])


def gather_evidence(result: Assessment, catalog: Catalog) -> Evidence:
    """`catalog` must be the one that gave `result`."""
    site = locate(result.request)
    (dems,), standing = read_dems([site], catalog), standing_at(site, catalog)
    profiles = dems.profiles
    return Evidence(
        upwind=tuple(upwind_bands(site, standing, plan_of(site, standing).cleared)),
        profiles=tuple(_profile(profiles, one) if profiles else None for one in result.directions),
        flow=_flow(site, dems, result, catalog),
        neighbour_outlines=tuple(tuple(neighbour_outline(one, standing)) for one in result.interference.neighbours),
    )
