"""Taking turns at the workers. Each kind of request has its own queue, so that many of one hold up no other."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from geodata.errors import InputError
from service.settings import Settings

QUICK_RETRY_S = 2
SLOW_RETRY_S = 15
MOST_GATHERED = 4
"""More at once would save a little work, but make the slowest answers slower."""

Item = TypeVar("Item")
Result = TypeVar("Result")


class Queue:
    """`at_once` requests have their turn together, the oldest first. With `longest` waiting or running, it is full."""

    def __init__(self, at_once: int, longest: int, retry_after_s: int) -> None:
        self._turns, self._longest, self._retry_after_s = asyncio.Semaphore(max(at_once, 1)), longest, retry_after_s
        self.length = 0

    @contextmanager
    def place(self) -> Iterator[None]:
        """Stand in it, or be refused at once."""
        if self.length >= self._longest:
            raise InputError.of("busy", "request", retry_after_s=self._retry_after_s)
        self.length += 1
        try:
            yield
        finally:
            self.length -= 1

    def running(self) -> asyncio.Semaphore:
        """To be held for a turn."""
        return self._turns

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Stand in it, and wait for a turn."""
        with self.place():
            async with self._turns:
                yield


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


class Gathering(Generic[Item, Result]):
    """Requests that wait in a queue for the same work go to a worker together, which does each in half the time."""

    def __init__(self, queue: Queue, work: Callable[[list[Item]], Awaitable[list[Result | Exception]]]) -> None:
        self._queue, self._work = queue, work
        self._waiting: dict[asyncio.Future[Result], Item] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    async def answer(self, item: Item) -> Result:
        """If this is cancelled before its turn, the item is dropped."""
        with self._queue.place():
            answer: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
            self._waiting[answer] = item
            self._tasks.add(turn := asyncio.create_task(self._take_a_turn()))
            turn.add_done_callback(self._tasks.discard)
            try:
                return await answer
            finally:
                self._waiting.pop(answer, None)

    async def _take_a_turn(self) -> None:
        """For the oldest that are still waiting by then, if any are."""
        async with self._queue.running():
            taken = {answer: self._waiting.pop(answer) for answer in list(self._waiting)[:MOST_GATHERED]}
            try:
                results = await self._work(list(taken.values())) if taken else []
            except Exception as error:
                results = [error] * len(taken)
        for answer, result in zip(taken, results, strict=True):
            if answer.cancelled():
                continue
            if isinstance(result, Exception):
                answer.set_exception(result)
            else:
                answer.set_result(result)
