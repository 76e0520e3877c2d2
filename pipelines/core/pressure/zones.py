"""A layer of local pressures as it is stored, and what such layers say of a site."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geodata.builtin.counties import counties_near
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer, Tiles
from pipelines.core.site import Site
from pipelines.thresholds import THRESHOLDS

_GROUP, _KEY = "zones", (0, 0)
# More than `inshore_km`, over which a county's row reaches out to sea.
_MARGIN_DEG = 0.1


class Standing(IntEnum):
    """How directly a row speaks for a place. The lowest wins."""

    OWN = 0
    OF_CITY = 1
    AMBIGUOUS = 2
    """One of the places that it may mean. It is never applied."""
    PART = 3
    """The row is for a town or another part of this county, which has no outline. It is never applied."""

    @property
    def applies(self) -> bool:
        return self <= Standing.OF_CITY


class Pressures(NamedTuple):
    w10_kpa: float | None
    w0_kpa: float
    w100_kpa: float | None


@dataclass(frozen=True)
class Zone:
    """A row of the table, for one county or one polygon in WGS 84."""

    label: str
    pressures: Pressures
    standing: Standing = Standing.OWN
    county_code: int = 0
    polygon: shapely.Geometry | None = None


def write_zones(tiles: Tiles, zones: list[Zone]) -> None:
    """Store them as one tile, whose arrays docs/data.md lists."""
    shapes = [zone.polygon.wkb if zone.polygon else b"" for zone in zones]
    tiles.write(
        _GROUP,
        _KEY,
        label=np.array([zone.label for zone in zones]),
        pressures_kpa=np.array([zone.pressures for zone in zones], float),
        standing=np.array([zone.standing for zone in zones], np.uint8),
        county_code=np.array([zone.county_code for zone in zones], np.int32),
        wkb=np.frombuffer(b"".join(shapes), np.uint8),
        wkb_offsets=np.cumsum([0, *map(len, shapes)]),
    )


class _Zones:
    def __init__(self, layer: Layer) -> None:
        arrays = layer.tiles.require(_GROUP, _KEY)
        wkb = arrays["wkb"].tobytes()
        polygons = shapely.from_wkb([wkb[start:end] or None for start, end in pairwise(arrays["wkb_offsets"])])
        shapely.prepare(polygons)
        columns = (arrays[name].tolist() for name in ("label", "pressures_kpa", "standing", "county_code"))
        self._zones = [
            Zone(label, Pressures(_given(w10), w0, _given(w100)), Standing(standing), code, polygon)
            for label, (w10, w0, w100), standing, code, polygon in zip(*columns, polygons, strict=True)
        ]
        self._codes, self._tree = arrays["county_code"], shapely.STRtree(polygons)

    def of_county(self, code: int) -> list[Zone]:
        return [self._zones[index] for index in np.flatnonzero(self._codes == code)]

    def around(self, lon: float, lat: float) -> list[Zone]:
        near = (self._zones[index] for index in self._tree.query(shapely.Point(lon, lat)))
        return [zone for zone in near if shapely.intersects_xy(zone.polygon, lon, lat)]


def _given(w_kpa: float) -> float | None:
    return None if math.isnan(w_kpa) else w_kpa


_zones_of = lru_cache(maxsize=32)(_Zones)


def _governing(zones: list[Zone]) -> Zone | None:
    """A county's own row before its city's, and of equals the highest."""

    def rank(zone: Zone) -> tuple[float, ...]:
        w10_kpa, w0_kpa, w100_kpa = zone.pressures
        return -zone.standing, w0_kpa, w100_kpa or 0, w10_kpa or 0

    return max((zone for zone in zones if zone.standing.applies), key=rank, default=None)


class Entry(NamedTuple):
    layer: Layer
    zone: Zone


class LocalReading(NamedTuple):
    """What the layers hold for a site."""

    applied: Entry | None
    ambiguous: list[Entry]
    """Rows that may mean the site's county, or its part of that."""
    over_the_border: list[Entry]
    """Those of the counties whose outline is nearer than it is accurate."""


def read_local(site: Site, catalog: Catalog) -> LocalReading:
    """The latest layer that covers the site applies."""
    lon, lat, county = site.frame.lon, site.frame.lat, site.county
    box = lon - _MARGIN_DEG, lat - _MARGIN_DEG, lon + _MARGIN_DEG, lat + _MARGIN_DEG
    # Out at sea a county's name means nothing.
    code = county.code if county and county.distance_km <= THRESHOLDS.inshore_km else None
    ambiguous: list[Entry] = []
    over_the_border: list[Entry] = []
    for layer in catalog.layers(box, "pressure"):
        zones = _zones_of(layer)
        own = [*zones.around(lon, lat), *(zones.of_county(code) if code else ())]
        beside = (_governing(zones.of_county(other)) for other in counties_near(lon, lat) if other != code)
        over_the_border += [Entry(layer, zone) for zone in beside if zone]
        applied = _governing(own)
        least = Standing.PART if applied and applied.standing == Standing.OWN else Standing.AMBIGUOUS
        ambiguous += [Entry(layer, zone) for zone in own if zone.standing >= least]
        if applied:
            return LocalReading(Entry(layer, applied), ambiguous, over_the_border)
    return LocalReading(None, ambiguous, over_the_border)
