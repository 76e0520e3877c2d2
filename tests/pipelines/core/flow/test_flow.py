import math

import numpy as np
import pytest
from scipy import integrate, special
from typer.testing import CliRunner

import windsite
from geodata.store.catalog import open_catalog
from pipelines.core.flow.linear import SpeedUp, speed_up
from pipelines.explain.evidence import gather_evidence
from service.cli import app
from tests.made_up import Region, along, at, codes, facing, towards

WIDE = {"cell_m": 75, "box_m": (-9000, -9000, 9000, 9000)}
FINE = {"box_m": (-2200, -2200, 2200, 2200)}
COARSE = {"cell_m": 20}


def per_metre(k, z_m, z0_m=0.03):
    """The formula of docs/flow.md, for a wave of unit height that lies across the wind."""
    inner_m = max(0.3 * z0_m * (1 / k / z0_m) ** 0.67, z_m)
    middle_m = max(1 / k / math.sqrt(math.log(1 / k / z0_m)), inner_m)
    return k * math.exp(-k * z_m) * (math.log(middle_m / z0_m) / math.log(inner_m / z0_m)) ** 2


def bell(height_m, deviation_m):
    return lambda x, y: 50 + height_m * np.exp(-(x**2 + y**2) / 2 / deviation_m**2)


def over_bell(height_m, deviation_m, z_m, along_m=0.0, across_m=0.0):
    """The factor over a round Gaussian hill, by quadrature of its Hankel transform."""
    r_m, turn = math.hypot(along_m, across_m), math.cos(2 * math.atan2(across_m, along_m))

    def wave(k):
        spectrum = height_m * deviation_m**2 * math.exp(-((k * deviation_m) ** 2) / 2)
        return spectrum * per_metre(k, z_m) * k * (special.j0(k * r_m) - turn * special.jv(2, k * r_m)) / 2

    return (1 + integrate.quad(wave, 0, 8 / deviation_m, limit=200)[0]) ** 2


def factors(result):
    return [one.topography.flow_factor for one in result.directions]


def warning(result, code):
    (found,) = (one for one in result.warnings if one.code == code)
    return found


def flow_codes(result):
    return {code for code in codes(result) if code.startswith("flow_")}


@pytest.fixture(scope="module")
def ridge(tmp_path_factory):
    """A ridge of 60 m across the wind from 67.5°, as narrow as can be with no slope over 0.3."""
    region = Region(tmp_path_factory.mktemp("ridge"))
    region.dem(lambda x, y: 50 + 60 * np.exp(-(along(67.5, x, y) ** 2) / 2 / 130**2), **FINE)
    return region


@pytest.mark.parametrize("z_m", [1, 10, 200])
@pytest.mark.parametrize("wind_from_deg", [0, 36.87, 100, 306.87])
def test_a_sinusoidal_ridge_gives_the_closed_form(z_m, wind_from_deg):
    north_m, east_m = 20.0 * np.indices((64, 64))
    k = 2 * np.pi * 5 / 1280
    wave = np.cos(k * (0.6 * east_m + 0.8 * north_m))
    squarely = math.cos(math.radians(wind_from_deg) - math.atan2(3, 4)) ** 2
    found = speed_up(700 + 4 * wave, 20, z_m).factor(np.array(wind_from_deg))
    assert found == pytest.approx((1 + 4 * wave * squarely * per_metre(k, z_m)) ** 2, rel=1e-9)


@pytest.mark.parametrize(("height_m", "deviation_m", "layout"), [(20, 80, FINE), (100, 300, COARSE), (600, 1800, WIDE)])
def test_round_hills_of_any_size_give_the_integral(region, height_m, deviation_m, layout):
    region.dem(bell(height_m, deviation_m), **layout)
    assert factors(region.assess(flow_check=True)) == pytest.approx([over_bell(height_m, deviation_m, 10)] * 16, 0.02)
    flank = region.assess(*towards(45, deviation_m), flow_check=True)
    expected = [over_bell(height_m, deviation_m, 10, *place) for place in ((deviation_m, 0), (0, deviation_m))]
    assert [facing(flank, wind).topography.flow_factor for wind in (45, 135)] == pytest.approx(expected, rel=0.02)


def test_turning_the_ground_turns_the_factors(ridge, region):
    region.dem(lambda x, y: 50 + 60 * np.exp(-(along(180, x, y) ** 2) / 2 / 130**2), epsg=3857, **FINE)
    first, turned = factors(ridge.assess(flow_check=True)), factors(region.assess(flow_check=True))
    assert np.roll(first, 5) == pytest.approx(turned, rel=0.01)
    assert np.argmax(first) == 3
    assert first[7] == pytest.approx(1, abs=0.02)


def test_the_map_has_the_hill_where_it_is(region):
    region.dem(bell(60, 200), **COARSE)
    result = region.assess(-300, 100, height_m=40, flow_check=True)
    flow = gather_evidence(result, open_catalog(region.data)).flow
    drawn = SpeedUp(*np.array(flow.terms)).factor(np.array(90))
    top = np.array(np.unravel_index(drawn.argmax(), drawn.shape)) - len(drawn) // 2
    assert (top * flow.cell_m).tolist() == [-100, 300]
    assert drawn.max() == pytest.approx(over_bell(60, 200, 10), rel=0.02)
    assert flow.top_factors[4] == pytest.approx(over_bell(60, 200, 40, 300, 100), rel=0.02)


def test_it_is_given_on_request_and_changes_nothing_else(ridge):
    plain, checked = (ridge.assess(flow_check=asked).model_dump(exclude={"request"}) for asked in (False, True))
    for one in checked["directions"]:
        assert one["topography"]["flow_factor"] > 0.9
        one["topography"]["flow_factor"] = None
    checked["warnings"] = tuple(one for one in checked["warnings"] if not one["code"].startswith("flow_"))
    assert checked == plain


def test_a_tilted_plain_has_no_speed_up_and_no_warning(region):
    region.dem(lambda x, y: 3000 + 0.1 * along(30, x, y), **COARSE)
    result = region.assess(height_m=2, flow_check=True)
    assert factors(result) == pytest.approx([1] * 16, abs=0.01)
    assert flow_codes(result) == set()


def test_a_low_structure_on_a_crest_is_warned_and_can_follow_the_advice(ridge):
    def wave(k):
        return 60 * 130 * math.sqrt(2 / math.pi) * math.exp(-((130 * k) ** 2) / 2) * per_metre(k, 2)

    expected = (1 + integrate.quad(wave, 0, 0.1)[0]) ** 2
    low = ridge.assess(height_m=2, flow_check=True)
    found = warning(low, "flow_above_eta")
    flow, eta, percent = (
        float(found.message.split(after)[1].split()[0].strip(":%")) for after in ("gives", "of", "be")
    )
    assert found.severity == "high"
    assert flow_codes(low) == {"flow_above_eta"}
    assert "At 2 m" in found.message
    assert "from 67.5° or 247.5°" in found.message
    assert flow == pytest.approx(expected, rel=0.03)
    assert eta == pytest.approx(low.design.eta_top, abs=0.005)
    assert percent == pytest.approx(100 * (flow / eta - 1), abs=1)
    assert not flow_codes(ridge.assess(height_m=2, flow_check=True, overrides={"eta": min(flow, 4)}))


def test_a_knoll_under_higher_ground_is_called_cautious(region):
    region.dem(lambda x, y: bell(30, 90)(x, y) + 0.3 * np.maximum(np.hypot(x, y) - 250, 0), **COARSE)
    result = region.assess(flow_check=True)
    found = warning(result, "flow_below_eta")
    assert found.severity == "medium"
    assert "flow_above_eta" not in codes(result)
    assert f"{result.design.eta_10m:.2f} at 10 m" in found.message
    assert "flow_below_eta" not in codes(region.assess(flow_check=True, overrides={"eta": 2.5}))


@pytest.mark.parametrize(("surface", "severity"), [(False, "high"), (True, "medium")])
def test_a_mound_too_low_for_eta_is_found(region, surface, severity):
    region.dem(bell(11, 110), surface=surface, **COARSE)
    result = region.assess(height_m=3, flow_check=True)
    assert result.design.eta_top == 1
    assert warning(result, "flow_above_eta").severity == severity


def test_steep_slopes_are_flagged_nearby_and_count_only_up_to_the_limit(region):
    region.dem(lambda x, y: 50 + 100 * np.clip(1 - np.abs(x) / 140, 0, 1), **COARSE)
    crest = region.assess(height_m=3, flow_check=True)
    assert "22.5-157.5°, 202.5-337.5°" in warning(crest, "flow_too_steep").message
    assert "in full they give" in warning(crest, "flow_above_eta").message
    assert flow_codes(region.assess(flow_check=True)) == {"flow_overshoots", "flow_too_steep"}
    assert "flow_too_steep" in codes(region.assess(400, 0, flow_check=True))
    assert "flow_too_steep" not in codes(region.assess(800, 0, flow_check=True))


def test_winds_that_run_off_the_dem_have_no_factor(region):
    region.dem(lambda x, y: np.where(x > 1700, -9999, bell(60, 200)(x, y)), nodata=-9999, **COARSE)
    result = region.assess(flow_check=True)
    assert [wind for wind in range(0, 360, 45) if facing(result, wind).topography.flow_factor] == [0, 180]
    assert facing(result, 0).topography.flow_factor == pytest.approx(over_bell(60, 200, 10), rel=0.02)
    assert "22.5-157.5°, 202.5-337.5°" in warning(result, "flow_not_assessed").message


def test_a_small_void_is_bridged(region):
    region.dem(lambda x, y: np.where(np.hypot(x - 700, y) < 80, -9999, bell(60, 200)(x, y)), nodata=-9999, **COARSE)
    assert factors(region.assess(flow_check=True)) == pytest.approx([over_bell(60, 200, 10)] * 16, rel=0.02)


def test_without_a_dem_it_says_so():
    result = windsite.assess(**at(), height_m=30, flow_check=True)
    assert factors(result) == [None] * 16
    assert flow_codes(result) == {"flow_not_assessed"}


def test_the_command_line_and_http_take_it(ridge, api):
    expected = factors(ridge.assess(flow_check=True))
    flags = [f"--{name}={value}" for name, value in (at() | {"height": 30, "data": ridge.data}).items()]
    assert f"{expected[3]:.2f}" in CliRunner().invoke(app, ["assess", *flags, "--flow-check"]).output
    answer = api(data=ridge.data).get("/v1/assess", params=at() | {"height_m": 30, "flow_check": "true"}).json()
    assert [one["topography"]["flow_factor"] for one in answer["directions"]] == expected
