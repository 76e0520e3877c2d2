"""The step "Chart" of docs/interference.md: reading the charts of one neighbour and of two, for every wind."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Ints, Mask
from geodata.coordinates.frame import unit_vectors
from geodata.kernels import kernel
from pipelines.thresholds import OURS
from windcodes.gb50009.interference import (
    CHART_X,
    CHART_Y,
    CLAUSE_LIMIT,
    HIGHEST_PAIR_PERCENT,
    chart_percents,
    charts,
    crosses_a_limit,
    pair_chart,
    zone_percents,
)

CHART_REACH_B = math.hypot(CHART_X[1], CHART_Y)
NOBODY = -1


class Readings(NamedTuple):
    """The largest chart values, in per cent over 1, along the wind (first row) and across it."""

    by_direction: Ints
    by_neighbour: Ints
    most_at_once: Ints
    """For each direction: the most neighbours that any one wind has on the chart."""
    governing: Ints
    """The neighbour that gives each of `by_direction`, the nearest of equals, or `NOBODY`."""
    nearest_at_once: Ints
    """The nearest of `most_at_once`."""


class Pairs(NamedTuple):
    """The two-neighbour chart for each direction."""

    percents: Ints
    members: Ints
    """A and B, or `NOBODY`."""
    in_zones: Ints
    """How many neighbours that wind has in the chart's zones."""


def as_factors(percents: Ints) -> Floats:
    """Readings as factors on the load."""
    return (100.0 + percents) / 100


def within_clause(percents: Ints) -> Floats:
    """Readings along the wind and across it (last axis), as factors held to the limits of 8.3.2."""
    return np.minimum(as_factors(percents), list(CLAUSE_LIMIT.values()))


def extent_m(hull_m: Floats, east: float, north: float) -> float:
    """The extent in metres of an outline along a unit vector."""
    least_m, most_m = math.inf, -math.inf
    for corner in range(len(hull_m)):
        along_m = hull_m[corner, 0] * east + hull_m[corner, 1] * north
        least_m, most_m = min(least_m, along_m), max(most_m, along_m)
    return most_m - least_m


@cache
def _winds(directions: int) -> Floats:
    """Unit vectors upwind, for several winds (second axis) in each sector."""
    sector_deg = 360 / directions
    steps = math.ceil(sector_deg / OURS.chart_spacing_deg) | 1
    return unit_vectors((np.arange(directions * steps) - steps // 2) / steps * sector_deg).reshape(directions, steps, 2)


@kernel("uint8[:, :, ::1], float64[:, :, ::1], float64[:, ::1], float64[:, ::1], int64[::1]")
def _read(chart: Array, winds: Floats, hull_m: Floats, offsets_m: Floats, nearest_first: Ints) -> Readings:
    by_direction, by_neighbour = np.zeros((2, len(winds)), np.int64), np.zeros((2, len(offsets_m)), np.int64)
    most_at_once, nearest_at_once = np.zeros(len(winds), np.int64), np.zeros(len(winds), np.int64)
    governing, ranks = np.zeros((2, len(winds)), np.int64) + NOBODY, np.zeros((2, len(winds)), np.int64)
    for direction in range(len(winds)):
        for wind in range(winds.shape[1]):
            east, north = winds[direction, wind, 0], winds[direction, wind, 1]
            width_m, on_chart, nearest = extent_m(hull_m, north, -east), 0, NOBODY
            east, north = east / width_m, north / width_m
            for rank in range(len(nearest_first)):
                one = nearest_first[rank]
                east_m, north_m = offsets_m[one, 0], offsets_m[one, 1]
                percents = chart_percents(chart, east_m * east + north_m * north, east_m * north - north_m * east)
                if max(percents) == 0:
                    continue
                on_chart, nearest = on_chart + 1, nearest if on_chart else one
                for response in range(2):
                    percent, most = percents[response], by_direction[response, direction]
                    by_neighbour[response, one] = max(by_neighbour[response, one], percent)
                    if percent > most or (percent == most and rank < ranks[response, direction]):
                        by_direction[response, direction] = percent
                        governing[response, direction], ranks[response, direction] = one, rank
            if on_chart > most_at_once[direction]:
                most_at_once[direction], nearest_at_once[direction] = on_chart, nearest
    return Readings(by_direction, by_neighbour, most_at_once, governing, nearest_at_once)


def worst_pair(zones: Array, limits: Array, upwind_b: Floats, sideways_b: Floats, beyond: int) -> tuple[int, int, int]:
    """Of neighbours at these positions: the highest per cent `beyond` a given one, and the first A and B to give it.

    The commentary does not say which factor holds for zones of different shade, so the larger is taken.
    """
    worst, first, second, highest_b = beyond, NOBODY, NOBODY, 0
    for b in range(len(upwind_b)):
        highest_b = max(highest_b, zone_percents(zones, upwind_b[b], sideways_b[b])[1])
    for a in range(len(upwind_b)):
        percent_a = zone_percents(zones, upwind_b[a], sideways_b[a])[0]
        for b in range(len(upwind_b) if percent_a and max(percent_a, highest_b) > worst else 0):
            percent_b = zone_percents(zones, upwind_b[b], sideways_b[b])[1]
            is_worse = percent_b > 0 and max(percent_a, percent_b) > worst
            if is_worse and not crosses_a_limit(limits, upwind_b[a], sideways_b[a], upwind_b[b], sideways_b[b]):
                worst, first, second = max(percent_a, percent_b), a, b
    return worst, first, second


def within_chart(east: float, north: float, offsets_m: Floats, nearest_first: Ints, found: Ints, at_b: Floats) -> int:
    """Note the neighbours inside the charts' frame in `found`, and how far upwind and aside in `at_b`; count them.

    `east` and `north` point upwind, and are divided by the width b.
    """
    count, reach_m2 = 0, CHART_REACH_B**2 / (east**2 + north**2)
    for rank in range(len(nearest_first)):
        east_m, north_m = offsets_m[nearest_first[rank], 0], offsets_m[nearest_first[rank], 1]
        if east_m**2 + north_m**2 > reach_m2:
            break
        upwind_b, sideways_b = east_m * east + north_m * north, east_m * north - north_m * east
        if upwind_b >= CHART_X[0] and abs(sideways_b) <= CHART_Y:
            found[count], at_b[count, 0], at_b[count, 1] = nearest_first[rank], upwind_b, sideways_b
            count += 1
    return count


@kernel("uint8[:, :, ::1], float64[:, ::1], float64[:, :, ::1], float64[:, ::1], float64[:, ::1], int64[::1]")
def _read_pairs(
    zones: Array, limits: Floats, winds: Floats, hull_m: Floats, offsets_m: Floats, nearest_first: Ints
) -> Pairs:
    percents, counts = np.zeros(len(winds), np.int64), np.zeros(len(winds), np.int64)
    members, size = np.zeros((len(winds), 2), np.int64) + NOBODY, len(nearest_first)
    framed, at_b, zoned = np.zeros(size, np.int64), np.zeros((size, 2)), np.zeros(size, np.int64)
    upwind_b, sideways_b = np.zeros(size), np.zeros(size)
    for direction in range(len(winds)):
        for wind in range(winds.shape[1]):
            if percents[direction] == HIGHEST_PAIR_PERCENT:
                break
            east, north = winds[direction, wind, 0], winds[direction, wind, 1]
            per_m = 1 / extent_m(hull_m, north, -east)
            in_frame = within_chart(east * per_m, north * per_m, offsets_m, nearest_first, framed, at_b)
            # The figure is drawn for one hand, and holds for its mirror image too.
            for hand in (1, -1):
                count, highest = 0, 0
                for one in range(in_frame):
                    percent_a, percent_b = zone_percents(zones, at_b[one, 0], at_b[one, 1] * hand)
                    if percent_a or percent_b:
                        zoned[count], upwind_b[count], sideways_b[count] = (
                            framed[one],
                            at_b[one, 0],
                            at_b[one, 1] * hand,
                        )
                        highest = max(highest, percent_a, percent_b)
                        count += 1
                if highest <= percents[direction]:
                    continue
                percent, a, b = worst_pair(zones, limits, upwind_b[:count], sideways_b[:count], percents[direction])
                if a != NOBODY:
                    percents[direction], counts[direction] = percent, count
                    members[direction, 0], members[direction, 1] = zoned[a], zoned[b]
    return Pairs(percents, members, counts)


def _nearest_first(offsets_m: Floats, similar: Mask) -> Ints:
    chosen = np.flatnonzero(similar)
    return chosen[np.argsort(np.hypot(*offsets_m[chosen].T), kind="stable")]


def read_chart(hull_m: Floats, offsets_m: Floats, similar: Mask, directions: int) -> Readings:
    """For the `similar` ones of neighbours whose centres lie `offsets_m` east and north of the subject's.

    The width b is that of the subject's `hull_m` as each wind sees it.
    """
    return _read(charts(), _winds(directions), hull_m, offsets_m, _nearest_first(offsets_m, similar))


def read_pairs(hull_m: Floats, offsets_m: Floats, similar: Mask, directions: int) -> Pairs:
    """The same for the two-neighbour chart."""
    return _read_pairs(*pair_chart(), _winds(directions), hull_m, offsets_m, _nearest_first(offsets_m, similar))
