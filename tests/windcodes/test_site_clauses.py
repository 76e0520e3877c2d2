import json
from importlib import resources

import numpy as np
import pytest
import shapely

from windcodes.editions import CURRENT
from windcodes.envelope.interference import facing_wall_factors, raised_reference_height_m
from windcodes.gb50009.exposure import category_numbers, mu_z
from windcodes.gb50009.interference import chart_percents, charts
from windcodes.gb50009.pressure import pressure_for_return_period, stations
from windcodes.gb50009.topography import KAPPA, offshore_eta, slope_eta
from windcodes.gb55001.site import fetch_m
from windcodes.ranges import OutOfRangeError


def chart_factor(response, x, y):
    read = np.vectorize(lambda x, y: getattr(chart_percents(charts(), x, y), response))
    return (100.0 + read(x, y)) / 100


TABLE_HEIGHTS_M = [5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 250, 300, 350, 400, 450, 500, 550]


@pytest.mark.parametrize(
    ("category", "k", "alpha", "cut_off_m", "gradient_m"),
    [("A", 1.284, 0.12, 5, 300), ("B", 1.0, 0.15, 10, 350), ("C", 0.544, 0.22, 15, 450), ("D", 0.262, 0.3, 30, 550)],
)
def test_every_cell_of_table_8_2_1_follows_the_commentarys_formula(category, k, alpha, cut_off_m, gradient_m):
    expected = k * (np.clip(TABLE_HEIGHTS_M, cut_off_m, gradient_m) / 10) ** (2 * alpha)
    assert mu_z(TABLE_HEIGHTS_M, category, CURRENT) == pytest.approx(expected, abs=0.0101)


def test_mu_z_is_linear_between_rows_and_level_beyond_them():
    assert mu_z([0, 25, 900], "B", CURRENT) == pytest.approx([1.00, (1.23 + 1.39) / 2, 2.91])


# 15.5 m is an exam problem's answer: http://mtk.mxqe.com/shiti/1886327.html
@pytest.mark.parametrize(
    ("height_m", "category"), [(0, "B"), (9, "B"), (9.01, "C"), (15.5, "C"), (17.99, "C"), (18, "D")]
)
def test_category_from_mean_height(height_m, category):
    assert "ABCD"[category_numbers(height_m)] == category


def test_escarpment_of_the_exam_problem():
    # https://ti.zuoweng.com/ti/USt9KKKQ
    eta = slope_eta(100, KAPPA["escarpment"], 45, 0.45)
    assert eta == pytest.approx(1.0955, abs=0.001)
    assert eta * mu_z(100, "B", CURRENT) == pytest.approx(2.191, abs=0.001)


def test_hill_by_hand():
    # (1 + 2.2 x 0.2 x 0.9)^2 = 1.948816 at the crest; nothing is left from 2.5 H up.
    assert slope_eta([25, 250, 400], KAPPA["hill"], 100, 0.2) == pytest.approx([1.948816, 1, 1])
    assert slope_eta(25, KAPPA["hill"], 100, 0.2, [0, 0.5]) == pytest.approx([1, 1.474408])


@pytest.mark.parametrize(("distance_km", "eta"), [(0, 1), (40, 1), (50, 1.05), (60, 1.1), (80, 1.15), (100, 1.2)])
def test_table_8_2_3(distance_km, eta):
    assert offshore_eta(distance_km) == pytest.approx(eta)


def test_fetch():
    assert [fetch_m(height_m) for height_m in (5, 100, 632)] == [2000, 2000, 12640]


def test_return_period_formula():
    assert [pressure_for_return_period(years, 0.3, 0.5) for years in (10, 25, 100)] == pytest.approx(
        [0.3, 0.37959, 0.5], abs=1e-5
    )


def test_station_table_is_whole_and_ordered():
    assert len({one.name for one in stations()}) == 589
    assert all(one.w10_kpa <= one.w50_kpa <= one.w100_kpa and one.w50_kpa >= 0.3 for one in stations())


@pytest.mark.parametrize(
    ("response", "x", "y", "factor"),
    [
        ("along_wind", 7, 3.5, 1.10),
        ("along_wind", 7, -3.5, 1.10),
        ("along_wind", 12, 4.5, 1.05),
        ("along_wind", 4, 0, 1.0),
        ("along_wind", 14, 4.5, 1.0),
        ("across_wind", 7, 3.3, 1.30),
        ("across_wind", 4, 3, 1.20),
        ("across_wind", -3.1, 2.7, 1.0),
        ("across_wind", 12, 6.1, 1.0),
    ],
)
def test_chart_readings(response, x, y, factor):
    assert chart_factor(response, x, y) == factor


@pytest.mark.parametrize("response", ["along_wind", "across_wind"])
def test_chart_agrees_with_point_in_polygon(response):
    contours = json.loads(resources.files("windcodes.gb50009").joinpath("data/interference_contours.json").read_bytes())
    x, y = np.random.default_rng(0).uniform((-4, 0), (15, 7), (3000, 2)).T
    expected, clear = np.ones(len(x)), np.ones(len(x), bool)
    for factor, outlines in contours[response].items():
        for polygon in map(shapely.Polygon, outlines):
            expected = np.maximum(expected, float(factor) * shapely.contains_xy(polygon, x, y))
            clear &= shapely.distance(polygon.exterior, shapely.points(x, y)) > 0.02
    assert (chart_factor(response, x, y) == expected)[clear].all()


def test_table_4_3_10_includes_the_upper_end_of_each_column():
    factors = facing_wall_factors([0, 0.3, 0.31, 0.5, 1, 2, 5, 8, 8.01])
    assert factors[:, 0].tolist() == [1.5, 1.5, 1.4, 1.4, 1.3, 1.2, 1.1, 1.05, 1]
    assert factors[:, 1].tolist() == [1.3, 1.3, 1.3, 1.3, 1.3, 1.2, 1.1, 1.05, 1]
    assert factors[:, 2].tolist() == [1.1] * 7 + [1.05, 1]


def test_low_roof_beside_a_tower():
    # R = min(150, 2 x 40) = 80 m.
    assert raised_reference_height_m(20, 150, 40, [0, 80, 120, 160, 500]) == pytest.approx([80, 80, 50, 20, 20])
    assert raised_reference_height_m(20, 39, 40, 0) == 20


@pytest.mark.parametrize(
    "call",
    [
        lambda: mu_z(-1, "B", CURRENT),
        lambda: mu_z(np.nan, "B", CURRENT),
        lambda: category_numbers(np.nan),
        lambda: slope_eta(10, 2.2, 0, 0.2),
        lambda: slope_eta(10, 2.2, 50, 0.2, 1.1),
        lambda: offshore_eta(101),
        lambda: pressure_for_return_period(1, 0.3, 0.5),
    ],
)
def test_clauses_refuse_what_they_do_not_cover(call):
    with pytest.raises(OutOfRangeError):
        call()
