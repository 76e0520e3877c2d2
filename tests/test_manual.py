"""The manual's examples run, and what it names exists."""

import importlib
import json
import re
import shlex
import shutil
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from typer.testing import CliRunner

import windsite
from service.cli import app
from tests.made_up import block, polygons, raster
from tests.mirrors import mirroring
from tests.paths import ROOT


def test_the_clause_map_names_real_functions():
    names = re.findall(r"`((?:windcodes|pipelines)[\w.]+)`", (ROOT / "docs" / "clauses.md").read_text(encoding="utf-8"))
    assert len(names) > 40
    for name in names:
        module, _, attribute = name.rpartition(".")
        assert hasattr(importlib.import_module(module), attribute), name


@pytest.mark.parametrize(
    ("page", "call"),
    [
        *((f"{name}.md", windsite.loads) for name in ("loads", "envelope", "roofs", "editions")),
        ("reference.md", windsite.assess),
        ("schemes.md", windsite.assess),
    ],
)
def test_the_requests_in_the_manual_run(page, call):
    requests = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    assert requests
    for text in requests:
        assert call(**json.loads(text)).schema_version == 1


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))


@pytest.fixture
def readers_folder(tmp_path, monkeypatch, own_directory):
    """The files that the manual's commands name, and mirrors that do not answer."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    small = {"cell_m": 40, "box_m": (-600, -600, 600, 600)}
    for name in ("dem.tif", "N22E113.tif", "N22E114.tif"):
        raster(tmp_path / name, lambda x, y: 50 + x / 100, **small)
    raster(tmp_path / "worldcover.tif", lambda x, y: 40, dtype="uint8", **small)
    geopandas.read_file(polygons(tmp_path / "footprints.geojson", [(block(0, 0, 30), 60)])).to_file("footprints.gpkg")
    pd.read_csv("examples/sites.csv").to_excel("sites.xlsx", index=False)
    (tmp_path / "city").mkdir()
    with mirroring(tmp_path) as mirror:
        for name, value in (mirror.variables | {"NO_PROXY": "127.0.0.1"}).items():
            monkeypatch.setenv(name, value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "README.zh.md",
        "docs/areas.md",
        "docs/data.md",
        "docs/portfolios.md",
        "docs/reports.md",
        "docs/schemes.md",
        "docs/walkthroughs.md",
    ],
)
@pytest.mark.usefixtures("readers_folder")
def test_the_commands_in_the_manual_run(name):
    commands = [shlex.split(line, comments=True) for line in blocks(ROOT / name, "sh").splitlines()]
    # Those that never return have tests of their own.
    commands = [one[1:] for one in commands if one[:1] == ["windsite"] and not {"serve", "--scheduler"} & set(one)]
    assert commands
    for command in commands:
        result = CliRunner().invoke(app, command)
        assert result.exit_code == 0, (command, result.output)


def test_the_python_in_the_readme_prints_what_it_says(capsys):
    code = blocks(ROOT / "README.md", "python")
    exec(code)
    assert capsys.readouterr().out == code.rpartition("# ")[2]


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_python_page_runs():
    exec(blocks(ROOT / "docs" / "python.md", "python"))
    assert Path("wind.s2k").read_bytes().count(b"LoadPat=WX   CoordSys") == 3


def test_every_link_leads_somewhere():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    for page in pages:
        for path, _, anchor in (
            link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text("utf-8"))
        ):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else ()
            assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings], (
                page.name,
                anchor,
            )
    assert all(f"docs/{page.name}" in (ROOT / "README.md").read_text("utf-8") for page in ROOT.glob("docs/*.md"))


def test_the_glossary_names_real_fields():
    schema = json.dumps(windsite.Loads.model_json_schema())
    names = re.findall(r"`(\w+)`", (ROOT / "docs" / "glossary.md").read_text("utf-8"))
    assert len(names) > 40
    assert [name for name in names if f'"{name}":' not in schema] == []
