"""Walking many profiles at once, upwind or downwind from a starting sample. Each row is one walk."""

from functools import cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Ints
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.profiles import DOWNWIND_M, SITE

SAMPLES = len(DOWNWIND_M)
UPWIND, DOWNWIND = -1, 1


def at(values: Array, index: Ints) -> Array:
    """One column of each row."""
    picked: Array = values[np.arange(len(values)), index]
    return picked


def running(extreme: np.ufunc, values: Floats) -> Floats:
    """The lowest or highest so far along each row. Doubling the reach is far quicker than `accumulate`."""
    result, reach = values.T.copy(), 1
    spare = np.empty_like(result)
    while reach < len(result):
        spare[:reach] = result[:reach]
        extreme(result[reach:], result[:-reach], out=spare[reach:])
        result, spare, reach = spare, result, 2 * reach
    return np.ascontiguousarray(result.T)


def between_site_and(extreme: np.ufunc, z_m: Floats, profile: Ints, sample: Ints) -> Floats:
    """The lowest or highest ground from the site to a sample of a profile."""
    limits = np.empty((len(profile), 2), np.intp)
    limits[:, 0], limits[:, 1] = np.minimum(sample, SITE), np.maximum(sample, SITE) + 1
    limits += profile[:, None] * SAMPLES
    # Every other range is the stretch between two that were asked for.
    found: Floats = extreme.reduceat(z_m.ravel(), np.minimum(limits.ravel(), z_m.size - 1))[::2]
    return found


@cache
def _steps(way: int) -> tuple[Ints, Floats]:
    index = np.clip(np.arange(SAMPLES)[:, None] + way * np.arange(SAMPLES), 0, SAMPLES - 1)
    return index, np.abs(DOWNWIND_M[index] - DOWNWIND_M[:, None])


class Walks(NamedTuple):
    """Elevations, and distances from the start. A walk that runs out of profile repeats its last sample."""

    elevation_m: Floats
    distance_m: Floats

    @classmethod
    def start(cls, z_m: Floats, profile: Ints, sample: Ints, way: int, length: int | None = None) -> "Walks":
        """Walk `length` samples, or else to the end."""
        length = length or int((SAMPLES - 1 - sample if way == DOWNWIND else sample).max(initial=1)) + 1
        index, distance_m = _steps(way)
        samples = index[sample, :length]
        samples += (profile * SAMPLES)[:, None]
        return cls(z_m.take(samples, mode="wrap"), distance_m[sample, :length])

    def take(self, rows: Array) -> "Walks":
        return Walks(self.elevation_m[rows], self.distance_m[rows])

    def ends(self, tilt: Floats | float, after: Ints | None = None) -> Ints:
        """Where each descent ends: at a rise, or a level stretch, that is large for the drop so far.

        Ground that falls by less than `tilt` is level. A descent that does not end has the length of its walk.
        """
        tilted_m = self.elevation_m + np.asarray(tilt, np.float32).reshape(-1, 1) * self.distance_m
        lowest_m = running(np.minimum, tilted_m)
        ended = tilted_m - lowest_m > THRESHOLDS.dip_share * (tilted_m[:, :1] - lowest_m)
        if after is not None:
            ended &= np.arange(ended.shape[1]) > after[:, None]
        first: Ints = ended.argmax(axis=1)
        first[first == 0] = ended.shape[1]
        return first

    def feet(self, ends: Ints) -> Ints:
        """The lowest step of each descent."""
        beyond = np.arange(self.elevation_m.shape[1]) >= ends[:, None]
        foot: Ints = (self.elevation_m + beyond * np.float32(1e6)).argmin(axis=1)
        return foot

    def distance_down_to(self, level_m: Floats) -> Floats:
        """How far each walk goes before it falls to a level."""
        below = np.maximum((self.elevation_m <= level_m[:, None]).argmax(axis=1), 1)
        pair = np.arange(len(below)), below + np.array([[-1], [0]])
        (high_m, low_m), (near_m, far_m) = self.elevation_m[pair], self.distance_m[pair]
        share = np.minimum(np.maximum((high_m - level_m) / np.maximum(high_m - low_m, 1e-3), 0), 1)
        crossing_m: Floats = near_m + share * (far_m - near_m)
        return crossing_m
