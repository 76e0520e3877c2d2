"""Polygons as users have them give the clean file's result."""

import zipfile

import geopandas
import numpy as np
import osmium
import prcoords
import pyproj
import pytest
import shapely

import windsite
from geodata.errors import InputError
from tests.made_up import LAT, LON, block, categories, codes, polygons, to_wgs84

TOWER = to_wgs84(block(0, 100, 30))


def neighbour(region):
    found = region.assess(building={"width_m": 30, "depth_m": 30}).interference.neighbours[0]
    return found.height_m, pytest.approx(found.gap_m, abs=0.3), found.name


def towers(shape=TOWER, crs=4326):
    return geopandas.GeoDataFrame({"高度": [60], "名称": ["东塔"]}, geometry=[shape], crs=crs)


def projected(epsg, swapped=False):
    move = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform
    return shapely.transform(TOWER, lambda x, y: move(x, y)[:: -1 if swapped else 1], interleaved=False)


def test_a_zipped_gbk_shapefile_with_no_cpg_and_no_prj(region):
    towers(projected(4526)).to_file(region.folder / "a.shp", encoding="GBK")
    # The names are GBK too, as Chinese Windows writes them.
    with zipfile.ZipFile(path := region.folder / "建筑.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.write(region.folder / f"a.{suffix}", f"data/NAME.{suffix.upper()}")
        archive.writestr("__MACOSX/data/._NAME.SHP", "")
    path.write_bytes(path.read_bytes().replace(b"NAME", "建筑".encode("gbk")))
    with pytest.raises(InputError, match=r"建筑\.SHP names no coordinate system.*--crs"):
        region.add("buildings", path)
    region.add("buildings", path, crs="cgcs2000")
    assert neighbour(region) == (60, 70, "东塔")


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("true_epsg", "own", "flag"),
    [
        (4526, 4547, None),
        (4547, 4526, None),
        (4498, 4509, None),
        (4547, 4326, "cgcs2000:114"),
        (4526, 4326, "CGCS2000"),
        (4498, 4326, "cgcs2000"),
        (4526, 4326, "EPSG:4547"),
        (4326, 4326, None),
    ],
)
def test_zone_prefixes_and_the_northing_first(region, true_epsg, own, flag, swapped):
    towers(projected(true_epsg, swapped), own).to_file(region.folder / "a.gpkg")
    info = region.add("buildings", region.folder / "a.gpkg", crs=flag)
    assert neighbour(region) == (60, 70, "东塔")
    assert ("northing first" in info.reading[1].message) == swapped
    assert info.notes == ()


@pytest.mark.parametrize(
    ("true_epsg", "flag", "says"),
    [(4526, "EPSG:4548", "zone 38"), (4547, "cgcs2000", "cgcs2000:114"), (4326, "4547", "--crs")],
)
def test_coordinates_that_do_not_fit_the_flag(region, true_epsg, flag, says):
    towers(projected(true_epsg)).to_file(region.folder / "a.gpkg")
    with pytest.raises(InputError, match=says):
        region.add("buildings", region.folder / "a.gpkg", crs=flag)


@pytest.mark.parametrize(("epsg", "flag"), [(2362, None), (2435, None), (2362, "西安80"), (2435, "beijing54:114")])
def test_old_datums_are_read_and_warned_of(region, epsg, flag):
    towers(projected(epsg), 4326 if flag else epsg).to_file(region.folder / "a.gpkg")
    assert region.add("buildings", region.folder / "a.gpkg", crs=flag).notes[0].code == "old_datum"
    assert neighbour(region)[1] == 70
    assert "old_datum" in codes(region.assess())


@pytest.mark.parametrize(
    ("epsg", "crs", "old"),
    [(4526, "cgcs2000", False), (4526, "4547", False), (4547, "cgcs2000:114", False), (2362, "xian80", True)],
)
def test_requests_take_the_same_systems(epsg, crs, old):
    east_m, north_m = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(LON, LAT)
    result = windsite.assess(lon=east_m, lat=north_m, height_m=30, crs=crs)
    assert (result.site.lon, result.site.lat) == pytest.approx((LON, LAT), abs=1e-6)
    assert ("old_datum" in codes(result)) == old


def test_gcj02_kept_in_web_mercator(region):
    shifted = shapely.Polygon([prcoords.wgs_gcj((lat, lon))[::-1] for lon, lat in TOWER.exterior.coords])
    towers(shifted).to_crs(3857).to_file(region.folder / "a.gpkg")
    region.add("buildings", region.folder / "a.gpkg", crs="gcj02")
    assert neighbour(region) == (60, 70, "东塔")


@pytest.mark.parametrize(
    "shape", [shapely.force_3d(TOWER, 55), shapely.LineString(TOWER.exterior.coords)], ids=["3D", "line"]
)
def test_other_geometries(region, shape):
    towers(shape).to_file(region.folder / "a.shp")
    region.add("buildings", region.folder / "a.shp")
    assert neighbour(region) == (60, 70, "东塔")


@pytest.mark.parametrize("suffix", [".kml", ".kmz"])
def test_kml_with_several_folders(region, suffix):
    def folder(name, shape, height):
        ring = " ".join(f"{lon},{lat},0" for lon, lat in shape.exterior.coords)
        return (
            f'<Folder><name>{name}</name><Placemark><name>{name}</name><ExtendedData><Data name="height">'
            f"<value>{height}</value></Data></ExtendedData><Polygon><outerBoundaryIs><LinearRing>"
            f"<coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>"
        )

    folders = folder("shed", to_wgs84(block(900, 0, 9)), 3) + folder("东塔", TOWER, "60 m")
    text = f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    (region.folder / "a.kml").write_text(text, encoding="utf-8")
    with zipfile.ZipFile(region.folder / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    assert region.add("buildings", region.folder / f"a{suffix}").building_count == 2
    assert neighbour(region) == (60, 70, "东塔")


def test_an_osm_extract_gives_buildings_water_and_land_use(region):
    areas = [
        (TOWER, {"building": "yes", "building:levels": "20", "name": "东塔"}),
        (to_wgs84(block(0, -60, 30)), {"building": "parking", "location": "underground", "height": "90"}),
        (to_wgs84(block(-2100, 0, 4000)), {"natural": "water"}),
        (to_wgs84(block(2000, 0, 4000)), {"landuse": "residential"}),
    ]
    with osmium.SimpleWriter(str(path := region.folder / "a.osm.pbf")) as writer:
        corners = [corner for shape, _ in areas for corner in shape.exterior.coords[:4]]
        for number, corner in enumerate(corners, 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=corner))
        for number, (_, tags) in enumerate(areas):
            writer.add_way(
                osmium.osm.mutable.Way(id=number + 1, nodes=[4 * number + n for n in (1, 2, 3, 4, 1)], tags=tags)
            )
        # Cut open by the edge of the extract.
        writer.add_way(osmium.osm.mutable.Way(id=9, nodes=[1, 2, 99, 1], tags={"building": "yes"}))
    assert region.add("buildings", path).building_count == 1
    region.add("water", path)
    region.add("landcover", path, legend="osm")
    assert neighbour(region) == (60, 70, "东塔")
    assert categories(region.assess())[4::8] == "CA"


@pytest.mark.parametrize(
    ("properties", "height_m", "share", "notes"),
    [
        ({"height": "50;60"}, 60, 0, []),
        ({"height": "196'10\""}, 60, 0, []),
        ({"Height (ft)": 196.85}, 60, 0, []),
        ({"高度（米）": "60"}, 60, 0, []),
        ({"高度": "20层"}, 60, 1, []),
        ({"层数": "砼20"}, 60, 1, []),
        ({"building:levels": "3;20"}, 60, 1, []),
        ({"height": 20, "levels": 20}, 60, 1, ["heights_in_conflict"]),
        ({"height": 60, "levels": 1}, 60, 0, ["heights_in_conflict"]),
        ({"height": 60, "levels": 15}, 60, 0, []),
    ],
)
def test_heights_and_storeys(region, properties, height_m, share, notes):
    assert [note.code for note in region.buildings([(block(0, 100, 30), properties)]).notes] == notes
    assert neighbour(region)[0] == height_m
    assert region.assess().sources[0].estimated_height_share == share


def test_a_placeholder_count_of_storeys_is_noticed_and_its_flag_cures_it(region):
    sheds = [(block(30 * n, 100, 10), {"Floor": 1 + 9 * (n == 0)}) for n in range(100)]
    assert "--unknown-height 1." in region.buildings(sheds).notes[0].message
    assert region.buildings(sheds, unknown_height=1).notes == ()


@pytest.mark.parametrize(("name", "category"), [("desert", "A"), ("dune", "A"), ("lagoon", "A"), ("tundra", "B")])
def test_classes_of_overture_count_and_a_reserve_hides_nothing(region, tmp_path, name, category):
    features = [(block(0, 0, 6000), {"class": name}), (block(0, 0, 5000), {"class": "nature_reserve"})]
    info = region.add("landcover", polygons(tmp_path / "land.geojson", features), legend="osm")
    result = region.assess()
    assert info.notes == ()
    assert result.design.roughness == category
    assert result.directions[0].roughness.coverage == 1


def test_the_cloud_of_from_glc_is_no_data_and_no_surprise(region):
    assert region.landcover(lambda x, y: np.where(x > 0, 120, 10), legend="from-glc").notes == ()
