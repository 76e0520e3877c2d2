import logging
import os
import signal

import geopandas
import numpy as np
import pandas as pd
import prcoords
import pytest
import shapely
from distributed import LocalCluster, SchedulerPlugin

import windsite
from geodata.files import quantities
from pipelines import demo
from pipelines.portfolio import outcomes
from pipelines.runs.task import Task
from pipelines.sheets.rows import place_key

SHANGHAI = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}


@pytest.fixture(scope="module")
def demo_data(tmp_path_factory):
    demo.build_region(folder := tmp_path_factory.mktemp("demo") / "data")
    return folder


def demo_sites(count):
    random = np.random.default_rng(0)
    lons, lats = demo.FRAME.to_lonlat(random.uniform(-900, 900, (count, 2))).T
    return pd.DataFrame({"lon": lons, "lat": lats, "height_m": random.uniform(10, 140, count).round()})


def test_results_are_those_of_single_calls(demo_data):
    sites = demo_sites(30).set_axis(list("ab") * 15)
    before, results = sites.copy(), windsite.batch(sites, data=demo_data)
    pd.testing.assert_frame_equal(sites, before)
    pd.testing.assert_frame_equal(results[sites.columns], before)
    for site, row in zip(sites.to_dict("records"), results.itertuples(), strict=True):
        cladding = {"levels_m": [site["height_m"]], "local_shape_factor": 1}
        single = windsite.loads(site=site, cladding=cladding, data=demo_data)
        design, interference = single.assessment.design, single.assessment.interference
        assert (row.roughness, row.eta_10m, row.eta_top, row.wind_from_deg) == tuple(design.model_dump().values())
        assert row.w0_kpa == single.pressure_kpa
        assert row.needs_wind_tunnel == bool(interference.wind_tunnel)
        assert row.warnings == "; ".join(one.code for one in single.assessment.warnings)
        assert row.peak_pressure_kpa == pytest.approx(single.cladding.levels[0].wk_kpa, abs=0.002)
    assert (
        results["exposure_rank"].tolist() == results["peak_pressure_kpa"].rank(method="min", ascending=False).tolist()
    )


def test_two_workers_agree_with_one(demo_data):
    sites = demo_sites(250)
    pd.testing.assert_frame_equal(*(windsite.batch(sites, data=demo_data, workers=count) for count in (1, 2)))


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_every_row_once(demo_data):
    sites, killed = demo_sites(900), []

    class KillOneAtWork(SchedulerPlugin):
        def transition(self, key, start, finish, *_, **__):
            if finish == "processing" and cluster.scheduler.n_tasks > 4 and not killed:
                killed.append(cluster.scheduler.tasks[key].processing_on.pid)
                os.kill(killed[0], signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        cluster.scheduler.add_plugin(KillOneAtWork())
        results = windsite.batch(sites, data=demo_data, scheduler=cluster.scheduler_address)
    assert killed
    pd.testing.assert_frame_equal(results, windsite.batch(sites, data=demo_data, workers=1))


def test_a_worker_that_sees_other_data_refuses(demo_data):
    with pytest.raises(windsite.InputError, match="another data directory"):
        outcomes.assess_rows(Task(str(demo_data), "other", 16, "none"), [])


def test_bad_rows_cost_only_themselves(monkeypatch):
    real = outcomes.compute
    monkeypatch.setattr(
        outcomes,
        "compute",
        lambda requests, catalog: real(requests, catalog) if all(one.height_m != 13 for one in requests) else 1 / 0,
    )
    changes = [
        {},
        {"lat": None},
        {"lon": 31.2, "lat": 121.5},
        {"height_m": "tall"},
        {"height_m": -1},
        {"lon": 2, "lat": 48},
        {"height_m": 13},
        {"lon": "1e999"},
        {},
    ]
    results = windsite.batch(pd.DataFrame([SHANGHAI | change for change in changes]))
    assert results["status"].tolist() == ["ok", *["error"] * 7, "ok"]
    assert [text.partition(":")[0] for text in results["error"][1:-1]] == [
        "lat",
        "lon",
        "height_m",
        "height_m",
        "lon",
        "row",
        "lon",
    ]
    assert results["w0_kpa"].isna().tolist() == (results["status"] == "error").tolist()
    assert results.loc[0, ["not_assessed", "needs_data"]].tolist() == ["eta; interference", True]


def test_rows_have_their_own_system_and_overrides():
    lat, lon = prcoords.wgs_bd((SHANGHAI["lat"], SHANGHAI["lon"]))
    rows = [
        SHANGHAI | {"w0_kpa": "0.7 kPa", "粗糙度": "a类", "eta": 1.2},
        SHANGHAI | {"lon": lon, "lat": lat, "crs": "百度"},
    ]
    results = windsite.batch(pd.DataFrame(rows))
    assert results[["w0_kpa", "roughness"]].to_numpy().tolist() == [[0.7, "A"], [0.55, "C"]]
    # Category A at 100 m: the floor of GB 55001 on 2.23.
    assert results["peak_pressure_kpa"][0] == pytest.approx((1 + 0.7 / 2.23**0.5) * 2.23 * 1.2 * 0.7, abs=0.001)
    assert results["lon_wgs84"].tolist() == [SHANGHAI["lon"]] * 2
    assert results["input_w0_kpa"][0] == "0.7 kPa"
    pd.testing.assert_frame_equal(windsite.batch(results), results)


@pytest.mark.parametrize("epsg", [4326, 4549])
def test_points_and_footprints_of_a_geodataframe(demo_data, epsg):
    footprint = shapely.transform(shapely.box(-4, -2, 4, 2), demo.FRAME.to_lonlat)
    shapes = [footprint.centroid, footprint, shapely.MultiPolygon([footprint]), None, footprint.exterior]
    sites = geopandas.GeoDataFrame({"height": [90] * 5}, geometry=shapes, crs=4326).to_crs(epsg)
    results = windsite.batch(sites, data=demo_data)
    assert type(results) is geopandas.GeoDataFrame
    assert results.crs == sites.crs
    assert results["status"].tolist() == ["ok"] * 3 + ["error"] * 2
    plan = {"width_m": 8, "depth_m": 4, "orientation_deg": 0}
    for row, building in ((0, None), (1, plan), (2, plan)):
        single = windsite.assess(**demo.REQUEST.model_dump(exclude={"building"}), building=building, data=demo_data)
        assert results["warnings"][row] == "; ".join(one.code for one in single.warnings)
    assert results["interference_along_wind"][:3].tolist() == [1.1, 1, 1]


def test_an_empty_frame_gives_the_columns():
    results = windsite.batch(pd.DataFrame(columns=list(SHANGHAI)))
    assert len(results) == 0
    assert "peak_pressure_kpa" in results


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("114°09′36″E", "lon", 114.16),
        ("114° 9' 36\"", "lon", 114.16),
        ("东经114度9分36秒", "lon", 114.16),
        ("E114 09.6", "lon", 114.16),
        ("114:09:36", "lon", 114.16),
        ("１１４．１６", "lon", 114.16),
        ("114,16", "lon", 114.16),
        ("114.16°", "lon", 114.16),
        ("7°30′W", "lon", -7.5),
        ("−7°30′", "lon", -7.5),
        ("22º18'N", "lat", 22.3),
        ("3,457,500.5", "lat", 3457500.5),
    ],
)
def test_coordinates_as_typed(text, axis, degrees):
    assert quantities.coordinate(text, axis) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "text", ["114°69′", "22.3N", "114.1.2", "114.5°30′", "-114E", "114.16, 22.3", "about 114", "nan"]
)
def test_doubtful_longitudes_are_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        quantities.coordinate(text, "lon")


@pytest.mark.parametrize(
    ("text", "height_m"), [("120m", 120), ("１２０ 米", 120), ("120,5", 120.5), ("100 ft", 30.48), (" 1.2E2 ", 120)]
)
def test_heights_as_typed(text, height_m):
    assert quantities.quantity(text, quantities.METRES_OR_FEET) == pytest.approx(height_m)


@pytest.mark.parametrize("text", ["1,200", "30层", "100-120", "约120", "120 mm", True])
def test_doubtful_heights_are_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        quantities.quantity(text, quantities.METRES_OR_FEET)


def test_sorting_by_place_puts_neighbours_together():
    points = np.random.default_rng(0).uniform((114, 22), (115, 23), (2000, 2))
    ordered = np.array(sorted(points, key=lambda point: place_key({"lon": point[0], "lat": point[1]})))
    assert np.hypot(*np.diff(ordered, axis=0).T).mean() < np.hypot(*np.diff(points, axis=0).T).mean() / 10


def test_a_missing_dem_needs_data_only_where_there_is_relief():
    """Plain, hills, and a place abroad, whose relief is not known. The other parameters are given."""
    given = {"height_m": 30, "w0_kpa": 0.5, "roughness": "B", "along_wind": 1.0, "across_wind": 1.0}
    results = windsite.batch(pd.DataFrame({"lon": [121.7, 117.1, 139.7], "lat": [30.98, 36.25, 35.7]} | given))
    assert results["not_assessed"].tolist() == ["eta"] * 3
    assert results["needs_data"].tolist() == [False, True, True]
    assert results["relief"].fillna("").tolist() == ["low", "high", ""]


def test_results_keep_to_their_rows_under_a_repeated_index():
    # Shanghai and Beijing in table E.5, around a row with no latitude.
    sites = pd.DataFrame({"lon": [121.47, 118.1, 116.4], "lat": [31.23, None, 39.9], "height_m": 50}, index=[7, 7, 0])
    results = windsite.batch(sites.rename_axis(columns="field"))
    assert results.index.tolist() == [7, 7, 0]
    assert results.columns.name == "field"
    assert results["w0_kpa"].fillna(0).tolist() == [0.55, 0, 0.45]
    assert results["exposure_rank"].dtype == "Int64"
    assert results["needs_data"].isna().tolist() == [False, True, False]
