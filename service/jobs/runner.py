"""Working through the queue, one job at a time, each in a process of its own."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from typing import TypeAlias

from filelock import FileLock, Timeout
from loky import cpu_count
from pydantic_core import to_json

from geodata.errors import DataError
from geodata.findings import finding
from pipelines.area.lattice import AreaRequest, check_area
from pipelines.area.run import plan_area
from pipelines.online import fetch, site_needs
from pipelines.portfolio.files import fingerprint, load_sites, site_requests
from pipelines.portfolio.job import Job, run_job, scheme_effects
from pipelines.runs.task import make_task
from service.jobs.models import AreaSubmission, Submission, Summary
from service.jobs.store import EFFECTS_FILE, MAP_FILE, ROWS_FILE, Store
from service.language import Language, Words
from service.logs import log
from service.settings import Settings
from service.tasks import POLL_S, Report, supervise

RETRY_S = 5.0
NICENESS = 10
LOCK_FILE = "runner.lock"
# A job starts again if its process is lost or the data changes under it, but not for ever.
ATTEMPTS = 3
FINAL_ERRORS = ("too_large", "no_sites")

Ending: TypeAlias = tuple[int, Summary | None]
"""How many sites or patches a job finished, and a portfolio's counts."""


def _assess_portfolio(settings: Settings, job_id: str, submission: Submission, workers: int, report: Report) -> Ending:
    source = Store(settings.jobs_folder).source(job_id, submission)
    notes = fetch(settings.directory, site_needs(site_requests(source))) if settings.online else []
    task = make_task(settings.directory, submission.directions, "tables", notes)
    with closing(Job(source.path.with_name(ROWS_FILE), fingerprint(source, task))) as job:
        report({"done": job.progress()[0]})
        load_sites(job, source)
        run_job(job, task, workers, None, lambda _: report({"done": job.progress()[0]}))
        counts = job.finish()
        if source.scheme:
            source.path.with_name(EFFECTS_FILE).write_bytes(to_json(scheme_effects(job, task)))
    return counts.sites, Summary.model_validate(vars(counts))


def _map_area(settings: Settings, job_id: str, submission: AreaSubmission, workers: int, report: Report) -> Ending:
    from service.areas import make_map

    store, words = Store(settings.jobs_folder), Words(Language(submission.lang))
    area = plan_area(submission.model_dump(include=set(AreaRequest.model_fields)), settings.directory)
    made = make_map(
        store.folder / job_id / MAP_FILE,
        area,
        None,
        words,
        workers,
        progress=lambda job: nullcontext(lambda _: report({"done": job.progress()[0]})),
    )
    store.note(job_id, made.warnings)
    return check_area(submission), None


def _work(settings: Settings, job_id: str, submission: Submission | AreaSubmission, report: Report) -> Ending:
    """In the job's own process. Whatever it has saved survives it."""
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    workers = settings.job_workers or max(cpu_count() - 1, 1)
    if isinstance(submission, AreaSubmission):
        return _map_area(settings, job_id, submission, workers, report)
    return _assess_portfolio(settings, job_id, submission, workers, report)


def _run_oldest(settings: Settings, store: Store, stop: threading.Event) -> None:
    """Until the job ends or is cancelled, or the server stops."""
    if (found := store.next_unfinished()) is None:
        return
    job_id, submission = found
    for _ in range(ATTEMPTS):
        log("job started", job=job_id)
        store.report(job_id)
        status, ending, error = supervise(
            partial(_work, settings, job_id, submission),
            settings.log_level,
            lambda: stop.is_set() or not store.is_unfinished(job_id),
            lambda progress: store.report(job_id, **progress),
        )
        if status == "done":
            store.finish(job_id, *ending)
        elif error:
            log("job attempt failed", logging.ERROR, job=job_id, cause=error.message)
            if error.code in FINAL_ERRORS:
                store.fail(job_id, error)
        if stop.is_set():
            return
        if not store.is_unfinished(job_id):
            break
    else:
        store.fail(job_id, finding("job_failed").told())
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
                    _run_oldest(settings, store, stop)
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
