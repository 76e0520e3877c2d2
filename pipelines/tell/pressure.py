"""The basic pressure and the climate, as a result has them."""

from collections.abc import Iterator
from typing import Any

from pipelines.core.pressure.choice import Fit, Pressure
from pipelines.core.pressure.climate import Climate, values_of
from pipelines.models.request import AssessRequest
from windcodes.gb50009 import records
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS

CONFIDENCE = 0.95
LISTED_STATIONS = 5


def _records(fit: Fit) -> dict[str, Any]:
    gumbel = fit.gumbel
    c1, c2 = records.gumbel_coefficients(gumbel.years)
    return {
        "years": int(gumbel.years),
        "mean_ms": round(gumbel.mean, 3),
        "deviation_ms": round(gumbel.deviation, 3),
        "c1": round(c1, 5),
        "c2": round(c2, 5),
        "air_density_kg_m3": round(1000 * fit.density_t_m3, 4),
        "v50_ms": round(gumbel.at_return_period(BASIC_RETURN_PERIOD_YEARS), 2),
        "w0_interval_kpa": [*map(fit.of_speed_kpa, gumbel.interval(BASIC_RETURN_PERIOD_YEARS, CONFIDENCE))],
    }


def basic_pressure(request: AssessRequest, found: Pressure) -> dict[str, Any]:
    """The fields of a `BasicPressure`."""
    choice, given, entry = found.choice, request.overrides, found.local.applied
    listed = choice.local.zone.pressures if choice.local else given
    all_given = (given.w10_kpa or listed.w10_kpa) and (given.w100_kpa or listed.w100_kpa)
    local = entry and {
        "layer": entry.layer.info.name,
        "row": entry.zone.label,
        "w0_kpa": entry.zone.pressures.w0_kpa,
        "national_kpa": found.national and found.national.w0_kpa,
    }
    stations = [
        {"name": one.name, "kind": one.kind, "lon": one.lon, "lat": one.lat, "distance_km": round(distance_km, 1)}
        | {"w0_kpa": one.w50_kpa, "value_status": one.value_status}
        for one, distance_km in found.nearest[:LISTED_STATIONS]
    ]
    return {
        "w0_kpa": choice.w0_kpa,
        "w10_kpa": found.w10_kpa,
        "w100_kpa": found.w100_kpa,
        "other_periods_estimated": bool(found.nearest and not (choice.station or choice.fit or all_given)),
        "return_period_years": request.return_period_years,
        "return_period_kpa": found.return_period_kpa,
        "method": choice.method,
        "station": choice.station and choice.station.name,
        "map_kpa": found.reading and round(found.reading.w0_kpa, 3),
        "records": choice.fit and _records(choice.fit),
        "local": local,
        "nearest_stations": stations,
    }


def replaced_pressures(request: AssessRequest, found: Pressure) -> Iterator[tuple[str, float | None, float | str]]:
    """Each override of a pressure: its field, what was derived, and its value."""
    if found.override:
        derived = found.from_local or found.national
        value = found.choice.given_kpa if found.choice.fit else getattr(request.overrides, found.override)
        yield found.override, derived.w0_kpa if derived else None, value
    for name, derived_kpa in zip(("w10_kpa", "w100_kpa"), found.derived_periods_kpa, strict=True):
        if (given_kpa := getattr(request.overrides, name)) is not None:
            yield name, derived_kpa, given_kpa


def site_climate(climate: Climate) -> dict[str, Any]:
    """The fields of a `SiteClimate`."""
    station, others = climate
    own = values_of(station) | {"station": station.name, "altitude_m": station.altitude_m} if station else {}
    listed = [
        values_of(one) | {"station": one.name, "altitude_m": one.altitude_m, "distance_km": round(distance_km, 1)}
        for one, distance_km in others
    ]
    return {**own, "nearest_stations": listed}
