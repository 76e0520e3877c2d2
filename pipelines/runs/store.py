"""Numbered items and their results, kept in SQLite so that memory stays flat and a killed run can resume."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import ClassVar, NamedTuple, Self

from geodata.errors import DataError, InputError

FORMAT_VERSION = 2
JOB_SUFFIX = ".windsite-job"


class Result(NamedTuple):
    """What came of an item. The summary is small, and can be read without the detail."""

    summary: bytes
    detail: bytes | None = None


class Store:
    """The items of one run and their results so far."""

    SCHEMA: ClassVar[str] = """
        CREATE TABLE job (fingerprint TEXT NOT NULL);
        CREATE TABLE items (n INTEGER PRIMARY KEY, place INTEGER NOT NULL, item BLOB NOT NULL);
        CREATE TABLE results (n INTEGER PRIMARY KEY, summary BLOB NOT NULL, detail BLOB);
        CREATE INDEX items_by_place ON items (place, n);
    """
    VIEWS: ClassVar[Mapping[int, str]] = {FORMAT_VERSION: ""}
    """For each format that can be opened, the temporary views that give it today's tables."""

    def __init__(self, path: Path | None, fingerprint: str | None) -> None:
        """Open a job file, or a job in memory. One left by any other run is started afresh.

        With no fingerprint, the file is opened as it is, to read its results.
        """
        self._path, self._fingerprint = path, fingerprint
        self._db = sqlite3.connect(path or ":memory:", check_same_thread=False)
        self.resumed = self._open_stored()
        if self.resumed:
            return
        if fingerprint is None:
            self.close()
            raise DataError.of("damaged_job", "job", file=str(path))
        if path:
            self.discard()
            self._db = sqlite3.connect(path, check_same_thread=False)
        self._db.executescript(f"PRAGMA user_version = {FORMAT_VERSION};{self.SCHEMA}")

    def _open_stored(self) -> bool:
        try:
            views = self.VIEWS.get(self._db.execute("PRAGMA user_version").fetchone()[0])
            query = "SELECT 1 FROM job WHERE fingerprint = coalesce(?, fingerprint)"
            if views is None or not self._db.execute(query, [self._fingerprint]).fetchone():
                return False
        except sqlite3.DatabaseError:
            return False
        self._db.executescript(views)
        return True

    @classmethod
    @contextmanager
    def beside(cls, output: Path, fingerprint: str) -> Iterator[Self]:
        """The job that makes `output`. It lives beside it until the block ends well."""
        path = output.with_name(output.name + JOB_SUFFIX)
        try:
            with _locked(path, output), closing(cls(path, fingerprint)) as store:
                yield store
                store.discard()
        except (OSError, sqlite3.OperationalError) as error:
            raise InputError.of("cannot_write.job", "output", output=str(output), cause=str(error)) from error

    def close(self) -> None:
        self._db.close()

    def discard(self) -> None:
        """Close the job and delete its file."""
        self.close()
        if self._path:
            self._path.unlink(missing_ok=True)

    def fill(self, items: Iterable[tuple[int, bytes]]) -> None:
        """Take in all items, or none. Each comes with its place, by which the work is ordered."""
        with self._db:
            for n, (place, item) in enumerate(items):
                self._db.execute("INSERT INTO items VALUES (?, ?, ?)", [n, place, item])
            self._db.execute("INSERT INTO job VALUES (?)", [self._fingerprint])

    def progress(self) -> tuple[int, int]:
        """How many items are finished, and how many there are."""
        done, total = self._db.execute("SELECT (SELECT count(*) FROM results), (SELECT count(*) FROM items)").fetchone()
        return done, total

    def pending(self, size: int) -> Iterator[dict[int, bytes]]:
        """The unfinished items by their numbers, in batches, with neighbours together."""
        query = (
            "SELECT place, n, item FROM items WHERE (place, n) > (?, ?) "
            "AND NOT EXISTS (SELECT 1 FROM results WHERE results.n = items.n) ORDER BY place, n LIMIT ?"
        )
        last = -1, -1
        while rows := self._db.execute(query, [*last, size]).fetchall():
            last = rows[-1][:2]
            yield {n: item for _, n, item in rows}

    def save(self, results: Mapping[int, Result]) -> None:
        """Record a batch, all or nothing. A result that is saved again replaces itself."""
        with self._db:
            rows = [(n, *result) for n, result in results.items()]
            self._db.executemany("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", rows)

    def summaries(self) -> Iterator[bytes]:
        """Of the finished items, in order."""
        return (summary for (summary,) in self._db.execute("SELECT summary FROM results ORDER BY n"))

    def details(self) -> Iterator[tuple[bytes, bytes]]:
        """Each item that has one with its detail, in order."""
        query = "SELECT item, detail FROM items JOIN results USING (n) WHERE detail IS NOT NULL ORDER BY n"
        return self._db.execute(query)


@contextmanager
def _locked(job: Path, output: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path := job.with_name(f"{job.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError.of("job_running.output", "output", output=str(output)) from None
    try:
        yield
    finally:
        lock.release()
        path.unlink(missing_ok=True)
