"""Listening on an address."""

import gc
import logging
import socket

import uvicorn

from geodata.errors import InputError
from service.api.app import create_app
from service.logs import log, start_logging
from service.settings import Settings, is_loopback

SHUTDOWN_S = 5


def listen(settings: Settings) -> tuple[socket.socket, str]:
    """The socket, and the address that a browser on this machine opens."""
    host, family = settings.host, socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((host, settings.port), family=family, backlog=1024)
    except OSError as error:
        raise InputError.of("cannot_listen", "port", host=host, port=settings.port, cause=error.strerror) from error
    # Connections inherit this. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return listener, f"http://{shown}:{listener.getsockname()[1]}/"


def run(settings: Settings, listener: socket.socket, url: str) -> None:
    """Serve until stopped."""
    with listener:
        app = create_app(settings)
        start_logging(settings.log_level)
        log("listening", url=url, host=settings.host, keys=len(settings.api_keys), data=settings.directory)
        if not (settings.api_keys or is_loopback(settings.host)):
            log("anyone who can reach this address can use the server and see its jobs", logging.WARNING)
        config = uvicorn.Config(
            app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=SHUTDOWN_S
        )
        # A pass of the cycle collector over all that is loaded would hold up every client at once.
        gc.freeze()
        uvicorn.Server(config).run([listener])
