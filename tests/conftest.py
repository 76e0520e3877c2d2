import os
import tempfile
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from benchmarks.regions import GEODATA, build_region
from benchmarks.serving import chromium, chromium_path, serving
from geodata.fetch import remote
from geodata.kernels import CACHE_VARIABLE, cache_folders
from geodata.store.catalog import user_directory
from pipelines import demo
from service.api.app import create_app
from service.settings import Settings
from tests.made_up import Region
from tests.mirrors import mirroring, publish

# Where platformdirs looks for the user's own data. Tests must see none of it, nor must the processes that they start.
HOME_VARIABLES = ("XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
# As in the image. Numba reads this when it is imported.
os.environ["NUMBA_CPU_NAME"] = "generic"


def pytest_collection_modifyitems(items):
    """The slowest files start first, so that the processes finish together."""
    items.sort(key=lambda item: ("real_data" not in item.path.parts, "service" not in item.path.parts))


@pytest.fixture(scope="session", autouse=True)
def _no_data_of_the_user():
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as home:
        kernels = cache_folders()[0]
        for name in HOME_VARIABLES:
            patch.setenv(name, home)
        for name in [name for name in os.environ if name.startswith("WINDSITE_")]:
            patch.delenv(name)
        # Every process of the suite, and the replay of the Dockerfile, shares one compilation.
        patch.setenv(CACHE_VARIABLE, str(kernels))
        yield


@pytest.fixture
def own_directory(monkeypatch, tmp_path):
    """The user's own data directory, for a test that writes to it."""
    for name in HOME_VARIABLES:
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert user_directory().is_relative_to(tmp_path)
    return user_directory()


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    root = tmp_path_factory.mktemp("published")
    publish(root)
    return root


@pytest.fixture
def mirror(published, monkeypatch):
    monkeypatch.setattr(remote, "RETRY_WAITS_S", (0, 0, 0))
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with mirroring(published) as server:
        for name, value in server.variables.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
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


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    directory = tmp_path_factory.mktemp("demo")
    demo.build_region(directory)
    return directory


@pytest.fixture
def api(tmp_path):
    """Gives a client of an application in this process. Its jobs wait unless it is `running`."""
    with ExitStack() as stack:

        def start(running=False, **settings):
            app = create_app(Settings(**{"workers": 0, "jobs": tmp_path / "jobs"} | settings))
            client = TestClient(app, "http://127.0.0.1")
            stack.callback(app.state.service.changes.close)
            return stack.enter_context(client) if running else client

        yield start


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("Chromium is not installed; on Debian: apt-get install chromium-headless-shell")
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def demo_server(demo_data):
    with serving({"WINDSITE_DATA": demo_data}) as started:
        yield started
