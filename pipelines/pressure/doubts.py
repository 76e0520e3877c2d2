"""What may be wrong with a w0, and how much that matters at this site."""

from collections.abc import Iterator
from typing import get_args

from geodata.findings import Message, Severity
from pipelines.messages import judged, message
from pipelines.pressure import table
from pipelines.pressure.contour_map import MapReading, read_map
from pipelines.pressure.local.zones import LocalReading
from pipelines.pressure.table import Nearest
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.pressure import Station

UNCONFIRMED = ("doubtful", "revised-one-source")
_ROUNDING_KPA = 1e-9


def too_low(warning: Message, w0_kpa: float, higher_kpa: float, severity: Severity = "high") -> Message:
    """A warning, with what the higher pressure would do to the loads."""
    shown_kpa = round(higher_kpa, 2)
    return judged(warning, severity, message("stake_w0", higher=shown_kpa, percent=100 * (shown_kpa / w0_kpa - 1)))


def of_row(station: Station) -> Iterator[Message]:
    """The doubts about a row of table E.5."""
    if station.kind in table.TERRAIN_KINDS:
        yield message("station_includes_terrain", name=station.name)
    if station.value_status in UNCONFIRMED:
        other_kpa = station.w50_other_reading_kpa or 0
        other = f": {other_kpa:.2f}?" if other_kpa else ""
        warning = message("station_value_unconfirmed", name=station.name, status=station.value_status, other=other)
        if other_kpa > station.w50_kpa:
            yield too_low(warning, station.w50_kpa, other_kpa)
        else:
            # Every revision was upwards, so the one that rests on a single copy errs on the safe side.
            yield judged(warning, "medium" if station.value_status == "doubtful" else "info")


def of_map(w0_kpa: float, reading: MapReading, nearest: Nearest) -> Iterator[Message]:
    """The doubts about a value from the map. There is little to check where the stations around give no more."""
    is_borne_out = table.interpolated(nearest, ("plain",))[0] <= w0_kpa + _ROUNDING_KPA
    yield judged(message("w0_from_map"), "info" if is_borne_out else "medium")
    if reading.label_inferred:
        yield message("w0_label_inferred")


def of_higher_map(
    context: Context, w0_kpa: float, station: Station | None, reading: MapReading | None
) -> Iterator[Message]:
    """A map that is well above a station's value, or a step above one that is lent or that it has risen away from."""
    step_kpa = THRESHOLDS.map_step_kpa - _ROUNDING_KPA
    if not (station and reading and context.county) or reading.w0_kpa - w0_kpa < step_kpa:
        return
    at_station_kpa = read_map(station.lon, station.lat).w0_kpa
    rises = reading.w0_kpa - at_station_kpa >= step_kpa
    warning = message("w0_map_higher", map=reading.w0_kpa, w0=w0_kpa)
    if context.request.overrides.station is None and not table.is_in_its_county(station, context.county):
        lent = message("stake_station_lent", name=station.name, distance=table.distance_km_to(station, context))
        warning = judged(warning, "medium", lent)
    elif not rises and reading.w0_kpa - w0_kpa <= THRESHOLDS.much_higher_kpa + _ROUNDING_KPA:
        return
    # Where the map is about as high at the station itself, the table has overruled it.
    is_overruled = at_station_kpa - w0_kpa >= step_kpa and not rises
    yield too_low(warning, w0_kpa, reading.w0_kpa, "medium" if is_overruled else "high")


def _bearing_on(context: Context, other: Station, own: Station | None, nearest: Nearest) -> Severity:
    """How much a higher station says about a site: most where it is the nearest on like ground."""
    offshore = context.offshore_km > THRESHOLDS.inshore_km
    if other.kind in table.TERRAIN_KINDS:
        return "medium" if context.relief == "high" else "info"
    if other.kind == "island" and not offshore:
        return "medium" if context.offshore_km else "info"
    is_nearest = other == next(one for one, _ in nearest if one.kind == other.kind)
    if own:
        return "medium" if is_nearest else "info"
    return "high" if is_nearest else "medium"


def of_higher_station(context: Context, w0_kpa: float, own: Station | None, nearest: Nearest) -> Iterator[Message]:
    """Of the nearby stations that are well above w0, the one that says most about the site."""
    limit_kpa = w0_kpa + THRESHOLDS.much_higher_kpa + _ROUNDING_KPA
    higher = [
        (_bearing_on(context, station, own, nearest), station, distance_km)
        for station, distance_km in nearest
        if distance_km <= THRESHOLDS.nearby_station_km and station.w50_kpa > limit_kpa
    ]
    if higher:
        severity, station, km = min(higher, key=lambda found: get_args(Severity).index(found[0]))
        warning = message("w0_station_higher", name=station.name, distance=km, value=station.w50_kpa, w0=w0_kpa)
        yield too_low(warning, w0_kpa, station.w50_kpa) if severity == "high" else judged(warning, severity)


def of_local_rows(w0_kpa: float, local: LocalReading) -> Iterator[Message]:
    """The highest row of each doubtful sort that may hold for the site, if it is above w0."""
    for code, entries in (("w0_local_ambiguous", local.ambiguous), ("w0_local_border", local.over_the_border)):
        highest = max(entries, key=lambda entry: entry.zone.pressures.w0_kpa, default=None)
        if highest and highest.zone.pressures.w0_kpa > w0_kpa:
            warning = message(code, row=highest.zone.label, layer=highest.layer.info.name)
            yield too_low(warning, w0_kpa, highest.zone.pressures.w0_kpa)
