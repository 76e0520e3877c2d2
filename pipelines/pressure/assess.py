"""Choosing w0: a local table, else the national one where it applies, else the map, else the stations around."""

import math
from dataclasses import dataclass, replace

from geodata.errors import InputError
from geodata.findings import Message
from pipelines.messages import judged, message
from pipelines.models.result import BasicPressure, LocalPressure, Method, NearbyStation
from pipelines.pressure import doubts, table
from pipelines.pressure.contour_map import MapReading, read_map
from pipelines.pressure.local.zones import Entry, read_local
from pipelines.pressure.local_codes import local_code_warnings
from pipelines.pressure.periods import at_return_period, check_order
from pipelines.pressure.records import Fit
from pipelines.pressure.table import Nearest
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS, LEAST_W0_KPA, Station

TAIWAN = "台湾省"
LISTED_STATIONS = 5


@dataclass(frozen=True)
class _Choice:
    w0_kpa: float
    method: Method
    station: Station | None = None
    warnings: tuple[Message, ...] = ()
    fit: Fit | None = None
    ashore: Station | None = None
    """The station of an island's county, under whose values the island never falls."""
    local: Entry | None = None


def _round_up(w_kpa: float, step_kpa: float) -> float:
    # Rounding first keeps 0.3004 from becoming 0.35.
    return round(math.ceil(round(w_kpa, 3) / step_kpa - 1e-9) * step_kpa, 2)


def _interpolated(w_kpa: float, method: Method, *warnings: Message) -> _Choice:
    return _Choice(max(_round_up(w_kpa, THRESHOLDS.map_step_kpa), LEAST_W0_KPA), method, None, warnings)


def _from_station(station: Station) -> _Choice:
    return _Choice(station.w50_kpa, "table", station, tuple(doubts.of_row(station)))


def _on_island(nearest: Nearest, reading: MapReading | None, ashore: Station | None) -> _Choice:
    """The largest of the stations around, the map, and the county's station across the water."""
    stations_kpa = table.interpolated(nearest, ("plain", "island"))[0]
    least_kpa = max(stations_kpa, ashore.w50_kpa if ashore else 0)
    map_kpa = reading.w0_kpa if reading else 0
    island = message("w0_island", stations=stations_kpa)
    if ashore:
        island = judged(island, "medium", message("stake_station_ashore", name=ashore.name, value=ashore.w50_kpa))
    warnings = [island] if reading else [island, message("w0_no_map")]
    method: Method = "stations" if least_kpa >= map_kpa else "contour_map"
    return replace(_interpolated(max(least_kpa, map_kpa), method, *warnings), ashore=ashore)


def _derive(context: Context, nearest: Nearest, reading: MapReading | None) -> _Choice | None:
    station = table.applicable(context, nearest)
    if station and not table.is_across_the_sea(station, context):
        return _from_station(station)
    offshore = context.offshore_km > THRESHOLDS.inshore_km
    if reading and not offshore:
        choice = _interpolated(reading.w0_kpa, "contour_map")
        return replace(choice, warnings=tuple(doubts.of_map(choice.w0_kpa, reading, nearest)))
    if not nearest or nearest[0][1] > THRESHOLDS.station_reach_km:
        return None
    if offshore:
        return _on_island(nearest, reading, station)
    return _interpolated(table.interpolated(nearest, ("plain",))[0], "stations", message("w0_no_map"))


def _from_local(entry: Entry, national: _Choice | None) -> _Choice:
    given_kpa = entry.zone.pressures.w0_kpa
    w0_kpa = max(given_kpa, LEAST_W0_KPA)
    warnings = [message("floor_pressure", value=given_kpa)] if given_kpa < w0_kpa else []
    if national and national.w0_kpa > w0_kpa:
        higher = message("w0_national_higher", national=national.w0_kpa, w0=w0_kpa, layer=entry.layer.info.name)
        warnings.append(doubts.too_low(higher, w0_kpa, national.w0_kpa))
    return _Choice(w0_kpa, "local", None, tuple(warnings), local=entry)


def _no_pressure(context: Context) -> InputError:
    point = f"({context.frame.lon:.4f}, {context.frame.lat:.4f})"
    cure, cure_zh = (
        "Check the coordinates, or give overrides.w0_kpa (--w0).",
        "请核对坐标，或给出 overrides.w0_kpa（--w0）。",
    )
    if context.county is None:
        return InputError(
            "outside_china",
            "lon",
            f"{point} is outside China and its near seas. {cure}",
            f"{point} 不在中国境内及近海。{cure_zh}",
        )
    return InputError(
        "no_station_near",
        "overrides.w0_kpa",
        f"GB 50009 gives no pressure within {THRESHOLDS.station_reach_km:.0f} km of {point}. {cure}",
        f"GB 50009 在 {point} 周围 {THRESHOLDS.station_reach_km:.0f} km 内没有风压值。{cure_zh}",
    )


def _choose(context: Context, national: _Choice | None, entry: Entry | None) -> _Choice:
    overrides, local = context.request.overrides, _from_local(entry, national) if entry else None
    derived = local or national
    if overrides.w0_kpa is not None:
        name, choice = "w0_kpa", _Choice(overrides.w0_kpa, "user")
    elif overrides.station is not None:
        name, choice = "station", _from_station(table.named(overrides.station))
    elif overrides.records is not None:
        fit = Fit(overrides.records)
        name, choice = (
            "records",
            _Choice(fit.pressure_kpa(BASIC_RETURN_PERIOD_YEARS), "records", None, fit.warnings(), fit),
        )
    elif derived is None:
        raise _no_pressure(context)
    else:
        return derived
    context.record(overrides, name, derived.w0_kpa if derived else None, value=choice.w0_kpa if choice.fit else None)
    if choice.w0_kpa < LEAST_W0_KPA:
        context.warnings.append(message("floor_pressure", value=choice.w0_kpa))
        choice = replace(choice, w0_kpa=LEAST_W0_KPA)
    highest = max(filter(None, (national, local)), key=lambda one: one.w0_kpa, default=choice)
    if choice.w0_kpa < highest.w0_kpa:
        source = highest.local.layer.info.name if highest.local else "GB 50009"
        below = message("w0_below_derived", w0=choice.w0_kpa, derived=highest.w0_kpa, source=source)
        context.warnings.append(doubts.too_low(below, choice.w0_kpa, highest.w0_kpa))
    return choice


def _other_periods(context: Context, choice: _Choice, nearest: Nearest) -> tuple[float | None, float | None]:
    """w10 and w100: given, from the table, or scaled from w0 as at the stations around."""
    derived: tuple[float | None, ...] = (None, None)
    if choice.station:
        derived = choice.station.w10_kpa, choice.station.w100_kpa
    elif choice.fit:
        derived = choice.fit.pressure_kpa(10), max(choice.fit.pressure_kpa(100), choice.w0_kpa)
    elif nearest:
        ratios = table.interpolated(nearest, ("plain", "island"))[1:]
        floors_kpa = (choice.ashore.w10_kpa, choice.ashore.w100_kpa) if choice.ashore else (0, 0)
        derived = tuple(
            max(_round_up(choice.w0_kpa * ratio, 0.01), floor_kpa)
            for ratio, floor_kpa in zip(ratios, floors_kpa, strict=True)
        )
    if choice.local:
        w10_kpa, _, w100_kpa = choice.local.zone.pressures
        derived = w10_kpa or derived[0], max(w100_kpa, choice.w0_kpa) if w100_kpa else derived[1]
    overrides = context.request.overrides
    for name, value in zip(("w10_kpa", "w100_kpa"), derived, strict=True):
        if getattr(overrides, name) is not None:
            context.record(overrides, name, value)
    check_order(choice.w0_kpa, overrides.w10_kpa, overrides.w100_kpa, "overrides")
    return overrides.w10_kpa or derived[0], overrides.w100_kpa or derived[1]


def _local_summary(entry: Entry, national: _Choice | None) -> LocalPressure:
    return LocalPressure(
        layer=entry.layer.info.name,
        row=entry.zone.label,
        w0_kpa=entry.zone.pressures.w0_kpa,
        national_kpa=national.w0_kpa if national else None,
    )


def assess_pressure(context: Context) -> tuple[BasicPressure, Station | None]:
    """The basic pressure, and the station that it came from, if one did."""
    lon, lat, county = context.frame.lon, context.frame.lat, context.county
    nearest = table.by_distance(lon, lat) if county else []
    reading = read_map(lon, lat) if county and county.province != TAIWAN else None
    national, local = _derive(context, nearest, reading), read_local(context)
    choice = _choose(context, national, local.applied)
    if local.applied:
        context.layers_used.append(local.applied.layer)
    context.warnings.extend(choice.warnings)
    if choice.method not in ("user", "records", "local"):
        context.warnings.extend(doubts.of_higher_map(context, choice.w0_kpa, choice.station, reading))
        context.warnings.extend(doubts.of_higher_station(context, choice.w0_kpa, choice.station, nearest))
    context.warnings.extend(doubts.of_local_rows(choice.w0_kpa, local))
    context.warnings.extend(local_code_warnings(context, choice.w0_kpa, choice.method))
    w10_kpa, w100_kpa = _other_periods(context, choice, nearest)

    request = context.request
    listed = choice.local.zone.pressures if choice.local else request.overrides
    all_given = (request.overrides.w10_kpa or listed.w10_kpa) and (request.overrides.w100_kpa or listed.w100_kpa)
    pressure = BasicPressure(
        w0_kpa=choice.w0_kpa,
        w10_kpa=w10_kpa,
        w100_kpa=w100_kpa,
        other_periods_estimated=bool(nearest and not (choice.station or choice.fit or all_given)),
        return_period_years=request.return_period_years,
        return_period_kpa=at_return_period(request.return_period_years, choice.w0_kpa, w10_kpa, w100_kpa, "overrides"),
        records=choice.fit.summary() if choice.fit else None,
        local=_local_summary(local.applied, national) if local.applied else None,
        method=choice.method,
        station=choice.station.name if choice.station else None,
        map_kpa=round(reading.w0_kpa, 3) if reading else None,
        nearest_stations=tuple(
            NearbyStation(
                name=station.name,
                kind=station.kind,
                lon=station.lon,
                lat=station.lat,
                distance_km=round(distance_km, 1),
                w0_kpa=station.w50_kpa,
                value_status=station.value_status,
            )
            for station, distance_km in nearest[:LISTED_STATIONS]
        ),
    )
    return pressure, choice.station
