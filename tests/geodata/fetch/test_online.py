import csv
import json
import socket
import subprocess
import sys
import threading
from itertools import count

import pytest
from typer.testing import CliRunner

import windsite
from geodata.fetch import remote
from geodata.fetch.datasets import DATASETS, Piece
from geodata.store.catalog import list_layers
from pipelines.online import fetch
from service.cli import app
from tests.made_up import LAT, LON, codes, facing
from tests.mirrors import BUILDINGS_KEY, RELEASE

SITE = ("--lon", LON, "--lat", LAT, "--height", 60)
# Formula 8.2.2 at 10 m on the mirror's ridge.
RIDGE_ETA = (1 + 2.2 * 0.25 * (1 - 10 / 250)) ** 2
AT_SITE = {
    kind: [(dataset, next(dataset.pieces((LON, LAT, LON + 1e-6, LAT + 1e-6))))] for kind, dataset in DATASETS.items()
}


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def assessed(data, height_m=60):
    return windsite.assess(lon=LON, lat=LAT, height_m=height_m, data=data)


def test_one_command_gives_a_full_assessment_and_the_same_again_with_the_mirrors_stopped(mirror, published, tmp_path):
    command = "assess", *SITE, "--data", tmp_path / "new", "--online", "--json"
    first = run(*command)
    result = windsite.Assessment.model_validate_json(first.stdout)
    assert [facing(result, bearing).roughness.category for bearing in (90, 270)] == ["D", "A"]
    # Where towers stand on the crest, some of it is taken for them.
    assert 2 < facing(result, 90).topography.eta_10m < RIDGE_ETA
    bare = windsite.assess(lon=LON, lat=LAT + 0.009, height_m=60, data=tmp_path / "new")
    assert facing(bare, 90).topography.eta_10m == pytest.approx(RIDGE_ETA, rel=0.05)
    assert {one.topography.upwind_data_m for one in result.directions} == {10_000}
    assert sorted((one.height_m, one.name) for one in result.interference.neighbours) == [(60, None), (70, "北塔")]
    assert not codes(result) & {"fetch_failed", "download_incomplete", "screening", "roughness_partial_coverage"}
    credits = {one.name: one.licence for one in result.sources if one.kind != "builtin"}
    assert len(credits) == sum(one.kind != "builtin" for one in result.sources) == 4
    assert "Airbus" in credits["Copernicus GLO-30"]
    assert RELEASE in credits["Overture buildings"]
    for host in ("GLO30", "OVERTURE"):
        whole = sum(path.stat().st_size for path in (published / host).rglob("*.*") if path.is_file())
        assert 0 < mirror.sent_bytes(host) < whole / 3

    mirror.stop()
    second = run(*command)
    assert second.stdout == first.stdout
    assert second.stderr == ""
    assert "download_incomplete" in codes(assessed(tmp_path / "new", 400))
    assert len(json.loads(run("data", "list", "--data", tmp_path / "new", "--json").stdout)) == 4
    run("data", "remove", "Overture buildings", "--data", tmp_path / "new")
    assert assessed(tmp_path / "new").interference.status == "not_assessed"


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_with_no_network_it_says_so_and_answers(monkeypatch, mirror, tmp_path, listening):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listening:
            dead.listen()
        for name in mirror.variables:
            monkeypatch.setenv(name, f"http://user:secret@127.0.0.1:{dead.getsockname()[1]}/{name}")
        monkeypatch.setenv("WINDSITE_FETCH_TIMEOUT_S", "0.3")
        answer = run("assess", *SITE, "--data", tmp_path, "--online", "--json")
        assert run("data", "fetch", *SITE, "--data", tmp_path).exit_code == 1
    result = windsite.Assessment.model_validate_json(answer.stdout)
    assert answer.stderr.count("was not fetched") == 4
    assert "secret" not in answer.output
    assert {"fetch_failed", "screening"} <= codes(result)
    assert result.design.eta_10m is None


@pytest.mark.parametrize("kind", DATASETS)
@pytest.mark.parametrize(
    ("fault", "says"),
    [
        (404, "404"),
        (403, "403"),
        (503, "4 tries"),
        ("cut", "4 tries"),
        ("whole", "ranges"),
        ("garbage", "cannot be read"),
    ],
)
def test_a_failed_download_stores_nothing_and_is_explained(mirror, tmp_path, kind, fault, says):
    mirror.fault = lambda path, *_: None if "INDEX" in path else fault
    (note,) = fetch(tmp_path, AT_SITE[kind])
    assert note.code == "fetch_failed"
    assert says in note.message
    assert list_layers(tmp_path) == []


def test_a_file_that_changes_on_the_way_is_not_mixed(mirror, tmp_path):
    mirror.fault = lambda _, first, last: "changed" if first > 0 else None
    assert "changed" in fetch(tmp_path, AT_SITE["dem"])[0].message


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dem", "buildings"])
def test_retries_ride_out_a_busy_server_and_cut_connections(mirror, tmp_path, kind):
    assert fetch(tmp_path / "clean", AT_SITE[kind]) == []
    turns = count()
    mirror.fault = lambda *_: (503, "cut", None)[next(turns) % 3]
    assert fetch(tmp_path / "rough", AT_SITE[kind]) == []
    assert assessed(tmp_path / "rough") == assessed(tmp_path / "clean")


@pytest.mark.slow
def test_a_killed_fetch_resumes_and_damaged_blocks_are_fetched_again(mirror, tmp_path):
    box = "--box", "114.76,33.26,114.99,33.49", "--kind", "dem"
    assert run("data", "fetch", *box, "--data", tmp_path / "clean").exit_code == 0
    whole_bytes, stalled, release = mirror.sent_bytes("GLO30"), threading.Event(), threading.Event()
    mirror.sent.clear()

    def stall(*_):
        if mirror.sent_bytes("GLO30") > whole_bytes / 2:
            stalled.set()
            release.wait()

    mirror.fault = stall
    with subprocess.Popen(
        [sys.executable, "-m", "service", "data", "fetch", *box, "--data", tmp_path / "cut"]
    ) as process:
        stalled.wait()
        process.kill()
    mirror.fault = lambda *_: None
    assert assessed(tmp_path / "cut").design.eta_10m is None
    damaged = sorted((tmp_path / "cut" / remote.CACHE_FOLDER).glob("*-*"))[0]
    damaged.write_bytes(damaged.read_bytes()[:-9] + bytes(9))
    mirror.sent.clear()
    assert run("data", "fetch", *box, "--data", tmp_path / "cut").exit_code == 0
    assert mirror.sent_bytes("GLO30") < 0.7 * whole_bytes
    assert assessed(tmp_path / "cut") == assessed(tmp_path / "clean")
    release.set()


def test_the_cache_keeps_to_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "LARGEST_CACHE_BYTES", 250)
    blocks = remote.BlockCache(tmp_path)
    for name in "abcd":
        blocks.put(name, bytes(100))
    blocks.prune()
    assert sum(blocks.get(name) is not None for name in "abcd") == 2


def test_a_missing_tile_is_sea_only_where_the_coastline_agrees(mirror, tmp_path):
    sea, coast = (DATASETS["dem"], Piece(4, 462, 89)), (DATASETS["dem"], Piece(4, 487, 123))
    (note,) = fetch(tmp_path, [sea, coast])
    assert "for 1 of" in note.message
    assert [info.piece for info in list_layers(tmp_path)] == ["4/462/89"]
    assert (
        windsite.assess(lon=115.6, lat=22.35, height_m=30, data=tmp_path).directions[0].topography.basis == "coastline"
    )
    assert windsite.assess(lon=121.9, lat=30.9, height_m=30, data=tmp_path).design.eta_10m is None
    mirror.fault = lambda *_: 403
    assert len(fetch(tmp_path / "forbidden", [sea])) == 1
    assert list_layers(tmp_path / "forbidden") == []


def test_ground_with_no_buildings_is_remembered_but_a_lost_file_is_not(mirror, tmp_path):
    empty = [(DATASETS["buildings"], Piece(20, 2282, 662))]
    mirror.fault = lambda path, *_: 404 if BUILDINGS_KEY in path else None
    assert len(fetch(tmp_path, empty)) == 1
    assert list_layers(tmp_path) == []
    mirror.fault = lambda *_: None
    assert fetch(tmp_path, empty) == []
    mirror.stop()
    assert fetch(tmp_path, empty) == []
    assert windsite.assess(lon=114.12, lat=33.12, height_m=30, data=tmp_path).interference.status == "not_assessed"


def test_batch_online_warns_in_every_row_of_what_failed(mirror, tmp_path):
    mirror.fault = lambda path, *_: None if "OVERTURE" in path else 403
    (tmp_path / "sites.csv").write_text(f"lon,lat,height_m\n{LON},{LAT},60\n2.35,48.85,10\nx,y,z\n")
    run("batch", tmp_path / "sites.csv", "-o", tmp_path / "out.csv", "--data", tmp_path / "data", "--online")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        good, *bad = csv.DictReader(file)
    assert good["not_assessed"] == "eta"
    assert "fetch_failed" in good["warnings"]
    assert len(bad) == 2
    assert len(list_layers(tmp_path / "data")) == 4


def test_a_server_that_is_online_fetches_and_does_not_retry_at_every_click(mirror, api, tmp_path):
    asked = []
    mirror.fault = lambda path, *_: None if "OVERTURE" in path else asked.append(path) or 403
    client, site = api(data=tmp_path / "data", online=True), {"lon": LON, "lat": LAT, "height_m": 60}
    first = client.get("/v1/assess", params=site).json()
    tries = len(asked)
    assert first["interference"]["status"] == "assessed"
    assert first["warnings"][0]["code"] == "fetch_failed"
    assert client.get("/v1/assess", params=site).json() == first
    assert len(asked) == tries
    assert len(client.get("/v1/coverage").json()["features"]) == 1
    assert client.get("/map/coverage").status_code == 200


def test_nothing_is_fetched_unless_asked(mirror, api, tmp_path):
    run("assess", *SITE, "--data", tmp_path)
    api(data=tmp_path).get("/v1/assess", params={"lon": LON, "lat": LAT, "height_m": 60})
    assert mirror.sent == []


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ((), "Give one of"),
        (("--box", "1,2,3"), "west,south"),
        (("--box", "80,20,130,50"), "20,000 pieces"),
        (("--lon", 31, "--lat", 121, "--height", 5), "swapped"),
        (("--lon", 121, "--lat", 31), "--height"),
    ],
)
def test_bad_fetches_are_refused_before_any_download(mirror, tmp_path, arguments, says):
    result = run("data", "fetch", "--data", tmp_path, *arguments)
    assert result.exit_code == 2
    assert says in result.stderr
    assert mirror.sent == []


@pytest.mark.slow
def test_with_no_directory_named_the_users_own_is_used_and_made_only_when_needed(mirror, own_directory):
    assert "screening" in run("assess", *SITE, "--json").stdout
    assert run("data", "list").exit_code == 0
    assert not own_directory.exists()
    assert run("data", "fetch", *SITE, "--kind", "buildings").exit_code == 0
    online = windsite.Assessment.model_validate_json(run("assess", *SITE, "--online", "--json").stdout)
    assert online.design.eta_10m > 2
    assert online.interference.status == "assessed"
    assert assessed(None) == assessed(own_directory) == online
