"""What a worker process does. It imports only this and what it is asked for, which keeps it small."""

import gc
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic_core import to_json
from threadpoolctl import threadpool_limits

from geodata.findings import Message
from geodata.kernels import load_kernels
from geodata.store.catalog import EMPTY, open_catalog
from pipelines.assessment import assess_as_json, assess_request
from pipelines.models.request import AssessRequest
from service.logs import start_logging

YOUNG_OBJECTS = 20_000


def prepare_worker(log_level: str, *, has_layers: bool) -> None:
    """Load the built-in layers now, and the kernels if there is data for them, so that no caller waits."""
    start_logging(log_level)
    threadpool_limits(1)
    assess_request(AssessRequest(lon=121.5, lat=31.2, height_m=100), EMPTY)
    if has_layers:
        load_kernels()
    # All that is loaded by now stays, and a pass of the cycle collector over it would hold up a request.
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)


def with_catalog(data: Path, notes: list[Message], function: Callable[..., Any], *arguments: Any) -> bytes:
    """The bytes that a function gives, or else its result as JSON."""
    result = function(*arguments, open_catalog(data).noting(notes))
    if not isinstance(result, bytes):
        return to_json(result)
    # A document's figures are cycles, which would otherwise pile up.
    gc.collect(1)
    return result


def assess_together(data: Path, requests: list[AssessRequest]) -> list[bytes | Exception]:
    """Each result as JSON, or why there is none. Even a fault of ours costs only its own request."""
    try:
        return list(assess_as_json(requests, open_catalog(data)))
    except Exception as fault:
        if len(requests) > 1:
            return [assess_together(data, [request])[0] for request in requests]
        # Its traceback would not reach the server's log otherwise.
        fault.add_note(traceback.format_exc())
        return [fault]
