"""What the routes share: the settings, the workers and their queues, the job store, and who is asking."""

import hashlib
import hmac
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Request, Response, Security
from fastapi.security import APIKeyHeader
from pydantic import SecretStr
from starlette.types import Receive

from geodata.errors import InputError
from pipelines.assessment import assess_request
from pipelines.models.request import AssessRequest
from service.api.calls import with_catalog
from service.api.downloads import Downloads
from service.api.guard import is_same_origin
from service.api.queues import Gathering, Queue, Queues, Result, while_connected
from service.api.workers import Workers
from service.changes.state import Changes
from service.jobs.store import Store
from service.settings import Settings

KEY_HEADER = "X-API-Key"
NOBODY = ""
"""Owns the jobs of a server that has no keys."""

_KEY = APIKeyHeader(name=KEY_HEADER, auto_error=False, description="Needed if the server has keys")


@dataclass(frozen=True)
class Service:
    settings: Settings
    workers: Workers
    file_worker: Workers
    downloads: Downloads
    store: Store
    changes: Changes
    queues: Queues
    assessments: Gathering[AssessRequest, bytes]


@dataclass(frozen=True)
class Visit(Service):
    """The service for one request, whose work is dropped if its client goes."""

    receive: Receive

    async def answer(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        site: AssessRequest | None = None,
        media_type: str = "application/json",
        is_book: bool = False,
    ) -> Response:
        """Have a worker call `function(*arguments, catalog)`, and reply with its bytes or its result as JSON.

        A server that is online first fetches what `site` needs.
        """
        notes = (
            await while_connected(self.receive, self.downloads.provide(site)) if site and self.settings.online else []
        )
        # Planned buildings and the flow model take long, and would hold up the others.
        if site and function is assess_request and not (notes or site.surroundings or site.flow_check):
            return Response(await while_connected(self.receive, self.assessments.answer(site)), media_type=media_type)
        call = partial(with_catalog, self.settings.directory, notes, function, *arguments)
        queue = self.queues.books if is_book else self.queues.quick[function]
        return Response(await self._in_turn(queue, self.workers, call), media_type=media_type)

    async def quickly(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Have a worker call a function that needs no data."""
        return await self._in_turn(self.queues.quick[function], self.workers, partial(function, *arguments))

    async def on_files(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Have the worker for portfolio files call a function."""
        return await self._in_turn(self.queues.files, self.file_worker, partial(function, *arguments))

    async def _in_turn(self, queue: Queue, workers: Workers, call: Callable[[], Result]) -> Result:
        async def work() -> Result:
            async with queue.turn():
                return await workers.run(call)

        return await while_connected(self.receive, work())


async def _visit(request: Request) -> Visit:
    return Visit(**vars(request.app.state.service), receive=request.receive)


Shared = Annotated[Visit, Depends(_visit)]


def _is_among(key: str | None, known: Iterable[SecretStr]) -> bool:
    given = (key or "").encode("latin-1")
    return any([hmac.compare_digest(given, one.get_secret_value().encode()) for one in known])  # noqa: C419 (no early exit to time)


async def owner(service: Shared, key: Annotated[str | None, Security(_KEY)]) -> str:
    """The digest of the caller's key, which is all that is stored of it."""
    if not service.settings.api_keys:
        return NOBODY
    if not _is_among(key, (*service.settings.api_keys, *service.settings.admin_keys)):
        raise InputError.of("key_needed", KEY_HEADER, header=KEY_HEADER)
    return hashlib.sha256((key or "").encode("latin-1")).hexdigest()


async def may_change(request: Request, service: Shared, key: Annotated[str | None, Security(_KEY)]) -> bool:
    """Whether the caller may change the data. Being listed as a CORS origin is leave to ask, not to change."""
    if service.settings.is_private:
        return is_same_origin(request.headers)
    return _is_among(key, service.settings.admin_keys)


async def admin(allowed: Annotated[bool, Depends(may_change)]) -> None:
    if not allowed:
        raise InputError.of("forbidden.admin", KEY_HEADER)


Owner = Annotated[str, Depends(owner)]
MayChange = Annotated[bool, Depends(may_change)]
