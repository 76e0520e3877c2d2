"""Snow and temperature at a glance."""

from collections.abc import Iterator

from rich.text import Text

from pipelines.models.result import ClimateValues, SiteClimate
from service.cli.display import MISSING, number, text
from service.language import Words


def _line(one: ClimateValues, words: Words) -> str:
    snow = words("snow_line", snow=number(one.snow_kpa), zone=one.snow_zone) if one.snow_kpa else words("no_snow_value")
    low, high = (MISSING if value is None else f"{value:g}" for value in (one.min_temperature_c, one.max_temperature_c))
    return f"{snow}; {words('no_temperatures' if low == high == MISSING else 'temperature_line', low=low, high=high)}"


def climate_rows(climate: SiteClimate, words: Words) -> Iterator[tuple[str, Text]]:
    """The site's row of table E.5, or those of the nearest stations."""
    if climate.station and not climate.nearest_stations:
        yield words("climate"), text(_line(climate, words))
        periods = words("other_periods", w10=climate.snow_10_kpa, w100=climate.snow_100_kpa) if climate.snow_kpa else ""
        station = words("station_at", station=climate.station, altitude=climate.altitude_m)
        yield "", text("; ".join(filter(None, (periods, station))))
        return
    yield words("climate"), text(words("no_climate"))
    for one in climate.nearest_stations:
        station = words("station_at", station=one.station, altitude=one.altitude_m)
        yield "", text(f"{one.distance_km:.0f} km, {station}: {_line(one, words)}", "dim")
