"""The routes. Requests are parsed by the code that Python and the command line use, so all three agree."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from geodata.catalog import Catalog, open_catalog
from geodata.text import decode, too_large
from pipelines.assessment import assess_request
from pipelines.loads.calculate import loads_request
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Loads
from pipelines.models.parsing import LARGEST_REQUEST_BYTES, Model, parse, parse_json, unique_keys
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment
from service.api import problems

QUERY_FIELDS = ("lon", "lat", "height_m", "crs", "directions", "return_period_years")

_SCHEMAS = "#/components/schemas/"
_PROBLEM = {
    "description": "Bad input",
    "content": {problems.MEDIA_TYPE: {"schema": problems.Problem.model_json_schema()}},
}


def _answers(model: type[BaseModel]) -> dict[int | str, dict[str, Any]]:
    return {200: {"model": model}, "4XX": _PROBLEM}


def _json_body(model: type[BaseModel]) -> dict[str, Any]:
    # Each result embeds its request, which puts the request's schema among the components.
    return {
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": {"$ref": _SCHEMAS + model.__name__}}},
        }
    }


async def _body_text(request: Request) -> str:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_REQUEST_BYTES:
            raise too_large("request", LARGEST_REQUEST_BYTES)
    return decode(bytes(body), "request")


def _query_parameters() -> list[dict[str, Any]]:
    schema = AssessRequest.model_json_schema()
    return [
        {"name": name, "in": "query", "required": name in schema["required"], "schema": schema["properties"][name]}
        for name in QUERY_FIELDS
    ]


def create_app(data: Path | None) -> FastAPI:
    """The API over a data directory, whose changes it picks up as it runs. Raises if that cannot be read."""
    open_catalog(data)
    # FastAPI's documentation pages load scripts from the internet.
    app = FastAPI(title="windsite", version=version("windsite"), docs_url=None, redoc_url=None)
    problems.install(app)

    def answer(pipeline: Callable[[Model, Catalog], BaseModel], request: Model) -> Response:
        return Response(pipeline(request, open_catalog(data)).model_dump_json(), media_type="application/json")

    @app.get("/healthz")
    async def healthz() -> dict[str, str]:
        """Whether the server is up."""
        return {"status": "ok"}

    @app.get("/v1/assess", responses=_answers(Assessment), openapi_extra={"parameters": _query_parameters()})
    def assess_point(request: Request) -> Response:
        """Assess a site. A building plan and overrides need POST."""
        return answer(assess_request, parse(AssessRequest, unique_keys(request.query_params.multi_items())))

    @app.post("/v1/assess", responses=_answers(Assessment), openapi_extra=_json_body(AssessRequest))
    async def assess(request: Request) -> Response:
        """Assess a site."""
        parsed = parse_json(AssessRequest, await _body_text(request))
        return await run_in_threadpool(lambda: answer(assess_request, parsed))

    @app.post("/v1/loads", responses=_answers(Loads), openapi_extra=_json_body(LoadsRequest))
    async def loads(request: Request) -> Response:
        """Calculate wind loads for a site or for typed parameters."""
        parsed = parse_json(LoadsRequest, await _body_text(request))
        return await run_in_threadpool(lambda: answer(loads_request, parsed))

    return app
