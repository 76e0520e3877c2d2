"""Known places on real data. The expectations are model-labelled judgements, not reference results."""

import subprocess
import sys

import numpy as np
import pytest

import windsite
from benchmarks import hong_kong_sites
from benchmarks.sampling import design_etas
from benchmarks.validation import askervein
from tests.made_up import categories, codes, facing
from tests.paths import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def assess(real):
    return lambda region, lon, lat, height_m=30, **request: windsite.assess(
        lon=lon, lat=lat, height_m=height_m, data=real(region), **request
    )


def classes(result, *bearings_deg):
    return {facing(result, bearing).roughness.category for bearing in bearings_deg}


def at_2_km(result):
    return "".join(one.roughness.reaches[0].category for one in result.directions)


@pytest.mark.parametrize("height_m", [100, 484])
def test_icc(assess, height_m):
    result = assess("hong_kong", 114.1602, 22.3034, height_m)
    assert classes(result, 180, 225, 270, 315) == {"A"}
    assert classes(result, 45, 67.5) == {"D"}
    assert {one.roughness.half_circle_category for one in result.directions} == {"D"}
    assert result.design.roughness == "A"
    assert result.design.eta_10m == 1
    assert result.basic_pressure.w0_kpa == 0.9
    assert result.interference.subject.mapped_height_m == 484
    assert {255, 270} <= {one.height_m for one in result.interference.neighbours}
    assert max(one.height_m for one in result.interference.neighbours) < 484


def test_mong_kok(assess):
    result = assess("hong_kong", 114.1694, 22.3193, 60)
    assert categories(result).count("D") >= 12
    assert set(categories(result)) <= set("CD")
    assert result.design.eta_10m == 1
    assert result.interference.along_wind == 1.1


def test_long_valley(assess):
    result = assess("hong_kong", 114.1130, 22.5080)
    assert categories(result).count("B") >= 12
    assert set(categories(result)) <= set("BC")
    assert result.design.eta_10m == 1


@pytest.mark.parametrize(
    ("region", "lon", "lat", "elevation_m", "least_height_m"),
    [
        pytest.param("hong_kong", 114.2859, 22.2957, 343, 300, id="High Junk Peak"),
        pytest.param("hong_kong", 114.1245, 22.4102, 957, 800, id="Tai Mo Shan"),
        pytest.param("hong_kong", 114.3033, 22.1822, 58, 50, id="Waglan Island"),
        pytest.param("shenzhen", 113.9015, 22.4992, 298, 270, id="Nanshan hill"),
        pytest.param("taipei", 121.5534, 25.1706, 1111, 700, id="Qixing Mountain"),
        pytest.param("xiamen", 118.1482, 24.4657, 339, 270, id="Xiamen"),
    ],
)
def test_summits(assess, region, lon, lat, elevation_m, least_height_m):
    result = assess(region, lon, lat)
    worst = max((one.topography for one in result.directions), key=lambda one: one.eta_10m)
    assert result.site.ground_elevation_m == pytest.approx(elevation_m, rel=0.06)
    assert worst.feature == "hill"
    assert worst.eta_10m > 2.4
    assert least_height_m <= worst.slopes[0].height_m <= 1.1 * elevation_m
    assert abs(worst.slopes[0].crest_upwind_m) < 60


def test_waglan_island_is_a_with_its_own_station(assess):
    result = assess("hong_kong", 114.3033, 22.1822)
    assert categories(result) == "A" * 16
    assert result.basic_pressure.w0_kpa == 1.25


def test_hong_kongs_dem_says_nothing_of_shenzhen(assess):
    assert assess("hong_kong", 113.9015, 22.4992).design.eta_10m is None


def test_ping_an(assess):
    result = assess("shenzhen", 114.0504, 22.5366, 599)
    assert at_2_km(result).count("D") >= 14
    assert classes(result, 67.5) == {"D"}
    assert result.site.fetch_m == 11980
    assert result.design.eta_top == 1
    assert result.interference.subject.name == "平安金融中心"
    # Shifted onto the road beside it, the tower is a neighbour and its own footprint counts.
    beside = assess("shenzhen", 114.0510, 22.5366, 599, building={"width_m": 10, "depth_m": 10})
    assert facing(beside, 270).roughness.half_circle_height_m > facing(result, 270).roughness.half_circle_height_m + 30


@pytest.mark.parametrize("region", ["shenzhen", "nanshan_gcj02"])
def test_nanshan_centre(assess, region):
    result = assess(region, 113.9250, 22.5200, 100)
    assert set(categories(result)) <= set("CD")
    assert categories(result).count("D") >= 8
    assert result.basic_pressure.w0_kpa == 0.75


def test_shenzhen_bay(assess):
    result = assess("shenzhen", 113.9900, 22.5235)
    assert classes(result, 135, 180, 225) == {"A"}
    assert classes(result, 0) <= set("CD")
    assert result.design.eta_10m < 1.1


def test_taipei_101(assess):
    result = assess("taipei", 121.5648, 25.0337, 508)
    # The south-east is wooded hills.
    assert classes(result, 247.5, 270, 315, 0, 45) <= set("CD")
    assert at_2_km(result).count("D") >= 6
    assert result.interference.subject.mapped_height_m == 508
    assert result.basic_pressure.w0_kpa == 0.7


def test_guandu_plain(assess):
    result = assess("taipei", 121.4820, 25.1300)
    assert categories(result).count("B") >= 14
    assert result.design.eta_10m == 1


def test_shanghai_tower(assess):
    result = assess("shanghai", 121.5013, 31.2355, 632)
    giants = sorted((one.height_m, one.bearing_deg) for one in result.interference.neighbours if one.height_m > 300)
    assert giants == [(420, pytest.approx(3, abs=10)), (492, pytest.approx(55, abs=10))]
    assert result.interference.subject.mapped_height_m == 632
    assert at_2_km(result)[3:6] == "DDD"
    assert "A" not in categories(result)
    assert {"eta_not_assessed", "wind_tunnel_advised"} <= codes(result)


def test_pudong_farmland(assess):
    result = assess("shanghai", 121.7000, 30.9800)
    assert categories(result) == "B" * 16
    assert result.interference.status == "not_assessed"


def test_nanhui_shore(assess):
    result = assess("shanghai", 121.9300, 30.8700)
    assert classes(result, 135, 157.5, 180) == {"A"}
    assert classes(result, 270, 315, 0, 45) == {"B"}


def test_askervein(real):
    z_m, etas, flows, measured = askervein.with_height(real("askervein"))
    assert etas[z_m == 24] == pytest.approx(measured[z_m == 24], rel=0.05)
    assert np.sqrt(flows) == pytest.approx(np.sqrt(measured), rel=0.15)


def test_hong_kongs_summits(real):
    etas = design_etas(hong_kong_sites.summits(), real("hong_kong"))
    assert len(etas) > 1000
    assert (etas >= 2).mean() >= 0.95


def test_hong_kongs_flat_sites(real):
    data = real("hong_kong")
    etas = design_etas(hong_kong_sites.land_sites(500, radius_m=500, relief_m=10), data)
    assert (etas <= 1.1).mean() >= 0.98


def test_one_command_goes_from_a_hillside_to_storey_forces_and_cladding(real):
    example = ROOT / "examples" / "hong_kong_hillside.json"
    command = [sys.executable, "-m", "service", "loads", example, "--data", real("hong_kong"), "--json"]
    result = windsite.Loads.model_validate_json(subprocess.check_output(command))
    structure, design = result.structure, result.assessment.design
    assert 1.5 < design.eta_top < design.eta_10m
    assert structure.levels[0].eta == pytest.approx(design.eta_10m, abs=0.001)
    assert structure.levels[-1].eta == pytest.approx(design.eta_top, abs=0.001)
    assert sum(level.force_kn for level in structure.levels) == pytest.approx(structure.base_shear_kn, rel=1e-5)
    assert structure.envelope[0].shear_kn < structure.base_shear_kn
    top = result.cladding.levels[-1]
    assert top.zones_kpa["Sa"] == pytest.approx(-1.6 * top.beta_gz * top.mu_z * design.eta_top * 0.9, rel=1e-3)


def test_the_surface_model_of_hong_kong(real):
    data = real("hong_kong_surface")
    assert (design_etas(hong_kong_sites.summits()[::3], data) >= 2).mean() >= 0.9
    assert (design_etas(hong_kong_sites.land_sites(400, radius_m=300, relief_m=10), data) > 1.1).mean() <= 0.05
