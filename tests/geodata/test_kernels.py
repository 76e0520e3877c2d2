"""Compiling once, and a cache that is never stale."""

import os
import subprocess
import sys
from types import ModuleType

import numpy as np
import pytest

from geodata import compiler
from geodata.ground.elevation import bilinear
from geodata.kernels import Kernel
from pipelines.thresholds import OURS
from pipelines.topography.slopes import slopes_by_sector

SOURCE = """
LIMIT = {limit}
def step(values, index):
    return values[index] {operator} LIMIT
def whole(values, index):
    return step(values, index)
"""
VALUES = np.array([1.0, 5.0])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDSITE_CACHE", str(tmp_path / "named"))
    for name in ("XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "own"))
    return tmp_path / "named"


@pytest.fixture
def loaded(folder, monkeypatch, caplog):
    """Gives a small kernel as a new process would get it, and what was said meanwhile."""

    def load(limit=2, operator="+"):
        monkeypatch.setitem(sys.modules, "small", module := ModuleType("small"))
        exec(SOURCE.format(limit=limit, operator=operator), vars(module))
        caplog.clear()
        compiler.load([kernel := Kernel(module.whole, "float64[::1], int64")])
        return kernel, " ".join(caplog.messages)

    return load


def test_a_kernel_compiles_once_and_reading_it_writes_nothing(loaded, folder):
    assert "Compiling" in loaded()[1]
    (folder / "lock").unlink(missing_ok=True)
    before = folder.stat().st_mtime_ns
    kernel, said = loaded()
    assert kernel(VALUES, 1) == 7
    assert said == ""
    assert folder.stat().st_mtime_ns == before
    with pytest.raises(IndexError):
        kernel(VALUES, 2)


def test_a_changed_step_or_constant_is_compiled_again(loaded):
    assert [loaded(*change)[0](VALUES, 1) for change in ((2, "+"), (3, "+"), (3, "*"))] == [7, 8, 15]


def test_a_threshold_deep_in_the_steps_is_part_of_the_fingerprint(monkeypatch):
    before = slopes_by_sector.fingerprint()
    monkeypatch.setattr(OURS, "least_bench", 0.3)
    assert slopes_by_sector.fingerprint() != before


def test_a_damaged_file_is_replaced(loaded, folder):
    loaded()
    (file,) = folder.glob("*.bin")
    file.write_bytes(file.read_bytes()[:-100])
    assert loaded()[0](VALUES, 0) == 3
    assert loaded()[1] == ""


def test_a_folder_that_cannot_be_written_gives_way_to_the_users_own(loaded, folder):
    folder.touch()
    assert "could not be kept" not in loaded()[1]
    assert loaded()[1] == ""


@pytest.mark.skipif(sys.platform == "darwin", reason="no variable moves the user's own cache there")
def test_with_nowhere_to_write_it_still_runs_and_names_the_cure(loaded, folder):
    folder.touch()
    folder.with_name("own").touch()
    kernel, said = loaded()
    assert kernel(VALUES, 0) == 3
    assert "WINDSITE_CACHE" in said


def test_of_processes_that_start_together_one_compiles_and_says_so(folder):
    script = "import geodata.ground.elevation, geodata.kernels; geodata.kernels.load_kernels()"
    started = [subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) for _ in range(2)]
    assert sorted((b"Compiling" in one.communicate()[1], one.returncode) for one in started) == [(False, 0), (True, 0)]


@pytest.mark.parametrize("arguments", ["--help", "assess --lon 121.5013 --lat 31.2355 --height 300"])
def test_built_in_data_needs_no_compiler(arguments):
    command, environment = [sys.executable, "-m", "service"], os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = subprocess.run(command + arguments.split(), env=environment, capture_output=True, check=True).stderr
    assert b"typer" in imported
    assert b"numba" not in imported
    assert b"llvmlite" not in imported


def test_bilinear():
    cells = np.array([[0, 10, np.nan], [20, 50, 0]])
    assert bilinear(cells, 0.5, 0.25) == 15
    assert np.isnan(bilinear(cells, 0.5, 1.25))
