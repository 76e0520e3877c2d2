"""Interference and the neighbours, as a result has them."""

from typing import Any

import numpy as np
import shapely

from geodata.arrays import known
from pipelines.core.compute import Batch
from pipelines.core.interference.survey import Entry

# A result gives degrees to six places, lengths and bearings to one, and factors to two.
_PER_UNIT = np.array(Entry(1, 1e6, 1e6, 10, 10, 10, 10, 10, 100, 100, 100, 100, 100, 10))


def _subject(batch: Batch, row: int) -> dict[str, Any]:
    plan, shape_m = batch.plans[row], batch.plans[row].shape_m
    outline_m = shapely.get_coordinates(
        shape_m.exterior if isinstance(shape_m, shapely.Polygon) else shape_m.convex_hull
    )
    footprint = batch.sites[row].frame.to_lonlat(outline_m).round(7).tolist()
    about = {"basis": plan.basis, "name": plan.name, "mapped_height_m": plan.mapped_height_m}
    return about | batch.interference.sizes[row]._asdict() | {"footprint": footprint}


def interference(batch: Batch, row: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The fields of an `Interference` up to its advice, and those of each `DirectionInterference`."""
    found, design, around = batch.interference, batch.designs[row], batch.interference.around[row]
    surveys, paired = found.surveys, known(found.two_neighbours[row])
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
        for (along, across), (for_along, for_across, a, b), of_two in zip(
            known(found.factors[row]), named, paired, strict=True
        )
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
