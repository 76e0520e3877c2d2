"""Interference and the neighbours, as a result has them."""

from typing import Any

import numpy as np
import shapely

from geodata.arrays import known
from pipelines.core.compute import Batch
from pipelines.core.interference.chart import NOBODY, as_factors
from pipelines.core.interference.survey import Entry
from pipelines.models.result import Interferer

# A result gives degrees to six places, lengths to one, and the rest as they are.
_PER_UNIT = np.array(Entry(1, 1e6, 1e6, 10, 10, 1e9, 1e9, 10, 1, 1, 100, 100, 100, 10))


def _subject(batch: Batch, row: int) -> dict[str, Any]:
    plan, shape_m = batch.plans[row], batch.plans[row].shape_m
    outline_m = shapely.get_coordinates(
        shape_m.exterior if isinstance(shape_m, shapely.Polygon) else shape_m.convex_hull
    )
    footprint = batch.sites[row].frame.to_lonlat(outline_m).round(7).tolist()
    about = {"basis": plan.basis, "name": plan.name, "mapped_height_m": plan.mapped_height_m, "footprint": footprint}
    return about | batch.interference.sizes[row]._asdict()


def _placed(entry: Entry, name: str | None) -> dict[str, Any]:
    position = {"name": name, "lon": entry.lon, "lat": entry.lat, "bearing_deg": entry.bearing_deg}
    return position | {"height_m": entry.height_m, "top_m": entry.top_m}


def _effects(entry: Entry) -> dict[str, Any]:
    is_similar = entry.along_percent is not None
    return {
        "gap_m": entry.gap_m,
        "along_wind": as_factors(entry.along_percent) if is_similar else None,
        "across_wind": as_factors(entry.across_percent) if is_similar else None,
        "facing_wall_factors": entry.wall_sa and (entry.wall_sa, entry.wall_sb, entry.wall_sc),
        "roof_reference_height_m": entry.roof_m,
    }


def interference(batch: Batch, row: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The fields of an `Interference` but for its advice, and those of each `DirectionInterference`."""
    found, design, around = batch.interference, batch.designs[row], batch.interference.around[row]
    surveys, paired = found.surveys, known(found.two_neighbours[row])
    values = surveys.entries[row, : around.tally.entries if around else 0]
    entries = list(map(Entry._make, known(np.rint(values * _PER_UNIT) / _PER_UNIT)))
    placed = [_placed(entry, found.name_of(row, entry)) for entry in entries]
    named: list[list[int]] = surveys.neighbours[row].tolist()
    interferers = {
        number: Interferer(**placed[number], distance_m=entries[number].distance_m)
        for number in {number for numbers in named for number in numbers} - {NOBODY}
    }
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
    affected = surveys.is_affected[row, : around.tally.listed if around else 0].tolist()
    whole = {
        "status": "assessed" if found.is_assessed[row] else "not_assessed",
        "along_wind": design.along_wind,
        "across_wind": design.across_wind,
        "two_neighbours": max(filter(None, paired), default=None),
        "subject": _subject(batch, row) if around or batch.sites[row].request.building else None,
        "neighbours": [placed[one] | _effects(entries[one]) | {"affected": it} for one, it in enumerate(affected)],
        "neighbour_count": around.tally.mattering if around else 0,
        "affected_count": around.tally.affected if around else 0,
    }
    return whole, directions
