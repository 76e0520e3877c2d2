"""A user's own modules that have the names of our packages."""

import csv
import os
import subprocess
import sys

import pytest

from tests.paths import ROOT

TRAP = "raise SystemExit('the module of the user was run')"


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def write(folder, name, text):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("file", "named", "script"),
    [
        ("pipelines.py", "pipelines.py", "import windsite"),
        ("geodata/__init__.py", "geodata", "import windsite"),
        ("service/__init__.py", "service", "import service, windsite; windsite.report({}, 'book.html')"),
        ("windcodes.py", "windcodes.py", "import windsite"),
    ],
)
def test_the_error_names_the_file_and_the_cure(tmp_path, file, named, script):
    write(tmp_path, file, "" if "service" in script else TRAP)
    write(tmp_path, "script.py", script)
    error = python(tmp_path, "script.py").stderr.splitlines()[-2]
    assert error.startswith(f"ImportError: {tmp_path.resolve() / named} hides")
    assert f"Rename it, for example to my_{named}" in error


OWN_SERVICE = """
import service
from windsite import *
site = assess(lon=121.5013, lat=31.2355, height_m=30)
found = loads(site=site.request, cladding={"local_shape_factor": 1})
print(service.MINE, "w0 0.55 kPa" in repr(site), "0.55 kPa" in str(found), site._repr_html_())
for call in (report, export, area, fetch, site.plot, site.to_geodataframe):
    try:
        call()
    except ImportError as error:
        print(error.path)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "start"), [("service.py", ""), ("lib/service.py", "import sys, windsite; sys.path.insert(0, 'lib')")]
)
def test_a_service_of_the_user_s_stops_only_the_calls_that_need_ours(tmp_path, file, start):
    write(tmp_path, file, "MINE = 7")
    write(tmp_path, "script.py", start + OWN_SERVICE)
    result = python(tmp_path, "script.py")
    assert result.stdout.splitlines() == ["7 True True None", *[str(tmp_path.resolve() / file)] * 6], result.stderr


def test_a_folder_of_data_hides_nothing_and_the_import_is_light(tmp_path):
    write(tmp_path, "geodata/dem.txt", "")
    imported = set(python(tmp_path, "-c", "import sys, windsite; print(*sys.modules)").stdout.split())
    heavy = {"docx", "fastapi", "geopandas", "httpx", "matplotlib", "numba", "pandas", "rasterio", "typer"}
    assert "windsite" in imported
    assert imported & heavy == set()


@pytest.mark.slow
def test_the_command_and_its_workers_are_not_affected(tmp_path):
    for name in ("pipelines.py", "geodata/__init__.py", "windcodes.py"):
        write(tmp_path, name, TRAP)
    # More than one chunk of work, or no worker would start.
    write(tmp_path, "sites.csv", "lon,lat,height_m\n" + "121.5013,31.2355,30\n" * 101)
    result = python(tmp_path, "-m", "service", "batch", "sites.csv", "-o", "out.csv", "--workers", "2")
    assert result.returncode == 0, result.stderr
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [row["w0_kpa"] for row in rows] == ["0.55"] * 101
