"""The step "Chart" of docs/interference.md: reading the charts of one neighbour and of two, for every wind."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Ints
from geodata.coordinates.frame import unit_vectors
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
ALONG, ACROSS, PAIRED = range(3)


class Charts(NamedTuple):
    """What a kernel needs to read the figures."""

    single: Array
    zones: Array
    limits: Array
    winds: Floats
    """Unit vectors upwind, for several winds (second axis) in each sector."""


class Readings(NamedTuple):
    """The largest chart values, in per cent over 1. Neighbours go by their place in the offsets, or are `NOBODY`."""

    percents: Ints
    """For each direction: along the wind, across it, and along it for two neighbours."""
    neighbours: Ints
    """For each direction: the nearest of those that give the first two, and A and B of the third."""
    by_neighbour: Ints
    """Along the wind and across it."""
    most_at_once: Ints
    """For each direction: the most neighbours that any one wind has on the chart."""
    nearest_at_once: Ints
    in_zones: Ints
    """For each direction: how many neighbours the wind of its pair has in the zones of figure 8."""


class Framed(NamedTuple):
    """Room for the neighbours that one wind has inside the charts' frame, with their positions in widths b."""

    neighbour: Ints
    upwind_b: Floats
    sideways_b: Floats


def as_factors(percents: Any) -> Any:
    """Readings as factors on the load."""
    return (100.0 + percents) / 100


def within_clause(percents: Ints) -> Floats:
    """Readings along the wind and across it (last axis), as factors held to the limits of 8.3.2."""
    return np.asarray(np.minimum(as_factors(percents), list(CLAUSE_LIMIT.values())))


def extent_m(hull_m: Floats, east: float, north: float) -> float:
    """The extent in metres of an outline along a unit vector."""
    least_m, most_m = math.inf, -math.inf
    for corner in range(len(hull_m)):
        along_m = hull_m[corner, 0] * east + hull_m[corner, 1] * north
        least_m, most_m = min(least_m, along_m), max(most_m, along_m)
    return most_m - least_m


@cache
def charts_for(directions: int) -> Charts:
    """With the winds of so many directions."""
    sector_deg = 360 / directions
    steps = math.ceil(sector_deg / OURS.chart_spacing_deg) | 1
    winds = unit_vectors((np.arange(directions * steps) - steps // 2) / steps * sector_deg)
    return Charts(charts(), *pair_chart(), winds.reshape(directions, steps, 2))


def worst_pair(figures: Charts, zoned: Framed, count: int, beyond: int) -> tuple[int, int, int]:
    """Of the first `count` neighbours: the highest per cent `beyond` a given one, and the first A and B to give it.

    The commentary does not say which factor holds for zones of different shade, so the larger is taken.
    """
    zones, limits, upwind_b, sideways_b = figures.zones, figures.limits, zoned.upwind_b, zoned.sideways_b
    worst, first, second, highest_b = beyond, NOBODY, NOBODY, 0
    for b in range(count):
        highest_b = max(highest_b, zone_percents(zones, upwind_b[b], sideways_b[b])[1])
    for a in range(count):
        percent_a = zone_percents(zones, upwind_b[a], sideways_b[a])[0]
        for b in range(count if percent_a and max(percent_a, highest_b) > worst else 0):
            percent_b = zone_percents(zones, upwind_b[b], sideways_b[b])[1]
            is_worse = percent_b > 0 and max(percent_a, percent_b) > worst
            if is_worse and not crosses_a_limit(limits, upwind_b[a], sideways_b[a], upwind_b[b], sideways_b[b]):
                worst, first, second = max(percent_a, percent_b), a, b
    return worst, first, second


def per_width(hull_m: Floats, east: float, north: float) -> tuple[float, float]:
    """A unit vector upwind, divided by the width b of the subject's hull as that wind sees it."""
    width_m = extent_m(hull_m, north, -east)
    return east / width_m, north / width_m


def frame_neighbours(east: float, north: float, offsets_m: Floats, framed: Framed) -> int:
    """Note and count the neighbours inside the charts' frame, for a wind that is given `per_width`."""
    count, reach_m2 = 0, CHART_REACH_B**2 / (east**2 + north**2)
    for one in range(len(offsets_m)):
        east_m, north_m = offsets_m[one, 0], offsets_m[one, 1]
        if east_m**2 + north_m**2 > reach_m2:
            break
        upwind_b, sideways_b = east_m * east + north_m * north, east_m * north - north_m * east
        if upwind_b >= CHART_X[0] and abs(sideways_b) <= CHART_Y:
            framed.neighbour[count], framed.upwind_b[count], framed.sideways_b[count] = one, upwind_b, sideways_b
            count += 1
    return count


def read_singles(figures: Charts, framed: Framed, count: int, out: Readings, direction: int) -> None:
    """Figures 6 and 7, for one wind of a direction."""
    on_chart, nearest = 0, NOBODY
    for place in range(count):
        one = framed.neighbour[place]
        percents = chart_percents(figures.single, framed.upwind_b[place], framed.sideways_b[place])
        if max(percents) == 0:
            continue
        on_chart, nearest = on_chart + 1, nearest if on_chart else one
        for response in (ALONG, ACROSS):
            percent, most = percents[response], out.percents[direction, response]
            out.by_neighbour[one, response] = max(out.by_neighbour[one, response], percent)
            if percent > most or (percent == most and one < out.neighbours[direction, response]):
                out.percents[direction, response], out.neighbours[direction, response] = percent, one
    if on_chart > out.most_at_once[direction]:
        out.most_at_once[direction], out.nearest_at_once[direction] = on_chart, nearest


def read_pairs(figures: Charts, framed: Framed, count: int, zoned: Framed, out: Readings, direction: int) -> None:
    """Figure 8, for one wind of a direction. It is drawn for one hand, and holds for its mirror image too."""
    for hand in (1, -1):
        so_far, in_zones, highest = out.percents[direction, PAIRED], 0, 0
        if so_far == HIGHEST_PAIR_PERCENT:
            break
        for place in range(count):
            upwind_b, sideways_b = framed.upwind_b[place], framed.sideways_b[place] * hand
            percent_a, percent_b = zone_percents(figures.zones, upwind_b, sideways_b)
            if percent_a or percent_b:
                zoned.neighbour[in_zones] = framed.neighbour[place]
                zoned.upwind_b[in_zones], zoned.sideways_b[in_zones] = upwind_b, sideways_b
                in_zones, highest = in_zones + 1, max(highest, percent_a, percent_b)
        if highest > so_far:
            percent, a, b = worst_pair(figures, zoned, in_zones, so_far)
            if a != NOBODY:
                out.percents[direction, PAIRED], out.in_zones[direction] = percent, in_zones
                out.neighbours[direction, 2], out.neighbours[direction, 3] = zoned.neighbour[a], zoned.neighbour[b]


def room_for(count: int) -> Framed:
    """For so many neighbours."""
    return Framed(np.empty(count, np.int64), np.empty(count), np.empty(count))


def no_readings(directions: int, neighbours: int) -> Readings:
    """For `read_charts` to fill."""
    nobody, of_each = np.zeros((directions, 4), np.int64), np.zeros((3, directions), np.int64)
    nobody.fill(NOBODY)
    percents, by_neighbour = np.zeros((directions, 3), np.int64), np.zeros((neighbours, 2), np.int64)
    return Readings(percents, nobody, by_neighbour, of_each[0], of_each[1], of_each[2])


def read_winds(
    figures: Charts, hull_m: Floats, offsets_m: Floats, framed: Framed, zoned: Framed, out: Readings
) -> None:
    """Every wind in turn."""
    winds = figures.winds
    for direction in range(len(winds)):
        for wind in range(winds.shape[1]):
            east, north = per_width(hull_m, winds[direction, wind, 0], winds[direction, wind, 1])
            count = frame_neighbours(east, north, offsets_m, framed)
            read_singles(figures, framed, count, out, direction)
            read_pairs(figures, framed, count, zoned, out, direction)


def read_charts(figures: Charts, hull_m: Floats, offsets_m: Floats) -> Readings:
    """For neighbours of similar height, the nearest first, with their centres east and north of the subject's."""
    out = no_readings(len(figures.winds), len(offsets_m))
    if len(offsets_m):
        read_winds(figures, hull_m, offsets_m, room_for(len(offsets_m)), room_for(len(offsets_m)), out)
    return out
