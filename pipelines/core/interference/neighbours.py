"""The steps of docs/interference.md in their order: what nearby buildings do to a subject, and it to them."""

import math
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Ints, Mask
from geodata.coordinates.frame import Frame
from geodata.ground.outlines import Box, Outlines, box_around, box_gap_m, gap_to_plan_m
from pipelines.core.interference import steps
from pipelines.core.interference.chart import ACROSS, ALONG, NOBODY, PAIRED, Readings
from pipelines.thresholds import OURS
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import reference_height_m, wall_factors


class Subject(NamedTuple):
    """The building being designed, in metres from its site."""

    frame: Frame
    height_m: float
    span_m: float
    """The greatest width that any wind sees."""
    width_m: float
    east_m: float
    north_m: float
    """Of its centre."""
    ground_m: float
    level_error_m: float
    outline_m: Floats
    hull_m: Floats


class Nearby(NamedTuple):
    """Mapped buildings in WGS 84. The first four are those of a block, and the rest are the columns of its stock."""

    row: Ints
    key: Ints
    ground_m: Floats
    is_repeated: Mask
    height_m: Floats
    width_m: Floats
    box: Floats
    centre: Floats
    outlines: Outlines
    room: Floats
    """For the corners of one plan."""


class Candidates(NamedTuple):
    """Columns of the neighbours that could matter."""

    row: Ints
    """In the stock."""
    rise_m: Floats
    top_m: Floats
    gap_m: Floats
    offset_m: Floats
    """East and north, from the subject's centre to the neighbour's."""


class Effects(NamedTuple):
    """What each candidate does to the subject, and the subject to it."""

    chart: Floats
    """Its highest readings along the wind and across it, or NaN if it is not of similar height."""
    on_chart: Mask
    importance: Floats
    passage_m: Floats
    """B of table 4.3.10: the subject's width for a wind that blows along the passage between them."""
    is_measured: Mask
    """Whether its gap is the true one, and not that of its box."""
    wall_factor: Floats
    """Of zone Sa."""
    loads_wall: Mask
    roof_m: Floats
    is_affected: Mask
    matters: Mask


def keep_candidates(own: Subject, nearby: Nearby, places: Ints, out: Candidates) -> int:
    """Note and count those at some places in the block that could matter. An unknown height is taken at its most."""
    count, own_box, box = 0, box_around(own.hull_m), nearby.box
    lon, lat, east_m_per_deg, north_m_per_deg = own.frame
    for number in range(len(places)):
        place = places[number]
        row = nearby.row[place]
        west_m, east_m = (box[row, 0] - lon) * east_m_per_deg, (box[row, 2] - lon) * east_m_per_deg
        south_m, north_m = (box[row, 1] - lat) * north_m_per_deg, (box[row, 3] - lat) * north_m_per_deg
        away_m, height_m = box_gap_m(own_box, Box(west_m, south_m, east_m, north_m)), nearby.height_m[row]
        if math.isnan(height_m):
            height_m = steps.height_if_tall_m(nearby.width_m[row])
        rise_m = steps.ground_rise_m(own.ground_m, nearby.ground_m[place], own.level_error_m)
        top_m = steps.seen_top_m(height_m, rise_m)
        if steps.could_matter(away_m, top_m, own.height_m, own.span_m):
            out.row[count], out.rise_m[count], out.top_m[count], out.gap_m[count] = row, rise_m, top_m, away_m
            out.offset_m[count, 0] = (nearby.centre[row, 0] - lon) * east_m_per_deg - own.east_m
            out.offset_m[count, 1] = (nearby.centre[row, 1] - lat) * north_m_per_deg - own.north_m
            count += 1
    return count


def find_candidates(own: Subject, nearby: Nearby, places: Ints) -> Candidates:
    """Among some places in the block."""
    size = len(places)
    room = Candidates(np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size), np.empty((size, 2)))
    count = keep_candidates(own, nearby, places, room)
    return Candidates(
        room.row[:count], room.rise_m[:count], room.top_m[:count], room.gap_m[:count], room.offset_m[:count]
    )


def _keep_similar(own_height_m: float, found: Candidates, similar: Ints, away_m2: Floats) -> int:
    count = 0
    for one in range(len(found.row)):
        if steps.is_similar(found.top_m[one], own_height_m):
            similar[count], away_m2[count] = one, found.offset_m[one, 0] ** 2 + found.offset_m[one, 1] ** 2
            count += 1
    return count


def _put_in_order(order: Ints, similar: Ints, found: Candidates, offsets_m: Floats) -> None:
    for place in range(len(order)):
        one = order[place] = similar[order[place]]
        offsets_m[place, 0], offsets_m[place, 1] = found.offset_m[one, 0], found.offset_m[one, 1]


def similar_ones(own_height_m: float, found: Candidates) -> tuple[Ints, Floats]:
    """The candidates for which the charts are read, the nearest first, and their offsets."""
    similar, away_m2 = np.empty(len(found.row), np.int64), np.empty(len(found.row))
    count = _keep_similar(own_height_m, found, similar, away_m2)
    order, offsets_m = np.argsort(away_m2[:count], kind="mergesort"), np.empty((count, 2))
    _put_in_order(order, similar, found, offsets_m)
    return order, offsets_m


def no_effects(size: int) -> Effects:
    """For the steps below to fill."""
    chart, numbers, flags = np.empty((size, 2)), np.empty((4, size)), np.zeros((5, size), np.bool_)
    chart.fill(np.nan)
    return Effects(
        chart, flags[0], numbers[0], numbers[1], flags[1], numbers[2], flags[2], numbers[3], flags[3], flags[4]
    )


def note_readings(readings: Readings, similar: Ints, out: Effects) -> None:
    """What the charts say of each of the `similar`."""
    for place in range(len(similar)):
        along, across = readings.by_neighbour[place, ALONG], readings.by_neighbour[place, ACROSS]
        out.chart[similar[place], ALONG], out.chart[similar[place], ACROSS] = along, across
        out.on_chart[similar[place]] = along > 0 or across > 0
    for direction in range(len(readings.neighbours)):
        for member in range(PAIRED, readings.neighbours.shape[1]):
            if readings.neighbours[direction, member] != NOBODY:
                out.on_chart[similar[readings.neighbours[direction, member]]] = True


def find_leading(own: Subject, found: Candidates, out: Effects, leading: Ints) -> int:
    """Note and count the most important candidates, for which `leading` has room."""
    count = 0
    for one in range(len(found.row)):
        priority = steps.CHART_PRIORITY if out.on_chart[one] else 1.0
        out.importance[one] = steps.importance(found.top_m[one], found.gap_m[one], own.width_m, priority)
        count = steps.enlist(out.importance, one, leading, count)
    return count


def highest(values: Floats, counted: Mask, least: float) -> int:
    """The first of the `counted` with the highest value, if that is above `least`. Else `NOBODY`."""
    best = NOBODY
    for one in range(len(values)):
        if counted[one] and values[one] > least:
            best, least = one, values[one]
    return best


def place_of(one: int, listed: Ints, count: int) -> int:
    """Where it is among the first `count`, or else `count`."""
    place = 0
    while place < count and listed[place] != one:
        place += 1
    return place


def _on_envelope(own: Subject, nearby: Nearby, found: Candidates, out: Effects, one: int) -> None:
    top_m, away_m = found.top_m[one], found.gap_m[one]
    out.wall_factor[one] = wall_factors(away_m / out.passage_m[one])[0]
    out.loads_wall[one] = out.wall_factor[one] > 1 and top_m >= OURS.facade_height_ratio * own.height_m
    out.roof_m[one] = reference_height_m(own.height_m, top_m, nearby.width_m[found.row[one]], away_m)
    out.matters[one] = out.roof_m[one] > own.height_m


def _measure(own: Subject, nearby: Nearby, found: Candidates, out: Effects, wanted: Ints) -> bool:
    """Give these their true gaps. Says whether any lacked one."""
    lacked = False
    for place in range(len(wanted)):
        one = wanted[place]
        if not out.is_measured[one]:
            found.gap_m[one] = gap_to_plan_m(
                own.outline_m, nearby.outlines, nearby.centre, found.row[one], own.frame, nearby.room
            )
            _on_envelope(own, nearby, found, out, one)
            out.is_measured[one] = lacked = True
    return lacked


def _at_walls(own: Subject, found: Candidates, out: Effects, governing: Ints) -> int:
    if own.height_m >= TALL_M:
        return steps.governing_walls(out.wall_factor, found.top_m, own.height_m, governing)
    governing[0] = highest(out.wall_factor, out.loads_wall, 1.0)
    return 0 if governing[0] == NOBODY else 1


def find_governing(
    own: Subject, nearby: Nearby, found: Candidates, out: Effects, leading: Ints, governing: Ints
) -> int:
    """Table 4.3.10 and 4.5.3. Note and count those that the loads depend on, however low or far they are.

    They and the `leading` get their true gaps. A true gap may be wider than that of the boxes, and hand a wall or the
    roof to another neighbour, which is then measured in its turn.
    """
    for one in range(len(found.row)):
        out.passage_m[one] = steps.passage_width_m(own.hull_m, found.offset_m[one, 0], found.offset_m[one, 1])
        _on_envelope(own, nearby, found, out, one)
    wanted, at_walls, count = leading, 0, 0
    while _measure(own, nearby, found, out, wanted):
        count = at_walls = _at_walls(own, found, out, governing)
        at_roof = highest(out.roof_m, out.matters, own.height_m)
        if at_roof != NOBODY and place_of(at_roof, governing, count) == count:
            governing[count], count = at_roof, count + 1
        wanted = governing[:count]
    for place in range(at_walls):
        out.loads_wall[governing[place]] = True
    return count


def find_mattering(own: Subject, nearby: Nearby, found: Candidates, out: Effects) -> tuple[int, int]:
    """Count the candidates that matter, and those of them whose loads the subject may raise."""
    mattering = affected = 0
    for one in range(len(found.row)):
        height_m, own_top_m = nearby.height_m[found.row[one]], steps.seen_top_m(own.height_m, -found.rise_m[one])
        its_roof_m = reference_height_m(height_m, own_top_m, own.width_m, found.gap_m[one])
        out.is_affected[one] = steps.is_affected(height_m, own_top_m, its_roof_m, out.wall_factor[one])
        out.matters[one] = out.matters[one] or out.on_chart[one] or out.loads_wall[one] or out.is_affected[one]
        mattering += 1 if out.matters[one] else 0
        affected += 1 if out.is_affected[one] else 0
    return mattering, affected


def make_list(effects: Effects, leading: Ints, governing: Ints, listed: Ints) -> int:
    """List: the governing, then the leading that matter while there is room, all in the order of importance."""
    count = 0
    for place in range(len(governing)):
        count = steps.enlist(effects.importance, governing[place], listed, count)
    for place in range(len(leading)):
        one = leading[place]
        if count < len(listed) and effects.matters[one] and place_of(one, governing, len(governing)) == len(governing):
            count = steps.enlist(effects.importance, one, listed, count)
    return count
