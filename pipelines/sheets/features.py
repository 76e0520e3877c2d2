"""Sites that are points or footprints."""

import json
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from geodata.causes import with_texts
from geodata.errors import InputError
from geodata.files.text import too_large
from geodata.findings import Finding, finding
from pipelines.sheets.tables import Row, Table, geometry_mover, make_table

FEATURE_BATCH = 5000
LARGEST_KML_BYTES = 200_000_000
LARGEST_ZIP_BYTES = 2_000_000_000
"""Unpacked."""


def _features(batches: Iterable[Any], names: Sequence[str], geometry: str | None, move: Any) -> Iterator[Row]:
    number = 0
    for batch in batches:
        columns = [batch[name].to_pylist() for name in names]
        shapes = move(shapely.from_wkb(batch[geometry].to_pylist(), on_invalid="fix")) if geometry else None
        for row in range(len(batch)):
            number += 1
            yield Row(number, [column[row] for column in columns], None if shapes is None else shapes[row])


def feature_table(path: Path, layer: str | None, crs: str | None, stack: ExitStack) -> Table:
    """The features of a file, a batch at a time."""
    import pyarrow.parquet
    import pyogrio

    from geodata.files.vector_files import PARQUET_SUFFIXES, locate_layer, reading

    stack.enter_context(reading(path, "sites"))
    if path.suffix.lower() in PARQUET_SUFFIXES:
        file = stack.enter_context(pyarrow.parquet.ParquetFile(path))
        schema, batches = file.schema_arrow, file.iter_batches(FEATURE_BATCH)
        about = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        geometry = about.get("primary_column")
        own_crs = about["columns"][geometry].get("crs", 4326) if geometry else None
    else:
        source, options = locate_layer(path, layer)
        about, batches = stack.enter_context(
            pyogrio.open_arrow(source, use_pyarrow=True, batch_size=FEATURE_BATCH, **options)
        )
        schema, geometry, own_crs = batches.schema, about["geometry_name"] or "wkb_geometry", about["crs"]
    names = [name for name in schema.names if name != geometry]
    notes: list[Finding] = []
    rows = _features(batches, names, geometry, geometry_mover(path, own_crs, crs, notes) if geometry else None)
    return make_table(names, rows, notes, has_geometry=bool(geometry))


def frame_table(path: Path, sites: Any, crs: str | None) -> Table:
    """The rows of a DataFrame or a GeoDataFrame. `path` names it in errors."""
    import pandas as pd

    notes: list[Finding] = []
    geometry = getattr(sites, "active_geometry_name", None)
    attributes = pd.DataFrame(sites).drop(columns=[geometry] if geometry else [])
    shapes = (
        geometry_mover(path, sites.crs, crs, notes)(sites[geometry].to_numpy()) if geometry else [None] * len(sites)
    )
    cells = attributes.astype(object).where(attributes.notna(), None).to_numpy().tolist()
    rows = (Row(number, *pair) for number, pair in enumerate(zip(cells, shapes, strict=True), 1))
    return make_table(attributes.columns, rows, notes, has_geometry=bool(geometry))


def kml_table(path: Path, layer: str | None, crs: str | None) -> Table:
    """The pins and outlines of a KML or KMZ file, or of its folder `layer`."""
    from geodata.files.kml import read_kml
    from geodata.files.vector_files import reading

    with reading(path, "sites"):
        size = path.stat().st_size
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > LARGEST_KML_BYTES:
        raise too_large("sites", LARGEST_KML_BYTES)
    sites = read_kml(path, layer)
    declared = None if crs else sites.attrs["declared_crs"]
    return replace(frame_table(path, sites, crs or declared), crs=declared)


@contextmanager
def unzipped(path: Path, layer: str | None, largest_bytes: int) -> Iterator[tuple[Path, str | None]]:
    """A safe copy of the file of features in a zip, and the layer to read. `layer` may pick one of several files."""
    from geodata.files.vector_files import choose_layer
    from geodata.ingest.files import is_vector
    from geodata.ingest.uploads.vetting import vet

    with tempfile.TemporaryDirectory() as scratch:
        vetted = vet([path], Path(scratch), largest_bytes)
        found = [one for one in vetted.datasets if is_vector(one)]
        stems = [one.stem for one in found]
        if not found or len(set(stems)) < len(stems):
            why = tuple(note.finding() for note in vetted.notes)
            raise InputError.about("sites", replace(finding("no_files.in_zip", file=path.name), more=why))
        chosen = found[stems.index(choose_layer(path, stems, layer))] if found[1:] else found[0]
        try:
            yield chosen, None if found[1:] else layer
        except InputError as error:
            by_name = with_texts(error.finding, lambda text: text.replace(str(chosen), chosen.name))
            raise InputError.about(error.field, by_name) from None
