"""GeoPackage and GeoParquet, with a WGS 84 point for each site."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet
import pyogrio
import shapely

from pipelines.models.scheme import SchemeEffects
from service.portfolio_files.records import AFFECTED_HEADER, Records

BATCH_ROWS = 10_000
_TYPES = {str: pyarrow.string(), int: pyarrow.int64(), float: pyarrow.float64(), bool: pyarrow.bool_()}
# With no crs, GeoParquet means longitude and latitude in WGS 84.
_GEO = {
    "version": "1.0.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def _schema(columns: dict[str, type]) -> Any:
    return pyarrow.schema([*((name, _TYPES[kind]) for name, kind in columns.items()), ("geometry", pyarrow.binary())])


def _affected(records: Records, effects: SchemeEffects) -> Any:
    schema = _schema(AFFECTED_HEADER)
    outlines = [*[None] * len(effects.warnings), *(shapely.Polygon(one.outline).wkb for one in effects.affected)]
    rows = zip(records.affected(), outlines, strict=True)
    return pyarrow.Table.from_pylist([dict(zip(schema.names, [*row, wkb], strict=True)) for row, wkb in rows], schema)


def _stream(records: Records) -> Any:
    schema = _schema(records.columns).with_metadata({"geo": json.dumps(_GEO)})

    def batches() -> Iterator[Any]:
        rows = records.typed()
        while batch := list(islice(rows, BATCH_ROWS)):
            places = ((one.values["lon_wgs84"], one.values["lat_wgs84"]) for one, _ in batch)
            points = [None if lon is None else shapely.Point(lon, lat).wkb for lon, lat in places]
            yield pyarrow.record_batch([*zip(*(row for _, row in batch), strict=True), points], schema=schema)

    return pyarrow.RecordBatchReader.from_batches(schema, batches())


def write_geoparquet(path: Path, records: Records) -> None:
    stream = _stream(records)
    with pyarrow.parquet.ParquetWriter(path, stream.schema) as writer:
        for batch in stream:
            writer.write_batch(batch)


def write_geopackage(path: Path, records: Records) -> None:
    # The driver's own names, fid and geom, may be among the user's columns.
    names = {"FID": "windsite_fid", "GEOMETRY_NAME": "geometry"}
    layout = {"geometry_name": "geometry", "geometry_type": "Point", "crs": "EPSG:4326", "layer_options": names}
    pyogrio.write_arrow(_stream(records), path, layer="sites", driver="GPKG", **layout)
    if records.effects:
        layout["geometry_type"] = "Polygon"
        pyogrio.write_arrow(_affected(records, records.effects), path, layer="affected", driver="GPKG", **layout)
