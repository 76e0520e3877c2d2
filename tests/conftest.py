import pytest

from benchmarks.regions import GEODATA, build_region
from tests.made_up import Region


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    monkeypatch.delenv("WINDSITE_DATA", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")


@pytest.fixture
def region(tmp_path):
    return Region(tmp_path)


@pytest.fixture(scope="session")
def real(tmp_path_factory):
    """Gives the data directory of a real region, built on first use."""
    if not GEODATA.is_dir():
        pytest.skip("the real geodata is not part of the repository; set WINDSITE_TEST_GEODATA to its folder")
    parent = tmp_path_factory.mktemp("real")
    return lambda name: build_region(name, parent)
