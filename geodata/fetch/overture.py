"""Overture's buildings and their parts for one piece.

Releases are deleted after 60 days, so none is written here. An index says which files of which release to read, and
the statistics of each file say which row groups.
"""

import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode
from xml.etree import ElementTree

import geopandas
import pandas as pd
import pyarrow
import pyarrow.compute
import pyarrow.parquet

from geodata.arrays import Bounds
from geodata.coordinates.frame import overlap
from geodata.fetch import datasets
from geodata.fetch.datasets import Extract, Host, Piece, host_name
from geodata.fetch.remote import FetchError, MissingError, Session, all_of, readers
from geodata.findings import Finding, finding
from geodata.ingest.buildings.parts import PART_FIELD
from geodata.ingest.files import union

RELEASE_VARIABLE = "WINDSITE_OVERTURE_RELEASE"
TRIED_RELEASES = 2
EDGES = ("xmin", "ymin", "xmax", "ymax")
WORLD = (-180.0, -90.0, 180.0, 90.0)
_RELEASE = re.compile(r"\d{4}-\d\d-\d\d\.\d+")
_FILE = re.compile(r"release/[\w.-]+/theme=buildings/type=building(_part)?/[\w.-]+\.parquet")
KEPT = ("geometry", "height", "num_floors", "names.primary")
COLUMNS = (*KEPT, "bbox", "is_underground", "has_parts")


class Release(NamedTuple):
    name: str
    files: list[tuple[str, Bounds]]
    """The path of each file of buildings or of their parts, and the box of what it holds."""


def index_hosts() -> tuple[Host, ...]:
    """Where Overture's index of files is sought."""
    return datasets.hosts("OVERTURE_INDEX", datasets.OVERTURE_INDEX)


def group_bounds(group: Any) -> Bounds:
    """The box of a row group, from its statistics."""
    columns = (group.column(index) for index in range(group.num_columns))
    ranges = {column.path_in_schema: column.statistics for column in columns}
    found: list[Any] = [ranges.get(f"bbox.{edge}") for edge in EDGES]
    if not all(one is not None and one.has_min_max for one in found):
        return WORLD
    west, south, east, north = found
    return west.min, south.min, east.max, north.max


def _indexed_names(session: Session, index: Host) -> list[str]:
    """The latest release, then the earlier ones that the index links to."""
    session.require(index.url)
    text = session.whole(f"{index.url}/catalog.json").decode()
    if not re.fullmatch(r"\w[\w.-]*", latest := json.loads(text)["latest"]):
        raise ValueError(latest)
    return [latest, *sorted({name for name in _RELEASE.findall(text) if name < latest}, reverse=True)]


def _indexed(session: Session, index: Host, name: str) -> Release:
    session.require(index.url)
    table = pyarrow.parquet.read_table(io.BytesIO(session.whole(f"{index.url}/{name}/collections.parquet")))
    # The keys under `assets` have changed between releases, but the path has not.
    files = [
        (found[0], tuple(row["bbox"][edge] for edge in EDGES))
        for row in table.select(["assets", "bbox"]).to_pylist()
        if (found := _FILE.search(str(row["assets"])))
    ]
    return _checked(Release(name, files))


def _listing(session: Session, host: Host, **query: str) -> Iterator[str]:
    """The keys and the folders of an S3 bucket."""
    while True:
        page = ElementTree.fromstring(session.whole(f"{host.url}/?{urlencode({'list-type': 2} | query)}"))
        yield from (
            one.text or "" for path in (".//{*}Key", "{*}CommonPrefixes/{*}Prefix") for one in page.iterfind(path)
        )
        token = page.findtext("{*}NextContinuationToken")
        if not token or token == query.get("continuation-token"):
            return
        query["continuation-token"] = token


def _listed(session: Session, host: Host, name: str) -> Release:
    """Slow, since only the footer of each file says where its buildings are."""
    files = []
    for key in filter(_FILE.fullmatch, _listing(session, host, prefix=f"release/{name}/theme=buildings/")):
        with readers(session.file(f"{host.url}/{key}")) as reader:
            about = pyarrow.parquet.read_metadata(reader())
            files.append((key, union(group_bounds(about.row_group(index)) for index in range(about.num_row_groups))))
    return _checked(Release(name, files))


def _checked(release: Release) -> Release:
    if not any("/type=building/" in key for key, _ in release.files):
        raise FetchError(finding("fetch_cause.no_buildings", release=release.name))
    return release


@contextmanager
def _noting(causes: list[Finding], host: Host) -> Iterator[None]:
    try:
        yield
    except FetchError as error:
        causes.append(error.finding)
    except (ValueError, KeyError, TypeError, pyarrow.ArrowException, ElementTree.ParseError) as error:
        causes.append(finding("fetch_cause.unreadable_list", host=host_name(host.url), cause=type(error).__name__))


def releases(session: Session, host: Host, causes: list[Finding]) -> Iterator[Release]:
    """Each release worth trying: the latest and the one before by the index, then by listing the bucket.

    `causes` collects why others were passed over.
    """
    pinned, tried = os.environ.get(RELEASE_VARIABLE, "").split(), set[str]()

    def by_index(names: list[str]) -> Iterator[Release]:
        for name, index in ((name, index) for name in names[:TRIED_RELEASES] for index in index_hosts()):
            if (key := f"{index.url} {name}") not in tried:
                tried.add(key)
                with _noting(causes, index):
                    yield _indexed(session, index, name)

    names = pinned
    for index in index_hosts():
        with _noting(causes, index):
            names = names or _indexed_names(session, index)
    yield from by_index(names)
    with _noting(causes, host):
        folders = () if pinned else _listing(session, host, prefix="release/", delimiter="/")
        names = pinned or sorted(_RELEASE.findall(" ".join(folders)), reverse=True)
        yield from by_index(names)
        for name in names[:TRIED_RELEASES]:
            with _noting(causes, host):
                yield _listed(session, host, name)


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
