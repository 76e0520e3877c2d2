"""The snow pressure and the basic temperatures of a site: a station's row of table E.5, never interpolated."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from pipelines.core.pressure import table
from pipelines.core.site import Site, positions
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.climate import ClimateStation, climate_stations

SEARCHED_STATIONS = 8
LISTED_STATIONS = 3
VALUES = ("snow_kpa", "snow_10_kpa", "snow_100_kpa", "snow_zone", "min_temperature_c", "max_temperature_c")


class Climate(NamedTuple):
    """The station that the rules for w0 would choose, or that the user named."""

    station: ClimateStation | None
    others: list[tuple[ClimateStation, float]]
    """Where that has no values: the nearest that have, with their distances in km."""


@cache
def values_of(station: ClimateStation) -> dict[str, float | str | None]:
    """By the names in `VALUES`."""
    return {name: getattr(station, name) for name in VALUES}


@cache
def _has_values(station: ClimateStation) -> bool:
    return any(value is not None for value in values_of(station).values())


def _own_station(site: Site, nearest: list[tuple[ClimateStation, float]]) -> ClimateStation | None:
    if (named := site.request.overrides.station) is not None:
        name = table.named(named).name
        return next(one for one in climate_stations() if one.name == name)
    station = table.applicable(site, nearest)
    return None if station is None or table.is_across_the_sea(station, site) else station


def _climate(site: Site, nearest: list[tuple[ClimateStation, float]]) -> Climate:
    station = _own_station(site, nearest)
    if station and _has_values(station):
        return Climate(station, [])
    others = [(one, km) for one, km in nearest if km <= THRESHOLDS.station_reach_km and _has_values(one)]
    return Climate(station, others[:LISTED_STATIONS])


def find_climates(sites: Sequence[Site]) -> list[Climate | None]:
    """None outside China."""
    around = table.nearest_of(climate_stations, positions(sites), SEARCHED_STATIONS)
    return [_climate(site, nearest) if site.county else None for site, nearest in zip(sites, around, strict=True)]
