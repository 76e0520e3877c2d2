import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from geodata.errors import DataError, InputError
from geodata.ingest.add import add_layer
from geodata.ingest.options import Options
from geodata.store import catalog, layers
from tests.made_up import block, polygons, raster

SMALL = {"box_m": (-600, -600, 600, 600)}


def names(region):
    return [info.name for info in catalog.list_layers(region.data)]


def folders(region):
    return sorted((region.data / catalog.LAYERS_FOLDER).iterdir())


def test_add_and_remove_take_effect_at_once_and_need_no_source_file(region):
    info = region.dem(lambda x, y: 70, **SMALL)
    (region.folder / info.files[0]).unlink()
    assert region.assess().site.ground_elevation_m == 70
    catalog.remove_layers(region.data, [info.name])
    assert region.assess().site.ground_elevation_m is None
    assert names(region) == folders(region) == []


def test_a_directory_can_be_moved(region):
    region.dem(lambda x, y: 70, **SMALL)
    region.data = region.data.rename(region.folder / "数据 目录")
    assert region.assess().site.ground_elevation_m == 70


def test_adding_the_same_file_again_replaces_it(region):
    path = polygons(region.folder / "town.geojson", [(block(0, 0, 20), 5)])
    region.add("buildings", path)
    region.add("buildings", path, unknown_height=5)
    (info,) = catalog.list_layers(region.data)
    assert info.name == "town"
    assert info.estimated_height_share == 1
    assert len(folders(region)) == 1


def test_another_file_of_the_same_name_is_kept_beside_it(region):
    for height_m in (10, 20):
        region.add("buildings", polygons(region.folder / "town.geojson", [(block(0, 0, 20), height_m)]))
    assert names(region) == ["town", "town-2"]


def test_a_failed_import_changes_nothing(region):
    region.dem(lambda x, y: 70, **SMALL)
    before = (region.data / catalog.CATALOG_FILE).read_bytes(), folders(region)
    cut = raster(region.folder / "cut.tif", lambda x, y: x)
    cut.write_bytes(cut.read_bytes()[:400_000])
    with pytest.raises(InputError, match=r"cut\.tif"):
        region.add("dem", cut)
    assert ((region.data / catalog.CATALOG_FILE).read_bytes(), folders(region)) == before


def test_a_killed_import_leaves_a_working_catalog_and_is_swept_up(region):
    region.dem(lambda x, y: 70, **SMALL)
    script = (
        "import os, sys; from pathlib import Path; from geodata.store import catalog; "
        "from geodata.ingest.add import add_layer, Options; catalog.Editor.commit = lambda *_: os._exit(9); "
        "add_layer(Path(sys.argv[1]), [Path(sys.argv[2])], Options('dem'))"
    )
    other = raster(region.folder / "other.tif", lambda x, y: 90, **SMALL)
    assert subprocess.run([sys.executable, "-c", script, region.data, other], check=False).returncode == 9
    assert region.assess().site.ground_elevation_m == 70
    assert len(folders(region)) == 2
    region.add("dem", other)
    assert region.assess().site.ground_elevation_m == 90
    assert len(folders(region)) == 2


def test_concurrent_writers_lose_nothing(region):
    paths = [polygons(region.folder / f"{n}.geojson", [(block(0, 0, 20), 10 + n)]) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: add_layer(region.data, [path], Options("buildings")), paths))
    assert sorted(names(region)) == ["0", "1", "2", "3"]


def test_a_query_reads_only_the_tiles_around_it(region):
    region.landcover(lambda x, y: 40, cell_m=15, box_m=(-12_000, -12_000, 12_000, 12_000))
    layers._load.cache_clear()
    region.assess()
    assert layers._load.cache_info().currsize <= 9 < len(list(folders(region)[0].iterdir())) / 10


@pytest.mark.parametrize("damage", [lambda tile: tile.unlink(), lambda tile: tile.write_bytes(tile.read_bytes()[:99])])
def test_a_lost_tile_is_an_error_not_missing_data(region, damage):
    info = region.dem(lambda x, y: 70, **SMALL)
    for tile in folders(region)[0].glob("*.npz"):
        damage(tile)
    with pytest.raises(DataError, match=f"data remove {info.id}"):
        region.assess()
    catalog.remove_layers(region.data, [info.id])
    assert names(region) == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("{", "damaged_catalog"),
        ("[]", "damaged_catalog"),
        (json.dumps({"format_version": 3}), "newer_catalog"),
        (None, "no_catalog"),
    ],
)
def test_a_catalog_that_cannot_be_read_is_refused_and_its_layers_are_kept(region, text, code):
    region.dem(lambda x, y: 70, **SMALL)
    file = region.data / catalog.CATALOG_FILE
    file.write_text(text) if text else file.unlink()
    for action in (region.assess, lambda: region.dem(lambda x, y: 80, **SMALL)):
        with pytest.raises(DataError) as error:
            action()
        assert error.value.code == code
    assert len(folders(region)) == 1


def test_a_change_waits_for_a_reader_that_windows_would_not_replace_the_file_under(region, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def as_on_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    catalog.create(region.data)
    assert refusals == []
    assert (region.data / catalog.CATALOG_FILE).exists()


def test_a_mistyped_directory_is_refused_and_not_created(region):
    for action in (region.assess, lambda: catalog.remove_layers(region.data, ["x"])):
        with pytest.raises(DataError, match="Check the path"):
            action()
    assert not region.data.exists()


def test_removal_is_all_or_nothing(region):
    info = region.dem(lambda x, y: 70, **SMALL)
    with pytest.raises(InputError, match=info.name):
        catalog.remove_layers(region.data, [info.name, "absent"])
    assert names(region) == [info.name]


def test_a_stored_note_keeps_its_values_and_its_flags_can_be_reworded(region):
    region.landcover(lambda x, y: np.where(x > 400, 77, 40), **SMALL)
    (info,) = catalog.list_layers(region.data)
    (note,) = info.notes
    assert note.values["codes"] == ["77"]
    assert note.message.endswith("write your own --legend.")
    assert note.text("en", lambda reference, _: f"<{reference.name}>").endswith("write your own <legend>.")
