"""Every real file can be added and used."""

from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import windsite
from benchmarks.regions import GEODATA, REGIONS
from geodata.coordinates.frame import Frame
from geodata.ground.nearby import buildings_in
from geodata.ingest.add import add_layer
from geodata.ingest.options import Options
from geodata.store.catalog import open_catalog

pytestmark = pytest.mark.slow


KOWLOON, ABROAD = (114.178, 22.334), {"w0_kpa": 0.5}
# Those that no region of the other tests is built from, each with a site in it.
FILES = [
    ("hong_kong/kowloon/overture_buildings.parquet", Options("buildings"), KOWLOON),
    ("hong_kong/kowloon/overture_land_use.parquet", Options("landcover", legend="osm"), KOWLOON),
    ("hong_kong/kowloon/overture_waterbodies.parquet", Options("water"), KOWLOON),
    ("hong_kong/kowloon/worldcover_2021.tif", Options("landcover", legend="worldcover"), KOWLOON),
    ("hong_kong/kowloon/lcz_global.tif", Options("landcover", legend="lcz"), KOWLOON),
    ("hong_kong/kowloon/lcz_labels_so2sat.parquet", Options("landcover", legend="lcz"), KOWLOON),
    (*REGIONS["hong_kong_land_use"][-1], KOWLOON),
    ("taipei/buildings_city_sheets", Options("buildings"), (121.52, 25.12)),
    ("taipei/buildings_city_4352_boxes.geojson", Options("buildings"), (121.53, 25.09)),
    ("shanghai/land_osm.gpkg", Options("landcover", legend="osm", layer="landuse"), (121.49, 31.23)),
    ("shanghai/land_osm.gpkg", Options("landcover", legend="osm", layer="landcover"), (121.49, 31.23)),
    ("shanghai/water_huangpu_district.geojson", Options("water"), (121.49, 31.23)),
    ("suzhou/buildings_suzhou.geojson", Options("buildings"), (120.607, 31.30)),
    ("changsha/ghs_built_h_changsha.tif", Options("heights"), (112.98, 28.19)),
    ("survey/campus_survey.dat", Options("dem", crs="cgcs2000:114"), (113.6892, 34.6127)),
    ("wuhan/dem_1s.tif", Options("dem", surface=True), (114.3639, 30.5367)),
    ("chongqing/buildings_bd09.parquet", Options("buildings", crs="bd09"), (106.573, 29.56)),
    ("queensland/test_raster_clip_dem.img", Options("dem"), (143.3, -23.3)),
    ("queensland/test_raster_lc.img", Options("landcover", legend="own.csv"), (143.3, -23.3)),
]


@pytest.mark.parametrize(("file", "options", "site"), FILES, ids=[file for file, _, _ in FILES])
def test_a_file_is_added_and_informs_a_result(real, tmp_path, monkeypatch, file, options, site):
    monkeypatch.chdir(tmp_path)
    # The table beside the Queensland raster lacks its codes 14 and 15.
    Path("own.csv").write_text("code,cover\n5,built\n6,forest\n12,open\n14,unknown\n15,open\n")
    info = add_layer(tmp_path / "data", [GEODATA / file], options)
    result = windsite.assess(lon=site[0], lat=site[1], height_m=30, overrides=ABROAD, data=tmp_path / "data")
    assert any(one.roughness.coverage > 0 or one.topography.basis == "dem" for one in result.directions)
    where = {note.code for note in info.notes} & {"layer_in_sea", "layer_outside_china", "dem_scale_doubtful"}
    assert where == ({"layer_outside_china"} if "queensland" in file else set())


def test_no_real_file_is_left_untried(real):
    tried = {file for file, *_ in (*FILES, *(layer for layers in REGIONS.values() for layer in layers))}
    layers = (
        path for path in GEODATA.glob("*/**/*") if path.suffix in (".tif", ".img", ".gpkg", ".parquet", ".geojson")
    )
    names = {path.relative_to(GEODATA).as_posix() for path in layers if path.parent.name != "buildings_city_sheets"}
    # Points, and a grid in local metres.
    assert names - tried == {"hong_kong/peaks_osm.geojson", "bolund/dem_025m_local.tif"}


def test_the_gcj02_file_of_nanshan_lands_on_the_osm_footprints(real):
    bounds, frame = (113.908, 22.502, 113.950, 22.542), Frame.at(113.93, 22.52)
    ours = buildings_in(open_catalog(real("nanshan_gcj02")).layers(bounds, "buildings"), bounds).centre
    osm = geopandas.read_file(GEODATA / "shenzhen/buildings_osm.gpkg", bbox=bounds).geometry.to_numpy()
    theirs = shapely.get_coordinates(shapely.centroid(osm))
    # The commonest offset between any two centres, so that a wrong shift could not hide among near neighbours.
    offsets_m = (frame.to_metres(ours)[:, None] - frame.to_metres(theirs)).reshape(-1, 2)
    edges_m = np.arange(-702, 703, 4)
    counts, *_ = np.histogram2d(*offsets_m[np.abs(offsets_m).max(axis=1) < 700].T, [edges_m, edges_m])
    offset_m = edges_m[list(np.unravel_index(counts.argmax(), counts.shape))] + 2
    assert np.hypot(*offset_m) < 10
