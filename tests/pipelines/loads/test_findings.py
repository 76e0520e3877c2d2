"""What the loads' warnings publish besides their texts."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

import pipelines.loads
import windsite
from geodata.findings import Reference
from pipelines.loads.coverage import as_error, cause_of
from pipelines.models.loads_request import LoadsRequest
from tests.typed_loads import loads
from windcodes.ranges import OutOfRangeError
from windcodes.tables import IllegibleCellError

INF = float("inf")
BLOCK = {"height_m": 50, "width_m": 20, "depth_m": 20, "period_s": 1.5}
LATTICE = {"height_m": 50, "width_m": 5, "shape": "square_lattice", "solidity": 0.3}
STEEP_ROOF = {"form": "hip", "height_m": 10, "width_m": 30, "depth_m": 20, "slope_deg": 60, "standard": "JGJT481"}
TEMPLATES = Path(pipelines.loads.__file__).with_name("messages.toml").read_text(encoding="utf-8")


def warned(result, code):
    return [one for one in result.warnings if one.code == code]


@pytest.mark.parametrize(
    ("code", "blocks"),
    [
        ("damping_assumed", {"structure": BLOCK}),
        ("damping_assumed", {"structure": BLOCK | {"height_m": 120, "period_s": 2.5}}),
        ("period_estimated", {"structure": BLOCK | {"period_s": None}}),
        ("lattice_diagonal", {"structure": LATTICE}),
        ("defaults_taken", {"structure": BLOCK, "cladding": {}, "envelope": {}}),
    ],
)
def test_the_rise_is_the_largest_share_that_the_text_states(code, blocks):
    (warning,) = warned(loads(**blocks), code)
    stated = max(map(int, re.findall(r"(\d+)%", warning.message)))
    assert warning.rise == pytest.approx(stated / 100, abs=0.00501)


def test_the_factor_of_jgj_3_is_a_rise_of_a_tenth():
    (warning,) = warned(loads(structure=BLOCK | {"height_m": 61}), "sensitivity_not_applied")
    assert warning.rise == 0.1


def test_a_range_is_reported_once_for_each_variable_of_a_clause():
    structure = BLOCK | {"period_s": 20, "cross_period_s": 25, "mass_t_per_m": 200, "comfort_damping": 0.005}
    found = warned(loads({"w10_kpa": 0.3}, structure=structure), "carried_on")
    assert [one.values["cause"]["values"]["variable"] for one in found] == ["x1", "ζ1"]
    assert [one.values["clause"] for one in found] == [{"clause": "GB 50009 J.1.2"}] * 2


@pytest.mark.parametrize(
    ("error", "english", "chinese"),
    [
        (OutOfRangeError("H/B", 4, 0, 3), "H/B = 4 (0 ≤ H/B ≤ 3)", "H/B = 4 (0 ≤ H/B ≤ 3)"),
        (OutOfRangeError("x1", 4, 5, INF), "x1 = 4 (5 ≤ x1)", "x1 = 4 (5 ≤ x1)"),
        (OutOfRangeError("R", 4, -INF, 3), "R = 4 (R ≤ 3)", "R = 4 (R ≤ 3)"),
        (OutOfRangeError("deviation", 0, 1e-9, INF), "deviation = 0 (0 < deviation)", "标准差 = 0 (0 < 标准差)"),
        (IllegibleCellError("wall slope", 0.5, 0, 1), "wall slope = 0.5 (?)", "外壁坡度 = 0.5 (?)"),
    ],
)
def test_a_cause_gives_only_the_limits_that_there_are(error, english, chinese):
    told = cause_of(error).told()
    assert told.message == english
    assert told.message_zh == chinese
    assert "Infinity" not in json.dumps(told.values)


def test_a_refusal_is_the_error_that_its_part_gives_alone():
    (refusal,) = loads(structure=BLOCK, roof=STEEP_ROOF).refused
    with pytest.raises(windsite.InputError) as alone:
        loads(roof=STEEP_ROOF)
    assert refusal.code == "out_of_range"
    assert refusal.finding().values["clause"].kind == "clause"
    assert as_error(refusal).args == alone.value.args


def test_a_refused_part_leaves_no_warning_but_its_refusal():
    # With a solidity it would warn of its period, its damping and the diagonal wind.
    cladding = {"local_shape_factor": 1}
    result = loads(structure=LATTICE | {"solidity": None}, cladding=cladding)
    assert [one.code for one in result.warnings] == ["part_not_assessed"]
    assert result.warnings[0].finding().values["field"] == Reference("field", "structure.solidity")


def paths(annotation):
    """Of every field of a request. The items of a list take the list's path."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return {path for inner in get_args(annotation) for path in paths(inner)}
    fields = annotation.model_fields
    return {*fields, *(f"{name}.{path}" for name, one in fields.items() for path in paths(one.annotation))}


def test_every_field_that_a_text_refers_to_exists():
    known = paths(LoadsRequest)
    known |= {path.rpartition(".")[2] for path in known}
    assert set(re.findall(r"\{field:([^}]+)\}", TEMPLATES)) - known == set()


def test_no_text_names_a_field_in_plain_words():
    names = {name for path in paths(LoadsRequest) if "_" in (name := path.rpartition(".")[2])}
    words = set(re.findall(r"[a-z0-9_]+", re.sub(r"\{[^}]*\}|^\[.*", "", TEMPLATES, flags=re.MULTILINE)))
    assert words & names == set()
