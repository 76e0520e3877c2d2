"""Deserts, and how hilly the ground is, at 30 arc-seconds. docs/builtin-data.md gives the method."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np

from geodata.arrays import Array, Floats
from geodata.builtin.cells import code_at, read_codes
from geodata.builtin.packs import DATA
from geodata.coordinates.frame import SpherePoints

DESERTS_FILE = "deserts.npz"
DRY_PLAIN, DESERT = 1, 2
"""Grass or scrub, which may hide a desert of fixed dunes; and bare ground. Neither is mountainous or settled."""
MOUNTAIN_RELIEF_M = 200.0
"""Bare ground is mountainous with this much relief, unless it is a field of dunes on a level base."""

RELIEF_FILE = "relief.npz"
Relief: TypeAlias = Literal["low", "moderate", "high"]
RELIEFS: tuple[Relief | None, ...] = (None, "low", "moderate", "high")
RELIEF_LIMITS_M = (20.0, 100.0)

ALTITUDES_FILE = "altitudes.npy"
NEAR_STATIONS = 4


def dryness(lons: Floats, lats: Floats) -> Array:
    """`DESERT`, `DRY_PLAIN` or 0, on the grid of `lats` (rows) by `lons` (columns)."""
    return read_codes(DESERTS_FILE, lons, lats)


def relief_at(lon: float, lat: float) -> Relief | None:
    """By the highest less the lowest ground within about 2 km. None where that is not known."""
    return RELIEFS[code_at(RELIEF_FILE, lon, lat)]


@cache
def _altitudes() -> tuple[SpherePoints, Floats]:
    stations = np.load(DATA / ALTITUDES_FILE)
    return SpherePoints(stations[:, :2]), stations[:, 2]


def station_altitudes_m(lon: float, lat: float) -> Floats:
    """Those of the nearest stations of GB 50009 table E.5."""
    points, altitudes_m = _altitudes()
    numbers, _ = points.nearest(np.array([[lon, lat]]), NEAR_STATIONS)
    return altitudes_m[numbers.ravel()]
