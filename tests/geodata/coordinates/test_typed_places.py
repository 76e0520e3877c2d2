"""Numbers, angles, headers and systems as they are typed. Expected values come from the numbers that were spelt."""

import itertools
import random
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import prcoords
import pyproj
import pytest

from geodata.coordinates.crs import system
from geodata.errors import InputError
from geodata.files import quantities
from geodata.ingest.buildings.storeys import storey_count
from geodata.ingest.placing import place
from geodata.store.catalog import EMPTY
from pipelines.assessment import assess_request
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.sheets.columns import read_header
from pipelines.sheets.rows import Row, Table, request_values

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


def test_a_header_gives_the_value_that_it_states_or_is_refused():
    draw = random.Random(3)
    units = {"m": 1, "米": 1, "mm": 0.001, "厘米": 0.01, "ft": 0.3048, "层": None, "km": None, "kPa": None, "yd": None}
    for _ in range(300):
        unit, form = (
            draw.choice(list(units)),
            draw.choice(["{}({})", "{} [{}]", "{}/{}", "{}_{}", " {}【单位：{}】", "{}\n({})"]),
        )
        name = form.format(draw.choice(["高度", "建筑高度", "Height", "BUILDING HEIGHT"]), unit)
        cells = [("经度", 114), ("lat", 22), (name.translate(draw.choice([{}, FULL_WIDTH])), 3000)]
        header, row = zip(*draw.sample(cells, 3), strict=True)
        found = None
        with suppress(InputError):
            found = request_values(Row(1, row), read_header(header, {}, None, None, False), Table(header, []))[
                "height_m"
            ]
        assert found == (units[unit] and pytest.approx(3000 * units[unit])), name


def test_noise_is_only_ever_refused():
    draw = random.Random(4)
    pieces = [*"0159.,-:°′″ eNs()/度分秒带年", "经度", "高度", "cgcs2000", "cm", "114", "epsg", "zone"]
    for _ in range(500):
        text = "".join(draw.choices(pieces, k=draw.randint(0, 8)))
        for read in quantities.number, quantities.coordinate_pair, quantities.packed_angle:
            with suppress(ValueError):
                read(text)
        with suppress(InputError):
            system(text)
        with suppress(InputError):
            read_header([f"lon{text}", "lat", text], {}, None, None, False)


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("2000国家大地坐标系|国家2000|2000|天地图|GCS_China_Geodetic_Coordinate_System_2000", "cgcs2000"),
        ("高德地图|火星坐标系|AMap|GCJ-02（国测局）", "gcj02"),
        ("bd09ll|百度坐标|BD-09", "bd09"),
        ("BD09MC|百度墨卡托", "bd09mc"),
        (
            "CGCS2000 3度带 中央经线114|CGCS2000_3_Degree_GK_CM_114E|国家2000 38带|"
            "CGCS2000 / 3-degree Gauss-Kruger zone 38",
            "cgcs2000:114",
        ),
        ("1980西安坐标系 6度带 20带|西安80（中央子午线117°）", "xian80:117"),
        ("深圳2000坐标系|西安80 3度带 20带|gcj02 wgs84|高德 114|CGCS2000 中央经线14|非高德", None),
    ],
)
def test_everyday_names(names, found):
    for name in names.split("|"):
        try:
            assert system(name).name == found, name
        except InputError:
            assert found is None, name


def test_baidus_mercator():
    # Baidu's own script changes its formula at this northing, which is 30° N.
    xy, (lat, lon) = (114 * 111_320.702, 3_481_989.83), prcoords.bd_wgs((30, 114))
    placing = place(Path("a.shp"), "EPSG:3857", "bd09mc", xy * 2)
    for found in placing.to_wgs84(np.array(xy)), system("bd09mc").to_wgs84(np.array(xy)):
        assert found == pytest.approx([lon, lat], abs=2e-5)
    doubtful = place(Path("a.shp"), "EPSG:3857", "bd09", xy * 2)
    assert (placing.notes(), [note.code for note in doubtful.notes()]) == ([], ["baidu_mercator"])


@pytest.mark.parametrize(
    ("own", "flag"), [(None, None), (None, "cgcs2000:114"), ("EPSG:4547", None), ("EPSG:4326", None)]
)
@pytest.mark.parametrize("corner", [(110_000, 20_000), (500_000, 300_000), (490e6, 3797e6)])
def test_a_local_grid_is_not_placed(own, flag, corner):
    with pytest.raises(InputError, match="control points"):
        place(Path("a.dxf"), own, flag, (*corner, corner[0] + 500, corner[1] + 500))


EAST, NORTH = pyproj.Transformer.from_crs(4326, 4526, always_xy=True).transform(113.9, 34.3)


@pytest.mark.parametrize(
    "given",
    [
        {"lon": "东经113度54分", "lat": "34°18′00″N"},
        {"lon": "34.3, 113.9"},
        {"lon": NORTH, "lat": EAST, "crs": "2000国家大地坐标系"},
        {"lon": f"X={NORTH:.3f} Y={EAST - 38e6:.3f}", "crs": "CGCS2000 3度带 中央经线114"},
    ],
)
def test_a_request_takes_what_a_table_takes(given):
    site = assess_request(parse(AssessRequest, given | {"height_m": 60}), EMPTY).site
    assert (site.lon, site.lat) == pytest.approx((113.9, 34.3), abs=1e-6)
