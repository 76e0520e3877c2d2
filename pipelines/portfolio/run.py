"""Working through a job: in this process, on all cores, or on a Dask cluster."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from geodata.errors import InputError
from geodata.store.catalog import open_catalog
from geodata.store.layers import Note
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.portfolio.job import Job
from pipelines.portfolio.outcomes import Detail, Outcome, Task, assess_rows
from pipelines.processes import process_pool

BATCH_ROWS = 100
QUEUED_PER_WORKER = 2
LARGEST_WORKER_COUNT = 1024
CONNECT_TIMEOUT_S = 10

Work: TypeAlias = Callable[[list[tuple[int, str]]], list[tuple[int, Outcome]]]
"""From a batch of numbered requests to their outcomes. It is sent to the workers."""


def make_task(data: str | os.PathLike[str] | None, directions: int, detail: Detail, notes: Sequence[Note] = ()) -> Task:
    """What the workers are to do. Refuses at once what would fail every row."""
    parse(AssessRequest, {"lon": 0, "lat": 0, "height_m": 1, "directions": directions})
    identity = open_catalog(data).identity
    # With no layers, workers on other machines need not see the directory.
    return Task(str(Path(data).absolute()) if data and identity else None, identity, directions, detail, tuple(notes))


def _no_cluster(cause: str, cause_zh: str) -> InputError:
    return InputError("no_cluster", "scheduler", cause, cause_zh)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    try:
        from distributed import Client
    except ImportError:
        raise _no_cluster(
            'Install the Dask extra: pip install ".[dask]".', '请安装 Dask 扩展：pip install ".[dask]"。'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _no_cluster(
            f"No Dask scheduler answers at {address}: {error}", f"无法连接 {address} 处的 Dask 调度器：{error}"
        ) from error
    with client:
        yield client.get_executor(pure=False), lambda: max(sum(client.nthreads().values()), 1)


@contextmanager
def _processes(count: int) -> Iterator[tuple[Executor, Callable[[], int]]]:
    with process_pool(count) as pool:
        yield pool, lambda: count


def _worker_count(workers: int | None, batches: int) -> int:
    if workers is not None and not 1 <= workers <= LARGEST_WORKER_COUNT:
        raise InputError(
            "bad_value", "workers", f"Use 1 to {LARGEST_WORKER_COUNT}.", f"应为 1～{LARGEST_WORKER_COUNT}。"
        )
    if workers is None and batches > 1:
        from loky import cpu_count

        workers = cpu_count()
    return max(min(workers or 1, batches), 1)


def _outcomes(
    job: Job, work: Work, rows: int, workers: int | None, scheduler: str | None
) -> Iterator[list[tuple[int, Outcome]]]:
    done, total = job.progress()
    count, batches = _worker_count(workers, math.ceil((total - done) / rows)), job.pending(rows)
    if count == 1 and scheduler is None:
        yield from map(work, batches)
        return
    with _cluster(scheduler) if scheduler else _processes(count) as (executor, capacity):
        running: set[Future[list[tuple[int, Outcome]]]] = set()
        while True:
            room = max(QUEUED_PER_WORKER * capacity() - len(running), 0)
            running |= {executor.submit(work, batch) for batch in islice(batches, room)}
            if not running:
                return
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)


def run_job(
    job: Job, task: Task, workers: int | None, scheduler: str | None, report: Callable[[int], object] = lambda _: None
) -> None:
    """Finish every pending site, reporting how many each batch adds."""
    work_through(job, partial(assess_rows, task), BATCH_ROWS, workers, scheduler, report)


def work_through(
    job: Job, work: Work, rows: int, workers: int | None, scheduler: str | None, report: Callable[[int], object]
) -> None:
    """The same for any work, in batches of `rows`. Each is saved as it comes."""
    try:
        for outcomes in _outcomes(job, work, rows, workers, scheduler):
            job.save(outcomes)
            report(len(outcomes))
    except (BrokenExecutor, CancelledError) as error:
        raise InputError(
            "workers_lost",
            "workers",
            "The workers stopped, perhaps for lack of memory. Run it again, with fewer if need be.",
            "工作进程已停止，可能是内存不足。请重新运行，必要时减少进程数。",
        ) from error
