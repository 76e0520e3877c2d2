"""Clauses 7.1.3, 7.1.4 and 9.2.1: the snow pressures and basic temperatures of table E.5."""

from dataclasses import dataclass
from functools import cache

from windcodes.gb50009.pressure import StationSite, table_rows

MOUNTAIN_SNOW_FACTOR = 1.2
"""Clause 7.1.4: in mountains with no survey, times the snow load on open, flat ground nearby."""


@dataclass(frozen=True, eq=False)
class ClimateStation(StationSite):
    """The rest of a row of table E.5. None is an empty cell, and not zero. The statuses are ours."""

    snow_10_kpa: float | None
    snow_kpa: float | None
    snow_100_kpa: float | None
    snow_zone: str | None
    min_temperature_c: float | None
    max_temperature_c: float | None
    snow_status: str
    snow_2001_kpa: tuple[float, ...]
    """For 10, 50 and 100 years in GB 50009-2001, where one of them is above today's."""
    temperature_status: str


def _number(cell: str) -> float | None:
    return float(cell) if cell else None


@cache
def climate_stations() -> tuple[ClimateStation, ...]:
    """Table E.5: all stations, with snow in kPa and temperatures in °C. Some have no wind pressure."""
    return tuple(
        ClimateStation(
            **vars(site),
            snow_10_kpa=_number(row["s10_kpa"]),
            snow_kpa=_number(row["s50_kpa"]),
            snow_100_kpa=_number(row["s100_kpa"]),
            snow_zone=row["snow_zone"] or None,
            min_temperature_c=_number(row["min_temperature_c"]),
            max_temperature_c=_number(row["max_temperature_c"]),
            snow_status=row["snow_status"],
            snow_2001_kpa=tuple(map(float, row["snow_2001_kpa"].split())),
            temperature_status=row["temperature_status"],
        )
        for site, row in table_rows()
    )
