"""Taking turns at the workers. Each kind of request has its own queue, so that many of one hold up no other."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from geodata.errors import InputError
from service.settings import Settings

QUICK_RETRY_S = 2
SLOW_RETRY_S = 15

Result = TypeVar("Result")


class Queue:
    """`at_once` requests have their turn together, the oldest first. With `longest` waiting or running, it is full."""

    def __init__(self, at_once: int, longest: int, retry_after_s: int) -> None:
        self._turns, self._longest, self._retry_after_s = asyncio.Semaphore(max(at_once, 1)), longest, retry_after_s
        self.length = 0

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Wait for it, or refuse at once."""
        if self.length >= self._longest:
            raise InputError.of("busy", "request", retry_after_s=self._retry_after_s)
        self.length += 1
        try:
            async with self._turns:
                yield
        finally:
            self.length -= 1


class Queues:
    """Those of one server."""

    def __init__(self, settings: Settings, worker_count: int) -> None:
        slow = partial(Queue, longest=settings.max_queued_slow, retry_after_s=SLOW_RETRY_S)
        # A book takes seconds, so one worker is always kept from them.
        self.books, self.files, self.downloads = slow(worker_count - 1), slow(1), slow(1)
        self.quick: dict[Callable[..., object], Queue] = defaultdict(
            partial(Queue, worker_count, settings.max_queued_quick, QUICK_RETRY_S)
        )
        """By the function that is asked for."""


async def while_connected(receive: Receive, work: Coroutine[Any, Any, Result]) -> Result:
    """The result of some work, which is cancelled if the client goes. The request's body must have been read."""

    async def disconnect() -> None:
        while (await receive())["type"] != "http.disconnect":
            pass

    working, watching = asyncio.create_task(work), asyncio.create_task(disconnect())
    watching.add_done_callback(lambda _: working.cancel())
    try:
        return await working
    except asyncio.CancelledError:
        if watching.done():
            raise ClientDisconnect from None
        raise
    finally:
        watching.cancel()
