"""Putting data into a data directory: `windsite data add` and `windsite data fetch`."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

from geodata.errors import InputError
from geodata.findings import Message, Terms
from geodata.ingest.options import Options
from geodata.store.layers import LayerKind
from pipelines.assessment import chosen_data
from pipelines.portfolio.frames import read_frame
from windsite._arguments import AnyPath, as_typed, naming_keywords, one_of, terms_of
from windsite._own_packages import claim

if TYPE_CHECKING:
    import geopandas
    import pandas as pd

FetchedKind: TypeAlias = Literal["dem", "landcover", "buildings", "heights"]


class AddedLayer(NamedTuple):
    name: str
    bounds: tuple[float, float, float, float]
    """West, south, east and north in WGS 84."""
    reading: tuple[str, ...]
    """How the source was understood."""


def _warn(notes: Iterable[Message], terms: Terms) -> None:
    for note in notes:
        warnings.warn(note.text("en", terms), stacklevel=4)


def _saved(features: "geopandas.GeoDataFrame", path: Path) -> Path:
    """As GeoParquet. The same features give the same bytes, so adding them again replaces their layer."""
    import geopandas
    import pandas as pd

    if repeated := features.columns[features.columns.duplicated()].tolist():
        raise InputError.of("bad_value.repeated_frame_column", "source", column=repeated[0])
    indexed = [name for name in features.index.names if name is not None and name not in features]
    table = features.drop(columns=features.geometry.name).reset_index(indexed).reset_index(drop=True)
    columns = {}
    for name, values in table.items():
        # A column of objects may mix what Parquet cannot, and the importers read numbers from text.
        is_numeric = pd.api.types.is_numeric_dtype(values)
        columns[str(name)] = values if is_numeric else values.astype(object).map(str, na_action="ignore")
    geopandas.GeoDataFrame(columns, geometry=features.geometry.array).to_parquet(path, index=False)
    return path


def _files(source: object, scratch: Path, stem: str) -> list[Path]:
    import geopandas
    import pandas as pd

    from geodata.ingest.files import safe_name

    if isinstance(source, geopandas.GeoDataFrame) and source.active_geometry_name in source:
        return [_saved(source, scratch / safe_name(f"{stem}.parquet"))]
    paths: list[Any] = (
        list(source) if isinstance(source, Iterable) and not isinstance(source, str | pd.DataFrame) else [source]
    )
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError.of("bad_value.source", "source")
    return [Path(path) for path in paths]


@naming_keywords
def add_data(
    source: "AnyPath | Iterable[AnyPath] | geopandas.GeoDataFrame",
    *,
    kind: LayerKind,
    data: AnyPath | None = None,
    name: str | None = None,
    licence: str | None = None,
    surface: bool = False,
    legend: AnyPath | None = None,
    class_field: str | None = None,
    height_field: str | None = None,
    storeys_field: str | None = None,
    elevation_field: str | None = None,
    scale: float | None = None,
    unknown_height: float | None = None,
    nodata: float | None = None,
    crs: str | int | None = None,
    layer: str | None = None,
    match: str | None = None,
) -> AddedLayer:
    """Import files, folders, zips or a GeoDataFrame as one layer of the data directory `data`.

    The keywords are the flags of `windsite data add` (docs/data.md). Each doubt about the source is a `UserWarning`.
    Raises `InputError`, which names the cause and the cure.
    """
    from pipelines.layers import add_layer

    options = Options(
        one_of(get_args(LayerKind), kind, "kind"),
        surface=surface,
        legend=None if legend is None else os.fspath(legend),
        class_field=class_field,
        height_field=height_field,
        storeys_field=storeys_field,
        elevation_field=elevation_field,
        scale=scale,
        unknown_height=unknown_height,
        nodata=nodata,
        crs=None if crs is None else str(crs),
        layer=layer,
        match=match,
    )
    with tempfile.TemporaryDirectory() as scratch:
        paths = _files(source, Path(scratch), name or options.kind)
        info = add_layer(chosen_data(data), paths, options, name=name, licence=licence)
    terms = terms_of(add_data)
    _warn(info.notes, terms)
    return AddedLayer(info.name, info.bounds, tuple(note.text("en", terms) for note in info.reading))


@naming_keywords
def fetch(
    sites: "AnyPath | pd.DataFrame | None" = None,
    *,
    lon: float | str | None = None,
    lat: float | str | None = None,
    height_m: float | None = None,
    crs: str | int | None = None,
    box: Sequence[float] | str | None = None,
    kind: FetchedKind | Iterable[FetchedKind] = (),
    dem: Literal["glo30", "gedtm30"] | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    data: AnyPath | None = None,
) -> bool:
    """Download the public data that `data` lacks for a portfolio, for one site, or for a WGS 84 box (W, S, E, N).

    The keywords are the flags of `windsite data fetch` (docs/fetching.md). Gives whether everything was fetched;
    each failure is a `UserWarning`. Raises `InputError` for bad arguments.
    """
    claim("service")
    from pipelines import online
    from pipelines.portfolio.files import Source, site_requests, table_requests
    from service.needs import chosen_needs

    kinds = [one_of(get_args(FetchedKind), one, "kind") for one in ([kind] if isinstance(kind, str) else kind)]
    crs_name, portfolio = None if crs is None else str(crs), None
    source = Source(Path("sites"), crs_name, height_m, layer, columns or {})
    if isinstance(sites, str | os.PathLike):
        portfolio = site_requests(replace(source, path=Path(sites)))
    elif sites is not None:
        portfolio = table_requests(*read_frame(sites, source))
    needs = chosen_needs(portfolio, as_typed(box), {"lon": lon, "lat": lat, "height_m": height_m, "crs": crs_name})
    failures = online.fetch(chosen_data(data), needs, kinds, dem=dem)
    _warn(failures, terms_of(fetch))
    return not failures
