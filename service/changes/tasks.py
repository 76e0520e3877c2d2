"""Work in a process of its own, which reports its progress and can be cancelled."""

import logging
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Literal, TypeAlias

from geodata.errors import DataError, InputError
from pipelines.runs.processes import pipe, process
from service.logs import log, start_logging

POLL_S = 0.1
Status: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled"]
Work: TypeAlias = Callable[[Callable[[dict[str, Any]], None]], Any]
"""Is given a function to report progress with. It must be picklable, and so must its result."""

FAILED = {
    "message": "This broke off, perhaps for lack of memory. The server's log says more.",
    "message_zh": "处理中断，可能是内存不足。详情见服务器日志。",
}
UNUSABLE = {
    "message": "The server cannot read or write its data. The disk may be full; its log says more.",
    "message_zh": "服务器无法读写数据，可能是磁盘已满。详情见服务器日志。",
}


def _run(work: Work, scratch: str, log_level: str, parent: Connection) -> None:
    start_logging(log_level)
    # The parent deletes this folder, so a killed process leaves nothing behind.
    tempfile.tempdir = scratch
    try:
        parent.send(("done", work(lambda progress: parent.send(("running", progress)))))
    except DataError as error:
        log("data unusable", logging.ERROR, code=error.code, cause=error.message)
        parent.send(("failed", UNUSABLE))
    except InputError as error:
        parent.send(("failed", {"message": error.message, "message_zh": error.message_zh}))
    except Exception:
        log("task failed", logging.ERROR, traceback=True)


class Task:
    """It waits for `turn`, so that heavy work runs one at a time. `finish` is given the result before it is done."""

    def __init__(self, work: Work, turn: threading.Lock, log_level: str, finish: Callable[[Any], object] = id) -> None:
        self.status: Status = "queued"
        self.progress: dict[str, Any] = {}
        self.result: Any = None
        self.error: dict[str, str] | None = None
        self._cancelled, self._finish = threading.Event(), finish
        self._thread = threading.Thread(target=self._supervise, args=(work, turn, log_level), daemon=True)
        self._thread.start()

    @property
    def is_unfinished(self) -> bool:
        return self.status in ("queued", "running")

    def cancel(self) -> None:
        """Returns when the process has ended. A task that has ended stays as it is."""
        self._cancelled.set()
        self._thread.join()

    def _follow(self, work: Work, scratch: str, log_level: str) -> tuple[Status, Any]:
        reading, writing = pipe()
        with reading, process(partial(_run, work, scratch, log_level, writing)) as child, suppress(EOFError, OSError):
            writing.close()
            while not self._cancelled.is_set() and ((alive := child.is_alive()) or reading.poll()):
                if reading.poll(POLL_S * alive):
                    status, contents = reading.recv()
                    if status != "running":
                        return status, contents
                    self.progress = contents
        return ("cancelled", None) if self._cancelled.is_set() else ("failed", FAILED)

    def _supervise(self, work: Work, turn: threading.Lock, log_level: str) -> None:
        while not turn.acquire(timeout=POLL_S):
            if self._cancelled.is_set():
                self.status = "cancelled"
                return
        status: Status = "failed"
        self.status, self.error, scratch = "running", None, None
        try:
            scratch = tempfile.mkdtemp(prefix="windsite-")
            status, contents = self._follow(work, scratch, log_level)
            if status == "done":
                self.result = contents
                self._finish(contents)
            else:
                self.error = contents
        except Exception:
            log("task failed", logging.ERROR, traceback=True)
            status, self.error = "failed", FAILED
        finally:
            if scratch:
                shutil.rmtree(scratch, ignore_errors=True)
            turn.release()
            self.status = status
