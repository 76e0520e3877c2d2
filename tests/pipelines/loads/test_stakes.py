"""Each assumption says what the other choice would add, and is high only where that is marked."""

import math

import pytest

import windsite
from tests.made_up import at

PARAMETERS = {"w0_kpa": 0.5, "roughness": "B"}
BLOCK = {"height_m": 50, "width_m": 20, "depth_m": 20, "period_s": 1.5}


def said(code, **request):
    result = windsite.loads(**({} if "site" in request else {"parameters": PARAMETERS}), **request)
    return next((one.severity, one.message) for one in result.warnings if one.code == code)


def moment(damping, period_s=1.5):
    """Of BLOCK as one storey, by formulas 8.4.3 to 8.4.6. Only beta_z changes."""
    x1 = 30 / period_s / math.sqrt(0.5)
    r2 = math.pi / (6 * damping) * x1**2 / (1 + x1**2) ** (4 / 3)
    rho_z, rho_x = (
        10 * math.sqrt(size + scale * math.exp(-size / scale) - scale) / size for size, scale in ((50, 60), (20, 50))
    )
    return 1 + 2 * 2.5 * 0.14 * 0.670 * 50**0.187 * rho_x * rho_z / 1.62 * math.sqrt(1 + r2)


@pytest.mark.parametrize(("more", "assumed"), [({}, 0.05), ({"system": "steel_storeys"}, 0.02)])
def test_a_default_damping_says_what_bare_steel_would_add(more, assumed):
    severity, text = said("damping_assumed", structure=BLOCK | more | {"storeys": 1})
    assert severity == "high"
    assert f"{moment(0.01) / moment(assumed) - 1:.0%} more load along" in text


@pytest.mark.parametrize("more", [{"system": "concrete_shear_wall"}, {"kind": "tower"}])
def test_a_damping_that_is_the_material_s_own_or_the_least_changes_nothing(more):
    assert said("damping_assumed", structure=BLOCK | more)[0] == "info"


def test_an_estimated_period_says_what_the_longest_estimate_would_add():
    given = BLOCK | {"period_s": None, "system": "concrete_shear_wall", "levels_m": [50]}
    rise = moment(0.05, 0.1 * 17) / moment(0.05, 0.03 + 0.03 * 50 / 20 ** (1 / 3)) - 1
    severity, text = said("period_estimated", structure=given)
    assert severity == "medium"
    assert f"{rise:.0%} more load along" in text


@pytest.mark.parametrize(
    ("more", "severity", "words"),
    [
        ({"solidity": 0.3}, "high", "23% more"),
        ({"solidity": 0.5}, "medium", "5% more"),
        ({"solidity": 0.5, "tube_diameter_m": 0.1}, "info", ""),
        ({"solidity": 0.3, "shape_factor": 2.7}, "info", ""),
    ],
)
def test_diagonal_wind_on_a_lattice(more, severity, words):
    found, text = said("lattice_diagonal", structure={"height_m": 40, "width_m": 4, "shape": "square_lattice"} | more)
    assert found == severity
    assert words in text


def test_a_higher_shape_factor_is_judged_on_the_worse_axis():
    # Item 31 gives 1.1 at D/B = 4, against 1.3.
    severity, text = said("shape_standard_higher", structure=BLOCK | {"width_m": 60, "depth_m": 15})
    assert severity == "high"
    assert "18% more" in text


def test_a_closed_building_says_what_an_opening_would_add():
    # Zone Sa goes from 1.4 + 0.2 to 1.4 + 0.8.
    severity, text = said("defaults_taken", cladding={"height_m": 10, "width_m": 60, "depth_m": 30})
    assert severity == "medium"
    assert any(f"opening_ratio = 0.0 (+{share}%)" in text for share in (37, 38))


@pytest.mark.parametrize(("height_m", "severity"), [(10, "medium"), (60, "high")])
def test_a_missing_vibration_is_high_above_30_m(height_m, severity):
    assert said("beta_z_not_given", surfaces={"form": "free_wall", "height_m": height_m})[0] == severity


@pytest.mark.parametrize(
    ("block", "severity", "words"),
    [
        ("structure", "high", "10% to the load"),
        ("envelope", "high", "50% to the"),
        ("cladding", "medium", "not applied"),
    ],
)
def test_unseen_neighbours_are_judged_by_the_block_that_they_could_raise(block, severity, words):
    site = at() | {"height_m": 90, "building": {"width_m": 30, "depth_m": 20}, "overrides": {"roughness": "C"}}
    found, text = said("interference_taken_as_one", site=site, **{block: {}})
    assert found == severity
    assert words in text


def test_a_gustier_direction_says_what_it_adds():
    structure = {"height_m": 550, "width_m": 90, "depth_m": 90, "period_s": 9, "damping": 0.02}
    smooth, rough = (
        windsite.loads(parameters={"w0_kpa": 0.5, "roughness": one}, structure=structure).structure.across_wind[0]
        for one in "CD"
    )
    overrides = {"w0_kpa": 0.5, "roughness": "C", "directions": [{"wind_from_deg": 0, "roughness": "D"}]}
    site = at() | {"height_m": 550, "overrides": overrides}
    severity, text = said("direction_exceeds_plain", site=site, structure=structure)
    rise = rough.base_moment_knm / smooth.base_moment_knm - 1
    assert severity == "medium"
    assert f"{rise:.0%} more load across" in text
