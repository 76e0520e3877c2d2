"""Linear flow over low hills, after Jackson and Hunt: each wave of the ground speeds the wind up on its own."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.coordinates.frame import unit_vectors
from pipelines.thresholds import THRESHOLDS


class SpeedUp(NamedTuple):
    """The fractional speed-up as a quadratic form in the wind's direction, so that three terms serve every wind."""

    east_east: Floats
    east_north: Floats
    north_north: Floats

    def factor(self, wind_from_deg: Floats) -> Floats:
        """The square of the speed over that on level ground. The bearings broadcast against the terms."""
        east, north = np.moveaxis(unit_vectors(wind_from_deg), -1, 0)
        speed_up = self.east_east * east**2 + 2 * self.east_north * east * north + self.north_north * north**2
        # In a deep hollow the linear answer would blow backwards.
        return np.asarray(np.maximum(1 + speed_up, 0) ** 2)


def _shear_gain(length_m: Floats, z_m: float) -> Floats:
    """The pressure is set by the fast wind of the middle layer, and acts on slower wind near the ground."""
    z0_m = THRESHOLDS.flow_roughness_m
    inner_m = np.maximum(0.3 * z0_m * (length_m / z0_m) ** 0.67, z_m)
    middle_m = np.maximum(length_m / np.sqrt(np.log(length_m / z0_m)), inner_m)
    return np.asarray((np.log(middle_m / z0_m) / np.log(inner_m / z0_m)) ** 2)


def speed_up(ground_m: Floats, cell_m: float, z_m: float) -> SpeedUp:
    """At `z_m` > 0 metres above a square of ground that repeats itself. Rows run north and columns east."""
    north = 2 * np.pi * np.fft.fftfreq(len(ground_m), cell_m)[:, None]
    east = 2 * np.pi * np.fft.rfftfreq(len(ground_m), cell_m)
    wavenumber = np.hypot(east, north)
    # The mean level has no direction, so its terms are 0 whatever stands here.
    wavenumber[0, 0] = wavenumber[0, 1]
    waves = np.fft.rfft2(ground_m) / wavenumber * np.exp(-wavenumber * z_m) * _shear_gain(1 / wavenumber, z_m)
    return SpeedUp(*(np.fft.irfft2(waves * term, ground_m.shape) for term in (east**2, east * north, north**2)))
