"""The Python API does what the command line does, and shows its results briefly."""

import dataclasses
import inspect
import json
import pickle
import runpy
import shutil
from decimal import Decimal
from html.parser import HTMLParser
from typing import get_args, get_type_hints

import docx
import geopandas
import matplotlib
import pandas as pd
import pytest
import shapely
from matplotlib import pyplot
from matplotlib.figure import Figure
from typer.testing import CliRunner

import windsite
from geodata.findings import finding
from geodata.ingest.options import Options
from geodata.store.catalog import list_layers, remove_layers
from pipelines.demo import FRAME
from service.cli import app
from service.exports.formats import Target
from tests.made_up import LAT, LOCAL, LON, at, block, raster
from tests.paths import ROOT
from tests.service.exports.test_exports import REQUEST

SITE = {"lon": FRAME.lon, "lat": FRAME.lat, "height_m": 90}
ONE_STOREY = {"site": SITE | {"height_m": 6}, "structure": {"width_m": 30, "depth_m": 20, "storeys": 1}}
FAR_SHED = shapely.box(305_000, 3_688_000, 305_009, 3_688_009)
MARKUP = "<img src=x onerror=alert(1)> $x^2$ &amp; 塔"


@pytest.fixture(scope="module")
def loads(demo_data):
    structure = {"width_m": 30, "depth_m": 20, "storeys": 3, "period_s": 2}
    return windsite.loads(site=SITE, structure=structure, project=MARKUP, data=demo_data)


def towers(heights):
    shapes = [block(0, 60, 20), block(70, 0, 20)]
    return geopandas.GeoDataFrame({"name": ["北塔", None], "高": heights}, geometry=shapes, crs=LOCAL).to_crs(32650)


def neighbours(data):
    found = windsite.assess(**at(), height_m=60, building={"width_m": 20, "depth_m": 20}, data=data)
    return sorted((one.height_m, one.name, round(one.gap_m)) for one in found.interference.neighbours)


def test_every_package_says_that_it_is_typed():
    """Without the mark on the others, a checker sees no keywords of `assess`, and no fields of its result."""
    packages = ("geodata", "pipelines", "service", "windcodes", "windsite")
    assert [name for name in packages if not (ROOT / name / "py.typed").is_file()] == []


def test_the_keywords_keep_up_with_the_command_line():
    keywords = inspect.signature(windsite.add_data).parameters.keys()
    assert keywords - {"source", "data", "name", "licence"} == {one.name for one in dataclasses.fields(Options)}
    assert set(get_args(get_type_hints(windsite.export)["to"])) == set(Target)


@pytest.mark.parametrize(
    "features",
    [
        towers([70, 55]).to_crs(4326),
        towers([Decimal("70.0"), "55 m"]).rename_geometry("geom").set_axis([9, 9]),
        towers(pd.Categorical([70, 55])).assign(tags=[{"a": 1}, [2]], centre=lambda table: table.centroid),
        pd.concat([towers([70, 55]), towers([None, None]).set_geometry([FAR_SHED, None])]).convert_dtypes(),
        towers([70, 55]).set_index(["name", "高"]),
    ],
    ids=["plain", "postgis", "odd-columns", "missing", "indexed"],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_geodataframe_becomes_a_layer_and_replaces_itself(tmp_path, features):
    for _ in range(2):
        added = windsite.add_data(features, kind="buildings", height_field="高", data=tmp_path, name="a/b")
    assert added.name == "a/b"
    assert len(list_layers(tmp_path)) == 1
    assert neighbours(tmp_path) == [(55, None, 50), (70, "北塔", 40)]


def test_paths_become_a_layer_and_doubts_are_warnings(tmp_path):
    path = raster(tmp_path / "dem.tif", lambda x, y: 700, cell_m=100)
    with pytest.warns(UserWarning, match="decimetres") as caught:
        windsite.add_data(str(path), kind="dem", data=tmp_path / "data")
    assert caught.pop(UserWarning).filename == __file__
    windsite.add_data(tmp_path.glob("*.tif"), kind="dem", scale=0.1, crs=32650, data=tmp_path / "data")
    assert windsite.assess(**at(), height_m=30, data=tmp_path / "data").site.ground_elevation_m == 70


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: windsite.add_data("a.tif", kind="terrain"), "kind"),
        (lambda: windsite.add_data([], kind="dem"), "source"),
        (lambda: windsite.add_data(pd.DataFrame({"a": [1]}), kind="dem"), "source"),
        (
            lambda: windsite.add_data(
                towers([70, 55]).set_crs(None, allow_override=True), kind="buildings", height_field="高"
            ),
            "crs",
        ),
        (lambda: windsite.fetch(), "sites, box, lon"),
        (lambda: windsite.fetch(box=(114, 22, 113)), "box"),
        (lambda: windsite.fetch([1]), "sites"),
        (lambda: windsite.fetch(**SITE, kind="water"), "kind"),
        (lambda: windsite.report(SITE, "book.pdf"), "path"),
        (lambda: windsite.report(SITE, "book.html", lang="fr"), "lang"),
        (lambda: windsite.report(None, "book.html"), "request"),
        (lambda: windsite.export(REQUEST, to="staad", path="a.csv"), "to"),
        (lambda: windsite.export(REQUEST, to="pkpm", path="nowhere/a.csv"), "path"),
        (lambda: windsite.export(REQUEST, to="midas", path="a.mgt", nodes=7), "nodes"),
        (lambda: windsite.export(ONE_STOREY, to="midas", path="a.mgt", nodes={1: 101}), "nodes"),
        (lambda: windsite.export(ONE_STOREY, to="etabs", path="a.csv", centre={15, 10}), "centre"),
        (lambda: windsite.add_data(towers([70, 55])[["高", "高", "geometry"]], kind="buildings"), "source"),
    ],
)
@pytest.mark.usefixtures("own_directory", "mirror")
def test_bad_arguments_are_named(call, field, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(windsite.InputError) as caught:
        call()
    assert caught.value.field == field


def test_fetch_takes_a_table_a_site_or_a_box_and_says_what_failed(mirror, tmp_path):
    sites = pd.DataFrame({"lon": [LON], "lat": [LAT]})
    assert windsite.fetch(sites, height_m=60, kind="landcover", data=tmp_path)
    assert {info.kind for info in list_layers(tmp_path)} == {"landcover"}
    mirror.stop()
    assert windsite.fetch(lon=LON, lat=LAT, height_m=60, kind=["landcover"], data=tmp_path)
    with pytest.warns(UserWarning, match="Overture"):
        assert not windsite.fetch(box=(LON, LAT, LON + 0.01, LAT + 0.01), kind="buildings", data=tmp_path)


def test_export_writes_what_the_command_prints(tmp_path):
    (file := tmp_path / "request.json").write_text(json.dumps(REQUEST))
    flags = ["--to", "etabs", "--storey-names", "F2..F5", "--centre", "15,24", "--lang", "zh"]
    printed = CliRunner().invoke(app, ["export", str(file), *flags]).stdout_bytes
    keywords = {"storey_names": ["F2", "F3", "F4", "F5"], "centre": (15, 24.0), "lang": "zh"}
    for request in (REQUEST, file, windsite.loads(**REQUEST)):
        assert windsite.export(request, to="etabs", path=tmp_path / "a.csv", **keywords).read_bytes() == printed


def test_a_result_keeps_to_the_data_that_gave_it(tmp_path):
    data, path = tmp_path / "data", tmp_path / "site.json"
    windsite.add_data(towers([70, 55])[:1], kind="buildings", height_field="高", data=data, name="first")
    result = windsite.assess(**at(), height_m=60, data=data)
    windsite.add_data(towers([70, 55])[1:], kind="buildings", height_field="高", data=data, name="second")
    read = windsite.Assessment.model_validate_json(windsite.export(result, "json", path).read_bytes())
    assert read == result != windsite.assess(**at(), height_m=60, data=data)
    with pytest.raises(windsite.InputError, match="other data"):
        read.to_geodataframe(data=data)
    remove_layers(data, ["second"])
    features = read.to_geodataframe(data=data).to_crs(LOCAL)
    (tower,) = features[features["kind"] == "neighbour"].geometry
    assert shapely.hausdorff_distance(tower, block(0, 60, 20)) < 0.1


def test_results_and_functions_survive_pickling(loads):
    again, function = pickle.loads(pickle.dumps((loads, windsite.assess)))
    assert again == loads
    assert function == windsite.assess
    assert len(again.assessment.to_geodataframe()) > 17


def test_a_repr_is_one_line_with_no_number_for_the_unknown(loads):
    screening = windsite.assess(lon=121.5013, lat=31.2355, height_m=100)
    for result in (screening, loads, loads.assessment):
        assert str(result) == repr(result)
        assert len(repr(result)) < 300
        assert "\n" not in repr(result)
    assert "w0 0.55 kPa, roughness C, eta at 10 m not assessed, along-wind interference not assessed" in repr(screening)
    assert f"{loads.structure.base_shear_kn:g} and {loads.structure.second_axis.base_shear_kn:g} kN" in repr(loads)


def test_summaries_lead_with_high_warnings_and_users_text_stays_text(loads):
    warnings = [finding("handoff_forces").judged("info").told(), finding("made_up_data").told()]
    last = finding("handoff_floor").judged("high").told().model_copy(update={"message": f"Layer {MARKUP}"})
    result, tags, texts = loads.model_copy(update={"warnings": (*warnings, last)}), set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(result._repr_html_())
    assert texts[0] == f"May be too low: {last.message}"
    assert MARKUP in texts
    assert "img" not in tags
    assert {one.message for one in warnings} | {f"{loads.structure.base_shear_kn:.1f}"} <= set(texts)
    assert "led by handoff_floor (high), made_up_data>" in repr(result)


def test_plot_draws_on_given_axes_and_leaves_the_settings(loads):
    before, axes = dict(dict.items(matplotlib.rcParams)), Figure().add_subplot()
    assert loads.assessment.plot(axes) is axes
    assert [text.get_text()[0] for text in axes.texts] == [
        one.roughness.category for one in loads.assessment.directions
    ]
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.slow
def test_the_notebook_runs(demo_data, tmp_path, monkeypatch):
    cells = json.loads((ROOT / "examples" / "site_to_portfolio.ipynb").read_bytes())["cells"]
    script, figures = tmp_path / "notebook.py", []
    script.write_text("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), "utf-8")
    shutil.copytree(demo_data, tmp_path / "windsite-notebook")
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    monkeypatch.setattr(pyplot, "show", lambda: (figures.append(pyplot.gcf()), pyplot.close()))
    names = runpy.run_path(str(script))
    assert "New tower" in set(names["neighbours"]["name"])
    assert set(names["portfolio"]["status"]) == {"ok"}
    assert [len(figure.axes[0].texts) for figure in figures] == [16, 45]
    cells = [cell.text for table in docx.Document("book.docx").tables[:2] for row in table.rows for cell in row.cells]
    assert {"Demo Tower", f"{names['loads'].structure.base_shear_kn:.1f}"} <= set(cells)
