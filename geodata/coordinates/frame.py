"""Ground metres around a point."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Bounds, Floats, Geometries, Ints

WGS84_RADIUS_M = 6378137.0
WGS84_E2 = 0.00669437999014
MEAN_RADIUS_KM = 6371.0088


class Frame(NamedTuple):
    """Metres east and true north of an origin. Within 10 km, positions err by under 0.1 %."""

    lon: float
    lat: float
    east_m_per_deg: float
    north_m_per_deg: float

    @classmethod
    def at(cls, lon: float, lat: float) -> "Frame":
        """The frame of the WGS 84 ellipsoid at a point."""
        flattening = 1 - WGS84_E2 * math.sin(math.radians(lat)) ** 2
        normal_m = math.radians(WGS84_RADIUS_M) / math.sqrt(flattening)
        return cls(lon, lat, normal_m * math.cos(math.radians(lat)), normal_m * (1 - WGS84_E2) / flattening)

    def to_metres(self, lonlat: Floats) -> Floats:
        """East and north for an array whose last axis is longitude, latitude."""
        # Axis by axis, since broadcasting over a last axis of two is slow.
        metres = np.empty(lonlat.shape)
        metres[..., 0] = (lonlat[..., 0] - self.lon) * self.east_m_per_deg
        metres[..., 1] = (lonlat[..., 1] - self.lat) * self.north_m_per_deg
        return metres

    def to_lonlat(self, east_north_m: Floats) -> Floats:
        """The inverse of `to_metres`."""
        return np.asarray(east_north_m / (self.east_m_per_deg, self.north_m_per_deg) + (self.lon, self.lat))

    def project(self, geometries: Geometries) -> Geometries:
        """WGS 84 geometries in this frame's metres."""
        projected: Geometries = shapely.set_coordinates(
            geometries.copy(), self.to_metres(shapely.get_coordinates(geometries))
        )
        return projected

    def box(self, radius_m: float) -> Bounds:
        """The WGS 84 bounds of a circle around the origin."""
        east, north = radius_m / self.east_m_per_deg, radius_m / self.north_m_per_deg
        return self.lon - east, self.lat - north, self.lon + east, self.lat + north


def frame_in(frames: Floats, row: int) -> Frame:
    """For kernels: one row of an array of frames."""
    return Frame(frames[row, 0], frames[row, 1], frames[row, 2], frames[row, 3])


def unit_vectors(bearings_deg: Floats) -> Floats:
    """East and north components of bearings, which run clockwise from north."""
    radians = np.radians(bearings_deg)
    return np.stack([np.sin(radians), np.cos(radians)], axis=-1)


def snapped(lon: float, lat: float) -> tuple[float, float]:
    """The nearest point of a lattice of about 500 m, so that neighbours can share a coarse look-up."""
    return round(lon * 200) / 200, round(lat * 200) / 200


def overlap(a: Bounds, b: Bounds) -> bool:
    """Whether two boxes meet."""
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]


class SpherePoints:
    """Fixed points, for great-circle distances from anywhere."""

    def __init__(self, lonlat: Floats) -> None:
        self.lonlat = lonlat
        self._unit = self._on_sphere(lonlat)

    @staticmethod
    def _on_sphere(lonlat: Floats) -> Floats:
        lon, lat = np.radians(lonlat).T
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def _cosines(self, lonlat: Floats) -> Floats:
        # Not a matrix product, whose last digits depend on the processor and its threads.
        x, y, z = self._on_sphere(lonlat)[..., None]
        cosines: Floats = x * self._unit[0] + y * self._unit[1] + z * self._unit[2]
        return cosines

    def nearest(self, lonlat: Floats, count: int) -> tuple[Ints, Floats]:
        """For each row of `lonlat`: the numbers of the nearest points, in order, and their distances in km."""
        remoteness, places = -self._cosines(lonlat), np.arange(len(lonlat))[:, None]
        near = np.sort(remoteness.argpartition(count - 1)[:, :count])
        near = near[places, remoteness[places, near].argsort(kind="stable")]
        return near, MEAN_RADIUS_KM * np.arccos(np.minimum(-remoteness[places, near], 1))

    def nearest_km(self, lon: float, lat: float) -> float:
        """The distance to the nearest point."""
        return MEAN_RADIUS_KM * math.acos(min(self._cosines(np.array([lon, lat])).max(), 1.0))
