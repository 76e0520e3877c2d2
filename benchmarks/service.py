"""The server's figures in docs/speed.md: `python -m benchmarks.service SCRATCH_DIR [OTHER_CHECKOUT]`."""

import http.client
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.hong_kong_sites import urban_sites
from benchmarks.regions import build_region
from benchmarks.serving import Server, serving
from service.settings import Settings

CLIENTS = 16
SITES = 1600
JOB_SITES = 10_000
ROUNDS = 5
BOOKS = 30
EXAMPLE = Path(__file__).parents[1] / "examples" / "hong_kong_hillside.json"


def _ask(url: str, paths: list[str], pause_s: float = 0) -> list[tuple[float, bytes]]:
    """One client, which sends each request as soon as the last is answered. Gives milliseconds and bodies."""
    answers = []
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as connection:
        for path in paths:
            start = time.perf_counter()
            connection.request("GET", path)
            response = connection.getresponse()
            body = response.read()
            answers.append((1000 * (time.perf_counter() - start), body))
            if response.status != 200:
                raise SystemExit(f"{path} failed, so the timing would flatter us.")
            time.sleep(pause_s)
    return answers


def _together(url: str, paths: list[str]) -> list[tuple[float, bytes]]:
    with ThreadPoolExecutor(CLIENTS) as pool:
        shares = pool.map(partial(_ask, url), [list(share) for share in np.array_split(np.array(paths), CLIENTS)])
        return [answer for share in shares for answer in share]


def _report(name: str, answers: list[tuple[float, bytes]]) -> float:
    median, slow = np.percentile([milliseconds for milliseconds, _ in answers], [50, 95])
    print(f"{name}: median {median:.1f} ms, p95 {slow:.1f} ms, slowest {max(answers)[0]:.0f} ms")
    return float(slow)


def _processor_s(server: Server) -> float:
    own = psutil.Process(server.process.pid)
    return sum(one.cpu_times().user + one.cpu_times().system for one in (own, *own.children(recursive=True)))


def _largest_worker_gb(server: Server) -> float:
    return max(one.memory_info().rss for one in psutil.Process(server.process.pid).children()) / 1e9


def _posted(stack: ExitStack, url: str, path: str, count: int) -> list[http.client.HTTPConnection]:
    """Clients that have sent the example request, and hang up when the stack closes."""
    clients = [http.client.HTTPConnection(url.removeprefix("http://")) for _ in range(count)]
    for client in clients:
        stack.enter_context(closing(client)).request("POST", path, EXAMPLE.read_bytes())
    return clients


def _book_s(server: Server) -> float:
    start = time.perf_counter()
    server.client.post("/v1/report", content=EXAMPLE.read_bytes()).raise_for_status()
    return time.perf_counter() - start


def behind_books(server: Server, paths: list[str]) -> None:
    """Assessments while books are queued, a book past the backlog, and a book after the others' clients have gone."""
    print(f"a book: the first {_book_s(server):.1f} s, the next {_book_s(server):.1f} s")
    _report("an idle server", _ask(server.url, paths[:100]))
    with ExitStack() as stack, ThreadPoolExecutor(1) as pool:
        books = _posted(stack, server.url, "/v1/report", BOOKS)
        statuses = pool.submit(lambda: {book.getresponse().status for book in books})
        answers: list[tuple[float, bytes]] = []
        while not statuses.done():
            answers += _ask(server.url, [paths[len(answers) % len(paths)]], 0.1)
        _report(f"{len(answers)} assessments behind {BOOKS} books, which gave {statuses.result()}", answers)
    with ExitStack() as stack:
        _posted(stack, server.url, "/v1/report", Settings().max_queued_slow)
        _ask(server.url, ["/healthz"], 0.2)
        refusal = server.client.post("/v1/report", content=EXAMPLE.read_bytes())
        print(f"past the backlog: {refusal.status_code} in {1000 * refusal.elapsed.total_seconds():.0f} ms")
    _ask(server.url, ["/healthz"], 0.2)
    print(f"a book after those clients have gone: {_book_s(server):.1f} s")
    print(f"the largest worker holds {_largest_worker_gb(server):.2f} GB")


def against(checkout: Path, data: Path, paths: list[str]) -> None:
    """This server and that of another checkout, turn about, so that a busy machine slows both alike."""
    other = {"WINDSITE_DATA": data, "PYTHONPATH": checkout}, (sys.executable, "-P", "-m", "service", "serve")
    with serving({"WINDSITE_DATA": data}) as ours, serving(*other) as theirs:
        rounds = []
        for _ in range(1 + ROUNDS):
            for name, server in (("this", ours), ("other", theirs)):
                before_s = _processor_s(server)
                slow_ms = _report(name, _together(server.url, paths))
                rounds.append((slow_ms, 1000 * (_processor_s(server) - before_s) / len(paths)))
        for name, server in (("this", ours), ("other", theirs)):
            print(f"{name}: the largest worker holds {_largest_worker_gb(server):.2f} GB")
        # The first report of each imports what draws it.
        books_s = np.array([[_book_s(server) for server in (ours, theirs)] for _ in range(2 + ROUNDS)])[2:]
    print(f"a report: {np.median(books_s, axis=0).round(2)} s, this / other: {np.median(np.divide(*books_s.T)):.2f}")
    # In the first round the tiles are read.
    this, that = np.reshape(rounds, (-1, 2, 2))[1:].transpose(1, 0, 2)
    print(f"p95 and processor ms per request: this {np.median(this, axis=0)}, other {np.median(that, axis=0)}")
    print(f"this / other: {np.median(this / that, axis=0).round(2)}")


def main() -> None:
    """Many clients against one, the health check with and without a job, and assessments behind books."""
    data = build_region("hong_kong_land_use", Path(sys.argv[1]))
    paths = [f"/v1/assess?lon={lon}&lat={lat}&height_m={height}" for lon, lat, height in urban_sites(SITES).to_numpy()]
    if sys.argv[2:]:
        against(Path(sys.argv[2]).absolute(), data, paths)
        return
    with serving({"WINDSITE_DATA": data}) as server:
        _report(f"{CLIENTS} clients, a server that has read no tile yet", _together(server.url, paths))
        alone, together = _ask(server.url, paths), _together(server.url, paths)
        ratio = _report(f"{CLIENTS} clients", together) / _report("one client", alone)
        same = [body for _, body in alone] == [body for _, body in together]
        print(f"p95 of {CLIENTS} / one: {ratio:.1f}; the same answers: {same}")

        idle = _report("/healthz", _ask(server.url, ["/healthz"] * 300, 0.01))
        job = server.client.post("/v1/jobs", content=urban_sites(JOB_SITES).to_csv(index=False)).json()["id"]
        server.wait_for_job(job, least_done=1)
        busy = _report("/healthz during a job", _ask(server.url, ["/healthz"] * 300, 0.01))
        _report(f"{CLIENTS} clients during a job", _together(server.url, paths))
        status = server.client.get(f"/v1/jobs/{job}").json()["status"]
        print(f"p95 of /healthz, job / idle: {busy / idle:.1f}; the job is still {status}")
        server.client.delete(f"/v1/jobs/{job}")
        behind_books(server, paths)


if __name__ == "__main__":
    main()
