"""Made-up layers, written as real files and laid out with pyproj, apart from the code under test."""

import json
from functools import lru_cache

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.transform import from_origin

from geodata.ingest.add import add_layer
from geodata.ingest.options import Options

# Farmland in Henan, far from any sea, lake or urban centre.
LON, LAT = 114.9012, 33.3107
LOCAL = pyproj.CRS(proj="aeqd", lon_0=LON, lat_0=LAT, ellps="WGS84")
TO_WGS84 = pyproj.Transformer.from_crs(LOCAL, 4326, always_xy=True)


def at(east_m=0.0, north_m=0.0):
    """The lon and lat arguments of a point."""
    return dict(zip(("lon", "lat"), TO_WGS84.transform(east_m, north_m), strict=True))


def towards(bearing_deg, distance_m):
    return distance_m * np.sin(np.radians(bearing_deg)), distance_m * np.cos(np.radians(bearing_deg))


def along(bearing_deg, east_m, north_m):
    """How far points lie towards a bearing."""
    east, north = towards(bearing_deg, 1)
    return east_m * east + north_m * north


@lru_cache(maxsize=16)
def _grid(epsg, cell_m, box_m):
    """A raster's transform, and its cells' centres in local metres, which are slow to find."""
    to_file = pyproj.Transformer.from_crs(LOCAL, epsg, always_xy=True)
    west, south, east, north = to_file.transform_bounds(*box_m)
    step = to_file.transform(0, cell_m)[1] - to_file.transform(0, 0)[1]
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(north - step / 2, south, -step))
    return from_origin(west, north, step, step), *to_file.transform(x, y, direction="INVERSE")


def raster(path, values, *, epsg=32650, cell_m=10, box_m=(-3000, -3000, 3000, 3000), dtype="float32", **profile):
    """Write `values(east_m, north_m)` over a box."""
    transform, east_m, north_m = _grid(epsg, cell_m, tuple(box_m))
    cells = np.broadcast_to(values(east_m.copy(), north_m.copy()), east_m.shape).astype(dtype)
    profile = {"driver": "GTiff", "crs": f"EPSG:{epsg}", "transform": transform} | profile
    with rasterio.open(path, "w", width=cells.shape[1], height=cells.shape[0], count=1, dtype=dtype, **profile) as file:
        file.write(cells, 1)
    return path


def block(east_m, north_m, width_m, depth_m=None):
    depth_m = depth_m or width_m
    return shapely.box(east_m - width_m / 2, north_m - depth_m / 2, east_m + width_m / 2, north_m + depth_m / 2)


def to_wgs84(shape_m):
    return shapely.transform(shape_m, TO_WGS84.transform, interleaved=False)


def polygons(path, features):
    """Write (shape in metres, properties or a height) pairs as GeoJSON."""
    collection = [
        {
            "type": "Feature",
            "geometry": shapely.geometry.mapping(to_wgs84(shape_m)),
            "properties": properties if isinstance(properties, dict) else {"height": properties},
        }
        for shape_m, properties in features
    ]
    text = json.dumps({"type": "FeatureCollection", "features": collection}, ensure_ascii=False)
    path.write_text(text, encoding="utf-8")
    return path


class Region:
    """A data directory that made-up layers are added to."""

    def __init__(self, folder):
        self.folder, self.data, self._count = folder, folder / "data", 0

    def _path(self, suffix):
        self._count += 1
        return self.folder / f"layer{self._count}{suffix}"

    def add(self, kind, *paths, **flags):
        return add_layer(self.data, list(paths), Options(kind, **flags))

    def dem(self, values, *, surface=False, **layout):
        return self.add("dem", raster(self._path(".tif"), values, **layout), surface=surface)

    def landcover(self, values, legend="worldcover", **layout):
        layout = {"cell_m": 20, "dtype": "uint8"} | layout
        return self.add("landcover", raster(self._path(".tif"), values, **layout), legend=legend)

    def buildings(self, features, **flags):
        return self.add("buildings", polygons(self._path(".geojson"), features), **flags)

    def water(self, *shapes_m):
        return self.add("water", polygons(self._path(".geojson"), [(shape, {}) for shape in shapes_m]))

    def assess(self, east_m=0.0, north_m=0.0, height_m=30, **request):
        import windsite

        return windsite.assess(**at(east_m, north_m), height_m=height_m, data=self.data, **request)


def facing(result, wind_from_deg):
    """The result's entry for one direction."""
    return next(one for one in result.directions if one.wind_from_deg == wind_from_deg % 360)


def codes(result):
    return {warning.code for warning in result.warnings}


def categories(result):
    return "".join(one.roughness.category for one in result.directions)


def severities(result):
    return {warning.code: warning.severity for warning in result.warnings}


def said(result, code):
    """The English text of one warning."""
    return next(warning.message for warning in result.warnings if warning.code == code)
