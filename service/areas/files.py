"""Making a map's three files, as the command line, Python and the server all do."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from rasterio.errors import RasterioError

from pipelines.area.boundary import Outline
from pipelines.area.run import Area, AreaMap, finished_patches, load_patches, run_area, summarise
from pipelines.runs.store import Store
from service.areas.geotiff import read_thinned, write_geotiff
from service.areas.style import qgis_style
from service.figures.area import LARGEST_PIXELS, area_png
from service.language import Words

RASTER_SUFFIXES = (".tif", ".tiff")
GIS_SIDECARS = (".aux.xml", ".ovr")
"""A GIS leaves these beside a raster. Those of an earlier map would overrule the new one's band names and overviews."""


def _write(path: Path, job: Store, area: Area, result: AreaMap, words: Words) -> None:
    """The raster appears last, and whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        ranges = write_geotiff(draft, result, area.lattice, finished_patches(job))
        picture = area_png(read_thinned(draft, LARGEST_PIXELS), ranges, area.lattice.bounds, result, words)
        path.with_suffix(".qml").write_bytes(qgis_style(ranges, words))
        path.with_suffix(".png").write_bytes(picture)
        for suffix in GIS_SIDECARS:
            path.with_name(path.name + suffix).unlink(missing_ok=True)
        draft.replace(path)
    except RasterioError as error:
        raise OSError(error) from error
    finally:
        draft.unlink(missing_ok=True)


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
