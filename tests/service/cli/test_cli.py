import json
import os
import subprocess
import sys
import tomllib

import pytest
from typer.testing import CliRunner

import windsite
from service.cli import app
from tests.made_up import LAT, LON, block, polygons, raster
from tests.paths import ROOT

SITE = ["--lon", "121.5013", "--lat", "31.2355", "--height", "100"]
EXAMPLE = ROOT / "examples" / "hong_kong_hillside.json"


def run(*arguments, **environment):
    return CliRunner().invoke(app, list(map(str, arguments)), env={"COLUMNS": "200"} | environment)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_flags_a_file_and_python_give_the_same_result(tmp_path, encoding):
    request = {"lon": 121.5013, "lat": 31.2355, "height_m": 100, "overrides": {"w0_kpa": 0.6, "reason": "地方标准"}}
    (tmp_path / "site.json").write_bytes(json.dumps(request, ensure_ascii=False).encode(encoding))
    assert json.loads(run("assess", tmp_path / "site.json", "--json").stdout) == windsite.assess(**request).model_dump(
        mode="json"
    )
    del request["overrides"]["reason"]
    assert json.loads(run("assess", *SITE, "--w0", 0.6, "--json").stdout) == windsite.assess(**request).model_dump(
        mode="json"
    )


@pytest.mark.parametrize(
    ("flags", "locale", "expected"),
    [
        ([], "en_GB.UTF-8", "not assessed"),
        ([], "zh_CN.UTF-8", "未评估"),
        (["--lang", "zh"], "C", "基本风压"),
        (["--lang", "en"], "zh_CN", "Screening only"),
    ],
)
def test_language(flags, locale, expected):
    output = run("assess", *SITE, *flags, LC_ALL=locale).stdout
    assert expected in output
    assert "w0 = 0.55 kPa" in output


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--lon", 31.2, "--lat", 121.5, "--height", 50], "swapped"),
        (["--lon", 31.2, "--lat", 121.5, "--height", 50, "--lang", "zh"], "颠倒"),
        (["--lon", "nan", "--lat", 31.2, "--height", 50], "(--lon)"),
        (["--lon", 121.5, "--lat", 31.2, "--height", -5], "(--height)"),
        (["--lon", 121.5], "--height"),
        (["absent.json"], "absent.json"),
        (["site.json", "--height", 5], "either"),
        ([*SITE, "--data", "absent"], "catalog.json"),
    ],
)
def test_bad_input_exits_2(arguments, says):
    result = run("assess", *arguments)
    assert result.exit_code == 2
    assert result.stdout == ""
    assert says in result.stderr


def test_add_list_assess_remove(tmp_path):
    data, dem = tmp_path / "data", raster(tmp_path / "plain.tif", lambda x, y: 70)
    assert "Added plain" in run("data", "add", dem, "--data", data, "--kind", "dem", "--licence", "CC0").stdout
    assert "10 m cells" in run("data", "list", WINDSITE_DATA=str(data)).stdout
    assert [
        (one["name"], one["licence"]) for one in json.loads(run("data", "list", "--data", data, "--json").stdout)
    ] == [("plain", "CC0")]
    assert "ground at 70 m" in run("assess", "--lon", LON, "--lat", LAT, "--height", 30, "--data", data).stdout
    assert run("data", "remove", "other", "--data", data).exit_code == 2
    assert "Removed plain" in run("data", "remove", "plain", "--data", data).stdout
    assert "no layers" in run("data", "list", "--data", data).stdout
    assert dem.exists()


def test_users_text_stays_text(region):
    region.add(
        "buildings",
        polygons(region.folder / "[red]a.geojson", [(block(0, 80, 30), {"height": 60, "name": "[/b]{0}\x1b[2J"})]),
    )
    request = {"lon": LON, "lat": LAT, "height_m": 60, "overrides": {"roughness": "A", "reason": "[/i] \x1b[2J"}}
    (region.folder / "site.json").write_text(json.dumps(request))
    output = run("assess", region.folder / "site.json", "--data", region.data).stdout
    assert all(text in output for text in ("[/b]{0}", "[red]a"))
    assert "Roughness category All directions B A [/i]" in " ".join(output.split())
    assert "\x1b" not in output


@pytest.mark.slow
def test_demo_shows_the_whole_chain_and_says_that_it_is_made_up(tmp_path):
    assert run("demo", "--data", tmp_path).stdout.startswith("This result rests on made-up")
    result = windsite.Assessment.model_validate_json(run("demo", "--data", tmp_path, "--json").stdout)
    assert {one.roughness.category for one in result.directions} >= set("ABC")
    assert result.design.eta_10m > 1.2
    assert result.interference.along_wind == 1.1
    assert [source.name for source in result.sources if "made up" in source.licence] == [
        "demo-buildings",
        "demo-cover",
        "demo-terrain",
    ]


def test_demo_keeps_out_of_real_data(region):
    region.buildings([(block(0, 0, 30), 60)])
    assert run("demo", "--data", region.data).exit_code == 2
    assert region.assess().interference.subject.mapped_height_m == 60


def test_help_imports_nothing_heavy():
    script = "import sys, service.cli; print(sorted({'numpy', 'pydantic', 'fastapi', 'rasterio'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.slow
def test_a_console_that_cannot_show_chinese_does_not_crash_and_json_stays_whole():
    command, environment = (
        [sys.executable, "-m", "service", "assess", *SITE],
        os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert b"w0 = 0.55" in subprocess.check_output(command, env=environment)
    assert (
        json.loads(subprocess.check_output([*command, "--json"], env=environment))["basic_pressure"]["station"]
        == "上海市"
    )


@pytest.mark.parametrize(
    ("lang", "expected"),
    [("en", ("NOT ASSESSED", "base shear", "Sa", "crown")), ("zh", ("未评估", "基底剪力", "围护结构"))],
)
def test_loads(tmp_path, lang, expected):
    request = json.loads(EXAMPLE.read_bytes()) | {"surfaces": {"form": "arch", "rise_ratio": 0.3}}
    (tmp_path / "loads.json").write_text(json.dumps(request))
    assert json.loads(run("loads", tmp_path / "loads.json", "--json").stdout) == windsite.loads(**request).model_dump(
        mode="json"
    )
    output = run("loads", tmp_path / "loads.json", "--lang", lang).stdout
    assert expected[0] in output.splitlines()[1]
    assert all(text in output for text in expected)


def test_high_warnings_lead_and_info_is_folded():
    command = "assess", "--lon", "114.1245", "--lat", "22.4102", "--height", "10", "--lang", "en"
    folded, whole = (" ".join(run(*command, *more).stdout.split()) for more in ((), ("--all-warnings",)))
    assert folded.startswith("A design value may be too low !! ")
    assert folded.index("On the crest of a steep hill") < folded.index("Screening only")
    assert ["Under 24 m" in text for text in (folded, whole)] == [False, True]
    assert ["--all-warnings" in text for text in (folded, whole)] == [True, False]


@pytest.mark.parametrize(
    ("kind", "flags", "says"),
    [
        ("dem", (), "Elevations from 40 to 50 m"),
        ("landcover", ("--legend", "worldcover"), "open 50%, built 50%"),
        ("buildings", (), "Field of storeys: 层数"),
    ],
)
def test_add_says_what_it_understood_and_saves_a_preview(tmp_path, kind, flags, says):
    if kind == "buildings":
        path = polygons(tmp_path / "a.geojson", [(block(0, 0, 30), {"层数": 9}), (block(90, 0, 30), {})])
    else:
        path = raster(tmp_path / "a.tif", lambda x, y: 40 + 10 * (x > 0).astype(int) if flags else 45 + x / 620)
    preview = "--preview", tmp_path / "a.png", "--name", "$图_层$"
    output = run("data", "add", path, "--data", tmp_path / "data", "--kind", kind, *flags, *preview).stdout
    assert says in output
    assert "河南省" in output
    assert (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"


def test_a_place_gives_its_point_with_a_warning():
    outcome = CliRunner().invoke(app, ["assess", "--place", "厦门", "--height", "30", "--json"])
    result = windsite.Assessment.model_validate_json(outcome.stdout)
    assert (result.site.lon, result.site.lat) == pytest.approx((118.08, 24.48), abs=0.02)
    assert result.basic_pressure.w0_kpa == 0.8
    assert "place_point" in [one.code for one in result.warnings]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--place", "朝阳", "--height", "30"], "北京市朝阳区"),
        (["--place", "Atlantis", "--height", "30"], "No city, county or town"),
        (["--place", "厦门"], "--height"),
        (["--place", "厦门", "--height", "30", "--lon", "0"], "either"),
        (["--place", "厦门", "--height", "30", "--crs", "gcj02"], "no --crs"),
    ],
)
def test_a_place_that_is_not_clear_is_refused(arguments, says):
    outcome = CliRunner().invoke(app, ["assess", *arguments])
    assert outcome.exit_code == 2
    assert says in outcome.stderr


def test_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert CliRunner().invoke(app, ["--version"]).stdout == f"windsite {project['version']}\n"


def test_the_demo_shows_all_four_parameters_and_the_loads(tmp_path):
    shown = CliRunner().invoke(app, ["demo", "--data", str(tmp_path)]).stdout
    assert all(
        words in shown for words in ("w0 =", "Roughness", " at 10 m", "Interference, along", "base shear", "Cladding")
    )
