"""What a user asks to have fetched: for a portfolio, a box or one site."""

from collections.abc import Iterable, Mapping
from typing import Any

from geodata.errors import InputError
from geodata.store.catalog import EMPTY
from pipelines.assessment import assess_request
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.online import Needs, box_needs, site_needs


def chosen_needs(portfolio: Iterable[AssessRequest] | None, box: str | None, point: Mapping[str, Any]) -> Needs:
    """`box` is W,S,E,N. `point` has fields of an assess request, and None for those that were not given."""
    if [portfolio, box, point["lon"] if point["lat"] is None else point["lat"]].count(None) != 2:
        raise InputError.of("bad_arguments.fetch", "sites, box, lon")
    if portfolio is not None:
        return site_needs(portfolio)
    if box is not None:
        return box_needs(box)
    request = parse(AssessRequest, {name: value for name, value in point.items() if value is not None})
    # A mistyped point is refused as `assess` would refuse it.
    assess_request(request, EMPTY)
    return site_needs([request])
