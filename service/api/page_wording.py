"""Findings in the terms of the page's forms, for a request that says it comes from the page."""

import json
from typing import Any

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geodata import findings
from service.language import worded
from service.terms import page_terms

HEADER = "X-Windsite-Page"


def _reworded(entry: dict[str, Any]) -> dict[str, Any]:
    if not findings.Message.model_fields.keys() <= entry.keys():
        return entry
    told = findings.Message.model_validate(entry)
    return entry | {"message": worded(told, "en", page_terms), "message_zh": worded(told, "zh", page_terms)}


class PageWording:
    """ASGI middleware. Findings come in many kinds of reply, and the page shows them all alike."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or HEADER not in Headers(scope=scope):
            await self._app(scope, receive, send)
            return
        start: Message | None = None

        async def send_reworded(message: Message) -> None:
            nonlocal start
            if message["type"] == "http.response.start":
                headers = Headers(scope=message)
                # A file to be saved keeps the terms of the API.
                if headers.get("content-type") == "application/json" and "content-disposition" not in headers:
                    start = message
                    return
            elif start:
                if not message.get("more_body") and b'"message_zh"' in message["body"]:
                    message["body"] = json.dumps(json.loads(message["body"], object_hook=_reworded)).encode()
                    MutableHeaders(scope=start)["Content-Length"] = str(len(message["body"]))
                await send(start)
                start = None
            await send(message)

        await self._app(scope, receive, send_reworded)
