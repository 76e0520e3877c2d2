"""The snow pressure and the basic temperatures of a site: a station's row of table E.5, never interpolated."""

from collections.abc import Iterator
from functools import cache

from geodata.findings import Message
from pipelines.messages import judged, message
from pipelines.models.result import ClimateValues, SiteClimate
from pipelines.pressure import table
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.climate import MOUNTAIN_SNOW_FACTOR, ClimateStation, climate_stations

SEARCHED_STATIONS = 8
LISTED_STATIONS = 3


@cache
def _values(station: ClimateStation) -> dict[str, float | str | None]:
    return {name: getattr(station, name) for name in ClimateValues.model_fields}


def _has_values(station: ClimateStation) -> bool:
    return any(value is not None for value in _values(station).values())


def _own_station(context: Context, nearest: list[tuple[ClimateStation, float]]) -> ClimateStation | None:
    if (named := context.request.overrides.station) is not None:
        name = table.named(named).name
        return next(one for one in climate_stations() if one.name == name)
    station = table.applicable(context, nearest)
    return None if station is None or table.is_across_the_sea(station, context) else station


def _doubts(station: ClimateStation) -> Iterator[Message]:
    if station.snow_2001_kpa:
        earlier = ", ".join(f"{snow_kpa:.2f}" for snow_kpa in station.snow_2001_kpa)
        yield message("snow_below_2001", name=station.name, earlier=earlier)
    elif station.snow_status in ("doubtful", "revised-one-source"):
        warning = message("snow_unconfirmed", name=station.name, status=station.snow_status)
        yield judged(warning, "medium" if station.snow_status == "doubtful" else "info")
    if station.temperature_status == "doubtful":
        yield message("temperature_withheld", name=station.name)


def _in_mountains(station: ClimateStation | None, others: list[ClimateStation]) -> Iterator[Message]:
    warning = message("snow_in_mountains", factor=MOUNTAIN_SNOW_FACTOR)
    # A summit's own record already holds the mountain.
    if station and station.snow_kpa and station.kind != "mountain-top":
        raised_kpa = MOUNTAIN_SNOW_FACTOR * station.snow_kpa
        yield judged(warning, "info", message("stake_snow", raised=raised_kpa, altitude=station.altitude_m))
    elif any(one.snow_kpa for one in others):
        yield warning


def assess_climate(context: Context) -> SiteClimate | None:
    """By the station that the rules for w0 would choose, or that the user named. None outside China."""
    if context.county is None:
        return None
    nearest = table.nearest_of(climate_stations, context.frame.lon, context.frame.lat, SEARCHED_STATIONS)
    station, others = _own_station(context, nearest), []
    if station is None or not _has_values(station):
        others = [(one, km) for one, km in nearest if km <= THRESHOLDS.station_reach_km and _has_values(one)]
        others = others[:LISTED_STATIONS]
    context.warnings.extend(_doubts(station) if station else ())
    if context.relief == "high":
        context.warnings.extend(_in_mountains(station, [one for one, _ in others]))
    own = _values(station) | {"station": station.name, "altitude_m": station.altitude_m} if station else {}
    listed = [
        _values(one) | {"station": one.name, "altitude_m": one.altitude_m, "distance_km": round(km, 1)}
        for one, km in others
    ]
    return SiteClimate.model_validate(own | {"nearest_stations": listed})
