"""Where each request is, and which requests of a batch are refused."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.builtin.counties import County, counties_at, county_at
from geodata.builtin.terrain import Relief, relief_at
from geodata.coordinates import crs, gauss_kruger
from geodata.coordinates.frame import Frame
from geodata.errors import DataError, InputError
from pipelines.models.request import AssessRequest, DirectionalValues

Result = TypeVar("Result")
LARGEST_LATITUDE = 80.0
# Gauss-Krüger and UTM zones are often used somewhat beyond their edges.
AREA_OF_USE_MARGIN_DEG = 4.0


class Refusals(dict[int, InputError]):
    """The errors of a batch, by the numbers of their requests."""

    def attempt(self, step: Callable[[int], Result], numbers: Iterable[int]) -> dict[int, Result]:
        """The result of a step for each number that it does not refuse. Damaged data stops them all."""
        results = {}
        for number in numbers:
            try:
                results[number] = step(number)
            except DataError:
                raise
            except InputError as error:
                self[number] = error
        return results


class Site(NamedTuple):
    """A located request."""

    request: AssessRequest
    frame: Frame
    county: County | None
    landmass: int | None
    at_sea: bool
    offshore_km: float
    relief: Relief | None

    @property
    def has_overrides(self) -> bool:
        return bool(self.request.overrides.model_fields_set)

    def overriding(self, *names: str) -> dict[int, DirectionalValues]:
        """By the number of the direction, the overrides that set one of these values: its own, or those for all."""
        overrides, found = self.request.overrides, dict[int, DirectionalValues]()
        if not self.has_overrides:
            return found
        if any(getattr(overrides, name) for name in names):
            found |= dict.fromkeys(range(self.request.directions), overrides)
        for own in overrides.directions:
            if any(getattr(own, name) for name in names):
                found[bearings_deg(self.request.directions).index(own.wind_from_deg % 360)] = own
        return dict(sorted(found.items()))


@cache
def bearings_deg(directions: int) -> tuple[float, ...]:
    """Where each of so many winds comes from."""
    return tuple(index * 360 / directions for index in range(directions))


def positions(sites: Sequence[Site]) -> Floats:
    """Longitude and latitude, with a row for each site."""
    return np.array([site.frame[:2] for site in sites]).reshape(-1, 2)


def _lands_in(system: crs.System, xy: Floats) -> tuple[float, float] | None:
    """The WGS 84 position, if the coordinates make sense in this system."""
    system, (x, y) = crs.zoned(system, xy), xy.tolist()
    if system.in_degrees and not (abs(x) <= 180 and abs(y) <= 90):
        return None
    if not system.in_degrees and gauss_kruger.meridian_and_zone(system.crs) and not gauss_kruger.could_be(xy):
        return None
    lon, lat = system.to_wgs84(xy).tolist()
    west, south, east, north = system.area_of_use or (-180, -90, 180, 90)
    margin = AREA_OF_USE_MARGIN_DEG
    in_area = south - margin <= lat <= north + margin and (west > east or west - margin <= lon <= east + margin)
    return (lon, lat) if in_area and abs(lat) <= LARGEST_LATITUDE else None


def _check_not_swapped(request: AssessRequest) -> None:
    swapped = _lands_in(crs.system(request.crs), np.array([request.lat, request.lon]))
    if swapped and county_at(*swapped):
        raise InputError.of("swapped_coordinates", "lon", lon=request.lat, lat=request.lon)


def _position(request: AssessRequest) -> tuple[float, float]:
    system = crs.system(request.crs)
    if not system.in_degrees and max(abs(request.lon), abs(request.lat)) <= 180:
        raise InputError.of("degrees_for_metres.request", "crs", system=system.name)
    if lonlat := _lands_in(system, np.array([request.lon, request.lat])):
        return lonlat
    _check_not_swapped(request)
    field = "lat" if abs(request.lon) <= 180 else "lon"
    raise InputError.of("impossible_coordinates.site", field, lon=request.lon, lat=request.lat, system=system.name)


def _check_directions(request: AssessRequest) -> None:
    free = set(bearings_deg(request.directions))
    for index, override in enumerate(request.overrides.directions):
        if override.wind_from_deg % 360 not in free:
            field = f"overrides.directions.{index}.wind_from_deg"
            raise InputError.of("bad_override_direction", field, step=360 / request.directions)
        free.remove(override.wind_from_deg % 360)


def _site(request: AssessRequest, lon: float, lat: float, county: County | None, landmass: int | None) -> Site:
    if county is None:
        _check_not_swapped(request)
    _check_directions(request)
    at_sea = landmass is None and land.is_known(lon, lat)
    # Another country's land is not offshore of China.
    offshore_km = land.offshore_km(lon, lat, landmass) if county else 0.0
    return Site(request, Frame.at(lon, lat), county, landmass, at_sea, offshore_km, relief_at(lon, lat))


def locate_all(requests: Sequence[AssessRequest], refusals: Refusals) -> dict[int, Site]:
    """Put requests on the map, by their numbers. Those whose coordinates cannot be right go to `refusals`."""
    placed = refusals.attempt(lambda number: _position(requests[number]), range(len(requests)))
    lonlat = np.array(list(placed.values())).reshape(-1, 2)
    places = dict(zip(placed, zip(counties_at(lonlat), land.landmasses_at(lonlat), strict=True), strict=True))
    return refusals.attempt(lambda number: _site(requests[number], *placed[number], *places[number]), placed)


def locate(request: AssessRequest) -> Site:
    """Put one request on the map. Raises `InputError` for coordinates that cannot be right."""
    lon, lat = _position(request)
    return _site(request, lon, lat, county_at(lon, lat), land.landmass_at(lon, lat))
