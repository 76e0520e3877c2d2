"""The user's own mode shapes, and the limits on accelerations."""

import numpy as np
import pytest

from tests.made_up import codes
from tests.typed_loads import loads, refusal
from windcodes.gb50009 import along_wind, vibration_2001

BLOCK = {"height_m": 100, "width_m": 30, "depth_m": 20, "period_s": 2, "damping": 0.05}
TENTHS_M = list(range(10, 101, 10))
OF_APPENDIX_G = [0.02, 0.08, 0.17, 0.27, 0.38, 0.45, 0.67, 0.74, 0.86, 1]
STRAIGHT = {"z_m": [25, 50, 100], "sway": [-2, -4, -8]}
TALL = {"height_m": 180, "width_m": 36, "depth_m": 36, "period_s": 4, "mass_t_per_m": 500, "comfort_pressure_kpa": 0.3}


def phi(axis):
    return [level.phi for level in axis.levels]


def test_appendix_gs_own_mode_at_any_scale_gives_the_same_loads():
    own = {"z_m": TENTHS_M, "sway": [-37 * one for one in OF_APPENDIX_G]}
    result = loads(structure=BLOCK | {"own_modes": own})
    assert result.structure.levels == loads(structure=BLOCK).structure.levels
    assert result.structure.clauses["phi"] == "given"
    assert "own_mode_slimmer" not in codes(result)


def test_each_axis_takes_its_own_mode_and_bz_goes_with_it():
    plain = loads(structure=BLOCK).structure
    result = loads(structure=BLOCK | {"own_modes": STRAIGHT | {"cross_sway": [0.1, 0.2, 1]}})
    found = result.structure
    assert phi(found) == pytest.approx(np.arange(1, 11) / 10)
    assert phi(found.second_axis)[4] == 0.2
    assert found.levels[4].b_z == pytest.approx(plain.levels[4].b_z * 0.5 / 0.38, rel=1e-5)
    assert codes(result) & {"own_mode_slimmer", "cross_sway_assumed"} == {"own_mode_slimmer"}
    assert "cross_sway_assumed" in codes(loads(structure=BLOCK | {"own_modes": STRAIGHT}))


def test_own_modes_shape_the_vortex_loads_and_those_of_an_earlier_edition():
    stack = {"kind": "tower", "shape": "circle", "height_m": 100, "width_m": 8, "period_s": 2, "higher_periods_s": [1]}
    own = STRAIGHT | {"higher": [[-1, -1.6, 2]]}
    first, second = loads(structure=stack | {"own_modes": own}).structure.across_wind
    assert [one.levels[4].wk_kpa / one.levels[9].wk_kpa for one in (first, second)] == pytest.approx([0.5, -0.8], 1e-4)
    old = loads(structure=BLOCK | {"own_modes": STRAIGHT, "xi": 1.5, "nu": 0.5}, edition="GB50009-2001").structure
    assert old.levels[4].beta_z == pytest.approx(1 + 1.5 * 0.5 * 0.5 / 1.67, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"own_modes": STRAIGHT | {"sway": [1, 0.5, 0.2]}}, "from the ground up"),
        ({"own_modes": STRAIGHT | {"cross_sway": [-0.5, 0.2, 1]}}, "one sign"),
        ({"own_modes": STRAIGHT | {"sway": [0, 0, 0]}}, "cannot be 0"),
        ({"own_modes": STRAIGHT | {"sway": [1, 2, 3, 4]}}, "every height"),
        ({"own_modes": STRAIGHT | {"z_m": [0.25, 0.5, 1]}}, "100 m"),
        ({"own_modes": STRAIGHT | {"higher": [[1, 1, 1]]}}, "higher_periods_s"),
        ({"own_modes": STRAIGHT, "mode_shape": "tangent"}, "not both"),
    ],
)
def test_what_cannot_be_this_structures_mode_is_refused(change, says):
    assert says in refusal(structure=BLOCK | change)


@pytest.mark.parametrize(
    ("peak_ms2", "occupancy", "verdict", "limit_ms2"),
    [
        (0.149, "residential", "within", 0.15),
        (0.151, "residential", "exceeded", 0.15),
        (0.151, None, "exceeded", 0.15),
        (0.249, "other", "within", 0.25),
        (0.251, "other", "exceeded", 0.25),
    ],
)
def test_the_verdict_on_comfort_is_for_the_worst_of_both_axes(peak_ms2, occupancy, verdict, limit_ms2):
    tall = TALL | {"width_m": 44, "occupancy": occupancy}
    # Accelerations go inversely with the mass. The worst is across the wind on the narrower face.
    known = loads(structure=tall).structure.second_axis.across_acceleration.peak_ms2
    result = loads(structure=tall | {"mass_t_per_m": 500 * known / peak_ms2})
    found = result.structure.comfort
    assert found.verdict == verdict
    assert found.limit_ms2 == limit_ms2
    assert found.peak_ms2 == pytest.approx(peak_ms2, rel=1e-4)
    assert ("comfort_exceeded" in codes(result)) == (verdict == "exceeded")


@pytest.mark.parametrize(
    ("change", "status", "verdict"),
    [
        ({"height_m": 149}, "not_required", None),
        ({"system": "steel_storeys"}, "not_assessed", None),
        ({"shape": "circle"}, "not_assessed", None),
        ({"depth_m": None}, "not_assessed", None),
        ({"shape": "circle", "mass_t_per_m": 20}, "assessed", "exceeded"),
    ],
)
def test_no_building_passes_on_accelerations_that_are_unknown(change, status, verdict):
    found = loads(structure=TALL | {"mass_t_per_m": 5000} | change).structure.comfort
    assert found.status == status
    assert found.verdict == verdict


def test_the_tables_for_towers_of_2001():
    assert [vibration_2001.tower_nu(100, category) for category in "ABCD"] == [0.89, 0.90, 0.91, 0.92]
    printed = [1.10, 1.20, 1.32, 1.50, 1.75, 2.08, 2.53, 3.30, 5.60]
    assert [along_wind.theta_v(tenths / 10) for tenths in range(9, 0, -1)] == pytest.approx(printed)
    mast = {"system": "steel_tower", "shape": "circle", "height_m": 30, "width_m": 1, "top_width_m": 0.4, "period_s": 2}
    found = loads(structure=mast, edition="GB50009-2001").structure
    assert found.levels[-1].beta_z == pytest.approx(1 + 2.80 * 0.83 * 0.4 * 2.08 / 1.42, rel=1e-5)
    assert {one.clause for one in found.steps if one.symbol == "theta_v"} == {"GB 50009-2001 7.4.4"}
