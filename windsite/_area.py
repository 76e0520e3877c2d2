"""Maps of a district."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pipelines.area.boundary import read_outline
from pipelines.area.run import AreaMap, plan_area
from pipelines.assessment import chosen_data
from service.file_names import check_suffix
from windsite._arguments import naming_keywords, words_of


@naming_keywords
def area(
    *,
    path: str | os.PathLike[str],
    height_m: float,
    cell_m: float,
    box: Sequence[float] | str | None = None,
    boundary: str | os.PathLike[str] | None = None,
    crs: str | int | None = None,
    layer: str | None = None,
    directions: int = 16,
    by_direction: bool = False,
    data: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    lang: Literal["en", "zh"] | None = None,
) -> AreaMap:
    """Map w0, roughness, eta and peak pressure to the GeoTIFF `path`, with a QGIS style and a picture beside it.

    Give `box` (west, south, east, north in WGS 84) or a `boundary` file. The arguments are the flags of `windsite area`
    (docs/areas.md). Gives the `worst` cell, the `warnings` and the `sources`. Raises `InputError`.
    """
    from service.areas.files import RASTER_SUFFIXES, make_map

    words = words_of(lang)
    check_suffix(Path(path), "path", RASTER_SUFFIXES)
    outline = read_outline(box, boundary, None if crs is None else str(crs), layer)
    values = {"height_m": height_m, "cell_m": cell_m, "directions": directions, "by_direction": by_direction}
    planned = plan_area(values | {"box": outline.shape.bounds if outline else box}, chosen_data(data))
    return make_map(Path(path), planned, outline, words, workers, scheduler)
