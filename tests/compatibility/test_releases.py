"""What each release offered and stored must keep working. The files of a release are never rewritten."""

import csv
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
import rasterio
from typer.testing import CliRunner

import windsite
from geodata.store.catalog import list_layers
from pipelines.portfolio import files
from service.cli import app
from tests.compatibility.surface import NEEDED, surface
from tests.made_up import at, facing
from tests.service.jobs.test_jobs import ended

RELEASES = [Path(__file__).parent / version for version in ("0.1.0", "0.2.0")]


def broken(released, current):
    """What has gone, and what callers of something old must now give as well."""
    gone = {line for line in released - current if f" {NEEDED} " not in line}
    owners = {line: line.partition(f" {NEEDED} ")[0] for line in current - released if f" {NEEDED} " in line}
    return gone | {line for line, owner in owners.items() if {owner, f"{owner} object"} & released}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_surface_of_a_release_stands(release):
    released = set((release / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(released) > 1000
    assert broken(released, surface()) == set()


def test_a_lost_flag_and_a_new_demand_are_noticed():
    current = surface()
    changed = current - {"windsite assess --lon"} | {"POST /v1/assess in needs storeys", "windsite new needs --flag"}
    assert broken(current, changed) == {"windsite assess --lon", "POST /v1/assess in needs storeys"}


@pytest.fixture
def stored(tmp_path):
    """Made-up layers of each kind, a finished job, a queued one and saved requests, as 0.1.0 wrote them."""
    with zipfile.ZipFile(Path(__file__).parent / "0.1.0" / "stored.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_the_catalog_of_0_1_0_opens_whole(stored):
    result = windsite.assess(**at(), height_m=60, data=stored / "data")
    kinds = {one.kind for one in result.sources if one.licence == "made up"}
    assert kinds == {"dem", "landcover", "water", "heights", "buildings"}
    # A ridge of 100 m at a slope of 0.25, a lake to the west, a town of 30 m to the east, and one tower.
    assert facing(result, 90).topography.eta_10m == pytest.approx((1 + 2.2 * 0.25 * (1 - 10 / 250)) ** 2, rel=0.03)
    assert [facing(result, bearing).roughness.category for bearing in (90, 270)] == ["D", "A"]
    (tower,) = result.interference.neighbours
    assert tower.name == "北塔"
    assert tower.height_m == 70
    assert tower.gap_m == pytest.approx(60, abs=0.2)


def test_the_job_store_of_0_1_0_opens_whole_and_finishes_its_queue(stored, api):
    client = api(running=True, data=stored / "data", jobs=stored / "jobs")
    jobs = {job["name"]: f"/v1/jobs/{job['id']}" for job in client.get("/v1/jobs").json()["jobs"]}
    assert jobs.keys() == {"finished", "queued"}
    for job in jobs.values():
        assert ended(client, job)["summary"]["errors"] == 1
        rows = list(csv.DictReader(io.StringIO(client.get(f"{job}/result").content.decode("utf-8-sig"))))
        assert [(row["编号"], row["w0_kpa"], row["status"]) for row in rows] == [
            ("007", "0.55", "ok"),
            ("bad", "", "error"),
        ]


def test_the_saved_requests_of_0_1_0_run(stored):
    paths = list((stored / "requests").iterdir())
    assert len(paths) == 4
    for path in paths:
        request = json.loads(path.read_bytes())
        result = (windsite.assess if "lon" in request else windsite.loads)(**request)
        assert request.items() <= result.request.model_dump(mode="json").items()


@pytest.fixture
def stored_0_2(tmp_path):
    """A made-up ridge, tower and local pressure; a finished and a queued job of each kind; saved requests."""
    with zipfile.ZipFile(Path(__file__).parent / "0.2.0" / "stored.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_the_catalog_of_0_2_0_opens_whole(stored_0_2):
    result = windsite.assess(**at(), height_m=60, data=stored_0_2 / "data")
    pressure = result.basic_pressure
    assert pressure.method == "local"
    assert pressure.w10_kpa == 0.4
    assert pressure.w0_kpa == 0.65
    assert pressure.w100_kpa == 0.75
    assert facing(result, 90).topography.eta_10m == pytest.approx((1 + 2.2 * 0.25 * (1 - 10 / 250)) ** 2, rel=0.03)
    site = at(0, 120) | {"height_m": 60}
    assert [one.name for one in windsite.assess(**site, data=stored_0_2 / "data").interference.neighbours] == ["北塔"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_notes_in_the_catalog_of_a_release_are_shown_as_they_were_stored(release, tmp_path):
    with zipfile.ZipFile(release / "stored.zip") as archive:
        archive.extractall(tmp_path)
    entries = json.loads((tmp_path / "data" / "catalog.json").read_bytes())["layers"]
    written = [note for entry in entries for note in (*entry["reading"], *entry["notes"])]
    opened = [note for info in list_layers(tmp_path / "data") for note in (*info.reading, *info.notes)]
    assert len(written) > 5
    assert [{"code": one.code, "message": one.text("en"), "message_zh": one.text("zh")} for one in opened] == written
    assert {one.severity for one in opened} == {"medium"}


def test_the_job_store_of_0_2_0_opens_whole_and_finishes_its_queue(stored_0_2, api):
    client = api(running=True, data=stored_0_2 / "data", jobs=stored_0_2 / "jobs")
    jobs = {job["name"]: job["id"] for job in client.get("/v1/jobs").json()["jobs"]}
    assert [ended(client, f"/v1/jobs/{job}")["status"] for job in jobs.values()] == ["done"] * 6
    for state in ("finished", "queued"):
        for kind in ("portfolio", "scheme"):
            text = client.get(f"/v1/jobs/{jobs[f'{state} {kind}']}/result").content.decode("utf-8-sig")
            assert [(row["编号"], row["w0_kpa"]) for row in csv.DictReader(io.StringIO(text))] == [
                ("1#", "0.65"),
                ("2#", "0.65"),
            ]
        with rasterio.MemoryFile(client.get(f"/v1/areas/{jobs[f'{state} area']}/result").content) as file:
            assert file.open().read(1) == pytest.approx(0.65)
    book = client.get(f"/v1/jobs/{jobs['finished scheme']}/result?format=html")
    assert "北塔" in book.text


def test_a_batch_that_0_2_0_left_unfinished_resumes(tmp_path, monkeypatch):
    def sheets(output):
        said = CliRunner().invoke(app, ["batch", "sites.csv", "-o", output, "--workers", "1", "--lang", "en"]).stderr
        return said, [list(sheet.values) for sheet in openpyxl.load_workbook(output)]

    with zipfile.ZipFile(Path(__file__).parent / "0.2.0" / "stopped_batch.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    # Any other version starts afresh, lest one table mix the results of two.
    monkeypatch.setattr(files, "version", lambda _: "0.2.0")
    (said, resumed), (_, fresh) = sheets("out.xlsx"), sheets("fresh.xlsx")
    assert "Resuming: 3 of 5" in said
    assert [len(rows) for rows in resumed[:2]] == [len(rows) for rows in fresh[:2]]
    header, *rows = resumed[0]
    for name in ("id", "status", "w0_kpa", "peak_pressure_kpa", "exposure_rank"):
        assert [row[header.index(name)] for row in rows] == [row[header.index(name)] for row in fresh[0][1:]]


def test_the_saved_requests_of_0_2_0_run(stored_0_2):
    paths = list((stored_0_2 / "requests").iterdir())
    assert len(paths) == 6
    for path in paths:
        request = json.loads(path.read_bytes())
        result = (windsite.assess if "lon" in request else windsite.loads)(**request)
        assert request.items() <= result.request.model_dump(mode="json").items()
