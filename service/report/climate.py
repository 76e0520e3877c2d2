"""The section on snow and temperature."""

from collections.abc import Iterator

from pipelines.models.result import NearbyClimate, SiteClimate
from service.documents.model import MISSING, Block, Cell, Number, Paragraph, Table
from service.report.parts import Report

_SNOW = ("snow_kpa", "snow_10_kpa", "snow_100_kpa")
_TEMPERATURES = ("min_temperature_c", "max_temperature_c")


def _row(name: str, one: SiteClimate | NearbyClimate) -> list[Cell]:
    temperatures = (getattr(one, key) for key in _TEMPERATURES)
    return [
        name,
        Number(one.altitude_m, 0),
        *(Number(getattr(one, key)) for key in _SNOW),
        one.snow_zone or MISSING,
        *(Number(value, 1 if value and value % 1 else 0) for value in temperatures),
    ]


def climate_blocks(climate: SiteClimate, report: Report) -> Iterator[Block]:
    """The site's row of table E.5, or those of the nearest stations."""
    rows = [_row(f"{one.station} ({one.distance_km:.0f} km)", one) for one in climate.nearest_stations]
    is_own = climate.station and not rows
    yield Paragraph(report.words("climate_own" if is_own else "climate_nearby"))
    if rows := [_row(str(climate.station), climate)] if is_own else rows:
        headers = report.labels("climate_station", "altitude_m", *_SNOW, "snow_zone", *_TEMPERATURES)
        yield Table(headers, rows, (2.4, 1.1, 1.3, *[1] * 5))
    yield report.citation(climate.clause)
