import json
import re
import shutil

import pyproj
import pytest
import shapely

import windsite
from service.api import site_routes
from tests.made_up import LAT, LOCAL, LON, at, block

SITE = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}


@pytest.fixture
def client(api):
    return api()


def test_get_post_and_python_agree(client):
    expected = windsite.assess(**SITE, crs="gcj02").model_dump(mode="json")
    assert client.get("/v1/assess", params=SITE | {"crs": "gcj02"}).json() == expected
    assert client.post("/v1/assess", json=SITE | {"crs": "gcj02"}).json() == expected


@pytest.mark.parametrize(
    ("method", "url", "body", "status", "code", "field"),
    [
        ("GET", "/v1/assess?lon=31.2&lat=121.5&height_m=50", "", 422, "swapped_coordinates", "lon"),
        ("GET", "/v1/assess?lon=nan&lat=31&height_m=50", "", 422, "bad_value", "lon"),
        ("GET", "/v1/assess?lon=121&lat=31&height=50", "", 422, "unknown_field", "height"),
        ("GET", "/v1/assess?lon=121&lon=122&lat=31&height_m=50", "", 422, "repeated_field", "lon"),
        ("POST", "/v1/assess", '{"lon": 121, "lat": NaN, "height_m": 5}', 422, "bad_value", "lat"),
        ("POST", "/v1/assess", '{"lon": 121, "lat": 31}', 422, "missing_field", "height_m"),
        ("POST", "/v1/assess", json.dumps(SITE | {"data": "somewhere"}), 422, "unknown_field", "data"),
        (
            "POST",
            "/v1/assess",
            json.dumps(SITE | {"overrides": {"reason": "\ud800"}}),
            422,
            "bad_value",
            "overrides.reason",
        ),
        ("POST", "/v1/assess", "[]", 422, "bad_value", "request"),
        ("POST", "/v1/assess", "{", 400, "bad_json", "request"),
        pytest.param("POST", "/v1/assess", "[" * 100_000, 400, "bad_json", "request", id="deep"),
        pytest.param("POST", "/v1/assess", " " * 300_000, 413, "too_large", "request", id="large"),
        ("GET", "/v1/assess?lon=121&lat=31&height_m=1001", "", 422, "bad_value", "height_m"),
        ("POST", "/v1/assess?format=kml", json.dumps(SITE), 422, "bad_value", "format"),
        pytest.param(
            "POST",
            "/v1/assess",
            json.dumps(SITE | {"building": {"footprint": [[121.5, 31.2]] * 2001}}),
            422,
            "bad_value",
            "building.footprint",
            id="vertices",
        ),
        ("GET", "/v1/stations?lon=121", "", 422, "missing_field", "request"),
        ("GET", "/map/tiles/5/32/0", "", 404, "not_found", None),
        ("GET", "/static/%2e%2e/routes.py", "", 404, "not_found", None),
        ("PUT", "/v1/assess", "", 405, "method_not_allowed", None),
        ("GET", "/v2", "", 404, "not_found", None),
    ],
)
def test_failures_are_problem_json(client, method, url, body, status, code, field):
    response = client.request(method, url, content=body)
    problem = response.json()
    assert response.status_code == status
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["status"] == status
    assert problem["code"] == code
    assert problem["field"] == field


def test_a_fault_shows_no_traceback(client, monkeypatch):
    monkeypatch.setattr(site_routes, "assess_request", lambda *_: 1 / 0)
    response = client.post("/v1/assess", json=SITE)
    assert response.status_code == 500
    assert response.json()["code"] == "internal_error"
    assert "division" not in response.text


def test_the_server_follows_its_data_directory_and_never_shows_its_path(api, region):
    region.data.mkdir()
    client, site = api(data=region.data), at() | {"height_m": 30}
    assert client.post("/v1/assess", json=site).json()["site"]["ground_elevation_m"] is None
    region.dem(lambda x, y: 70)
    assert client.post("/v1/assess", json=site).json()["site"]["ground_elevation_m"] == 70
    shutil.rmtree(region.data)
    response = client.post("/v1/assess", json=site)
    assert response.status_code == 503
    assert str(region.folder) not in response.text


def test_every_reference_in_the_openapi_document_resolves(client):
    response = client.get("/openapi.json")
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', response.text))
    assert {"AssessRequest", "Assessment"} <= referenced <= set(response.json()["components"]["schemas"])


def test_loads(client):
    request = {"site": SITE, "structure": {"width_m": 30, "depth_m": 20}, "cladding": {}}
    assert client.post("/v1/loads", json=request).json() == windsite.loads(**request).model_dump(mode="json")
    refused = client.post("/v1/loads", json=request | {"structure": {"width_m": -1}})
    assert refused.status_code == 422
    assert refused.json()["field"] == "structure.width_m"


def test_a_body_of_unstated_length_is_cut_off(client):
    assert client.post("/v1/assess", content=iter([b" " * 100_000] * 3)).status_code == 413


@pytest.mark.slow
def test_every_example_in_the_openapi_document_works(client):
    tried = 0
    for path, methods in client.get("/openapi.json").json()["paths"].items():
        content = methods.get("post", {}).get("requestBody", {}).get("content", {})
        for example in content.get("application/json", {}).get("examples", {}).values():
            needed = [one for one in methods["post"].get("parameters", ()) if one["required"]]
            query = {one["name"]: one["schema"]["examples"][0] for one in needed}
            assert client.post(path, params=query, json=example["value"]).status_code == 200
            tried += 1
    assert tried >= 5


def test_geojson_puts_sectors_crests_and_neighbours_where_they_are(api, region):
    region.dem(lambda x, y: 20 + (100 - 0.25 * abs(x + 100)).clip(0))
    region.buildings([(block(0, 0, 30), 60), (block(0, 90, 20), 70), (block(0, 90, 80), 10)])
    response = api(data=region.data).get("/v1/assess", params=at() | {"height_m": 60, "format": "geojson"})
    to_metres = pyproj.Transformer.from_crs(4326, LOCAL, always_xy=True).transform
    found = {
        (one["properties"]["kind"], one["properties"].get("wind_from_deg")): (
            shapely.transform(shapely.geometry.shape(one["geometry"]), to_metres, interleaved=False),
            one["properties"],
        )
        for one in reversed(response.json()["features"])
    }
    assert response.headers["content-type"] == "application/geo+json"
    east, _ = found["sector", 90]
    assert east.bounds == pytest.approx((0, -390.2, 2000, 390.2), abs=2)
    assert east.exterior.is_ccw
    crest, about = found["crest", 270]
    assert crest.x == pytest.approx(-100, abs=6)
    assert about["feature"] == "hill"
    assert about["height_m"] == pytest.approx(100, 0.03)
    tower, about = found["neighbour", None]
    assert tower.bounds == pytest.approx((-10, 80, 10, 100), abs=0.1)
    assert about["height_m"] == 70
    assert found["subject", None][0].area == pytest.approx(900, 0.01)
    assert "sources" in response.json()


@pytest.mark.parametrize(
    ("query", "name", "w0_kpa"),
    [({"q": "厦门"}, "厦门市", 0.8), ({"q": "Xiamen"}, "厦门市", 0.8), ({"lon": 116.3, "lat": 39.9}, "北京市", 0.45)],
)
def test_station_search(client, query, name, w0_kpa):
    first = client.get("/v1/stations", params=query).json()["stations"][0]
    assert first["name"] == name
    assert first["w0_kpa"] == w0_kpa


def test_datasets_and_coverage(api, region):
    region.buildings([(block(0, 0, 30), 60), (block(20_000, 0, 30), 60)])
    client = api(data=region.data)
    datasets = client.get("/v1/datasets")
    assert [one["kind"] for one in datasets.json()["datasets"]][:2] == ["buildings", "builtin"]
    assert str(region.folder) not in datasets.text
    (outline,) = (shapely.geometry.shape(one["geometry"]) for one in client.get("/v1/coverage").json()["features"])
    assert shapely.contains_xy(outline, [LON, at(10_000)["lon"]], LAT).tolist() == [True, False]


def test_the_page_is_answered_in_its_own_terms_and_a_saved_file_is_not(api):
    client, page = api(), {"X-Windsite-Page": "1"}
    request = {"parameters": {"w0_kpa": 0.5, "roughness": "B"}, "structure": {"height_m": 60, "width_m": 30}}
    plain, own = (client.post("/v1/loads", json=request, headers=headers) for headers in ({}, page))
    assert "structure.damping" in " ".join(one["message"] for one in plain.json()["warnings"])
    assert "未给出“阻尼比”" in " ".join(one["message_zh"] for one in own.json()["warnings"])
    assert own.json()["structure"]["base_shear_kn"] == plain.json()["structure"]["base_shear_kn"]
    site = {"lon": 116.39, "lat": 39.91, "height_m": 40, "building": {"width_m": 30, "depth_m": 20}}
    saved = [client.post("/v1/export?to=json", json=site, headers=headers).content for headers in ({}, page)]
    assert saved[0] == saved[1]
    refusal = client.post("/v1/assess", json=site | {"height_m": -1}, headers=page).json()
    assert refusal["detail"].startswith("“Height, m”: ")
    assert refusal["field"] == "height_m"
