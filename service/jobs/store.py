"""The list of jobs, in SQLite, beside a folder for each. docs/deployment.md gives the format."""

import json
import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from geodata.errors import DataError, InputError
from geodata.findings import Finding, Message, finding
from pipelines.portfolio.files import Source, parse_columns
from pipelines.sheets.reading import Reading
from service.jobs.models import AreaSubmission, JobState, Kind, Submission, Summary
from service.tasks import Status

PORTFOLIOS_VERSION = 1
FORMAT_VERSION = 2
"""Has the same table. A store takes it with its first area, which an earlier windsite could not run."""
STORE_FILE = "jobs.sqlite"
ROWS_FILE = "rows.sqlite"
MAP_FILE = "area.tif"
READING_FILE = "reading.json"
EFFECTS_FILE = "scheme.json"
ABANDONED_AFTER_S = 3600
BUSY_TIMEOUT_S = 30

_UNFINISHED = "status IN ('queued', 'running')"
_SCHEMA = """
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, owner TEXT NOT NULL, status TEXT NOT NULL,
    created_at TEXT NOT NULL, submission TEXT NOT NULL, columns TEXT NOT NULL,
    done INTEGER NOT NULL, total INTEGER NOT NULL, summary TEXT, error TEXT
)"""


def no_such_job() -> InputError:
    """Another key's job is answered in the same way."""
    return InputError.of("no_such_job", "job_id")


def _kind(submission: dict[str, Any]) -> Kind:
    return "area" if "box" in submission else "portfolio"


@dataclass(frozen=True)
class Store:
    """Any thread or process may use one. Nothing is written until the first job comes."""

    folder: Path

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.folder / STORE_FILE, timeout=BUSY_TIMEOUT_S)) as db, db:
                db.row_factory = sqlite3.Row
                db.execute("BEGIN IMMEDIATE")
                self._check_format(db)
                yield db
        except (OSError, sqlite3.DatabaseError) as error:
            raise self._unusable(str(error)) from error

    def _unusable(self, cause: str | Finding) -> DataError:
        return DataError.of("bad_job_store", "jobs", folder=str(self.folder), cause=cause)

    def _check_format(self, db: sqlite3.Connection) -> None:
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise self._unusable(finding("bad_job_store.format", version=version, known=FORMAT_VERSION))
        if version == 0:
            db.execute(_SCHEMA)
            db.execute(f"PRAGMA user_version = {PORTFOLIOS_VERSION}")

    def _rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        if not (self.folder / STORE_FILE).exists():
            return []
        with self._transaction() as db:
            return db.execute(query, values).fetchall()

    def _state(self, row: sqlite3.Row) -> JobState:
        stored = {name: json.loads(row[name] or "null") for name in ("columns", "summary", "error")}
        # A job need not have this file.
        with suppress(OSError, ValueError):
            stored |= json.loads((self.folder / row["id"] / READING_FILE).read_bytes())
        submission = json.loads(row["submission"])
        stored["scheme"] = submission.get("scheme", False)
        return JobState.model_validate({**dict(row), **stored, "name": submission["name"], "kind": _kind(submission)})

    def check(self) -> None:
        """Raise if there is a store that cannot be used."""
        self._rows("SELECT 1 FROM jobs LIMIT 1")

    def new_folder(self) -> Path:
        """A folder for an upload. Its name becomes the job's id once `add` lists it."""
        folder = self.folder / secrets.token_hex(12)
        with self._transaction():
            folder.mkdir()
        return folder

    def source(self, job_id: str, submission: Submission) -> Source:
        """A job's upload, and how to read it."""
        path = self.folder / job_id / f"sites.{submission.format}"
        flags = submission.crs, submission.height_m, submission.layer, parse_columns(submission.column)
        return Source(path, *flags, scheme=submission.scheme)

    def _check_room(self, db: sqlite3.Connection, owner: str, most_queued: int, most_kept: int) -> None:
        queued, kept = db.execute(f"SELECT total({_UNFINISHED}), total(owner = ?) FROM jobs", [owner]).fetchone()
        if queued >= most_queued:
            raise InputError.of("too_many_jobs.queued", "jobs", limit=most_queued)
        if kept >= most_kept:
            raise InputError.of("too_many_jobs.kept", "jobs", limit=most_kept)

    def check_room(self, owner: str, most_queued: int, most_kept: int) -> None:
        """Raise if one more job would pass a limit."""
        with self._transaction() as db:
            self._check_room(db, owner, most_queued, most_kept)

    def add(
        self,
        job_id: str,
        owner: str,
        submission: Submission | AreaSubmission,
        read: tuple[int, Reading | None],
        limits: tuple[int, int],
    ) -> JobState:
        """Queue a job. `read` is its size, with a portfolio's columns, and `limits` are those of `check_room`."""
        created_at = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        count, reading = read
        columns = reading.columns if reading else {}
        with self._transaction() as db:
            self._check_room(db, owner, *limits)
            if reading:
                self.note(job_id, reading.warnings, reading.unused_columns)
            else:
                db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            db.execute(
                "INSERT INTO jobs VALUES (NULL, ?, ?, 'queued', ?, ?, ?, 0, ?, NULL, NULL)",
                [job_id, owner, created_at, submission.model_dump_json(), json.dumps(columns), count],
            )
            return self._state(db.execute("SELECT * FROM jobs WHERE id = ?", [job_id]).fetchone())

    def note(self, job_id: str, warnings: Iterable[Message], unused_columns: Sequence[str] = ()) -> None:
        """Keep the doubts that a job's state shows."""
        doubts = {"unused_columns": unused_columns, "warnings": [one.model_dump() for one in warnings]}
        (self.folder / job_id / READING_FILE).write_text(json.dumps(doubts), encoding="utf-8")

    def states(self, owner: str) -> list[JobState]:
        """An owner's jobs, the newest first."""
        return list(map(self._state, self._rows("SELECT * FROM jobs WHERE owner = ? ORDER BY number DESC", owner)))

    def state(self, owner: str, job_id: str) -> JobState:
        for row in self._rows("SELECT * FROM jobs WHERE owner = ? AND id = ?", owner, job_id):
            return self._state(row)
        raise no_such_job()

    def cancel(self, owner: str, job_id: str) -> JobState:
        """A job that has ended stays as it is."""
        self._rows(f"UPDATE jobs SET status = 'cancelled' WHERE owner = ? AND id = ? AND {_UNFINISHED}", owner, job_id)
        return self.state(owner, job_id)

    def delete(self, owner: str, job_id: str) -> None:
        known = self.state(owner, job_id).id
        self._rows("DELETE FROM jobs WHERE id = ?", known)
        self.discard_unlisted(known)

    def discard_unlisted(self, job_id: str) -> None:
        """Delete the folder of a job that is not in the list."""
        if not self._rows("SELECT 1 FROM jobs WHERE id = ?", job_id):
            shutil.rmtree(self.folder / job_id, ignore_errors=True)

    def sweep(self) -> None:
        """Delete the uploads that a killed server left unlisted."""
        for folder in self.folder.glob("[0-9a-f]" * 24):
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > ABANDONED_AFTER_S:
                    self.discard_unlisted(folder.name)

    def next_unfinished(self) -> tuple[str, Submission | AreaSubmission] | None:
        """The oldest job that waits, or that a stopped server left running."""
        for row in self._rows(f"SELECT id, submission FROM jobs WHERE {_UNFINISHED} ORDER BY number LIMIT 1"):
            values = json.loads(row["submission"])
            return row["id"], (AreaSubmission if _kind(values) == "area" else Submission).model_validate(values)
        return None

    def is_unfinished(self, job_id: str) -> bool:
        return bool(self._rows(f"SELECT 1 FROM jobs WHERE id = ? AND {_UNFINISHED}", job_id))

    def _update(self, job_id: str, status: Status, **values: Any) -> None:
        """A cancelled job stays cancelled."""
        changes = "".join(f", {name} = ?" for name in values)
        query = f"UPDATE jobs SET status = ?{changes} WHERE id = ? AND {_UNFINISHED}"
        self._rows(query, status, *values.values(), job_id)

    def report(self, job_id: str, **progress: int) -> None:
        self._update(job_id, "running", **progress)

    def finish(self, job_id: str, done: int, summary: Summary | None) -> None:
        self._update(job_id, "done", done=done, summary=summary.model_dump_json() if summary else None)

    def fail(self, job_id: str, error: Message) -> None:
        self._update(job_id, "failed", error=error.model_dump_json())
