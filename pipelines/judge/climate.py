"""What may be wrong with the snow pressure and the temperatures of a site."""

from collections.abc import Iterator

from geodata.findings import Finding, finding
from pipelines.core.pressure.climate import Climate
from pipelines.core.site import Site
from pipelines.judge.pressure import UNCONFIRMED, status
from windcodes.gb50009.climate import MOUNTAIN_SNOW_FACTOR, ClimateStation


def _of_row(station: ClimateStation) -> Iterator[Finding]:
    if station.snow_2001_kpa:
        yield finding("snow_below_2001", name=station.name, earlier=station.snow_2001_kpa)
    elif station.snow_status in UNCONFIRMED:
        warning = finding("snow_unconfirmed", name=station.name, status=status(station.snow_status))
        yield warning.judged("medium" if station.snow_status == "doubtful" else "info")
    if station.temperature_status == "doubtful":
        yield finding("temperature_withheld", name=station.name)


def of_climate(site: Site, climate: Climate) -> Iterator[Finding]:
    """The doubts about its station's row, and the snow of mountains."""
    station, others = climate
    yield from _of_row(station) if station else ()
    if site.relief != "high":
        return
    warning = finding("snow_in_mountains", factor=MOUNTAIN_SNOW_FACTOR)
    # A summit's own record already holds the mountain.
    if station and station.snow_kpa and station.kind != "mountain-top":
        raised_kpa = MOUNTAIN_SNOW_FACTOR * station.snow_kpa
        yield warning.judged("info", finding("stake_snow", raised=raised_kpa, altitude=station.altitude_m))
    elif any(one.snow_kpa for one, _ in others):
        yield warning
