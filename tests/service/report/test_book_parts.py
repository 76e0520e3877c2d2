"""The book's figures of zones, its second opinion on eta, and its appendix."""

import json
import re
from typing import get_args

import pytest

import windsite
from geodata.findings import texts
from geodata.store.catalog import open_catalog
from pipelines.demo import FRAME
from pipelines.explain.relevance import BY_WARNING
from pipelines.explain.study import parse_any
from pipelines.thresholds import Thresholds
from service.documents.model import Paragraph, Table
from service.figures.canvas import drawing
from service.language import Language, Words
from service.report.book import calculation_book
from service.report.parts import Report
from service.terms import labels
from tests.paths import ROOT
from windcodes.gb50009.modes import System

TYPED = {"parameters": {"w0_kpa": 0.6, "roughness": "B"}}
SHED = {"height_m": 8, "width_m": 60, "depth_m": 24}
HILL = {"lon": FRAME.lon, "lat": FRAME.lat, "height_m": 40}
# Tables 8.2.1 and 8.6.1, category B, up to 10 m.
PEAK_KPA = 0.6 * 1.00 * 1.70


@pytest.fixture
def drawn(monkeypatch):
    """The texts of each picture, with their places, in place of the pictures."""
    found = []

    def picture(_report, _caption, size_mm, draw, _margins=None):
        with drawing(*size_mm) as figure:
            draw(axes := figure.add_subplot())
        found.append([(one.get_text(), *one.get_position()) for one in axes.texts if one.get_text()])
        return []

    monkeypatch.setattr(Report, "picture", picture)
    return found


def book(request, data=None, **options):
    sections = calculation_book(parse_any(json.dumps(request)), Words(Language.EN), open_catalog(data), **options)
    return {one.title.rpartition("  ")[2]: one.blocks for one in sections.sections}


def zone(name, *net_factors):
    return "\n".join([name, *(f"{one * PEAK_KPA:+.2f}".replace("-", "−") for one in net_factors)])


def written(picture):
    return [text for text, _, _ in picture]


def says_not_drawn(blocks):
    return any(isinstance(one, Paragraph) and "not drawn" in one.text for one in blocks)


def test_a_gable_roof_is_drawn_as_in_table_8_3_3(drawn):
    sections = book(TYPED | {"cladding": SHED | {"height_m": 6, "roof": "gable", "roof_slope_deg": 15}})
    across, along = drawn
    # E is 12 m, and the internal pressure adds 0.2 to each.
    roof = [zone("Rb", -1.7, 0.4), zone("Rc", -0.8, 0.4), zone("Rd", -1.7, 0.2), zone("Re", -0.6, 0.2)]
    middle = next(y for text, _, y in across if text == roof[1])
    downwind = [text for text, _, y in sorted(across, key=lambda one: one[1]) if y == pytest.approx(middle)]
    assert downwind == ["wind →", zone("windward", 1.2), "54 m", *roof, zone("leeward", -0.8)]
    for text, count in {zone("Ra", -1.7, 0.4): 2, zone("Sa", -1.6): 2, "3 m": 2, "1.2 m": 2, "21.6 m": 1}.items():
        assert written(across).count(text) == count
    assert {zone("Ra", -2.0, 0.2), "not given by the table", "2.4 m", "57.6 m"} <= set(written(along))
    assert not says_not_drawn(sections["Cladding"])


def test_a_monopitch_roof_has_a_figure_for_each_side_and_a_thin_plan_no_sb(drawn):
    book(TYPED | {"cladding": SHED | {"depth_m": 3, "roof": "monopitch", "roof_slope_deg": 15}})
    high, low, _ = map(written, drawn)
    assert zone("Rc", -1.4) in high
    assert zone("Rc", -0.8, 0.4) in low
    assert not any(text.startswith(("Sb", "Rd")) for text in (*high, *low))


def test_a_low_building_s_walls_are_drawn_by_the_draft(drawn):
    book(TYPED | {"envelope": SHED})
    (walls,) = map(written, drawn)
    assert [text for text in walls if text.endswith(" m")] == ["6.4 m", "6.4 m", "4.8 m", "4.8 m"]
    assert [text.split("\n")[0] for text in walls if text.startswith("S")] == ["Sa", "Sb", "Sa"] * 2


@pytest.mark.parametrize(
    ("title", "request_part"),
    [
        ("Roof", {"roof": SHED | {"form": "flat"}}),
        ("Facade", {"envelope": SHED | {"height_m": 90}}),
        ("Cladding", {"cladding": SHED, "edition": "GBJ9-87"}),
    ],
)
def test_zones_of_unknown_shape_are_not_drawn(drawn, title, request_part):
    blocks = next(blocks for name, blocks in book(TYPED | request_part).items() if name.startswith(title))
    assert drawn == []
    assert says_not_drawn(blocks)


def appendix(request, data=None):
    title, blocks = list(book(request, data, with_pictures=False).items())[-1]
    return {row[0] for row in blocks[-1].rows} if title.startswith("Appendix") else set()


def test_the_appendix_has_only_the_thresholds_that_bore(demo_data):
    screening, on_hill = appendix({"lon": 116.39, "lat": 39.91, "height_m": 40}), appendix(HILL, demo_data)
    of_data = {"least_slope", "flow_roughness_m", "similar_height_ratio"}
    assert {"table_reach_km", "wedge_deg", "urban_edge_cells"} <= screening - of_data
    assert of_data & screening == set()
    assert of_data <= on_hill
    assert not on_hill & {"bump_width_m", "supertall_m", "axis_sector_deg", "similar_plan_ratio"}
    given = HILL | {"overrides": {"w0_kpa": 0.6, "roughness": "B", "eta": 1.5}}
    assert not appendix(given, demo_data) & {"table_reach_km", "wedge_deg", "least_slope"}


def test_typed_parameters_have_an_appendix_only_where_a_threshold_bore():
    tower = {"height_m": 300, "width_m": 50, "depth_m": 50, "system": "concrete_frame"}
    assert appendix(TYPED | {"structure": tower}) == {"supertall_m", "supertall_period_s"}
    assert appendix(TYPED | {"structure": tower | {"period_s": 6}}) == set()
    assert appendix(TYPED | {"structure": tower | {"period_s": 6, "system": None}}) == {"marked_rise"}


def test_the_rules_name_real_warnings_and_thresholds():
    names = {name for text in BY_WARNING.values() for name in text.split()}
    assert BY_WARNING.keys() - texts().keys() == set()
    assert names - Thresholds.model_fields.keys() == set()


def test_the_book_has_the_flow_model_unasked(demo_data):
    (table,) = (
        one for one in book(HILL, demo_data, with_pictures=False)["A second opinion on η"] if isinstance(one, Table)
    )
    asked = windsite.assess(**HILL, flow_check=True, data=demo_data)
    assert [row[2].value for row in table.rows] == [one.topography.flow_factor for one in asked.directions]
    assert min(row[2].value for row in table.rows) > 0


def test_every_system_has_a_name():
    assert {f"system_{one}" for one in get_args(System)} <= labels("report").keys()


@pytest.mark.parametrize("name", ["chimney", "facade_three_ways", "petrol_canopy", "portal_shed"])
def test_a_chinese_book_has_no_english_but_the_user_s(name):
    own = "GB 50009 table 8.2.1 to be safe"
    request = json.loads((ROOT / "examples" / f"{name}.json").read_text()) | {"project": own}
    document = calculation_book(
        parse_any(json.dumps(request)), Words(Language.ZH), open_catalog(None), with_pictures=False
    )
    texts = [text for text in document.texts() if own not in text]
    english = r"\b(?:table|item \d+|figure|draft|the|windward\w*|leeward\w*|front_half|stated|slope)\b"
    assert [text for text in texts if re.search(english, text)] == []
    # On the first page, in the footer, and in the request.
    assert sum(own in text for text in document.texts()) >= 3


@pytest.mark.parametrize("language", list(Language))
def test_a_book_names_no_field_by_its_path_even_where_it_refuses(language):
    request = TYPED | {
        "structure": {"height_m": 200, "width_m": 30, "depth_m": 20},
        "envelope": {"parts": [{"kind": "louvre"}, {"kind": "balcony", "projection_m": 2.1}]},
        "surfaces": {"form": "dome", "rise_ratio": 0.9},
        "design_year": 1995,
    }
    document = calculation_book(
        parse_any(json.dumps(request)), Words(language), open_catalog(None), with_pictures=False
    )
    shown = [one.text for section in document.sections for one in section.blocks if isinstance(one, Paragraph)]
    prose = [text for text in shown if not text.startswith("{")]
    assert any("#2”" in text for text in prose)
    paths = r"\b(?:structure|envelope|surfaces|parameters)\.[a-z]|rise_ratio|projection_m|design_w0_kpa|--[a-z]"
    assert [text for text in prose if re.search(paths, text, re.ASCII)] == []
