"""Downloads through proxies, past slow and broken hosts, and beside the user's own layers."""

import select
import shutil
import socket
import socketserver
import threading
from contextlib import contextmanager

import numpy as np
import pytest

import windsite
from geodata.fetch import datasets
from geodata.fetch.datasets import DATASETS, GLO30, WORLDCOVER, Host, Piece
from geodata.store import catalog
from pipelines.models.request import AssessRequest
from pipelines.online import fetch, lacking, site_needs
from tests.geodata.fetch.test_online import AT_SITE, RIDGE_ETA, SITE, assessed, run
from tests.made_up import LAT, LON, block, codes, facing
from tests.mirrors import RELEASE, bare_terrain, overture_file, overture_index

EARLIER = "2026-10-21.0"


class _Socks(socketserver.StreamRequestHandler):
    """RFC 1928, for loopback addresses alone."""

    rbufsize = 0

    def handle(self):
        self.rfile.read(self.rfile.read(2)[1])
        self.wfile.write(b"\5\0")
        request = self.rfile.read(10)
        assert request[3:8] == b"\1\x7f\0\0\1"
        with socket.create_connection(("127.0.0.1", int.from_bytes(request[8:]))) as far:
            self.server.connections += 1
            self.wfile.write(b"\5\0\0\1" + bytes(6))
            other = {far: self.connection, self.connection: far}
            while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                other[ready].sendall(data)


class _NoSocks(socketserver.StreamRequestHandler):
    def handle(self):
        self.connection.recv(100)
        self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")


@contextmanager
def proxy(handler):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads, server.connections, server.handle_error = True, 0, lambda *_: None
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks"])
def test_a_socks_proxy_carries_the_download(mirror, monkeypatch, tmp_path, scheme):
    with proxy(_Socks) as socks:
        monkeypatch.setenv("all_proxy", f"{scheme}://127.0.0.1:{socks.server_address[1]}/")
        monkeypatch.setenv("no_proxy", "localhost,[::1],fe80::/10")
        assert fetch(tmp_path, AT_SITE["buildings"]) == []
        assert socks.connections > 0


@pytest.mark.parametrize("exempt", ["127.0.0.1", "[::1], 127.0.0.0/8", "*"])
def test_a_host_can_be_exempt_from_the_proxy(mirror, monkeypatch, tmp_path, exempt):
    monkeypatch.setenv("all_proxy", "socks4://127.0.0.1:1")
    monkeypatch.setenv("no_proxy", exempt)
    assert fetch(tmp_path, AT_SITE["buildings"]) == []


@pytest.mark.parametrize(
    "setting", ["socks5://me:secret@127.0.0.1:{}", "socks4://me:secret@127.0.0.1:{}", "http://127.0.0.1:x"]
)
def test_a_proxy_that_is_no_use_is_named_and_the_answer_still_comes(mirror, monkeypatch, tmp_path, setting):
    with proxy(_NoSocks) as wrong:
        monkeypatch.setenv("ALL_PROXY", setting.format(wrong.server_address[1]))
        answer = run("assess", *SITE, "--data", tmp_path, "--online", "--json")
    assert "fetch_failed" in codes(windsite.Assessment.model_validate_json(answer.stdout))
    assert "the proxy 127.0.0.1:" in answer.stderr
    assert "secret" not in answer.output


def test_a_host_that_never_answers_the_first_try_is_tried_again(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("WINDSITE_FETCH_TIMEOUT_S", "2")
    released = threading.Event()
    mirror.before_head = released.wait
    assert fetch(tmp_path, AT_SITE["buildings"]) == []
    released.set()


@pytest.mark.slow
@pytest.mark.parametrize("kind", DATASETS)
@pytest.mark.parametrize("fault", [403, 404])
def test_a_second_mirror_is_tried(mirror, monkeypatch, tmp_path, kind, fault):
    name = f"WINDSITE_MIRROR_{DATASETS[kind].setting}"
    monkeypatch.setenv(name, f"{mirror.url}/first {mirror.variables[name]}")
    mirror.fault = lambda path, *_: fault if path.startswith("/first/") else None
    assert fetch(tmp_path, AT_SITE[kind]) == []
    assert len(catalog.list_layers(tmp_path)) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dataset", "own_path", "second_path"),
    [
        (GLO30, "GLO30/*N33_00_E114*/*.tif", "raster/COP30/COP30_hh/Copernicus_DSM_10_N33_00_E114_00_DEM.tif"),
        (WORLDCOVER, "WORLDCOVER/**/*.tif", "v200/2021/map/ESA_WorldCover_10m_2021_v200_N33E114_Map.tif"),
    ],
)
def test_the_second_public_hosts_have_their_own_names_and_tokens(
    mirror, published, tmp_path, monkeypatch, dataset, own_path, second_path
):
    mirror.root = tmp_path / "hosts"
    (copy := mirror.root / "second" / second_path).parent.mkdir(parents=True)
    shutil.copy(next(published.glob(own_path)), copy)
    (mirror.root / "token").write_text('{"token": "sig=open-sesame"}')
    second = dataset.public_hosts[1]
    moved = Host(f"{mirror.url}/second", second.path, second.token_url and f"{mirror.url}/token")
    monkeypatch.setattr(
        datasets, "hosts", lambda *_: (Host(f"{mirror.url}/first", dataset.public_hosts[0].path), moved)
    )
    mirror.fault = lambda path, *_: 403 if second.token_url and ".tif" in path and "open-sesame" not in path else None
    assert fetch(tmp_path / "data", AT_SITE[dataset.kind]) == []
    assert [info.name for info in catalog.list_layers(tmp_path / "data")] == [dataset.name]
    mirror.fault = lambda path, *_: 403 if ".tif" in path else None
    assert "sesame" not in fetch(tmp_path / "refused", AT_SITE[dataset.kind])[0].message


def test_who_names_mirrors_is_sent_to_no_public_host(mirror, monkeypatch):
    tried = {
        host.url for one in DATASETS.values() for source in datasets.sources_for(one, None) for host in source.hosts
    }
    assert tried < {*mirror.variables.values()}
    monkeypatch.delenv("WINDSITE_MIRROR_GLO30")
    assert [one.name for one in datasets.sources_for(GLO30, None)] == ["Copernicus GLO-30", "GEDTM30 v1.2"]


@pytest.mark.parametrize(
    "why",
    ["chosen", *(pytest.param(why, marks=pytest.mark.slow) for why in ("from the environment", "GLO-30 is down"))],
)
def test_gedtm30_is_read_in_metres_and_warned_of(mirror, monkeypatch, tmp_path, why):
    monkeypatch.setenv("WINDSITE_MIRROR_GEDTM30", f"{mirror.url}/GEDTM30")
    monkeypatch.setenv("WINDSITE_FETCH_DEM", "GEDTM30" * (why == "from the environment"))
    mirror.fault = lambda path, *_: 503 if "GLO30" in path and why == "GLO-30 is down" else None
    command = "data", "fetch", *SITE, "--data", tmp_path, "--kind", "dem"
    assert run(*command, *["--dem", "gedtm30"] * (why == "chosen")).exit_code == 0
    result = assessed(tmp_path)
    assert facing(result, 90).topography.eta_10m == pytest.approx(RIDGE_ETA, rel=0.03)
    assert codes(result) & {"dem_machine_learnt", "dem_surface_model", "download_incomplete"} == {"dem_machine_learnt"}
    assert result.sources[0].name == "GEDTM30 v1.2"
    assert mirror.sent_bytes("GLO30") == 0
    mirror.stop()
    assert run(*command).exit_code == 0


@pytest.mark.slow
def test_glo30_stays_the_default(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("WINDSITE_MIRROR_GEDTM30", f"{mirror.url}/GEDTM30")
    assert fetch(tmp_path, AT_SITE["dem"]) == []
    assert mirror.sent_bytes("GEDTM30") == 0
    assert "glo30, gedtm30" in run("data", "fetch", *SITE, "--data", tmp_path, "--dem", "fabdem").stderr


def test_the_sea_that_gedtm30_leaves_out_is_at_zero(mirror, monkeypatch, tmp_path):
    """A cone 60 m high stands where Waglan Island is, and ends in a cliff of 30 m."""
    east_m, north_m = np.meshgrid((np.arange(1440) - 720) * 28.6, (720 - np.arange(1440)) * 30.8)
    cone_m = 60 - 0.3 * np.hypot(east_m, north_m)
    mirror.root = tmp_path / "hosts"
    bare_terrain(mirror.root / "GEDTM30", np.where(cone_m > 30, cone_m, np.nan), 114.1033, 22.3822)
    monkeypatch.setenv("WINDSITE_MIRROR_GEDTM30", f"{mirror.url}/GEDTM30")
    assert fetch(tmp_path / "data", [(GLO30, Piece(4, 457, 88))], dem="gedtm30") == []
    east = facing(windsite.assess(lon=114.3033, lat=22.1822, height_m=10, data=tmp_path / "data"), 90).topography
    assert east.slopes[0].height_m == pytest.approx(55, abs=10)


@pytest.fixture
def two_releases(mirror, tmp_path):
    mirror.root = tmp_path / "hosts"
    for release, height_m in ((RELEASE, 70.0), (EARLIER, 65.0)):
        overture_file(mirror.root, release, "building", [block(0, 90, 30)], height=[height_m])
    overture_index(mirror.root, RELEASE, EARLIER)
    return mirror


@pytest.mark.parametrize(
    ("broken", "fault", "pinned", "release"),
    [
        ("nothing", None, "", RELEASE),
        ("nothing", None, EARLIER, EARLIER),
        (f"INDEX/{RELEASE}", 404, "", EARLIER),
        (f"INDEX/{RELEASE}", "garbage", "", EARLIER),
        (f"release/{RELEASE}/theme", 404, "", EARLIER),
        ("catalog.json", 429, "", RELEASE),
        ("INDEX", 503, "", RELEASE),
        ("INDEX", 404, EARLIER, EARLIER),
    ],
)
def test_overture_falls_back_to_the_release_before_and_to_the_bucket(
    two_releases, monkeypatch, tmp_path, broken, fault, pinned, release
):
    monkeypatch.setenv("WINDSITE_OVERTURE_RELEASE", pinned)
    two_releases.fault = lambda path, *_: fault if broken in path else None
    assert fetch(tmp_path / "data", AT_SITE["buildings"]) == []
    result = assessed(tmp_path / "data")
    assert [one.height_m for one in result.interference.neighbours] == [{RELEASE: 70, EARLIER: 65}[release]]
    assert result.sources[0].licence.endswith(release)


def test_a_pinned_release_that_is_gone_is_not_replaced(two_releases, monkeypatch, tmp_path):
    monkeypatch.setenv("WINDSITE_OVERTURE_RELEASE", "2020-01-01.0")
    assert "2020-01-01.0" in fetch(tmp_path / "data", AT_SITE["buildings"])[0].message


@pytest.mark.parametrize("outline_m", [None, 12.0, 80.0], ids=["no height", "the podium's", "the tower's"])
def test_a_tower_on_a_podium_is_read_from_its_parts(mirror, tmp_path, outline_m):
    mirror.root = tmp_path / "hosts"
    about = {"id": ["a"], "has_parts": [True], "names": [{"primary": "Plaza"}], "height": np.array([outline_m], float)}
    overture_file(mirror.root, RELEASE, "building", [block(0, 120, 100)], **about)
    parts = [block(0, 150, 30), block(0, -150, 30)]
    overture_file(mirror.root, RELEASE, "building_part", parts, building_id=["a", "elsewhere"], height=[80.0, 80.0])
    overture_index(mirror.root, RELEASE)
    assert fetch(tmp_path / "data", AT_SITE["buildings"]) == []
    site = {"lon": LON, "lat": LAT, "height_m": 80, "building": {"width_m": 30, "depth_m": 30}}
    (tower,) = (
        one for one in windsite.assess(**site, data=tmp_path / "data").interference.neighbours if one.height_m > 20
    )
    assert tower.name == "Plaza"
    assert tower.height_m == 80
    assert tower.gap_m == pytest.approx(120, abs=0.5)


def test_buildings_fetched_with_a_shorter_credit_get_the_full_one(mirror, tmp_path):
    fetch(tmp_path, AT_SITE["buildings"])
    text = (tmp_path / "catalog.json").read_text(encoding="utf-8")
    (tmp_path / "catalog.json").write_text(text.replace(DATASETS["buildings"].credit, "ODbL"), encoding="utf-8")
    licence = assessed(tmp_path).sources[0].licence
    assert "10.5281/zenodo.8174931" in licence
    assert licence.endswith(f"release {RELEASE}")


def still_lacking(region, east_m=0):
    site = AssessRequest(lon=LON + east_m / 93_130, lat=LAT, height_m=60)
    return {dataset.kind for dataset in lacking(catalog.open_catalog(region.data), site_needs([site]))}


WIDE = (-10_800, -10_800, 10_800, 10_800)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "layout", "fetched"),
    [
        (lambda x, y: 50, {"cell_m": 45, "box_m": WIDE}, False),
        (lambda x, y: 50, {"cell_m": 30, "box_m": WIDE, "surface": True}, False),
        (lambda x, y: 50, {"cell_m": 45, "box_m": WIDE, "surface": True}, True),
        (lambda x, y: 50, {"cell_m": 90, "box_m": WIDE}, True),
        (lambda x, y: 50, {"cell_m": 45}, True),
        (lambda x, y: np.where(x > 5000, np.nan, 50), {"cell_m": 45, "box_m": WIDE}, True),
        (lambda x, y: np.where(np.hypot(x, y) < 300, np.nan, 50), {"cell_m": 45, "box_m": WIDE}, True),
    ],
    ids=["terrain", "as fine", "coarser surface", "coarse", "small", "clipped", "hole at the site"],
)
def test_terrain_is_fetched_unless_the_users_own_is_as_good_and_covers_the_site(region, values, layout, fetched):
    region.dem(values, **layout)
    assert still_lacking(region) == {"landcover", "heights", "buildings", *["dem"] * fetched}


@pytest.mark.slow
def test_own_cover_and_footprints_stop_their_downloads_only_where_they_reach(mirror, region):
    region.landcover(lambda x, y: np.where(np.hypot(x, y) < 400, 50, 40), cell_m=10)
    assert still_lacking(region) == {"dem", "heights", "buildings"}
    region.buildings([(block(x, y, 30), 20) for x in (-450, 450) for y in (-450, 450)])
    assert still_lacking(region) == {"dem"}
    assert still_lacking(region, 2500) == {*DATASETS}
    result = run("assess", *SITE, "--data", region.data, "--online", "--json")
    assert {path.split("/")[1] for path, _ in mirror.sent} == {"GLO30"}
    assert "download_incomplete" not in result.stdout


def test_a_coarse_dem_of_the_user_gives_way_to_the_download(mirror, region):
    region.dem(lambda x, y: 50, cell_m=250, box_m=WIDE)
    fetch(region.data, AT_SITE["dem"])
    assert assessed(region.data).design.eta_10m > 2
