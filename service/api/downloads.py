"""Fetching for a server that is online, in a worker of its own, so that no other request waits for the network."""

import logging
import time
from pathlib import Path

from geodata.findings import Message
from geodata.store.catalog import open_catalog
from pipelines.models.request import AssessRequest
from pipelines.online import fetch, lacking, site_needs
from service.api.queues import Queues
from service.api.workers import Workers
from service.logs import log

PAUSE_AFTER_FAILURE_S = 60.0


def _lacks(data: Path, site: AssessRequest) -> frozenset[str]:
    wanted = lacking(open_catalog(data), site_needs([site]))
    return frozenset(f"{dataset.name} {piece.key}" for dataset, pieces in wanted.items() for piece in pieces)


def _fetch(data: Path, site: AssessRequest) -> list[Message]:
    return fetch(data, site_needs([site]))


class Downloads:
    """One site at a time. Pieces that have just failed are not asked for again at every click."""

    def __init__(self, data: Path, workers: Workers, own_worker: Workers, queues: Queues) -> None:
        self._data, self._workers, self.worker = data, workers, own_worker
        self._queues = queues
        self._failed: frozenset[str] = frozenset()
        self._notes: list[Message] = []
        self._paused_until = 0.0

    async def provide(self, site: AssessRequest) -> list[Message]:
        """Fetch what a site lacks, and give the warnings for its result."""
        async with self._queues.quick[_lacks].turn():
            wanted = await self._workers.run(_lacks, self._data, site)
        if not wanted:
            return []
        async with self._queues.downloads.turn():
            if not (wanted <= self._failed and time.monotonic() < self._paused_until):
                self._notes = await self.worker.run(_fetch, self._data, site)
                self._failed = await self._workers.run(_lacks, self._data, site)
                self._paused_until = time.monotonic() + PAUSE_AFTER_FAILURE_S
                for note in self._notes:
                    log("fetch failed", logging.WARNING, cause=note.message)
            return self._notes
