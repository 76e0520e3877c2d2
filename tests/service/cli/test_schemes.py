"""Masterplans: on the command line, in Python and as jobs."""

import io
import json
import warnings

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import windsite
from pipelines.portfolio import job
from service.cli import app
from tests.made_up import Region, at, block, polygons, to_wgs84
from tests.made_up_schemes import CRS, TOWERS, masterplan
from tests.service.jobs.test_jobs import ended

TOWN = [(block(east, north, 45), 27) for east in range(-900, 901, 90) for north in range(-1200, -590, 90)]
OFFICE, SCHOOL = (
    (block(240, 25, 30), {"name": "=Office", "height": 90}),
    (block(40, 200, 40, 20), {"name": "School", "height": 12}),
)
SHED, UNKNOWN = (block(0, 0, 26, 16), 6), (block(90, 190, 12), {})
FACTORS = ["roughness", "eta_top", "interference_along_wind", "interference_across_wind", "peak_pressure_kpa"]


def mapped_region(folder, *buildings):
    region = Region(folder)
    region.dem(lambda east, north: 60 + 0.08 * np.clip(east, -400, 400), cell_m=60)
    region.buildings([*TOWN, OFFICE, SCHOOL, UNKNOWN, *buildings])
    return region


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    return mapped_region(tmp_path_factory.mktemp("mapped"), SHED)


@pytest.fixture(scope="module")
def drawing(tmp_path_factory):
    return masterplan(tmp_path_factory.mktemp("drawing") / "estate.dxf", (block(-300, 0, 30), "现状建筑", "40F"))


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, ["batch", *map(str, arguments), "--scheme", "--lang", "en"], env={"COLUMNS": "200"})


def scheme(sites, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return windsite.batch(sites, scheme=True, **options)


def footprint(shape_m):
    return {"footprint": shapely.get_coordinates(to_wgs84(shape_m)).tolist()}


def test_an_estate_in_a_drawing_has_the_factors_of_its_towers_imported(mapped, drawing, tmp_path):
    outcome = run(drawing, "--crs", CRS, "--data", mapped.data, "-o", "out.jsonl")
    assert outcome.exit_code == 0, outcome.output
    assert "not read: 现状建筑" in outcome.output
    rows = [json.loads(line) for line in (tmp_path / "out.jsonl").read_text(encoding="utf-8").splitlines()]
    built = mapped_region(tmp_path)
    built.buildings([(shape_m, {"name": name, "height": height_m}) for name, shape_m, _, height_m in TOWERS])
    for row, (name, shape_m, _, height_m) in zip(rows, TOWERS, strict=True):
        alone = built.assess(*shape_m.centroid.coords[0], height_m, building=footprint(shape_m))
        found = windsite.Assessment.model_validate(row["assessment"])
        assert row["name"] == name
        assert found.site.height_m == height_m
        assert found.directions == alone.directions
        assert found.design == alone.design
        assert found.interference.neighbours == alone.interference.neighbours
    before = mapped.assess(height_m=99, building=footprint(TOWERS[0][1]))
    first = windsite.Assessment.model_validate(rows[0]["assessment"])
    assert all(one.roughness != other.roughness for one, other in zip(before.directions, first.directions, strict=True))

    affected = pd.read_csv("out-affected.csv")
    assert "not tested: 1" in affected["warning"][0]
    office, school = (affected.set_index("name").loc[name] for name in ("'=Office", "School"))
    for when, region in ("before", mapped), ("after", built):
        expected = region.assess(240, 25, 90).interference
        assert office[[f"along_wind_{when}", f"across_wind_{when}"]].tolist() == [
            expected.along_wind,
            expected.across_wind,
        ]
    assert office["across_wind_before"] == 1
    assert office["across_wind_after"] == 1.2
    assert office["nearest_planned"] == "2#"
    # Clause 4.5.3: 28 m from a tower 24 m wide, which is within R = 48 m.
    assert school[["gap_m", "roof_reference_before_m", "roof_reference_after_m"]].tolist() == [28, 12, 48]


def test_features_and_tables_with_heights_or_storeys_agree_with_the_drawing(mapped, drawing, tmp_path):
    expected = scheme(drawing, crs=CRS, data=mapped.data)
    assert {one["name"] for one in expected.attrs["affected"]} >= {"=Office", "School"}
    told = [{"层数": label} if label[0] != "H" else {"jzgd": height_m} for _, _, label, height_m in TOWERS]
    features = geopandas.read_file(polygons(tmp_path / "a.geojson", zip((one[1] for one in TOWERS), told, strict=True)))
    features.to_crs(4547).to_file("a.fgb", SPATIAL_INDEX="NO")
    for sites in features, "a.geojson", "a.fgb":
        found = scheme(sites, data=mapped.data)
        assert found[FACTORS].equals(expected[FACTORS])
        assert found["warnings"].str.contains("scheme_heights_from_storeys").tolist() == ["层数" in one for one in told]

    table = pd.DataFrame([at(0, 0) | {"高度": "33F"}, at(95, 25) | {"高度": "99.5m"}]).assign(宽度=30, 进深=20, 朝向=0)
    assert scheme(table)[FACTORS].equals(scheme(features[:2])[FACTORS])


def test_storeys_are_used_or_refused_and_never_dropped():
    table = pd.DataFrame([at() | {"层数": 33}, at(100) | {"层数": "many"}]).assign(宽度=30, 进深=20, 朝向=0)
    found = scheme(table.assign(高度="—"))
    assert found["status"][0] == "ok"
    assert "'many' gives no storeys" in found["error"][1]
    with pytest.raises(windsite.InputError, match="'层数' has them"):
        scheme(table, height_m=50)


def test_distant_towers_do_not_crowd_a_facing_wall_out_of_the_list(region):
    region.buildings([(block(0, 0, 45), {"name": "Low", "height": 27}), (block(90, 0, 45), 27)])
    rows = [at(east, north) for east in range(-150, 151, 60) for north in range(330, 511, 60)]
    table = pd.DataFrame(rows).assign(width_m=30, depth_m=30, orientation_deg=0, height_m=200)
    (low,) = (one for one in scheme(table, data=region.data, workers=1).attrs["affected"] if one["name"] == "Low")
    assert low["facing_wall_after"] == low["facing_wall_before"] > 1


def test_a_building_that_cannot_be_read_is_a_high_warning_for_the_others(tmp_path):
    sizes = {"width_m": 30, "depth_m": 30, "orientation_deg": 0, "height_m": 90}
    rows = [at() | sizes, at(100) | sizes, at(200) | {"height_m": 90}, at(300) | sizes | {"height_m": None}]
    table = pd.DataFrame([*rows, at(40_000) | sizes])
    with pytest.warns(UserWarning) as said:
        found = windsite.batch(table, scheme=True)
    assert "#3, #4, #5" in str(said[0].message)
    assert found["status"].tolist() == ["ok", "ok", "error", "error", "error"]
    assert found["warnings"][:2].str.contains("scheme_incomplete").all()
    assert (found["high_warnings"][:2] > 0).all()
    assert found.attrs["affected"] is None
    with pytest.raises(windsite.InputError, match="needs a footprint"):
        scheme(table[2:3])
    with pytest.raises(windsite.InputError, match="No column holds depth_m"):
        scheme(table.drop(columns="depth_m"))
    with pytest.raises(windsite.InputError, match="500 rows"):
        scheme(pd.concat([table] * 101))


def test_the_book_says_what_was_given_and_what_failed(tmp_path):
    rows = [
        "name,lon,lat,width,depth,height,w0_kpa,reason",
        "A,114.9,33.3,30,20,90,0.7,<brief>",
        "B,114.901,33.3,,,90,,",
    ]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    assert run("a.csv", "-o", "a.html").exit_code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    wanted = "w0_kpa = 0.7", "&lt;brief&gt;", "B: “Building plan”: A building of a scheme needs", "NOT ASSESSED"
    assert [text for text in wanted if text not in page] == []


def test_a_stopped_scheme_resumes(drawing, monkeypatch):
    assessed, assess_rows = [], job.assess_rows

    def stopping(task, rows):
        if len(assessed) == 4:
            assessed.append(None)
            raise KeyboardInterrupt
        assessed.extend(rows)
        return assess_rows(task, rows)

    monkeypatch.setattr(job, "BATCH_ROWS", 2)
    monkeypatch.setattr(job, "assess_rows", stopping)
    arguments = drawing, "--crs", CRS, "--workers", 1, "-o", "out.gpkg"
    assert run(*arguments).exit_code == 130
    assert "4 of 6" in run(*arguments).output
    assert len(assessed) == 7
    assert geopandas.read_file("out.gpkg", layer="sites")[FACTORS[2:]].equals(
        scheme(drawing, crs=CRS, workers=1)[FACTORS[2:]]
    )
    assert "NOT ASSESSED" in geopandas.read_file("out.gpkg", layer="affected")["warning"].item()


@pytest.mark.slow
def test_a_job_gives_the_table_the_neighbours_and_the_book(api, mapped, drawing):
    client = api(running=True, data=mapped.data)
    refused = client.post("/v1/jobs", params={"format": "dxf", "crs": CRS}, content=drawing.read_bytes())
    assert refused.status_code == 422
    assert "only with scheme" in refused.text
    query = {"format": "dxf", "crs": CRS, "scheme": "true"}
    job = client.post("/v1/jobs", params=query, content=drawing.read_bytes()).headers["location"]
    assert ended(client, job)["status"] == "done"
    assert client.get(job).json()["scheme"] is True
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{job}/result?format=xlsx").content))
    assert book["summary"].max_row == 7
    assert ("=Office", "s") in [(cell.value, cell.data_type) for cell in book["affected"]["A"]]
    page = client.get(f"{job}/result?format=html&lang=zh").text
    wanted = "规划方案", "6#", "=Office", "1.00 → 1.20", "12 → 48", "surroundings.add"
    assert [text for text in wanted if text not in page] == []
    assert page.count("<img") == 2
    assert "similar_height_ratio" in page
    assert "supertall_m" not in page


def test_the_page_is_told_why_a_building_of_its_masterplan_was_not_read(api):
    rows = [
        f"{name},{at(east)['lon']},{at()['lat']},30,20,0,{height}"
        for name, east, height in (("a", 0, 90), ("b", 90, "tall"))
    ]
    table = "\n".join(["楼号,lon,lat,面宽,进深,朝向,height", *rows])
    found = api().post("/map/masterplan?format=csv", content=table).json()
    assert [one["name"] for one in found["add"]] == ["a"]
    assert any("'tall'" in one["message"] for one in found["warnings"])
