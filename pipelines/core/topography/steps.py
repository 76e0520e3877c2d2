"""The steps of docs/topography.md that find hills and escarpments on one profile, and gaps and valleys all round."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from pipelines.core.topography.smoothing import SMOOTHING_FADES_M
from pipelines.thresholds import OURS
from windcodes.gb50009.topography import GAP_ETA, PLATEAU_REACH

UPWIND, DOWNWIND = -1, 1
NO_TOP = -1
# A site lower on a slope than this is at its foot.
LEAST_POSITION = 0.01
# Ground within this share of the height is one level top, whose windward end is the crest.
LEVEL_TOP = 0.001
# A lee side may be far gentler than a windward one, and ends only where it is all but level.
LEE_TILT = 0.01


class Profile(NamedTuple):
    """The ground along the wind. An edge, a foot or a top is the index of one of its samples."""

    x_m: Floats
    """Downwind of the site."""
    z_m: Floats
    site: int


class Point(NamedTuple):
    """A place on a profile, which may lie between samples."""

    x_m: float
    z_m: float


class Top(NamedTuple):
    """The samples where a hill's top begins, and where its lee side has fallen far enough to make it a hill."""

    start: int
    fallen: int


class Flanks(NamedTuple):
    """Between which samples from a crest its sides are measured, and how far sharpening may move it."""

    inner: int
    outer: int
    lift_share: float


SMOOTHED_FLANKS, DISTANT_FLANKS = Flanks(4, 6, 1 / 10), Flanks(2, 3, 1 / 8)


def gradient(profile: Profile, first: int, last: int) -> float:
    """The rise over the distance from one sample to another."""
    return float((profile.z_m[last] - profile.z_m[first]) / (profile.x_m[last] - profile.x_m[first]))


def is_edge(profile: Profile, sample: int, tilt: float) -> bool:
    """Edges: whether the ground stops rising faster than `tilt` here."""
    x_m, z_m, _ = profile
    rises_to = z_m[sample] - z_m[sample - 1] > tilt * (x_m[sample] - x_m[sample - 1])
    return bool(rises_to and z_m[sample + 1] - z_m[sample] <= tilt * (x_m[sample + 1] - x_m[sample]))


def find_foot(profile: Profile, start: int, way: int, tilt: float, at_least_to: int) -> int:
    """Foot: the lowest sample before a rise, or a level stretch, that is large for the drop so far.

    Ground that falls by less than `tilt` is level. Nothing ends the walk until it has passed `at_least_to`.
    """
    x_m, z_m, _ = profile
    foot, lowest_m = start, z_m[start]
    for sample in range(start + way, len(z_m) if way == DOWNWIND else -1, way):
        tilted_m = z_m[sample] + tilt * abs(x_m[sample] - x_m[start])
        lowest_m = min(lowest_m, tilted_m)
        if tilted_m - lowest_m > OURS.dip_share * (z_m[start] - lowest_m) and (sample - at_least_to) * way > 0:
            break
        if z_m[sample] < z_m[foot]:
            foot = sample
    return foot


def reaches_site(profile: Profile, edge: int, foot: int, tilt: float) -> bool:
    """Reach: whether the ground from the site to an edge stays above the foot, and not much above the edge."""
    x_m, z_m, site = profile
    drop_m = z_m[edge] - z_m[foot]
    floor_m = z_m[foot] + LEAST_POSITION * drop_m
    # A plateau may rise gently behind its edge.
    ceiling_m = z_m[edge] + OURS.dip_share * drop_m + tilt * max(-x_m[edge], 0.0)
    way = DOWNWIND if edge > site else UPWIND
    for sample in range(site, edge + way, way):  # noqa: SIM110 (generators are not compiled)
        if not floor_m < z_m[sample] <= ceiling_m:
            return False
    return True


def half_height_at_m(profile: Profile, start: int, foot: int, top_m: float) -> float:
    """Lengths: where the ground from `start` to `foot` first falls to half-way between `top_m` and the foot."""
    x_m, z_m, _ = profile
    level_m, way = (top_m + z_m[foot]) / 2, DOWNWIND if foot > start else UPWIND
    if z_m[start] <= level_m:
        return float(x_m[start])
    for below in range(start + way, foot + way, way):
        if z_m[below] <= level_m:
            return float(x_m[below] + (level_m - z_m[below]) / gradient(profile, below - way, below))
    return float(x_m[foot])


def find_hill_top(profile: Profile, edge: int, foot: int, length_m: float) -> Top:
    """Hill: the top just above an edge, if the lee side falls far enough within four slope lengths. Else `NO_TOP`."""
    x_m, z_m, _ = profile
    top_m = z_m[edge]
    for sample in range(edge + 1, len(z_m)):
        top_m = max(top_m, z_m[sample])
        height_m = top_m - z_m[foot]
        if x_m[sample] - x_m[edge] > PLATEAU_REACH * length_m or top_m - z_m[edge] > OURS.dip_share * height_m:
            break
        if z_m[sample] <= top_m - OURS.hill_lee_share * height_m:
            start = edge
            while z_m[start] < top_m - LEVEL_TOP * height_m:
                start += 1
            return Top(start, sample)
    return Top(NO_TOP, NO_TOP)


def first_summit(profile: Profile, edge: int) -> int:
    """Lesser summit: where the ground behind a hill's edge first stops rising."""
    summit = edge
    while profile.z_m[summit + 1] > profile.z_m[summit]:
        summit += 1
    return summit


def summit_share(profile: Profile, summit: int, foot: int, top: int) -> float:
    """Lesser summit: how far it counts as the crest. 1 if it is as high as the top, and 0 from `dip_share` below."""
    z_m = profile.z_m
    return float(max(1 - (z_m[top] - z_m[summit]) / (OURS.dip_share * (z_m[top] - z_m[foot])), 0.0))


def is_escarpment(profile: Profile, edge: int, top: int, tilt: float, length_m: float) -> bool:
    """Escarpment: whether a bench gentler than `tilt` lies behind an edge, before any hill's top."""
    x_m, z_m, _ = profile
    bench_m = OURS.least_bench * length_m
    if top != NO_TOP and x_m[top] - x_m[edge] <= bench_m:
        return False
    for sample in range(edge + 1, len(z_m)):
        if x_m[sample] - x_m[edge] >= bench_m:
            break
        if gradient(profile, edge, sample) > tilt:
            return False
    return True


def sharpen_crest(profile: Profile, crest: int) -> Point:
    """Crest: where the ground on either side would meet. Sampling and smoothing cut that corner off."""
    x_m, z_m, _ = profile
    flanks = DISTANT_FLANKS if abs(x_m[crest]) > SMOOTHING_FADES_M[1] else SMOOTHED_FLANKS
    middle = min(max(crest, SMOOTHED_FLANKS.outer), len(z_m) - 1 - SMOOTHED_FLANKS.outer)
    before, after = middle - flanks.inner, middle + flanks.inner
    rise, fall = gradient(profile, middle - flanks.outer, before), gradient(profile, after, middle + flanks.outer)
    span_m = x_m[after] - x_m[before]
    corner_m = x_m[before] + (z_m[after] - z_m[before] - fall * span_m) / max(rise - fall, 1e-3)
    if rise <= fall or not x_m[before] < corner_m < x_m[after]:
        return Point(x_m[crest], z_m[crest])
    # On a smoothed shoulder the edge is found some way short of the corner.
    behind = before
    while x_m[behind] < corner_m:
        behind += 1
    # On a crest that is round, not cut off, the lines meet high above it.
    lift_m = (rise - fall) * span_m * flanks.lift_share
    meeting_m = z_m[before] + rise * (corner_m - x_m[before])
    return Point(corner_m, min(max(meeting_m, z_m[crest] - lift_m), max(z_m[crest], z_m[behind]) + lift_m))


def fallen_share(profile: Profile, crest: int, foot: int) -> float:
    """Position: how far the ground comes down between a crest and the site, as a share of the feature's height."""
    _, z_m, site = profile
    lowest_m = np.inf
    for sample in range(min(site, crest), max(site, crest) + 1):
        lowest_m = min(lowest_m, z_m[sample])
    return float((z_m[crest] - lowest_m) / (z_m[crest] - z_m[foot]))


def site_position(crest_m: float, windward_m: float, lee_m: float, fallen: float, is_hill: bool) -> float:
    """Position: 1 at the crest B and 0 at points A and C, or where the ground has come down again."""
    linear = 1 - abs(crest_m) / (windward_m if crest_m > 0 else lee_m)
    on_plateau = not is_hill and crest_m < 0
    return min(linear, 1 - (fallen / OURS.hill_lee_share if on_plateau else fallen))


def size_share(height_m: float) -> float:
    """Size: how far a feature counts, from 0 at `ignored_feature_height_m` to 1 at `least_feature_height_m`."""
    span_m = OURS.least_feature_height_m - OURS.ignored_feature_height_m
    return min(max((height_m - OURS.ignored_feature_height_m) / span_m, 0.0), 1.0)


class Walls(NamedTuple):
    """For the winds of one direction."""

    gap_slope: float
    """The slope of the lower side wall where any of them runs through a gap, else 0."""
    valley_slope: float
    """The slope of the lower wall where all of them have walls both upwind and downwind, else 0."""
    enclosed: bool
    """Whether high ground stands upwind of all of them."""


def wall_slope(distances_m: Floats, ray_m: Floats) -> float:
    """Wall: the steepest sight line from a ray's first sample to high ground within reach, or 0."""
    steepest = 0.0
    for sample in range(1, len(ray_m)):
        if distances_m[sample] > OURS.wall_reach_m:
            break
        rise_m = ray_m[sample] - ray_m[0]
        if rise_m >= OURS.wall_height_m:
            steepest = max(steepest, rise_m / distances_m[sample])
    return steepest


def gap_slope(upwind: float, downwind: float, left: float, right: float) -> float:
    """Gap: from the four wall slopes, that of the lower side if both are walls and the wind's way is open, else 0."""
    sides = min(left, right)
    return sides if sides >= OURS.wall_slope and max(upwind, downwind) < OURS.open_slope else 0.0


def valley_slope(upwind: float, downwind: float) -> float:
    """Valley: the lower of two wall slopes if both are walls, else 0."""
    ends = min(upwind, downwind)
    return ends if ends >= OURS.wall_slope else 0.0


def walls_of(slopes: Floats, first: int, end: int) -> Walls:
    """From the wall slopes of rays at equal angles all round, for the direction of those from `first` to `end`."""
    count, gap, valley, enclosed = len(slopes), 0.0, np.inf, True
    for ray in range(first, end):
        upwind, downwind = slopes[ray], slopes[(ray + count // 2) % count]
        left, right = slopes[(ray + 3 * count // 4) % count], slopes[(ray + count // 4) % count]
        gap = max(gap, gap_slope(upwind, downwind, left, right))
        valley = min(valley, valley_slope(upwind, downwind))
        enclosed = enclosed and upwind >= OURS.open_slope
    return Walls(gap, valley, enclosed)


def gap_eta(wall_slopes: Floats) -> Floats:
    """Our place in the standard's range for a gap: higher as the walls are steeper."""
    return np.asarray(np.interp(wall_slopes, (OURS.wall_slope, OURS.steep_wall_slope), GAP_ETA))
