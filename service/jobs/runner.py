"""Working through the queue, one job at a time, each in a process of its own."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from functools import partial

from filelock import FileLock, Timeout
from loky import cpu_count
from pydantic_core import to_json

from geodata.errors import DataError, InputError
from geodata.findings import Message
from pipelines.area.lattice import check_area
from pipelines.area.request import AreaRequest
from pipelines.area.run import plan_area
from pipelines.online import fetch, site_needs
from pipelines.portfolio.files import fingerprint, load_sites, site_requests
from pipelines.portfolio.job import Job, run_job
from pipelines.runs.processes import process
from pipelines.runs.store import Store as Work
from pipelines.runs.task import make_task
from pipelines.scheme.effects import scheme_effects
from service.jobs.models import AreaSubmission, Submission, Summary
from service.jobs.store import EFFECTS_FILE, MAP_FILE, ROWS_FILE, Store
from service.language import Language, Words
from service.logs import log, start_logging
from service.settings import Settings

POLL_S = 0.25
RETRY_S = 5.0
NICENESS = 10
LOCK_FILE = "runner.lock"
# A job starts again if its process is lost or the data changes under it, but not for ever.
ATTEMPTS = 3
FAILED = Message(
    code="job_failed",
    message="The job could not be finished. See the server's log.",
    message_zh="任务未能完成，请查看服务器日志。",
)


def _assess_portfolio(settings: Settings, store: Store, job_id: str, submission: Submission, workers: int) -> None:
    source = store.source(job_id, submission)
    notes = fetch(settings.directory, site_needs(site_requests(source))) if settings.online else []
    task = make_task(settings.directory, submission.directions, "tables", notes)
    with closing(Job(source.path.with_name(ROWS_FILE), fingerprint(source, task))) as job:
        store.report(job_id, job.progress()[0])
        load_sites(job, source)
        run_job(job, task, workers, None, lambda _: store.report(job_id, job.progress()[0]))
        counts = job.finish()
        if source.scheme:
            source.path.with_name(EFFECTS_FILE).write_bytes(to_json(scheme_effects(job, task)))
    store.finish(job_id, counts.sites, Summary.model_validate(vars(counts)))


def _map_area(settings: Settings, store: Store, job_id: str, submission: AreaSubmission, workers: int) -> None:
    from service.areas.files import make_map

    def progress(job: Work) -> AbstractContextManager[Callable[[int], None]]:
        return nullcontext(lambda _: store.report(job_id, job.progress()[0]))

    area = plan_area(submission.model_dump(include=set(AreaRequest.model_fields)), settings.directory)
    words = Words(Language(submission.lang))
    store.note(job_id, make_map(store.folder / job_id / MAP_FILE, area, None, words, workers, None, progress).warnings)
    store.finish(job_id, check_area(submission), None)


def _work(settings: Settings, job_id: str, submission: Submission | AreaSubmission) -> None:
    """The job's own process. Whatever it has saved survives it."""
    start_logging(settings.log_level)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    store, workers = Store(settings.jobs_folder), settings.job_workers or max(cpu_count() - 1, 1)
    try:
        store.report(job_id)
        if isinstance(submission, AreaSubmission):
            _map_area(settings, store, job_id, submission, workers)
        else:
            _assess_portfolio(settings, store, job_id, submission, workers)
    except Exception as error:
        log("job attempt failed", logging.ERROR, traceback=not isinstance(error, InputError), job=job_id, cause=error)
        if isinstance(error, InputError) and error.code in ("too_large", "no_sites"):
            store.fail(job_id, Message(code=error.code, message=error.message, message_zh=error.message_zh))


def _supervise(settings: Settings, store: Store, stop: threading.Event) -> None:
    """Run the oldest unfinished job until it ends, is cancelled, or the server stops."""
    if (found := store.next_unfinished()) is None:
        return
    job_id, submission = found
    for _ in range(ATTEMPTS):
        log("job started", job=job_id)
        with process(partial(_work, settings, job_id, submission)) as child:
            while child.is_alive() and store.is_unfinished(job_id) and not stop.wait(POLL_S):
                pass
        if stop.is_set():
            return
        if not store.is_unfinished(job_id):
            break
    else:
        store.fail(job_id, FAILED)
    store.discard_unlisted(job_id)
    log("job ended", job=job_id)


def _serve_queue(settings: Settings, stop: threading.Event) -> None:
    store = Store(settings.jobs_folder)
    store.sweep()
    while not stop.wait(POLL_S):
        try:
            if store.next_unfinished():
                # Servers that share a store take turns. The lock goes with a killed process.
                with suppress(Timeout), FileLock(store.folder / LOCK_FILE, timeout=0):
                    _supervise(settings, store, stop)
        except (DataError, OSError) as error:
            log("job queue stalled", logging.ERROR, cause=error)
            stop.wait(RETRY_S)


@contextmanager
def running_jobs(settings: Settings) -> Iterator[None]:
    """Serve the queue during the block. A job that is cut short resumes the next time."""
    stop = threading.Event()
    thread = threading.Thread(target=_serve_queue, args=(settings, stop), name="jobs", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
