"""Assessments and loads."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field

from geodata.store.catalog import Catalog
from pipelines.assessment import assess_request
from pipelines.loads.calculate import loads_request
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Loads
from pipelines.models.request import AssessRequest, RequestModel
from pipelines.models.result import Assessment
from service import geojson
from service.api.context import Shared, Visit
from service.api.inputs import body_spec, query_spec, read_body, read_query

router = APIRouter(tags=["sites"])

SITE = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}
ASSESS_EXAMPLES: dict[str, dict[str, Any]] = {
    "point": SITE,
    "amap_point": {"lon": 121.5057, "lat": 31.2334, "height_m": 100, "crs": "gcj02"},
    "overrides": SITE
    | {
        "building": {"width_m": 40, "depth_m": 25, "orientation_deg": 30},
        "overrides": {"directions": [{"wind_from_deg": 270, "roughness": "B", "reason": "river frontage"}]},
    },
}
LOADS_EXAMPLES: dict[str, dict[str, Any]] = {
    "site": {
        "site": SITE,
        "structure": {"width_m": 30, "depth_m": 24, "storeys": 25, "period_s": 2.2, "damping": 0.05},
        "cladding": {"levels_m": [10, 50, 100]},
    },
    "parameters": {
        "parameters": {"w0_kpa": 0.45, "roughness": "B"},
        "cladding": {"levels_m": [20], "local_shape_factor": -1.6},
    },
}
_ASSESSMENT: dict[int | str, dict[str, Any]] = {
    200: {"model": Assessment, "content": {geojson.MEDIA_TYPE: {"schema": {"type": "object"}}}}
}


class Form(RequestModel):
    format: Literal["json", "geojson"] = Field("json", description="geojson has the sectors, crests and neighbours")


class PointQuery(Form, AssessRequest):
    """An assess request in a URL."""


def _as_geojson(request: AssessRequest, catalog: Catalog) -> dict[str, Any]:
    return geojson.assessment_geojson(assess_request(request, catalog), catalog)


async def _assess(service: Visit, request: AssessRequest, form: Form) -> Response:
    if form.format == "geojson":
        return await service.answer(_as_geojson, request, site=request, media_type=geojson.MEDIA_TYPE)
    return await service.answer(assess_request, request, site=request)


@router.get(
    "/assess",
    responses=_ASSESSMENT,
    openapi_extra=query_spec(PointQuery, "building", "surroundings", "overrides", "project"),
)
async def assess_point(request: Request, service: Shared) -> Response:
    """Assess a site. A building plan, surroundings and overrides need POST."""
    query = read_query(request, PointQuery)
    site = AssessRequest.model_construct(**{name: getattr(query, name) for name in AssessRequest.model_fields})
    return await _assess(service, site, query)


@router.post(
    "/assess", responses=_ASSESSMENT, openapi_extra=query_spec(Form) | body_spec("AssessRequest", **ASSESS_EXAMPLES)
)
async def assess(request: Request, service: Shared) -> Response:
    """Assess a site."""
    return await _assess(service, await read_body(request, AssessRequest), read_query(request, Form))


@router.post("/loads", responses={200: {"model": Loads}}, openapi_extra=body_spec("LoadsRequest", **LOADS_EXAMPLES))
async def loads(request: Request, service: Shared) -> Response:
    """Calculate wind loads for a site or for typed parameters."""
    read_query(request, RequestModel)
    wanted = await read_body(request, LoadsRequest)
    return await service.answer(loads_request, wanted, site=wanted.site)
