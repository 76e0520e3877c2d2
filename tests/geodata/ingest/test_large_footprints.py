"""Files that are read in several batches and grouped in several blocks."""

import geopandas
import numpy as np
import pytest
import shapely

from geodata.errors import InputError
from geodata.ingest import vectors
from geodata.ingest.add import add_layer
from geodata.ingest.buildings import blocks, footprints
from geodata.ingest.buildings.tally import Tally
from geodata.ingest.options import Options
from geodata.store import catalog, influence
from geodata.store.grid import Window
from tests.made_up import block, to_wgs84

BATCH_FEATURES = 64


def town():
    """Towers on podiums, outlines with parts, a terrace that crosses many blocks, and untidy fields."""
    random, rows = np.random.default_rng(0), []
    for number, (east, north) in enumerate(random.uniform(-700, 700, (90, 2))):
        height = int(random.integers(20, 120))
        if number % 3 == 0:
            rows += [(block(east, north, 90, 50), 9, 3, "podium", 0), (block(east - 25, north, 20), height, 20, "", 0)]
            rows += [(block(east + 25, north, 20), height, 20, "", 0), (block(east + 25, north, 8), 125, 5, "top", 0)]
        elif number % 3 == 1:
            rows += [(block(east, north, 40, 20), height, 20, f"outline {number}", 0)]
            rows += [(block(east - 10, north, 20), height, 20, "", 1), (block(east + 10, north, 20), 15, 5, "", 1)]
        else:
            rows += [(block(east, north, 12) | block(east + 40, north, 12), 6000, 2, "pair", 0)]
    rows += [(block(east, 900, 10), 9, 3, "terrace", 0) for east in range(-1500, 1500, 10)]
    rows = [rows[index] for index in random.permutation(len(rows))]
    # Only the last batch has empty cells, and nothing with an area.
    rows += [(shapely.Point(0, 0), 9, 3, "", 0)] * BATCH_FEATURES + [(None, None, None, None, 0)]
    table = geopandas.GeoDataFrame(rows, columns=["geometry", "height", "levels", "name", "building:part"])
    table = table.set_geometry(to_wgs84(table.geometry.to_numpy()), crs=4326)
    return table.astype({"height": "Int32", "levels": "Int32"})


def stored(data, path):
    info = add_layer(data, [path], Options("buildings"))
    folder = data / catalog.LAYERS_FOLDER / info.id
    assert {one.suffix for one in folder.iterdir()} == {".npz", ".json"}
    tiles = {one.name: dict(np.load(one)) for one in folder.glob("*.npz")}
    return info.model_copy(update={"id": ""}), tiles


def cut_small(monkeypatch):
    monkeypatch.setattr(vectors, "BATCH_FEATURES", BATCH_FEATURES)
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 16)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".parquet"])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_batches_and_blocks_change_nothing(tmp_path, monkeypatch, suffix):
    table, path = town(), tmp_path / f"town{suffix}"
    table = table[table.geom_type != "Point"] if suffix == ".shp" else table
    table.to_parquet(path) if suffix == ".parquet" else table.to_file(path)
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 1 << 24)
    whole_info, whole_tiles = stored(tmp_path / "whole", path)
    cut_small(monkeypatch)
    info, tiles = stored(tmp_path / "cut", path)
    assert info == whole_info
    assert {note.code for note in info.notes} == {
        *("unreadable_heights", "heights_in_conflict", "placeholder_height", "features_without_area")
    }
    np.testing.assert_equal(tiles, whole_tiles)

    ids = {one for name, tile in tiles.items() if name.startswith("buildings") for one in tile["id"]}
    assert len(ids) == info.building_count
    assert {one for tile in tiles.values() for one in tile.get("building", ())} == ids
    assert {one for tile in tiles.values() for one in np.unique(tile.get("owner", ()))} <= {*ids, influence.NOBODY}


def row_of_houses(path, count):
    shapes = to_wgs84(np.array([block(30 * number, 0, 10) for number in range(count)]))
    geopandas.GeoDataFrame({"height": [9] * count}, geometry=shapes, crs=4326).to_file(path)
    return path


@pytest.mark.parametrize("count", [2 * BATCH_FEATURES, 2 * BATCH_FEATURES + 2, 150])
def test_deleted_records_of_a_shapefile_shift_no_batch(tmp_path, monkeypatch, count):
    path = row_of_houses(tmp_path / "houses.shp", count)
    dbf = bytearray(path.with_suffix(".dbf").read_bytes())
    header_bytes, record_bytes = (int.from_bytes(dbf[start : start + 2], "little") for start in (8, 10))
    for record in (3, count - 1):
        dbf[header_bytes + record * record_bytes] = ord("*")
    path.with_suffix(".dbf").write_bytes(dbf)
    cut_small(monkeypatch)
    batches = vectors.polygon_batches(path, Options("buildings"))
    assert sum(len(batch.shapes) for batch in batches) == count - 2


def test_a_bad_last_batch_leaves_nothing(region, monkeypatch):
    path = row_of_houses(region.folder / "houses.gpkg", 100)
    geopandas.GeoDataFrame(geometry=[to_wgs84(block(0, 0, 20_000))], crs=4326).to_file(path, append=True)
    cut_small(monkeypatch)
    with pytest.raises(InputError, match="not buildings"):
        region.add("buildings", path)
    assert not list((region.data / catalog.LAYERS_FOLDER).iterdir())


def test_an_interrupted_thread_leaves_nothing(region, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(footprints, "plan_arrays", interrupt)
    with pytest.raises(KeyboardInterrupt):
        region.add("buildings", row_of_houses(region.folder / "houses.gpkg", 100))
    assert not list((region.data / catalog.LAYERS_FOLDER).iterdir())


@pytest.mark.parametrize("seed", range(3))
def test_cells_are_those_in_the_buffers(seed):
    random = np.random.default_rng(seed)
    shapes_m = [block(0, 0, 300) - block(0, 0, 200), block(900, 900, 10), block(-390, 0, 60)]
    for centre, corners in zip(random.uniform(-400, 400, (60, 2)), random.integers(4, 40, 60), strict=True):
        angles = (np.arange(corners) + random.uniform(0, 0.9, corners)) * 2 * np.pi / corners
        radii_m = random.uniform(random.uniform(5, 30), 30, (corners, 1))
        shapes_m.append(shapely.Polygon(centre + radii_m * np.column_stack([np.cos(angles), np.sin(angles)])))
    shapes = to_wgs84(np.array(shapes_m))
    heights_m, buildings = random.choice([np.nan, 3, 9, 30, 90], len(shapes)), random.integers(0, 40, len(shapes))
    window = Window.covering(to_wgs84(block(0, 0, 800)).bounds, 0)
    east_m, north_m = window.frame.to_metres(np.stack(np.meshgrid(*window.centres()), axis=-1)).transpose(2, 0, 1)

    def within(outlines, reach_m):
        buffers = shapely.buffer(window.frame.project(outlines), reach_m, quad_segs=6)
        return np.array([shapely.contains_xy(one, east_m, north_m) for one in buffers])

    lent_m, whose = influence.lent_heights_m(heights_m), buildings[:, None, None]
    lent_dm = within(shapes, lent_m) * 10 * lent_m[:, None, None]
    owner = np.where((lent_dm > 0) & (lent_dm == lent_dm.max(axis=0)), whose, influence.NOBODY).max(axis=0)
    expected = lent_dm.max(axis=0), owner, (lent_dm * (whose != owner)).max(axis=0)
    np.testing.assert_equal(tuple(influence.rasterise(window, shapes, heights_m, buildings)), expected)
    near = within(shapely.convex_hull(shapes), 50)
    marks = near.any(axis=0) + influence.NEAR_KNOWN_HEIGHT * near[~np.isnan(heights_m)].any(axis=0)
    np.testing.assert_equal(influence.marks(window, shapes, heights_m), marks)
    assert not influence.rasterise(window, shapes[:0], heights_m[:0], buildings[:0]).height_dm.any()


@pytest.mark.parametrize("count", [1, 2, 7, 50])
def test_a_tally_gives_the_median_of_all_batches(count):
    numbers, tally = np.random.default_rng(count).integers(0, 9, count) / 2, Tally()
    for batch in np.array_split(np.append(numbers, np.nan), 4):
        tally.add(batch)
    assert tally.median() == np.median(numbers)
