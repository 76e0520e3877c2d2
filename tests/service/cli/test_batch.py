import csv
import json
import re
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
import shapely
from filelock import FileLock
from typer.testing import CliRunner

import windsite
from pipelines.runs import work
from service.cli import app
from service.portfolio_files import formats, workbook
from tests.paths import ROOT
from tests.processes import wait_until_ended

CLEAN = "id,lon,lat,height_m\n007,121.5013,31.2355,100\n008,113.75,23.02,45.5\n"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def batch(*arguments):
    return CliRunner().invoke(app, ["batch", *map(str, arguments)], env={"COLUMNS": "200"})


def rows_of(path="out.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def results(*arguments):
    """The result columns alone."""
    outcome = batch(*arguments, "-o", "out.csv", "--strict")
    assert outcome.exit_code == 0, outcome.output
    return [list(row.items())[list(row).index("status") :] for row in rows_of()]


@pytest.fixture
def clean(tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN)
    return results("clean.csv")


def test_csv_keeps_the_input_and_opens_in_chinese_excel(clean, tmp_path):
    assert (
        (tmp_path / "out.csv")
        .read_bytes()
        .startswith(b"\xef\xbb\xbfid,lon,lat,height_m,status,error,w0_kpa,roughness,eta_10m,eta_top,")
    )
    assert [(row["id"], row["w0_method"]) for row in rows_of()] == [("007", "table"), ("008", "contour_map")]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["clean.csv", "out.csv"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "项目清单,,,\r\n\r\n名称,经度,纬度,建筑高度（m）\r\n甲,121°30′04.68″,31°14′07.8″,100米\r\n,,,\r\n乙,１１３.７５,23.02,45.5m\r\n",
            "gb18030",
        ),
        ("ID\tLongitude\tLATITUDE\tHeight\n1\t121.5013\t31.2355\t100\n2\t113.75\t23.02\t45.5\t\n", "utf-16"),
        ('sep=;\n"lat";"lng";"height (m)";"note"\n"31,2355";"121,5013";100;"a;\nb"\n23,02;113,75;45,5\n', "utf-8-sig"),
        ("x, y, 高度\r121.5013, 31.2355, 100\rx, y, 高度\r113.75, 23.02, 45.5", "utf-8"),
    ],
)
def test_text_as_people_save_it(clean, tmp_path, text, encoding):
    (tmp_path / "sites.csv").write_bytes(text.encode(encoding))
    assert results("sites.csv") == clean


def test_a_workbook_with_a_cover_sheet_a_title_and_formatted_ids(clean):
    book = openpyxl.Workbook()
    book.active.append(["说明"])
    sheet = book.create_sheet("清单")
    for row in (
        ["项目清单"],
        [],
        ["编号", "经度", "纬度", "高度"],
        [7, 121.5013, "31.2355", 100],
        [],
        ["008", 113.75, 23.02, "45.5 m"],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save("sites.xlsx")
    assert results("sites.xlsx") == clean
    assert [row["编号"] for row in rows_of()] == ["007", "008"]
    book.copy_worksheet(sheet)
    book.save("sites.xlsx")
    assert "--layer" in batch("sites.xlsx", "-o", "out.csv").stderr
    assert results("sites.xlsx", "--layer", "清单") == clean


@pytest.mark.parametrize(
    ("name", "epsg"), [("a.geojson", 4326), ("a.gpkg", 4549), ("a.shp", 3857), ("a.parquet", 32650)]
)
def test_features(clean, tmp_path, name, epsg):
    points = shapely.points([121.5013, 113.75], [31.2355, 23.02])
    sites = geopandas.GeoDataFrame(
        {"编号": ["007", "008"], "高度": [100, 45.5], "lon": [0, 0]}, geometry=points, crs=4326
    ).to_crs(epsg)
    sites.to_parquet(name) if "parquet" in name else sites.to_file(name, encoding="GBK" if "shp" in name else None)
    (tmp_path / "a.cpg").unlink(missing_ok=True)
    assert results(name) == clean
    assert [row["编号"] for row in rows_of()] == ["007", "008"]


def test_a_feature_with_a_misspelt_type_is_not_lost(tmp_path):
    site = {"geometry": {"type": "Point", "coordinates": [121.5, 31.2]}, "properties": {"height": 50}}
    features = [site | {"type": "feature"}, site | {"type": "Feature"}]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert len(results("a.geojson")) == 2


def test_flags_and_headers_say_what_columns_and_coordinates_are(tmp_path):
    (tmp_path / "a.csv").write_text("e,n,eta\n121.5013,31.2355,Monday\n")
    (tmp_path / "b.csv").write_text("经度(GCJ-02),纬度(GCJ-02),height (ft)\n121.5013,31.2355,100\n", encoding="utf-8")
    flags = "--column", "lon=e", "--column", "lat=n", "--column", "eta=", "--height", 30.48, "--crs", "gcj02"
    assert results("a.csv", *flags) == results("b.csv")
    assert (
        float(rows_of()[0]["lon_wgs84"])
        == windsite.assess(lon=121.5013, lat=31.2355, height_m=30, crs="gcj02").site.lon
    )


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".parquet"])
def test_an_earlier_output_is_read_as_its_input(tmp_path, suffix):
    (tmp_path / "a.csv").write_text(
        "id,lon,lat,height_m,crs,w0_kpa\n007,121.5013,31.2355,100,gcj02,\n008,113.75,23.02,45.5,,0.9\n"
    )
    first = results("a.csv")
    batch("a.csv", "-o", f"earlier{suffix}")
    assert results(f"earlier{suffix}") == first


@pytest.mark.parametrize(
    ("text", "flags", "says"),
    [
        ("a,b\n1,2\n", [], "--column lon="),
        ("lon,lat\n121,31\n", [], "--height"),
        ("lon,lat,高度,建筑高度\n121,31,5,6\n", [], "高度, 建筑高度"),
        ("lon,lat,height,height\n121,31,5,6\n", [], "Several columns"),
        ("lon,lat,height (floors)\n121,31,5\n", [], "m, mm, ft"),
        ("lon(bd09),lat,height\n121,31,5\n", ["--crs", "gcj02"], "different systems"),
        (CLEAN, ["--height", 5], "no heights"),
        (CLEAN, ["--crs", "mars"], "coordinate system"),
        (CLEAN, ["--directions", 7], "8, 12"),
        (CLEAN, ["--column", "size=id"], "not one of"),
        (CLEAN + '"open,121,31,5\n9,121,31,5\n', [], "line 4"),
        ("lon,lat,height\n", [], "no rows"),
        ("", [], "No column"),
        (CLEAN, ["-o", "out.doc"], ".xlsx"),
        (CLEAN, ["-o", "a.csv"], "overwrite"),
    ],
)
def test_what_is_ambiguous_is_refused_and_leaves_nothing(tmp_path, text, flags, says):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    outcome = batch("a.csv", "-o", "out.csv", *flags)
    assert outcome.exit_code == 2, outcome.stderr
    assert says in outcome.stderr, outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize("name", ["a.xlsx", "a.gpkg", "a.parquet", "a.geojson", "a.xls"])
def test_files_that_are_not_what_they_claim(tmp_path, name):
    (tmp_path / name).write_text("<html>Not found</html>" if "xls" in name else CLEAN)
    outcome = batch(name, "-o", "out.csv")
    assert outcome.exit_code == 2
    assert name in outcome.stderr


def test_bad_rows_are_counted_and_strict_exits_1(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN + "Tower, west,121.5,31.2,50\n010,121.5\n")
    outcome = batch("a.csv", "-o", "out.csv")
    assert outcome.exit_code == 0
    assert "2 sites assessed, 2 with errors" in outcome.stderr
    assert all(
        text in outcome.stdout for text in ("Most exposed", "Need better data: 2", "row 4", "more cells", "row 5")
    )
    assert [row["status"] for row in rows_of()] == ["ok", "ok", "error", "error"]
    assert batch("a.csv", "-o", "out.csv", "--strict", "--lang", "zh").exit_code == 1
    assert "缺少" in rows_of()[3]["error"]


HOSTILE = (
    'id,lon,lat,height_m,=note,fid,Status\n007,121.5013,31.2355,100,"=HYPERLINK(""x"")",a,-1.5\n@b,31,121,5,{=1},a,+x\n'
)


def test_every_output_has_the_same_values_and_text_stays_text(tmp_path):
    (tmp_path / "a.csv").write_text(HOSTILE)
    for suffix in ("csv", "xlsx", "gpkg", "parquet", "jsonl"):
        assert batch("a.csv", "-o", f"out.{suffix}").exit_code == 0
    single = windsite.assess(lon=121.5013, lat=31.2355, height_m=100)

    first, second = rows_of()
    assert first["'=note"] == '\'=HYPERLINK("x")'
    assert first["input_Status"] == "-1.5"
    assert second["id"] == "'@b"
    assert second["input_Status"] == "'+x"
    lines = [json.loads(line) for line in (tmp_path / "out.jsonl").read_text(encoding="utf-8").splitlines()]
    assert [line["assessment"] for line in lines] == [single.model_dump(mode="json"), None]
    book = openpyxl.load_workbook("out.xlsx")
    assert book.sheetnames == ["summary", "directions", "warnings", "ranking"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [row[:3] for row in book["directions"].values][1:] == [
        ("007", one.wind_from_deg, "C") for one in single.directions
    ]
    assert [row[1:] for row in book["warnings"].values][1:] == [
        (one.code, one.message, one.severity) for one in single.warnings
    ]

    spatial = geopandas.read_file("out.gpkg"), geopandas.read_parquet("out.parquet")
    for table in (pd.read_excel("out.xlsx", dtype={"id": str}), pd.DataFrame(lines), *spatial):
        assert table.loc[0, ["id", "lon", "=note", "w0_kpa", "peak_pressure_kpa"]].tolist() == [
            "007",
            121.5013,
            '=HYPERLINK("x")',
            0.55,
            1.394,
        ]
        assert table["status"].tolist() == ["ok", "error"]
        assert table["eta_top"].isna().all()
    for table in spatial:
        assert table.crs.is_geographic
        assert table.geometry.tolist() == [shapely.Point(121.5013, 31.2355), None]


def test_a_full_sheet_goes_on_in_the_next(clean, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 21)
    batch("clean.csv", "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert book["directions"].max_row == 21
    assert book["directions 2"].max_row == 13


def test_a_failed_write_keeps_the_old_output_and_the_work(clean, tmp_path, monkeypatch):
    def full_disk(path, _records):
        path.write_text("half")
        raise OSError("No space left on device")

    before = (tmp_path / "out.csv").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(formats, "write_csv", full_disk)
        assert "No space" in batch("clean.csv", "-o", "out.csv").stderr
    assert (tmp_path / "out.csv").read_bytes() == before
    assert "Resuming: 2 of 2" in batch("clean.csv", "-o", "out.csv").stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["clean.csv", "out.csv"]


def finished_so_far():
    with suppress(sqlite3.Error), closing(sqlite3.connect("file:out.csv.windsite-job?mode=ro", uri=True)) as job:
        return job.execute("SELECT count(*) FROM results").fetchone()[0]
    return 0


@pytest.mark.slow
def test_a_killed_run_resumes_with_no_row_lost_or_doubled(tmp_path):
    lons, lats = np.random.default_rng(0).uniform((121.3, 31.1), (121.6, 31.3), (1500, 2)).T
    pd.DataFrame({"lon": lons, "lat": lats, "height_m": 50}).to_csv("a.csv", index_label="id")
    command = [sys.executable, "-m", "service", "batch", "a.csv", "-o", "out.csv", "--workers", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and finished_so_far() < 200:
            time.sleep(0.02)
        process.kill()
    assert not (tmp_path / "out.csv").exists()
    resumed = batch("a.csv", "-o", "out.csv")
    assert 200 <= int(resumed.stderr.partition("Resuming: ")[2].split()[0].replace(",", "")) < 1500
    batch("a.csv", "-o", "whole.csv", "--workers", 1)
    assert [row["id"] for row in rows_of()] == list(map(str, range(1500)))
    assert rows_of() == rows_of("whole.csv")


@pytest.mark.parametrize("change", ["sites", "data", "flags", "job file"])
def test_old_work_is_not_reused_after_a_change(tmp_path, region, monkeypatch, change):
    (tmp_path / "a.csv").write_text(CLEAN)
    region.dem(lambda x, y: 70, box_m=(0, 0, 100, 100))
    with monkeypatch.context() as patch:
        patch.setattr(formats, "write_csv", lambda *_: (tmp_path / "absent").read_text())
        assert batch("a.csv", "-o", "out.csv", "--data", region.data).exit_code == 2
    {
        "sites": lambda: (tmp_path / "a.csv").write_text(CLEAN.replace("100", "200")),
        "data": lambda: region.dem(lambda x, y: 80, box_m=(0, 0, 100, 100)),
        "flags": lambda: None,
        "job file": lambda: (tmp_path / "out.csv.windsite-job").write_text("damaged"),
    }[change]()
    outcome = batch("a.csv", "-o", "out.csv", "--data", region.data, *["--crs", "gcj02"] * (change == "flags"))
    assert outcome.exit_code == 0
    assert "Resuming" not in outcome.stderr
    assert len(rows_of()) == 2


def test_two_runs_cannot_share_an_output(clean):
    with FileLock("out.csv.windsite-job.lock"):
        assert "Another run" in batch("clean.csv", "-o", "out.csv").stderr


def test_a_scheduler_that_does_not_answer(clean, monkeypatch):
    monkeypatch.setattr(work, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        outcome = batch("clean.csv", "-o", "out.csv", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert outcome.exit_code == 2
    assert "No Dask scheduler" in outcome.stderr


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["parent", "worker"])
def test_a_killed_process_leaves_no_other_running_and_the_job_resumes(victim):
    lons, lats = np.random.default_rng(0).uniform((121.3, 31.1), (121.6, 31.3), (3000, 2)).T
    pd.DataFrame({"lon": lons, "lat": lats, "height_m": 50}).to_csv("a.csv")
    command = [sys.executable, "-m", "service", "batch", "a.csv", "-o", "out.csv", "--workers", "2"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and finished_so_far() < 200:
            time.sleep(0.02)
        children = process.children()
        (process if victim == "parent" else max(children, key=lambda child: child.memory_info().rss)).kill()
        assert victim == "parent" or process.wait() == 2
    wait_until_ended(children)
    assert "Resuming" in batch("a.csv", "-o", "out.csv").stderr
    assert len(rows_of()) == 3000


def test_the_summary_names_the_sites_that_the_rules_have_overtaken(tmp_path):
    sites = ROOT / "examples" / "sites.csv"
    result = CliRunner().invoke(app, ["batch", str(sites), "-o", str(tmp_path / "out.csv")])
    listed = result.stdout.partition("Most overtaken")[2].partition("Need better")[0]
    assert re.findall(r"00\d +(GB\S+)", listed) == ["GBJ9-87", "GB50009-2001"]


def test_the_summary_leads_with_the_sites_that_have_most_high_warnings(tmp_path):
    rows = ["id,lon,lat,height_m", "farm,114.9012,33.3107,300", "town,121.47,31.23,100", "hill,114.1245,22.4102,10"]
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    output = batch(tmp_path / "sites.csv", "-o", tmp_path / "out.csv", "--workers", "1", "--lang", "en").stdout
    counts = pd.read_csv(tmp_path / "out.csv").set_index("id")["high_warnings"]
    assert counts["farm"] == 0 < counts["hill"] < counts["town"]
    lead = output[output.index("may be too low: 2") : output.index("Most exposed")]
    assert "farm" not in lead
    assert lead.index("town") < lead.index("hill")
    assert "eta_not_assessed" in lead
