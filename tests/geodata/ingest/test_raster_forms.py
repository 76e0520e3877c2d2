"""Rasters as users have them give the clean file's result."""

import shutil
import zipfile

import numpy as np
import prcoords
import pyproj
import pytest
import rasterio
import rasterio.shutil
from rasterio.transform import Affine, from_origin

import windsite
from geodata.errors import InputError
from tests.made_up import LAT, LON, categories, codes, facing, raster

BOX = {"box_m": (-1500, -1500, 1500, 1500)}
# Formula 8.2.2 at 10 m, half-way down the lee of the ridge.
ETA = 1 + ((1 + 2.2 * 0.25 * (1 - 10 / 250)) ** 2 - 1) / 2


def ridge(x, y):
    return 500 + (100 - 0.25 * np.abs(x + 200)).clip(0)


def eta(region):
    return facing(region.assess(), 270).topography.eta_10m


def zipped(path, *files, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


def rewritten(path, **changes):
    with rasterio.open(path, "r+") as file:
        for name, value in changes.items():
            setattr(file, name, value(file) if callable(value) else value)
    return path


@pytest.mark.parametrize(
    ("suffix", "driver"), [(".img", "HFA"), (".asc", "AAIGrid"), (".vrt", "VRT"), (".bil", "EHdr")]
)
def test_formats(region, suffix, driver):
    path = region.folder / f"copy{suffix}"
    rasterio.shutil.copy(raster(region.folder / "ridge.tif", ridge, **BOX), path, driver=driver)
    region.add("dem", path)
    assert eta(region) == pytest.approx(ETA, rel=0.02)


def test_a_vrt_has_the_checksum_of_what_it_points_to(region):
    rasterio.shutil.copy(raster(region.folder / "a.tif", ridge, **BOX), region.folder / "a.vrt", driver="VRT")
    before = region.add("dem", region.folder / "a.vrt").checksum
    raster(region.folder / "a.tif", lambda x, y: 9, **BOX)
    assert region.add("dem", region.folder / "a.vrt").checksum != before


def test_a_zipped_hgt_tile_with_a_void(region):
    east_m = (114 + np.arange(1201) / 1200 - LON) * 93_130
    cells = np.tile(500 + (300 - 0.25 * np.abs(east_m + 600)).clip(0), (1201, 1)).round().astype(">i2")
    cells[820:835, 1060] = -32768
    cells.tofile(region.folder / "N33E114.hgt")
    region.add("dem", zipped(region.folder / "N33E114.SRTMGL3.hgt.zip", region.folder / "N33E114.hgt"))
    assert eta(region) == pytest.approx(1 + ((1 + 0.55 * (1 - 10 / 750)) ** 2 - 1) / 2, rel=0.03)


def test_a_folder_of_zipped_tiles_with_masks_beside_them(region):
    (tiles := region.folder / "瓦片").mkdir()
    for name, box_m in (("w", (-1500, -1500, -100, 1500)), ("e", (-100, -1500, 1500, 1500))):
        parts = [
            raster(region.folder / f"{name}_{what}.tif", values, epsg=4326, box_m=box_m)
            for what, values in (("dem", ridge), ("num", lambda x, y: 3))
        ]
        zipped(tiles / f"{name}.zip", *parts, folder="../")
    (tiles / "readme.txt").write_text("tiles")
    with pytest.raises(InputError, match="--match"):
        region.add("dem", tiles, match="*.tif")
    assert region.add("dem", tiles, match="*_DEM*").files == (info := region.add("dem", tiles)).files
    assert info.name == "瓦片"
    assert info.files == ("e_dem.tif", "w_dem.tif")
    assert eta(region) == pytest.approx(ETA, rel=0.02)


@pytest.mark.parametrize("fill", [0, -1, -99, 255, -9999, 32767])
def test_the_fill_of_a_clipped_dem_makes_no_cliff(region, fill):
    region.dem(lambda x, y: np.where(np.hypot(x - 700, y) < 1000, 800, fill), cell_m=30, dtype="int16", **BOX)
    result = region.assess()
    assert result.design.eta_10m == 1
    assert facing(result, 270).topography.status == "not_assessed"


def test_the_user_has_the_last_word_on_the_fill(region):
    path = raster(region.folder / "a.tif", lambda x, y: np.where(x > -100, 80, 0), **BOX)
    assert "--nodata" in region.add("dem", path).notes[0].message
    region.add("dem", path, nodata=float("nan"))
    assert region.assess(-600).site.ground_elevation_m == 0
    region.data = region.folder / "other"
    region.add("dem", raster(path, lambda x, y: np.where(x > -100, 80, 7), **BOX), nodata=7)
    assert region.assess(-600).site.ground_elevation_m is None


def test_ground_below_sea_level_keeps_its_depth_inland(region):
    assert region.dem(lambda x, y: ridge(x, y) - 650, **BOX).notes == ()
    assert region.assess().site.ground_elevation_m == pytest.approx(-100, rel=0.02)
    assert eta(region) == pytest.approx(ETA, rel=0.02)


def test_a_wkt_with_no_epsg_code(region):
    own = pyproj.CRS(proj="aeqd", lon_0=LON, lat_0=LAT, ellps="GRS80")
    east_m = np.arange(-1495, 1500, 10)
    layout = {
        "width": 300,
        "height": 300,
        "count": 1,
        "dtype": "float32",
        "transform": from_origin(-1500, 1500, 10, 10),
    }
    with rasterio.open(region.folder / "a.tif", "w", crs=own.to_wkt(), **layout) as file:
        file.write(np.tile(ridge(east_m, 0), (300, 1)), 1)
    region.add("dem", region.folder / "a.tif")
    assert eta(region) == pytest.approx(ETA, rel=0.02)
    with pytest.raises(InputError, match="--crs"):
        region.add("dem", rewritten(region.folder / "a.tif", crs='LOCAL_CS["site grid",UNIT["metre",1]]'))


@pytest.mark.parametrize(("crs", "shift"), [("gcj02", prcoords.wgs_gcj), ("bd09", prcoords.wgs_bd)])
def test_shifted_rasters(region, crs, shift):
    moved = shift((LAT, LON))
    move = Affine.translation(moved.lon - LON, moved.lat - LAT)
    path = rewritten(
        raster(region.folder / "a.tif", ridge, epsg=4326, **BOX), transform=lambda file: move @ file.transform
    )
    region.add("dem", path, crs=crs)
    assert region.assess().site.ground_elevation_m == pytest.approx(550, rel=0.02)
    assert eta(region) == pytest.approx(ETA, rel=0.02)
    assert region.assess().site.ground_elevation_m == pytest.approx(550, abs=0.5)


def test_a_gauss_kruger_raster_whose_eastings_have_a_zone_that_its_crs_lacks(region):
    region.add("dem", rewritten(raster(region.folder / "a.tif", ridge, epsg=4526, **BOX), crs="EPSG:4547"))
    assert eta(region) == pytest.approx(ETA, rel=0.02)


@pytest.mark.parametrize(
    ("legend", "water", "built", "crops"),
    [
        ("WorldCover", 80, 50, 40),
        ("GlobeLand30", 60, 80, 10),
        ("FROM-GLC", 60, 80, 10),
        ("clcd", 5, 8, 1),
        ("esri", 1, 7, 5),
        ("lcz", 17, 2, 14),
        ("lcz", 107, 2, 104),
    ],
)
def test_legends_with_classes_stored_as_floats(region, legend, water, built, crops):
    def classes(x, y):
        return np.select([x < -abs(y), x > -100 + abs(y) * 0.3], [water, built], crops)

    region.landcover(classes, legend, cell_m=50, dtype="float32")
    assert [facing(region.assess(), bearing).roughness.category for bearing in (270, 90, 337.5)] == list("ACB")


def test_a_layer_in_the_sea_or_abroad_is_pointed_out(region):
    path = raster(region.folder / "a.tif", ridge, epsg=4326, **BOX)
    for lon, lat, code in ((123.5, 30.5, "layer_in_sea"), (2.3, 48.8, "layer_outside_china")):
        moved = rewritten(shutil.copy(path, region.folder / f"{code}.tif"), transform=from_origin(lon, lat, 1e-4, 1e-4))
        assert [note.code for note in region.add("dem", moved).notes] == [code]
    assert "layer_in_sea" in codes(windsite.assess(lon=123.51, lat=30.49, height_m=30, data=region.data))


def test_a_surface_model_loses_what_the_other_layers_account_for(region):
    def rise(height_m):
        return lambda x, y: 40 + height_m * (1 - np.hypot(x, y) / 160).clip(0) ** 0.5

    region.dem(rise(24), surface=True, cell_m=30)
    assert region.assess().design.eta_10m > 1.2
    region.landcover(lambda x, y: 40)
    assert region.assess().design.eta_10m > 1.2
    region.landcover(lambda x, y: 50)
    assert region.assess().design.eta_10m == 1
    assert categories(region.assess()) == "C" * 16
    region.dem(rise(90), surface=True, cell_m=30)
    assert region.assess().design.eta_10m > 2


def test_a_dem_that_ends_on_the_shore_reaches_only_as_far_as_the_sea_does(region):
    layout = {"width": 200, "height": 200, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(
        region.folder / "a.tif", "w", transform=from_origin(114.135, 22.31, 1e-4, 1e-4), **layout
    ) as file:
        file.write(np.zeros((200, 200), "float32"), 1)
    region.add("dem", region.folder / "a.tif")
    # From Victoria Harbour, Kowloon is under 2 km to the east.
    result = windsite.assess(lon=114.145, lat=22.30, height_m=30, data=region.data)
    assert facing(result, 90).topography.upwind_data_m < 2000 < facing(result, 270).topography.upwind_data_m


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_plain_tiff_with_a_mask_band_takes_its_place_from_its_sidecars(region):
    with rasterio.open(raster(region.folder / "clean.tif", ridge, **BOX)) as clean:
        cells, place = clean.read(1), clean.transform @ Affine.translation(0.5, 0.5)
    mask = np.full_like(cells, 255)
    mask[:, 200:], cells[:, 200:] = 0, 77
    (folder := region.folder / "delivery").mkdir()
    layout = {"driver": "GTiff", "height": len(cells), "width": cells.shape[1], "dtype": "float32"}
    with rasterio.open(folder / "a.tif", "w", count=2, alpha="YES", **layout) as file:
        file.write(np.stack([cells, mask]))
    with rasterio.open(folder / "photo.tif", "w", count=3, **layout):
        pass
    with pytest.raises(InputError, match=r"a\.tfw"):
        region.add("dem", folder)
    (folder / "a.tfw").write_text("\n".join(map(str, (place.a, 0, 0, place.e, place.c, place.f))))
    (folder / "A.PRJ").write_text(pyproj.CRS(32650).to_wkt("WKT1_ESRI"))
    assert "from 500 to" in region.add("dem", folder).reading[-2].message
    assert eta(region) == pytest.approx(ETA, rel=0.03)


def test_an_hgt_is_placed_by_what_is_left_of_its_name(region):
    for name in ("copy of n33e114 (1).hgt", "tile.hgt"):
        np.full((1201, 1201), 50, ">i2").tofile(region.folder / name)
    assert region.add("dem", region.folder / "copy of n33e114 (1).hgt").bounds == pytest.approx(
        (114, 33, 115, 34), abs=0.01
    )
    with pytest.raises(InputError, match=r"tile\.hgt.*by its name"):
        region.add("dem", region.folder / "tile.hgt")
