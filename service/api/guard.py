"""What happens to every request: checks of where it comes from, safe headers, and a line in the log."""

import logging
import secrets
import time
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geodata.errors import InputError
from service.api import problems
from service.logs import log
from service.map.outside import IMAGE_HOSTS
from service.settings import Settings, is_loopback

# These would drown out the rest of the log.
ROUTINE_PATHS = ("/healthz", "/static/", "/map/tiles/", "/map/towns", "/map/changes/state")


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def is_same_origin(headers: Headers) -> bool:
    """Whether a request comes from the server's own page, or from no page at all."""
    origin = headers.get("origin")
    own = origin is None or origin.partition("://")[2] == headers.get("host")
    return own or headers.get("sec-fetch-site") == "same-origin"


class Guard:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        outside = f" {urlsplit(settings.tile_url).scheme}:" if settings.tile_url else ""
        self._headers = {
            "Content-Security-Policy": f"default-src 'self'; img-src 'self' blob: data: {IMAGE_HOSTS}{outside}; "
            "style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "strict-origin",
        }

    def _refusal(self, method: str, headers: Headers) -> InputError | None:
        """With no keys, any web page that the user visits could otherwise use the server."""
        settings, host, origin = self._settings, headers.get("host", ""), headers.get("origin")
        if settings.api_keys:
            return None
        if not settings.no_keys and not is_loopback(_host_name(host)):
            return InputError.of("forbidden.host", "Host")
        if method != "GET" and not (is_same_origin(headers) or {origin, "*"} & set(settings.cors_origins)):
            return InputError.of("forbidden.origin", "Origin")
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request_id, started, status = secrets.token_hex(8), time.perf_counter(), None

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.update(self._headers | {"X-Request-Id": request_id})
                headers.setdefault("Cache-Control", "no-cache, private")
            await send(message)

        refusal = self._refusal(scope["method"], Headers(scope=scope))
        try:
            await (problems.refuse(refusal) if refusal else self._app)(scope, receive, send_marked)
        except ClientDisconnect:
            pass
        except Exception:
            log("request failed", logging.ERROR, traceback=True, request=request_id)
            if status is None:
                await problems.fault()(scope, receive, send_marked)
        # The query is left out: where a client means to build is its own business.
        routine = status in (200, 304) and scope["path"].startswith(ROUTINE_PATHS)
        milliseconds = round(1000 * (time.perf_counter() - started), 1)
        about = {"method": scope["method"], "path": scope["path"], "status": status, "ms": milliseconds}
        log("request", logging.DEBUG if routine else logging.INFO, request=request_id, **about)
