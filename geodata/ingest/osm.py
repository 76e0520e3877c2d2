"""Areas from an OpenStreetMap extract."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas

from geodata.errors import InputError
from geodata.files.text import unreadable
from geodata.store.layers import LayerKind

CLASS_KEYS = ("natural", "landuse", "leisure", "amenity")
WATER_TAGS = {("natural", "water"), ("waterway", "riverbank"), ("waterway", "dock"), ("landuse", "reservoir")}


def _row(tags: Mapping[str, str], kind: LayerKind) -> dict[str, str | None] | None:
    if kind == "buildings":
        stands = any(tags.get(key, "no") != "no" for key in ("building", "building:part"))
        if not stands or tags.get("location") == "underground":
            return None
        height = tags.get("height") or tags.get("building:height")
        return {"height": height} | {key: tags.get(key) for key in ("building:levels", "building:part", "name")}
    if WATER_TAGS & set(tags.items()):
        return {"class": "water"}
    named = next((tags[key] for key in CLASS_KEYS if key in tags), None)
    return {"class": named} if named and kind == "landcover" and "building" not in tags else None


def read_osm(path: Path, kind: LayerKind) -> Any:
    """The buildings, the water or the land use. Areas that the extract's edge has cut open are left out."""
    try:
        import osmium
    except ImportError:
        raise InputError.of("missing_extra.osm", "files") from None
    keys = ("building", "building:part") if kind == "buildings" else (*CLASS_KEYS, "waterway")
    areas = osmium.FileProcessor(str(path)).with_areas().with_filter(osmium.filter.KeyFilter(*keys))
    factory, rows, shapes = osmium.geom.WKBFactory(), [], []
    try:
        for area in areas:
            if isinstance(area, osmium.osm.Area) and area.num_rings()[0] and (row := _row(dict(area.tags), kind)):
                rows.append(row)
                shapes.append(bytes.fromhex(factory.create_multipolygon(area)))
    except RuntimeError as error:
        raise unreadable(path, error) from error
    return geopandas.GeoDataFrame(rows, geometry=geopandas.GeoSeries.from_wkb(shapes, crs=4326))
