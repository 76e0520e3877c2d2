import math

import numpy as np
import pytest

import windsite
from tests.made_up import at, block, codes
from tests.typed_loads import PLAIN, floors, loads, step, wk_kpa

TOWER = {"height_m": 100, "width_m": 25, "depth_m": 20, "period_s": 2, "cross_period_s": 1.8, "damping": 0.05}
SHED = {"height_m": 10, "width_m": 40, "depth_m": 20}
SHANGHAI = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}
HILL = {"feature": "hill", "height_m": 100, "tan_alpha": 0.2}


def test_a_low_building_by_hand_under_both_editions():
    structure = SHED | {"levels_m": [4, 10]}
    old = loads(structure=structure, edition="GB50009-2012")
    # wk = 1.3 x 1.0 x 0.5, on 40 x 4 and 40 x 6 m.
    assert [(one.wk_kpa, one.force_kn, one.shear_kn, one.moment_knm) for one in old.structure.levels] == [
        (0.65, 104, 260, 1976),
        (0.65, 156, 156, 936),
    ]
    assert floors(old) == set()
    assert codes(old) == set()
    assert old.factors[0].value == 1.4
    assert old.structure.second_axis.base_shear_kn == 130
    new = loads(structure=structure, safety_class=1)
    assert new.structure.base_shear_kn == 312
    assert new.structure.levels[0].beta_z_unfloored == 1
    assert floors(new) == {"floor_beta_z"}
    assert [one.value for one in new.factors] == [1.5, 0.6, 0.4, 0, 1.1]


def test_the_floor_catches_only_the_lower_storeys_of_a_tower():
    old, new = (
        loads(structure=TOWER, edition=edition).structure.levels for edition in ("GB50009-2012", "GB55001-2021")
    )
    assert [level.beta_z for level in new] == [max(level.beta_z, 1.2) for level in old]
    assert old[0].beta_z < 1.2 < old[-1].beta_z


def test_eta_varies_with_height_and_stays_out_of_mu_z():
    flat, hill = loads(structure=TOWER).structure, loads({"topography": HILL}, structure=TOWER).structure
    etas = (1 + 0.44 * (1 - np.arange(10, 101, 10) / 250)) ** 2
    assert wk_kpa(hill) == pytest.approx(wk_kpa(flat) * etas, rel=1e-5)
    assert [level.mu_z for level in hill.levels] == [level.mu_z for level in flat.levels]
    assert step(hill.across_wind[0], "v_H") == pytest.approx(math.sqrt(1600 * 2 * etas[-1] * 0.5), rel=1e-5)


def test_the_1_1_is_applied_only_on_request_and_only_to_strength():
    request = {"parameters": {"w10_kpa": 0.3}, "cladding": {"local_shape_factor": 1}}
    plain, raised = (
        loads(structure=TOWER | {"wind_sensitive": flag, "mass_t_per_m": 200}, **request) for flag in (False, True)
    )
    assert plain.structure.sensitivity_factor == 1
    assert raised.structure.sensitivity_factor == 1.1
    assert ["sensitivity_not_applied" in codes(result) for result in (plain, raised)] == [True, False]
    assert wk_kpa(raised.structure) == pytest.approx(1.1 * wk_kpa(plain.structure), rel=1e-5)
    assert wk_kpa(raised.structure.across_wind[0]) == pytest.approx(
        1.1 * wk_kpa(plain.structure.across_wind[0]), rel=1e-5
    )
    assert raised.cladding == plain.cladding
    assert raised.structure.along_acceleration == plain.structure.along_acceleration


def test_interference_factors_go_to_their_own_loads():
    alone, crowded = (
        loads(given, structure=TOWER).structure for given in ({}, {"along_wind": 1.1, "across_wind": 1.2})
    )
    assert crowded.base_shear_kn == pytest.approx(1.1 * alone.base_shear_kn, rel=1e-5)
    assert crowded.across_wind[0].base_shear_kn == pytest.approx(1.2 * alone.across_wind[0].base_shear_kn, rel=1e-5)


def test_return_periods_and_the_least_pressure():
    periods = {"w10_kpa": 0.25, "w100_kpa": 0.6}
    assert loads(periods | {"return_period_years": 100}, structure=SHED).pressure_kpa == 0.6
    for given in (periods | {"return_period_years": 10}, {"w0_kpa": 0.25}):
        result = loads(given, structure=SHED)
        assert result.pressure_kpa == 0.3
        assert "floor_pressure" in floors(result)
    assert windsite.loads(site=SHANGHAI | {"return_period_years": 100}, structure=TOWER).pressure_kpa == 0.6


def test_levels_that_stop_short_still_give_the_whole_shear():
    short, whole = (loads(structure=TOWER | {"levels_m": levels_m}) for levels_m in ([0, 80], [0, 80, 100]))
    assert short.structure.levels == whole.structure.levels[:2]
    assert "levels_stop_short" in codes(short)


def test_assumptions_are_announced():
    result = loads(structure={"height_m": 100, "width_m": 64, "depth_m": 27})
    assert {"period_estimated", "damping_assumed"} <= codes(result)
    # The frame formula takes the size along the sway.
    assert [step(axis, "T1") for axis in (result.structure, result.structure.second_axis)] == pytest.approx(
        [0.25 + 5.3 / 3, 0.25 + 5.3 / 4], rel=1e-5
    )


def test_a_tapered_lattice_is_loaded_on_its_members():
    lattice = {
        "kind": "tower",
        "shape": "triangular_lattice",
        "solidity": 0.2,
        "height_m": 10,
        "width_m": 4,
        "top_width_m": 2,
        "period_s": 0.2,
    }
    found = loads(structure=lattice, edition="GB50009-2012").structure
    assert found.base_shear_kn == pytest.approx(2.2 * 0.5 * 0.2 * 30)
    assert found.second_axis is None


def test_a_chimney_in_transcritical_resonance_by_hand():
    chimney = {
        "kind": "tower",
        "shape": "circle",
        "height_m": 100,
        "width_m": 8,
        "top_width_m": 5,
        "period_s": 2.5,
        "damping": 0.05,
        "higher_periods_s": [0.7, 0.3],
    }
    first, second, third = loads(structure=chimney).structure.across_wind
    # D = 6 m and vH = 40 m/s. Mode 1: vcr = 12 m/s and H1 = 0.
    # Mode 2: vcr = 42.857 m/s, H1/H = 0.46977, lambda = 0.17464.
    assert first.levels[-1].wk_kpa == pytest.approx(1.56 * 144 / 640, rel=1e-3)
    assert second.levels[4].wk_kpa == pytest.approx(-0.71 * 0.17464 * 42.857**2 / 640, rel=1e-3)
    assert third.status == "not_required"
    assert third.levels == ()


def test_a_thin_mast_is_warned_of_subcritical_resonance():
    mast = {"kind": "tower", "shape": "circle", "height_m": 20, "width_m": 0.4, "system": "steel_tower"}
    assert "subcritical_resonance" in codes(loads(structure=mast))


def test_torsion_and_the_load_cases_by_hand():
    slab = {"height_m": 200, "width_m": 30, "depth_m": 45, "period_s": 4, "cross_period_s": 4, "damping": 0.04}
    assert "torsion_not_assessed" in codes(loads(structure=slab))
    # vH = 44.362 m/s, so this period gives 1/U = 0.399, where figure H.3.4 reads FT = 0.03. KT = 0.6 and C'T = 0.08176.
    result = loads(structure=slab | {"torsion_period_s": 2.0758})
    found = result.structure
    top_kpa = 4.5 * 0.5 * 2.46 * 0.08176 * math.sqrt(1 + 0.36 * math.pi * 0.03 / 0.16)
    assert found.torsion.levels[-1].wk_kpa == pytest.approx(top_kpa, rel=0.01)
    assert found.torsion.levels[-1].torque_knm == pytest.approx(top_kpa * 30**2 * 20, rel=0.01)
    assert [(one.along_shear_kn, one.across_shear_kn, one.torque_knm) for one in found.cases] == [
        (found.base_shear_kn, 0, 0),
        (pytest.approx(0.6 * found.base_shear_kn, rel=1e-5), found.across_wind[0].base_shear_kn, 0),
        (0, 0, found.torsion.base_torque_knm),
    ]
    assert "formula_unconfirmed" in codes(result)


def test_chamfered_corners_lower_the_across_wind_load():
    sharp, cut = (
        loads(structure=TOWER | {"width_m": 20, "cross_period_s": 3, "corner": corner}).structure
        for corner in (None, {"kind": "chamfered", "size_m": 2})
    )
    assert step(cut.across_wind[0], "C_m") == pytest.approx(0.74268, abs=1e-5)
    assert cut.across_wind[0].base_moment_knm < 0.85 * sharp.across_wind[0].base_moment_knm


@pytest.mark.parametrize(
    ("change", "status", "note"),
    [
        ({"height_m": 200}, "not_assessed", "out_of_range"),
        ({"height_m": 200, "shape": "y"}, "not_assessed", "form_not_covered"),
        ({"height_m": 60}, "not_required", "not_marked"),
    ],
)
def test_outside_h_2_there_is_no_number(change, status, note):
    result = loads(structure=TOWER | change)
    (found,) = result.structure.across_wind
    assert found.status == status
    assert found.note.code == note
    assert found.levels == ()
    assert found.base_shear_kn is None
    assert [one.case for one in result.structure.cases] == [1]
    assert any("wind tunnel" in one.message for one in result.warnings) == (status == "not_assessed")


def test_what_was_not_assessed_heads_the_warnings():
    result = windsite.loads(site=SHANGHAI, structure=TOWER)
    assert [one.code for one in result.warnings[:2]] == ["eta_taken_as_one", "interference_taken_as_one"]
    assert result.structure.levels == loads({"w0_kpa": 0.55, "roughness": "C"}, structure=TOWER).structure.levels
    assert len(result.structure.directions) == 16
    assert "orientation_unknown" in codes(result)


def test_each_axis_takes_its_own_directions_and_the_plain_result_takes_the_worst_of_all():
    directions = [
        {"wind_from_deg": 180, "roughness": "A"},
        {"wind_from_deg": 90, "topography": HILL},
        {"wind_from_deg": 270, "along_wind": 1.1},
    ]
    site = SHANGHAI | {"overrides": {"w0_kpa": 0.5, "roughness": "C", "directions": directions}}
    found = windsite.loads(site=site, structure=TOWER | {"orientation_deg": 0}).structure
    assert (
        found.levels
        == loads({"roughness": "A", "topography": HILL, "along_wind": 1.1}, structure=TOWER).structure.levels
    )
    assert [one.wind_from_deg for one in found.directions] == [0, 22.5, 45, 135, 157.5, 180, 202.5, 225, 315, 337.5]
    sea = loads({"roughness": "A"}, structure=TOWER).structure
    hill = loads({"roughness": "C", "topography": HILL}, structure=TOWER).structure.second_axis
    for axis, typed, bearing_deg in ((found, sea, 180), (found.second_axis, hill, 90)):
        assert [(one.shear_kn, one.wind_from_deg) for one in axis.envelope] == [
            (one.shear_kn, bearing_deg) for one in typed.levels
        ]


def test_direction_factors():
    factors = {"record_years": 20, "factors": [1.0, 0.9, 0.7, 0.9, 0.9, 0.9, 0.9, 0.9]}
    result = windsite.loads(site=SHANGHAI | {"directions": 8}, structure=TOWER, direction_factors=factors)
    shears_kn = np.array([one.base_shear_kn for one in result.structure.directions])
    assert shears_kn[:3] == pytest.approx(result.structure.base_shear_kn * np.array([1, 0.9, 0.8]), rel=1e-5)
    assert "floor_direction_factor" in floors(result)


def test_from_a_coordinate_with_the_mapped_plan_on_a_hill(region):
    region.dem(lambda x, y: 50 + 100 * np.clip(1 - np.hypot(x, y) / 500, 0, 1))
    region.buildings([(block(0, 0, 20, 30), 100), (block(200, 100, 30), 145)])
    result = windsite.loads(site=at() | {"height_m": 100}, structure={"period_s": 2}, cladding={}, data=region.data)
    found = result.structure
    assert found.width_m == 30
    assert found.depth_m == 20
    assert found.orientation_deg == 90
    assert found.interference == 1.1
    assert [level.eta for level in found.levels] == pytest.approx(
        (1 + 0.44 * (1 - np.arange(10, 101, 10) / 250)) ** 2, rel=0.02
    )
    assert {"plan_from_map", "facade_interference"} <= codes(result)
    assert windsite.Loads.model_validate_json(result.model_dump_json()) == result
    assert windsite.loads(**result.request.model_dump(), data=region.data) == result


def test_w0_from_records_by_hand():
    speeds_ms = [18, 22, 20, 25, 19, 21, 27, 23, 20, 25]
    given = {"annual_maxima_ms": speeds_ms, "anemometer_height_m": 20, "altitude_m": 1000}
    result = windsite.assess(**SHANGHAI, overrides={"records": given})
    # Mean 22, deviation 2.9439; table E.3.2 for 10 years; the reduced variate of 50 years is 3.9019.
    v50_ms = (22 + (3.9019 - 0.4952) / 0.9497 * 2.9439) * 0.5**0.15
    found = result.basic_pressure
    assert found.method == "records"
    assert found.w0_kpa == pytest.approx(0.00125 * math.exp(-0.1) * v50_ms**2 / 2, abs=0.001)
    assert found.records.w0_interval_kpa[0] < found.w0_kpa < found.w100_kpa < found.records.w0_interval_kpa[1]
    assert {"records_short", "w0_below_derived"} <= codes(result)
    assert result.overrides[0].derived == 0.55
    assert result.overrides[0].value == found.w0_kpa


@pytest.mark.parametrize("overrides", [{"w0_kpa": 0.2}, {"records": {"annual_maxima_ms": [10, 11] * 15}}])
def test_a_low_w0_is_raised_to_the_floor(overrides):
    result = windsite.loads(site=SHANGHAI | {"overrides": overrides}, structure=SHED)
    assert result.assessment.basic_pressure.w0_kpa == 0.3
    assert result.pressure_kpa == 0.3
    assert "floor_pressure" in floors(result)


def site_with_speeds(speeds_ms):
    return {"parameters": None, "site": SHANGHAI | {"overrides": {"records": {"annual_maxima_ms": speeds_ms}}}}


@pytest.mark.parametrize(
    ("change", "field", "says"),
    [
        ({"structure": None}, "request", "at least one"),
        ({"site": SHANGHAI}, "request", "not both"),
        ({"edition": "TJ9-74"}, "edition", "GB50009-2012"),
        ({"structure": TOWER | {"damping": 5}}, "structure.damping", "unit"),
        ({"structure": TOWER | {"levels_m": [4, 4, 4]}}, "structure.levels_m", "storey heights"),
        ({"structure": TOWER | {"levels_m": [50, 120]}}, "structure.levels_m", "above"),
        ({"structure": TOWER | {"solidity": 0.3}}, "structure", "solidity"),
        ({"structure": TOWER | {"shape": "circle"}}, "structure", "depth_m"),
        ({"cladding": {"local_shape_factor": 1, "tributary_area_m2": 9}}, "cladding", "not both"),
        ({"cladding": {"roof": "gable"}}, "cladding", "roof_slope_deg"),
        ({"surfaces": {"form": "gabel"}}, "surfaces.form", "gable"),
        ({"structure": None, "surfaces": {"form": "gable", "height_m": 9}}, "surfaces.slope_deg", "needs"),
        ({"structure": None, "surfaces": {"form": "arch", "rise_ratio": 0.6, "height_m": 9}}, "surfaces", "rise_ratio"),
        ({"direction_factors": {"record_years": 10, "factors": [1]}}, "direction_factors", "15 years"),
        ({"direction_factors": {"record_years": 20, "factors": [0.9]}}, "direction_factors", "at least 1.0"),
        ({"parameters": PLAIN | {"return_period_years": 100}}, "return_period_years", "w100_kpa"),
        ({"parameters": None, "site": SHANGHAI | {"height_m": 50}}, "structure.height_m", "site.height_m"),
        ({"parameters": None, "site": SHANGHAI | {"lon": 31, "lat": 121}}, "site.lon", "swapped"),
        (site_with_speeds([20] * 9), "site.overrides.records.annual_maxima_ms", "at least 10"),
        (site_with_speeds([70, 100] * 6), "site.overrides.records.annual_maxima_ms", "km/h"),
    ],
)
def test_refusals(change, field, says):
    with pytest.raises(windsite.InputError, match=says) as error:
        windsite.loads(**{"parameters": PLAIN, "structure": TOWER} | change)
    assert error.value.field == field


def test_seeded_structures_of_any_size_are_all_answered():
    random = np.random.default_rng(0)
    for _ in range(300):
        height_m, width_m, depth_m, period_s, twist_s, damping = (
            10 ** random.uniform((0, 0, 0, -1, -1, -3), (3, 2.3, 2.3, 1, 1, -0.8))
        ).tolist()
        shape = str(random.choice(["rectangle", "rectangle", "circle", "octagon", "cross"]))
        structure = {
            "height_m": height_m,
            "width_m": width_m,
            "shape": shape,
            "period_s": period_s,
            "torsion_period_s": twist_s,
            "damping": damping,
        }
        structure |= {
            "kind": str(random.choice(["building", "tower"])),
            "mass_t_per_m": 100,
            "depth_m": width_m if shape in ("circle", "octagon") else depth_m,
        }
        result = loads(
            {"roughness": str(random.choice(list("ABCD"))), "w10_kpa": 0.3}, structure=structure, cladding={}
        )
        assert result.refused == ()
        assert (wk_kpa(result.structure) > 0).all()
