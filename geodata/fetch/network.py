"""Reaching a host at all: through the user's proxy, and finding out quickly whether it answers."""

import ipaddress
import re
import threading
import time
import urllib.request
from contextlib import suppress

import httpx
import socksio

from geodata.causes import CauseError, cause_of
from geodata.fetch.datasets import host_name
from geodata.findings import Finding, finding

PATIENCE_FACTOR = 3
"""A host is given up after this many times the wait for its first answer."""
# Names are always looked up by a SOCKS proxy, and other programs write its scheme in these ways.
_SOCKS_SCHEMES = re.compile(r"^socks(5h)?://", re.IGNORECASE)


class _NoWayError(CauseError, httpx.ConnectError):
    """A setting or a proxy stands between us and the host."""


def _is_exempt(url: httpx.URL, no_proxy: str) -> bool:
    """The standard library matches names, and knows nothing of address ranges."""
    for entry in no_proxy.split(","):
        with suppress(ValueError):
            if ipaddress.ip_address(url.host) in ipaddress.ip_network(re.sub(r"[][\s]", "", entry), strict=False):
                return True
    return bool(urllib.request.proxy_bypass(url.netloc.decode()))


def proxy_for(url: httpx.URL) -> str | None:
    """From the environment or the system's settings."""
    settings = urllib.request.getproxies()
    proxy = (settings.get(url.scheme) or settings.get("all") or "").strip()
    if not proxy or _is_exempt(url, settings.get("no", "")):
        return None
    return _SOCKS_SCHEMES.sub("socks5://", proxy) if "://" in proxy else f"http://{proxy}"


class ProxyTransport(httpx.BaseTransport):
    """Chooses the proxy for each request. httpx would read all the settings at once, and stop at any odd one."""

    def __init__(self) -> None:
        self._transports: dict[str | None, httpx.HTTPTransport] = {}
        self._lock = threading.Lock()

    def _through(self, proxy: str | None) -> httpx.HTTPTransport:
        with self._lock:
            try:
                if proxy not in self._transports:
                    self._transports[proxy] = httpx.HTTPTransport(proxy=proxy)
            except (ValueError, httpx.InvalidURL):
                raise _NoWayError(finding("fetch_cause.proxy_setting")) from None
            except OSError as error:
                raise _NoWayError(finding("fetch_cause.certificates", cause=str(error))) from None
            return self._transports[proxy]

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url)
        try:
            return self._through(proxy).handle_request(request)
        except (httpx.ConnectError, httpx.ProxyError, socksio.SOCKSError) as error:
            if proxy is None:
                raise
            raise _NoWayError(finding("fetch_cause.proxy", host=host_name(proxy), cause=cause_of(error))) from None

    def close(self) -> None:
        for transport in list(self._transports.values()):
            transport.close()


class Probe:
    """Asks whether a host answers. If the first try fails or is slow, a second is made beside it."""

    def __init__(self, client: httpx.Client, url: str, timeout_s: float) -> None:
        self._client, self._url, self._timeout_s = client, url, timeout_s
        self._deadline = time.monotonic() + PATIENCE_FACTOR * timeout_s
        self._cause = finding("fetch_cause.no_answer", host=host_name(url), wait_s=PATIENCE_FACTOR * timeout_s)
        self._answered, self._settled = False, threading.Event()
        threading.Thread(target=self._ask, daemon=True).start()

    def _try(self, method: str) -> None:
        try:
            timeout_s = PATIENCE_FACTOR * self._timeout_s
            with self._client.stream(method, f"{self._url}/", timeout=timeout_s, follow_redirects=False):
                self._answered = True
        except (httpx.ConnectError, httpx.ProxyError, httpx.UnsupportedProtocol, httpx.InvalidURL) as error:
            self._cause = finding("fetch_cause.no_connection", host=host_name(self._url), cause=cause_of(error))
        except (httpx.TimeoutException, RuntimeError):
            # The second is from a client that was closed, because the fetch never needed this host.
            pass
        except httpx.HTTPError:
            # A connection that was made and then cut is for the retries to deal with.
            self._answered = True
        if self._answered:
            self._settled.set()

    def _ask(self) -> None:
        # Looking up a name has no time-out of its own, so the threads may have to be left behind.
        first = threading.Thread(target=self._try, args=("HEAD",), daemon=True)
        first.start()
        first.join(self._timeout_s)
        if not self._answered:
            # Some firewalls drop HEAD.
            self._try("GET")
            first.join()
        self._settled.set()

    def silence(self) -> Finding | None:
        """Wait for the outcome: None if the host answers, and else why not."""
        self._settled.wait(max(self._deadline - time.monotonic(), 0))
        return None if self._answered else self._cause
