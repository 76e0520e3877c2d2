"""Data directories built from the folder of real geodata, which is not part of the repository."""

import os
import shutil
from pathlib import Path

from geodata.ingest.add import add_layer
from geodata.ingest.options import Options
from geodata.store.catalog import CATALOG_FILE, list_layers, remove_layers

GEODATA = Path(os.environ.get("WINDSITE_TEST_GEODATA") or Path(__file__).parents[2] / "shared" / "geodata")

_LCZ = Options("landcover", legend="lcz")
REGIONS: dict[str, list[tuple[str, Options]]] = {
    "hong_kong": [
        ("hong_kong/dem_hk_9m.tif", Options("dem")),
        ("hong_kong/buildings_osm.gpkg", Options("buildings", unknown_height=5)),
        ("hong_kong/water_osm.gpkg", Options("water")),
        ("hong_kong/landcover_osm.parquet", Options("landcover", legend="osm")),
        ("shenzhen/lcz_prd_2019.tif", _LCZ),
    ],
    "hong_kong_land_use": [
        ("hong_kong/dem_hk_9m.tif", Options("dem")),
        ("hong_kong/buildings_osm.gpkg", Options("buildings", unknown_height=5)),
        ("hong_kong/water_osm.gpkg", Options("water")),
        (
            "hong_kong/landuse_pland_2024_10m.tif",
            Options("landcover", legend=str(Path(__file__).with_name("hong_kong_land_use.csv"))),
        ),
    ],
    "shenzhen": [
        ("shenzhen/dem_srtm_terrarium_35m.tif", Options("dem", surface=True)),
        ("shenzhen/buildings_osm.gpkg", Options("buildings")),
        ("shenzhen/lcz_prd_2019.tif", _LCZ),
    ],
    "nanshan_gcj02": [("shenzhen/buildings_nanshan.geojson", Options("buildings", crs="gcj02"))],
    "taipei": [
        ("taipei/dem_moi_20m.tif", Options("dem")),
        ("taipei/buildings_osm.parquet", Options("buildings", unknown_height=3.66)),
        ("taipei/land_osm.gpkg", Options("landcover", legend="osm", layer="landuse")),
        ("taipei/land_osm.gpkg", Options("landcover", legend="osm", layer="landcover")),
        ("taipei/land_osm.gpkg", Options("water", layer="water")),
    ],
    "shanghai": [
        ("shanghai/buildings_osm.gpkg", Options("buildings", unknown_height=5)),
        ("shanghai/lcz_shanghai.tif", _LCZ),
        ("shanghai/land_osm.gpkg", Options("water", layer="water")),
    ],
    "delta_lcz": [("shenzhen/lcz_prd_2019.tif", _LCZ)],
    "shanghai_lcz": [("shanghai/lcz_shanghai.tif", _LCZ)],
    "hong_kong_terrain": [("hong_kong/dem_hk_9m.tif", Options("dem"))],
    "srtm_alone": [("shenzhen/dem_srtm_terrarium_35m.tif", Options("dem", surface=True))],
    "xiamen": [("xiamen/ALPSMLC30_N024E118_DSM.tif", Options("dem", surface=True))],
    "wuhan": [("wuhan/dem_1s.tif", Options("dem", surface=True))],
    "askervein": [("askervein/dem_from_contours_10m.tif", Options("dem"))],
}


def _with_surface_model(parent: Path, directory: Path) -> Path:
    """Hong Kong with SRTM in place of its terrain model. The other layers are copied, not imported again."""
    if not directory.exists():
        draft = shutil.copytree(build_region("hong_kong", parent), parent / "draft", dirs_exist_ok=True)
        remove_layers(draft, [info.id for info in list_layers(draft) if info.kind == "dem"])
        file, options = REGIONS["shenzhen"][0]
        add_layer(draft, [GEODATA / file], options)
        draft.rename(directory)
    return directory


def build_region(name: str, parent: Path) -> Path:
    """The data directory of a region under `parent`. Layers that are already in it are kept."""
    directory = parent / name
    if name == "hong_kong_surface":
        return _with_surface_model(parent, directory)
    done = len(list_layers(directory)) if (directory / CATALOG_FILE).exists() else 0
    for file, options in REGIONS[name][done:]:
        add_layer(directory, [GEODATA / file], options)
    return directory
