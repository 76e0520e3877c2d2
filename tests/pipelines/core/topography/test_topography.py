import numpy as np
import pytest
import rasterio
from rasterio.transform import from_bounds

import windsite
from tests.made_up import along, codes, facing, towards


def closed_form(kappa, height_m, tan_alpha, z_m, position=1.0):
    at_crest = (1 + kappa * min(tan_alpha, 0.3) * (1 - min(z_m / (2.5 * height_m), 1))) ** 2
    return 1 + (at_crest - 1) * position


def figure_8_2_2(wind_from_deg, height_m, windward_m, lee_m=np.inf, base_m=50):
    """A ridge across the wind with its crest at the origin. With no lee it is an escarpment."""

    def elevation_m(x, y):
        upwind_m = along(wind_from_deg, x, y)
        return base_m + height_m * np.clip(1 - np.where(upwind_m > 0, upwind_m / windward_m, -upwind_m / lee_m), 0, 1)

    return elevation_m


@pytest.mark.parametrize(
    ("epsg", "cell_m", "wind_from_deg"),
    [(4326, 10, 0), (32650, 20, 112.5), (3857, 10, 225), (4326, 30, 292.5), (32650, 10, 37), (3857, 20, 169)],
)
@pytest.mark.parametrize(
    ("feature", "height_m", "windward_m", "lee_m"),
    [
        ("hill", 100, 400, 400),
        ("hill", 60, 500, 1000),
        ("hill", 150, 300, 450),
        ("escarpment", 80, 400, np.inf),
        ("escarpment", 90, 200, np.inf),
    ],
)
def test_ideal_features_give_the_closed_form(region, epsg, cell_m, wind_from_deg, feature, height_m, windward_m, lee_m):
    region.dem(figure_8_2_2(wind_from_deg, height_m, windward_m, lee_m), epsg=epsg, cell_m=cell_m)
    kappa, reach_m = (2.2, lee_m) if feature == "hill" else (1.4, 4 * windward_m)
    for upwind_m, position in ((0, 1), (windward_m / 2, 0.5), (-reach_m / 2, 0.5)):
        result = region.assess(*towards(wind_from_deg, upwind_m), height_m=60)
        found = facing(result, round(wind_from_deg / 22.5) * 22.5).topography
        expected = [closed_form(kappa, height_m, height_m / windward_m, z_m, position) for z_m in (10, 60)]
        assert found.feature == feature
        assert [found.eta_10m, found.eta_top] == pytest.approx(expected, rel=0.03)
        assert found.slopes[0].height_m == pytest.approx(height_m, rel=0.03)
        assert found.slopes[0].crest_upwind_m == pytest.approx(-upwind_m, abs=15 + 0.04 * abs(upwind_m))


def test_a_round_hill_takes_its_slope_from_half_height(region):
    region.dem(lambda x, y: 50 + 100 * 0.5 ** ((np.hypot(x, y) / 250) ** 2))
    assert [one.topography.eta_10m for one in region.assess().directions] == pytest.approx(
        [closed_form(2.2, 100, 0.2, 10)] * 16, rel=0.03
    )


def test_a_mountain_of_1000_m_fits_the_profiles(region):
    region.dem(
        lambda x, y: 50 + 1000 * np.clip(1 - np.hypot(x, y) / 5000, 0, 1), cell_m=40, box_m=(-9000, -9000, 9000, 9000)
    )
    assert facing(region.assess(2500, 0), 90).topography.eta_10m == pytest.approx(
        closed_form(2.2, 1000, 0.2, 10, 0.5), rel=0.03
    )


def test_beyond_points_a_and_c_and_along_the_ridge_eta_is_one(region):
    region.dem(figure_8_2_2(270, 100, 400, 400))
    assert region.assess(-450, 0).design.eta_10m == region.assess(450, 0).design.eta_10m == 1
    assert facing(region.assess(), 0).topography.feature == "none"


def test_wind_off_a_plateau_is_not_raised(region):
    region.dem(figure_8_2_2(270, 80, 300))
    assert facing(region.assess(), 90).topography.eta_10m == 1
    assert facing(region.assess(1300, 0), 270).topography.eta_10m == 1


@pytest.mark.parametrize(("height_m", "length_m"), [(12, 60), (60, 1500)], ids=["low", "gentle"])
def test_slight_features_are_ignored(region, height_m, length_m):
    region.dem(figure_8_2_2(0, height_m, length_m, length_m))
    assert region.assess().design.eta_10m == 1


def test_noise_and_dips_do_not_move_the_foot(region):
    hill, random = figure_8_2_2(270, 100, 400, 400), np.random.default_rng(0)
    region.dem(lambda x, y: hill(x, y) - 14 * np.exp(-(((x + 300) / 20) ** 2)) + random.normal(0, 0.5, x.shape))
    assert facing(region.assess(), 270).topography.slopes[0].height_m == pytest.approx(100, abs=4)


def test_a_cliff_counts_although_the_ground_rises_on_behind_it(region):
    region.dem(lambda x, y: 50 + 100 * np.clip(1 + x / 300, 0, 1) + 0.08 * np.clip(x, 0, 2000))
    assert facing(region.assess(), 270).topography.eta_10m == pytest.approx(closed_form(1.4, 100, 0.3, 10), rel=0.03)


def test_the_windward_edge_of_a_broad_top_counts(region):
    region.dem(lambda x, y: 50 + 90 * np.clip(np.minimum(1 + x / 300, 4 - x / 300), 0, 1) + 0.005 * np.clip(x, 0, 900))
    assert facing(region.assess(), 270).topography.eta_10m >= 0.97 * closed_form(1.4, 90, 0.3, 10)


def test_a_knoll_governs_low_down_and_its_mountain_at_the_top(region):
    mountain, knoll = figure_8_2_2(270, 300, 2500, 2500), figure_8_2_2(270, 20, 60, 60, base_m=0)
    region.dem(lambda x, y: mountain(x, y) + knoll(x, y), box_m=(-4000, -1000, 4000, 1000))
    found = facing(region.assess(height_m=200), 270).topography
    assert found.eta_top == pytest.approx(closed_form(2.2, 320, 320 / 2333, 200), rel=0.03)


def test_a_gap_along_the_wind(region):
    region.dem(lambda x, y: 50 + np.clip(np.abs(y) - 50, 0, 400) * 0.8)
    result = region.assess()
    assert [(one.feature, one.eta_top) for one in (facing(result, b).topography for b in (90, 270, 0))] == [
        ("gap", 1.5),
        ("gap", 1.5),
        ("valley", 1),
    ]
    assert "valley_reduction_refused" in codes(refused := region.assess(overrides={"valley_eta": 0.8}))
    assert facing(refused, 0).topography.eta_10m == 1


def test_a_closed_valley_is_reduced_only_on_request(region):
    region.dem(lambda x, y: 50 + np.clip(np.hypot(x, y) - 200, 0, 700) * 0.4)
    result = region.assess()
    assert {one.topography.feature for one in result.directions} == {"valley"}
    assert result.design.eta_10m == 1
    assert "valley_reduction_offered" in codes(result)
    assert region.assess(overrides={"valley_eta": 0.8}).design.eta_top == 0.8


def test_no_dem_is_not_flat_ground(region):
    region.dem(lambda x, y: 50, box_m=(-3000, -3000, 200, 3000))
    result = region.assess()
    assert facing(result, 90).topography.status == "not_assessed"
    assert facing(result, 90).topography.eta_10m is None
    assert facing(result, 270).topography.eta_10m == 1
    assert "eta_partly_assessed" in codes(result)
    outside = region.assess(1000, 0)
    assert outside.design.eta_10m is None
    assert outside.site.ground_elevation_m is None
    assert "eta_not_assessed" in codes(outside)


def test_nodata_is_not_sea_level(region):
    region.dem(lambda x, y: np.where(x > 700, -9999, 800), nodata=-9999)
    result = region.assess()
    assert result.design.eta_10m == 1
    assert "eta_dem_ends" in codes(result)


def test_a_slope_that_runs_off_the_dem_is_flagged(region):
    region.dem(figure_8_2_2(270, 800, 4000, 4000), cell_m=30)
    assert "eta_dem_ends" in codes(region.assess())


def test_a_slope_longer_than_the_profiles_is_not_the_end_of_the_dem(region):
    region.dem(figure_8_2_2(270, 2400, 12_000, 4000), cell_m=100, box_m=(-13_000, -13_000, 13_000, 13_000))
    result = region.assess()
    assert result.design.eta_10m > 1.5
    assert "eta_dem_ends" not in codes(result)


def test_ground_below_sea_level_keeps_its_depth_inland(region):
    region.dem(figure_8_2_2(0, 100, 400, 400, base_m=-150))
    assert region.assess().design.eta_10m == pytest.approx(closed_form(2.2, 100, 0.25, 10), rel=0.03)


def test_the_finer_dem_wins_and_the_coarser_fills_in(region):
    hill = figure_8_2_2(270, 200, 1000, 1000)
    region.dem(hill, box_m=(-300, -300, 300, 300))
    region.dem(lambda x, y: hill(x, y) - 3, cell_m=30)
    result = region.assess()
    assert result.site.ground_elevation_m == pytest.approx(250, abs=1)
    assert result.design.eta_10m == pytest.approx(closed_form(2.2, 200, 0.2, 10), rel=0.03)


def test_zeros_on_land_are_no_data_in_a_dem_that_writes_the_sea_as_zero(region):
    layout = {"width": 300, "height": 300, "count": 1, "dtype": "int16", "crs": "EPSG:4326"}
    with rasterio.open(
        region.folder / "z.tif", "w", transform=from_bounds(113.85, 22.45, 113.95, 22.55, 300, 300), **layout
    ) as file:
        file.write(np.zeros((1, 300, 300), "int16"))
    region.add("dem", region.folder / "z.tif")
    nanshan_hill = windsite.assess(lon=113.9015, lat=22.4992, height_m=30, data=region.data)
    assert nanshan_hill.design.eta_10m is None
    assert "dem_zero_fill" in codes(nanshan_hill)


def test_offshore_factor():
    def at_sea(lon, lat, **overrides):
        return windsite.assess(lon=lon, lat=lat, height_m=100, overrides=overrides)

    platform = at_sea(121.65, 33.7)
    assert 60 < platform.site.offshore_km < 100
    assert platform.directions[0].topography.feature == "offshore"
    assert platform.design.eta_top == pytest.approx(1.1 + (platform.site.offshore_km - 60) / 400, abs=0.001)
    assert at_sea(121.65, 33.7, offshore_km=50).design.eta_top == 1.05
    beyond = at_sea(121.65, 33.7, offshore_km=150)
    assert beyond.design.eta_top is None
    assert "offshore_beyond_table" in codes(beyond)


def test_no_offshore_factor_on_top_of_an_island_station():
    shengshan = windsite.assess(lon=122.82, lat=30.72, height_m=30)
    assert shengshan.basic_pressure.station == "嵊泗县嵊山"
    assert shengshan.site.offshore_km > 60
    assert shengshan.directions[0].topography.offshore_eta == 1
