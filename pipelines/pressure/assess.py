"""Choosing w0: the table where it applies, else the map, else the stations around."""

import math
from dataclasses import dataclass, replace

from geodata.errors import InputError
from pipelines.messages import message
from pipelines.models.result import BasicPressure, Message, Method, NearbyStation
from pipelines.pressure import table
from pipelines.pressure.contour_map import MapReading, read_map
from pipelines.pressure.periods import at_return_period, check_order
from pipelines.pressure.records import Fit
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS, LEAST_W0_KPA, Station

TAIWAN = "台湾省"
LISTED_STATIONS = 5
UNCONFIRMED = ("doubtful", "revised-one-source")


@dataclass(frozen=True)
class _Choice:
    w0_kpa: float
    method: Method
    station: Station | None = None
    warnings: tuple[Message, ...] = ()
    fit: Fit | None = None


def _round_up(w_kpa: float, step_kpa: float) -> float:
    # Rounding first keeps 0.3004 from becoming 0.35.
    return round(math.ceil(round(w_kpa, 3) / step_kpa - 1e-9) * step_kpa, 2)


def _interpolated(w_kpa: float, method: Method, *warnings: Message) -> _Choice:
    return _Choice(max(_round_up(w_kpa, THRESHOLDS.map_step_kpa), LEAST_W0_KPA), method, None, warnings)


def _from_station(station: Station) -> _Choice:
    warnings = []
    if station.kind in table.TERRAIN_KINDS:
        warnings.append(message("station_includes_terrain", name=station.name))
    if station.value_status in UNCONFIRMED:
        other = f": {station.w50_other_reading_kpa:.2f}?" if station.w50_other_reading_kpa else ""
        warnings.append(
            message("station_value_unconfirmed", name=station.name, status=station.value_status, other=other)
        )
    return _Choice(station.w50_kpa, "table", station, tuple(warnings))


def _derive(context: Context, nearest: list[tuple[Station, float]], reading: MapReading | None) -> _Choice | None:
    if station := table.applicable(context, nearest):
        return _from_station(station)
    offshore = context.offshore_km > THRESHOLDS.inshore_km
    if reading and not offshore:
        doubts = [message("w0_label_inferred")] if reading.label_inferred else []
        return _interpolated(reading.w0_kpa, "contour_map", message("w0_from_map"), *doubts)
    if not nearest or nearest[0][1] > THRESHOLDS.station_reach_km:
        return None
    stations_kpa = table.interpolated(nearest, ("plain", "island") if offshore else ("plain",))[0]
    if reading is None:
        return _interpolated(stations_kpa, "stations", message("w0_no_map"))
    method: Method = "stations" if stations_kpa >= reading.w0_kpa else "contour_map"
    return _interpolated(max(stations_kpa, reading.w0_kpa), method, message("w0_island", stations=stations_kpa))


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


def _choose(context: Context, derived: _Choice | None) -> _Choice:
    overrides = context.request.overrides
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
    if derived and choice.w0_kpa < derived.w0_kpa:
        context.warnings.append(message("w0_below_derived", w0=choice.w0_kpa, derived=derived.w0_kpa))
    return choice


def _higher_sources(w0_kpa: float, nearest: list[tuple[Station, float]], reading: MapReading | None) -> list[Message]:
    limit_kpa = w0_kpa + THRESHOLDS.much_higher_kpa + 1e-9
    warnings = (
        [message("w0_map_higher", map=reading.w0_kpa, w0=w0_kpa)] if reading and reading.w0_kpa > limit_kpa else []
    )
    for station, distance_km in nearest:
        if distance_km <= THRESHOLDS.nearby_station_km and station.w50_kpa > limit_kpa:
            values = {"name": station.name, "distance": distance_km, "value": station.w50_kpa}
            return [*warnings, message("w0_station_higher", w0=w0_kpa, **values)]
    return warnings


def _other_periods(
    context: Context, choice: _Choice, nearest: list[tuple[Station, float]]
) -> tuple[float | None, float | None]:
    """w10 and w100: given, from the table, or scaled from w0 as at the stations around."""
    derived: tuple[float | None, ...] = (None, None)
    if choice.station:
        derived = choice.station.w10_kpa, choice.station.w100_kpa
    elif choice.fit:
        derived = choice.fit.pressure_kpa(10), max(choice.fit.pressure_kpa(100), choice.w0_kpa)
    elif nearest:
        ratios = table.interpolated(nearest, ("plain", "island"))[1:]
        derived = tuple(_round_up(choice.w0_kpa * ratio, 0.01) for ratio in ratios)
    overrides = context.request.overrides
    for name, value in zip(("w10_kpa", "w100_kpa"), derived, strict=True):
        if getattr(overrides, name) is not None:
            context.record(overrides, name, value)
    check_order(choice.w0_kpa, overrides.w10_kpa, overrides.w100_kpa, "overrides")
    return overrides.w10_kpa or derived[0], overrides.w100_kpa or derived[1]


def assess_pressure(context: Context) -> tuple[BasicPressure, Station | None]:
    """The basic pressure, and the station that it came from, if one did."""
    lon, lat, county = context.frame.lon, context.frame.lat, context.county
    nearest = table.by_distance(lon, lat) if county else []
    reading = read_map(lon, lat) if county and county.province != TAIWAN else None
    choice = _choose(context, _derive(context, nearest, reading))
    context.warnings.extend(choice.warnings)
    if choice.method not in ("user", "records"):
        context.warnings.extend(_higher_sources(choice.w0_kpa, nearest, reading))
    w10_kpa, w100_kpa = _other_periods(context, choice, nearest)

    request = context.request
    all_given = request.overrides.w10_kpa and request.overrides.w100_kpa
    pressure = BasicPressure(
        w0_kpa=choice.w0_kpa,
        w10_kpa=w10_kpa,
        w100_kpa=w100_kpa,
        other_periods_estimated=bool(nearest and not (choice.station or choice.fit or all_given)),
        return_period_years=request.return_period_years,
        return_period_kpa=at_return_period(request.return_period_years, choice.w0_kpa, w10_kpa, w100_kpa, "overrides"),
        records=choice.fit.summary() if choice.fit else None,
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
