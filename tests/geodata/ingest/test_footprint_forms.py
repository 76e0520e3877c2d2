"""Footprints keep their heights in every form that surveys and design offices deliver."""

import random
import shutil

import ezdxf
import geopandas
import pytest
import shapely

from geodata.errors import InputError
from geodata.ingest.buildings.labels import storey_count
from tests.made_up import LOCAL, block, codes, raster, to_wgs84

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")
PLANS = [block(90, 0, 30), block(0, 90, 30)]


def towers(crs=4547, **fields):
    return geopandas.GeoDataFrame(fields, geometry=PLANS, crs=LOCAL).to_crs(crs)


def heights(region):
    return sorted(one.height_m for one in region.assess(height_m=60).interference.neighbours)


@pytest.mark.parametrize(
    ("text", "count"),
    (
        {
            "砼18": 18,
            "混 6": 6,
            "砖": 1,
            "A12": 12,
            "十八层": 18,
            "二十三层": 23,
            "6+1": 7,
            "6-7层": 7,
            "6跃7": 7,
            "砼18-2": 18,
        }
        | {"18F/2D": 18, "18F/-2F": 18, "地上18层地下2层": 18, "地下2层，地上18层": 18, "3(局部5)": 5, "F6": 6}
    ).items(),
)
def test_storeys_as_surveys_write_them(text, count):
    assert storey_count(text, bare=True) == count


def test_no_spelling_of_a_structure_a_unit_or_a_basement_changes_the_count():
    draw = random.Random(0)
    for count in draw.choices(range(1, 120), k=300):
        before, unit = draw.choice(["", "砼", "钢 ", "地上"]), draw.choice(["", "层", "F", "Ｆ", " 楼"])
        after = draw.choice(["", " ", "/-2", "/3D", "(地下1层)", " B1"])
        assert storey_count(f"{before}{count}{unit}{after}", bare=True) == count


@pytest.mark.parametrize(
    ("fields", "flags"),
    [
        ({"高度(层)": [20, 23]}, {}),
        ({"FWCS": ["砼20", "23F"]}, {}),
        ({"n": [20, 23]}, {"storeys_field": "n"}),
        ({"高度(cm)": [6000, 6900]}, {}),
        ({"top": [60, None], "n": [1, 23]}, {"height_field": "top", "storeys_field": "n"}),
    ],
)
def test_the_unit_of_a_field(region, fields, flags):
    towers(**fields).to_file(region.folder / "a.gpkg")
    region.add("buildings", region.folder / "a.gpkg", **flags)
    assert heights(region) == [60, 69]


def test_metres_that_look_like_storeys_are_doubted_in_every_result(region):
    towers(n=[2, 23]).to_file(region.folder / "a.gpkg")
    region.add("buildings", region.folder / "a.gpkg", height_field="n")
    assert "heights_like_storeys" in codes(region.assess())


@pytest.mark.parametrize("encoding", ["UTF-8", "GBK"])
@pytest.mark.parametrize("claim", [None, "UTF-8", "936", "ISO-8859-1"])
def test_a_shapefile_that_misstates_its_encoding_and_has_lost_its_index(region, encoding, claim):
    towers(建筑高度=[60, 69], 名称=["东塔", "北塔" * 50]).to_file(path := region.folder / "a.shp", encoding=encoding)
    for suffix in (".cpg", ".shx"):
        path.with_suffix(suffix).unlink()
    if claim:
        path.with_suffix(".CPG").write_text(claim)
    region.add("buildings", *sorted(region.folder.glob("a.*")))
    assert {one.name[:2]: one.height_m for one in region.assess().interference.neighbours} == {"东塔": 60, "北塔": 69}


@pytest.mark.parametrize(
    ("name", "driver"), [("a.gdb", "OpenFileGDB"), ("a.tab", "MapInfo File"), ("a.mif", "MapInfo File")]
)
def test_databases_in_a_zip_that_holds_other_things_too(region, name, driver):
    (folder := region.folder / "delivery").mkdir()
    towers(4326, 高度=[60.0, 69.0]).to_file(
        folder / name, driver=driver, **{"ENCODING": "CP936"} if "Map" in driver else {}
    )
    geopandas.GeoDataFrame({"height": [200]}, geometry=[to_wgs84(block(-99, 0, 30))], crs=4326).to_file(
        folder / "水系.shp"
    )
    geopandas.GeoSeries([to_wgs84(shapely.Point(0, 0))], crs=4326).to_file(folder / "b.shp")
    (folder / "readme.txt").write_text("1 2 3")
    region.add("buildings", type(folder)(shutil.make_archive(folder, "zip", folder)))
    assert heights(region) == [60, 69]


@pytest.mark.parametrize(
    ("layer", "labels"),
    [
        ("JMD", ["砼20", "23"]),
        ("0", ["1#楼 20F", "H=69.0m"]),
        ("建筑", ["20层/地下2层", "23F"]),
        ("建筑", ["20F 限高100m 层高2.9m", "H1=69 ±0.000=145.3"]),
    ],
)
def test_outlines_and_labels_of_a_drawing(region, layer, labels):
    drawing = ezdxf.new()
    space, (east, north) = drawing.modelspace(), towers().geometry
    space.add_lwpolyline(east.exterior.coords[:-1], close=True, dxfattribs={"layer": layer})
    for start, end in zip(north.exterior.coords, north.exterior.coords[1:], strict=False):
        space.add_line(start, end, dxfattribs={"layer": layer})
    space.add_lwpolyline(east.buffer(500).exterior.coords)
    for plan, label in zip((east, north), labels, strict=True):
        space.add_mtext(label, dxfattribs={"layer": layer, "insert": plan.centroid.coords[0]})
        space.add_text("99.50", dxfattribs={"layer": layer, "insert": plan.centroid.coords[0]})
    drawing.saveas(region.folder / "a.dxf")
    assert region.add("buildings", region.folder / "a.dxf", crs="cgcs2000:114").building_count == 2
    assert heights(region) == [60, 69]


@pytest.mark.parametrize(
    ("inside", "mode", "found"),
    [
        ("", "relativeToGround", [60]),
        ("", "absolute", []),
        ("<description>&lt;B&gt;层数&lt;/B&gt; = 23&lt;BR&gt;</description>", "absolute", [69]),
        ("<description><table><tr><th>高度</th><td>69 m</td></tr></table></description>", "clampToGround", [69]),
    ],
)
def test_heights_in_kml(region, inside, mode, found):
    ring = " ".join(f"{lon}, {lat}, 60" for lon, lat in to_wgs84(PLANS[0]).exterior.coords)
    polygon = f"<altitudeMode>{mode}</altitudeMode><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    text = f"<kml xsi:a=''><Placemark>{inside}<Polygon>{polygon}</Polygon></Placemark></kml>"
    (region.folder / "a.ovkml").write_text(text, "gbk")
    region.add("buildings", region.folder / "a.ovkml")
    assert heights(region) == found


def test_a_file_of_the_wrong_form_is_named(region):
    with pytest.raises(InputError, match=r"a\.tif is not what --kind buildings takes.*--kind heights"):
        region.add("buildings", raster(region.folder / "a.tif", lambda x, y: 9, box_m=(0, 0, 99, 99)))
