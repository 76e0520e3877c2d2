"""A request of either kind with all its results, as reports and exports take it."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from geodata.errors import InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog
from pipelines.assessment import assess_request
from pipelines.loads.calculate import loads_request
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Loads
from pipelines.models.parsing import json_values, parse
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment

AnyRequest: TypeAlias = AssessRequest | LoadsRequest


def parse_any(text: str) -> AnyRequest:
    """A request of either kind, from JSON."""
    return any_request(json_values(text))


def any_request(values: Any) -> AnyRequest:
    """A loads request if it has a field that only those have, else an assess request."""
    for_loads = LoadsRequest.model_fields.keys() - AssessRequest.model_fields.keys()
    if isinstance(values, dict) and values.keys() & for_loads and "lon" not in values:
        return parse(LoadsRequest, values)
    return parse(AssessRequest, values)


def site_of(request: AnyRequest) -> AssessRequest | None:
    """None for loads on typed parameters."""
    return request.site if isinstance(request, LoadsRequest) else request


def with_flow_check(request: AnyRequest) -> AnyRequest:
    """The same request with the flow model switched on, if it has a site."""
    if isinstance(request, AssessRequest):
        return request.model_copy(update={"flow_check": True})
    return request.model_copy(update={"site": with_flow_check(request.site)}) if request.site else request


@dataclass(frozen=True)
class Study:
    request: AnyRequest
    assessment: Assessment | None
    loads: Loads | None

    @property
    def project(self) -> str | None:
        return self.request.project or (self.assessment.request.project if self.assessment else None)

    @property
    def warnings(self) -> tuple[Message, ...]:
        """Those of the loads include those of the assessment."""
        return self.loads.warnings if self.loads else self.site().warnings

    @property
    def wind_tunnel(self) -> tuple[Message, ...]:
        """Each clause that advises a test."""
        return self.loads.wind_tunnel if self.loads else self.site().interference.wind_tunnel

    def site(self) -> Assessment:
        """Raises `InputError` for typed parameters."""
        if self.assessment is None:
            raise InputError.of("missing_field.output_site", "site")
        return self.assessment


def study(request: AnyRequest, catalog: Catalog) -> Study:
    """Assess the site, and calculate any loads."""
    if isinstance(request, AssessRequest):
        return Study(request, assess_request(request, catalog), None)
    loads = loads_request(request, catalog)
    return Study(request, loads.assessment, loads)
