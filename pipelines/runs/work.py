"""Working through a store: in this process, on all cores, or on a Dask cluster."""

import gc
import math
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeAlias

from threadpoolctl import ThreadpoolController

from geodata.errors import InputError
from pipelines.runs.processes import process_pool
from pipelines.runs.store import Result, Store

QUEUED_PER_WORKER = 2
LARGEST_WORKER_COUNT = 1024
CONNECT_TIMEOUT_S = 10

Work: TypeAlias = Callable[[list[bytes]], list[Result]]
"""From a batch of items to their results, in the same order. It is sent to the workers."""


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


@contextmanager
def undisturbed() -> Iterator[None]:
    """Extra threads only get in the other workers' way, and the cycle collector finds nothing among the results."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with _thread_pools().limit(limits=1):
            yield
    finally:
        if collecting:
            gc.enable()


def do_batch(work: Work, batch: dict[int, bytes]) -> dict[int, Result]:
    """What a worker does."""
    with undisturbed():
        return dict(zip(batch, work(list(batch.values())), strict=True))


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError.of("no_cluster.not_installed", "scheduler") from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError.of("no_cluster.no_answer", "scheduler", address=address, cause=str(error)) from error
    with client:
        yield client.get_executor(pure=False), lambda: max(sum(client.nthreads().values()), 1)


@contextmanager
def _processes(count: int) -> Iterator[tuple[Executor, Callable[[], int]]]:
    with process_pool(count) as pool:
        yield pool, lambda: count


def _worker_count(workers: int | None, batches: int) -> int:
    if workers is not None and not 1 <= workers <= LARGEST_WORKER_COUNT:
        raise InputError.of("bad_value.worker_count", "workers", most=LARGEST_WORKER_COUNT)
    if workers is None and batches > 1:
        from loky import cpu_count

        workers = cpu_count()
    return max(min(workers or 1, batches), 1)


def _results(
    store: Store, work: Work, size: int, workers: int | None, scheduler: str | None
) -> Iterator[dict[int, Result]]:
    done, total = store.progress()
    count, batches = _worker_count(workers, math.ceil((total - done) / size)), store.pending(size)
    if count == 1 and scheduler is None:
        yield from (do_batch(work, batch) for batch in batches)
        return
    with _cluster(scheduler) if scheduler else _processes(count) as (executor, capacity):
        running: set[Future[dict[int, Result]]] = set()
        while True:
            room = max(QUEUED_PER_WORKER * capacity() - len(running), 0)
            running |= {executor.submit(do_batch, work, batch) for batch in islice(batches, room)}
            if not running:
                return
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)


def work_through(
    store: Store, work: Work, size: int, workers: int | None, scheduler: str | None, report: Callable[[int], object]
) -> None:
    """Finish every pending item, in batches of `size`. Each is saved as it comes, and its size reported."""
    try:
        for results in _results(store, work, size, workers, scheduler):
            store.save(results)
            report(len(results))
    except (BrokenExecutor, CancelledError) as error:
        raise InputError.of("workers_lost", "workers") from error
