"""The server as a real process."""

import csv
import io
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import windsite
from benchmarks.serving import COMMAND, serving
from pipelines.demo import FRAME
from tests.processes import wait_until_ended


def sites(count):
    return [
        {"lon": FRAME.lon - 0.0004 * (n % 40), "lat": FRAME.lat + 0.0002 * (n // 40), "height_m": 20 + n % 80}
        for n in range(count)
    ]


def portfolio(count):
    return "id,lon,lat,height_m\n" + "".join(
        "{},{},{},{}\n".format(n, *one.values()) for n, one in enumerate(sites(count))
    )


@pytest.fixture(scope="module")
def server(demo_data):
    with serving({"WINDSITE_DATA": demo_data, "WINDSITE_WORKERS": 2}) as started:
        yield started


def test_sixteen_clients_get_the_same_answers_as_python(server, demo_data):
    expected = [windsite.assess(**site, data=demo_data).model_dump(mode="json") for site in sites(64)]
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda site: server.client.post("/v1/assess", json=site).json(), sites(64))) == expected


def test_the_log_is_json_and_holds_no_coordinates(server):
    request_id = server.client.get("/v1/assess?lon=121.4321&lat=31.2&height_m=50").headers["x-request-id"]
    server.client.get("/healthz")
    entries = [json.loads(line) for line in server.log.read_text().splitlines()]
    assert [(one["path"], one["status"]) for one in entries if one.get("request") == request_id] == [
        ("/v1/assess", 200)
    ]
    assert "121.4321" not in server.log.read_text()


@pytest.mark.slow
def test_a_killed_worker_is_replaced(server):
    for child in psutil.Process(server.process.pid).children():
        if "resource_tracker" not in " ".join(child.cmdline()):
            child.kill()
    assert server.client.post("/v1/assess", json=sites(1)[0]).status_code == 200


@pytest.mark.slow
def test_cancelling_stops_a_running_job_and_the_next_one_runs(server):
    long, short = (server.client.post("/v1/jobs", content=portfolio(count)).json()["id"] for count in (20_000, 3))
    assert server.wait_for_job(long, least_done=1)["status"] == "running"
    server.client.post(f"/v1/jobs/{long}/cancel")
    assert server.wait_for_job(short)["status"] == "done"
    state = server.wait_for_job(long)
    assert state["status"] == "cancelled"
    assert state["done"] < state["total"]


@pytest.mark.slow
def test_a_port_in_use_is_a_clear_error(server):
    result = subprocess.run([*COMMAND, "--port", server.url.rpartition(":")[2]], capture_output=True, text=True)
    assert result.returncode == 2
    assert "--port" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(server, tmp_path):
    checks = "not_a_server_error,response_schema_conformance,content_type_conformance"
    options = "--checks", checks, "--max-examples", "15", "--seed", "1", "--generation-database", "none"
    # Its sweep of every field's bounds is 8,000 requests, and takes minutes. docs/development.md says how to run it.
    options += "--phases", os.environ.get("SCHEMATHESIS_PHASES", "examples,fuzzing")
    command = [str(Path(sys.executable).with_name("schemathesis")), "run", f"{server.url}/openapi.json", *options]
    environment = os.environ | {"NO_PROXY": "127.0.0.1"}
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert result.returncode == 0, result.stdout
    assert max(json.loads(line).get("status") or 0 for line in server.log.read_text().splitlines()) < 500


@pytest.mark.slow
def test_a_server_killed_mid_job_finishes_it_after_a_restart(demo_data, tmp_path):
    variables, count = {"WINDSITE_DATA": demo_data, "WINDSITE_JOBS": tmp_path, "WINDSITE_WORKERS": 1}, 1200
    with serving(variables | {"WINDSITE_JOB_WORKERS": 1}) as server:
        job = server.client.post("/v1/jobs", content=portfolio(count)).json()["id"]
        before = server.wait_for_job(job, least_done=200)
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
    assert before["status"] == "running"
    wait_until_ended(children)

    with serving(variables | {"WINDSITE_JOB_WORKERS": 2}) as server:
        assert before["done"] <= server.wait_for_job(job, least_done=1)["done"] < count
        assert server.wait_for_job(job)["status"] == "done"
        rows = list(
            csv.DictReader(io.StringIO(server.client.get(f"/v1/jobs/{job}/result").content.decode("utf-8-sig")))
        )
    assert [(row["id"], row["status"]) for row in rows] == [(str(n), "ok") for n in range(count)]
    assert float(rows[-1]["eta_10m"]) == windsite.assess(**sites(count)[-1], data=demo_data).design.eta_10m


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_demo_offers_its_map(tmp_path):
    import pty

    own, other = pty.openpty()
    command = [sys.executable, "-m", "service", "demo", "--data", str(tmp_path)]
    with (
        subprocess.Popen(command, stdin=other, stdout=other, stderr=other) as demo,
        os.fdopen(own, errors="replace") as screen,
    ):
        os.close(other)
        try:
            os.write(own, b"y\n")
            offer = next(line for line in screen if "http://127.0.0.1" in line)
            assert f"#lon={FRAME.lon}&lat={FRAME.lat}" in offer
            assert any('"listening"' in line for line in screen)
        finally:
            demo.terminate()
