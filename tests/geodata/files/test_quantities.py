"""Numbers and angles as they are typed. Expected values come from the numbers that were spelt."""

import itertools
import math
import random
from functools import partial

import pytest

from geodata.files import quantities
from geodata.files.quantities import level_m
from geodata.ingest.buildings.labels import storey_count

FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
MARKS = [
    *map(tuple, ("°′″", "度分秒", "°'\"", "°‘“", "°’”", "º´〞")),
    ("d", "m", "s"),
    ("° ", "' ", "''"),
    (":", ":", ""),
    ("-", "-", ""),
    (" ", " ", ""),
]
HEMISPHERES = {
    "lon": ["{}", "{}E", "E {}", "东经{}", "东经：{}", "经度:{}"],
    "lat": ["{}", "{} N", "N{}", "北纬{}", "lat={}"],
}


def angle(draw, axis, marks=MARKS):
    parts = draw.randint(*{"lon": (74, 134), "lat": (18, 53)}[axis]), draw.randrange(60), draw.randrange(6000) / 100
    text = "".join(f"{part:02}{mark}" for part, mark in zip(parts, draw.choice(marks), strict=True))
    return draw.choice(HEMISPHERES[axis]).format(text), parts[0] + parts[1] / 60 + parts[2] / 3600


def test_numbers_survive_their_spelling():
    draw = random.Random(1)
    for _ in range(500):
        value = draw.randrange(-(10**9), 10**9) / 100
        text = draw.choice([f"{value}", f"{value:,.2f}", f"{value:.2f}".replace(".", ","), f" {value:.12E}\u00a0"])
        assert quantities.number(text.translate(draw.choice([{}, FULL_WIDTH]))) == value


@pytest.mark.parametrize("form", ["30{}", "{}30", "30.{}", "0.5{}", "３０{}"])
def test_the_mark_of_a_footnote_is_no_digit(form):
    readers = quantities.number, partial(storey_count, bare=True), partial(quantities.coordinate, axis="lon")
    for mark, read in itertools.product("¹²⁵₁①⑫⒈㉑", readers):
        with pytest.raises(ValueError):
            read(form.format(mark))
    assert quantities.coordinate("114⁰30′", "lon") == 114.5


def test_angles_survive_their_spelling_alone_packed_or_in_pairs():
    draw = random.Random(2)
    for _ in range(300):
        text, degrees = angle(draw, axis := draw.choice(["lon", "lat"]))
        assert quantities.coordinate(text.translate(draw.choice([{}, FULL_WIDTH])), axis) == pytest.approx(degrees)
        whole, minutes, seconds = draw.randrange(1, 180), draw.randrange(60), draw.randrange(600) / 10
        packed = float(f"{whole}.{minutes:02}{seconds * 10:03.0f}"), f"{whole}{minutes:02}{seconds:04.1f}"
        found = quantities.packed_angle(packed[0]), quantities.packed_angle(packed[1], 4)
        assert found == pytest.approx([whole + minutes / 60 + seconds / 3600] * 2)
        texts, pair = zip(*(angle(draw, axis, MARKS[:5]) for axis in ("lon", "lat")), strict=True)
        both = draw.choice([",", ", ", " ", "；", "\t"]).join(texts[:: draw.choice([1, -1])])
        assert quantities.coordinate_pair(both) == pytest.approx(pair), both


@pytest.mark.parametrize(("text", "metres"), [("12.5", 12.5), ("12.5 米", 12.5), ("100 ft", 30.48)])
def test_a_survey_level_is_in_metres_or_feet(text, metres):
    assert level_m(text) == pytest.approx(metres)


@pytest.mark.parametrize("text", ["300mm", "50 cm", "DN300"])
def test_the_size_of_a_pipe_or_a_tree_is_no_level(text):
    assert math.isnan(level_m(text))
