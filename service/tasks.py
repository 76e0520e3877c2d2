"""Work in a process of its own, which reports its progress and can be cancelled."""

import logging
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Literal, NamedTuple, TypeAlias

from geodata.errors import DataError, InputError
from geodata.findings import Message, finding
from pipelines.runs.processes import pipe, process
from service.logs import log, start_logging

POLL_S = 0.2
Status: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled"]
Report: TypeAlias = Callable[[dict[str, Any]], None]
Work: TypeAlias = Callable[[Report], Any]
"""Is given a function to report progress with. It must be picklable, and so must its result."""


class State(NamedTuple):
    status: Status
    result: Any = None
    error: Message | None = None


def _failed(key: str) -> State:
    return State("failed", error=finding(key).told())


def _run(work: Work, scratch: str, log_level: str, parent: Connection) -> None:
    start_logging(log_level)
    # The parent deletes this folder, so a killed process leaves nothing behind.
    tempfile.tempdir = scratch
    try:
        parent.send(State("done", work(parent.send)))
    except DataError as error:
        log("data unusable", logging.ERROR, code=error.code, cause=error.message)
        parent.send(_failed("task_failed.data"))
    except InputError as error:
        parent.send(State("failed", error=error.finding.told().model_copy(update={"code": error.code})))
    except Exception:
        log("task failed", logging.ERROR, traceback=True)


def supervise(work: Work, log_level: str, is_cancelled: Callable[[], bool], report: Report) -> State:
    """Run `work` until it ends, its process is lost, or it is cancelled. The process is gone when this returns."""
    reading, writing = pipe()
    with (
        reading,
        tempfile.TemporaryDirectory(prefix="windsite-", ignore_cleanup_errors=True) as scratch,
        process(partial(_run, work, scratch, log_level, writing)) as child,
        suppress(EOFError, OSError),
    ):
        writing.close()
        while not is_cancelled() and (child.is_alive() or reading.poll()):
            if reading.poll(POLL_S):
                if isinstance(said := reading.recv(), State):
                    return said
                report(said)
    return State("cancelled") if is_cancelled() else _failed("task_failed.lost")


class Task:
    """Work that is supervised from a thread. It waits for `turn`, so that heavy work runs one at a time.

    `finish` is given the result before the task is done.
    """

    def __init__(self, work: Work, turn: threading.Lock, log_level: str, finish: Callable[[Any], object] = id) -> None:
        self.state = State("queued")
        self.progress: dict[str, Any] = {}
        self._cancelled, self._finish = threading.Event(), finish
        self._thread = threading.Thread(target=self._take_turn, args=(work, turn, log_level), daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """Returns when the process has ended. A task that has ended stays as it is."""
        self._cancelled.set()
        self._thread.join()

    def _take_turn(self, work: Work, turn: threading.Lock, log_level: str) -> None:
        while not turn.acquire(timeout=POLL_S):
            if self._cancelled.is_set():
                self.state = State("cancelled")
                return
        self.state = State("running")
        try:
            ended = supervise(work, log_level, self._cancelled.is_set, partial(setattr, self, "progress"))
            if ended.status == "done":
                self._finish(ended.result)
        except Exception:
            log("task failed", logging.ERROR, traceback=True)
            ended = _failed("task_failed.lost")
        turn.release()
        self.state = ended
