"""A small made-up region, so that the whole chain can be seen with no download."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import shapely

from geodata.arrays import Floats, Mask
from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from geodata.ingest.add import add_layer
from geodata.ingest.options import Options
from geodata.ingest.rasters import grid_transform, write_raster
from geodata.store import catalog
from geodata.store.grid import Window
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.request import AssessRequest

# In truth this is flat farmland in Jiangsu, where no built-in sea or city shows through.
FRAME = Frame.at(119.55, 33.62)
REQUEST = AssessRequest(lon=FRAME.lon, lat=FRAME.lat, height_m=90)
LOADS_REQUEST = LoadsRequest.model_validate(
    {
        "site": REQUEST,
        "structure": {
            "width_m": 30,
            "depth_m": 30,
            "orientation_deg": 0,
            "storeys": 25,
            "period_s": 2,
            "damping": 0.05,
        },
        "cladding": {"levels_m": [REQUEST.height_m]},
    }
)
RADIUS_M = 5000.0
LICENCE = "made up by windsite demo; describes no real place"
FOREST, CROPS, BUILT, WATER = 10, 40, 50, 80

HILL_TOP_M = (330.0, 130.0)
TOWN_CENTRE_M = (-1100.0, 700.0)
BLOCK_PITCH_M = 75.0
# Name, east, north, side and height in metres. The first is the building being assessed.
TOWERS = (
    ("Demo Tower", 0, 0, 30, 90),
    ("Demo North", -75, 160, 32, 100),
    ("Demo West", -70, -5, 26, 60),
    ("Demo Hall", 10, -70, 36, 15),
)


def _inland_m(east_m: Floats, north_m: Floats) -> Floats:
    """How far a point lies north of the shore of the bay."""
    return np.asarray(north_m + 420 + (east_m / 120) ** 2 - 130 * np.sin(east_m / 650))


def _hill_m(east_m: Floats, north_m: Floats) -> Floats:
    radius = np.hypot((east_m - HILL_TOP_M[0]) / 400, (north_m - HILL_TOP_M[1]) / 330)
    return np.asarray(110 * np.exp(-(radius**2)))


def _town_radius(east_m: Floats, north_m: Floats) -> Floats:
    """0 in the town centre and 1 at its edge."""
    return np.hypot((east_m - TOWN_CENTRE_M[0]) / 1700, (north_m - TOWN_CENTRE_M[1]) / 1500)


def _in_town(east_m: Floats, north_m: Floats) -> Mask:
    return (_town_radius(east_m, north_m) < 1) & (_hill_m(east_m, north_m) < 14) & (_inland_m(east_m, north_m) > 60)


def _write_buildings(path: Path) -> Path:
    random = np.random.default_rng(1)
    steps_m = np.arange(-RADIUS_M, RADIUS_M, BLOCK_PITCH_M)
    east_m, north_m = (axis.ravel() for axis in np.meshgrid(steps_m, steps_m))
    plots = _in_town(east_m, north_m) & (np.hypot(east_m, north_m) > 250)
    east_m, north_m = east_m[plots], north_m[plots]
    heights_m = 3 * np.rint((2 + 11 * (1 - _town_radius(east_m, north_m))) * random.uniform(0.7, 1.3, len(east_m)))
    rows = [("", *plot) for plot in zip(east_m, north_m, random.uniform(28, 46, len(east_m)), heights_m, strict=True)]
    names, east, north, sides, heights = map(np.array, zip(*TOWERS, *rows, strict=True))
    plans_m = shapely.box(east - sides / 2, north - sides / 2, east + sides / 2, north + sides / 2)
    plans = shapely.transform(plans_m, FRAME.to_lonlat)
    geopandas.GeoDataFrame({"name": names, "height": heights}, geometry=plans, crs=4326).to_file(path)
    return path


def build_region(directory: Path) -> None:
    """Fill a data directory with a bay, a hill, a town and towers. Real layers are never mixed with them."""
    if (directory / catalog.CATALOG_FILE).exists() and not all(info.made_up for info in catalog.list_layers(directory)):
        raise InputError.of("demo_among_real_data", "data", directory=str(directory))
    window = Window.covering(FRAME.box(RADIUS_M), 0)
    east_m, north_m = np.moveaxis(FRAME.to_metres(np.stack(np.meshgrid(*window.centres()), axis=-1)), -1, 0)
    inland_m, hill_m = _inland_m(east_m, north_m), _hill_m(east_m, north_m)
    elevation_m = (4 + hill_m) * np.clip(inland_m / 150, 0, 1)
    cover = np.select([inland_m < 0, _in_town(east_m, north_m), hill_m > 14], [WATER, BUILT, FOREST], CROPS)

    with tempfile.TemporaryDirectory() as scratch:
        folder, place = Path(scratch), {"crs": "EPSG:4326", "transform": grid_transform(window)}
        terrain = write_raster(folder / "demo-terrain.tif", elevation_m.astype(np.float32), **place)
        land = write_raster(folder / "demo-cover.tif", cover.astype(np.uint8), **place)
        layers = {
            terrain: Options("dem"),
            land: Options("landcover", legend="worldcover"),
            _write_buildings(folder / "demo-buildings.geojson"): Options("buildings"),
        }
        with catalog.edit(directory) as editor:
            editor.commit([])
        for path, options in layers.items():
            add_layer(directory, [path], options, licence=LICENCE, made_up=True)
