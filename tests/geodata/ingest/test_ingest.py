import geopandas
import numpy as np
import prcoords
import pytest
import shapely

from geodata.errors import InputError
from geodata.ingest.buildings.parts import group_parts
from geodata.ingest.legends import Entry, load_legend
from geodata.store.cover import Cover
from tests.made_up import block, categories, codes, facing, polygons, raster, to_wgs84

SMALL = {"box_m": (-600, -600, 600, 600)}
TOWER = block(0, 100, 30)


def tower_height_m(region):
    return region.assess(building={"width_m": 30, "depth_m": 30}).interference.neighbours[0].height_m


@pytest.mark.parametrize(
    ("properties", "flags", "height_m"),
    [
        ({"HEIGHT": 60}, {}, 60),
        ({"高度": "６０ 米"}, {}, 60),
        ({"height": "60,5"}, {}, 60.5),
        ({"height": "200 ft"}, {}, 61),
        ({"height": "60000mm"}, {}, 60),
        ({"高度(公分)": 6000}, {}, 60),
        ({"height": None, "levels": 20}, {}, 60),
        ({"height": 5, "Floor": 20}, {"unknown_height": 5}, 60),
        ({"top": 60, "height": 9}, {"height_field": "top"}, 60),
        ({"Floor": 20}, {"height_field": "Floor"}, 60),
    ],
)
def test_height_fields(region, properties, flags, height_m):
    region.buildings([(TOWER, properties)], **flags)
    assert tower_height_m(region) == height_m


@pytest.mark.parametrize("value", ["tall", -3, 6000, "1,200", "120 mm"])
def test_a_value_that_is_no_height_is_unknown_and_reported(region, value):
    info = region.buildings([(TOWER, value)])
    assert info.estimated_height_share == 1
    assert str(value) in info.notes[0].message


def test_a_placeholder_height_is_pointed_out_in_every_result(region):
    region.buildings([(block(30 * n, 100, 10), 5) for n in range(100)])
    assert "placeholder_height" in codes(region.assess())


@pytest.mark.parametrize(("suffix", "epsg"), [(".gpkg", 4547), (".shp", 32650), (".parquet", 3857)])
def test_vector_formats_and_projections(region, suffix, epsg):
    table = geopandas.GeoDataFrame({"height": [60]}, geometry=[to_wgs84(TOWER)], crs=4326).to_crs(epsg)
    path = region.folder / f"tower{suffix}"
    table.to_parquet(path) if suffix == ".parquet" else table.to_file(path)
    region.add("buildings", path)
    assert region.assess(building={"width_m": 30, "depth_m": 30}).interference.neighbours[0].gap_m == pytest.approx(
        70, abs=0.2
    )


@pytest.mark.parametrize(("crs", "shift"), [("gcj02", prcoords.wgs_gcj), ("bd09", prcoords.wgs_bd)])
def test_shifted_footprints(region, crs, shift):
    shifted = shapely.Polygon([shift((lat, lon))[::-1] for lon, lat in to_wgs84(TOWER).exterior.coords])
    geopandas.GeoDataFrame({"height": [60]}, geometry=[shifted], crs=4326).to_file(region.folder / "a.geojson")
    region.add("buildings", region.folder / "a.geojson", crs=crs)
    assert region.assess(building={"width_m": 30, "depth_m": 30}).interference.neighbours[0].gap_m == pytest.approx(
        70, abs=0.2
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_geojson_encodings(region, encoding):
    path = polygons(region.folder / "a.geojson", [(TOWER, {"高度": 60, "名称": "东塔"})])
    path.write_bytes(path.read_text(encoding="utf-8").encode(encoding))
    region.add("buildings", path)
    assert region.assess().interference.neighbours[0].name == "东塔"


def test_invalid_multipart_and_arealess_features(region):
    bow_tie = shapely.Polygon([(200, 0), (240, 40), (240, 0), (200, 40)])
    pair = shapely.MultiPolygon([block(-200, 0, 20), block(-300, 0, 20)])
    info = region.buildings([(bow_tie, 20), (pair, 20), (shapely.Point(0, 0), 20)])
    assert info.building_count == 3
    assert info.notes[0].code == "features_without_area"


def groups(*parts):
    shapes, heights_m = zip(*parts, strict=True)
    return group_parts(to_wgs84(np.array(shapes)), np.array(heights_m, float)).tolist()


def test_stacked_parts_are_one_building_and_its_podium_another():
    assert groups((block(0, 0, 50), 90), (block(0, 0, 40), 180), (block(0, 0, 25), 270), (block(0, 0, 150), 20)) == [
        2,
        2,
        2,
        3,
    ]


def test_twin_towers_stay_apart_on_a_shared_base():
    assert groups((block(-30, 0, 30), 100), (block(30, 0, 30), 100), (block(0, 0, 100, 30), 60)) == [0, 1, 2]


def test_adjoining_parts_merge_only_at_much_the_same_height():
    assert groups(
        (block(0, 0, 20), 100), (block(20, 0, 20), 95), (block(40, 0, 20), 30), (block(60, 0, 20), np.nan)
    ) == [0, 0, 2, 3]


def test_tiles_of_one_dem_or_of_several_leave_no_seam(region):
    def hill(x, y):
        return 50 + 100 * np.clip(1 - np.abs(x) / 400, 0, 1)

    west = raster(region.folder / "w.tif", hill, epsg=4326, box_m=(-2500, -2500, 100, 2500))
    east = raster(region.folder / "e.tif", hill, epsg=4326, box_m=(100, -2500, 2500, 2500))
    expected = (1 + 2.2 * 0.25 * (1 - 10 / 250)) ** 2
    info = region.add("dem", west, east)
    assert facing(region.assess(), 90).topography.eta_10m == pytest.approx(expected, rel=0.02)
    assert info.files == ("w.tif", "e.tif")
    region.data = region.folder / "apart"
    region.add("dem", west), region.add("dem", east)
    assert facing(region.assess(), 90).topography.eta_10m == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("bad_m", [-32768, -9999, 3000, -300])
def test_undeclared_voids_spikes_and_pits_make_no_hill(region, bad_m):
    region.dem(lambda x, y: np.where(np.hypot(x - 90, y) < 25, bad_m, 60), cell_m=30)
    assert region.assess().design.eta_10m == 1


def test_a_surface_model_loses_its_buildings(region):
    def ground_and_block(x, y):
        return 40 + 45 * ((np.abs(x) < 25) & (np.abs(y) < 25))

    region.dem(ground_and_block)
    assert region.assess().design.eta_10m > 2
    region.data = region.folder / "filtered"
    region.dem(ground_and_block, surface=True)
    assert region.assess().design.eta_10m == 1
    assert "dem_surface_model" in codes(region.assess())


def test_the_same_code_means_what_the_legend_says(region):
    legend = region.folder / "legend.csv"
    legend.write_text("code,cover\n80,built\n")
    path = raster(region.folder / "eighty.tif", lambda x, y: 80, cell_m=30, dtype="uint8")
    for name, category in (("worldcover", "A"), (str(legend), "C")):
        region.add("landcover", path, legend=name)
        assert categories(region.assess()) == category * 16


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("code,cover,height_m\n1,built,12.5\n2,water,\n", "utf-8"),
        ("图例\r\n\r\n代码;类别;高度（m）\r\n01;建成区;12,5\r\n;;\r\n2.0; Water\r\n", "gb18030"),
        ("Cover\tCode\tHeight (m)\nbuilt\t１\t12.5\nwater\t2\t\n", "utf-16"),
    ],
)
def test_legend_files(tmp_path, text, encoding):
    (tmp_path / "legend.csv").write_bytes(text.encode(encoding))
    assert load_legend(str(tmp_path / "legend.csv")) == {"1": Entry(Cover.BUILT, 12.5), "2": Entry(Cover.WATER)}


@pytest.mark.parametrize(
    "text", ["a,b\n1,2", "code,cover\n1,town", "code,cover\n1,built\n1,water", "code,cover,height_m\n1,built,x"]
)
def test_bad_legend_files(tmp_path, text):
    (tmp_path / "legend.csv").write_text(text)
    with pytest.raises(InputError, match="legend"):
        load_legend(str(tmp_path / "legend.csv"))


def test_codes_outside_the_legend_are_reported(region):
    assert "77" in region.landcover(lambda x, y: np.where(x > 400, 77, 40), **SMALL).notes[0].message


@pytest.mark.parametrize(
    ("kind", "form", "flags", "code"),
    [
        ("landcover", "raster", {}, "no_legend"),
        ("landcover", "raster", {"legend": "lcz"}, "wrong_legend"),
        ("landcover", "polygons", {"legend": "osm"}, "no_such_field"),
        ("dem", "raster", {"legend": "lcz"}, "unused_flag"),
        ("dem", "raster", {"crs": "wgs84"}, "impossible_extent"),
        ("dem", "bare", {}, "no_crs"),
        ("dem", "polygons", {}, "wrong_file_type"),
        ("dem", "absent", {}, "unreadable_file"),
        ("water", "raster", {}, "wrong_legend"),
        ("buildings", "polygons", {"height_field": "storeys"}, "no_such_field"),
        ("buildings", "polygons", {"layer": "roads"}, "choose_layer"),
        ("buildings", "empty", {}, "empty_layer"),
        ("buildings", "county", {}, "not_footprints"),
    ],
)
def test_refusals(region, kind, form, flags, code):
    tif, geojson = region.folder / "a.tif", region.folder / "a.geojson"
    path = {
        "raster": lambda: raster(tif, lambda x, y: 50, **SMALL),
        "bare": lambda: raster(tif, lambda x, y: 50, crs=None, **SMALL),
        "polygons": lambda: polygons(geojson, [(TOWER, 60)]),
        "empty": lambda: polygons(geojson, []),
        "county": lambda: polygons(geojson, [(block(0, 0, 30_000), 60)]),
        "absent": lambda: tif,
    }[form]()
    with pytest.raises(InputError) as error:
        region.add(kind, path, **flags)
    assert error.value.code == code
