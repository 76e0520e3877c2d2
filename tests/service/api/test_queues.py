"""A real server in this process, whose slow work waits until the test lets it finish."""

import http.client
import json
import logging
import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, nullcontext

import pytest
import uvicorn

from service.api import app, document_routes, downloads, job_routes, site_routes, workers
from service.api.queues import Queue
from service.api.server import listen
from service.api.site_routes import LOADS_EXAMPLES, SITE
from service.settings import Settings

# Only so that a fault ends a test.
PATIENCE_S = 120


class Held:
    """Stands in for slow work, and for the clients that ask for it."""

    def __init__(self, stack, monkeypatch):
        self.started, self.arrived, self.logged = queue.Queue(), queue.Queue(), queue.Queue()
        self.finish, self._stack, turn = threading.Semaphore(0), stack, Queue.place
        monkeypatch.setattr(Queue, "place", lambda line: (self.arrived.put(line), turn(line))[1])

    def __call__(self, first, *_):
        self.started.put(first)
        assert self.finish.acquire(timeout=PATIENCE_S)
        return b"done"

    def send(self, path, body, turns=1):
        """A client whose request has reached its queue."""
        client = http.client.HTTPConnection(self.address, timeout=PATIENCE_S)
        self._stack.enter_context(closing(client))
        client.request("POST", path, body if isinstance(body, str) else json.dumps(body))
        for _ in range(turns):
            self.arrived.get(timeout=PATIENCE_S)
        return client

    def book(self, project):
        return self.send("/v1/report", SITE | {"project": project})


@pytest.fixture
def serve(monkeypatch, tmp_path, caplog):
    """Two workers, which are threads, so that they see what the test patches."""
    monkeypatch.setattr(workers, "process_pool", lambda count, _: ThreadPoolExecutor(count))
    monkeypatch.setattr(app, "running_jobs", lambda _: nullcontext())
    caplog.set_level(logging.INFO, "windsite")
    with ExitStack() as stack:

        def start(module, name, **settings):
            held, settings = Held(stack, monkeypatch), Settings(workers=2, port=0, jobs=tmp_path / "jobs", **settings)
            monkeypatch.setattr(module, name, held)
            monkeypatch.setattr(caplog.handler, "emit", held.logged.put)
            listener, url = listen(settings)
            held.address = url.split("/")[2]
            server = uvicorn.Server(uvicorn.Config(app.create_app(settings), log_config=None, access_log=False))
            stack.enter_context(ThreadPoolExecutor(1)).submit(server.run, [listener])
            stack.callback(setattr, server, "should_exit", True)
            stack.callback(held.finish.release, 100)
            return held

        yield start


def refusal(client):
    response = client.getresponse()
    return response.status, json.load(response)["code"], response.headers["Retry-After"]


def test_books_leave_a_worker_for_the_rest_and_have_a_limit(serve):
    held = serve(document_routes, "report_file", max_queued_slow=3)
    books = [held.book(name) for name in "abc"]
    assert refusal(held.book("d")) == refusal(held.send("/v1/export?to=xlsx", SITE)) == (429, "busy", "15")
    for path, body in (("/v1/assess", SITE), ("/v1/export?to=pkpm", LOADS_EXAMPLES["site"])):
        assert held.send(path, body).getresponse().status == 200
    held.finish.release(4)
    assert [client.getresponse().read() for client in books] == [b"done"] * 3
    assert held.book("e").getresponse().status == 200
    assert [request.project for request in held.started.queue] == list("abce")


def test_many_of_one_quick_kind_let_another_pass(serve):
    held = serve(site_routes, "loads_request", max_queued_quick=6)
    for _ in range(6):
        held.send("/v1/loads", LOADS_EXAMPLES["site"])
    assert refusal(held.send("/v1/loads", LOADS_EXAMPLES["site"])) == (429, "busy", "2")
    assessment = held.send("/v1/assess", SITE)
    held.finish.release()
    assert assessment.getresponse().status == 200


def test_work_whose_client_has_gone_is_dropped_and_frees_its_place(serve):
    held = serve(document_routes, "report_file", max_queued_slow=3)
    running, gone, kept = (held.book(name) for name in ("running", "gone", "kept"))
    assert held.started.get(timeout=PATIENCE_S).project == "running"
    running.close()
    gone.close()
    assert held.logged.get(timeout=PATIENCE_S).fields["status"] is None
    late = held.book("late")
    # The book that had begun still has its worker, so the next must not take the other.
    assert held.send("/v1/assess", SITE).getresponse().status == 200
    assert held.started.empty()
    held.finish.release(3)
    assert [client.getresponse().status for client in (kept, late)] == [200, 200]
    assert [request.project for request in held.started.queue] == ["kept", "late"]


def test_uploads_have_a_limit(serve):
    held = serve(job_routes, "inspect_upload", max_queued_slow=1)
    held.send("/v1/jobs", "lon,lat").close()
    assert refusal(held.send("/v1/jobs", "lon,lat")) == (429, "busy", "15")


def test_downloads_have_a_limit(serve, tmp_path):
    held = serve(downloads, "_fetch", max_queued_slow=1, online=True, data=tmp_path / "data")
    first = held.send("/v1/assess", SITE, turns=2)
    assert refusal(held.send("/v1/assess", SITE, turns=2)) == (429, "busy", "15")
    first.close()
