"""Remote files as local ones: read by HTTP ranges, with time-outs, retries and a cache."""

import hashlib
import io
import itertools
import os
import re
import secrets
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import httpx

from geodata.causes import CauseError, cause_of
from geodata.fetch.datasets import host_name
from geodata.fetch.network import PATIENCE_FACTOR, Probe, ProxyTransport
from geodata.findings import Finding, finding

CACHE_FOLDER = "windsite-downloads"
LARGEST_CACHE_BYTES = 1_000_000_000
_CHECK_BYTES = 4
BLOCK_BYTES = 128 * 1024
RETRY_WAITS_S = (0.5, 1.0, 3.0)
RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)
LARGEST_WHOLE_BYTES = 200_000_000
# A slow link may stall for this many times as long as it takes to connect.
STALL_FACTOR = 5

Result = TypeVar("Result")


def _check(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECK_BYTES)


class BlockCache:
    """Downloaded blocks, so that a fetch that was cut short goes on where it stopped.

    A block appears in one rename and carries its own checksum, so a damaged one is merely absent.
    """

    def __init__(self, directory: Path) -> None:
        self._folder = directory / CACHE_FOLDER

    def get(self, name: str) -> bytes | None:
        try:
            stored = (self._folder / name).read_bytes()
            os.utime(self._folder / name)
        except OSError:
            return None
        data = stored[_CHECK_BYTES:]
        return data if data and stored[:_CHECK_BYTES] == _check(data) else None

    def put(self, name: str, data: bytes) -> None:
        self._folder.mkdir(exist_ok=True)
        draft = self._folder / f"{secrets.token_hex(8)}.part"
        draft.write_bytes(_check(data) + data)
        draft.replace(self._folder / name)

    def prune(self) -> None:
        """Keep the blocks that were used last."""
        kept_bytes = 0
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.iterdir()]
            for about, path in sorted(files, key=lambda pair: -pair[0].st_mtime):
                kept_bytes += about.st_size
                if kept_bytes > LARGEST_CACHE_BYTES:
                    path.unlink()


class FetchError(CauseError):
    """A download failed. The cause holds no credentials."""


class MissingError(FetchError):
    """The server says that it has no such file."""


class _PassingError(FetchError):
    """Worth another try."""


def all_of(causes: Iterable[Finding]) -> Finding:
    """One or more causes in a row, each said once."""
    return reduce(lambda first, then: finding("fetch_cause.both", first=first, then=then), dict.fromkeys(causes))


def file_name(url: str) -> str:
    """Without the query, which may hold a token."""
    return url.partition("?")[0].rpartition("/")[2]


def _check_status(response: httpx.Response, url: str) -> None:
    status = response.status_code
    if not response.is_success:
        kind = MissingError if status == 404 else _PassingError if status in RETRIED_STATUSES else FetchError
        raise kind(finding("fetch_cause.status", status=status, host=host_name(url), file=file_name(url) or "/"))


class Session:
    """One fetch's connections. `received` is told of every piece of a body."""

    def __init__(self, cache: BlockCache, timeout_s: float, received: Callable[[int], object]) -> None:
        self.cache, self.received, self._timeout_s = cache, received, timeout_s
        self.client = httpx.Client(
            timeout=httpx.Timeout(STALL_FACTOR * timeout_s, connect=PATIENCE_FACTOR * timeout_s),
            follow_redirects=True,
            headers={"User-Agent": "windsite", "Accept-Encoding": "identity"},
            transport=ProxyTransport(),
        )
        self._files: dict[str, RemoteFile | MissingError] = {}
        self._probes: dict[str, Probe] = {}

    def probe(self, urls: Iterable[str]) -> None:
        """Start asking all these hosts at once, so that with no network there is only one wait."""
        self._probes |= {url: Probe(self.client, url, self._timeout_s) for url in {*urls} - self._probes.keys()}

    def require(self, url: str) -> None:
        """Raises `FetchError` unless the host answers."""
        self.probe([url])
        if cause := self._probes[url].silence():
            raise FetchError(cause)

    def retrying(self, url: str, attempt: Callable[[], Result], headway: Callable[[], object] = int) -> Result:
        """Tries are counted afresh whenever `headway` has changed."""
        waits_s = iter(RETRY_WAITS_S)
        while True:
            before = headway()
            try:
                return attempt()
            except (httpx.HTTPError, _PassingError) as error:
                waits_s = waits_s if headway() == before else iter(RETRY_WAITS_S)
                if (wait_s := next(waits_s, None)) is None:
                    cause = cause_of(error)
                    if not isinstance(error, FetchError):
                        cause = finding("fetch_cause.of_host", host=host_name(url), cause=cause or repr(error))
                    raise FetchError(finding("fetch_cause.tries", cause=cause, count=len(RETRY_WAITS_S) + 1)) from None
                time.sleep(wait_s)

    def whole(self, url: str) -> bytes:
        """A small file that may have changed, so it is not cached."""

        def attempt() -> bytes:
            with self.client.stream("GET", url) as response:
                _check_status(response, url)
                body = bytearray()
                for chunk in response.iter_bytes():
                    body += chunk
                    self.received(len(chunk))
                    if len(body) > LARGEST_WHOLE_BYTES:
                        raise FetchError(finding("fetch_cause.large_index", host=host_name(url)))
                return bytes(body)

        return self.retrying(url, attempt)

    def file(self, url: str) -> "RemoteFile":
        """Raises `MissingError` if there is none."""
        if url not in self._files:
            try:
                self._files[url] = RemoteFile(self, url)
            except MissingError as missing:
                self._files[url] = missing
        if isinstance(found := self._files[url], MissingError):
            raise found
        return found


class RemoteFile:
    """One version of a file on a server that takes range requests."""

    def __init__(self, session: Session, url: str) -> None:
        self._session, self.url = session, url
        self.size, self._version = session.retrying(url, self._look)
        self._name = hashlib.sha256(repr((url.partition("?")[0], self.size, self._version)).encode()).hexdigest()[:24]

    def _range(self, start: int, stop: int) -> Any:
        return self._session.client.stream("GET", self.url, headers={"Range": f"bytes={start}-{stop - 1}"})

    def _about(self, response: httpx.Response, start: int) -> tuple[int, str]:
        _check_status(response, self.url)
        found = re.fullmatch(rf"bytes {start}-\d+/(\d+)", response.headers.get("content-range", ""))
        if response.status_code != httpx.codes.PARTIAL_CONTENT or not found:
            raise FetchError(finding("fetch_cause.no_ranges", host=host_name(self.url)))
        return int(found[1]), response.headers.get("etag") or response.headers.get("last-modified", "")

    def _look(self) -> tuple[int, str]:
        with self._range(0, 1) as response:
            about = self._about(response, 0)
            response.read()
            return about

    def _download(self, run: list[int], blocks: dict[int, bytes]) -> None:
        """Fetch those of some adjoining blocks that are still missing, keeping each as it arrives."""
        wanted = [index for index in run if index not in blocks]
        if not wanted:
            return
        start, pending = wanted[0] * BLOCK_BYTES, bytearray()
        with self._range(start, min((wanted[-1] + 1) * BLOCK_BYTES, self.size)) as response:
            if self._about(response, start) != (self.size, self._version):
                raise FetchError(finding("fetch_cause.changed", host=host_name(self.url)))
            for chunk in response.iter_bytes():
                self._session.received(len(chunk))
                pending += chunk
                while wanted and len(pending) >= (size := min(BLOCK_BYTES, self.size - wanted[0] * BLOCK_BYTES)):
                    index = wanted.pop(0)
                    blocks[index] = bytes(pending[:size])
                    del pending[:size]
                    self._session.cache.put(f"{self._name}-{index}", blocks[index])
        if wanted:
            raise _PassingError(finding("fetch_cause.too_few_bytes", host=host_name(self.url)))

    def read(self, start: int, stop: int) -> bytes:
        """The bytes from `start` up to `stop` or the end."""
        stop = min(stop, self.size)
        indices = range(start // BLOCK_BYTES, (stop - 1) // BLOCK_BYTES + 1) if stop > start else range(0)
        blocks = {index: data for index in indices if (data := self._session.cache.get(f"{self._name}-{index}"))}
        for run in [list(run) for cached, run in itertools.groupby(indices, blocks.__contains__) if not cached]:
            self._session.retrying(self.url, partial(self._download, run, blocks), blocks.__len__)
        return b"".join(blocks[index] for index in indices)[start % BLOCK_BYTES :][: stop - start]


class Reader(io.RawIOBase):
    """A file object over a remote file. Libraries hide what goes wrong in one, so it keeps that in `failures`."""

    def __init__(self, file: RemoteFile, failures: list[BaseException]) -> None:
        self._file, self._failures, self._position = file, failures, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._file.size)[whence], 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        try:
            data = b"" if self._failures else self._file.read(self._position, self._position + len(buffer))
        except BaseException as failure:
            self._failures.append(failure)
            data = b""
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


@contextmanager
def readers(file: RemoteFile) -> Iterator[Callable[[], Reader]]:
    """Gives a way to open the file. If any read failed, that is raised, whatever the library made of it."""
    failures: list[BaseException] = []
    try:
        yield lambda: Reader(file, failures)
    except Exception as error:
        if not failures:
            name, host = file_name(file.url), host_name(file.url)
            raise FetchError(finding("fetch_cause.unreadable", file=name, host=host, cause=str(error))) from error
    if failures:
        raise failures[0]
