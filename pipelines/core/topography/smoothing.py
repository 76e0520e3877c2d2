"""Smoothing, the first step of docs/topography.md."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints
from pipelines.thresholds import THRESHOLDS

# Further out, smoothing steadies nothing, and it would flatten the dams that shelter a plateau.
SMOOTHING_FADES_M = (450.0, 600.0)


class Smoother(NamedTuple):
    """Gaussian weights: a row for each sample, for its neighbours from `first` on. Distant ground has none."""

    first: Ints
    counts: Ints
    weights: Floats

    @classmethod
    def of(cls, x_m: Floats) -> "Smoother":
        """For samples `x_m` metres from the site, which is the middle one."""
        deviations_m = np.interp(np.abs(x_m), SMOOTHING_FADES_M, (THRESHOLDS.smoothing_m, 3))
        shares = np.exp(-(((x_m - x_m[:, None]) / deviations_m[:, None]) ** 2) / 2)
        counted = shares > 1e-4
        shares = np.where(counted, shares * np.gradient(x_m), 0)
        first, counts = counted.argmax(axis=1), counted.sum(axis=1)
        neighbours = (first[:, None] + np.arange(counts.max())).clip(max=len(x_m) - 1)
        weights = np.take_along_axis(shares / shares.sum(axis=1, keepdims=True), neighbours, axis=1)
        # The last digits of exp differ among processors.
        return cls(first, np.where(counts > 1, counts, 0), weights.astype(np.float32).astype(np.float64))


def smooth(smoother: Smoother, z_m: Floats, smoothed_m: Floats) -> None:
    """Write profiles (columns) in metres without the banks and gullies that a step to one side would miss."""
    for sample in range(len(z_m)):
        own_m, out_m = z_m[sample], smoothed_m[sample]
        for profile in range(len(own_m)):
            out_m[profile] = own_m[profile]
        for neighbour in range(smoother.counts[sample]):
            weight, other_m = smoother.weights[sample, neighbour], z_m[smoother.first[sample] + neighbour]
            # Measured from the sample itself, level ground stays exactly level.
            for profile in range(len(own_m)):
                out_m[profile] += weight * (other_m[profile] - own_m[profile])
