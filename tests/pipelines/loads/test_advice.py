"""When a wind tunnel is advised, its brief, and what a result says of two blocks or two heights."""

import json
import re

import pytest
from typer.testing import CliRunner

import windsite
from geodata.store.catalog import open_catalog
from pipelines.explain.study import parse_any
from service.cli import app
from service.documents.model import plain
from service.language import Language, Words
from service.report.book import calculation_book
from tests.made_up import at, block, codes
from tests.typed_loads import PLAIN, loads

TOWER = {"height_m": 90, "width_m": 40, "depth_m": 30}
HALL = {"height_m": 10, "width_m": 60, "depth_m": 30}


def book(request, data=None, language=Language.EN):
    return calculation_book(parse_any(json.dumps(request)), Words(language), open_catalog(data), with_pictures=False)


def brief(request, data=None):
    found = [one for one in book(request, data).sections if "brief" in one.title.lower()]
    return "\n".join(" ".join(row) for row in found[0].blocks[-1].rows) if found else None


@pytest.mark.parametrize(
    ("request_", "names"),
    [
        ({"envelope": TOWER | {"parts": [{"kind": "balcony", "projection_m": 1}]}, "safety_class": 1}, []),
        ({"structure": TOWER | {"shape": "l"}, "envelope": {}}, []),
        ({"structure": TOWER | {"shape": "v"}}, []),
        ({"structure": TOWER | {"shape": "v"}, "cladding": {}}, ["item 2.*shape v"]),
        ({"envelope": TOWER | {"features": ["complex_plan"]}, "safety_class": 1}, ["required.*complex plan"]),
        ({"envelope": TOWER | {"features": ["linked", "complex_elevation"]}}, ["item 2.*elevation", "item 3.*link"]),
        ({"envelope": TOWER | {"parts": [{"kind": "double_skin", "porosity": 0.2}] * 2}}, ["item 4.*double skin"]),
        ({"envelope": TOWER | {"parts": [{"kind": "recess", "width_m": 5, "z_m": 9}]}}, ["item 3.*recess"]),
        ({"cladding": HALL | {"depth_m": 100}, "roof": {"form": "flat"}}, []),
        ({"cladding": HALL | {"depth_m": 110}, "roof": {"form": "flat"}}, ["item 1.*110 m"]),
    ],
)
def test_advice_names_the_feature_that_meets_4_1_4(request_, names):
    found = loads(**request_).wind_tunnel
    assert len(found) == len(names)
    assert all(re.search(name, one.message) for name, one in zip(names, found, strict=True))


def test_the_brief_is_filled_in_from_the_site(region):
    region.buildings([(block(0, 0, 30), 90), (block(0, 51, 30), 100)])
    winds = {"w0_kpa": 0.7, "roughness": "C", "eta": 1.3, "directions": [{"wind_from_deg": 90, "roughness": "A"}]}
    site = at() | {"height_m": 90, "overrides": winds}
    text = brief({"site": site, "envelope": {}, "tunnel_brief": True}, region.data)
    assert "Category A: α = 0.12, turbulence 0.12 at 10 m, gradient height 300 m. Wind from: 90°\n" in text
    # Beside the neighbour the corner takes 1.3 times -1.4, with beta_gz = 1.55 and mu_z = 2.18.
    least = f"at 90 m that is {0.9 * (1.4 * 1.3 + 0.2) * 1.55 * 2.18 * 1.3 * 0.7:.2f} kPa"
    for part in ("0.7 kPa for 50", "up to 1.30", "at least 500 m", "100 m tall, gap 21 m, at 0°", "15° apart", least):
        assert part in text


def test_the_brief_comes_when_advised_or_asked_for_and_unknown_is_not_flat():
    assert brief({"parameters": PLAIN, "structure": TOWER}) is None
    text = brief({"parameters": PLAIN, "structure": {"shape": "circle", "height_m": 600, "width_m": 60}})
    for part in ("at least 720 m", "4.00 to 1.50 m tall", "terrain model", "Reynolds", "Not assessed", "not assessed"):
        assert part in text
    assert "450 m tall" in brief({"lon": 116.39, "lat": 39.91, "height_m": 450})


@pytest.mark.parametrize("language", Language)
def test_the_new_parts_reach_the_book_and_the_terminal(tmp_path, language):
    tall = TOWER | {"height_m": 180, "period_s": 4, "mass_t_per_m": 100, "comfort_pressure_kpa": 0.3}
    request = {
        "parameters": PLAIN,
        "tunnel_brief": True,
        "structure": tall | {"own_modes": {"z_m": [60, 120, 180], "sway": [1, 2, 3]}},
        "openings": {"walls": [{"area_m2": 5400, "open_m2": 300}] * 4, "roof": {"area_m2": 1200}},
        "envelope": {"parts": [{"kind": "cable_net", "span_m": 18, "period_s": 0.5}]},
    }
    (tmp_path / "request.json").write_text(json.dumps(request))
    shown = CliRunner().invoke(
        app, ["loads", str(tmp_path / "request.json"), "--lang", language], env={"COLUMNS": "250"}
    )
    for text in (shown.output, " ".join(map(plain, book(request, language=language).texts()))):
        assert [part for part in ("3.7.6", "8.4.7", "8.3.5", "4.5.4", "β = 1.8", "A.0.19") if part not in text] == []


def test_each_axis_of_a_sign_is_headed_by_the_board():
    sections = [{"top_m": 12, "width_m": 1, "depth_m": 1}, {"top_m": 17, "width_m": 15, "depth_m": 2}]
    request = {"parameters": PLAIN, "structure": {"kind": "tower", "sections": sections}, "design_year": 2015}
    assert set(re.findall(r"wind on the (\S+) m face", " ".join(book(request).texts()))) == {"15", "2"}


def test_the_worse_of_two_standards_governs_one_roof():
    result = loads(cladding=HALL, roof={"form": "flat"})
    (text,) = [one.message for one in result.warnings if one.code == "worse_roof_governs"]
    assert f"{-2 * 1.7 * 0.5:.2f} and {-5 * 0.5:.2f} kPa" in text
    assert "worse_roof_governs" not in codes(loads(cladding=HALL, roof={"form": "flat", "width_m": 25}))


def test_a_roof_above_the_eaves_raises_the_site():
    vault = {"form": "barrel", "height_m": 20, "rise_m": 8, "width_m": 90, "depth_m": 48}
    low, high = (windsite.loads(site=at() | {"height_m": one}, roof=vault, cladding={}) for one in (16, 24))
    assert low.roof == high.roof
    assert low.assessment.site == high.assessment.site
    assert low.cladding.levels[-1].z_m == 16
    assert ["site_raised" in codes(one) for one in (low, high)] == [True, False]
    with pytest.raises(windsite.InputError, match="very top"):
        windsite.loads(site=at() | {"height_m": 10}, roof={"form": "canopy", "height_m": 12})
