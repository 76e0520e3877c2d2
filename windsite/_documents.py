"""Writing files: `windsite report`, `windsite export` and `windsite area`."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, Literal, TypeAlias

from geodata.errors import InputError
from geodata.store.catalog import EMPTY, Catalog, open_catalog
from pipelines.area.boundary import read_outline
from pipelines.area.run import AreaMap, plan_area
from pipelines.assessment import chosen_data
from pipelines.explain.study import AnyRequest, any_request
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.request import AssessRequest
from service.exports.formats import FORMATS, REPORT_FORMATS, Target, export_file, form_of, read_request, report_file
from service.exports.placement import Placement
from service.file_names import check_suffix, save
from windsite._arguments import AnyPath, as_typed, naming_keywords, one_of, words_of
from windsite._results import Assessment, Loads, catalog_of

Subject: TypeAlias = Mapping[str, Any] | AnyPath | AnyRequest | Assessment | Loads


def _opened(subject: Subject, output: Path, data: AnyPath | None) -> tuple[AnyRequest, Catalog]:
    if isinstance(subject, Assessment | Loads):
        site = subject if isinstance(subject, Assessment) else subject.assessment
        return subject.request, catalog_of(site, data) if site else EMPTY
    if isinstance(subject, str | os.PathLike):
        subject = read_request(Path(subject), output)
    if not isinstance(subject, AssessRequest | LoadsRequest):
        subject = any_request(dict(subject) if isinstance(subject, Mapping) else subject)
    return subject, open_catalog(chosen_data(data))


def report(
    request: Subject, path: AnyPath, *, data: AnyPath | None = None, lang: Literal["en", "zh"] | None = None
) -> Path:
    """Write the calculation book as .docx or .html, and give its path.

    `request` is a result of `assess` or `loads`, which brings its own data; or their keywords in a dict or a JSON file.
    `lang` defaults to the locale's. Raises `InputError`, which names the field and the cure.
    """
    output = Path(path)
    form = form_of(output, "path", REPORT_FORMATS)
    wanted, catalog = _opened(request, output, data)
    save(output, "path", report_file(wanted, form, words_of(lang), catalog))
    return output


def _in_order(values: Iterable[object] | None, field: str) -> str | None:
    """A set has no order, and a dict would give its keys: either would put the forces in the wrong places."""
    if isinstance(values, Set | Mapping):
        raise InputError.of("bad_value.unordered", field)
    return as_typed(values)


@naming_keywords
def export(
    request: Subject,
    to: Literal["json", "geojson", "xlsx", "pkpm", "yjk", "etabs", "sap2000", "midas"],
    path: AnyPath,
    *,
    nodes: Iterable[int] | str | None = None,
    storey_names: Iterable[str] | None = None,
    centre: Sequence[float] | str | None = None,
    data: AnyPath | None = None,
    lang: Literal["en", "zh"] | None = None,
) -> Path:
    """Write the site parameters or the loads for another program, in the format that `path` ends in, and give the path.

    `request` is as for `report`. The keywords are the flags of `windsite export` (docs/reports.md), as lists or text.
    Raises `InputError`, which names the field and the cure.
    """
    output, target = Path(path), one_of(list(Target), to, "to")
    form = form_of(output, "path", FORMATS[target])
    wanted, catalog = _opened(request, output, data)
    placement = Placement(*map(_in_order, (nodes, storey_names, centre), Placement._fields))
    save(output, "path", export_file(wanted, target, form, placement, words_of(lang), catalog))
    return output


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
    from service.areas import RASTER_SUFFIXES, make_map

    words = words_of(lang)
    check_suffix(Path(path), "path", RASTER_SUFFIXES)
    outline = read_outline(box, boundary, None if crs is None else str(crs), layer)
    values = {"height_m": height_m, "cell_m": cell_m, "directions": directions, "by_direction": by_direction}
    planned = plan_area(values | {"box": outline.shape.bounds if outline else box}, chosen_data(data))
    return make_map(Path(path), planned, outline, words, workers, scheduler)
