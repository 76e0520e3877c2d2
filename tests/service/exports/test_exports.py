import csv
import io
import json
import os
import subprocess
import sys

import docx
import jsonschema
import openpyxl
import pytest
from typer.testing import CliRunner

import windsite
from benchmarks.serving import serving
from service.cli import app
from tests.paths import ROOT

MARKUP = "=cmd|'/c calc'!A1 <b>塔</b>\n*CONLOAD\n1, 9, 9, 9, 9, 9, 9,"
STRUCTURE = {"height_m": 200, "width_m": 30, "depth_m": 48, "storeys": 4, "period_s": 4, "cross_period_s": 3.5}
STRUCTURE |= {"torsion_period_s": 2.5, "damping": 0.04, "wind_sensitive": True}
PARAMETERS = {"w0_kpa": 0.5, "w10_kpa": 0.3, "roughness": "C", "along_wind": 1.1, "across_wind": 1.2}
HILL = {"topography": {"feature": "hill", "height_m": 100, "tan_alpha": 0.1}}
REQUEST = {"project": MARKUP, "parameters": PARAMETERS | HILL, "structure": STRUCTURE}
SITE = {"lon": 121.5013, "lat": 31.2355, "height_m": 200}


@pytest.fixture
def export(api):
    client = api()
    return lambda to, request=REQUEST, **query: client.post("/v1/export", params={"to": to} | query, json=request)


def sheets(response):
    if response.headers["content-type"].startswith("text/csv"):
        found = {}
        for row in filter(None, csv.reader(io.StringIO(response.content.decode("utf-8-sig")))):
            rows = found.setdefault(row[0][1:-1], []) if row[0].startswith("[") else found[next(reversed(found))]
            rows += [] if row[0].startswith("[") else [row]
        return found
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values) for sheet in book}


def expected_patterns():
    """Without the 1.1. Wind on the width blows along Y."""
    on_width = windsite.loads(**REQUEST | {"structure": STRUCTURE | {"wind_sensitive": False}}).structure
    on_depth = on_width.second_axis
    return {
        "WX FX": [level.force_kn for level in on_depth.levels],
        "WXL FY": [level.force_kn for level in on_depth.across_wind[0].levels],
        "WY FY": [level.force_kn for level in on_width.levels],
        "WYL FX": [level.force_kn for level in on_width.across_wind[0].levels],
        "WYT MZ": [level.torque_knm for level in on_width.torsion.levels],
    }


def close(patterns):
    return {name: pytest.approx(values, rel=2e-5) for name, values in patterns.items()}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("program", ["pkpm", "yjk", "etabs", "sap2000"])
def test_storey_forces_read_back(export, program, form):
    found = sheets(export(program, format=form))
    header, *rows, total = found["Storey forces"]
    columns = {name.partition(",")[0]: [float(row[index]) for row in rows] for index, name in enumerate(header)}
    assert columns.pop("Storey") == [1, 2, 3, 4]
    assert columns.pop("z") == [50, 100, 150, 200]
    assert columns == close(expected_patterns())
    assert float(total[2]) == pytest.approx(sum(columns["WX FX"]))
    notes = [row[0] for row in found["Read first"]]
    assert notes[0].startswith("'" * (form == "csv") + " ".join(MARKUP.split()))
    assert notes[1].startswith("Accelerations were not")
    assert notes[2].startswith("FILL IN X AND Y" if program == "etabs" else "PREFER THE STOREY")


def test_the_dialogs_fold_eta_into_the_pressure_and_interference_into_the_shape(export):
    # The lowest storey has the largest eta: (1 + 2.2 x 0.1 x (1 - 50 / 250))^2 = 1.383.
    # Table 8.3.1 item 31 gives 1.4 for D/B under 1, and 1.25 at 1.6.
    pkpm, yjk = (dict(sheets(export(program, format="xlsx"))["Wind dialog"]) for program in ("pkpm", "yjk"))
    assert list(pkpm.values()) == [0.692, "C", 3.5, 4, 4, 1.1, 0.415, 2, "是", "是", "是", 1, 4, 1.54, 1.375]
    assert [yjk[f"{axis}向{face}"] for axis in "XY" for face in ("迎风", "背风")] == [0.88, -0.66, 0.88, -0.495]
    assert yjk["修正后的基本风压"] == 0.692
    assert yjk["风荷载计算用阻尼比"] == "0.04（4%）"
    header, *rows = sheets(export("sap2000", format="xlsx"))["SetChinese2010"]
    picked = "DirAngle", "BuildingWidth", "Us", "wzero", "Rt", "UserT", "DampRatio"
    assert [[row[header.index(name)] for name in picked] for row in rows] == [
        [0, 48, 1.54, 0.692, 3, 3.5, 0.04],
        [90, 30, 1.375, 0.692, 3, 4, 0.04],
    ]


@pytest.mark.parametrize("terrain", [HILL, {"eta": 1.3}, {"eta": 0.8}, {}])
def test_a_program_fed_from_the_dialog_is_never_lower_than_our_forces(export, terrain):
    request = REQUEST | {"parameters": PARAMETERS | terrain}
    values = list(dict(sheets(export("pkpm", request, format="xlsx"))["Wind dialog"]).values())
    as_program = windsite.loads(
        parameters={"w0_kpa": values[0], "roughness": values[1]}, structure=STRUCTURE | {"shape_factor": values[-1]}
    )
    ratios = [
        one.force_kn / own.force_kn
        for one, own in zip(as_program.structure.levels, windsite.loads(**request).structure.levels, strict=True)
    ]
    assert 1 - 1e-5 <= min(ratios) < (1.3 if terrain else 1.001)


def test_user_wind_and_joint_loads_read_back(export):
    found, expected = sheets(export("sap2000", format="xlsx", nodes="11..41")), expected_patterns()
    user, joints = {}, {}
    for case, _, _, *loads in reversed(found["Auto Wind - User"][1:]):
        ((name, value),) = (pair for pair in zip(("FX", "FY", "MZ"), loads, strict=False) if pair[1])
        user.setdefault(f"{case} {name}", []).append(value)
    for _, case, _, *loads in found["Joint Loads - Force"][1:]:
        ((name, value),) = (pair for pair in zip(("FX", "FY", "FZ", "MX", "MY", "MZ"), loads, strict=True) if pair[1])
        joints.setdefault(f"{case} {name}", []).append(value)
    assert user == close(expected)
    assert joints == close(expected)
    assert [row[0] for row in found["Joint Loads - Force"][1:5]] == ["11", "21", "31", "41"]


def test_midas_loads_read_back_and_a_name_cannot_add_a_command(export):
    text = export("midas", nodes="7, 9，30 31", lang="zh").content.decode("gbk")
    found, nodes, case = {}, set(), None
    for line in (line for line in text.splitlines() if line and not line.startswith(";")):
        if line.startswith("*USE-STLD"):
            case = line.partition(", ")[2]
        elif line[0].isdigit():
            node, *loads = map(float, line.split(",")[:7])
            ((name, value),) = (
                pair for pair in zip(("FX", "FY", "FZ", "MX", "MY", "MZ"), loads, strict=True) if pair[1]
            )
            found.setdefault(f"{case} {name}", []).append(value)
            nodes.add(node)
    assert found == close(expected_patterns())
    assert nodes == {7, 9, 30, 31}
    assert "<b>塔</b>" in text


def test_what_was_not_assessed_travels_with_the_numbers(export):
    request = {"site": SITE, "structure": STRUCTURE}
    assert "NOT ASSESSED" in sheets(export("yjk", request))["Read first"][1][0]
    assert b"NOT ASSESSED" in export("midas", request, nodes="1..4").content
    assert b"NOT ASSESSED" in export("sap2000", request, nodes="1..4", format="s2k").content


@pytest.mark.parametrize(
    ("structure", "switches"),
    [
        ({"height_m": 250, "width_m": 28, "depth_m": 28}, ["未评估", "否"]),
        ({"height_m": 200, "width_m": 20, "depth_m": 50}, ["未评估", "未评估"]),
        ({"height_m": 90, "width_m": 3, "shape": "circle", "period_s": 2.6}, ["未评估", "否"]),
        ({"height_m": 60, "width_m": 30, "depth_m": 30, "eccentricity_m": 5}, ["否", "未评估"]),
    ],
)
def test_what_was_not_assessed_is_not_switched_off(export, structure, switches):
    request = {"parameters": PARAMETERS, "structure": structure | {"storeys": 10}}
    for program in ("pkpm", "yjk"):
        dialog = sheets(export(program, request))["Wind dialog"]
        assert [value for name, value in dialog if name.endswith(("横风向风振", "横向风振", "扭转风振"))] == switches


def test_the_summary_shows_the_structure_and_no_number_for_what_was_not_assessed(export):
    structure = {"height_m": 250, "width_m": 28, "depth_m": 28, "period_s": 5.5, "mass_t_per_m": 330}
    found = sheets(export("xlsx", {"parameters": PARAMETERS, "structure": structure, "envelope": {}}))
    summary, described, *_ = ({row[0]: row[1] for row in rows if row[1:]} for rows in found.values())
    missing = "Across-wind acceleration, m/s²", "Across-wind base moment, kN·m"
    missing += ("Facade by the envelope standard (draft)",)
    assert [summary[name] for name in missing] == ["Not assessed"] * 3
    assert summary["Along-wind acceleration, m/s²"] > 0
    assert described["Taken as"] == "building · rectangle"
    assert described["Width × depth"] == "28 m × 28 m"


def test_json_follows_the_published_schema_and_geojson_agrees(export, api):
    schema = json.loads((ROOT / "docs" / "assessment.schema.json").read_bytes())
    assert schema == api().get("/v1/schemas/assessment").json()
    request = {"project": MARKUP, "site": SITE, "cladding": {"local_shape_factor": 1}}
    exported, site = export("json", request).json(), export("geojson", request).json()["features"][0]["properties"]
    jsonschema.validate(exported, schema)
    assert exported == windsite.assess(**SITE, project=MARKUP).model_dump(mode="json")
    assert site["project"] == MARKUP
    assert site["w0_kpa"] == exported["basic_pressure"]["w0_kpa"]
    assert site["eta_10m"] is None


@pytest.mark.parametrize(
    ("to", "request_", "query", "field"),
    [
        ("pkpm", SITE, {}, "structure.levels_m"),
        ("pkpm", REQUEST | {"structure": STRUCTURE | {"storeys": None}}, {}, "structure.levels_m"),
        ("yjk", REQUEST | {"structure": STRUCTURE | {"levels_m": [50]}}, {}, "structure.levels_m"),
        ("midas", REQUEST, {}, "nodes"),
        ("midas", REQUEST, {"nodes": "1..9"}, "nodes"),
        ("midas", REQUEST, {"nodes": "1,2,3,3"}, "nodes"),
        ("pkpm", REQUEST, {"nodes": "1..4"}, "nodes"),
        ("sap2000", REQUEST, {"format": "s2k"}, "nodes"),
        ("etabs", REQUEST, {"format": "s2k"}, "format"),
        ("sap2000", REQUEST, {"storey_names": "F1..F4"}, "storey_names"),
        ("etabs", REQUEST, {"storey_names": "F1..F5"}, "storey_names"),
        ("etabs", REQUEST, {"storey_names": "F1..L4"}, "storey_names"),
        ("etabs", REQUEST, {"storey_names": "F4..F1"}, "storey_names"),
        ("etabs", REQUEST, {"storey_names": "a,b,,d"}, "storey_names"),
        ("etabs", REQUEST, {"storey_names": "a,b,b,d"}, "storey_names"),
        ("etabs", REQUEST, {"centre": "15"}, "centre"),
        ("etabs", REQUEST, {"centre": "nan,1"}, "centre"),
        ("json", REQUEST, {}, "site"),
        ("json", SITE, {"format": "xlsx"}, "format"),
    ],
)
def test_refusals(export, to, request_, query, field):
    assert export(to, request_, **query).json()["field"] == field


def test_the_command_prints_what_the_api_sends(export, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(REQUEST))
    assert (
        CliRunner().invoke(app, ["export", str(tmp_path / "a.json"), "--to", "YJK"]).stdout_bytes
        == export("yjk").content
    )


@pytest.mark.slow
def test_the_examples_run(tmp_path):
    key = {"API_KEY": "k" * 20, "NO_PROXY": "127.0.0.1"}
    with serving({"WINDSITE_API_KEYS": key["API_KEY"], "WINDSITE_WORKERS": 0}) as server:
        python, shell = (
            subprocess.check_output([program, ROOT / "examples" / name, server.url], cwd=tmp_path, env=os.environ | key)
            for program, name in ((sys.executable, "client.py"), ("sh", "curl.sh"))
        )
    assert python.startswith(b"w0 = 0.55")
    assert json.loads(shell)["basic_pressure"]["w0_kpa"] == 0.55
    assert docx.Document(tmp_path / "book.docx").paragraphs[0].text == "风荷载计算书"
    assert "修正后的基本风压 WO,0.900" in (tmp_path / "pkpm.csv").read_text(encoding="utf-8")
