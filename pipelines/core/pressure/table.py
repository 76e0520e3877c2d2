"""Which station of table E.5 speaks for a site, and what the stations around it say."""

import difflib
from collections.abc import Callable, Sequence
from functools import cache
from operator import mul
from typing import TypeAlias, TypeVar

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.builtin.counties import County, county_at
from geodata.builtin.places import stem
from geodata.coordinates.frame import SpherePoints
from geodata.errors import InputError
from pipelines.core.site import Site
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.pressure import Station, StationSite, stations

TERRAIN_KINDS = ("mountain-top", "wind-gap")
SEARCHED_COUNT = 24
INTERPOLATED_COUNT = 6

Nearest: TypeAlias = list[tuple[Station, float]]
"""Stations with their distances in km, the nearest first."""


_Row = TypeVar("_Row", bound=StationSite)


@cache
def _points(rows: Callable[[], Sequence[StationSite]]) -> SpherePoints:
    return SpherePoints(np.array([(station.lon, station.lat) for station in rows()]))


def nearest_of(rows: Callable[[], Sequence[_Row]], lonlat: Floats, count: int) -> list[list[tuple[_Row, float]]]:
    """For each point, the nearest of some rows of the table, each with its distance in km."""
    table, (numbers, distances_km) = rows(), _points(rows).nearest(lonlat, count)
    pairs = zip(numbers.tolist(), distances_km.tolist(), strict=True)
    return [list(zip(map(table.__getitem__, near), near_km, strict=True)) for near, near_km in pairs]


def by_distance(lon: float, lat: float, count: int = SEARCHED_COUNT) -> Nearest:
    """The stations with wind pressures around a point."""
    return nearest_of(stations, np.array([[lon, lat]]), count)[0]


def named(name: str) -> Station:
    """The station of this name, with or without its 市 or 县."""
    exact = [station for station in stations() if station.name == name.strip()]
    matches = exact or [station for station in stations() if stem(station.name) == stem(name.strip())]
    if len(matches) == 1:
        return matches[0]
    names = [station.name for station in stations()]
    similar = [other for other in names if name in other][:5] or difflib.get_close_matches(name, names)
    raise InputError.of("unknown_station", "overrides.station", name=name, similar=tuple(similar) or "-")


@cache
def _home(station: StationSite) -> tuple[set[int], int | None]:
    """The counties that a station counts as its own, and the landmass that it stands on."""
    # Positions are good to a kilometre, so near a boundary both counties count.
    county = county_at(station.lon, station.lat)
    return {station.county_code, county.code if county else 0}, land.landmass_at(station.lon, station.lat)


def _claim(station: StationSite, distance_km: float, county: County, site: Site) -> int | None:
    """How directly a station applies: 0 at it, 1 in its county or on its island, 2 in its city. None if not."""
    counties, landmass = _home(station)
    at_station = distance_km <= THRESHOLDS.at_station_km
    if station.kind in TERRAIN_KINDS:
        return 0 if at_station else None
    in_county = county.code in counties
    in_city = county.name.endswith("区") and station.name.startswith(stem(county.city))
    if station.kind == "island":
        # A county or city may hold both a far islet and a stretch of mainland, so it alone is not enough.
        on_its_land = landmass is not None and landmass == site.landmass
        in_county = at_station or (on_its_land and (in_county or site.offshore_km > 0))
        in_city = in_city and stem(station.name) == stem(county.city)
    if in_county or stem(station.name) == stem(county.name):
        return 0 if at_station else 1
    return 2 if in_city else None


def applicable(site: Site, nearest: list[tuple[_Row, float]]) -> _Row | None:
    """The station that speaks for the site's county or city, if any. It may be `is_across_the_sea`."""
    county = site.county
    if county is None:
        return None
    # Out at sea a county's name means nothing, and only being at a station counts.
    ashore = not site.at_sea or county.distance_km <= THRESHOLDS.inshore_km
    claims = [
        (claim, distance_km, station)
        for station, distance_km in nearest
        if distance_km <= THRESHOLDS.table_reach_km
        and (claim := _claim(station, distance_km, county, site)) is not None
        and (ashore or claim == 0)
    ]
    return min(claims, key=lambda found: found[:2])[2] if claims else None


def distance_km_to(station: StationSite, site: Site) -> float:
    """From the site."""
    return float(np.hypot(*site.frame.to_metres(np.array([station.lon, station.lat])))) / 1000


def is_across_the_sea(station: StationSite, site: Site) -> bool:
    """Whether open water parts an offshore site from a station of its county or city."""
    if site.offshore_km <= THRESHOLDS.inshore_km or distance_km_to(station, site) <= THRESHOLDS.at_station_km:
        return False
    if site.landmass is None:
        return True
    return site.landmass != _home(station)[1] and land.strait_km(site.landmass) > THRESHOLDS.inshore_km


def is_in_its_county(station: StationSite, county: County) -> bool:
    """Whether a station stands in a county or is named for it, and is not only that of its city."""
    return county.code in _home(station)[0] or stem(station.name) == stem(county.name)


def interpolated(nearest: Nearest, kinds: tuple[str, ...]) -> tuple[float, float, float]:
    """Means weighted by inverse distance squared: w50 in kPa, w10 / w50 and w100 / w50."""
    near = [(station, distance_km) for station, distance_km in nearest if station.kind in kinds]
    # A weight fades to nothing as its station gives way to the next, so that the mean has no steps.
    next_km = near[INTERPOLATED_COUNT][1] if len(near) > INTERPOLATED_COUNT else np.inf
    near = near[:INTERPOLATED_COUNT]
    weights = [1 / max(km, 0.1) ** 2 - 1 / next_km**2 + 1e-12 for _, km in near]
    values = [(one.w50_kpa, one.w10_kpa / one.w50_kpa, one.w100_kpa / one.w50_kpa) for one, _ in near]
    w50_kpa, low, high = (sum(map(mul, column, weights)) / sum(weights) for column in zip(*values, strict=True))
    return w50_kpa, low, high
