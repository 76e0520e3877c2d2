"""An area's map as three files: a cloud-optimised GeoTIFF, its QGIS style and its picture."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.transform import from_origin
from rasterio.windows import Window

from geodata.arrays import Floats
from pipelines.area.boundary import Outline
from pipelines.area.cells import BANDS
from pipelines.area.lattice import Lattice, Patch
from pipelines.area.run import Area, AreaMap, finished_patches, load_patches, run_area, summarise
from pipelines.runs.store import Store
from pipelines.thresholds import THRESHOLDS
from service.figures.area import LARGEST_PIXELS, RAMP, area_png, category_keys, ramp_keys
from service.file_names import drafted
from service.language import Words
from service.wording import PROGRAM

# GDAL would otherwise keep up to a twentieth of the machine's memory.
CACHE_BYTES = 64 << 20
DRAFT_TILE_CELLS = 64
RASTER_SUFFIXES = (".tif", ".tiff")
GIS_SIDECARS = (".aux.xml", ".ovr")
"""A GIS leaves these beside a raster. Those of an earlier map would overrule the new one's band names and overviews."""


def _tags(result: AreaMap) -> dict[str, str]:
    about = result.model_dump(mode="json", include={"request", "worst", "warnings", "sources"})
    tags = {name: json.dumps(value, ensure_ascii=False) for name, value in about.items()}
    return tags | {"thresholds": THRESHOLDS.model_dump_json(), "TIFFTAG_SOFTWARE": PROGRAM}


def _write_geotiff(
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


def _read_thinned(path: Path) -> dict[str, Floats]:
    """`BANDS`, with cells left out if there are more than a picture can show."""
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(path) as file:
        shape = [max(side * min(LARGEST_PIXELS, max(file.shape)) // max(file.shape), 1) for side in file.shape]
        values = file.read(range(1, len(BANDS) + 1), out_shape=(len(BANDS), *shape), resampling=Resampling.nearest)
    return dict(zip(BANDS, values, strict=True))


def _qgis_style(ranges: Mapping[str, tuple[float, float]], words: Words) -> bytes:
    """Of the peak pressure, or of the roughness if no cell has one. `ranges` are those of the bands."""
    if "peak_pressure_kpa" in ranges:
        band, kind = "peak_pressure_kpa", "INTERPOLATED"
        keys = zip(ramp_keys(ranges[band]), RAMP, strict=False)
        stops = [(kpa, colour, f"{label} kPa") for (kpa, label), colour in keys]
    else:
        band, kind = "roughness", "EXACT"
        stops = [(number, *key) for number, key in enumerate(category_keys(words), 1)]
    low, high = str(stops[0][0]), str(stops[-1][0])
    root = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(SubElement(root, "pipe"), "rasterrenderer", type="singlebandpseudocolor", opacity="1")
    renderer.attrib |= {"band": str(BANDS.index(band) + 1), "classificationMin": low, "classificationMax": high}
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType=kind, clip="0")
    shader.attrib |= {"minimumValue": low, "maximumValue": high}
    for value, colour, label in stops:
        SubElement(shader, "item", value=str(value), color=colour, alpha="255", label=label)
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    indent(root)
    return f"<!DOCTYPE qgis>\n{tostring(root, 'unicode')}\n".encode()


def _write(path: Path, job: Store, area: Area, result: AreaMap, words: Words) -> None:
    """The raster appears last."""
    with drafted(path) as draft:
        try:
            ranges = _write_geotiff(draft, result, area.lattice, finished_patches(job))
            bands = _read_thinned(draft)
        except RasterioError as error:
            raise OSError(error) from error
        picture = area_png(bands, ranges, area.lattice.bounds, result, words)
        path.with_suffix(".qml").write_bytes(_qgis_style(ranges, words))
        path.with_suffix(".png").write_bytes(picture)
        for suffix in GIS_SIDECARS:
            path.with_name(path.name + suffix).unlink(missing_ok=True)


def make_map(
    path: Path,
    area: Area,
    outline: Outline | None,
    words: Words,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Store], AbstractContextManager[Callable[[int], object]]] = lambda _: nullcontext(int),
) -> AreaMap:
    """Write the raster to `path`, with its style and picture beside it. A run that was stopped is resumed.

    `progress` is entered while the patches are worked out, and gives a function that is told of each.
    """
    with Store.beside(path, area.fingerprint(outline)) as job:
        load_patches(job, area, outline)
        with progress(job) as report:
            run_area(job, area, workers, scheduler, report)
        result = summarise(job, area, outline)
        _write(path, job, area, result, words.of_files("terms", "area"))
    return result
