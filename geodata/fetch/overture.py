"""Overture's buildings and their parts for one piece. The statistics of each file say which row groups to read."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyarrow
import pyarrow.compute
import pyarrow.parquet

from geodata.arrays import Bounds
from geodata.coordinates.frame import overlap
from geodata.fetch.datasets import Host, Piece
from geodata.fetch.extract import Extract
from geodata.fetch.overture_index import EDGES, Release, group_bounds, releases
from geodata.fetch.remote import FetchError, MissingError, Session, all_of, readers
from geodata.findings import Finding, finding
from geodata.ingest.buildings.parts import PART_FIELD

KEPT = ("geometry", "height", "num_floors", "names.primary")
COLUMNS = (*KEPT, "bbox", "is_underground", "has_parts")


def _rows(session: Session, host: Host, release: Release, kind: str, box: Bounds, wanted: Any, key: str) -> Any:
    """The rows above ground that a filter picks from the row groups that reach into a box."""
    tables = []
    for path in (path for path, own in release.files if f"/type={kind}/" in path and overlap(own, box)):
        with readers(session.file(f"{host.url}/{path}")) as reader:
            file = pyarrow.parquet.ParquetFile(reader(), pre_buffer=False)
            for group in range(file.num_row_groups):
                if overlap(group_bounds(file.metadata.row_group(group)), box):
                    table = file.read_row_group(group, (*COLUMNS, key), use_threads=False)
                    tables.append(table.filter(wanted).flatten())
    rows = pyarrow.concat_tables(tables, promote_options="permissive").to_pandas() if tables else pd.DataFrame()
    rows = rows.reindex(columns=[*KEPT, *(f"bbox.{edge}" for edge in EDGES), "is_underground", "has_parts", key])
    return rows[~rows["is_underground"].eq(True)]


def _extract(session: Session, host: Host, release: Release, piece: Piece, folder: Path) -> Extract:
    """A building and its parts belong to the one piece that holds the building's south-west corner."""
    west, south, east, north = piece.bounds
    x, y = (pyarrow.compute.field("bbox", edge).cast("float64") for edge in EDGES[:2])
    inside = (x >= west) & (x < east) & (y >= south) & (y < north)
    rows = _rows(session, host, release, "building", piece.bounds, inside, "id")
    if rows.empty:
        return Extract([], release.name)
    if not (divided := rows[rows["has_parts"].eq(True)]).empty:
        box = west, south, divided["bbox.xmax"].max(), divided["bbox.ymax"].max()
        theirs = pyarrow.compute.field("building_id").isin(divided["id"].tolist())
        parts = _rows(session, host, release, "building_part", box, theirs, "building_id")
        rows = pd.concat([rows, parts.assign(**{PART_FIELD: "yes"})], ignore_index=True)
    shapes = geopandas.GeoSeries.from_wkb(rows["geometry"], crs=4326, on_invalid="ignore")
    attributes = rows.reindex(columns=[*KEPT[1:], PART_FIELD]).rename(columns={"names.primary": "name"})
    path = folder / f"overture-{release.name}.parquet"
    geopandas.GeoDataFrame(attributes, geometry=shapes).to_parquet(path)
    return Extract([path], release.name)


class _Releases:
    """Keeps to one release for as long as its files are there."""

    def __init__(self, session: Session, host: Host) -> None:
        self.causes: list[Finding] = []
        self._left = releases(session, host, self.causes)
        self._current = next(self._left, None)

    def __iter__(self) -> Iterator[Release]:
        while self._current:
            yield self._current
            self._current = next(self._left, None)


_releases_of = lru_cache(maxsize=1)(_Releases)


def buildings(session: Session, host: Host, piece: Piece, folder: Path) -> Extract:
    """Overture's footprints over a piece, from the newest release that is whole."""
    candidates = _releases_of(session, host)
    for release in candidates:
        try:
            return _extract(session, host, release, piece, folder)
        except MissingError as error:
            # It is listed, so this is no gap in the data.
            candidates.causes.append(error.finding)
    raise FetchError(all_of(candidates.causes or [finding("fetch_cause.no_release")]))
