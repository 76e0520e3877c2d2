"""GB 50009-2001 and GBJ 9-87, and today's loads against them."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windsite
from tests.made_up import codes
from tests.paths import ROOT
from tests.typed_loads import floors, loads, refusal, step
from windcodes.gb50009 import vibration_2001

OF_2001, OF_1987 = {"edition": "GB50009-2001"}, {"edition": "GBJ9-87"}
BEIJING, XIAMEN = {"lon": 116.39, "lat": 39.91}, {"lon": 118.089, "lat": 24.479}
BLOCK = {"height_m": 60, "width_m": 30, "depth_m": 20, "period_s": 1, "storeys": 10}
SHED = {"height_m": 10, "width_m": 40, "depth_m": 20}


def test_every_cell_of_table_2_of_atlas_04j906():
    with Path(__file__).with_name("atlas_04j906_table_2.csv").open() as file:
        rows = list(csv.DictReader(file))
    checked = 0
    for category in "ABCD":
        own = [row for row in rows if row["roughness"] == category]
        cladding = {"height_m": 300, "levels_m": [float(row["z_m"]) for row in own]}
        for w0 in list(rows[0])[2:]:
            found = loads({"w0_kpa": float(w0), "roughness": category}, cladding=cladding, **OF_2001).cladding.levels
            assert [level.wk_kpa for level in found] == pytest.approx([float(row[w0]) for row in own], abs=0.00501)
            checked += len(found)
    assert checked == 2048


@pytest.mark.parametrize(
    ("place", "z_m", "wk_kpa", "grade"), [(BEIJING, 20, -1.45, 1), (XIAMEN, 20, -2.58, 4), (XIAMEN, 70, -3.85, 6)]
)
def test_the_examples_of_the_atlas(place, z_m, wk_kpa, grade):
    site = place | {"height_m": z_m, "overrides": {"roughness": "C"}}
    result = windsite.loads(site=site, cladding={"levels_m": [z_m]}, **OF_2001)
    (level,) = result.cladding.levels
    assert round(level.wk_kpa, 2) == wk_kpa
    assert level.grade == grade
    assert result.warnings[0].code == "earlier_edition"


def test_published_examples_of_2001():
    def level(parameters, z_m, factor=1, **request):
        return loads(parameters, cladding={"levels_m": [z_m], "local_shape_factor": factor}, **OF_2001, **request)

    # app.ixiawen.com/question/40921133
    hill = {"roughness": "A", "topography": {"feature": "hill", "height_m": 50, "tan_alpha": 0.364}}
    (top,) = level(hill, 10).cladding.levels
    assert top.eta == pytest.approx(3.546, abs=0.002)
    assert top.eta * top.mu_z == pytest.approx(4.893, abs=0.002)
    # bbs.co188.com/thread-10362834-1-1.html
    (top,) = level({"roughness": "C", "w0_kpa": 0.45}, 100, 1.2, coefficients="formula").cladding.levels
    assert top.beta_gz == pytest.approx(1.6019, abs=0.001)
    assert top.mu_z == pytest.approx(1.6966, abs=0.001)
    assert top.wk_kpa == pytest.approx(1.468, abs=0.001)
    # gc5.com/jggc/jisuanfenxi/11014358.html
    (top,) = level({"roughness": "C"}, 36.6, coefficients="formula").cladding.levels
    assert top.beta_gz == pytest.approx(1.7879, abs=0.001)
    assert top.mu_z == pytest.approx(1.0902, abs=0.001)
    # jikaoti.com/ti/QYjhFFFM, which has no use for xi and nu.
    levels_m = np.cumsum([5] * 6 + [4] * 30).tolist()
    tower = {"shape": "circle", "height_m": 150, "width_m": 30, "period_s": 2.78, "levels_m": levels_m}
    (found,) = loads({"w0_kpa": 0.66}, structure=tower | {"xi": 1.7, "nu": 0.5}, **OF_2001).structure.across_wind
    values = step(found, "v_cr"), step(found, "Re") / 1e6, step(found, "v_H")
    assert values == pytest.approx((53.96, 111.7, 50.13), abs=0.02)
    assert np.searchsorted(levels_m, step(found, "H1")) + 1 == 18


def test_a_station_keeps_its_pressure_of_2001():
    site = {"lon": 111.97, "lat": 21.87, "height_m": 10, "overrides": {"station": "阳江"}}
    result = windsite.loads(site=site, surfaces={"form": "free_wall"}, **OF_2001)
    assert result.pressure_kpa == 0.70
    assert result.assessment.basic_pressure.w0_kpa == 0.75
    rural = windsite.loads(site={"lon": 114.9, "lat": 33.3, "height_m": 10}, cladding={}, **OF_2001)
    assert "w0_of_today" in codes(rural)


def test_a_building_of_1987_by_hand():
    result = loads({"roughness": "D"}, structure=BLOCK, cladding={"levels_m": [60]}, **OF_1987)
    top = result.structure.levels[-1]
    # D is C. w0 T^2 = 0.71 x 0.5 lies between the columns 0.2 and 0.4, and H/B = 2.
    xi = 1.28 + 0.06 * (0.355 - 0.2) / 0.2
    assert result.structure.roughness == "C"
    assert top.mu_z == 1.46
    assert top.beta_z == pytest.approx(1 + xi * 0.61 / 1.46, rel=1e-5)
    assert result.structure.levels[4].beta_z == pytest.approx(1 + xi * 0.61 * 0.53 / 1.11, rel=1e-5)
    assert result.cladding.levels[0].zones_kpa == pytest.approx({"wall": -0.73, "corner": -1.095, "projection": -1.46})
    assert result.return_period_years == 30
    assert result.comparison is None
    assert result.structure.torsion.status == "not_required"
    steel = loads(structure=BLOCK | {"damping": 0.02, "period_s": 2}, **OF_1987).structure
    assert step(steel, "xi") == 2.80


def test_shape_factors_and_hills_of_1987():
    slender = BLOCK | {"width_m": 12, "depth_m": 12, "nu": 0.5}
    assert loads(structure=slender, **OF_1987).structure.shape_factor == pytest.approx(0.8 + 0.48 + 0.03 * 5)
    assert loads(structure=SHED | {"shape": "circle", "depth_m": 40}, **OF_1987).structure.shape_factor == 0.7
    hill = {"topography": {"feature": "hill", "height_m": 100, "tan_alpha": 0.2}}
    assert loads(hill, structure=SHED, **OF_1987).structure.levels[0].eta == 2.09


def test_the_pressure_for_30_years_is_given_or_flagged():
    request = {"site": BEIJING | {"height_m": 20}, "cladding": {}, **OF_1987}
    estimated, given = windsite.loads(**request), windsite.loads(**request, design_w0_kpa=0.35)
    assert estimated.pressure_kpa == pytest.approx(0.30 + 0.20 * (np.log10(30) - 1), abs=5e-4)
    assert "w30_estimated" in codes(estimated)
    assert given.pressure_kpa == 0.35
    assert "w30_estimated" not in codes(given)
    assert loads({"w0_kpa": 0.25}, structure=SHED, **OF_1987).floors == ()
    low = loads({"w0_kpa": 0.2}, structure=SHED, **OF_1987)
    assert low.pressure_kpa == 0.25
    assert floors(low) == {"floor_earlier_pressure"}


@pytest.mark.parametrize(
    ("year", "edition", "structure", "cladding"),
    [
        (1995, "GBJ9-87", 1.2 * 0.5 / 0.4, 1.7 * 1.6 * 0.5 / (1.5 * 0.4)),
        (2002, "GBJ9-87", 1.2 * 0.5 / 0.4, 1.7 * 1.6 * 0.5 / (1.5 * 0.4)),
        (2005, "GB50009-2001", 1.2 * 0.5 / 0.4, 1.7 * 1.6 * 0.5 / (1.78 * 2 * 0.4)),
        (2015, "GB50009-2012", 1.2 * 0.5 / 0.4, 0.5 / 0.4),
        (2023, "GB55001-2021", 0.5 / 0.4, 0.5 / 0.4),
    ],
)
def test_today_over_the_day_by_hand(year, edition, structure, cladding):
    blocks = {"structure": SHED | {"storeys": 1}, "cladding": {"levels_m": [10]}}
    result = loads(**blocks, design_year=year, design_w0_kpa=0.4)
    found = result.comparison
    assert result.edition == "GB55001-2021"
    assert found.edition == edition
    assert ("changeover_year" in codes(result)) == (year == 2002)
    assert found.structure_ratio == pytest.approx(structure, rel=1e-5)
    assert found.cladding_ratio == pytest.approx(cladding, rel=1e-5)
    assert result.cladding == loads(**blocks).cladding


def test_one_request_compares_a_facade_three_ways():
    request = json.loads((ROOT / "examples" / "facade_three_ways.json").read_bytes())
    low, *_, top = windsite.loads(**request).comparison.cladding
    # Category C, 0.80 kPa. The draft takes suction at 10 m from a third of the height.
    assert top.today_kpa == pytest.approx(-1.6 * 1.71 * 1.43 * 0.8, rel=1e-5)
    assert top.then_kpa == pytest.approx(-2 * 1.62 * 1.62 * 0.8, rel=1e-5)
    assert top.envelope_draft_kpa == pytest.approx(-1.6 * 1.85 * 1.43 * 0.8, rel=1e-5)
    assert low.envelope_draft_kpa == pytest.approx(-1.6 * 2.08 * 0.88 * 0.8, rel=1e-5)


def test_what_an_edition_lacks_is_refused_or_left_uncompared():
    assert "structure.nu" in refusal(structure=BLOCK, **OF_2001)
    assert "H/B = 5" in refusal(structure=BLOCK | {"width_m": 12}, **OF_1987)
    assert "design_year" in refusal(structure=SHED, design_year=1980)
    assert loads(structure=SHED, design_year=1995).refused[0].field == "design_w0_kpa"
    assert "design_w0_kpa" in refusal(structure=SHED, design_w0_kpa=0.4)
    assert "not both" in refusal(structure=SHED, design_year=2005, **OF_1987)
    result = loads(structure=BLOCK, design_year=2005)
    assert result.comparison.structure_ratio is None
    assert "structure_not_compared" in codes(result)
    given = loads(structure=BLOCK | {"xi": 1.36, "nu": 0.5}, **OF_2001).structure.levels[-1]
    assert given.beta_z == pytest.approx(1 + 1.36 * 0.5 / 1.77, rel=1e-5)


@pytest.mark.parametrize(("damping", "row"), [(0.01, 0.01), (0.02, 0.02), (0.035, 0.02), (0.05, 0.05)])
def test_xi_of_2001_follows_its_closed_form(damping, row):
    for argument in (0.01, 0.04, 0.1, 0.4, 1, 4, 8, 30):
        x_squared = 900 / argument
        expected = np.sqrt(1 + np.pi * x_squared / (6 * row * (1 + x_squared) ** (4 / 3)))
        assert vibration_2001.xi(argument / 0.32, 1, "D", damping) == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("edition", [OF_2001, OF_1987])
def test_a_steel_tower_of_an_earlier_edition_by_hand(edition):
    pole = {"system": "steel_tower", "shape": "circle", "height_m": 30, "width_m": 1, "period_s": 2}
    assert loads(structure=pole, **edition).structure.levels[-1].beta_z == pytest.approx(
        1 + 2.80 * 0.83 / 1.42, rel=1e-5
    )


def test_a_portfolio_with_design_years():
    years = ["1995年", 2005, 1970, None, "80年代", "1995-06-01", 1995.0]
    sites = pd.DataFrame(BEIJING | {"高度": [20] * 5 + [60, 60], "设计年份": years})
    sites = sites.assign(宽度=[None] * 6 + [30], 进深=[None] * 6 + [24], 规范版本=[None, "gb 50009-2012"] + [None] * 5)
    found = windsite.batch(sites)
    assert found.status.tolist() == ["ok"] * 7
    assert found.design_edition.tolist()[:2] == ["GBJ9-87", "GB50009-2012"]
    assert found.structure_ratio.notna().tolist() == [True, True, False, False, False, False, True]
    assert [row for row in range(7) if "not_compared" in found.warnings[row].split("; ")] == [2, 4]
    assert "w30_estimated" in found.warnings[5]
    site = BEIJING | {"height_m": 60, "building": {"width_m": 30, "depth_m": 24}}
    single = windsite.loads(site=site, structure={}, cladding={"levels_m": [60]}, design_year=1995).comparison
    ratios = found.loc[6, ["structure_ratio", "cladding_ratio"]].tolist()
    assert ratios == pytest.approx([single.structure_ratio, single.cladding_ratio], abs=6e-4)
    pd.testing.assert_frame_equal(windsite.batch(found), found)
