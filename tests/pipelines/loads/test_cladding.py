import math

import pytest

import windsite
from tests.paths import ROOT
from tests.typed_loads import floors, loads
from windcodes.gb50009.shapes import forms

SHANGHAI = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}
SHED = {"height_m": 10, "width_m": 40, "depth_m": 20}


def test_cladding_zones_by_hand():
    given = SHED | {
        "levels_m": [10],
        "roof": "gable",
        "roof_slope_deg": 15,
        "tributary_area_m2": 30,
        "opening_ratio": 0.2,
    }
    found = loads(cladding=given, edition="GB50009-2012").cladding
    # The peak pressure at the eaves is 1.7 x 0.5; inside, +0.6 and -0.84.
    expected = {
        "windward": 0.85 * 1.64,
        "Sa": 0.85 * -1.72,
        "Sb": 0.85 * -1.4,
        "leeward": 0.85 * -1.08,
        "projection": -1.7,
    }
    assert found.levels[0].zones_kpa == pytest.approx(expected)
    assert found.levels[0].wk_kpa == pytest.approx(-1.462)
    assert found.levels[0].grade == 2
    assert found.roof_level.z_m == pytest.approx(12.679, abs=0.001)
    roof = [
        (zone.wind_on, zone.name, zone.net_factor)
        for zone in found.zones
        if zone.surface == "roof" and zone.net_factor < 0
    ]
    assert roof == [
        ("width", "Ra", -1.5),
        ("width", "Rb", -1.5),
        ("width", "Rc", -1.2),
        ("width", "Rd", -1.5),
        ("width", "Re", -1.0),
        ("depth", "Ra", -1.68),
        ("depth", "Rb", -1.68),
    ]


def test_a_monopitch_roof_is_checked_from_both_sides():
    zones = loads(cladding=SHED | {"roof": "monopitch", "roof_slope_deg": 15}).cladding.zones
    assert {(zone.wind_on, zone.external_factor) for zone in zones if zone.name == "Rc"} == {
        ("high_side", -1.2),
        ("low_side", -0.6),
        ("low_side", 0.2),
    }


@pytest.mark.parametrize(
    ("roughness", "beta_gz", "floored"), [("A", 1 + 0.7 / math.sqrt(1.28), True), ("C", 2.05, False)]
)
def test_the_envelope_floor(roughness, beta_gz, floored):
    result = loads({"roughness": roughness}, cladding={"levels_m": [10], "local_shape_factor": -2})
    assert result.cladding.levels[0].beta_gz == pytest.approx(beta_gz, rel=1e-5)
    assert ("floor_beta_gz" in floors(result)) == floored


def test_high_up_the_gustier_category_governs_the_cladding():
    site = SHANGHAI | {
        "height_m": 500,
        "overrides": {"roughness": "C", "directions": [{"wind_from_deg": 0, "roughness": "A"}]},
    }
    levels = windsite.loads(site=site, cladding={"levels_m": [100, 500], "local_shape_factor": 1}).cladding.levels
    assert [level.roughness for level in levels] == ["A", "C"]
    assert levels[1].wk_kpa == pytest.approx(1.5 * 2.91 * 0.55)


def test_surfaces():
    found = loads(surfaces={"form": "arch", "rise_ratio": 0.5, "height_m": 20}).surfaces
    assert [face.wk_kpa for face in found.faces] == pytest.approx(
        [1.2 * 1.23 * 0.5 * factor for factor in (0.8, 0.6, -0.8, -0.5, -0.5)]
    )
    assert found.faces[2].name == "crown"
    assert found.faces[2].local_shape_factor == -1


@pytest.mark.parametrize("form", forms())
def test_every_form_answers_and_is_in_the_manual(form):
    ratios = {
        "slope_deg": 30,
        "rise_ratio": 0.3,
        "depth_ratio": 1,
        "spacing_ratio": 0.3,
        "hill_slope_deg": 45,
        "hill_height_ratio": 3,
        "solidity": 0.3,
        "diameter_m": 1,
        "member_factor": 1.3,
    }
    found = loads(surfaces={"form": form, "height_m": 50} | ratios).surfaces
    assert 0.2 <= max(abs(face.shape_factor) for face in found.faces) < 3
    assert f"`{form}`" in (ROOT / "docs" / "loads.md").read_text(encoding="utf-8")
