"""Cable walls, panels, guards, screens and canopies by the envelope draft. Expected values are by hand."""

import pytest

from tests.typed_loads import floors, loads, refusal

TOWER = {"height_m": 90, "width_m": 40, "depth_m": 30, "levels_m": [90]}
# Category B and 0.5 kPa at 90 m, by tables 4.2.1 and 4.4.2.
MEAN_KPA, PEAK_KPA = 1.93 * 0.5, 1.60 * 1.93 * 0.5
PANE = {"width_mm": 1200, "height_mm": 3000}


def with_part(request=None, **part):
    return loads(envelope=TOWER | {"parts": [part]}, **request or {})


def values(steps):
    return {one.symbol: one.value for one in steps}


@pytest.mark.parametrize(
    ("kind", "span_m", "factor", "limit_mm"),
    [("single_cable", 90, 1.5, 2000), ("cable_net", 25, 1.8, 25000 / 45), ("cable_truss", 60, 1.9, 300)],
)
def test_a_cable_wall_takes_its_factor_on_the_mean_load(kind, span_m, factor, limit_mm):
    found = with_part({"edition": "GB50009-2012"}, kind=kind, span_m=span_m, period_s=1).envelope
    expected = [net * factor * MEAN_KPA for net in (1.2, -1.6, -1.2)]
    assert [one.wk_kpa for one in found.zones if one.part == kind] == pytest.approx(expected, rel=1e-5)
    assert values(found.members[0].steps) == pytest.approx({"beta": factor, "u_support": limit_mm}, rel=1e-5)


def test_a_cable_wall_keeps_the_floor_of_gb_55001_and_the_raised_height():
    result = with_part(kind="single_cable", span_m=9, period_s=0.5, z_m=10)
    found = [one.wk_kpa for one in result.envelope.zones[3:5]]
    assert found == pytest.approx([1.2 * 1.7 * 0.5, -1.6 * (1 + 0.7 / 1.39**0.5) * 1.39 * 0.5], rel=1e-5)
    assert "floor_cable_wall" in floors(result)


@pytest.mark.parametrize(
    ("kind", "span_m", "period_s"), [("cable_net", 26, 1), ("cable_truss", 61, 1), ("single_cable", 9, 1.1)]
)
def test_a_long_or_slow_cable_wall_needs_an_analysis(kind, span_m, period_s):
    result = with_part(kind=kind, span_m=span_m, period_s=period_s)
    assert len(result.envelope.zones) == 3
    assert "analysis" in result.refused[0].message


@pytest.mark.parametrize(
    ("panel", "limits_mm"),
    [
        ({"panel": "metal"}, {"u_metal": 1200 / 90}),
        ({"panel": "glass_on_two_sides", "panel_span_mm": 3000}, {"u_panel": 50}),
        ({"panel": "point_supported_glass", "panel_span_mm": 2700}, {"u_panel": 45}),
        ({"panel": "all_glass", "panel_span_mm": 1200}, {"u_panel": 20}),
        ({"panel": "fibre_cement", "panel_span_mm": 500}, {"u_panel": 2}),
    ],
)
def test_table_5_2_16_and_no_sealant_but_for_glass_on_four_sides(panel, limits_mm):
    found = values(loads(envelope=TOWER | {"pane": PANE | panel}).envelope.pane)
    assert found == pytest.approx({"w_k": 1.6 * PEAK_KPA} | limits_mm, rel=1e-5)


def test_a_windows_glass_by_7_2_3():
    found = values(loads(envelope=TOWER | {"pane": PANE | {"support": "window"}}).envelope.pane)
    assert found["P_3"] == pytest.approx(1.6 * PEAK_KPA)
    assert found["P_max"] == pytest.approx(2.4 * PEAK_KPA)
    assert found["u_P3"] == pytest.approx(20)


@pytest.mark.parametrize(("crowded", "safety_class", "gamma_0"), [(False, 3, 1), (False, 1, 1.1), (True, 1, 2)])
def test_a_guard_by_8_0_2_and_8_0_4(crowded, safety_class, gamma_0):
    member = {"crowded": crowded, "span_mm": 1500, "material": "glass", "guard_height_m": 1.2, "rail_load_kn_per_m": 1}
    result = with_part({"safety_class": safety_class}, kind="corner_balcony", projection_m=1.5, member=member)
    found, wk_kpa = values(result.envelope.members[0].steps), 2.5 * PEAK_KPA
    expected = {"w_d": 1.5 * wk_kpa, "V_d": 1.5 * (1.2 * wk_kpa + 1), "M_d": 1.5 * (0.72 * wk_kpa + 1.2)}
    assert {name: found[name] / gamma_0 for name in expected} == pytest.approx(expected, rel=1e-5)
    assert found["u_weight"] == 3
    assert found["u_wind"] == 15
    assert found["u_strict"] == 10
    assert "w_shear" not in found


@pytest.mark.parametrize("material", ["profiled_steel", "stainless_steel"])
def test_a_screen_by_8_0_5_and_a_canopy_by_8_0_3(material):
    member = {"crowded": True, "span_mm": 3000, "material": material}
    screen = values(with_part(kind="perforated", porosity=0.5, member=member).envelope.members[0].steps)
    assert screen["w_shear"] == pytest.approx(2 * 1.5 * PEAK_KPA)
    assert screen["u_wind"] == pytest.approx(12)
    assert screen["u_strict"] == pytest.approx(10)
    canopy = loads(roof={"form": "canopy", "height_m": 10, "width_m": 20, "depth_m": 6, "member": member}).roof
    assert values(canopy.members[0].steps)["w_d"] == pytest.approx(2 * 1.5 * 2.3 * 0.5)


def test_a_members_field_is_never_dropped():
    bare = {"crowded": False}
    louvre = {"kind": "louvre", "case": "A", "blade_m": 0.3, "member": bare | {"guard_height_m": 1}}
    for blocks, field in (
        ({"envelope": TOWER | {"parts": [{"kind": "double_skin", "porosity": 0.2, "member": bare}]}}, "0.member"),
        ({"envelope": TOWER | {"parts": [louvre]}}, "guard_height_m"),
        ({"envelope": TOWER | {"pane": PANE | {"panel_span_mm": 900}}}, "panel_span_mm"),
        ({"envelope": TOWER | {"pane": PANE | {"panel": "metal", "drift_ratio": 0.002}}}, "drift_ratio"),
        ({"roof": {"form": "flat", "height_m": 9, "width_m": 20, "depth_m": 20, "member": bare}}, "roof.member"),
    ):
        assert f"{field}: This case does not use" in refusal(**blocks)
    result = with_part(kind="parapet", parapet_m=1.2, member=bare | {"guard_height_m": 1.2})
    assert result.refused[0].part == "envelope.parts.0.member"
    assert result.envelope.zones[3].part == "parapet"


@pytest.mark.parametrize(("width_m", "narrow_m"), [(45, 30), (44, None), (20, 20)])
def test_a_narrow_face_is_all_corner(width_m, narrow_m):
    assert values(loads(envelope=TOWER | {"width_m": width_m}).envelope.steps).get("Sa_narrow") == narrow_m
