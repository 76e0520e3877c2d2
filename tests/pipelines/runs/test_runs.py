"""The store and its loop, on work that is neither a portfolio nor a map."""

import sqlite3
from contextlib import closing

import pytest

from geodata.errors import DataError
from pipelines.runs.store import FORMAT_VERSION, Result, Store
from pipelines.runs.work import work_through

# Neither text nor in the order of their places.
ITEMS = [(2, b"\xff\x00a"), (0, b"\x00b"), (1, b"")]


def mirrored(items):
    return [Result(item[::-1], item * 2) for item in items]


@pytest.fixture
def path(tmp_path):
    """A job that stopped after its first item."""
    with closing(Store(path := tmp_path / "job", "mark")) as store:
        store.fill(ITEMS)
        assert next(store.pending(1)) == {1: b"\x00b"}
        store.save({1: Result(b"earlier")})
    return path


def test_a_stopped_job_does_only_the_rest_and_keeps_every_byte(path):
    reports = []
    with closing(Store(path, "mark")) as store:
        work_through(store, mirrored, 1, 1, None, reports.append)
        assert list(store.summaries()) == [b"a\x00\xff", b"earlier", b""]
        assert list(store.details()) == [(b"\xff\x00a", b"\xff\x00a\xff\x00a"), (b"", b"")]
    assert reports == [1, 1]


def test_a_job_that_stopped_while_it_was_filled_starts_afresh(tmp_path):
    def broken():
        yield from ITEMS
        raise KeyboardInterrupt

    with closing(Store(tmp_path / "job", "mark")) as store, pytest.raises(KeyboardInterrupt):
        store.fill(broken())
    with closing(Store(tmp_path / "job", "mark")) as store:
        assert not store.resumed
        assert store.progress() == (0, 0)


def test_work_that_loses_an_item_saves_nothing(path):
    with closing(Store(path, "mark")) as store:
        with pytest.raises(ValueError, match="shorter"):
            work_through(store, lambda items: mirrored(items[1:]), 2, 1, None, id)
        assert store.progress() == (1, 3)


def test_the_results_of_a_later_format_are_refused_and_left_alone(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = path.read_bytes()
    with pytest.raises(DataError, match="cannot be read"):
        Store(path, None)
    assert path.read_bytes() == before
