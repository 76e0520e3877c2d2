"""The draft envelope standard. Expected values are hand calculations from its tables."""

import math

import numpy as np
import pytest

import windsite
from tests.made_up import at, block, codes
from tests.typed_loads import floors, loads, refusal
from windcodes.envelope.facade import strong_wind_beta_gz
from windcodes.envelope.glazing import support_deflection_mm

TOWER = {"height_m": 90, "width_m": 40, "depth_m": 30, "levels_m": [10, 90]}
# Category B and 0.5 kPa, by tables 4.2.1 and 4.4.2.
AT_10, AT_30, AT_90 = 1.84 * 1.00 * 0.5, 1.71 * 1.39 * 0.5, 1.60 * 1.93 * 0.5


def envelope(parameters=None, **changes):
    return loads(parameters, envelope=TOWER | changes).envelope


def part(**fields):
    zones = envelope(parts=[fields]).zones[3:]
    return {(one.part, one.zone, "+" if one.wk_kpa > 0 else "-"): one.net_factor for one in zones}


def test_table_4_4_2_follows_the_formula_with_a_peak_factor_of_3():
    z_m = np.array([5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 250, 300, 350])
    for category, (intensity, alpha, low_m, high_m) in {
        "A": (0.12, 0.12, 5, 300),
        "B": (0.14, 0.15, 10, 350),
        "C": (0.23, 0.22, 15, 450),
        "D": (0.39, 0.30, 30, 550),
    }.items():
        expected = 1 + 6 * intensity * (z_m.clip(low_m, high_m) / 10) ** -alpha
        assert strong_wind_beta_gz(z_m, category) == pytest.approx(expected, abs=0.0051)


def test_a_tall_building_takes_its_suction_from_the_raised_height():
    result = loads(envelope=TOWER | {"corner": {"width_m": 4, "depth_m": 9}})
    low, top = result.envelope.levels
    factors = {"windward": 1.2, "Sa": -1.6, "Sb": -1.2, "Sc": -1.6, "Sd": -1.2}
    assert top.zones_kpa == pytest.approx({name: factor * AT_90 for name, factor in factors.items()}, rel=1e-5)
    assert low.zones_kpa["windward"] == pytest.approx(1.2 * AT_10, rel=1e-5)
    assert low.wk_kpa == pytest.approx(-1.6 * AT_30, rel=1e-5)
    assert envelope(podium_height_m=40).levels[0].wk_kpa == pytest.approx(-1.6 * 1.68 * 1.52 * 0.5, rel=1e-5)
    assert "draft" in result.envelope.standard
    assert "draft_standard" in codes(result)


def test_low_and_round_buildings_weak_wind_and_the_least_load():
    low = loads({"w0_kpa": 0.45}, envelope={"height_m": 10, "width_m": 60, "depth_m": 12, "levels_m": [10]})
    assert low.envelope.levels[0].zones_kpa == pytest.approx({"windward": 1, "Sa": -2.2 * 1.7 * 0.45, "Sb": -1})
    assert [one.value for one in low.envelope.steps[-2:]] == [8, 3]
    assert floors(low) == {"floor_envelope"}
    round_one = envelope(shape="circle", width_m=22.5, depth_m=None).levels
    assert [level.wk_kpa for level in round_one] == pytest.approx([-2.15 * AT_10, -2.15 * AT_90], rel=1e-5)


def test_area_and_a_dominant_opening():
    top = envelope(tributary_area_m2=10, opening_ratio=0.2).levels[-1].zones_kpa
    reduction = 1 - 0.2 / 1.4
    expected = (reduction + 0.6 * 1.4) * AT_90, (-1.4 * reduction - 0.6) * AT_90
    assert (top["windward"], top["Sa"]) == pytest.approx(expected, rel=1e-5)


def test_a_neighbour_raises_the_suction_up_to_just_above_its_own_top(region):
    low, top = envelope(neighbour={"height_m": 60, "gap_m": 16}).levels
    found = low.zones_kpa["facing_Sa"], low.zones_kpa["facing_Sb"], top.zones_kpa["facing_Sa"]
    expected = (-1.4 * 1.4 - 0.2) * AT_30, (-1.3 - 0.2) * AT_30, (-1.4 * 1.1 - 0.2) * AT_90
    assert found == pytest.approx(expected, rel=1e-5)
    region.buildings([(block(0, 0, 30), 90), (block(0, 51, 30), 90)])
    mapped = windsite.loads(site=at() | {"height_m": 90}, envelope={}, data=region.data).envelope
    assert [(one.zone, one.interference) for one in mapped.zones[3:]] == [("facing_Sa", 1.3), ("facing_Sb", 1.3)]
    assert "facing_walls_not_covered" in codes(
        loads(envelope=TOWER | {"height_m": 30, "levels_m": None, "neighbour": {"height_m": 60, "gap_m": 16}})
    )


@pytest.mark.parametrize(
    ("fields", "key", "net"),
    [
        ({"kind": "parapet", "parapet_m": 4, "h1_m": 2}, ("parapet", "Rd", "-"), -0.6),
        ({"kind": "parapet", "parapet_m": 4, "h1_m": 2.1}, ("parapet", "Rb", "-"), -0.8),
        ({"kind": "parapet", "parapet_m": 4}, ("parapet", "Rb", "-"), -1.6),
        ({"kind": "parapet", "parapet_m": 4}, ("parapet", "Rd", "-"), -0.8),
        ({"kind": "parapet", "parapet_m": 4}, ("parapet", "Rd", "+"), 2.0),
        ({"kind": "parapet", "parapet_m": 4}, ("parapet_outside", "Rd", "-"), -1.8),
        ({"kind": "balcony", "projection_m": 1.5, "from_corner_m": 3.9}, ("balcony", "Rc", "-"), -2.5),
        ({"kind": "balcony", "projection_m": 1.5, "from_corner_m": 4}, ("balcony", "Rc", "-"), -2.0),
        ({"kind": "corner_balcony", "projection_m": 2}, ("corner_balcony", "Rc", "+"), 2.0),
        ({"kind": "recessed_balcony", "projection_m": 2}, ("recessed_balcony", "Rd", "-"), -1.0),
        ({"kind": "louvre", "case": "D", "blade_m": 0.4}, ("louvre", "edge", "-"), 1.5 * -1.6),
        ({"kind": "louvre", "case": "C", "blade_m": 0.4}, ("louvre", "field", "+"), 1.4 * 1.2),
        (
            {"kind": "louvre_bank", "blade_m": 0.4, "spacing_m": 2, "from_wall_m": 0, "count": 12},
            ("louvre_bank", "all", "+"),
            2 + 0.46 + 10 * 0.46**2,
        ),
        (
            {"kind": "louvre_bank", "blade_m": 0.4, "spacing_m": 2, "from_wall_m": 0.2, "count": 12},
            ("louvre_bank", "all", "-"),
            -(3 + 0.42 + 10 * 0.42**2),
        ),
        ({"kind": "recess", "width_m": 15, "z_m": 60}, ("recess", "Ra", "-"), -1.8 - 0.2),
        ({"kind": "recess", "width_m": 14.9, "z_m": 61}, ("recess", "Rb", "-"), -1.2 - 0.2),
        ({"kind": "through_opening", "width_m": 20, "z_m": 80}, ("through_opening", "Ra", "-"), -2.2 - 0.2),
        ({"kind": "double_skin", "porosity": 0}, ("inner_skin", "Sa", "-"), -0.2),
        ({"kind": "double_skin", "porosity": 0.2}, ("inner_skin", "Sa", "-"), -1.4 * 0.8 - 0.2),
        ({"kind": "double_skin", "porosity": 0.4}, ("outer_skin", "Sa", "-"), -1.4 * 0.9 - 0.2),
        ({"kind": "perforated", "porosity": 0.6}, ("perforated", "all", "+"), 1.55),
    ],
)
def test_parts(fields, key, net):
    assert part(**fields)[key] == pytest.approx(net)


def test_wind_tunnel_results_keep_90_per_cent():
    tests = [{"zone": "Sa", "results_kpa": [-1.5]}, {"zone": "Sa", "z_m": 10, "results_kpa": [-2, -2.4]}]
    found = envelope(wind_tunnel=[*tests, {"zone": "Sb", "results_kpa": [0.5]}]).wind_tunnel
    assert [one.wk_kpa for one in found] == pytest.approx([0.9 * -1.6 * AT_90, -2.4, 0.9 * 1.2 * AT_90], rel=1e-5)


def test_a_pane_is_checked_without_the_reduction_for_area():
    pane = {"width_mm": 2400, "height_mm": 1500, "design_weight_kpa": 0.5, "span_mm": 5000}
    found = envelope(pane=pane | {"drift_ratio": 0.002, "sealant_elongation": 0.1}, tributary_area_m2=25).pane
    values = {one.symbol: one.value for one in found}
    wind_mm, weight_mm = 1.5 * 1.6 * AT_90 * 1500 / 400, 0.5 * 1500 * 2400 / (2000 * 3900 * 0.01)
    expected = {"c_wind": wind_mm, "c_weight": weight_mm, "c_s": weight_mm, "t_s": 6, "u_glass": 25, "u_support": 27}
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    spans = ("frame", 3600), ("frame", 8000), ("cable", 9000), ("window", 1500), ("insulated_window", 3600)
    assert [support_deflection_mm(*one) for one in spans] == [20, 40, 200, 15, 20]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"height_m": 201}, "height_m = 201"),
        ({"height_m": 30, "levels_m": None, "corner": {"width_m": 1, "depth_m": 1}}, "envelope.corner"),
        ({"parts": [{"kind": "balcony", "projection_m": 1, "porosity": 0.2}]}, "parts.0.porosity"),
        ({"wind_tunnel": [{"zone": "Sx", "results_kpa": [1]}]}, "Sa, Sb"),
        ({"wind_tunnel": [{"zone": "Sa", "results_kpa": [1, -1]}]}, "one sign"),
        ({"pane": {"width_mm": 1.2, "height_mm": 2.4}}, "width_mm"),
    ],
)
def test_refusals(change, says):
    assert says in refusal(envelope=TOWER | change)


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({"kind": "parapet", "parapet_m": 16}, "H2/B"),
        ({"kind": "balcony", "projection_m": 2.1}, "projection_m = 2.1"),
        ({"kind": "balcony"}, "parts.0.projection_m"),
        ({"kind": "louvre", "case": "A", "blade_m": 1}, "blade_m = 1"),
    ],
)
def test_a_part_outside_its_table_is_refused_alone(fields, says):
    result = loads(envelope=TOWER | {"parts": [fields]})
    assert result.envelope == envelope()
    assert says in result.warnings[0].message


def test_on_a_hill_the_raised_height_never_lowers_the_suction():
    hill = {"roughness": "D", "topography": {"feature": "hill", "height_m": 20, "tan_alpha": 0.3}}
    low = envelope(hill).levels[0]
    assert low.wk_kpa == pytest.approx(-1.6 * 2.68 * 0.51 * math.pow(1 + 0.66 * 0.8, 2) * 0.5, rel=1e-5)
