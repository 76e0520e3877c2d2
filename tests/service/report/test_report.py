import base64
import io
import json
import math
import re
import uuid
import zipfile
from html.parser import HTMLParser

import docx
import openpyxl
import pytest
from fontTools.ttLib import TTFont
from typer.testing import CliRunner

import windsite
from geodata.findings import texts
from geodata.store.catalog import open_catalog
from pipelines.demo import FRAME
from pipelines.explain.study import parse_any
from pipelines.thresholds import Thresholds
from service.cli import app
from service.documents import font
from service.documents.model import Formula, plain
from service.language import Language, Words
from service.report.book import calculation_book
from service.report.formulas import _book
from service.terms import labels
from tests.paths import ROOT

MARKUP = '=1+1 <script>alert(1)</script> </w:t>&amp; {0} $x_1^2$ "塔" ]]>'
SITE = {
    "lon": FRAME.lon,
    "lat": FRAME.lat,
    "height_m": 200,
    "overrides": {"w0_kpa": 0.6, "reason": MARKUP + "\0\x1b\u202e"},
}
TOWER = {
    "project": MARKUP,
    "site": SITE,
    "structure": {"width_m": 30, "depth_m": 48, "storeys": 8, "period_s": 4, "torsion_period_s": 2.5, "damping": 0.04}
    | {"mass_t_per_m": 500, "wind_sensitive": True},
    "cladding": {"levels_m": [10, 200], "tributary_area_m2": 8},
}
TYPED = {"parameters": {"w0_kpa": 0.5, "roughness": "B"}}
PARAPET = {"kind": "parapet", "parapet_m": 2, "member": {"crowded": True, "guard_height_m": 2, "rail_load_kn_per_m": 1}}
OTHERS = [
    TYPED
    | {
        "structure": {
            "kind": "tower",
            "shape": "circle",
            "height_m": 120,
            "width_m": 8,
            "top_width_m": 5,
            "period_s": 2,
            "higher_periods_s": [0.9],
        }
    },
    TYPED
    | {
        "structure": {"height_m": 90, "width_m": 30, "depth_m": 20, "levels_m": [10]},
        "surfaces": {"form": "gable", "slope_deg": 20},
    },
    TYPED
    | {
        "envelope": {"height_m": 60, "width_m": 30, "depth_m": 20, "pane": {"width_mm": 1200, "height_mm": 2000}}
        | {"wind_tunnel": [{"zone": "Sa", "results_kpa": [-3]}], "parts": [PARAPET]},
        "roof": {"form": "dome", "height_m": 15, "rise_m": 10, "depth_m": 60}
        | {"frame": {"system": "dome_shell", "frequency_hz": 3}}
        | {"pressure_records": [{"wind_from_deg": 0, "minima": [-2] * 10, "maxima": [1] * 10}]}
        | {"equivalent": {"deviations_kpa": [0.1, 0.2], "correlations": [1, -0.5]}},
    },
    {"site": {"lon": 116.39, "lat": 39.91, "height_m": 60}, "edition": "GBJ9-87", "cladding": {}}
    | {"structure": {"width_m": 30, "depth_m": 24, "period_s": 1.2}},
    {"lon": 121.93, "lat": 30.87, "height_m": 60, "overrides": {"records": {"annual_maxima_ms": list(range(20, 40))}}},
]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.rows, self.code, self._open = set(), [], "", None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.rows += [[]] * (tag == "tr")
        if tag in ("td", "th", "pre"):
            self._open = tag
            self.rows[-1] += [""] * (tag != "pre")

    def handle_endtag(self, tag):
        self._open = None if tag == self._open else self._open

    def handle_data(self, data):
        if self._open == "pre":
            self.code += data
        elif self._open:
            self.rows[-1][-1] += data


@pytest.fixture(scope="module")
def written(tmp_path_factory, demo_data):
    folder = tmp_path_factory.mktemp("books")
    (folder / "request.json").write_text(json.dumps(TOWER))
    for command in (("report", "-o", "a.html"), ("report", "-o", "a.docx"), ("export", "--to", "xlsx", "-o", "a.xlsx")):
        arguments = *command[:-1], folder / command[-1], folder / "request.json", "--data", demo_data, "--lang", "zh"
        assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    return folder


def table_rows(path):
    if path.suffix == ".html":
        return Page(path.read_text(encoding="utf-8")).rows
    if path.suffix == ".docx":
        return [[cell.text for cell in row.cells] for table in docx.Document(path).tables for row in table.rows]
    sheets = openpyxl.load_workbook(path).worksheets
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} <= {"s", "n"}
    return [[cell for cell in row if cell is not None] for sheet in sheets for row in sheet.values]


def under(rows, header, count):
    """The numbers of a column, from the first table that has it."""
    start = next(number for number, row in enumerate(rows) if header in row)
    return [row[rows[start].index(header)] for row in rows[start + 1 : start + 1 + count]]


@pytest.mark.parametrize("name", ["a.html", "a.docx", "a.xlsx"])
def test_the_numbers_read_back_are_those_of_the_json_and_markup_stays_text(written, demo_data, name):
    rows, loads = table_rows(written / name), windsite.loads(**TOWER, data=demo_data)
    directions, levels = loads.assessment.directions, loads.structure.levels[::-1]
    assert under(rows, "类别", 16) == [one.roughness.category + "*" * one.roughness.borderline for one in directions]
    for header, expected, tolerance in (
        ("η 10 m", [one.topography.eta_10m for one in directions], 0.0051),
        ("βz", [level.beta_z for level in levels], 0.00051),
        ("F, kN", [level.force_kn for level in levels], 0.051),
        ("FL, kN", [level.force_kn for level in loads.structure.across_wind[0].levels[::-1]], 0.051),
        ("Sa", [level.zones_kpa["Sa"] for level in loads.cladding.levels[::-1]], 0.0051),
    ):
        assert list(map(float, under(rows, header, len(expected)))) == pytest.approx(expected, abs=tolerance)
    summary = {row[0]: row[1] for row in reversed(rows) if len(row) > 1}
    assert float(summary["顺风向基底剪力 kN"]) == pytest.approx(loads.structure.base_shear_kn, abs=0.051)
    assert summary["工程名称"] == MARKUP
    assert under(rows, "理由", 1)[0].strip() == MARKUP
    checksums = [source.checksum for source in loads.assessment.sources]
    assert under(rows, "校验值", len(checksums)) == checksums


def test_the_html_needs_nothing_else_and_its_request_gives_the_same_book(written, demo_data, api):
    text = (written / "a.html").read_text(encoding="utf-8")
    assert not Page(text).tags & {"script", "link", "a", "iframe"}
    assert set(re.findall(r'(?:src="|url\()(\w+):', text)) == {"data"}
    again = api(data=demo_data).post("/v1/report?lang=zh", content=Page(text).code)
    assert again.text == text
    assert again.headers["content-disposition"] == 'attachment; filename="windsite-report.html"'


def test_both_files_carry_every_character_that_they_show(written):
    text = (written / "a.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(written / "a.docx") as word:
        key = uuid.UUID(re.search(r'fontKey="\{(.*?)\}"', word.read("word/fontTable.xml").decode())[1]).bytes[::-1]
        masked, body = word.read("word/fonts/font1.odttf"), word.read("word/document.xml").decode()
    in_word = bytes(byte ^ key[index % 16] for index, byte in enumerate(masked[:32])) + masked[32:]
    in_html = base64.b64decode(re.search(r"font/woff;base64,([^)]+)", text)[1])
    for letters, shown in ((in_word, body), (in_html, text)):
        embedded = TTFont(io.BytesIO(letters))
        assert "glyf" in embedded
        assert {one for one in shown if ord(one) > 127} <= set(map(chr, embedded.getBestCmap()))


def test_the_font_has_all_our_own_text():
    own = [text for name in ("terms", "report", "thresholds") for pair in labels(name).values() for text in pair]
    own += [text for table in labels("citations").values() for text in table.values()]
    own += [
        text for table in ("names", "shared_names") for pair in labels("references")[table].values() for text in pair
    ]
    own += [text for pair in texts().values() for text in pair.values()]
    # A subscript zero is set as a small 0.
    assert set("".join(own)) - set(map(chr, font._source()[0].getBestCmap())) <= {"₀", "\n"}
    assert labels("thresholds").keys() == Thresholds.model_fields.keys()


def formulas_of(request, data):
    book = calculation_book(parse_any(json.dumps(request)), Words(Language.EN), open_catalog(data), with_pictures=False)
    return [block for section in book.sections for block in section.blocks if isinstance(block, Formula)]


def test_each_formula_gives_its_result_when_worked_by_hand(demo_data):
    shown = [one for request in (TOWER, *OTHERS) for one in formulas_of(request, demo_data)]
    for one in shown:
        python = plain(one.in_numbers).translate(str.maketrans({"×": "*", "−": "-", "√": "sqrt", "π": "pi", "^": "**"}))
        assert eval(python, vars(math).copy()) == pytest.approx(float(one.result.split()[0]), rel=2e-3), one
    assert len({(one.name, one.in_symbols) for one in shown}) == len(_book()["formulas"])


def test_the_other_standards_are_in_the_workbook_with_their_numbers(api, tmp_path):
    request = json.loads((ROOT / "examples" / "facade_three_ways.json").read_bytes())
    request["roof"] = {"form": "flat"}
    (tmp_path / "a.xlsx").write_bytes(api().post("/v1/export?to=xlsx&lang=en", json=request).content)
    rows, loads = table_rows(tmp_path / "a.xlsx"), windsite.loads(**request)
    levels = loads.comparison.cladding[::-1]
    assert under(rows, "Envelope draft", 4) == [level.envelope_draft_kpa for level in levels]
    assert under(rows, "GB50009-2001", 4) == [level.then_kpa for level in levels]
    assert [row[-1] for row in rows if row[:1] == ["tall building D.3.5"]] == [one.wk_kpa for one in loads.roof.zones]


def test_a_site_with_built_in_data_says_on_its_first_page_what_is_missing(api):
    text = api().post("/v1/report", json=OTHERS[-1]).text.partition("</section>")[0]
    assert text.count('<td class="number">Not assessed') == 4
    assert "Screening only" in text


@pytest.mark.parametrize(
    ("output", "says"), [("a.pdf", ".html .docx"), ("absent/a.html", "Cannot write"), ("request.html", "overwrite")]
)
def test_bad_outputs(tmp_path, output, says):
    (tmp_path / "request.html").write_text(json.dumps(OTHERS[1]))
    result = CliRunner().invoke(app, ["report", str(tmp_path / "request.html"), "-o", str(tmp_path / output)])
    assert result.exit_code == 2
    assert says in result.stderr
    assert len(list(tmp_path.iterdir())) == 1
