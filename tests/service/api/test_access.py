import pytest
from typer.testing import CliRunner

from geodata.errors import InputError
from service.cli import app
from service.settings import read_settings

KEY, OTHER_KEY = "k" * 20, "o" * 20
ASSESS = "/v1/assess?lon=121.5&lat=31.2&height_m=50"
SITES = "lon,lat,height_m\n121.5,31.2,50\n"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "example.invalid"])
def test_facing_a_network_needs_keys_or_the_flag(host, monkeypatch):
    with pytest.raises(InputError, match="--no-keys"):
        read_settings(host=host)
    assert read_settings(host=host, no_keys=True).api_keys == ()
    monkeypatch.setenv("WINDSITE_API_KEYS", f"{KEY}, {OTHER_KEY}")
    assert [key.get_secret_value() for key in read_settings(host=host).api_keys] == [KEY, OTHER_KEY]


@pytest.mark.parametrize(
    ("name", "value"),
    [("WINDSITE_API_KEYS", "secret"), ("WINDSITE_MAX_ROWS", "many"), ("WINDSITE_CORS_ORIGINS", "a.example/")],
)
def test_a_bad_setting_is_named_and_not_quoted(name, value):
    result = CliRunner().invoke(app, ["serve"], env={name: value})
    assert result.exit_code == 2
    assert name in result.stderr
    assert value not in result.stderr


def test_every_route_but_the_page_itself_needs_a_key(api):
    client = api(api_keys=[KEY])
    routes = [
        (method, path.replace("{job_id}", "1"))
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method in methods
        if path != "/healthz"
    ]
    routes += [("post", "/map/overview"), ("get", "/map/tiles/5/26/13"), ("get", "/map/settings")]
    for headers in ({}, {"X-API-Key": OTHER_KEY}, {"X-API-Key": b"\xff"}):
        assert {client.request(*route, headers=headers).status_code for route in routes} == {401}
    assert client.get(ASSESS, headers={"X-API-Key": KEY}).status_code == 200
    assert {client.get(path).status_code for path in ("/", "/docs", "/healthz", "/map/config")} == {200}


def test_a_job_is_seen_only_by_its_key(api, tmp_path):
    client, mine, other = api(api_keys=[KEY, OTHER_KEY]), {"X-API-Key": KEY}, {"X-API-Key": OTHER_KEY}
    job = client.post("/v1/jobs", content=SITES, headers=mine).headers["location"]
    tries = [("GET", job), ("GET", f"{job}/result"), ("POST", f"{job}/cancel"), ("DELETE", job)]
    tries += [("GET", job.replace("v1", "map") + part) for part in ("/points", "/request?row=2")]
    assert {client.request(*one, headers=other).status_code for one in tries} == {404}
    assert client.get("/v1/jobs", headers=other).json() == {"jobs": []}
    assert [one["status"] for one in client.get("/v1/jobs", headers=mine).json()["jobs"]] == ["queued"]
    assert KEY.encode() not in (tmp_path / "jobs" / "jobs.sqlite").read_bytes()


def test_other_sites_are_shut_out_unless_listed(api):
    origin = {"Origin": "https://a.example"}
    closed, opened = api(), api(cors_origins=["https://a.example"])
    assert "access-control-allow-origin" not in closed.get(ASSESS, headers=origin).headers
    assert closed.post("/v1/jobs", content=SITES, headers=origin).status_code == 403
    assert closed.post("/v1/jobs", content=SITES, headers={"Origin": "http://127.0.0.1"}).status_code == 202
    allowed = opened.post("/v1/jobs", content=SITES, headers=origin)
    assert allowed.status_code == 202
    assert allowed.headers["access-control-allow-origin"] == "https://a.example"


def test_a_server_without_keys_answers_only_to_its_own_name(api):
    rebound = {"Host": "a.example:8000"}
    assert api().get("/v1/jobs", headers=rebound).status_code == 403
    assert api().get("/v1/jobs", headers={"Host": "[::1]:8000"}).status_code == 200
    assert api(no_keys=True).get("/v1/jobs", headers=rebound).status_code == 200
