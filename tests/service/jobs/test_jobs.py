import csv
import io
import json
import sqlite3
import time
import zipfile
from contextlib import closing

import openpyxl
import pytest

import windsite
from geodata.errors import DataError
from tests.made_up import at

SITES = "编号,经度,纬度,高度\n=1+1,121.5013,31.2355,100\n007,118.1,24.48,30\nbad,118.1,24.48,tall\n"


def ended(client, job):
    for _ in range(2400):
        if (state := client.get(job).json())["status"] not in ("queued", "running"):
            return state
        time.sleep(0.05)
    raise TimeoutError(state)


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_submit_follow_download_delete(api, tmp_path):
    client = api(running=True)
    accepted = client.post("/v1/jobs?name=../../客户.csv&crs=gcj02", content=SITES.encode("gb18030"))
    assert accepted.status_code == 202
    assert accepted.json()["total"] == 3
    assert accepted.json()["columns"]["lon"] == "经度"
    job = accepted.headers["location"]
    state = ended(client, job)
    assert state["status"] == "done"
    assert state["done"] == 3
    assert state["summary"]["errors"] == 1

    first, second, third = rows(client.get(f"{job}/result?lang=zh"))
    alone = windsite.assess(lon=121.5013, lat=31.2355, height_m=100, crs="gcj02")
    assert first["编号"] == "'=1+1"
    assert float(first["lon_wgs84"]) == alone.site.lon
    assert first["w0_kpa"] == "0.55"
    assert second["编号"] == "007"
    assert second["w0_kpa"] == "0.8"
    assert third["status"] == "error"
    assert "无法确定" in third["error"]
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{job}/result?format=xlsx").content))
    assert book["directions"].max_row == 1 + 2 * 16
    for form in ("gpkg", "parquet"):
        again = client.post(f"/v1/jobs?format={form}", content=client.get(f"{job}/result?format={form}").content)
        assert again.json()["total"] == 3

    assert client.delete(job).status_code == 204
    assert client.get(job).status_code == 404
    assert not (tmp_path / "jobs" / state["id"]).exists()


@pytest.mark.slow
def test_results_outlast_a_change_of_the_data(api, region):
    region.data.mkdir()
    client = api(running=True, data=region.data, jobs=None)
    job = client.post("/v1/jobs", content="lon,lat,height_m\n{lon},{lat},30\n".format(**at())).headers["location"]
    assert ended(client, job)["status"] == "done"
    region.dem(lambda x, y: 70)
    assert rows(api(data=region.data, jobs=None).get(f"{job}/result"))[0]["not_assessed"] == "eta; interference"


@pytest.mark.slow
def test_a_job_whose_data_is_damaged_fails_and_the_queue_moves_on(api, region):
    region.dem(lambda x, y: 70)
    for tile in region.data.glob("*/*/*.npz"):
        tile.write_bytes(b"")
    client = api(running=True, data=region.data)
    here, far = "lon,lat,height_m\n{lon},{lat},30\n".format(**at()), SITES
    first, second = (client.post("/v1/jobs", content=sites).headers["location"] for sites in (here, far))
    assert ended(client, first)["error"]["code"] == "job_failed"
    assert ended(client, second)["status"] == "done"


def test_a_cancelled_job_has_no_result_and_frees_its_place(api):
    client = api(max_queued_jobs=1, max_jobs_per_key=2)
    job = client.post("/v1/jobs", content=SITES).headers["location"]
    refused = client.post("/v1/jobs", content=SITES)
    assert refused.status_code == 429
    assert "retry-after" in refused.headers
    assert client.post(f"{job}/cancel").json()["status"] == "cancelled"
    assert client.get(f"{job}/result").status_code == 409
    client.post(client.post("/v1/jobs", content=SITES).headers["location"] + "/cancel")
    assert "Delete some" in client.post("/v1/jobs", content=SITES).json()["detail"]


def packed(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * size)
    return file.getvalue()


LINKED = {"type": "FeatureCollection", "features": [], "crs": {"type": "link", "properties": {"href": "crs.wkt"}}}


@pytest.mark.parametrize(
    ("query", "body", "status", "says"),
    [
        ("", SITES + "x,118,24,5\n", 413, "3 rows"),
        ("", "x" * 2001, 413, "2,000 bytes"),
        ("format=xlsx", packed(30_000), 413, "unpacks"),
        ("", "a,b\n1,2\n", 422, "No column holds lon"),
        ("", "lon,lat,height_m\n", 422, "no rows"),
        ("format=xlsx", "text", 422, "Cannot read sites.xlsx"),
        ("format=parquet", "text", 422, "Cannot read sites.parquet"),
        ("format=geojson", json.dumps(LINKED), 422, "is a link"),
        ("format=geojson", '{"type": "Topology"}', 422, "not GeoJSON"),
        ("format=../x", SITES, 422, "format"),
        ("path=sites.csv", SITES, 422, "no such field"),
        ("crs=mars", SITES, 422, "mars"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_upload_is_refused_at_once_and_leaves_nothing(api, tmp_path, query, body, status, says):
    response = api(max_rows=3, max_upload_bytes=2000).post(f"/v1/jobs?{query}", content=body)
    assert response.status_code == status
    assert says in response.json()["detail"]
    assert str(tmp_path) not in response.text
    assert [path for path in (tmp_path / "jobs").glob("*") if path.is_dir()] == []


def test_an_upload_cannot_point_to_a_file_of_the_server(api, tmp_path):
    (tmp_path / "own.csv").write_text("x,y,height\n121.5,31.2,50\n")
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="own"><SrcDataSource>{tmp_path}/own.csv</SrcDataSource>'
        '<GeometryType>wkbPoint</GeometryType><LayerSRS>WGS84</LayerSRS><GeometryField encoding="PointFromColumns" '
        'x="x" y="y"/></OGRVRTLayer></OGRVRTDataSource>'
    )
    assert "not a GeoPackage" in api().post("/v1/jobs?format=gpkg", content=pointer).json()["detail"]


def test_a_form_is_not_taken_for_a_table(api):
    assert api().post("/v1/jobs", files={"file": SITES}).json()["code"] == "form_upload"


def test_columns_can_be_named(api):
    response = api().post("/v1/jobs?column=lon=E&column=lat=N&height_m=40", content="E,N\n121.5,31.2\n")
    assert response.json()["columns"] == {"lon": "E", "lat": "N"}


def test_a_store_of_a_newer_format_is_refused_and_left_alone(api, tmp_path):
    api().post("/v1/jobs", content=SITES)
    with closing(sqlite3.connect(tmp_path / "jobs" / "jobs.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
        with pytest.raises(DataError, match="format 99"):
            api()
        assert db.execute("SELECT count(*) FROM jobs").fetchone() == (1,)
