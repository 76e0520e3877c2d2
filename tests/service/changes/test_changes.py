"""Changing the data through the server: who may, what is opened, and what a kill leaves."""

import io
import json
import sqlite3
import tempfile
import threading
import time
import zipfile
from contextlib import closing
from functools import partial

import ezdxf
import geopandas
import numpy as np
import psutil
import pytest
import rasterio

from geodata.errors import InputError
from geodata.ingest.rasters import open_raster
from geodata.ingest.uploads.suggest import suggest
from geodata.ingest.uploads.vetting import vet
from geodata.store.catalog import list_layers
from tests.made_up import LAT, LON, block, polygons, raster
from tests.made_up_surveys import SURVEY, cass_drawing, is_the_cone, listed, spots

KEY, ADMIN = "k" * 20, "a" * 20
SMALL = {"cell_m": 30, "box_m": (-900, -900, 900, 900)}
CHANGES = [("POST", "uploads"), ("DELETE", "fetch"), ("GET", "state"), ("DELETE", "layers?name=layer1")]


def settled(client):
    """The state once nothing is at work."""
    while True:
        state = client.get("/map/changes/state").json()
        tasks = [state["fetch"], *state["uploads"], *(one for upload in state["uploads"] for one in upload["drafts"])]
        if not any(task and task["status"] in ("queued", "running") for task in tasks):
            return state
        time.sleep(0.05)


def drop(client, **files):
    url = f"/map/changes/uploads/{client.post('/map/changes/uploads').json()['id']}"
    for name, contents in files.items():
        client.post(f"{url}/files", params={"name": name}, content=contents).raise_for_status()
    client.post(f"{url}/inspect").raise_for_status()
    return url


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return file.getvalue()


@pytest.mark.parametrize(
    ("settings", "headers", "allowed"),
    [
        ({}, {}, True),
        ({}, {"Origin": "http://127.0.0.1"}, True),
        ({}, {"Origin": "https://a.example"}, False),
        ({"cors_origins": ["*"]}, {"Origin": "https://a.example"}, False),
        ({}, {"Host": "a.example"}, False),
        ({"no_keys": True}, {}, False),
        ({"no_keys": True, "host": "0.0.0.0"}, {}, False),
        ({"api_keys": [KEY]}, {"X-API-Key": KEY}, False),
        ({"admin_keys": [ADMIN]}, {}, False),
        ({"api_keys": [KEY], "admin_keys": [ADMIN]}, {"X-API-Key": KEY}, False),
        ({"api_keys": [KEY], "admin_keys": [ADMIN]}, {"X-API-Key": ADMIN}, True),
        ({"no_keys": True, "admin_keys": [ADMIN]}, {"X-API-Key": ADMIN}, True),
    ],
)
def test_who_may_change_the_data(api, region, settings, headers, allowed):
    region.buildings([(block(0, 0, 30), 20)])
    client = api(data=region.data, **settings)
    statuses = {client.request(method, f"/map/changes/{path}", headers=headers).status_code for method, path in CHANGES}
    assert statuses == ({200, 204} if allowed else {403})
    assert len(list_layers(region.data)) == (0 if allowed else 1)


@pytest.mark.slow
def test_a_layer_is_used_only_once_it_is_kept_and_then_as_it_was_previewed(api, region, tmp_path, own_directory):
    file = polygons(tmp_path / "towers.geojson", [(block(0, 90, 30), {"roof": 70, "height": 3})])
    client = api()
    url = drop(client, **{"../塔楼.geojson": file.read_bytes()})
    (draft,) = settled(client)["uploads"][0]["drafts"]
    assert draft["options"]["kind"] == "buildings"
    assert draft["found_height_field"] == "height"
    assert draft["fields"] == ["roof", "height"]
    assert client.get(f"{url}/0/picture").content.startswith(b"\x89PNG")

    client.post(f"{url}/0/preview", json={"kind": "buildings", "height_field": "none"})
    error = settled(client)["uploads"][0]["drafts"][0]["error"]["message"]
    assert "no field 'none'" in error
    assert client.post(f"{url}/0/keep", json={}).status_code == 409
    assert client.get(f"{url}/0/picture").status_code == 204
    assert client.post(f"{url}/0/preview", json={"kind": "landcover", "legend": str(file)}).status_code == 422
    client.post(f"{url}/0/preview", json={"kind": "buildings", "height_field": "roof"})
    assert settled(client)["uploads"][0]["drafts"][0]["status"] == "done"
    assert not own_directory.exists()

    client.post(f"{url}/0/keep", json={"licence": "ours"}).raise_for_status()
    region.add("buildings", file, height_field="roof")
    served = client.get("/v1/assess", params={"lon": LON, "lat": LAT, "height_m": 60}).json()
    assert served["interference"] == region.assess(height_m=60).interference.model_dump(mode="json")
    assert served["sources"][0]["name"] == "塔楼"
    assert served["sources"][0]["licence"] == "ours"
    assert settled(client)["uploads"] == []
    assert client.get(f"{url}/0/picture").status_code == 204


def test_surveys_are_dropped_as_they_are_added(tmp_path, region):
    drawing = ezdxf.new()
    cass_drawing(drawing.modelspace())
    drawing.saveas(tmp_path / "plan.dxf")
    files = {
        path.name: path.read_bytes() for path in (tmp_path / "plan.dxf", listed(region, spots(), name="spots.txt"))
    }
    candidates, notes = suggest(vetted(tmp_path, **files, **{"old.dwg": b"AC1027"}))
    assert [(one.options.kind, len(one.paths)) for one in candidates] == [("dem", 2), ("buildings", 1)]
    assert "DXFOUT" in notes[0].message
    region.add("dem", *candidates[0].paths, crs=SURVEY)
    assert is_the_cone(region)


def test_the_files_of_an_upload_share_its_limit(api, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    (tmp_path / "scratch").mkdir()
    client = api(max_layer_bytes=1000)
    url = f"/map/changes/uploads/{client.post('/map/changes/uploads').json()['id']}"
    statuses = [client.post(f"{url}/files?name={name}", content=bytes(600)).status_code for name in "abc"]
    assert statuses == [204, 413, 404]
    assert list((tmp_path / "scratch").iterdir()) == []


@pytest.mark.slow
def test_a_killed_import_leaves_the_catalog_whole_and_the_server_answering(api, region, tmp_path):
    region.buildings([(block(0, 90, 30), 70)])
    before, client = (region.data / "catalog.json").read_bytes(), api(data=region.data)
    towers = [(block(50 * x, 50 * y, 20), 30) for x in range(100) for y in range(100)]
    drop(client, **{"towers.geojson": polygons(tmp_path / "towers.geojson", towers).read_bytes()})
    (upload,) = client.app.state.service.changes._uploads.values()
    while not any(upload.folder.glob("draft-0/windsite-layers/*/*.npz")):
        time.sleep(0.01)
    for child in psutil.Process().children():
        if any("draft-0" in file.path for file in child.open_files()):
            child.kill()
    assert settled(client)["uploads"][0]["drafts"][0]["status"] == "failed"
    assert (region.data / "catalog.json").read_bytes() == before
    assert (
        client.get("/v1/assess", params={"lon": LON, "lat": LAT, "height_m": 60}).json()["interference"][
            "neighbour_count"
        ]
        == 1
    )


@pytest.mark.slow
def test_a_download_is_offered_without_the_network_and_can_be_cancelled(api, mirror, own_directory):
    client, wanted = api(), {"site": {"lon": LON, "lat": LAT, "height_m": 60}}
    offer = client.post("/map/offer", json=wanted).json()
    assert [one["kind"] for one in offer] == ["dem", "landcover", "heights", "buildings"]
    assert mirror.sent == []
    stalled, release = threading.Event(), threading.Event()

    def stall(path, *_):
        if "WORLDCOVER" in path:
            stalled.set()
            release.wait()

    mirror.fault = stall
    client.post("/map/changes/fetch", json=wanted)
    stalled.wait()
    assert client.post("/map/changes/fetch", json=wanted).status_code == 409
    client.delete("/map/changes/fetch")
    release.set()
    assert settled(client)["fetch"]["status"] == "cancelled"
    assert [one["kind"] for one in client.post("/map/offer", json=wanted).json()] == [
        "landcover",
        "heights",
        "buildings",
    ]


def vetted(tmp_path, largest_bytes=10**8, **files):
    (tmp_path / "in").mkdir()
    for name, contents in files.items():
        (tmp_path / "in" / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return vet(sorted((tmp_path / "in").iterdir()), tmp_path / "out", largest_bytes)


@pytest.fixture
def tiff(tmp_path):
    return raster(tmp_path / "private.tif", lambda x, y: 50 + x / 100, **SMALL)


def vrt(target):
    source = f"<SimpleSource><SourceFilename>{target}</SourceFilename></SimpleSource>"
    return f'<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand band="1">{source}</VRTRasterBand></VRTDataset>'


@pytest.mark.parametrize(
    "name", ["a.vrt", "a.tif", "a.asc", "a.hgt", "a.img", "a.gpkg", "a.shp", "a.kml", "a.geojson", "a.csv"]
)
@pytest.mark.parametrize("depth", [0, 1, 2, 3])
def test_a_vrt_is_not_opened_under_any_name_or_in_any_zip(tmp_path, tiff, name, depth):
    files = {name: vrt(tiff)}
    for _ in range(depth):
        files = {"a.zip": zipped(**files)}
    found = vetted(tmp_path, **files)
    assert found.datasets == []
    assert found.legends == []
    assert len(found.notes) == 1


def test_a_vrt_of_the_size_of_an_hgt_is_only_numbers(tmp_path, tiff):
    (path,) = vetted(tmp_path, **{"N33E114.hgt": vrt(tiff).ljust(2 * 1201**2)}).datasets
    with open_raster(path) as opened:
        assert opened.driver == "SRTMHGT"


def test_sidecars_are_left_behind_and_said_to_be(tmp_path, tiff):
    sidecars = {f"d/a.tif.{suffix}": vrt(tiff) for suffix in ("ovr", "msk", "aux.xml")}
    found = vetted(tmp_path, **{"a.zip": zipped(**{"../../d/a.dat": tiff.read_bytes()}, **sidecars)})
    assert [path.name for path in found.datasets[0].parent.iterdir()] == ["a.tif"]
    assert all(name[2:] in found.notes[0].message for name in sidecars)


def test_formats_that_are_opened_are_refused_when_they_point_elsewhere(tmp_path, tiff):
    with rasterio.open(tiff, "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(tmp_path / "other.tif"))
    table = geopandas.read_file(polygons(tmp_path / "a.geojson", [(block(0, 0, 30), 20)]))
    table.to_file(tmp_path / "a.gpkg", layer="a")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.execute("CREATE VIEW b AS SELECT * FROM a")
    table.to_file(tmp_path / "s.shp")
    files = {path.name: path.read_bytes() for path in (tiff, tmp_path / "a.gpkg", *tmp_path.glob("s.*"))}
    files["s.prj"] = f'GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298],EXTENSION["PROJ4_GRIDS","{tiff}"]]]'
    files["link.kmz"] = zipped(**{"doc.kml": f"<kml><NetworkLink><Link><href>{tiff}</href></Link></NetworkLink></kml>"})
    files["entity.kml"] = f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{tiff}">]><kml>&a;</kml>'
    files["crs.geojson"] = json.dumps({"type": "FeatureCollection", "features": [], "crs": {"type": "link"}})
    found = vetted(tmp_path, **files)
    candidates, notes = suggest(found)
    said = " ".join(note.message for note in (*found.notes, *notes))
    assert candidates == []
    assert all(
        f"Left out {name}:" in said
        for name in ("private.tif", "a.gpkg", "s.shp", "link.kml", "entity.kml", "crs.geojson")
    )


@pytest.mark.parametrize(
    "members", [{"a": bytes(2_000_000)}, {str(n): "" for n in range(2001)}], ids=["bytes", "files"]
)
def test_zips_are_limited_before_they_are_unpacked(tmp_path, members):
    with pytest.raises(InputError, match="1 MB and 2,000 files"):
        vetted(tmp_path, 10**6, **{"a.zip": zipped(**{"inner.zip": zipped(**members)})})


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "fgb", "kml", "parquet", "geojson"])
def test_each_format_in_a_zip_gives_the_clean_files_layer(tmp_path, region, suffix):
    table = geopandas.read_file(polygons(tmp_path / "a.geojson", [(block(0, 90, 30), 70)]))
    (folder := tmp_path / "saved").mkdir()
    save = {"parquet": table.to_parquet, "kml": partial(table.to_file, driver="KML", layer="a")}.get(
        suffix, table.to_file
    )
    save(folder / f"塔 楼.{suffix}")
    found = vetted(tmp_path, **{"a.zip": zipped(**{f"x/{path.name}": path.read_bytes() for path in folder.iterdir()})})
    (candidate,), notes = suggest(found)
    region.add(candidate.options.kind, *candidate.paths)
    assert [one.height_m for one in region.assess(height_m=60).interference.neighbours] == [70]
    assert found.notes == []
    assert notes == []


@pytest.mark.parametrize(
    ("name", "values", "layout", "expected"),
    [
        ("a.tif", lambda x, y: 50 + x / 10, {"epsg": 3857}, {"kind": "dem"}),
        ("srtm_58_06.tif", lambda x, y: 50, {}, {"kind": "dem", "surface": True}),
        ("CNBH10m.tif", lambda x, y: 20, {}, {"kind": "heights"}),
        ("a.tif", lambda x, y: x > 0, {}, {"kind": "water"}),
        ("a.tif", lambda x, y: np.where(x > 0, 95, 50), {}, {"kind": "landcover", "legend": "worldcover"}),
        ("GlobeLand30.tif", lambda x, y: np.where(x > 0, 80, 10), {}, {"kind": "landcover", "legend": "globeland30"}),
        pytest.param("a.tif", lambda x, y: np.where(x > 0, 80, 10), {}, {"kind": "landcover"}, id="80 may be either"),
        ("a.tif", lambda x, y: np.where(x > 0, 61, 91), {}, {"kind": "landcover", "legend": "own.csv"}),
        ("高德.tif", lambda x, y: 50 + x / 10, {"epsg": 4326}, {"kind": "dem", "crs": "gcj02"}),
    ],
)
def test_what_is_suggested_for_a_raster(tmp_path, name, values, layout, expected):
    file = raster(tmp_path / "made.tif", values, **SMALL, **layout)
    (candidate,), _ = suggest(vetted(tmp_path, **{name: file.read_bytes(), "own.csv": "code,cover\n61,open\n91,water"}))
    assert {name: value for name, value in vars(candidate.options).items() if value} == expected


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"render_height": 5}, {"kind": "buildings", "unknown_height": 5}),
        ({"层数": 6, "type": "residential"}, {"kind": "buildings"}),
        ({"class": "lake"}, {"kind": "water"}),
        ({"fclass": "forest"}, {"kind": "landcover", "legend": "osm", "class_field": "fclass"}),
    ],
)
def test_what_is_suggested_for_sheets_of_polygons(tmp_path, properties, expected):
    file = polygons(tmp_path / "made.geojson", [(block(50 * n, 0, 30), properties) for n in range(100)])
    (candidate,), _ = suggest(vetted(tmp_path, **{f"sheet{n}.json": file.read_bytes() for n in (1, 2)}))
    assert {name: value for name, value in vars(candidate.options).items() if value} == expected
    assert len(candidate.paths) == 2
