"""The kernel that surveys the neighbours of every site in a block of buildings, and the arrays that it fills."""

import math
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints, Mask, to_digits
from geodata.coordinates.frame import frame_in
from geodata.ground.outlines import Outlines
from geodata.kernels import kernel
from pipelines.core.interference.chart import (
    ACROSS,
    ALONG,
    NOBODY,
    Charts,
    Framed,
    Readings,
    frame_neighbours,
    per_width,
    read_charts,
    room_for,
)
from pipelines.core.interference.neighbours import (
    Candidates,
    Effects,
    Nearby,
    Subject,
    find_candidates,
    find_governing,
    find_leading,
    find_mattering,
    highest,
    make_list,
    no_effects,
    note_readings,
    place_of,
    similar_ones,
)
from pipelines.thresholds import OURS
from windcodes.envelope.interference import wall_factors
from windcodes.gb50009.interference import CLAUSE_LIMIT, chart_percents

_ALONG_LIMIT_PERCENT, _ACROSS_LIMIT_PERCENT = (round(100 * (limit - 1)) for limit in CLAUSE_LIMIT.values())


class Subjects(NamedTuple):
    """The buildings being designed, with a row for each site."""

    frames: Floats
    sizes: Floats
    """The seven numbers of a `Subject`."""
    searched: Floats
    """WGS 84 bounds."""
    absent: Ints
    """The keys of the buildings that it replaces, filled up with `NOBODY`."""
    is_overridden: Mask
    outlines_m: Outlines
    hulls_m: Outlines


class Entry(NamedTuple):
    """A neighbour that a result names. What does not apply to it is NaN."""

    row: float
    """In its stock."""
    lon: float
    lat: float
    height_m: float
    top_m: float
    bearing_deg: float
    distance_m: float
    """From centre to centre."""
    gap_m: float
    along_wind: float
    across_wind: float
    wall_sa: float
    wall_sb: float
    wall_sc: float
    roof_m: float


class Tally(NamedTuple):
    """How many buildings of each sort are around a site, and two that its warnings name, as entries."""

    seen: int
    seen_with_height: int
    """These two include the subject and repeated records."""
    unknown: int
    similar: int
    mattering: int
    affected: int
    listed: int
    """They are the first entries."""
    entries: int
    much_taller: int
    """The tallest of those on the chart that stand much higher than the subject."""
    nearest_at_once: int
    """In the first of the directions that have the most on the chart at once."""
    along_percent_if_tall: int
    across_percent_if_tall: int
    """What the chart would give, were those of unknown height as tall as they could be. 0 if it cannot matter."""


class Surveys(NamedTuple):
    """Arrays with a first axis for the sites. The first four are those of `Readings`, with entries for neighbours."""

    percents: Ints
    neighbours: Ints
    most_at_once: Ints
    in_zones: Ints
    tallies: Ints
    entries: Floats
    is_affected: Mask
    """For each entry."""

    @classmethod
    def empty(cls, sites: int, directions: int) -> "Surveys":
        most_entries, by_direction = OURS.listed_neighbours + 4 * directions + 2, (sites, directions)
        return cls(
            np.zeros((*by_direction, 3), np.int64),
            np.full((*by_direction, 4), NOBODY, np.int64),
            np.zeros(by_direction, np.int64),
            np.zeros(by_direction, np.int64),
            np.zeros((sites, len(Tally._fields)), np.int64),
            np.empty((sites, most_entries, len(Entry._fields))),
            np.zeros((sites, most_entries), bool),
        )


def is_much_taller(top_m: float, own_height_m: float) -> bool:
    """The charts are for equal heights."""
    return top_m * OURS.similar_height_ratio > own_height_m


def _subject(subjects: Subjects, site: int) -> Subject:
    height_m, span_m, width_m, east_m, north_m, ground_m, error_m = subjects.sizes[site]
    (corners_m, spans), (hulls_m, hull_spans) = subjects.outlines_m, subjects.hulls_m
    # A hull has one ring, and the row of NaN after it is left out.
    plans_m = corners_m[spans[site, 0] : spans[site, 1]], hulls_m[hull_spans[site, 0] : hull_spans[site, 1] - 1]
    return Subject(
        frame_in(subjects.frames, site), height_m, span_m, width_m, east_m, north_m, ground_m, error_m, *plans_m
    )


def _is_absent(absent: Ints, site: int, key: int) -> bool:
    for place in range(absent.shape[1]):  # noqa: SIM110 (generators are not compiled)
        if absent[site, place] == key:
            return True
    return False


def _in_reach(subjects: Subjects, site: int, nearby: Nearby, known: Ints, unknown: Ints) -> tuple[int, int, int, int]:
    """Note and count the places of those with a height and those without. Then the first two counts of a `Tally`."""
    west, south, east, north = subjects.searched[site]
    box, with_height, without, seen, seen_with_height = nearby.box, 0, 0, 0, 0
    for place in range(len(nearby.row)):
        row = nearby.row[place]
        if box[row, 0] <= east and box[row, 2] >= west and box[row, 1] <= north and box[row, 3] >= south:
            has_height = not math.isnan(nearby.height_m[row])
            seen, seen_with_height = seen + 1, seen_with_height + 1 if has_height else seen_with_height
            if nearby.is_repeated[place] or _is_absent(subjects.absent, site, nearby.key[place]):
                continue
            if has_height:
                known[with_height], with_height = place, with_height + 1
            else:
                unknown[without], without = place, without + 1
    return with_height, without, seen, seen_with_height


def _write_entries(
    out: Surveys, site: int, nearby: Nearby, found: Candidates, effects: Effects, named: Ints, own_height_m: float
) -> None:
    for number in range(len(named)):
        one = named[number]
        row, away_m, roof_m = found.row[one], found.gap_m[one], effects.roof_m[one]
        east_m, north_m = found.offset_m[one, 0], found.offset_m[one, 1]
        walls = wall_factors(away_m / effects.passage_m[one]) if effects.loads_wall[one] else (np.nan, np.nan, np.nan)
        entry = Entry(
            float(row),
            nearby.centre[row, 0],
            nearby.centre[row, 1],
            nearby.height_m[row],
            math.nan if math.isnan(found.rise_m[one]) else found.top_m[one],
            to_digits(math.degrees(math.atan2(east_m, north_m)) % 360, 10) % 360,
            to_digits(math.hypot(east_m, north_m), 10),
            away_m,
            (100 + effects.chart[one, ALONG]) / 100,
            (100 + effects.chart[one, ACROSS]) / 100,
            walls[0],
            walls[1],
            walls[2],
            roof_m if roof_m > own_height_m else math.nan,
        )
        out.is_affected[site, number] = effects.is_affected[one]
        for column in range(len(entry)):
            out.entries[site, number, column] = entry[column]


def _name(one: int, named: Ints, count: int) -> tuple[int, int]:
    """The number of a candidate's entry, which it gets if it has none, and how many are then named."""
    if one == NOBODY:
        return NOBODY, count
    number = place_of(one, named, count)
    named[number] = one
    return number, max(count, number + 1)


def _write_readings(
    out: Surveys, site: int, readings: Readings, similar: Ints, named: Ints, count: int
) -> tuple[int, int]:
    """Gives the entry of `Tally.nearest_at_once`, and how many are named."""
    most, nearest = 0, NOBODY
    for direction in range(len(readings.percents)):
        out.most_at_once[site, direction] = readings.most_at_once[direction]
        out.in_zones[site, direction] = readings.in_zones[direction]
        if readings.most_at_once[direction] > most:
            most, nearest = readings.most_at_once[direction], similar[readings.nearest_at_once[direction]]
        for column in range(readings.percents.shape[1]):
            out.percents[site, direction, column] = readings.percents[direction, column]
        for column in range(readings.neighbours.shape[1]):
            place = readings.neighbours[direction, column]
            if place != NOBODY:
                out.neighbours[site, direction, column], count = _name(similar[place], named, count)
    return _name(nearest, named, count)


def _is_at_limits(percents: Ints) -> bool:
    """Whether no neighbour of unknown height could raise either factor."""
    along = across = 0
    for direction in range(len(percents)):
        along, across = max(along, percents[direction, ALONG]), max(across, percents[direction, ACROSS])
    return along >= _ALONG_LIMIT_PERCENT and across >= _ACROSS_LIMIT_PERCENT


def _percents_if_tall(own: Subject, offsets_m: Floats, figures: Charts, framed: Framed) -> tuple[int, int]:
    """The largest readings of figures 6 and 7, or any that are at the limits of the clause."""
    along, across, winds = 0, 0, figures.winds
    for direction in range(len(winds) if len(offsets_m) else 0):
        for wind in range(winds.shape[1]):
            east, north = per_width(own.hull_m, winds[direction, wind, 0], winds[direction, wind, 1])
            for place in range(frame_neighbours(east, north, offsets_m, framed)):
                percents = chart_percents(figures.single, framed.upwind_b[place], framed.sideways_b[place])
                along, across = max(along, percents.along_wind), max(across, percents.across_wind)
            if along >= _ALONG_LIMIT_PERCENT and across >= _ACROSS_LIMIT_PERCENT:
                return along, across
    return along, across


@kernel(
    "Surveys(int64[:, :, ::1], int64[:, :, ::1], int64[:, ::1], int64[:, ::1], int64[:, ::1], float64[:, :, ::1], "
    "boolean[:, ::1]), int64[::1], "
    "Subjects(float64[:, ::1], float64[:, ::1], float64[:, ::1], int64[:, ::1], boolean[::1], "
    "Outlines(float64[:, ::1], int64[:, ::1]), Outlines(float64[:, ::1], int64[:, ::1])), "
    "Nearby(int64[::1], int64[::1], float32[::1], boolean[::1], float64[::1], float64[::1], float64[:, ::1], "
    "float64[:, ::1], Outlines(float32[:, ::1], int64[:, ::1]), float64[:, ::1]), "
    "Charts(uint8[:, :, ::1], uint8[:, :, ::1], float64[:, ::1], float64[:, :, ::1])"
)
def survey(out: Surveys, sites: Ints, subjects: Subjects, nearby: Nearby, figures: Charts) -> None:
    """Test the nearby buildings against each clause, for these rows of `out` and `subjects`."""
    known, unknown = np.empty(len(nearby.key), np.int64), np.empty(len(nearby.key), np.int64)
    room = OURS.listed_neighbours
    leading, governing, named = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(out.entries.shape[1], np.int64),
    )
    for site in sites:
        own = _subject(subjects, site)
        with_height, without, seen, seen_with_height = _in_reach(subjects, site, nearby, known, unknown)
        found = find_candidates(own, nearby, known[:with_height])
        similar, offsets_m = similar_ones(own.height_m, found)
        readings, effects = read_charts(figures, own.hull_m, offsets_m), no_effects(len(found.row))
        note_readings(readings, similar, effects)
        leaders = leading[: find_leading(own, found, effects, leading)]
        governors = governing[: find_governing(own, nearby, found, effects, leaders, governing)]
        mattering, affected = find_mattering(own, nearby, found, effects)
        listed = make_list(effects, leaders, governors, named[:room])

        nearest, entries = _write_readings(out, site, readings, similar, named, listed)
        tallest = highest(found.top_m, effects.on_chart, 0.0)
        towers = tallest != NOBODY and is_much_taller(found.top_m[tallest], own.height_m)
        much_taller, entries = _name(tallest if towers else NOBODY, named, entries)
        _write_entries(out, site, nearby, found, effects, named[:entries], own.height_m)
        in_doubt = subjects.is_overridden[site] or not _is_at_limits(readings.percents)
        _, offsets_m = similar_ones(own.height_m, find_candidates(own, nearby, unknown[: without if in_doubt else 0]))
        along, across = _percents_if_tall(own, offsets_m, figures, room_for(len(offsets_m)))
        tally = Tally(
            seen,
            seen_with_height,
            without,
            len(similar),
            mattering,
            affected,
            listed,
            entries,
            much_taller,
            nearest,
            along,
            across,
        )
        for column in range(len(tally)):
            out.tallies[site, column] = tally[column]
