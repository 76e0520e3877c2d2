"""Headers as they are typed."""

import random
from contextlib import suppress

import pytest

from geodata.coordinates.crs import system
from geodata.errors import InputError
from geodata.files import quantities
from pipelines.sheets.columns import read_header
from pipelines.sheets.rows import request_values
from pipelines.sheets.tables import Row, Table
from tests.geodata.files.test_quantities import FULL_WIDTH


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
            found = request_values(Row(1, row), read_header(Table(header, []), {}, None, None), Table(header, []))[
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
            read_header(Table([f"lon{text}", "lat", text], []), {}, None, None)
