"""Every failure as RFC 9457 problem JSON, with no traceback and no path of the server."""

import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from geodata.errors import DataError, InputError
from geodata.findings import Finding, Terms, finding, keyword_terms
from service.api import page_wording
from service.language import worded
from service.logs import log
from service.terms import page_terms

MEDIA_TYPE = "application/problem+json"
STATUS_BY_CODE = {
    "bad_json": 400,
    "unknown_encoding": 400,
    "key_needed": 401,
    "forbidden": 403,
    "no_such_job": 404,
    "no_such_row": 404,
    "no_such_upload": 404,
    "not_ready": 409,
    "job_not_done": 409,
    "too_large": 413,
    "too_many_jobs": 429,
    "busy": 429,
}
HEADERS_BY_STATUS = {401: {"WWW-Authenticate": "APIKey"}, 429: {"Retry-After": "30"}}
_API_TERMS = keyword_terms(("crs", "height_m", "layer", "column", "scheme", "box", "nodes", "storey_names", "centre"))


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the cure")
    detail_zh: str
    code: str = Field(description="Stable")
    field: str | None = None


RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "Refused", "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
}


def _respond(status: int, code: str, found: Finding, field: str | None = None, terms: Terms = _API_TERMS) -> Response:
    def encodable(text: str) -> str:
        # JSON input can hold half a surrogate pair, which errors quote back.
        return text.encode(errors="replace").decode()

    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=encodable(worded(found, "en", terms)),
        detail_zh=encodable(worded(found, "zh", terms)),
        code=code,
        field=field and encodable(field),
    )
    return Response(problem.model_dump_json(), status, HEADERS_BY_STATUS.get(status), MEDIA_TYPE)


def refuse(error: InputError, terms: Terms = _API_TERMS) -> Response:
    """The reply to bad input."""
    status = STATUS_BY_CODE.get(error.code, 422)
    response = _respond(status, error.code, error.with_field(), error.field, terms)
    if error.code == "busy":
        response.headers["Retry-After"] = str(error.finding.values["retry_after_s"])
    return response


def fault() -> Response:
    """The reply when windsite itself fails."""
    return _respond(500, "internal_error", finding("internal_error"))


def install(app: FastAPI) -> None:
    """Register the handlers."""

    @app.exception_handler(InputError)
    async def bad_input(request: Request, error: InputError) -> Response:
        return refuse(error, page_terms if page_wording.HEADER in request.headers else _API_TERMS)

    @app.exception_handler(DataError)
    async def bad_data(_: Request, error: DataError) -> Response:
        log("data unusable", logging.ERROR, code=error.code, cause=error.message)
        return _respond(503, error.code, finding("server_data_unusable"))

    @app.exception_handler(HTTPException)
    async def bad_route(_: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).name.lower()
        response = _respond(error.status_code, code, finding("no_such_route"))
        response.headers.update(error.headers or {})
        return response
