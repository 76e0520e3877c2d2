"""Every failure as RFC 9457 problem JSON, with no traceback and no path of the server."""

import logging
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from geodata.errors import DataError, InputError

MEDIA_TYPE = "application/problem+json"
STATUS_BY_CODE = {"bad_json": 400, "unknown_encoding": 400, "too_large": 413}

logger = logging.getLogger("windsite")


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the cure")
    detail_zh: str
    code: str = Field(description="Stable")
    field: str | None = None


def _respond(status: int, code: str, detail: str, detail_zh: str, field: str | None = None) -> Response:
    def encodable(text: str) -> str:
        # JSON input can hold half a surrogate pair, which errors quote back.
        return text.encode(errors="replace").decode()

    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=encodable(detail),
        detail_zh=encodable(detail_zh),
        code=code,
        field=field and encodable(field),
    )
    return Response(problem.model_dump_json(), status, media_type=MEDIA_TYPE)


def install(app: FastAPI) -> None:
    """Register the handlers."""

    @app.exception_handler(InputError)
    def bad_input(_: Request, error: InputError) -> Response:
        return _respond(
            STATUS_BY_CODE.get(error.code, 422),
            error.code,
            str(error),
            f"{error.field}：{error.message_zh}",
            error.field,
        )

    @app.exception_handler(DataError)
    def bad_data(_: Request, error: DataError) -> Response:
        logger.error("%s", error)
        return _respond(
            503, error.code, "The server's data cannot be read. See its log.", "服务器数据无法读取，请查看其日志。"
        )

    @app.exception_handler(HTTPException)
    def bad_route(_: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).name.lower()
        response = _respond(error.status_code, code, "See /openapi.json for the routes.", "可用接口见 /openapi.json。")
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(Exception)
    def fault(_: Request, _error: Exception) -> Response:
        return _respond(
            500, "internal_error", "windsite failed. See the server's log.", "windsite 出错，请查看服务器日志。"
        )
