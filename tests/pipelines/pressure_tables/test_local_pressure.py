import json

import geopandas
import pandas as pd
import pytest
import shapely
import xlsxwriter
from typer.testing import CliRunner

import windsite
from geodata.ingest.options import Options
from pipelines.layers import add_layer
from service.cli import app
from tests.made_up import codes

CONGHUA, TIANHE, NANSHAN, CHANGSHA_COUNTY = (113.59, 23.55), (113.36, 23.15), (113.95, 22.55), (113.25, 28.4)


@pytest.fixture
def add(tmp_path):
    def run(table, **flags):
        if isinstance(table, str):
            (path := tmp_path / "省标.csv").write_text(table.replace("|", "\n"), encoding="gb18030")
        return add_layer(tmp_path / "data", [path if isinstance(table, str) else table], Options("pressure", **flags))

    return run


@pytest.fixture
def assess(tmp_path):
    return lambda point, **more: windsite.assess(
        lon=point[0], lat=point[1], height_m=30, data=tmp_path / "data", **more
    )


def periods(result):
    return result.basic_pressure.w10_kpa, result.basic_pressure.w0_kpa, result.basic_pressure.w100_kpa


def codes_of(layer):
    return [note.code for note in layer.notes]


def said(result, code):
    return next((one.severity, one.message) for one in result.warnings if one.code == code)


@pytest.mark.parametrize(
    "table",
    [
        "county,w0|从化区,0.45",
        "名称;基本风压(kN/m²)|从 化;0,45",
        "name\tw50 (Pa)|Conghua\t450",
        "地名,基本风压|广东省广州市从化区,0.45kPa",
        "县（市、区）,50年一遇|从化市,0.45",
        "行政区划代码,w0|440117000000,0.45",
        "name,w0|440117,0.45",
        "代码,县区,w0|440184,从化,0.45",
        "地市,县区,w0|广州,花都、从化,0.45",
        "基本风压表（单位：N/m²）|县区,基本风压|从化,450",
        "县区,雪压,,风压,|,R=50,R=100,R=50,R=100|从化,0.1,0.2,0.45,0.55",
        "县区,重现期,w0|从化,50,0.45",
        "站名,基本风压标准值|从化,0.45",
        "县代码,市代码,w0|440117,440100,0.45",
        "代码,县区,w0|440100,从化,0.45",
        "代码,县区,w0|440117,旧名,0.45",
        "省,市县镇,w0|广东,从化,0.45",
        "地区,w0|广州市（白云区、从化区）,0.45",
        "县区,w0|从化,0.45|注：重现期50年，单位：kN/m²。",
    ],
)
def test_a_table_is_read_as_people_keep_it(add, assess, table):
    assert not add(table).notes
    found = assess(CONGHUA).basic_pressure
    assert found.method == "local"
    assert found.w0_kpa == 0.45
    assert found.local.layer == "省标"
    assert found.local.national_kpa == 0.35


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("县区,w0|从化,450", "unreadable_cell"),
        ("县区,w0|从化,0.45~0.6", "unreadable_cell"),
        ("县区,w0,w100|从化,0.55,0.45", "unreadable_cell"),
        ("县区,重现期,w0|从化,10,0.3", "unreadable_cell"),
        ("县区,w0,备注|从化,0.3,10年一遇", "unreadable_cell"),
        ("县区,w0|从化,0,45", "extra_cells"),
        ("10年重现期风压|县区,基本风压|从化,0.3", "unclear_note"),
        ("基本雪压|县区,R=10,R=50|从化,0.3,0.45", "unclear_note"),
        ("县区,w0|从化,0.5²", "unreadable_cell"),
        ("县区,w0|从化,0.5①", "unreadable_cell"),
        ("县区,w0|广州市（从化、增城除外）,0.55", "empty_layer"),
        ("县区,w0|北京市不含延庆区、怀柔区,0.45", "empty_layer"),
        ("代码,县区,w0|440100,萝岗区,0.6", "empty_layer"),
        ("县区,基本雪压|从化,0.45", "missing_column"),
        ("县区,w0,县区,w0|从化,0.45,花都,0.5", "ambiguous_column"),
        ("县区,w0|南山区,0.8|虎门镇,0.6", "empty_layer"),
        ("县区,w0" + "|从化,0.45" * 20_001, "too_large"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_what_is_not_sure_is_refused(add, table, code):
    with pytest.raises(windsite.InputError) as error:
        add(table)
    assert error.value.code == code
    assert error.value.field == "files"


def test_names_that_are_not_clear_are_reported_and_not_applied(add, assess):
    rows = ",从化,0.45|,从化区,0.5|,南山区,0.9|,长沙,0.6|,虎门镇,0.6|,河北,0.4|,绍兴县,0.6|440106,花都,0.9|,增城,-"
    notes = {note.code.removeprefix("pressure_"): note.message for note in add(f"代码,县区,w0|{rows}").notes}
    expected = {
        "unmatched": "虎门镇, 河北, 绍兴县",
        "ambiguous": "鹤岗市南山区",
        "conflicting": "天河区",
        "empty": "增城",
    }
    assert all(words in notes[kind] for kind, words in (expected | {"repeated": "从化区"}).items())
    assert [assess(point).basic_pressure.local for point in (NANSHAN, CHANGSHA_COUNTY, TIANHE)] == [None] * 3
    assert assess(CONGHUA).basic_pressure.w0_kpa == 0.5
    severity, text = said(assess(NANSHAN), "w0_local_ambiguous")
    assert severity == "high"
    assert "0.90 would make every load 20% higher" in text


@pytest.mark.parametrize(
    "row", [",,,从化（山区）", ",,,从化区某镇", ",从化,某地,", "440117,,某地,", "440117,,,某镇", "440117,,,从化北部"]
)
def test_a_row_for_a_part_of_a_county_is_not_applied_but_warns_there(add, assess, row):
    assert codes_of(add(f"代码,县区,乡镇,名称,w0|,,,从化,0.5|{row},0.6")) == ["pressure_unmatched"]
    result = assess(CONGHUA)
    severity, text = said(result, "w0_local_ambiguous")
    assert periods(result)[1] == 0.5
    assert severity == "high"
    assert "20% higher" in text


@pytest.mark.parametrize(
    "table",
    [
        "县区,w0|从化,0.45|注：表中为50年重现期，海岛另行确定",
        "县区,w0|从化,0.45|注：100年重现期风压取表中值的1.1倍",
        "沿海地区应提高10%|县区,w0|从化,0.45",
    ],
)
def test_a_note_that_amends_the_values_is_reported(add, assess, table):
    assert codes_of(add(table)) == ["note_not_used"]
    assert periods(assess(CONGHUA))[1] == 0.45


def test_a_city_that_was_a_merged_cell_settles_the_names_under_it(add, assess):
    assert not add("省,市,县区,w0|广东,深圳,福田,0.7|,,南山区,0.8|,广州,从化,0.45|,,市区,0.6").notes
    assert [periods(assess(point))[1] for point in (NANSHAN, CONGHUA, TIANHE)] == [0.8, 0.45, 0.6]


def test_of_rows_that_differ_only_at_other_periods_the_higher_applies(add, assess):
    add("县区,w10,w0,w100|从化,0.3,0.45,0.5|从化,0.35,0.45,0.6")
    assert periods(assess(CONGHUA)) == (0.35, 0.45, 0.6)


def test_a_workbook_with_merged_cells_and_a_row_for_a_city(add, assess, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "表.xlsx") as book:
        sheet = book.add_worksheet()
        for cells, text in {
            "A1:E1": "基本风压",
            "A2:A3": "市",
            "B2:B3": "县区",
            "C2:E2": "风压",
            "A4:A5": "广州",
        }.items():
            sheet.merge_range(cells, text)
        rows = [None, 10, 50, 100], ["市区", 0.35, 0.6, 0.7], ["从化", 0.3, 0.45, 0.55]
        for number, row in enumerate(rows, 2):
            sheet.write_row(number, 1 + (row[0] is None), row[row[0] is None :])
        sheet.write_row(5, 0, ["长沙市", None, None, 0.5])
        sheet.write_row(6, 0, ["深圳", "南山", None, 0.8])
    add(tmp_path / "表.xlsx")
    own, of_city, estimated = map(assess, (CONGHUA, TIANHE, NANSHAN))
    assert periods(own) == (0.3, 0.45, 0.55)
    assert periods(of_city) == (0.35, 0.6, 0.7)
    assert [one.basic_pressure.other_periods_estimated for one in (own, estimated)] == [False, True]
    assert periods(estimated)[0] < 0.8 < periods(estimated)[2]
    assert own.sources[0].name == "表"
    assert own.sources[0].kind == "pressure"
    assert assess(CHANGSHA_COUNTY).basic_pressure.method != "local"


def test_the_national_value_warns_where_it_is_higher_and_an_override_still_wins(add, assess):
    add("县区,w0|深圳南山,0.6|从化,0.25")
    severity, text = said(assess(NANSHAN), "w0_national_higher")
    assert severity == "high"
    assert "0.75 would make every load 25% higher" in text
    assert periods(floored := assess(CONGHUA))[1] == 0.3
    assert "floor_pressure" in codes(floored)
    given = assess(NANSHAN, overrides={"w0_kpa": 0.7})
    assert given.basic_pressure.method == "user"
    assert given.overrides[0].derived == 0.6
    assert "0.75 of GB 50009" in said(given, "w0_below_derived")[1]


def test_a_county_s_row_warns_across_its_border_and_stops_short_of_the_open_sea(add, assess):
    add("县区,w0|深圳南山,1.0|陆丰,1.5")
    walk = [assess((114.0 + step / 200, 22.55)) for step in range(-6, 10)]
    states = [
        "in" if one.basic_pressure.local else "near" if "w0_local_border" in codes(one) else "far" for one in walk
    ]
    assert list(dict.fromkeys(states)) == ["in", "near", "far"]
    assert assess((115.9, 22.5)).basic_pressure.local is None


@pytest.mark.parametrize(("name", "crs"), [("zones.geojson", 4326), ("zones.shp", 4547)])
def test_of_polygons_the_highest_applies_and_of_layers_the_latest(add, assess, tmp_path, name, crs):
    add("县区,w0|从化,0.9|深圳南山,0.8")
    shapes = [shapely.Point(CONGHUA).buffer(radius) for radius in (0.6, 0.01)]
    geopandas.GeoDataFrame({"w0": [0.55, 0.65]}, geometry=shapes, crs=4326).to_crs(crs).to_file(tmp_path / name)
    add(tmp_path / name)
    assert [periods(assess(point))[1] for point in (CONGHUA, TIANHE, NANSHAN)] == [0.65, 0.55, 0.8]


def test_python_adds_a_frame_of_polygons(assess, tmp_path):
    zones = geopandas.GeoDataFrame({"w0": [0.65]}, geometry=[shapely.Point(CONGHUA).buffer(0.1)], crs=4326)
    windsite.add_data(zones, kind="pressure", data=tmp_path / "data")
    assert periods(assess(CONGHUA))[1] == 0.65


def test_the_command_line_adds_lists_and_removes_it_and_only_then_is_the_catalog_of_version_2(tmp_path, assess):
    def run(*arguments):
        result = CliRunner().invoke(app, [*map(str, arguments), "--data", str(tmp_path / "data"), "--lang", "en"])
        assert result.exit_code == 0, result.output
        return result.output, json.loads((tmp_path / "data" / "catalog.json").read_bytes())["format_version"]

    (tmp_path / "gd.csv").write_text("county,w0\nConghua,0.45\nAtlantis,0.5\n")
    assert "Atlantis" in run("data", "add", tmp_path / "gd.csv", "--kind", "pressure")[0]
    listed, version = run("data", "list")
    assert "pressure" in listed
    assert version == 2
    assert "layer gd, row Conghua" in run("assess", "--lon", CONGHUA[0], "--lat", CONGHUA[1], "--height", 30)[0]
    sites = pd.DataFrame({"lon": [CONGHUA[0]], "lat": CONGHUA[1], "height_m": 30})
    row = windsite.batch(sites, data=tmp_path / "data").iloc[0]
    assert row["w0_kpa"] == 0.45
    assert row["w0_method"] == "local"
    assert row["w0_national_kpa"] == 0.35
    assert run("data", "remove", "gd")[1] == 1
    assert assess(CONGHUA).basic_pressure.method == "contour_map"
