"""Compiling once, and a cache that is never stale."""

import os
import shutil
import subprocess
import sys
from types import ModuleType
from typing import NamedTuple

import numba
import numpy as np
import pytest

from geodata import compiler
from geodata.arrays import Floats
from geodata.ground.elevation import bilinear
from geodata.kernels import Kernel, allocates
from pipelines.core.topography.terrain import _search as search
from pipelines.thresholds import OURS

SOURCE = """
LIMIT = {limit}
def step(values, index) -> float:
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

    def load(limit=2, operator="+", before=""):
        monkeypatch.setitem(sys.modules, "small", module := ModuleType("small"))
        exec(before + SOURCE.format(limit=limit, operator=operator), vars(module))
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
    before = search.fingerprint()
    monkeypatch.setattr(OURS, "least_bench", 0.3)
    assert search.fingerprint() != before


def test_an_edit_beside_the_steps_compiles_nothing(loaded):
    loaded()
    assert loaded(before="OTHER = 1\ndef other(): ...\n")[1] == ""


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "checksum"])
def test_a_damaged_file_is_replaced(loaded, folder, pattern):
    loaded()
    (file,) = folder.rglob(pattern)
    contents = bytearray(file.read_bytes())
    contents[len(contents) // 2] ^= 1
    file.write_bytes(contents)
    kernel, said = loaded()
    assert "Compiling" in said
    assert kernel(VALUES, 0) == 3
    assert loaded()[1] == ""


def test_a_read_only_copy_of_the_cache_is_used_as_it_is(loaded, folder, monkeypatch):
    loaded()
    copy = shutil.copytree(folder, folder.with_name("copy"), copy_function=shutil.copyfile)
    for path in (copy, *copy.rglob("*")):
        path.chmod(0o555)
    before = {path: path.stat().st_mtime_ns for path in copy.rglob("*")}
    monkeypatch.setenv("WINDSITE_CACHE", str(copy))
    kernel, said = loaded()
    assert said == ""
    assert not kernel.compiled.stats.cache_misses
    assert {path: path.stat().st_mtime_ns for path in copy.rglob("*")} == before


def test_old_versions_are_deleted(loaded, folder, monkeypatch):
    monkeypatch.setattr(compiler, "KEPT_VERSIONS", 2)
    for limit in range(3):
        loaded(limit)
    assert len(list(folder.glob("small.whole-*"))) == 2
    assert loaded(2)[1] == ""


def test_the_callers_own_settings_neither_apply_nor_change(loaded, tmp_path, monkeypatch):
    settings = {"BOUNDSCHECK": 0, "CACHE_DIR": str(tmp_path / "theirs"), "CACHE_LOCATOR_CLASSES": "InTreeCacheLocator"}
    numba.config.reload_config()
    for name, value in settings.items():
        monkeypatch.setattr(numba.config, name, value)
    kernel, _ = loaded()
    with pytest.raises(IndexError):
        kernel(VALUES, 2)
    assert {name: getattr(numba.config, name) for name in settings} == settings
    assert not (tmp_path / "theirs").exists()


class Ray(NamedTuple):
    z_m: Floats
    foot: int


class Crest(NamedTuple):
    at: int
    z_m: float


def _foot(ray: Ray) -> Crest:
    return Crest(ray.foot, ray.z_m[ray.foot])


def _levelled(ray: Ray) -> Ray:
    return Ray(ray.z_m - _foot(ray).z_m, ray.foot)


def _height_m(ray: Ray) -> float:
    return _levelled(ray).z_m.max()


def _measured(ray: Ray) -> tuple[Ray, float]:
    return _levelled(ray), _height_m(ray)


def test_only_a_step_that_returns_arrays_or_calls_one_counts_references():
    assert not allocates(_foot)
    assert allocates(_levelled)
    assert allocates(_height_m)


def test_a_kernel_takes_and_returns_named_tuples_of_arrays(folder):
    for cache_hits in (0, 1):
        compiler.load([kernel := Kernel(_measured, "Ray(float64[::1], int64)")])
        levelled, height_m = kernel(Ray(VALUES, 0))
        assert levelled.z_m.tolist() == [0, 4]
        assert height_m == 4
        assert kernel.compiled.stats.cache_hits.total() == cache_hits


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
