"""Which files of which Overture release to read. Releases are deleted after 60 days, so none is written here."""

import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import urlencode
from xml.etree import ElementTree

import pyarrow
import pyarrow.parquet

from geodata.arrays import Bounds
from geodata.fetch import datasets
from geodata.fetch.datasets import Host, host_name
from geodata.fetch.remote import FetchError, Session, readers
from geodata.findings import Finding, finding
from geodata.ingest.files import union

RELEASE_VARIABLE = "WINDSITE_OVERTURE_RELEASE"
TRIED_RELEASES = 2
EDGES = ("xmin", "ymin", "xmax", "ymax")
WORLD = (-180.0, -90.0, 180.0, 90.0)
_RELEASE = re.compile(r"\d{4}-\d\d-\d\d\.\d+")
_FILE = re.compile(r"release/[\w.-]+/theme=buildings/type=building(_part)?/[\w.-]+\.parquet")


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
    found = [ranges.get(f"bbox.{edge}") for edge in EDGES]
    if not all(one is not None and one.has_min_max for one in found):
        return WORLD
    west, south, east, north = (getattr(one, end) for one, end in zip(found, ("min", "min", "max", "max"), strict=True))
    return west, south, east, north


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
