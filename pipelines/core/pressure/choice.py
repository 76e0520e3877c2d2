"""Choosing w0 from a local table, the national one, the map, the stations around or a record, and other periods."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from geodata.errors import InputError, field_reference
from geodata.store.catalog import Catalog
from pipelines.core.pressure import table
from pipelines.core.pressure.contour_map import MapReading, read_map
from pipelines.core.pressure.table import Nearest
from pipelines.core.pressure.zones import Entry, LocalReading, read_local
from pipelines.core.site import Site, positions
from pipelines.models.request import LARGEST_W0_KPA, Records
from pipelines.models.terms import Method
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009 import records
from windcodes.gb50009.pressure import (
    BASIC_RETURN_PERIOD_YEARS,
    LEAST_W0_KPA,
    Station,
    pressure_for_return_period,
    stations,
)

TAIWAN = "台湾省"


def check_order(w0_kpa: float, w10_kpa: float | None, w100_kpa: float | None, parent: str) -> None:
    """Refuse pressures that do not rise with the return period."""
    if not (w10_kpa or 0) <= w0_kpa <= (w100_kpa or math.inf):
        w10, w100 = field_reference(f"{parent}.w10_kpa"), field_reference(f"{parent}.w100_kpa")
        raise InputError.of("conflicting_fields.return_periods", parent, w0=w0_kpa, w10=w10, w100=w100)


def at_return_period(years: float, w0_kpa: float, w10_kpa: float | None, w100_kpa: float | None, parent: str) -> float:
    """The pressure for a return period."""
    if tabulated := {10: w10_kpa, BASIC_RETURN_PERIOD_YEARS: w0_kpa, 100: w100_kpa}.get(years):
        return tabulated
    if w10_kpa is not None and w100_kpa is not None:
        w_kpa = pressure_for_return_period(years, w10_kpa, w100_kpa)
        # The formula ignores w0, so near 50 years it can land on the wrong side of it.
        w_kpa = round(max(w_kpa, w0_kpa) if years > BASIC_RETURN_PERIOD_YEARS else min(w_kpa, w0_kpa), 3)
        if w_kpa > 0:
            return w_kpa
    w10, w100 = field_reference(f"{parent}.w10_kpa"), field_reference(f"{parent}.w100_kpa")
    if years in (10, 100):
        raise InputError.of("no_return_period", "return_period_years", needed=w10 if years == 10 else w100)
    raise InputError.of("no_return_period.both", "return_period_years", w10=w10, w100=w100)


class Fit:
    """A Gumbel distribution fitted to a record."""

    def __init__(self, given: Records) -> None:
        self.gumbel = records.Gumbel.fit(records.speed_at_10_m(given.annual_maxima_ms, given.anemometer_height_m))
        self.density_t_m3 = records.density_at_altitude(given.altitude_m or 0)
        if given.air:
            self.density_t_m3 = records.density_of_air(**given.air.model_dump())
        w0_kpa = self.pressure_kpa(BASIC_RETURN_PERIOD_YEARS)
        if len(set(given.annual_maxima_ms)) == 1 or w0_kpa > LARGEST_W0_KPA:
            raise InputError.of("implausible_records", "overrides.records.annual_maxima_ms", w0=w0_kpa)

    def of_speed_kpa(self, speed_ms: float) -> float:
        return round(records.pressure_kpa(speed_ms, self.density_t_m3), 3)

    def pressure_kpa(self, years: float) -> float:
        """The pressure with this return period, before any floor."""
        return self.of_speed_kpa(self.gumbel.at_return_period(years))


class Choice(NamedTuple):
    """A value of w0 and where it comes from."""

    given_kpa: float
    """Before the floor."""
    method: Method
    station: Station | None = None
    fit: Fit | None = None
    island_stations_kpa: float | None = None
    """Offshore: the mean of the stations around."""
    ashore: Station | None = None
    """The station of an island's county, under whose values the island never falls."""
    local: Entry | None = None

    @property
    def w0_kpa(self) -> float:
        return max(self.given_kpa, LEAST_W0_KPA)


class Pressure(NamedTuple):
    """The basic pressure of a site, with all that it was chosen from."""

    choice: Choice
    national: Choice | None
    from_local: Choice | None
    override: str | None
    """The field that set w0, if one did."""
    w10_kpa: float | None
    w100_kpa: float | None
    derived_periods_kpa: tuple[float | None, float | None]
    """w10 and w100 before their overrides."""
    return_period_kpa: float
    nearest: Nearest
    reading: MapReading | None
    local: LocalReading

    @property
    def includes_exposure(self) -> bool:
        """An island station's pressure needs no offshore factor."""
        return self.choice.station is not None and self.choice.station.kind == "island"


def _round_up(w_kpa: float, step_kpa: float) -> float:
    # Rounding first keeps 0.3004 from becoming 0.35.
    return round(math.ceil(round(w_kpa, 3) / step_kpa - 1e-9) * step_kpa, 2)


def _interpolated(w_kpa: float, method: Method) -> Choice:
    return Choice(max(_round_up(w_kpa, THRESHOLDS.map_step_kpa), LEAST_W0_KPA), method)


def _on_island(nearest: Nearest, reading: MapReading | None, ashore: Station | None) -> Choice:
    """The largest of the stations around, the map, and the county's station across the water."""
    stations_kpa = table.interpolated(nearest, ("plain", "island"))[0]
    least_kpa = max(stations_kpa, ashore.w50_kpa if ashore else 0)
    map_kpa = reading.w0_kpa if reading else 0
    method: Method = "stations" if least_kpa >= map_kpa else "contour_map"
    return _interpolated(max(least_kpa, map_kpa), method)._replace(island_stations_kpa=stations_kpa, ashore=ashore)


def _national(site: Site, nearest: Nearest, reading: MapReading | None) -> Choice | None:
    station = table.applicable(site, nearest)
    if station and not table.is_across_the_sea(station, site):
        return Choice(station.w50_kpa, "table", station)
    offshore = site.offshore_km > THRESHOLDS.inshore_km
    if reading and not offshore:
        return _interpolated(reading.w0_kpa, "contour_map")
    if not nearest or nearest[0][1] > THRESHOLDS.station_reach_km:
        return None
    if offshore:
        return _on_island(nearest, reading, station)
    return _interpolated(table.interpolated(nearest, ("plain",))[0], "stations")


def _choose(site: Site, derived: Choice | None) -> tuple[str | None, Choice]:
    overrides, place = site.request.overrides, {"lon": site.frame.lon, "lat": site.frame.lat}
    if overrides.w0_kpa is not None:
        return "w0_kpa", Choice(overrides.w0_kpa, "user")
    if overrides.station is not None:
        station = table.named(overrides.station)
        return "station", Choice(station.w50_kpa, "table", station)
    if overrides.records is not None:
        fit = Fit(overrides.records)
        return "records", Choice(fit.pressure_kpa(BASIC_RETURN_PERIOD_YEARS), "records", fit=fit)
    if derived:
        return None, derived
    if site.county is None:
        raise InputError.of("outside_china.no_pressure", "lon", **place)
    raise InputError.of("no_station_near", "overrides.w0_kpa", reach=THRESHOLDS.station_reach_km, **place)


def _other_periods(choice: Choice, nearest: Nearest) -> tuple[float | None, float | None]:
    """w10 and w100: from the table, or scaled from w0 as at the stations around."""
    w10_kpa = w100_kpa = None
    if choice.station:
        w10_kpa, w100_kpa = choice.station.w10_kpa, choice.station.w100_kpa
    elif choice.fit:
        w10_kpa, w100_kpa = choice.fit.pressure_kpa(10), max(choice.fit.pressure_kpa(100), choice.w0_kpa)
    elif nearest:
        _, low, high = table.interpolated(nearest, ("plain", "island"))
        w10_kpa, w100_kpa = _round_up(choice.w0_kpa * low, 0.01), _round_up(choice.w0_kpa * high, 0.01)
        if choice.ashore:
            w10_kpa, w100_kpa = max(w10_kpa, choice.ashore.w10_kpa), max(w100_kpa, choice.ashore.w100_kpa)
    if not choice.local:
        return w10_kpa, w100_kpa
    listed = choice.local.zone.pressures
    return listed.w10_kpa or w10_kpa, max(listed.w100_kpa, choice.w0_kpa) if listed.w100_kpa else w100_kpa


def stations_around(sites: Sequence[Site]) -> list[Nearest]:
    """None are of use outside China."""
    found = table.nearest_of(stations, positions(sites), table.SEARCHED_COUNT)
    return [nearest if site.county else [] for site, nearest in zip(sites, found, strict=True)]


def choose_pressure(site: Site, nearest: Nearest, catalog: Catalog) -> Pressure:
    """Raises `InputError` where there is none."""
    request, county = site.request, site.county
    reading = read_map(site.frame.lon, site.frame.lat) if county and county.province != TAIWAN else None
    national, local = _national(site, nearest, reading), read_local(site, catalog)
    from_local = local.applied and Choice(local.applied.zone.pressures.w0_kpa, "local", local=local.applied)
    override, choice = _choose(site, from_local or national)
    check_order(choice.w0_kpa, request.overrides.w10_kpa, request.overrides.w100_kpa, "overrides")
    derived_kpa = _other_periods(choice, nearest)
    w10_kpa, w100_kpa = request.overrides.w10_kpa or derived_kpa[0], request.overrides.w100_kpa or derived_kpa[1]
    wanted_kpa = at_return_period(request.return_period_years, choice.w0_kpa, w10_kpa, w100_kpa, "overrides")
    return Pressure(
        choice, national, from_local, override, w10_kpa, w100_kpa, derived_kpa, wanted_kpa, nearest, reading, local
    )
