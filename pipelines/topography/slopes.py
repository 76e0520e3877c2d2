"""Finding the hills and escarpments of figure 8.2.2 in profiles. Each row of the arrays is one candidate."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Ints, Mask, take_rows
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.profiles import DOWNWIND_M, SITE
from windcodes.gb50009.topography import PLATEAU_REACH

LAST = len(DOWNWIND_M) - 1
# A site lower on a slope than this is at its foot.
LEAST_POSITION = 0.01
# Ground within this share of the height is one level top, whose windward end is the crest.
LEVEL_TOP = 0.001
# A lee side may be far gentler than a windward one, and ends only where it is all but level.
LEE_TILT = 0.01


class Slopes(NamedTuple):
    """Columns of the features that reach the site. Distances are downwind of the site."""

    profile: Ints
    is_hill: Mask
    crest_m: Floats
    crest_elevation_m: Floats
    height_m: Floats
    windward_m: Floats
    lee_m: Floats
    position: Floats
    foot_index: Ints


def _first(flags: Mask) -> Ints:
    """The first true column of each row, or the number of columns if there is none."""
    index = flags.argmax(axis=1)
    return np.asarray(np.where(_at(flags, index), index, flags.shape[1]))


def _at(values: Array, index: Ints) -> Array:
    picked: Array = values[np.arange(len(values)), index]
    return picked


def _between_site_and(extreme: np.ufunc, z_m: Floats) -> Floats:
    """For each sample, the lowest or highest ground from it to the site."""
    upwind = extreme.accumulate(z_m[:, SITE::-1], axis=1)[:, :0:-1]
    return np.hstack([upwind, extreme.accumulate(z_m[:, SITE:], axis=1)])


def _high_enough(drop_m: Floats) -> Mask:
    """Whether an edge could belong to a feature that counts. The top may lie somewhat above it."""
    return drop_m >= (1 - THRESHOLDS.dip_share) * THRESHOLDS.least_feature_height_m


def _edges(z_m: Floats, lowest_m: Floats) -> tuple[Ints, Ints, Floats]:
    """Where the ground stops rising faster than a tilt: the peaks of the profile less that tilt."""
    tilts = np.array([THRESHOLDS.least_slope, THRESHOLDS.steep_slope], np.float32)
    rising = np.diff(z_m, axis=1) / np.diff(DOWNWIND_M) > tilts[:, None, None]
    which, profile, edge = np.nonzero(rising[..., :-1] & ~rising[..., 1:])
    edge, tilt = edge + 1, tilts[which]

    # Drop at once what is too low, what the site is no part of, and what higher ground hides from the site.
    top_m, floor_m = z_m[profile, edge], np.minimum.accumulate(z_m, axis=1)[profile, edge]
    drop_m = top_m - floor_m
    overtopped_m = _between_site_and(np.maximum, z_m)[profile, edge] - top_m
    possible = (
        _high_enough(drop_m)
        & (lowest_m[profile, edge] - floor_m > LEAST_POSITION * drop_m)
        & (overtopped_m <= THRESHOLDS.dip_share * drop_m + tilt * np.maximum(-DOWNWIND_M[edge], 0))
    )
    return profile[possible], edge[possible], tilt[possible]


def _walk(z_m: Floats, profile: Ints, start: Ints, step: int) -> tuple[Floats, Floats]:
    """Elevations, and distances from `start`, going one way. Short walks repeat their last sample."""
    length = (LAST - start if step > 0 else start).max(initial=1) + 1
    index = np.clip(start[:, None] + step * np.arange(length), 0, LAST)
    return z_m.take(index + (profile * (LAST + 1))[:, None]), np.abs(DOWNWIND_M.take(index) - DOWNWIND_M[start, None])


def _foot(walk_m: Floats, distance_m: Floats, tilt: Floats | float, after: Ints | int = 0) -> Ints:
    """The lowest step of a descent. It ends at a rise, or a level stretch, that is large for the drop so far."""
    tilted_m = walk_m + np.reshape(tilt, (-1, 1)).astype(np.float32) * distance_m
    lowest_m = np.minimum.accumulate(tilted_m, axis=1)
    steps = np.arange(walk_m.shape[1])
    ended = tilted_m - lowest_m > THRESHOLDS.dip_share * (tilted_m[:, :1] - lowest_m)
    end = _first(ended & (steps > np.reshape(after, (-1, 1))))
    foot: Ints = np.where(steps < end[:, None], walk_m, np.inf).argmin(axis=1)
    return foot


def _distance_down_to(walk_m: Floats, distance_m: Floats, level_m: Floats) -> Floats:
    """How far a walk goes before it falls to a level."""
    below = np.maximum((walk_m <= level_m[:, None]).argmax(axis=1), 1)
    high_m, low_m, near_m = _at(walk_m, below - 1), _at(walk_m, below), _at(distance_m, below - 1)
    share = np.clip((high_m - level_m) / np.maximum(high_m - low_m, 1e-3), 0, 1)
    crossing_m: Floats = near_m + share * (_at(distance_m, below) - near_m)
    return crossing_m


def _sharpened(z_m: Floats, profile: Ints, crest: Ints) -> tuple[Floats, Floats]:
    """Where the ground on either side of a crest would meet. Sampling cuts that corner off."""
    index = np.clip(crest, 3, LAST - 3) + np.array([[-3], [-2], [2], [3]])
    (x1, x2, x3, x4), (z1, z2, z3, z4) = DOWNWIND_M[index], z_m[profile, index]
    before, after = (z2 - z1) / (x2 - x1), (z4 - z3) / (x4 - x3)
    corner_m = x2 + (z3 - z2 - after * (x3 - x2)) / np.maximum(before - after, 1e-3)
    corner_elevation_m = z2 + before * (corner_m - x2)
    sampled_m = z_m[profile, crest]
    # On a crest that is round, not cut off, the lines meet high above it.
    lift_m = (before - after) * (x3 - x2) / 8
    sharp = (corner_m > x2) & (corner_m < x3) & (before > after)
    elevation_m = np.clip(corner_elevation_m, sampled_m - np.abs(lift_m), sampled_m + np.abs(lift_m))
    return np.where(sharp, corner_m, DOWNWIND_M[crest]), np.where(sharp, elevation_m, sampled_m)


def _crests(
    z_m: Floats, profile: Ints, edge: Ints, tilt: Floats, foot_m: Floats, length_m: Floats
) -> tuple[Ints, Mask, Ints, Ints]:
    """What the edges lead to. Gives each crest's row, its kind, its index, and the steps on to a fallen lee."""
    lee_m, behind_m = _walk(z_m, profile, edge, 1)
    highest_m = np.maximum.accumulate(lee_m, axis=1)
    fallen = lee_m <= highest_m - THRESHOLDS.hill_lee_share * (highest_m - foot_m[:, None])
    fall = fallen.argmax(axis=1)
    top_m = _at(highest_m, fall)
    top = (lee_m >= (top_m - LEVEL_TOP * (top_m - foot_m))[:, None]).argmax(axis=1)
    hill = (
        _at(fallen, fall)
        & (_at(behind_m, fall) <= PLATEAU_REACH * length_m)
        & (top_m - lee_m[:, 0] <= THRESHOLDS.dip_share * (top_m - foot_m))
    )
    # An edge far before the top of a broad hill is an escarpment as well.
    bench_m = THRESHOLDS.least_bench * length_m
    climbs_on = (lee_m - tilt[:, None] * behind_m > lee_m[:, :1]) & (behind_m < bench_m[:, None])
    escarpment = (~hill | (_at(behind_m, top) > bench_m)) & ~climbs_on.any(axis=1)

    rows = np.concatenate([np.flatnonzero(hill), np.flatnonzero(escarpment)])
    is_hill = np.arange(len(rows)) < hill.sum()
    return rows, is_hill, edge[rows] + is_hill * top[rows], (fall - top)[rows]


def find_slopes(z_m: Floats) -> Slopes:
    """Every hill and escarpment that raises the wind at the site, in profiles sampled at `DOWNWIND_M`."""
    lowest_m = _between_site_and(np.minimum, z_m)
    profile, edge, tilt = _edges(z_m, lowest_m)
    windward_m, ahead_m = _walk(z_m, profile, edge, -1)
    foot = _foot(windward_m, ahead_m, tilt)
    foot_m = _at(windward_m, foot)
    drop_m = windward_m[:, 0] - foot_m
    edge_length_m = 2 * _distance_down_to(windward_m, ahead_m, foot_m + drop_m / 2)
    kept = np.flatnonzero(_high_enough(drop_m) & (lowest_m[profile, edge] > foot_m))

    rows, is_hill, crest, fall = _crests(z_m, *take_rows((profile, edge, tilt, foot_m, edge_length_m), kept))
    profile, edge, foot, foot_m, windward_m, ahead_m = take_rows(
        (profile, edge, foot, foot_m, windward_m, ahead_m), kept[rows]
    )
    crest_m, crest_elevation_m = _sharpened(z_m, profile, crest)

    # Twice the distance to half height is exact for the figure, and steady on a curved foot.
    height_m = np.maximum(crest_elevation_m - foot_m, 1e-3)
    half_height_m = DOWNWIND_M[edge] - _distance_down_to(windward_m, ahead_m, foot_m + height_m / 2)
    length_m = np.maximum(2 * (crest_m - half_height_m), 1.0)
    lee_length_m = PLATEAU_REACH * length_m
    lee_m, behind_m = _walk(z_m, profile[is_hill], crest[is_hill], 1)
    lee_foot_m = _at(lee_m, _foot(lee_m, behind_m, LEE_TILT, fall[is_hill]))
    lee_half_m = _distance_down_to(lee_m, behind_m, (crest_elevation_m[is_hill] + lee_foot_m) / 2)
    lee_length_m[is_hill] = np.maximum(2 * (DOWNWIND_M[crest[is_hill]] + lee_half_m - crest_m[is_hill]), 1.0)

    position = 1 - np.abs(crest_m) / np.where(crest_m > 0, length_m, lee_length_m)
    # The effect dies where the ground has come down again: at a hill's foot, or where a plateau has ended.
    fallen = (z_m[profile, crest] - lowest_m[profile, crest]) / (z_m[profile, crest] - foot_m)
    on_plateau = ~is_hill & (crest_m < 0)
    position = np.minimum(position, 1 - fallen / np.where(on_plateau, THRESHOLDS.hill_lee_share, 1))
    real = (
        (height_m >= THRESHOLDS.least_feature_height_m)
        & (height_m >= THRESHOLDS.least_slope * length_m)
        & (position > LEAST_POSITION)
    )
    columns = (profile, is_hill, crest_m, crest_elevation_m, height_m, length_m, lee_length_m, position, edge - foot)
    return Slopes(*take_rows(columns, real))
