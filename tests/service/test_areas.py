"""The files of a map, from the command line, Python, the server and the page."""

import json
import sqlite3
import threading
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from typer.testing import CliRunner

import windsite
from pipelines.area import run
from pipelines.area.boundary import read_outline
from pipelines.demo import FRAME, HILL_TOP_M
from service import areas
from service.cli import app
from service.figures.area import _shores, ramp_keys
from service.jobs import runner
from service.jobs.store import Store
from service.settings import Settings
from service.tasks import State
from tests.made_up import LAT, LON

BANDS = ("w0_kpa", "roughness", "eta_10m", "eta_top", "peak_pressure_kpa")
# A strip across the hill, of two patches.
BOX = tuple(FRAME.to_lonlat(np.array([(-400, 80), (690, 165)])).ravel().tolist())
FLAGS = ("--box", ",".join(map(str, BOX)), "--height", 30, "--cell", 30, "--workers", 1)


@pytest.fixture
def no_picture(monkeypatch):
    """It takes longer than the cells."""
    monkeypatch.setattr(areas, "area_png", lambda *_: b"")


@pytest.fixture(scope="module")
def made(demo_data, tmp_path_factory):
    path = tmp_path_factory.mktemp("area") / "山.tif"
    return path, windsite.area(path=path, box=BOX, height_m=30, cell_m=30, data=demo_data, workers=1)


def area(*arguments):
    return CliRunner().invoke(app, ["area", *map(str, arguments)])


def values(path):
    with rasterio.open(path) as file:
        return file.read()


def test_the_raster_describes_itself_and_lies_where_it_says(made, demo_data):
    path, result = made
    assert sorted(one.name for one in path.parent.iterdir()) == ["山.png", "山.qml", "山.tif"]
    with rasterio.open(path) as file:
        assert file.descriptions == BANDS
        assert file.crs.to_epsg() == 4326
        assert np.isnan(file.nodata)
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert file.shape == (3, 37)
        tags, peak_kpa = file.tags(), file.read(5)
        lon, lat = file.xy(*np.unravel_index(peak_kpa.argmax(), peak_kpa.shape))
        last_eta, last = file.read(4)[2, 33], file.xy(2, 33)
    assert "demo-terrain" in [one["name"] for one in json.loads(tags["sources"])]
    assert [one["code"] for one in json.loads(tags["warnings"])] == ["made_up_data"]
    assert tuple(result.worst.model_dump().values()) == pytest.approx((lon, lat, peak_kpa.max()), abs=1e-6)
    assert np.hypot(*(FRAME.to_metres(np.array([lon, lat])) - HILL_TOP_M)) < 60
    alone = windsite.assess(lon=last[0], lat=last[1], height_m=30, data=demo_data)
    assert 1 < last_eta == pytest.approx(alone.design.eta_top, rel=0.004)

    renderer = ElementTree.parse(path.with_suffix(".qml")).find("pipe/rasterrenderer")
    stops = [float(item.get("value")) for item in renderer.iter("item")]
    assert renderer.get("band") == "5"
    assert stops[0] == pytest.approx(peak_kpa.min())
    assert stops[-1] == pytest.approx(peak_kpa.max())
    assert len(Image.open(path.with_suffix(".png")).getcolors(1 << 24)) > 100


def test_a_boundary_in_metres_with_bands_by_direction_and_no_data(tmp_path):
    ring = shapely.box(0, 0, 500, 500) - shapely.box(100, 100, 400, 400)
    shapes = geopandas.GeoSeries([ring, shapely.Point(0, 0)], crs=4549).translate(640_000, 3_456_000)
    shapes.to_file(tmp_path / "红线.gpkg")
    flags = "--height", 30, "--cell", 50, "--directions", 8, "--by-direction", "--lang", "zh"
    outcome = area("--boundary", tmp_path / "红线.gpkg", "-o", tmp_path / "map.tif", *flags)
    assert outcome.exit_code == 0
    assert "没有峰值风压" in outcome.stdout
    assert "1 个要素" in outcome.stdout
    with rasterio.open(tmp_path / "map.tif") as file:
        bands = dict(zip(file.descriptions, file.read(), strict=True))
        centres = np.reshape(file.xy(*np.indices(file.shape).reshape(2, -1)), (2, *file.shape))
    inside = shapely.contains_xy(shapes.to_crs(4326)[0], *centres)
    assert len(bands) == 5 + 4 * 8
    assert 50 < inside.sum() < 80
    assert (np.isfinite(bands["roughness_from_315"]) == inside).all()
    assert np.isnan([bands["eta_top"], bands["peak_pressure_kpa"]]).all()
    assert ElementTree.parse(tmp_path / "map.qml").find("pipe/rasterrenderer").get("band") == "2"


PLOT = shapely.box(121.48, 31.22, 121.5, 31.24)


def layer_of(shape, **fields):
    return geopandas.GeoDataFrame([fields], geometry=[shape], crs=4326)


def test_of_several_layers_none_is_taken_for_the_boundary_unasked(tmp_path):
    path = tmp_path / "plan.gpkg"
    layer_of(PLOT).to_file(path, layer="红线")
    layer_of(PLOT.buffer(0.1)).to_file(path, layer="水系")
    with pytest.raises(windsite.InputError, match="--layer: 红线, 水系"):
        read_outline(None, path, None, None)
    assert read_outline(None, path, None, "红线").shape.equals(PLOT)


def test_a_zipped_shapefile_is_a_boundary(tmp_path):
    layer_of(PLOT).to_crs(4549).to_file(tmp_path / "红线.shp")
    with zipfile.ZipFile(tmp_path / "plot.zip", "w") as archive:
        for part in tmp_path.glob("红线.*"):
            archive.write(part, part.name)
    assert read_outline(None, tmp_path / "plot.zip", None, None).shape.bounds == pytest.approx(PLOT.bounds, abs=1e-7)


@pytest.mark.parametrize(("crs", "codes"), [(None, ["area_boundary_gcj02"]), ("gcj02", []), ("wgs84", [])])
def test_a_district_from_amap_is_doubted_until_its_system_is_given(tmp_path, crs, codes):
    layer_of(PLOT, adcode=310101).to_file(tmp_path / "黄浦区.geojson")
    assert [one.code for one in read_outline(None, tmp_path / "黄浦区.geojson", crs, None).warnings] == codes


def test_a_boundary_of_open_lines_is_refused_with_a_cure(tmp_path):
    layer_of(shapely.LineString(PLOT.exterior.coords[:3])).to_file(tmp_path / "line.geojson")
    with pytest.raises(windsite.InputError, match="Turn its lines into polygons"):
        read_outline(None, tmp_path / "line.geojson", None, None)


@pytest.mark.usefixtures("no_picture")
def test_a_map_repeats_why_its_sites_may_be_too_low(tmp_path):
    result = windsite.area(
        path=tmp_path / "a.tif", box=(121.52, 25.03, 121.53, 25.04), height_m=30, cell_m=300, lang="ZH"
    )
    (warning,) = (one for one in result.warnings if one.code == "local_code")
    assert warning.severity == "high"
    assert "1.13 kPa" in warning.message
    assert "Of 4 cells that were spot-checked, 4 had" in warning.message
    severities = [one.severity for one in result.warnings]
    assert severities == sorted(severities, key=["high", "medium", "info"].index)


@pytest.mark.usefixtures("no_picture")
@pytest.mark.parametrize(("reach_m", "is_warned"), [(1200, True), (3000, False)])
def test_a_dem_that_is_cut_close_to_the_area_is_warned_of(region, tmp_path, reach_m, is_warned):
    region.dem(lambda x, y: 50, cell_m=100, box_m=(-reach_m, -reach_m, reach_m, reach_m))
    box = LON - 0.001, LAT - 0.001, LON + 0.001, LAT + 0.001
    result = windsite.area(path=tmp_path / "a.tif", box=box, height_m=30, cell_m=100, data=region.data)
    codes = {one.code for one in result.warnings}
    assert ("eta_dem_ends" in codes) == is_warned
    assert "area_no_peak" not in codes


@pytest.mark.usefixtures("no_picture")
def test_what_a_gis_noted_of_an_earlier_map_does_not_rename_the_bands(tmp_path):
    request = {"path": tmp_path / "a.tif", "box": PLOT.bounds, "height_m": 30, "cell_m": 3000, "by_direction": True}
    windsite.area(**request, directions=8)
    with rasterio.open(request["path"]) as file:
        file.stats()
    windsite.area(**request, directions=12)
    with rasterio.open(request["path"]) as file:
        assert file.descriptions[6] == "roughness_from_30"


def test_the_picture_has_no_shore_where_the_built_in_coast_ends_and_no_two_keys_alike():
    assert not any(map(len, _shores((104.9, 35.4, 105.1, 35.6))))
    assert any(map(len, _shores((114.1, 22.2, 114.2, 22.3))))
    assert [label for _, label in ramp_keys((1, 1.004))] == ["1.0000", "1.0010", "1.0020", "1.0030", "1.0040"]


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ((), "either a box"),
        (("--box", "121,31,121.1,31.1", "--crs", "gcj02"), "--crs and --layer are for the file"),
        (("--box", "31,121,31.1,121.1"), "west,south,east,north"),
        (("--box", "2.3,48.8,2.31,48.81"), "outside China"),
        (("--box", "100,20,120,40"), "Use cells of 470 m or more"),
        (("--boundary", "absent.gpkg"), "(--boundary)"),
        (("--boundary", "plan.dxf"), "Give one of .geojson"),
    ],
)
def test_what_cannot_be_mapped_is_refused_and_leaves_nothing(tmp_path, flags, says):
    outcome = area("-o", tmp_path / "map.tif", "--height", 30, "--cell", 30, *flags)
    assert outcome.exit_code == 2, outcome.stderr
    assert says in outcome.stderr, outcome.stderr
    assert list(tmp_path.iterdir()) == [], outcome.stderr


@pytest.mark.usefixtures("no_picture")
@pytest.mark.parametrize("height_m", [30, 40])
def test_a_stopped_run_resumes_unless_it_is_asked_for_another_map(made, demo_data, tmp_path, monkeypatch, height_m):
    whole, asked = run.assess_patches, []

    def stopping_once(planned, requests):
        asked.extend(requests)
        if len(asked) == 2:
            raise KeyboardInterrupt
        return whole(planned, requests)

    monkeypatch.setattr(run, "assess_patches", stopping_once)
    flags = *FLAGS, "--data", demo_data, "-o", tmp_path / "map.tif"
    assert area(*flags, "--height", height_m).exit_code == 130
    assert not (tmp_path / "map.tif").exists()
    assert area(*flags).exit_code == 0
    assert asked[2:] == (asked[1:2] if height_m == 30 else asked[:2])
    assert (values(tmp_path / "map.tif") == values(made[0])).all()


@pytest.mark.usefixtures("no_picture")
def test_a_dask_cluster_gives_the_same_cells(made, demo_data, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        flags = "--data", demo_data, "-o", tmp_path / "map.tif", "--scheduler", cluster.scheduler_address
        assert area(*FLAGS, *flags).exit_code == 0
    assert (values(tmp_path / "map.tif") == values(made[0])).all()


@pytest.mark.usefixtures("no_picture")
def test_a_map_is_a_job_beside_portfolios(made, api, demo_data, tmp_path, monkeypatch):
    def stored_version():
        with closing(sqlite3.connect(tmp_path / "jobs" / "jobs.sqlite")) as db:
            return db.execute("PRAGMA user_version").fetchone()[0]

    client, body = api(data=demo_data, max_area_cells=200), {"box": BOX, "height_m": 30, "cell_m": 30}
    portfolio = client.post("/v1/jobs", content="lon,lat,height_m\n121.5,31.2,30").json()["id"]
    refused = client.post("/v1/areas", json=body | {"cell_m": 10})
    assert refused.status_code == 413
    assert "cells of 22 m" in refused.json()["detail"]
    assert stored_version() == 1
    accepted = client.post("/v1/areas", json=body)
    job_id = accepted.json()["id"]
    assert accepted.status_code == 202
    assert accepted.json()["total"] == 2
    assert stored_version() == 2
    assert [one["kind"] for one in client.get("/v1/jobs").json()["jobs"]] == ["area", "portfolio"]
    assert client.get(f"/v1/areas/{job_id}/result").status_code == 409

    client.post(f"/v1/jobs/{portfolio}/cancel")
    # The job's process, run in this one.
    monkeypatch.setattr(runner, "NICENESS", 0)
    monkeypatch.setattr(runner, "supervise", lambda work, _level, _cancelled, report: State("done", work(report)))
    settings = Settings(data=demo_data, jobs=tmp_path / "jobs", job_workers=1)
    runner._run_oldest(settings, Store(settings.jobs_folder), threading.Event())
    state = client.get(accepted.headers["location"]).json()
    assert state["status"] == "done"
    assert state["done"] == 2
    assert state["warnings"][0]["code"] == "made_up_data"
    (tmp_path / "got.tif").write_bytes(client.get(f"/v1/areas/{job_id}/result").content)
    assert (values(tmp_path / "got.tif") == values(made[0])).all()
    assert client.get(f"/v1/areas/{job_id}/result?format=qml").content == made[0].with_suffix(".qml").read_bytes()
    wrong = f"/v1/jobs/{job_id}/result", f"/v1/areas/{portfolio}/result"
    assert [client.get(route).status_code for route in wrong] == [404, 404]


def test_a_tile_of_the_page_runs_from_the_north_west(api, demo_data):
    client, (west, south, east, north) = api(data=demo_data), FRAME.box(400)
    body = {"box": [west, south, east, north], "height_m": 30, "side": 2}
    tile = client.post("/map/area", json=body).json()
    alone = windsite.assess(lon=(west + 3 * east) / 4, lat=(south + 3 * north) / 4, height_m=30, data=demo_data)
    assert max(tile["eta_top"]) == tile["eta_top"][1] == pytest.approx(alone.design.eta_top, rel=0.004)
    assert client.post("/map/area", json=body | {"side": 500}).status_code == 422
    assert client.post("/map/area", json=body | {"box": [100, 20, 120, 40]}).status_code == 413
