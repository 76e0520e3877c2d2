"""GB 55001 4.6.9: the existing buildings around a scheme, each assessed before it and after it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats, Geometries
from geodata.coordinates.frame import Frame
from geodata.findings import finding
from geodata.ground.altered import Altered
from geodata.ground.buildings import NONE, Buildings
from geodata.ground.nearby import block_over
from geodata.store.catalog import EMPTY, Catalog
from geodata.store.layers import LayerKind
from pipelines.core.interference.chart import CHART_REACH_B
from pipelines.core.interference.directions import find_interference, is_mapped
from pipelines.core.interference.survey import Entry
from pipelines.core.site import Refusals, Site, locate
from pipelines.core.subject import plan_of
from pipelines.core.surroundings import Changes, changes_of, own_outline
from pipelines.core.topography.terrain import Dems, read_dems
from pipelines.explain.evidence import outline_of
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest, Surroundings
from pipelines.models.scheme import Affected, Assessed, SchemeEffects
from pipelines.tell.sources import sources
from pipelines.thresholds import THRESHOLDS
from windcodes.editions import CURRENT
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import FACING_WALL_REACH_B, tower_reach_m
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M, profile
from windcodes.gb55001.site import fetch_m

BATCH_SITES = 200
PLAN_MARGIN_M = 400.0


class _Loading(NamedTuple):
    """What its neighbours do to a building."""

    factors: Floats
    """Along and across the wind (columns), for each direction."""
    wall: float
    roof_m: float


def _loadings(sites: Sequence[Site], dems: Sequence[Dems], stored: Catalog, standing: Catalog) -> list[_Loading]:
    if not sites:
        return []
    found, loadings = find_interference(sites, [plan_of(site, standing) for site in sites], dems, stored, standing), []
    for row, (site, around) in enumerate(zip(sites, found.around, strict=True)):
        listed = Entry(*found.surveys.entries[row, : around.tally.listed if around else 0].T)
        wall, roof_m = (
            np.fmax.reduce(listed.wall_sa, initial=1),
            np.fmax.reduce(listed.roof_m, initial=site.request.height_m),
        )
        loadings.append(_Loading(np.nan_to_num(found.factors[row], nan=1), float(wall), round(float(roof_m), 1)))
    return loadings


def _is_close(site: Site, own: _Loading) -> bool:
    """Another wall or another part of the roof may then be loaded, though the worst of them stays the same."""
    return own.wall >= THRESHOLDS.affecting_wall_factor or own.roof_m > round(site.request.height_m, 1)


def _faces_it(site: Site, own: _Loading) -> bool:
    return own.wall > 1 and site.request.height_m >= TALL_M


def _harmed(sites: dict[int, Site], standing: Altered) -> dict[int, tuple[_Loading, _Loading]]:
    """Those of some buildings that the scheme does any harm, before it and after it."""
    stored, planned_alone, every = standing.stored, Altered(EMPTY, standing.planned, None), list(sites.values())
    dems = dict(zip(sites, read_dems(every, stored), strict=True))
    own = dict(zip(sites, _loadings(every, list(dems.values()), stored, planned_alone), strict=True))
    reached = [
        row
        for row, site in sites.items()
        if _is_close(site, own[row]) or _faces_it(site, own[row]) or own[row].factors.max() > 1
    ]
    states = (
        _loadings([sites[row] for row in reached], [dems[row] for row in reached], stored, one)
        for one in (stored, standing)
    )
    return {
        row: (before, after)
        for row, before, after in zip(reached, *states, strict=True)
        if _is_close(sites[row], own[row])
        or (after.factors > before.factors).any()
        or (_faces_it(sites[row], own[row]) and after.wall > before.wall)
    }


def _around(frame: Frame, outlines: Geometries, margin_m: float) -> Bounds:
    corners_m = frame.to_metres(shapely.total_bounds(outlines).reshape(2, 2)) + np.array([[-margin_m], [margin_m]])
    west, south, east, north = frame.to_lonlat(corners_m).ravel().tolist()
    return west, south, east, north


def _existing(standing: Altered, bounds: Bounds) -> Buildings:
    layers = [layer for layer in standing.layers(bounds, "buildings") if layer is not standing.planned]
    if not layers:
        return NONE
    block = block_over(layers, bounds)
    return block.take(block.meeting(bounds) & ~block.repeats([bounds]))


def _site_of(existing: Buildings, row: int, directions: int) -> Site:
    """Raises `InputError` for a building that no request could describe."""
    (lon, lat), building = existing.centre[row].tolist(), {"footprint": outline_of(existing.plan[row])}
    values = {"lon": lon, "lat": lat, "height_m": existing.height_m.item(row), "directions": directions}
    site = locate(parse(AssessRequest, values | {"building": building}))
    plan_of(site, EMPTY)
    return site


def _rise(one: Affected) -> tuple[float, ...]:
    ratios = (
        one.along_wind_after / one.along_wind_before,
        one.across_wind_after / one.across_wind_before,
        one.facing_wall_after / one.facing_wall_before,
        # Pressure grows with height to at most this power, which is that of category D.
        (one.roof_reference_after_m / one.roof_reference_before_m) ** (2 * profile("D", CURRENT).alpha),
    )
    return max(ratios), one.directions_raised, -one.gap_m


def _affected(scheme: Surroundings, changes: Changes, frame: Frame, directions: int) -> tuple[list[Affected], int]:
    """The buildings that are affected, and how many near the scheme could not be tested."""
    standing = changes.standing
    existing = _existing(standing, _around(frame, changes.outlines, HALF_CIRCLE_RADIUS_M))
    outlines_m = frame.project(changes.outlines)
    tree = shapely.STRtree(outlines_m)
    (_, nearest), gaps_m = tree.query_nearest(frame.project(existing.plan), return_distance=True, all_matches=False)
    # From lower ground a tower counts for up to twice its height. Parts that are one building are wider than each.
    widest_m = 2 * shapely.minimum_bounding_radius(shapely.get_parts(shapely.union_all(outlines_m).buffer(1))).max()
    is_overtowered = gaps_m <= 2 * tower_reach_m(2 * max(one.height_m for one in scheme.add), widest_m)
    reach_b = np.where(existing.height_m >= THRESHOLDS.tall_building_m, CHART_REACH_B, FACING_WALL_REACH_B)
    known = ~np.isnan(existing.height_m)
    # No plan spans more than the diagonal of a square on its longer side.
    in_reach = is_overtowered | (gaps_m <= reach_b * math.sqrt(2) * existing.width_m)
    refusals, found, rows = Refusals(), [], np.flatnonzero(in_reach & known).tolist()
    for first in range(0, len(rows), BATCH_SITES):
        sites = refusals.attempt(lambda row: _site_of(existing, row, directions), rows[first : first + BATCH_SITES])
        for row, (before, after) in _harmed(sites, standing).items():
            (along_before, across_before), (along_after, across_after) = (
                one.factors.max(axis=0) for one in (before, after)
            )
            affected = Affected(
                name=existing.name[row] or None,
                lon_wgs84=round(sites[row].frame.lon, 7),
                lat_wgs84=round(sites[row].frame.lat, 7),
                height_m=round(existing.height_m.item(row), 1),
                nearest_planned=scheme.add[nearest[row]].name,
                gap_m=round(gaps_m[row], 1),
                along_wind_before=along_before,
                along_wind_after=along_after,
                across_wind_before=across_before,
                across_wind_after=across_after,
                directions_raised=np.count_nonzero((after.factors > before.factors).any(axis=1)),
                facing_wall_before=before.wall,
                facing_wall_after=after.wall,
                roof_reference_before_m=before.roof_m,
                roof_reference_after_m=after.roof_m,
                outline=outline_of(existing.plan[row]),
            )
            found.append(affected)
    return sorted(found, key=_rise, reverse=True), len(refusals) + int(np.count_nonzero(is_overtowered & ~known))


def _assessed(request: AssessRequest) -> Assessed:
    said = request.model_dump(include={"overrides", "return_period_years"}, exclude_defaults=True)
    given = said.pop("overrides", {}) | said
    return Assessed(outline=outline_of(own_outline(request)), height_m=request.height_m, given=given)


def effects_of(buildings: dict[int, dict[str, Any]], catalog: Catalog, directions: int) -> SchemeEffects:
    """From the assess request of each building, by its row. They all have the scheme as their surroundings."""
    scheme = parse(Surroundings, next(iter(buildings.values()))["surroundings"])
    requests = {row: parse(AssessRequest, values | {"surroundings": None}) for row, values in buildings.items()}
    frames = [locate(request).frame for request in requests.values()]
    changes, frame = changes_of(scheme, "wgs84", catalog), frames[0]

    affected, untested = _affected(scheme, changes, frame, directions)
    is_vouched = all(is_mapped(catalog, one, one.box(THRESHOLDS.least_search_m)) for one in frames)
    warnings = [] if is_vouched else [finding("affected_not_assessed")]
    warnings += [finding("affected_untested", count=untested)] if untested else []
    fetch = _around(frame, changes.outlines, fetch_m(max(one.height_m for one in scheme.add)))
    nearby = _existing(changes.standing, _around(frame, changes.outlines, PLAN_MARGIN_M))
    return SchemeEffects(
        status="assessed" if is_vouched else "not_assessed",
        affected=affected,
        warnings=[one.told() for one in warnings],
        planned={row: _assessed(request) for row, request in requests.items()},
        pulled_down=map(outline_of, changes.pulled_down.plan),
        nearby=map(outline_of, nearby.plan),
        sources=sources(tuple(changes.standing.layers(fetch, *get_args(LayerKind)))),
    )
