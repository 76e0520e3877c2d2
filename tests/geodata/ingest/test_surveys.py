"""Contours and spot heights give the ground that they were drawn from. It is a cone, whose eta is in closed form."""

import ezdxf
import geopandas
import numpy as np
import pytest
import rasterio
import shapely

from geodata.errors import InputError
from tests.made_up import codes, raster
from tests.made_up_surveys import (
    CONTOURS,
    ETA,
    PLAIN_M,
    SURVEY,
    TO_SURVEY,
    WIDE,
    cass_drawing,
    cone,
    is_the_cone,
    listed,
    ring,
    spots,
    stored,
)


def test_contours_have_no_terraces_no_flat_top_and_no_ground_beyond(region):
    lines = geopandas.GeoDataFrame(
        {"高程": [one[0, 2] for one in CONTOURS]},
        geometry=[shapely.LineString(one[:, :2]) for one in CONTOURS],
        crs=4547,
    )
    lines.to_file(region.folder / "a.shp", encoding="GBK")
    assert region.add("dem", region.folder / "a.shp").notes == ()
    slope_m = [stored(region, east_m, 0) for east_m in range(40, 280, 20)]
    assert np.diff(slope_m) == pytest.approx(-4, abs=1.7)
    assert 101 < stored(region, 0, 0) < 105
    assert np.isnan(stored(region, 600, 600))
    assert region.assess().design.eta_10m == pytest.approx(ETA, rel=0.05)


@pytest.mark.parametrize(
    "layout",
    [
        {"form": "{n},地形点,{x:.3f},{y:.3f},{z:.2f}", "head": "1501\r\n", "encoding": "gbk"},
        {"form": "P{n},7,{x:.3f},{y:.3f},{z:.2f},", "encoding": "utf-16"},
        {"form": "{n} {y:.3f}  {x:.3f} {z:.2f} 301", "name": "a.txt"},
        {"form": "38{x:.3f}\t{y:.3f}\t{z:.2f}", "name": "a.xyz"},
        {
            "form": "{z:.2f};{n};{y:.3f};{x:.3f}",
            "head": "地形点\n高程(m);点号;X;Y\n",
            "name": "a.csv",
            "encoding": "utf-8-sig",
        },
    ],
    ids=["cass", "coded", "northing first", "zone in front", "header"],
)
def test_lists_of_spot_heights(region, layout):
    region.add("dem", listed(region, spots(), **layout), crs=SURVEY)
    assert is_the_cone(region)


def test_blunders_are_left_out_but_a_cliff_is_not(region):
    rows = spots(lambda x, y: cone(x, y) + 40 * (y > 500))
    wrong = [(*TO_SURVEY(150, 2), 0), (*TO_SURVEY(2, -150), 750), (*TO_SURVEY(400, 101), -9999), (0, 0, 50)]
    (note,) = region.add("dem", listed(region, [*rows, *wrong]), crs=SURVEY).notes
    assert note.message[:2] == "4 "
    assert is_the_cone(region)
    assert stored(region, 0, 570) == pytest.approx(85, abs=1)


def test_the_bay_of_a_survey_has_no_ground(region):
    rows = spots()
    east, north = TO_SURVEY(0, 0)
    region.add("dem", listed(region, rows[(rows[:, 0] < east) | (rows[:, 1] < north)]), crs=SURVEY)
    assert np.isnan(stored(region, 250, 250))
    assert stored(region, -150, 0) == pytest.approx(75, abs=2.5)


def spot_blocks(space, *, flat=False):
    space.doc.blocks.new("GC200").add_circle((0, 0), 0.25)
    for x, y, z in spots(count=900):
        mark = space.add_blockref("GC200", (x, y, 0 if flat else z), dxfattribs={"layer": "GCD"})
        mark.add_attrib("height", f"{z:.2f}", (x + 1, y))


def unnamed_lines(space, scale=1):
    for number, line in enumerate(CONTOURS):
        (space.add_polyline3d if number % 2 else space.add_spline)(line * scale)
    space.add_lwpolyline(ring(150)[:, :2] * scale)


def whole_in_a_block(space):
    cass_drawing(space.doc.blocks.new("地形图"))
    space.add_blockref("地形图", (0, 0))


DRAWINGS = {
    "cass": cass_drawing,
    "blocks": spot_blocks,
    "flat blocks": lambda space: spot_blocks(space, flat=True),
    "unnamed": unnamed_lines,
    "millimetres": lambda space: unnamed_lines(space, 1000),
    "in a block": whole_in_a_block,
}


@pytest.mark.parametrize("draw", DRAWINGS.values(), ids=DRAWINGS)
def test_drawings(region, draw):
    drawing = ezdxf.new("R2004")
    drawing.encoding = "gbk"
    draw(drawing.modelspace())
    drawing.saveas(path := region.folder / "a.dxf")
    # Chinese drawings often claim the Western code page.
    path.write_bytes(path.read_bytes().replace(b"ANSI_936", b"ANSI_1252"))
    region.add("dem", path, crs=SURVEY)
    assert is_the_cone(region)


def test_a_folder_of_a_survey_s_layers(region):
    (folder := region.folder / "sheet").mkdir()
    layers = {"等高线": [shapely.LineString(one) for one in CONTOURS], "GCD": [shapely.Point(*TO_SURVEY(0, 0), 105)]}
    for name, shapes in (layers | {"道路": [shapely.LineString(ring(150, 83))]}).items():
        geopandas.GeoSeries(shapes, crs=4547).to_file(folder / f"{name}.shp")
    (folder / "说明.txt").write_text("1985 国家高程基准", "gbk")
    info = region.add("dem", folder)
    assert is_the_cone(region)
    assert stored(region, 0, 0) == pytest.approx(105, abs=1.5)
    assert "道路.shp" in info.reading[-1].message


@pytest.mark.parametrize("keyed", [False, True])
def test_the_national_exchange_format(region, keyed):
    along = np.arange(-600, 601, 20)
    x, y = np.meshgrid(along, -along)
    cells = (100 * (cone(x, y) + y / 100)).astype(int)
    cells[0] = -99999
    east, north = TO_SURVEY(0, 0)
    header = {
        "DataMark": "CNSDTF-DEM" if keyed else "NSDTF-DEM",
        "Version": 1.0,
        "Unit": "M",
        "Alpha": 0,
        "Compress": 0,
    }
    header |= {"X0": 38e6 + east - 600, "Y0": north + 600, "DX": 20, "DY": 20, "Row": 61, "Col": 61}
    header |= {"ValueType": "Integer"} if keyed else {}
    lines = [f"{key}: {value}" if keyed else str(value) for key, value in (header | {"HZoom": 100}).items()]
    (path := region.folder / "a.dem").write_text(
        text := "\n".join([*lines, *(" ".join(map(str, row)) for row in cells)])
    )
    region.add("dem", path, crs="cgcs2000")
    assert [stored(region, *place) for place in ((150, 0), (0, 450), (0, -450))] == pytest.approx(
        [75, 49.5, 40.5], abs=1.2
    )
    path.write_text(text[:-600])
    with pytest.raises(InputError, match=r"a\.dem.*61 by 61"):
        region.add("dem", path, crs="cgcs2000")


@pytest.mark.parametrize("offset_m", [18, -7])
@pytest.mark.parametrize("survey_first", [True, False])
def test_a_survey_on_another_datum_joins_the_wider_dem_with_no_cliff(region, offset_m, survey_first):
    survey = listed(region, spots(lambda x, y: PLAIN_M + offset_m + 0 * x, 200, 300))
    steps = [lambda: region.add("dem", survey, crs=SURVEY), lambda: region.dem(lambda x, y: PLAIN_M, **WIDE)]
    for step in steps[:: 1 if survey_first else -1]:
        step()
    for east_m in (0, 180, 260):
        result = region.assess(east_m)
        assert result.design.eta_10m == 1
        assert result.site.ground_elevation_m == pytest.approx(PLAIN_M, abs=0.1)
    said = next(one.message for one in result.warnings if one.code == "dem_joined")
    assert f"{'lowered' if offset_m > 0 else 'raised'} by {abs(offset_m)}.0 m" in said


def test_a_survey_of_a_summit_takes_its_foot_from_the_wider_dem(region):
    region.dem(lambda x, y: cone(x, y).clip(max=90), **WIDE)
    info = region.add("dem", listed(region, spots(lambda x, y: cone(x, y) + 6, 150, 400)), crs=SURVEY)
    assert float(info.reading[-1].message.split("lowered by ")[1].split()[0]) == pytest.approx(6, abs=0.3)
    assert region.assess().design.eta_10m == pytest.approx(ETA, rel=0.05)


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("a.dwg", b"AC1027\0\0", "a.dwg is a DWG.*DXFOUT"),
        ("a.dxf", b"AC1027\0\0", "a.dxf is a DWG"),
        ("a.dxf", b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nx\n", "a.dxf"),
        ("a.dat", b"1,,53414.2,31421.8,39.5\n2,,53387.8,31425.0,36.8\n3,,53359.0,31496.6,31.2", "local grid"),
        ("a.dat", b"1,,583414.2,3691421.8,39.5\n2,,583415.2,3691422.8,39.5", "area 20 m across"),
        ("a.txt", b"no numbers here", "a.txt has no three columns"),
        ("a.rar", b"Rar!", "Unpack a.rar"),
    ],
)
def test_refusals_name_the_cause(region, name, content, says):
    (region.folder / name).write_bytes(content)
    with pytest.raises(InputError, match=says):
        region.add("dem", region.folder / name, crs=SURVEY)


@pytest.mark.parametrize(
    ("name", "start", "size"),
    [
        ("a.dxf", b"", 300_000_001),
        ("a.dat", b"", 200_000_001),
        ("a.dem", b"NSDTF-DEM", 500_000_001),
        ("a.kml", b"", 2**30 + 1),
    ],
)
def test_each_format_has_a_limit_of_size(region, name, start, size):
    with (region.folder / name).open("wb") as file:
        file.write(start)
        file.truncate(size)
    with pytest.raises(InputError, match=f"{size - 1:,} bytes"):
        region.add("dem", region.folder / name, crs=SURVEY)


def test_blocks_that_multiply_without_end_are_refused(region):
    drawing = ezdxf.new()
    drawing.blocks.new("0").add_line((0, 0), (99, 0))
    for depth in range(1, 8):
        block = drawing.blocks.new(str(depth))
        for _ in range(10):
            block.add_blockref(str(depth - 1), (0, 0))
    drawing.modelspace().add_blockref("7", (0, 0))
    drawing.saveas(region.folder / "a.dxf")
    with pytest.raises(InputError, match="3,000,000 entities"):
        region.add("dem", region.folder / "a.dxf", crs=SURVEY)


@pytest.mark.parametrize(
    ("per_m", "dtype", "declared", "doubted"),
    [
        (1, "float32", {}, False),
        (10, "int32", {"scales": (0.1,)}, False),
        (1 / 0.3048, "float32", {"units": ("US survey foot",)}, False),
        (100, "int32", {"units": ("cm",)}, False),
        (10, "int32", {}, True),
        (1, "float32", {"scales": (0.1,)}, True),
        (1, "int16", {"scales": (0.1,)}, True),
    ],
)
def test_a_dem_s_unit_is_applied_or_doubted_in_every_result(region, per_m, dtype, declared, doubted):

    path = raster(region.folder / "a.tif", lambda x, y: per_m * cone(x, y), dtype=dtype, box_m=(-900, -900, 900, 900))
    with rasterio.open(path, "r+") as file:
        for name, value in declared.items():
            setattr(file, name, value)
    region.add("dem", path)
    assert ("dem_scale_doubtful" in codes(region.assess())) == doubted
    assert is_the_cone(region) == (not doubted)
    region.add("dem", path, scale=1 / per_m)
    assert "dem_scale_doubtful" not in codes(region.assess())
    assert is_the_cone(region)
