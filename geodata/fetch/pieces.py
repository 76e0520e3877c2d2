"""Bringing the pieces that a catalog lacks into it. Each becomes a layer in one step, or not at all."""

import math
import os
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from geodata.errors import DataError, InputError
from geodata.fetch import overture, rasters
from geodata.fetch.datasets import (
    BUILT_H,
    GEDTM30,
    GLO30,
    OVERTURE,
    WORLDCOVER,
    Dataset,
    Extract,
    Host,
    Piece,
    sources_for,
)
from geodata.fetch.remote import BlockCache, FetchError, MissingError, Session, all_of
from geodata.findings import Finding, Message, finding
from geodata.ingest import files
from geodata.ingest.add import import_files
from geodata.ingest.options import Options
from geodata.store import catalog
from geodata.store.layers import LayerInfo, Tiles

TIMEOUT_VARIABLE = "WINDSITE_FETCH_TIMEOUT_S"
DEFAULT_TIMEOUT_S = 6.0

Wanted: TypeAlias = dict[Dataset, list[Piece]]
_SOURCES: dict[Dataset, tuple[Callable[[Session, Host, Piece, Path], Extract], Options]] = {
    GLO30: (partial(rasters.tiled, tile_deg=1), Options("dem", surface=True, nodata=math.nan)),
    GEDTM30: (rasters.gedtm30, Options("dem", nodata=math.nan)),
    WORLDCOVER: (partial(rasters.tiled, tile_deg=3), Options("landcover", legend="worldcover")),
    BUILT_H: (rasters.ghs_built_h, Options("heights", nodata=255)),
    OVERTURE: (overture.buildings, Options("buildings")),
}


@dataclass
class Progress:
    """Updated as a fetch goes on."""

    total: int
    done: int = 0
    received_bytes: int = 0
    dataset: str = ""


def _timeout_s() -> float:
    with suppress(ValueError):
        if 0 < (seconds := float(os.environ.get(TIMEOUT_VARIABLE) or DEFAULT_TIMEOUT_S)) <= 3600:
            return seconds
    raise InputError.of("bad_setting.fetch_timeout", TIMEOUT_VARIABLE)


def _described(tiles: Tiles, dataset: Dataset, piece: Piece, extract: Extract) -> LayerInfo:
    credit = dataset.licence(extract.release)
    entry = {"name": dataset.name, "piece": piece.key, "licence": credit, "checksum": files.checksum(extract.paths)}
    options = _SOURCES[dataset][1]
    try:
        if extract.paths:
            # The importer's notes advise on flags, which a download does not have.
            return import_files(tiles, extract.paths, options, **entry, notes=(), reading=())
    except DataError:
        raise
    except InputError as error:
        if error.code != "empty_layer":
            raise FetchError(finding("fetch_cause.unexpected", code=error.code)) from error
    # An empty layer records that the publisher has nothing here.
    tiles.finish()
    empty = {"id": tiles.folder.name, "kind": dataset.kind, "files": (), "options": {}, "bounds": piece.bounds}
    return LayerInfo.model_validate(entry | empty | {"level": 0, "surface_model": options.surface})


def _fetch_piece(directory: Path, session: Session, dataset: Dataset, host: Host, piece: Piece, scratch: Path) -> None:
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        try:
            extract = _SOURCES[dataset][0](session, host, piece, Path(folder))
        except OSError as error:
            raise FetchError(finding("fetch_cause.not_saved", cause=error.strerror)) from error
        with catalog.edit(directory) as editor:
            # Another process may have fetched it meanwhile.
            if not any((info.name, info.piece) == (dataset.name, piece.key) for info in editor.infos):
                editor.commit([*editor.infos, _described(editor.new_tiles(), dataset, piece, extract)])


class _Fetch:
    """One run through the wanted pieces."""

    def __init__(
        self, directory: Path, scratch: Path, progress: Progress, report: Callable[[Progress], object]
    ) -> None:
        self._directory, self._scratch, self._progress, self._report = directory, scratch, progress, report
        self.session = Session(BlockCache(directory), _timeout_s(), self._received)

    def _received(self, count: int) -> None:
        self._progress.received_bytes += count
        self._report(self._progress)

    def from_host(self, dataset: Dataset, host: Host, pieces: list[Piece]) -> tuple[list[Piece], list[Finding]]:
        """The pieces that did not come, and why. A host that has failed its retries is not asked again."""
        missing, causes = [], []
        self._progress.dataset = dataset.name
        for index, piece in enumerate(pieces):
            try:
                self._report(self._progress)
                self.session.require(host.url)
                _fetch_piece(self._directory, self.session, dataset, host, piece, self._scratch)
            except MissingError as error:
                missing.append(piece)
                causes = [finding("fetch_cause.not_sea", cause=error.finding)]
            except FetchError as error:
                return [*missing, *pieces[index:]], [error.finding]
            else:
                self._progress.done += 1
                self.session.cache.prune()
                self._report(self._progress)
        return missing, causes


def fetch_pieces(
    directory: Path, wanted: Wanted, report: Callable[[Progress], object], dem: Dataset | None
) -> list[Message]:
    """Download and import pieces. What fails is told in the notes, and is tried again by the next fetch."""
    ways = {one: [(source, host) for source in sources_for(one, dem) for host in source.hosts] for one in wanted}
    indexes = overture.index_hosts() if OVERTURE in wanted else ()
    notes = []
    with tempfile.TemporaryDirectory() as scratch:
        fetch = _Fetch(directory, Path(scratch), Progress(sum(map(len, wanted.values()))), report)
        with closing(fetch.session.client):
            fetch.session.probe(host.url for host in (*indexes, *(host for own in ways.values() for _, host in own)))
            for dataset, left in wanted.items():
                causes = []
                for source, host in ways[dataset]:
                    left, own_causes = fetch.from_host(source, host, left)
                    causes += own_causes
                if left:
                    name = ways[dataset][0][0].name
                    notes.append(finding("fetch_failed", name=name, count=len(left), cause=all_of(causes)).told())
    return notes
