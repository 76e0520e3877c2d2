"""What may be wrong with a w0 or with the rest of table E.5, and how much that matters at this site."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, get_args

from geodata.findings import Finding, Severity, finding, verbatim
from pipelines.core.pressure import table
from pipelines.core.pressure.choice import Choice, Pressure
from pipelines.core.pressure.climate import Climate
from pipelines.core.pressure.contour_map import MapReading, read_map
from pipelines.core.pressure.table import Nearest
from pipelines.core.pressure.zones import LocalReading
from pipelines.core.site import Site
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.climate import MOUNTAIN_SNOW_FACTOR, ClimateStation
from windcodes.gb50009.pressure import Station
from windcodes.gb50009.records import USUAL_YEARS

UNCONFIRMED = ("doubtful", "revised-one-source")
_ROUNDING_KPA = 1e-9


@cache
def _regions() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("local_codes.toml").read_text(encoding="utf-8"))


def too_low(warning: Finding, w0_kpa: float, higher_kpa: float, severity: Severity = "high") -> Finding:
    """A warning, with what the higher pressure would do to the loads."""
    shown_kpa = round(higher_kpa, 2)
    return warning.judged(severity, finding("stake_w0", higher=shown_kpa, rise=shown_kpa / w0_kpa - 1))


def status(word: str) -> Finding:
    """Why a row of table E.5 is unconfirmed."""
    return finding(f"row_status.{word}")


def _of_row(station: Station) -> Iterator[Finding]:
    """The doubts about a row of table E.5."""
    if station.kind in table.TERRAIN_KINDS:
        yield finding("station_includes_terrain", name=station.name)
    if station.value_status in UNCONFIRMED:
        other_kpa = station.w50_other_reading_kpa or 0
        other = f": {other_kpa:.2f}?" if other_kpa else ""
        warning = finding(
            "station_value_unconfirmed", name=station.name, status=status(station.value_status), other=other
        )
        if other_kpa > station.w50_kpa:
            yield too_low(warning, station.w50_kpa, other_kpa)
        else:
            # Every revision was upwards, so the one that rests on a single copy errs on the safe side.
            yield warning.judged("medium" if station.value_status == "doubtful" else "info")


def _of_map(w0_kpa: float, reading: MapReading, nearest: Nearest) -> Iterator[Finding]:
    """The doubts about a value from the map. There is little to check where the stations around give no more."""
    is_borne_out = table.interpolated(nearest, ("plain",))[0] <= w0_kpa + _ROUNDING_KPA
    yield finding("w0_from_map").judged("info" if is_borne_out else "medium")
    if reading.label_inferred:
        yield finding("w0_label_inferred")


def _of_higher_map(site: Site, w0_kpa: float, station: Station | None, reading: MapReading | None) -> Iterator[Finding]:
    """A map that is well above a station's value, or a step above one that is lent or that it has risen away from."""
    step_kpa = THRESHOLDS.map_step_kpa - _ROUNDING_KPA
    if not (station and reading and site.county) or reading.w0_kpa - w0_kpa < step_kpa:
        return
    at_station_kpa = read_map(station.lon, station.lat).w0_kpa
    rises = reading.w0_kpa - at_station_kpa >= step_kpa
    warning = finding("w0_map_higher", map=reading.w0_kpa, w0=w0_kpa)
    if site.request.overrides.station is None and not table.is_in_its_county(station, site.county):
        lent = finding("stake_station_lent", name=station.name, distance=table.distance_km_to(station, site))
        warning = warning.judged("medium", lent)
    elif not rises and reading.w0_kpa - w0_kpa <= THRESHOLDS.much_higher_kpa + _ROUNDING_KPA:
        return
    # Where the map is about as high at the station itself, the table has overruled it.
    is_overruled = at_station_kpa - w0_kpa >= step_kpa and not rises
    yield too_low(warning, w0_kpa, reading.w0_kpa, "medium" if is_overruled else "high")


def _bearing_on(site: Site, other: Station, own: Station | None, nearest: Nearest) -> Severity:
    """How much a higher station says about a site: most where it is the nearest on like ground."""
    offshore = site.offshore_km > THRESHOLDS.inshore_km
    if other.kind in table.TERRAIN_KINDS:
        return "medium" if site.relief == "high" else "info"
    if other.kind == "island" and not offshore:
        return "medium" if site.offshore_km else "info"
    is_nearest = other == next(one for one, _ in nearest if one.kind == other.kind)
    if own:
        return "medium" if is_nearest else "info"
    return "high" if is_nearest else "medium"


def _of_higher_station(site: Site, w0_kpa: float, own: Station | None, nearest: Nearest) -> Iterator[Finding]:
    """Of the nearby stations that are well above w0, the one that says most about the site."""
    limit_kpa = w0_kpa + THRESHOLDS.much_higher_kpa + _ROUNDING_KPA
    higher = [
        (_bearing_on(site, station, own, nearest), station, distance_km)
        for station, distance_km in nearest
        if distance_km <= THRESHOLDS.nearby_station_km and station.w50_kpa > limit_kpa
    ]
    if higher:
        severity, station, km = min(higher, key=lambda found: get_args(Severity).index(found[0]))
        warning = finding("w0_station_higher", name=station.name, distance=km, value=station.w50_kpa, w0=w0_kpa)
        yield too_low(warning, w0_kpa, station.w50_kpa) if severity == "high" else warning.judged(severity)


def _of_local_rows(w0_kpa: float, local: LocalReading) -> Iterator[Finding]:
    """The highest row of each doubtful sort that may hold for the site, if it is above w0."""
    for code, entries in (("w0_local_ambiguous", local.ambiguous), ("w0_local_border", local.over_the_border)):
        highest = max(entries, key=lambda entry: entry.zone.pressures.w0_kpa, default=None)
        if highest and highest.zone.pressures.w0_kpa > w0_kpa:
            warning = finding(code, row=highest.zone.label, layer=highest.layer.info.name)
            yield too_low(warning, w0_kpa, highest.zone.pressures.w0_kpa)


def _of_local_code(site: Site, choice: Choice) -> Iterator[Finding]:
    """High where a province's own code is known to give more, and a mere reminder for who brought a value."""
    county = site.county
    if county is None or (region := _regions().get(county.province)) is None:
        return
    warning = finding("local_code", region=verbatim(region["en"], county.province))
    severity: Severity = "info" if choice.method in ("user", "local") else "medium"
    offshore = site.offshore_km > THRESHOLDS.inshore_km
    for known in region.get("known", ()):
        if county.full_name.startswith(county.province + known["place"]) and (offshore or not known.get("offshore")):
            warning, least_kpa = warning.judged(severity, verbatim(known["en"], known["zh"])), known.get("least_kpa", 0)
            yield too_low(warning, choice.w0_kpa, least_kpa) if least_kpa > choice.w0_kpa else warning
            return
    yield warning.judged(severity)


def _of_override(found: Pressure) -> Iterator[Finding]:
    choice, derived = found.choice, filter(None, (found.national, found.from_local))
    highest = max(derived, key=lambda one: one.w0_kpa, default=choice)
    if choice.w0_kpa < highest.w0_kpa:
        source = highest.local.layer.info.name if highest.local else "GB 50009"
        below = finding("w0_below_derived", w0=choice.w0_kpa, derived=highest.w0_kpa, source=source)
        yield too_low(below, choice.w0_kpa, highest.w0_kpa)


def _of_island(choice: Choice) -> Finding:
    island, ashore = finding("w0_island", stations=choice.island_stations_kpa), choice.ashore
    if ashore is None:
        return island
    return island.judged("medium", finding("stake_station_ashore", name=ashore.name, value=ashore.w50_kpa))


def _of_source(found: Pressure) -> Iterator[Finding]:
    choice, national = found.choice, found.national
    if choice.station:
        yield from _of_row(choice.station)
    elif choice.fit and choice.fit.gumbel.years < USUAL_YEARS:
        yield finding("records_short", years=choice.fit.gumbel.years)
    elif choice.local and national and national.w0_kpa > choice.w0_kpa:
        name = choice.local.layer.info.name
        higher = finding("w0_national_higher", national=national.w0_kpa, w0=choice.w0_kpa, layer=name)
        yield too_low(higher, choice.w0_kpa, national.w0_kpa)
    elif choice.island_stations_kpa is not None:
        yield _of_island(choice)
    elif choice.method == "contour_map" and found.reading:
        yield from _of_map(choice.w0_kpa, found.reading, found.nearest)
    if choice.method == "stations" and not found.reading:
        yield finding("w0_no_map")


def of_pressure(site: Site, found: Pressure) -> Iterator[Finding]:
    """All that there is to say of a site's w0."""
    choice, w0_kpa = found.choice, found.choice.w0_kpa
    if choice.given_kpa < w0_kpa:
        yield finding("floor_pressure", value=choice.given_kpa)
    if found.override:
        yield from _of_override(found)
    yield from _of_source(found)
    if choice.method not in ("user", "records", "local"):
        yield from _of_higher_map(site, w0_kpa, choice.station, found.reading)
        yield from _of_higher_station(site, w0_kpa, choice.station, found.nearest)
    yield from _of_local_rows(w0_kpa, found.local)
    yield from _of_local_code(site, choice)


def _of_climate_row(station: ClimateStation) -> Iterator[Finding]:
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
    yield from _of_climate_row(station) if station else ()
    if site.relief != "high":
        return
    warning = finding("snow_in_mountains", factor=MOUNTAIN_SNOW_FACTOR)
    # A summit's own record already holds the mountain.
    if station and station.snow_kpa and station.kind != "mountain-top":
        raised_kpa = MOUNTAIN_SNOW_FACTOR * station.snow_kpa
        yield warning.judged("info", finding("stake_snow", raised=raised_kpa, altitude=station.altitude_m))
    elif any(one.snow_kpa for one, _ in others):
        yield warning
