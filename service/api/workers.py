"""Calculating outside the server's own process, which is then always free to answer."""

import asyncio
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import ParamSpec, TypeVar

from pipelines.runs.processes import process_pool

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


async def _outcome(started: Future[Result]) -> Result:
    """A call that has begun cannot be stopped, so a cancelled caller keeps its turn until the worker is free."""
    future = asyncio.wrap_future(started)
    try:
        await asyncio.wait([future])
    except asyncio.CancelledError:
        await asyncio.gather(future, return_exceptions=True)
        raise
    return future.result()


class Workers:
    """A pool of processes that starts when first used, and again if one dies. With a count of 0 it is one thread."""

    def __init__(self, count: int, prepare: Callable[[], object] | None = None) -> None:
        self.count, self._prepare = count, prepare
        self._stack, self._free = ExitStack(), asyncio.Semaphore(max(count, 1))
        self._pool: Executor | None = None

    def _current(self) -> Executor:
        if self._pool is None:
            pool = process_pool(self.count, self._prepare) if self.count else ThreadPoolExecutor(1)
            self._pool = self._stack.enter_context(pool)
        return self._pool

    async def run(
        self, function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """The function must be importable, and safe to call twice. If this is cancelled in time, it is never called."""
        call = partial(function, *args, **kwargs)
        # Calls wait here and not in the pool, which can no longer drop the first few.
        async with self._free:
            pool = self._current()
            try:
                return await _outcome(pool.submit(call))
            except BrokenExecutor:
                if pool is self._pool:
                    self.close()
                return await _outcome(self._current().submit(call))

    def close(self) -> None:
        """Stop at once: a worker may be deep in a download, and nothing that one does is lost by it."""
        self._pool = None
        self._stack.close()
