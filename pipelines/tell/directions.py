"""The roughness, topography and interference of each direction, as a result has them."""

from typing import Any

import numpy as np
import shapely

from geodata.arrays import known
from pipelines.core.compute import Batch
from pipelines.core.interference.survey import Entry
from pipelines.core.roughness import directions as rough
from pipelines.core.roughness.cells import CAPPED, Channel
from pipelines.core.topography.directions import BASES, FEATURES
from pipelines.core.topography.terrain import Measured
from pipelines.models.result import Roughness, SlopeFound, Topography
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, HALF_CIRCLE_RADIUS_M, category_numbers

_ROUGHNESS_CLAUSE, _TOPOGRAPHY_CLAUSE = (one.model_fields["clause"].default for one in (Roughness, Topography))
_SLOPE_FIELDS = tuple(SlopeFound.model_fields)
_HEIGHTS = [Channel.FOOTPRINT_HEIGHT, Channel.HEIGHT]
# A result gives degrees to six places, lengths and bearings to one, and factors to two.
_PER_UNIT = np.array(Entry(1, 1e6, 1e6, 10, 10, 10, 10, 10, 100, 100, 100, 100, 100, 10))


def _reaches(found: rough.Roughness, row: int, reach: int, radius_m: float) -> list[dict[str, Any]]:
    wedges_m, shares = rough.total(found.means.wedge[reach, row, :, CAPPED]), found.means.smooth_share[reach, row]
    columns = found.by_reach[reach, row].tolist(), wedges_m.round(2).tolist(), shares.round(3).tolist()
    return [
        {"radius_m": radius_m, "category": CATEGORIES[category], "wedge_height_m": wedge_m, "smooth_share": share}
        for category, wedge_m, share in zip(*columns, strict=True)
    ]


def roughness(batch: Batch, row: int) -> list[dict[str, Any]]:
    """The fields of each direction's `Roughness`."""
    found, half_circle = batch.roughness, batch.roughness.means.half_circle[row]
    radii_m = dict.fromkeys((HALF_CIRCLE_RADIUS_M, found.radii_m[row]))
    reaches = list(zip(*(_reaches(found, row, *reach) for reach in enumerate(radii_m)), strict=True))
    is_mapped = (half_circle[:, Channel.FOOTPRINT_HEIGHT] > 0).tolist()
    mapped_m, heights_m = half_circle.T[_HEIGHTS].round(2).tolist()
    mapped_categories = category_numbers(mapped_m).tolist()
    columns = (
        one[row].tolist() for one in (found.category, found.smoother, found.basis, found.coverage, found.borderline)
    )
    return [
        {
            "category": CATEGORIES[category],
            "basis": rough.BASES[basis],
            "coverage": coverage,
            "half_circle_height_m": mapped_m[wind] if is_mapped[wind] else None,
            "half_circle_category": CATEGORIES[mapped_categories[wind]] if is_mapped[wind] else None,
            "half_circle_all_data_m": heights_m[wind],
            "reaches": reaches[wind],
            "borderline": borderline,
            "could_be": CATEGORIES[smoother] if smoother < category else None,
            "clause": _ROUGHNESS_CLAUSE,
        }
        for wind, (category, smoother, basis, coverage, borderline) in enumerate(zip(*columns, strict=True))
    ]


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
    flows = known(flow.factors[0].round(3)) if flow else [None] * len(bases)
    numbers = (
        one.tolist() for one in (found.feature[row], found.uniform_eta[row], found.offshore_eta[row], reaches_m.round())
    )
    return [
        {
            "status": "not_assessed" if basis == "none" else "assessed",
            "feature": FEATURES[feature],
            "eta_10m": eta_10m[direction],
            "eta_top": eta_top[direction],
            "basis": basis,
            "slopes": slopes[direction],
            "uniform_eta": uniform,
            "offshore_eta": offshore,
            "wall_slope": (walls[direction] or None) if basis == "dem" else None,
            "upwind_data_m": reach_m,
            "flow_factor": flows[direction],
            "clause": _TOPOGRAPHY_CLAUSE,
        }
        for direction, (basis, feature, uniform, offshore, reach_m) in enumerate(zip(bases, *numbers, strict=True))
    ]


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
    names = found.names(row, slice(len(values)))
    for number, entry in enumerate(known(np.rint(values * _PER_UNIT) / _PER_UNIT)):
        _, lon, lat, height_m, top_m, bearing_deg, distance_m, gap_m, along, across, sa, sb, sc, roof_m = entry
        name = names[number] or None
        placed = {
            "name": name,
            "lon": lon,
            "lat": lat,
            "height_m": height_m,
            "top_m": top_m,
            "bearing_deg": bearing_deg,
        }
        if number in governing:
            interferers[number] = {**placed, "distance_m": distance_m}
        if number < len(affected):
            placed.update(gap_m=gap_m, along_wind=along, across_wind=across, facing_wall_factors=sa and (sa, sb, sc))
            placed.update(roof_reference_height_m=roof_m, affected=affected[number])
            listed.append(placed)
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
