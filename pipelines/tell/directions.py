"""The roughness, topography and interference of each direction, as a result has them."""

from typing import Any

import numpy as np
import shapely

from geodata.arrays import known
from pipelines.core.compute import Batch
from pipelines.core.interference.survey import Entry
from pipelines.core.roughness.cells import CAPPED, Channel
from pipelines.core.roughness.directions import BASES as ROUGHNESS_BASES
from pipelines.core.roughness.directions import total
from pipelines.core.topography.directions import BASES, FEATURES
from pipelines.core.topography.terrain import Measured
from pipelines.models.result import Roughness, SlopeFound, Topography
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, HALF_CIRCLE_RADIUS_M, category_numbers

_LETTERS, _NULL = np.array(CATEGORIES, object), np.array(None)
_SLOPE_FIELDS = tuple(SlopeFound.model_fields)
_HEIGHTS = [Channel.FOOTPRINT_HEIGHT, Channel.HEIGHT]
# A result gives degrees to six places, lengths and bearings to one, and factors to two.
_PER_UNIT = np.array(Entry(1, 1e6, 1e6, 10, 10, 10, 10, 10, 100, 100, 100, 100, 100, 10))


def records(**columns: list[Any]) -> list[dict[str, Any]]:
    """A mapping for each row of some columns."""
    return [dict(zip(columns, row, strict=False)) for row in zip(*columns.values(), strict=True)]


def roughness(batch: Batch, row: int) -> list[dict[str, Any]]:
    """The fields of each direction's `Roughness`."""
    found, means = batch.roughness, batch.roughness.means
    category, smoother, half_circle = found.category[row], found.smoother[row], means.half_circle[row]
    has_footprints, (footprint_m, height_m) = (
        half_circle[:, Channel.FOOTPRINT_HEIGHT] > 0,
        half_circle.T[_HEIGHTS].round(2),
    )
    reaches = [
        records(
            radius_m=[radius_m] * len(category),
            category=_LETTERS[found.by_reach[reach, row]].tolist(),
            wedge_height_m=total(means.wedge[reach, row, :, CAPPED]).round(2).tolist(),
            smooth_share=means.smooth_share[reach, row].round(3).tolist(),
        )
        for reach, radius_m in enumerate(dict.fromkeys((HALF_CIRCLE_RADIUS_M, found.radii_m[row])))
    ]
    return records(
        category=_LETTERS[category].tolist(),
        basis=[ROUGHNESS_BASES[basis] for basis in found.basis[row].tolist()],
        coverage=found.coverage[row].tolist(),
        half_circle_height_m=np.where(has_footprints, footprint_m, _NULL).tolist(),
        half_circle_category=np.where(has_footprints, _LETTERS[category_numbers(footprint_m)], _NULL).tolist(),
        half_circle_all_data_m=height_m.tolist(),
        reaches=list(zip(*reaches, strict=True)),
        borderline=found.borderline[row].tolist(),
        could_be=np.where(smoother < category, _LETTERS[smoother], _NULL).tolist(),
        clause=[Roughness.model_fields["clause"].default] * len(category),
    )


def _slope(values: list[float]) -> dict[str, Any]:
    slope = Measured(*values)
    return dict(zip(_SLOPE_FIELDS, (slope.feature, *slope[1:]), strict=True))


def topography(batch: Batch, row: int) -> list[dict[str, Any]]:
    """The fields of each direction's `Topography`."""
    found, terrain, flow = batch.topography, batch.topography.terrain, batch.flows.get(row)
    bases, (eta_10m, eta_top) = [BASES[basis] for basis in found.basis[row].tolist()], known(found.etas[row].T)
    walls = np.where(terrain.gap_slope[row] > 0, terrain.gap_slope[row], terrain.valley_slope[row]).round(3).tolist()
    # Beyond the offshore table the DEM is not used.
    longest_m = 0 if np.isnan(found.table_etas[row]) else THRESHOLDS.profile_length_m
    reaches_m = np.minimum(terrain.upwind_data_m[row], longest_m)
    slopes: list[list[Any]] = [
        [*map(_slope, terrain.slopes[row, direction, :count].tolist())] if count and basis == "dem" else []
        for direction, (basis, count) in enumerate(zip(bases, terrain.slope_counts[row].tolist(), strict=True))
    ]
    for direction, source in batch.sites[row].overriding("eta", "topography").items():
        slopes[direction] = [SlopeFound(**dict(source.topography))] if source.topography else []
        reaches_m[direction] = 0
    return records(
        status=["not_assessed" if basis == "none" else "assessed" for basis in bases],
        feature=[FEATURES[feature] for feature in found.feature[row].tolist()],
        eta_10m=eta_10m,
        eta_top=eta_top,
        basis=bases,
        slopes=slopes,
        uniform_eta=found.uniform_eta[row].tolist(),
        offshore_eta=found.offshore_eta[row].tolist(),
        wall_slope=[wall if wall and basis == "dem" else None for wall, basis in zip(walls, bases, strict=True)],
        upwind_data_m=reaches_m.round().tolist(),
        flow_factor=known(flow.factors[0].round(3)) if flow else [None] * len(bases),
        clause=[Topography.model_fields["clause"].default] * len(bases),
    )


def _subject(batch: Batch, row: int) -> dict[str, Any]:
    plan, shape_m = batch.plans[row], batch.plans[row].shape_m
    outline_m = shape_m.exterior if isinstance(shape_m, shapely.Polygon) else shape_m.convex_hull
    footprint = batch.sites[row].frame.to_lonlat(shapely.get_coordinates(outline_m)).round(7).tolist()
    about = {"basis": plan.basis, "name": plan.name, "mapped_height_m": plan.mapped_height_m}
    return about | batch.interference.sizes[row]._asdict() | {"footprint": footprint}


def interference(batch: Batch, row: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The fields of an `Interference` up to its advice, and those of each `DirectionInterference`."""
    found, design, around = batch.interference, batch.designs[row], batch.interference.around[row]
    surveys, factors, paired = found.surveys, known(found.factors[row]), known(found.two_neighbours[row])
    values = surveys.entries[row, : around.tally.entries if around else 0]
    named: list[list[int]] = surveys.neighbours[row].tolist()
    governing, interferers, listed = {number for numbers in named for number in numbers}, {}, []
    affected = surveys.is_affected[row, : around.tally.listed if around else 0].tolist()
    for number, entry in enumerate(map(Entry._make, known(np.rint(values * _PER_UNIT) / _PER_UNIT))):
        placed = {
            "name": found.name_of(row, entry),
            "lon": entry.lon,
            "lat": entry.lat,
            "height_m": entry.height_m,
            "top_m": entry.top_m,
            "bearing_deg": entry.bearing_deg,
        }
        if number in governing:
            interferers[number] = placed | {"distance_m": entry.distance_m}
        if number < len(affected):
            effects = {
                "gap_m": entry.gap_m,
                "along_wind": entry.along_wind,
                "across_wind": entry.across_wind,
                "facing_wall_factors": entry.wall_sa and (entry.wall_sa, entry.wall_sb, entry.wall_sc),
                "roof_reference_height_m": entry.roof_m,
                "affected": affected[number],
            }
            listed.append(placed | effects)
    directions = [
        {
            "status": "assessed" if along and across else "not_assessed",
            "along_wind": along,
            "across_wind": across,
            "along_wind_neighbour": interferers.get(for_along),
            "across_wind_neighbour": interferers.get(for_across),
            "two_neighbours": of_two,
            "pair": (interferers[a], interferers[b]) if of_two else (),
        }
        for (along, across), (for_along, for_across, a, b), of_two in zip(factors, named, paired, strict=True)
    ]
    whole = {
        "status": "assessed" if found.is_assessed[row] else "not_assessed",
        "along_wind": design.along_wind,
        "across_wind": design.across_wind,
        "two_neighbours": max(filter(None, paired), default=None),
        "subject": _subject(batch, row) if around or batch.sites[row].request.building else None,
        "neighbours": listed,
        "neighbour_count": around.tally.mattering if around else 0,
        "affected_count": around.tally.affected if around else 0,
    }
    return whole, directions
