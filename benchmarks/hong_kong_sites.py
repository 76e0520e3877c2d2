"""Seeded samples of sites in Hong Kong, chosen from the source files without windsite's own readers."""

import json

import geopandas
import numpy as np
import pandas as pd
import pyproj
import rasterio
from scipy import ndimage

from benchmarks.regions import GEODATA
from geodata.arrays import Floats

DEM_CELL_M = 8.8


def summits(least_elevation_m: float = 100) -> Floats:
    """Longitude and latitude of OpenStreetMap's peaks above an elevation."""
    peaks = json.loads((GEODATA / "hong_kong" / "peaks_osm.geojson").read_bytes())["features"]
    return np.array(
        [peak["geometry"]["coordinates"] for peak in peaks if peak["properties"]["ele"] > least_elevation_m]
    )


def land_sites(count: int, *, radius_m: float = 0, relief_m: float = 0, seed: int = 0) -> Floats:
    """Random points on land. Given a radius, only where the ground within it varies by at most `relief_m`."""
    with rasterio.open(GEODATA / "hong_kong" / "dem_hk_9m.tif") as dem:
        ground_m, size = dem.read(1), 2 * round(radius_m / DEM_CELL_M) + 1
        flat = ndimage.maximum_filter(ground_m, size) - ndimage.minimum_filter(ground_m, size).astype(int) <= relief_m
        rows, cols = np.nonzero((ground_m > 0) & flat)
        picked = np.random.default_rng(seed).choice(len(rows), count, replace=False)
        to_wgs84 = pyproj.Transformer.from_crs(dem.crs, 4326, always_xy=True)
        return np.column_stack(to_wgs84.transform(*dem.xy(rows[picked], cols[picked])))


def urban_sites(count: int, heights_m: tuple[float, float] = (15, 100)) -> pd.DataFrame:
    """A portfolio of mapped buildings within a range, at their own heights. Past their number, they repeat."""
    footprints = geopandas.read_file(GEODATA / "hong_kong" / "buildings_osm.gpkg")
    footprints = footprints[footprints["render_height"].between(*heights_m)]
    picked = footprints.sample(count, replace=count > len(footprints), random_state=0)
    points = picked.representative_point()
    columns = {"lon": points.x.round(6), "lat": points.y.round(6), "height_m": picked["render_height"]}
    return pd.DataFrame(columns).reset_index(drop=True)
