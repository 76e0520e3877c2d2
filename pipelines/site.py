"""Where a request is, and what the pipelines note as they work on it."""

from dataclasses import dataclass, field

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.builtin.counties import County, county_at
from geodata.builtin.terrain import Relief, relief_at
from geodata.coordinates import crs, gauss_kruger
from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.messages import message
from pipelines.models.request import NO_OVERRIDES, AssessRequest, DirectionalValues
from pipelines.models.result import AppliedOverride
from pipelines.scheme.surroundings import surroundings_at

LARGEST_LATITUDE = 80.0
# Gauss-Krüger and UTM zones are often used somewhat beyond their edges.
AREA_OF_USE_MARGIN_DEG = 4.0


@dataclass(frozen=True)
class Context:
    """A located request. The lists collect what the pipelines have to report besides their values."""

    request: AssessRequest
    catalog: Catalog
    frame: Frame
    county: County | None
    landmass: int | None
    at_sea: bool
    offshore_km: float
    relief: Relief | None
    bearings_deg: tuple[float, ...]
    standing: Catalog
    """For buildings: the catalog with the request's `surroundings`. Terrain was surveyed without them."""
    warnings: list[Message] = field(default_factory=list)
    applied: list[AppliedOverride] = field(default_factory=list)
    layers_used: list[Layer] = field(default_factory=list)

    def overriding(self, bearing_deg: float, *names: str) -> DirectionalValues | None:
        """The overrides that set one of these values for a direction: its own, or else those for all."""
        overrides = self.request.overrides
        if overrides is NO_OVERRIDES:
            return None
        own = [one for one in overrides.directions if one.wind_from_deg % 360 == bearing_deg]
        return next((one for one in (*own, overrides) if any(getattr(one, name) for name in names)), None)

    def record(
        self,
        source: DirectionalValues,
        name: str,
        derived: float | str | None,
        bearing_deg: float | None = None,
        value: float | None = None,
    ) -> None:
        """Keep an override beside the value that it replaces. `value` stands for one that is itself derived."""
        reason = source.reason or self.request.overrides.reason
        self.applied.append(
            AppliedOverride(
                field=name,
                wind_from_deg=bearing_deg,
                derived=derived,
                value=value or getattr(source, name),
                reason=reason,
            )
        )


def _lands_in(system: crs.System, xy: Floats) -> tuple[float, float] | None:
    """The WGS 84 position, if the coordinates make sense in this system."""
    system = crs.zoned(system, xy)
    if system.in_degrees and not (abs(xy[0]) <= 180 and abs(xy[1]) <= 90):
        return None
    if not system.in_degrees and gauss_kruger.meridian_and_zone(system.crs) and not gauss_kruger.could_be(xy):
        return None
    lon, lat = system.to_wgs84(xy).tolist()
    west, south, east, north = system.area_of_use or (-180, -90, 180, 90)
    margin = AREA_OF_USE_MARGIN_DEG
    in_area = south - margin <= lat <= north + margin and (west > east or west - margin <= lon <= east + margin)
    return (lon, lat) if in_area and abs(lat) <= LARGEST_LATITUDE else None


def position(request: AssessRequest) -> tuple[float, float, County | None]:
    """The site in WGS 84, and its county. Raises `InputError` for coordinates that cannot be right."""
    system, given = crs.system(request.crs), np.array([request.lon, request.lat])
    if not system.in_degrees and np.abs(given).max() <= 180:
        raise InputError(
            "degrees_for_metres",
            "crs",
            f"lon and lat look like degrees, but {system.name} takes an easting and a northing.",
            f"lon、lat 看起来是经纬度，但 {system.name} 需要东坐标和北坐标。",
        )
    lonlat = _lands_in(system, given)
    county = county_at(*lonlat) if lonlat else None
    if county is None and (swapped := _lands_in(system, given[::-1])) and county_at(*swapped):
        cure = f"lon={request.lat:.12g}, lat={request.lon:.12g}"
        raise InputError(
            "swapped_coordinates",
            "lon",
            f"Longitude and latitude look swapped. lon is the east coordinate: try {cure}.",
            f"经度和纬度似乎颠倒了。lon 是东向坐标，请尝试 {cure}。",
        )
    if lonlat is None:
        point = f"({request.lon:.12g}, {request.lat:.12g})"
        raise InputError(
            "impossible_coordinates",
            "lat" if abs(request.lon) <= 180 else "lon",
            f"{point} is not a usable place in {system.name}. lon is within 180° and lat within 80°; "
            "for projected coordinates give the right crs, such as cgcs2000:114, bd09mc or an EPSG code. "
            "For a local grid, ask the surveyor for CGCS2000 coordinates.",
            f"{point} 在 {system.name} 中不是可用的位置。经度应在 180° 以内、纬度在 80° 以内；"
            "投影坐标请给出正确的 crs，如 cgcs2000:114、bd09mc 或 EPSG 代码。"
            "地方坐标系请向测绘单位索取 CGCS2000 坐标。",
        )
    return *lonlat, county


def _check_directions(request: AssessRequest, bearings_deg: tuple[float, ...]) -> None:
    free = set(bearings_deg)
    for index, override in enumerate(request.overrides.directions):
        if override.wind_from_deg % 360 not in free:
            raise InputError(
                "bad_override_direction",
                f"overrides.directions.{index}.wind_from_deg",
                f"Use a multiple of {bearings_deg[1]:g}°, and each direction once.",
                f"应为 {bearings_deg[1]:g}° 的整数倍，且每个风向只能出现一次。",
            )
        free.remove(override.wind_from_deg % 360)


def locate(request: AssessRequest, catalog: Catalog) -> Context:
    """Put a request on the map. Raises `InputError` for coordinates that cannot be right."""
    lon, lat, county = position(request)
    bearings_deg = tuple(index * 360 / request.directions for index in range(request.directions))
    _check_directions(request, bearings_deg)
    landmass = land.landmass_at(lon, lat)
    at_sea = landmass is None and bool(land.is_sea(np.array([lon]), np.array([lat]))[0])
    # Another country's land is not offshore of China.
    offshore_km = land.offshore_km(lon, lat, landmass) if county else 0.0
    place = county, landmass, at_sea, offshore_km, relief_at(lon, lat)
    frame = Frame.at(lon, lat)
    standing, warnings = surroundings_at(request, frame, catalog)
    context = Context(request, catalog, frame, *place, bearings_deg, standing, list(warnings))
    if crs.system(request.crs).old_datum and message("old_datum") not in warnings:
        context.warnings.append(message("old_datum"))
    return context
