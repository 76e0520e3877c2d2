"""GB 55001 4.6.9: the existing buildings around a scheme, each assessed before it and after it."""

import math
from dataclasses import replace
from typing import NamedTuple, get_args

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats, Geometries
from geodata.coordinates.frame import Frame
from geodata.errors import DataError, InputError
from geodata.ground.altered import Altered
from geodata.ground.buildings import Buildings, buildings_in, repeats
from geodata.store.catalog import EMPTY, Catalog, open_catalog, pinned
from geodata.store.layers import LayerKind, merged
from pipelines.explain.evidence import outline_of
from pipelines.explain.sources import sources
from pipelines.interference.assess import assess_interference, is_mapped_as_stored
from pipelines.interference.chart import CHART_REACH_B
from pipelines.interference.subject import find_plan
from pipelines.messages import message
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest, Surroundings
from pipelines.models.scheme import Affected, Assessed, SchemeEffects
from pipelines.portfolio.job import Job
from pipelines.runs.task import Task
from pipelines.scheme.surroundings import Changes, changes_of, own_outline
from pipelines.site import Context, locate
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.terrain import read_terrain
from windcodes.editions import CURRENT
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import FACING_WALL_REACH_B, tower_reach_m
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M, profile
from windcodes.gb55001.site import fetch_m

PLAN_MARGIN_M = 400.0


class _Loading(NamedTuple):
    """What its neighbours do to a building."""

    factors: Floats
    """Along and across the wind (columns), for each direction."""
    wall: float
    roof_m: float


def _loading(context: Context, standing: Catalog) -> _Loading:
    context = replace(context, standing=standing, warnings=[], layers_used=list(context.layers_used))
    # The category bears only on the advice to test.
    found, directions = assess_interference(context, find_plan(context), "A")
    walls = [one.facing_wall_factors[0] for one in found.neighbours if one.facing_wall_factors]
    roofs_m = [one.roof_reference_height_m or 0 for one in found.neighbours]
    factors = np.array([(one.along_wind or 1, one.across_wind or 1) for one in directions], float)
    return _Loading(factors, max([1.0, *walls]), round(max([context.request.height_m, *roofs_m]), 1))


def _before_and_after(context: Context, standing: Altered, planned_alone: Catalog) -> tuple[_Loading, _Loading] | None:
    """None if the scheme does the building no harm."""
    # It chooses the DEMs by which the tops of the neighbours are judged.
    read_terrain(context)
    own = _loading(context, planned_alone)
    # Another wall or another part of the roof may be loaded, though the worst of them stays the same.
    is_close = own.wall >= THRESHOLDS.affecting_wall_factor or own.roof_m > round(context.request.height_m, 1)
    faces_it = own.wall > 1 and context.request.height_m >= TALL_M
    if not (is_close or faces_it or own.factors.max() > 1):
        return None
    before, after = _loading(context, standing.stored), _loading(context, standing)
    rises = (after.factors > before.factors).any() or (faces_it and after.wall > before.wall)
    return (before, after) if is_close or rises else None


def _around(frame: Frame, outlines: Geometries, margin_m: float) -> Bounds:
    corners_m = frame.to_metres(shapely.total_bounds(outlines).reshape(2, 2)) + np.array([[-margin_m], [margin_m]])
    west, south, east, north = frame.to_lonlat(corners_m).ravel().tolist()
    return west, south, east, north


def _existing(standing: Altered, bounds: Bounds) -> Buildings:
    layers = [layer for layer in standing.layers(bounds, "buildings") if layer is not standing.planned]
    found = buildings_in(layers, bounds)
    return found.take(~repeats(found))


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
    planned_alone, found = Altered(EMPTY, standing.planned, None), []
    untested = int(np.count_nonzero(is_overtowered & ~known))
    for row in np.flatnonzero(in_reach & known).tolist():
        (lon, lat), height_m = existing.centre[row].tolist(), existing.height_m.item(row)
        outline = outline_of(existing.plan[row])
        site = {"lon": lon, "lat": lat, "height_m": height_m, "directions": directions}
        try:
            context = locate(parse(AssessRequest, site | {"building": {"footprint": outline}}), standing.stored)
            change = _before_and_after(context, standing, planned_alone)
        except DataError:
            raise
        except InputError:
            untested += 1
            continue
        if change:
            before, after = change
            (along_before, across_before), (along_after, across_after) = (one.factors.max(axis=0) for one in change)
            affected = Affected(
                name=existing.name[row] or None,
                lon_wgs84=round(lon, 7),
                lat_wgs84=round(lat, 7),
                height_m=round(height_m, 1),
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
                outline=outline,
            )
            found.append(affected)
    return sorted(found, key=_rise, reverse=True), untested


def _assessed(request: AssessRequest) -> Assessed:
    said = request.model_dump(include={"overrides", "return_period_years"}, exclude_defaults=True)
    given = said.pop("overrides", {}) | said
    return Assessed(outline=outline_of(own_outline(request)), height_m=request.height_m, given=given)


def scheme_effects(job: Job, task: Task) -> SchemeEffects:
    """For the finished job of a scheme. Raises `InputError` if none of its buildings could be assessed."""
    rows = [one.source_row for one in job.results() if one.values["status"] == "ok"]
    if not rows:
        cause, cause_zh = (next(job.results(chinese=chinese)).values["error"] for chinese in (False, True))
        raise InputError("no_sites", "sites", f"No building was assessed. {cause}", f"没有可评估的建筑。{cause_zh}")
    catalog = pinned(open_catalog(task.data), task.catalog_identity)
    scheme = parse(Surroundings, (job.request(rows[0]) or {})["surroundings"])
    requests = {row: parse(AssessRequest, (job.request(row) or {}) | {"surroundings": None}) for row in rows}
    contexts = [locate(request, catalog) for request in requests.values()]
    changes, frame = changes_of(scheme, "wgs84", catalog), contexts[0].frame

    affected, untested = _affected(scheme, changes, frame, task.directions)
    vouched = [is_mapped_as_stored(one, one.frame.box(THRESHOLDS.least_search_m)) for one in contexts]
    holds = {message("affected_not_assessed"): not all(vouched), message("affected_untested", count=untested): untested}
    fetch = _around(frame, changes.outlines, fetch_m(max(one.height_m for one in scheme.add)))
    nearby = _existing(changes.standing, _around(frame, changes.outlines, PLAN_MARGIN_M))
    return SchemeEffects(
        status="assessed" if all(vouched) else "not_assessed",
        affected=affected,
        warnings=[warning for warning in holds if holds[warning]],
        planned={row: _assessed(request) for row, request in requests.items()},
        pulled_down=map(outline_of, changes.pulled_down.plan),
        nearby=map(outline_of, nearby.plan),
        sources=sources(merged(layer.info for layer in changes.standing.layers(fetch, *get_args(LayerKind)))),
    )
