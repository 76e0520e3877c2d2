"""What the page asks of a point or of typed text."""

from contextlib import suppress
from itertools import islice
from typing import Any

import shapely

from geodata.arrays import Bounds
from geodata.builtin.places import Place, places
from geodata.errors import InputError
from geodata.files import quantities
from geodata.store.catalog import Catalog
from pipelines.core.site import locate
from pipelines.core.subject import tallest_at
from pipelines.explain.evidence import outline_of
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.places import find_places, latin_name
from service import geojson
from windcodes.gb50009.pressure import stations

LISTED_PLACES = 12
LABELLED_PLACES = 300
# Which outline each kind of layer adds to. Water alone is no reason to trust a result.
OUTLINES = {"dem": "dem", "buildings": "buildings", "heights": "buildings", "landcover": "landcover"}
CLOSED_GAP_DEG = 0.1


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
