import json
import re
import shutil
import subprocess
import sys

import httpx
import pytest
from fastapi.testclient import TestClient

import windsite
from service.api import app as api
from tests.made_up import at

SITE = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}


@pytest.fixture
def client():
    return TestClient(api.create_app(None), raise_server_exceptions=False)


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
        ("PUT", "/v1/assess", "", 405, "method_not_allowed", None),
        ("GET", "/v2", "", 404, "not_found", None),
    ],
)
def test_failures_are_problem_json(client, method, url, body, status, code, field):
    response = client.request(method, url, content=body)
    problem = response.json()
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert (problem["status"], problem["code"], problem["field"]) == (status, code, field)


def test_a_fault_shows_no_traceback(client, monkeypatch):
    monkeypatch.setattr(api, "assess_request", lambda *_: 1 / 0)
    response = client.post("/v1/assess", json=SITE)
    assert (response.status_code, response.json()["code"], "division" in response.text) == (
        500,
        "internal_error",
        False,
    )


def test_the_server_follows_its_data_directory_and_never_shows_its_path(region):
    region.data.mkdir()
    client, site = TestClient(api.create_app(region.data)), at() | {"height_m": 30}
    assert client.post("/v1/assess", json=site).json()["site"]["ground_elevation_m"] is None
    region.dem(lambda x, y: 70)
    assert client.post("/v1/assess", json=site).json()["site"]["ground_elevation_m"] == 70
    shutil.rmtree(region.data)
    response = client.post("/v1/assess", json=site)
    assert (response.status_code, str(region.folder) in response.text) == (503, False)


def test_every_reference_in_the_openapi_document_resolves(client):
    response = client.get("/openapi.json")
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', response.text))
    assert {"AssessRequest", "Assessment"} <= referenced <= set(response.json()["components"]["schemas"])


def test_serve_listens_on_loopback():
    with subprocess.Popen(
        [sys.executable, "-m", "service", "serve", "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = next(found[0] for line in server.stderr if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            with httpx.Client(base_url=address, trust_env=False, timeout=30) as client:
                assert client.get("/healthz").json() == {"status": "ok"}
                assert client.get("/v1/assess", params=SITE).json()["basic_pressure"]["w0_kpa"] == 0.55
        finally:
            server.terminate()


def test_loads(client):
    request = {"site": SITE, "structure": {"width_m": 30, "depth_m": 20}, "cladding": {}}
    assert client.post("/v1/loads", json=request).json() == windsite.loads(**request).model_dump(mode="json")
    refused = client.post("/v1/loads", json=request | {"structure": {"width_m": -1}})
    assert (refused.status_code, refused.json()["field"]) == (422, "structure.width_m")
