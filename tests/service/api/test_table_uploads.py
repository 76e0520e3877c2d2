"""The command line and HTTP read the same files and places, and say what they left unused."""

import io
import json
import zipfile

import pytest
from typer.testing import CliRunner

from service.cli import app

SITES = "经度,纬度,高度,设计风压,业主\n113.9,34.3,60,0.9,甲\n"
POINT = "<Point><coordinates>113.9,34.3</coordinates></Point>"
PIN = f"<kml><Placemark><OvCoordType>GCJ02</OvCoordType>{POINT}</Placemark></kml>"


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def test_unused_columns_are_listed(api, tmp_path):
    (tmp_path / "a.csv").write_text(SITES, "utf-8")
    said = CliRunner().invoke(app, ["batch", str(tmp_path / "a.csv"), "-o", str(tmp_path / "b.csv")]).stderr
    assert "Not used: 设计风压, 业主" in said
    assert "Warning: The column '设计风压'" in said
    client = api()
    job = client.get(client.post("/v1/jobs", content=SITES).headers["location"]).json()
    assert job["unused_columns"] == ["设计风压", "业主"]
    assert [one["code"] for one in job["warnings"]] == ["column_not_used"]


def test_kml_and_zips_are_taken_where_they_point_nowhere(api):
    client = api(max_upload_bytes=2000)
    for form, body in ("kml", PIN), ("kmz", zipped("doc.kml", PIN)), ("zip", zipped("a.kml", PIN)):
        assert client.post(f"/v1/jobs?format={form}&height_m=60", content=body).json()["columns"]["crs"] == "gcj02"
    pointing = client.post("/v1/jobs?format=zip", content=zipped("a.shp", "<OGRVRTDataSource/>"))
    nested = client.post("/v1/jobs?format=zip", content=zipped("a.zip", zipped("a.kml", " " * 30_000)))
    assert pointing.status_code == 422
    assert pointing.json()["code"] == "no_files"
    assert nested.status_code == 413


@pytest.mark.parametrize(
    "flags", [["--lon", "113°54′E", "--lat", "３４．３"], ["--lon", "113.9,34.3"], ["--place", "34.3, 113.9"]]
)
def test_places_on_the_command_line(flags):
    site = json.loads(CliRunner().invoke(app, ["assess", *flags, "--height", "60", "--json"]).stdout)["site"]
    assert (site["lon"], site["lat"]) == pytest.approx((113.9, 34.3))


def test_places_over_http(api):
    client = api()
    assert (
        client.get("/v1/assess", params={"lon": "113°54′", "lat": "N34.3", "height_m": 60}).json()["site"]["lon"]
        == 113.9
    )
    assert client.get("/map/search", params={"q": "34.3, 113.9"}).json() == {"point": [113.9, 34.3]}


def test_the_points_of_an_output_are_not_shifted_twice(tmp_path):
    (tmp_path / "a.csv").write_text('经纬度,高度,坐标系\n"113.905807,34.298482",60,高德\n', "utf-8")
    for source, output in ("a.csv", "b.parquet"), ("b.parquet", "c.jsonl"):
        CliRunner().invoke(app, ["batch", str(tmp_path / source), "-o", str(tmp_path / output)])
    row = json.loads((tmp_path / "c.jsonl").read_bytes())
    assert row["lon_wgs84"] == pytest.approx(113.9, abs=1e-5)
    assert row["lat_wgs84"] == pytest.approx(34.3, abs=1e-5)
