"""Each program's file, read as that program would read it, gives the base shears and moments of the loads."""

import json
import shlex
from collections import defaultdict

import numpy as np
import pytest
from typer.testing import CliRunner

import windsite
from service.cli import app
from tests.service.exports.test_exports import HILL, PARAMETERS, STRUCTURE, sheets

# Unequal storeys, so that a force on the wrong one changes the moment.
LEVELS_M = [20, 90, 130, 200]
INTRUDER = 'TABLE:  "JOINT LOADS - FORCE" _\n Joint=7 LoadPat=WX F1=9\n*CONLOAD\n7, 9, 9, 9, 9, 9, 9, ' * 5
REQUEST = {
    "project": INTRUDER[:200],
    "parameters": PARAMETERS | HILL,
    "structure": STRUCTURE | {"storeys": None, "levels_m": LEVELS_M, "wind_sensitive": False},
}
NODES = dict(zip(("7", "31", "9", "120"), LEVELS_M, strict=True))


def reactions(loads):
    """By pattern: the shears along X and Y, their overturning moments, and the torque."""
    totals = defaultdict(lambda: np.zeros(5))
    for pattern, z_m, *values in loads:
        along_x, along_y, about_z = map(float, values)
        totals[pattern] += along_x, along_y, along_x * z_m, along_y * z_m, about_z
    return {pattern: list(values) for pattern, values in totals.items()}


@pytest.fixture(scope="module")
def expected():
    y = windsite.loads(**REQUEST).structure
    x = y.second_axis
    totals = {
        "WX": [x.base_shear_kn, 0, x.base_moment_knm, 0, 0],
        "WXL": [0, x.across_wind[0].base_shear_kn, 0, x.across_wind[0].base_moment_knm, 0],
        "WY": [0, y.base_shear_kn, 0, y.base_moment_knm, 0],
        "WYL": [y.across_wind[0].base_shear_kn, 0, y.across_wind[0].base_moment_knm, 0, 0],
        "WYT": [0, 0, 0, 0, y.torsion.base_torque_knm],
    }
    return {pattern: pytest.approx(values, rel=2e-5) for pattern, values in totals.items()}


@pytest.fixture
def export(api):
    client = api()
    return lambda to, **query: client.post("/v1/export", params={"to": to} | query, json=REQUEST)


@pytest.mark.parametrize(
    ("form", "query", "names", "centre"),
    [
        ("csv", {}, ["Story1", "Story2", "Story3", "Story4"], ["", ""]),
        (
            "csv",
            {"storey_names": "08F..11F", "centre": "-15，24.5"},
            ["08F", "09F", "10F", "11F"],
            ["-15.000", "24.500"],
        ),
        ("xlsx", {"storey_names": "首层， =1+1,L 3,Roof", "centre": "0,0"}, ["首层", "=1+1", "L 3", "Roof"], [0, 0]),
    ],
)
def test_etabs(export, expected, form, query, names, centre):
    found = sheets(export("etabs", format=form, **query))
    assert list(found) == ["Read first", "Auto Wind - User Loads", "Storey forces"]
    title, header, *cells = found["Auto Wind - User Loads"]
    assert title[0] == "Load Pattern Definitions - Auto Wind - User Loads"
    assert " ".join(header) == "Name NumberSets Reversible SetNumber Story Diaphragm Fx Fy Mz X Y"
    rows, z_m = [dict(zip(header, row, strict=True)) for row in cells], dict(zip(names, LEVELS_M, strict=True))
    assert reactions((row["Name"], z_m[row["Story"]], row["Fx"], row["Fy"], row["Mz"]) for row in rows) == expected
    assert [f"{row['NumberSets'] or ''}{row['Reversible'] or ''}" for row in rows] == ["1Yes", "", "", ""] * 5
    assert {(int(row["SetNumber"]), row["Diaphragm"], row["X"], row["Y"]) for row in rows} == {(1, "D1", *centre)}
    notes = " ".join(row[0] for row in found["Read first"])
    assert ("FILL IN X AND Y" in notes) == (not query)
    assert ("basements" in notes) == (not query)


def test_sap2000(export, expected):
    lines = export("sap2000", format="s2k", nodes=",".join(NODES)).content.decode("gbk").split("\r\n")
    tables, end = {}, lines.index("END TABLE DATA")
    for words in filter(None, map(shlex.split, lines[1:end])):
        if words[0] == "TABLE:":
            rows = tables[words[1]] = []
        else:
            rows.append(dict(word.split("=") for word in words))
    assert tables.pop("PROGRAM CONTROL") == [{"ProgramName": "SAP2000", "Version": "20.1.0", "CurrUnits": "KN, m, C"}]
    patterns = [{"LoadPat": name, "DesignType": "Wind", "SelfWtMult": "0"} for name in expected]
    assert tables.pop("LOAD PATTERN DEFINITIONS") == patterns
    rows = tables.pop("JOINT LOADS - FORCE")
    assert reactions((row["LoadPat"], NODES[row["Joint"]], row["F1"], row["F2"], row["M3"]) for row in rows) == expected
    assert {(row["CoordSys"], *(float(row[key]) for key in ("F3", "M1", "M2"))) for row in rows} == {
        ("GLOBAL", 0, 0, 0)
    }
    assert tables == {}
    assert {line[:1] for line in lines[end + 1 :]} == {"", ";"}
    (total,) = (line.rpartition(" ")[2] for line in lines if line.startswith("; Total WYT MZ"))
    assert [0, 0, 0, 0, float(total)] == expected["WYT"]


@pytest.mark.parametrize("suffix", ["mgt", "mct"])
def test_midas(export, expected, tmp_path, suffix):
    request, output = tmp_path / "request.json", tmp_path / f"wind.{suffix}"
    request.write_text(json.dumps(REQUEST))
    CliRunner().invoke(app, ["export", str(request), "--to", "midas", "--nodes", ",".join(NODES), "-o", str(output)])
    data = defaultdict(list)
    for line in output.read_text("gbk").splitlines():
        fields = [field.strip() for field in line.partition(";")[0].split(",")]
        if fields[0] == "*USE-STLD":
            case = fields[1]
        elif fields[0].startswith("*"):
            command = fields[0]
        elif fields[0]:
            data[command].append([case, *fields] if command == "*CONLOAD" else fields)
    loads = ((case, NODES[node], fx, fy, mz) for case, node, fx, fy, _, _, _, mz, _ in data.pop("*CONLOAD"))
    assert reactions(loads) == expected
    assert data == {"*UNIT": [["KN", "M", "KJ", "C"]], "*STLDCASE": [[name, "W", "windsite"] for name in expected]}
    sent = export("midas", nodes=",".join(NODES))
    assert sent.content == output.read_bytes()
    assert sent.headers["content-disposition"][-5:] == '.mgt"'


def test_a_podium_s_storeys_take_its_width_on_each_axis(tmp_path):
    sections = [{"top_m": 5, "width_m": 40, "depth_m": 30}, {"top_m": 10, "width_m": 20, "depth_m": 10}]
    structure = {"sections": sections, "levels_m": [4, 7, 10], "shape_factor": 1.3}
    request = {"parameters": {"w0_kpa": 0.5, "roughness": "B"}, "structure": structure}
    path = windsite.export(request, "midas", tmp_path / "a.mgt", nodes=[30, 20, 10])
    rows = [line.split(",") for line in path.read_text("gbk").splitlines() if line[:1].isdigit()]
    # Up to 10 m in category B, mu_z is 1, and beta_z is GB 55001's least. The second storey straddles the step.
    kpa = 1.2 * 1.3 * 0.5
    assert [row[0] for row in rows] == ["30", "20", "10"] * 2
    assert [float(row[1]) for row in rows[:3]] == pytest.approx([kpa * one for one in (4 * 30, 30 + 2 * 10, 3 * 10)])
    assert [float(row[2]) for row in rows[3:]] == pytest.approx([kpa * one for one in (4 * 40, 40 + 2 * 20, 3 * 20)])
