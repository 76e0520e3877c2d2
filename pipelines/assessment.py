"""The whole site chain: a request in, an assessment out."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from geodata.errors import InputError
from geodata.store.catalog import Catalog, open_catalog, user_directory
from pipelines.core.compute import Batch, compute
from pipelines.judge.sites import Judged, judge
from pipelines.models.parsing import parse
from pipelines.models.request import NO_OVERRIDES, AssessRequest, Building, Overrides, Surroundings
from pipelines.models.result import Assessment
from pipelines.tell.assessment import tell, tell_as_json

DATA_VARIABLE = "WINDSITE_DATA"
Told = TypeVar("Told")


def assess(
    *,
    lon: float | str,
    lat: float | str,
    height_m: float,
    crs: str | int = "wgs84",
    directions: int = 16,
    building: Building | Mapping[str, Any] | None = None,
    surroundings: Surroundings | Mapping[str, Any] | None = None,
    return_period_years: float = 50,
    overrides: Overrides | Mapping[str, Any] | None = None,
    flow_check: bool = False,
    project: str | None = None,
    schema_version: int = 1,
    data: str | os.PathLike[str] | None = None,
) -> Assessment:
    """The wind parameters of a site, for a building `height_m` tall.

    `data` is a data directory; it defaults to $WINDSITE_DATA, and then to the user's own. With no layers the answer
    is screening from built-in data. The other arguments are the fields of an assess request (docs/reference.md).
    Raises `InputError`, which names the field and the cure.
    """
    values = {name: value for name, value in locals().items() if name != "data"} | {
        "overrides": overrides or NO_OVERRIDES
    }
    return assess_request(parse(AssessRequest, values), open_catalog(chosen_data(data)))


def chosen_data(data: str | os.PathLike[str] | None) -> Path:
    """The data directory that a caller names, or else that of the environment, or else the user's own."""
    return Path(data or os.environ.get(DATA_VARIABLE) or user_directory())


def assess_request(request: AssessRequest, catalog: Catalog) -> Assessment:
    """Assess a valid request."""
    (result,) = assess_requests([request], catalog)
    if isinstance(result, InputError):
        raise result
    return result


def assess_requests(requests: Sequence[AssessRequest], catalog: Catalog) -> list[Assessment | InputError]:
    """Assess each request, or say why not. Only damaged data stops them all."""
    return _assessed(requests, catalog, tell)


def assess_as_json(requests: Sequence[AssessRequest], catalog: Catalog) -> list[bytes | InputError]:
    """The same results as JSON."""
    return _assessed(requests, catalog, tell_as_json)


def _assessed(
    requests: Sequence[AssessRequest], catalog: Catalog, told: Callable[[Batch, int, Judged], Told]
) -> list[Told | InputError]:
    batches, refusals = compute(requests, catalog)
    results: dict[int, Told | InputError] = dict(refusals)
    for batch in batches:
        results |= {batch.numbers[row]: told(batch, row, judged) for row, judged in enumerate(judge(batch))}
    return [results[number] for number in range(len(requests))]
