"""The routes. Requests are parsed by the code that Python and the command line use, so all three agree."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool

from geodata.catalog import open_catalog
from geodata.text import decode, too_large
from pipelines.assessment import assess_request
from pipelines.models.parsing import LARGEST_REQUEST_BYTES, parse, parse_json, unique_keys
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment
from service.api import problems

QUERY_FIELDS = ("lon", "lat", "height_m", "crs", "directions", "return_period_years")

_SCHEMAS = "#/components/schemas/"
_ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {"model": Assessment},
    "4XX": {
        "description": "Bad input",
        "content": {problems.MEDIA_TYPE: {"schema": problems.Problem.model_json_schema()}},
    },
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

    def answer(request: AssessRequest) -> Response:
        return Response(assess_request(request, open_catalog(data)).model_dump_json(), media_type="application/json")

    @app.get("/healthz")
    async def healthz() -> dict[str, str]:
        """Whether the server is up."""
        return {"status": "ok"}

    @app.get("/v1/assess", responses=_ANSWERS, openapi_extra={"parameters": _query_parameters()})
    def assess_point(request: Request) -> Response:
        """Assess a site. A building plan and overrides need POST."""
        return answer(parse(AssessRequest, unique_keys(request.query_params.multi_items())))

    body = {"required": True, "content": {"application/json": {"schema": {"$ref": f"{_SCHEMAS}AssessRequest"}}}}

    @app.post("/v1/assess", responses=_ANSWERS, openapi_extra={"requestBody": body})
    async def assess(request: Request) -> Response:
        """Assess a site."""
        return await run_in_threadpool(answer, parse_json(AssessRequest, await _body_text(request)))

    return app
