"""Clauses 8.1.2 and 8.1.3 and appendix E: the basic pressure."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from windcodes.ranges import within

STATIONS_FILE = Path(__file__).parent / "data" / "stations.csv"
LEAST_W0_KPA = 0.30
BASIC_RETURN_PERIOD_YEARS = 50.0


@dataclass(frozen=True, eq=False)
class StationSite:
    """Where a station of table E.5 stands. The position, kind and county are ours: see docs/basic-pressure.md."""

    name: str
    province: str
    lon: float
    lat: float
    altitude_m: float
    kind: str
    county_code: int


@dataclass(frozen=True, eq=False)
class Station(StationSite):
    """The wind pressures of a row of table E.5. The status is ours."""

    w10_kpa: float
    w50_kpa: float
    w100_kpa: float
    value_status: str
    w50_other_reading_kpa: float | None
    in_2001_kpa: tuple[float, float, float]
    """For 10, 50 and 100 years, in GB 50009-2001."""


def table_rows() -> Iterator[tuple[StationSite, dict[str, str]]]:
    """Each of the 667 stations of table E.5, with the cells of its row."""
    with STATIONS_FILE.open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            lon, lat, altitude_m = (float(row[name]) for name in ("lon", "lat", "elevation_m"))
            yield (
                StationSite(row["name"], row["province"], lon, lat, altitude_m, row["kind"], int(row["county_code"])),
                row,
            )


@cache
def stations() -> tuple[Station, ...]:
    """The stations of table E.5 for which it gives wind pressures."""
    return tuple(
        Station(
            **vars(site),
            w10_kpa=float(row["w10_kpa"]),
            w50_kpa=float(row["w50_kpa"]),
            w100_kpa=float(row["w100_kpa"]),
            value_status=row["value_status"],
            w50_other_reading_kpa=float(row["w50_other_reading_kpa"] or 0) or None,
            in_2001_kpa=(float(row["w10_2001_kpa"]), float(row["w50_2001_kpa"]), float(row["w100_2001_kpa"])),
        )
        for site, row in table_rows()
        if row["w50_kpa"]
    )


def pressure_for_return_period(years: float, w10_kpa: float, w100_kpa: float) -> float:
    """Appendix E.3: the pressure in kPa at a return period of more than one year, from those at 10 and 100."""
    within("years", years, 1 + 1e-9)
    return w10_kpa + (w100_kpa - w10_kpa) * (math.log10(years) - 1)
