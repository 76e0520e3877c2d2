"""A real server on loopback, and a browser for it. The tests and the pictures of the manual use them too."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import httpx

if TYPE_CHECKING:
    from playwright.sync_api import Browser

COMMAND = (sys.executable, "-m", "service", "serve")


@dataclass(frozen=True)
class Server:
    process: "subprocess.Popen[str]"
    url: str
    client: httpx.Client
    log: Path

    def wait_for_job(self, job_id: str, least_done: int | None = None) -> dict[str, object]:
        """The state of a job once it has ended, or has finished that many sites."""
        while True:
            state = self.client.get(f"/v1/jobs/{job_id}").json()
            if state["status"] not in ("queued", "running") or (least_done and state["done"] >= least_done):
                return dict(state)
            time.sleep(0.05)


@contextmanager
def serving(variables: Mapping[str, object], command: Sequence[str] = COMMAND) -> Iterator[Server]:
    """Run `windsite serve` on a free port, with these variables and a job store of its own unless they name one."""
    with tempfile.TemporaryDirectory() as scratch, (Path(scratch) / "log").open("w") as log:
        own = {"WINDSITE_JOBS": Path(scratch) / "jobs", "WINDSITE_PORT": 0} | dict(variables)
        environment = os.environ | {name: str(value) for name, value in own.items()}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True) as process:
            try:
                found = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline() if process.stdout else "")
                if not found:
                    raise RuntimeError(Path(log.name).read_text())
                with httpx.Client(base_url=found[0], trust_env=False, timeout=None) as client:
                    client.get("/healthz").raise_for_status()
                    yield Server(process, found[0], client, Path(log.name))
            finally:
                process.terminate()


def chromium_path() -> str | None:
    # The shell opens a page with far less work than the whole browser.
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator["Browser"]:
    """The system's browser."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium_path()) as browser:
        yield browser
