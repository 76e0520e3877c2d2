"""Replays the Dockerfile under a scratch root, since no container engine can be counted on."""

import json
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path
from string import Template

import pytest

from benchmarks.serving import serving
from geodata.kernels import cache_folders, load_kernels
from pipelines.demo import REQUEST
from tests.paths import ROOT

pytestmark = pytest.mark.slow


KEY = "k" * 20


def stages():
    found = []
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        word, _, rest = line.partition(" ")
        found += [[]] * (word == "FROM")
        if word.isupper():
            found[-1].append((word, rest))
    return found


def rooted(text, root):
    for path in ("/src", "/opt/windsite", "/data"):
        text = text.replace(path, f"{root}{path}")
    return text


def build(stage, root):
    # The dependencies are lent by this environment, so that no index is asked. .ci/check-install installs them afresh.
    environment = os.environ | {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "false"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for word, rest in stage:
        if word == "WORKDIR":
            (folder := Path(rooted(rest, root))).mkdir()
        elif word == "COPY":
            *sources, target = rest.split()
            for source in sources:
                assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, folder / target)
        elif word == "RUN":
            subprocess.run(rooted(rest, root), shell=True, check=True, cwd=folder, env=environment)
            for packages in root.glob("opt/windsite/lib/*/site-packages"):
                (packages / "lent.pth").write_text("\n".join(site.getsitepackages()))
    shutil.rmtree(folder)


@pytest.mark.skipif(os.name == "nt", reason="the steps are for Linux")
def test_the_image_installs_starts_and_reports_its_health(tmp_path, monkeypatch, demo_data):
    first, last = stages()
    # The suite's kernels are lent too, but for a small one, which the build is left to compile.
    load_kernels()
    left_out = shutil.ignore_patterns("geodata.ground.elevation.*", "lock")
    shutil.copytree(cache_folders()[0], tmp_path / "opt/windsite/kernels", ignore=left_out)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    build(first, tmp_path)
    final = dict(last)
    assert final["USER"] not in ("0", "root")
    assert final["VOLUME"] == "/data"
    (volume := tmp_path / "data").mkdir()
    monkeypatch.chdir(volume)
    settings = Template(rooted(final["ENV"], tmp_path)).substitute(PATH=os.defpath)
    variables = dict(pair.split("=") for pair in settings.split()) | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    command = json.loads(final["ENTRYPOINT"]) + json.loads(final["CMD"])
    check = json.loads(final["HEALTHCHECK"].partition(" CMD ")[2])

    point = f"--lon {REQUEST.lon} --lat {REQUEST.lat} --height 50".split()
    assessed = subprocess.run([command[0], "assess", *point, "--data", demo_data], env=variables, capture_output=True)
    assert assessed.returncode == 0
    assert assessed.stderr == b""
    without_keys = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert without_keys.returncode == 2
    assert "WINDSITE_API_KEYS" in without_keys.stderr
    variables |= {"WINDSITE_HOST": "127.0.0.1", "WINDSITE_PORT": "0", "WINDSITE_API_KEYS": KEY, "WINDSITE_JOBS": ""}
    with serving(variables, command) as server:
        variables["WINDSITE_PORT"] = server.url.rpartition(":")[2]
        assert subprocess.run(check, env=variables).returncode == 0
        server.client.headers["X-API-Key"] = KEY
        for path in ("/", "/static/main.js", "/static/leaflet/leaflet.js", "/map/tiles/5/26/13"):
            assert server.client.get(path).status_code == 200
        job = server.client.post("/v1/jobs", content="lon,lat,height_m\n121.5,31.2,50\n").json()["id"]
        assert server.wait_for_job(job)["status"] == "done"
        assert (volume / "windsite-jobs" / job).is_dir()
    assert subprocess.run(check, env=variables, capture_output=True).returncode == 1
