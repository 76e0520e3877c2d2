"""Worker processes that never outlive their parent."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any


def _context() -> Any:
    # loky's processes neither fork a threaded parent nor re-run the caller's script. Its own pool is not used,
    # because it takes a worker's growing tile cache for a leak and restarts it.
    from loky.backend import get_context

    return get_context("loky")


def _run_tied(lifeline: Connection, action: Callable[[], object] | None) -> None:
    """A killed parent cannot stop its workers, but its end of the pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    if action:
        action()


@contextmanager
def process_pool(count: int, prepare: Callable[[], object] | None = None) -> Iterator[ProcessPoolExecutor]:
    """Up to `count` workers, each of which calls `prepare` first."""
    lifeline, held = pipe()
    pool = ProcessPoolExecutor(count, _context(), _run_tied, (lifeline, prepare))
    # The pipe closes first, which ends a worker that is still busy.
    with lifeline, pool, held:
        yield pool


def pipe() -> tuple[Connection, Connection]:
    """The end that reads, and the end to hand to a process that writes."""
    reading, writing = _context().Pipe(duplex=False)
    return reading, writing


@contextmanager
def process(action: Callable[[], object]) -> Iterator[BaseProcess]:
    """Run `action` in a process of its own, which is stopped if it is still running when the block ends."""
    lifeline, held = pipe()
    child = _context().Process(target=_run_tied, args=(lifeline, action))
    with lifeline, held:
        child.start()
        try:
            yield child
        finally:
            child.terminate()
            child.join()
