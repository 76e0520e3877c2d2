"""What the page asks of the data: places, buildings, outlines, planned buildings and the cells of its wind map."""

from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import shapely
from pydantic import Field

from geodata.arrays import Bounds
from geodata.builtin.places import Place, places
from geodata.errors import InputError
from geodata.files import quantities
from geodata.findings import Message
from geodata.store.catalog import EMPTY, Catalog
from pipelines.area.cells import BANDS, assess_cells
from pipelines.area.lattice import AreaBox
from pipelines.core.site import locate
from pipelines.core.subject import tallest_at
from pipelines.core.surroundings import changes_of
from pipelines.explain.evidence import outline_of
from pipelines.judge.layers import LISTED
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest, Surroundings
from pipelines.places import find_places, latin_name
from pipelines.portfolio.files import Source, open_source
from service import geojson
from windcodes.gb50009.pressure import stations

LISTED_PLACES = 12
LABELLED_PLACES = 300
# Which outline each kind of layer adds to. Water alone is no reason to trust a result.
OUTLINES = {"dem": "dem", "buildings": "buildings", "heights": "buildings", "landcover": "landcover"}
CLOSED_GAP_DEG = 0.1
LARGEST_SIDE_DEG = 0.1
LARGEST_SIDE_CELLS = 16
"""A tile is little work, so that a click never waits long."""


def search(text: str, _catalog: Catalog) -> dict[str, Any]:
    """A point as it was typed, or the places of that name."""
    with suppress(ValueError):
        return {"point": quantities.coordinate_pair(text)}
    meant, found = find_places(text)
    if found:
        return {"places": [_shown(place) for place in found[:LISTED_PLACES]], "count": len(found), "clear": bool(meant)}
    raise InputError.of("not_found.search", "search")


def _shown(place: Place) -> dict[str, Any]:
    return {name: getattr(place, name) for name in ("name", "latin", "full_name", "lon", "lat", "rank")}


def town_labels(bounds: Bounds, _catalog: Catalog) -> list[dict[str, Any]]:
    """The most important places in a box."""
    west, south, east, north = bounds
    inside = (place for place in places() if west <= place.lon <= east and south <= place.lat <= north)
    return [_shown(place) for place in islice(inside, LABELLED_PLACES)]


def building_at(lon: float, lat: float, catalog: Catalog) -> dict[str, Any] | None:
    """The outline and the height of the tallest mapped building at a point."""
    site = locate(parse(AssessRequest, {"lon": lon, "lat": lat, "height_m": 1}))
    found = tallest_at([site], catalog)[0].building
    if not len(found.id):
        return None
    height_m = float(found.height_m[0])
    return {"footprint": outline_of(found.plan[0])[:-1], "height_m": round(height_m, 1) if height_m > 0 else None}


def station_labels(_catalog: Catalog) -> list[dict[str, Any]]:
    """Every station, to be drawn."""
    return [
        {"name": one.name, "latin": latin_name(one.name), "lon": one.lon, "lat": one.lat, "w0": one.w50_kpa}
        for one in stations()
    ]


def data_outlines(catalog: Catalog) -> dict[str, Any]:
    """One outline for each kind of data. It spans the bays and hills that have no buildings to map."""
    features = []
    for kind in dict.fromkeys(OUTLINES.values()):
        if shapes := [layer.coverage() for layer in catalog if OUTLINES.get(layer.info.kind) == kind]:
            grown = shapely.union_all(shapely.buffer(shapes, CLOSED_GAP_DEG / 2, join_style="mitre"))
            features.append(geojson.feature(grown.buffer(-CLOSED_GAP_DEG / 2, join_style="mitre"), kind=kind))
    return geojson.collection(features)


def drawn(surroundings: Surroundings, catalog: Catalog) -> dict[str, Any]:
    """The same surroundings as WGS 84 footprints and points, and the outlines of the mapped buildings that go."""
    changes = changes_of(surroundings, "wgs84", catalog)
    return {
        "add": [
            {"footprint": outline_of(outline)[:-1], **one.model_dump(include={"height_m", "name"}, exclude_none=True)}
            for one, outline in zip(surroundings.add, changes.outlines, strict=True)
        ],
        "remove": [{"lon": lon, "lat": lat} for lon, lat in changes.points.round(7).tolist()],
        "pulled_down": [outline_of(plan) for plan in changes.pulled_down.plan],
    }


def planned_in(source: Source) -> tuple[Any, list[Message]]:
    """The `add` of a masterplan that has been found readable, and why any of its buildings could not be read."""
    with open_source(source) as (table, _):
        rows = [row.read for row in table.rows]
    values = next(one for one in rows if isinstance(one, dict))
    causes = dict.fromkeys(one.told() for one in rows if isinstance(one, InputError))
    return drawn(parse(Surroundings, values["surroundings"]), EMPTY)["add"], list(causes)[:LISTED]


class TileRequest(AreaBox):
    side: int = Field(ge=1, le=LARGEST_SIDE_CELLS, description="Cells to each side")


def tile_values(wanted: TileRequest, catalog: Catalog) -> dict[str, list[float | None]]:
    """Each band, row by row from the north."""
    west, south, east, north = wanted.box
    if max(east - west, north - south) > LARGEST_SIDE_DEG:
        raise InputError.of("too_large.tile", "box", largest_deg=LARGEST_SIDE_DEG)
    shares, all_cells = (np.arange(wanted.side) + 0.5) / wanted.side, np.ones((wanted.side, wanted.side), bool)
    lons, lats = west + shares * (east - west), north - shares * (north - south)
    values = assess_cells(lons, lats, all_cells, wanted.height_m, wanted.directions, catalog).values
    return {
        name: [None if np.isnan(value) else round(value, 3) for value in band.ravel().tolist()]
        for name, band in zip(BANDS, values, strict=False)
    }
