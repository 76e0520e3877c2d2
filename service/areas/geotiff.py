"""A finished map as a cloud-optimised GeoTIFF."""

import json
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import Resampling
from rasterio.transform import from_origin
from rasterio.windows import Window

from geodata.arrays import Floats
from pipelines.area.cells import BANDS
from pipelines.area.lattice import Lattice, Patch
from pipelines.area.run import AreaMap
from pipelines.thresholds import THRESHOLDS

# GDAL would otherwise keep up to a twentieth of the machine's memory.
CACHE_BYTES = 64 << 20
DRAFT_TILE_CELLS = 64


def _tags(result: AreaMap) -> dict[str, str]:
    about = result.model_dump(mode="json", include={"request", "worst", "warnings", "sources"})
    tags = {name: json.dumps(value, ensure_ascii=False) for name, value in about.items()}
    return tags | {"thresholds": THRESHOLDS.model_dump_json(), "TIFFTAG_SOFTWARE": f"windsite {version('windsite')}"}


def write_geotiff(
    path: Path, result: AreaMap, lattice: Lattice, patches: Iterable[tuple[Patch, Floats]]
) -> dict[str, tuple[float, float]]:
    """Write a patch at a time. Gives the least and the greatest value of each of `BANDS` that has any."""
    least, greatest = np.full((2, len(BANDS)), np.nan)
    transform = from_origin(lattice.west, lattice.north, lattice.east_step_deg, lattice.south_step_deg)
    layout = {"width": lattice.cols, "height": lattice.rows, "count": len(result.bands), "transform": transform}
    layout |= {"tiled": True, "blockxsize": DRAFT_TILE_CELLS, "blockysize": DRAFT_TILE_CELLS, "sparse_ok": True}
    # This layout can only be copied from a finished raster.
    plain = path.with_name(f"{path.name}.plain")
    try:
        with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES):
            with rasterio.open(plain, "w", "GTiff", crs="EPSG:4326", dtype="float32", nodata=np.nan, **layout) as file:
                file.descriptions = result.bands
                file.units = ["kPa" if "_kpa" in name else "" for name in result.bands]
                file.update_tags(**_tags(result))
                file.update_tags(BANDS.index("roughness") + 1, categories="1 A, 2 B, 3 C, 4 D")
                for patch, values in patches:
                    file.write(values, window=Window(patch.left, patch.top, patch.cols, patch.rows))
                    least = np.fmin(least, np.fmin.reduce(values[: len(BANDS)], axis=(1, 2)))
                    greatest = np.fmax(greatest, np.fmax.reduce(values[: len(BANDS)], axis=(1, 2)))
            # A mean of categories is no category.
            options = {"compress": "deflate", "resampling": "nearest", "blocksize": 256, "bigtiff": "if_safer"}
            rasterio.shutil.copy(plain, path, driver="COG", **options)
    finally:
        plain.unlink(missing_ok=True)
    ranges = zip(BANDS, least.round(3).tolist(), greatest.round(3).tolist(), strict=True)
    return {name: (low, high) for name, low, high in ranges if not np.isnan(low)}


def read_thinned(path: Path, largest_side: int) -> dict[str, Floats]:
    """`BANDS`, with cells left out if there are more than so many to a side."""
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(path) as file:
        shape = [max(side * min(largest_side, max(file.shape)) // max(file.shape), 1) for side in file.shape]
        values = file.read(range(1, len(BANDS) + 1), out_shape=(len(BANDS), *shape), resampling=Resampling.nearest)
    return dict(zip(BANDS, values, strict=True))
