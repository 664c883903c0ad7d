"""What every request must pass before any route sees it: its host name, its site, its size and its rate."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flows.board.web.limits import CHANGES, MOST_BYTES, REQUESTS, Limits

SAFETY_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # A driver's link is a secret.
    "Cache-Control": "no-store",
}
_PROXY_HEADERS = ("forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")


@dataclass(frozen=True)
class Hosting:
    """`url` is the address under which a reverse proxy offers the board."""

    host: str = "127.0.0.1"
    port: int = 4300
    url: str | None = None

    @property
    def needs_login(self) -> bool:
        return bool(self.url) or not is_this_machine(self.host)


def is_this_machine(host: str | None) -> bool:
    with suppress(ValueError):
        return host == "localhost" or ip_address(host or "").is_loopback
    return False


def error_response(status: int, sentence: str, headers: Mapping[str, str] | None = None) -> Response:
    return Response(json.dumps({"error": sentence}), status, headers, "application/json")


def address_of(request: HTTPConnection) -> str:
    return request.client.host if request.client else ""


class Guard:
    def __init__(self, app: ASGIApp, hosting: Hosting, limits: Limits) -> None:
        self._app, self._hosting, self._limits = app, hosting, limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(SAFETY_HEADERS)
            await send(message)

        request = HTTPConnection(scope)
        try:
            self._check_host(request)
            self._check_site(request)
            self._limits.count(REQUESTS if scope["method"] == "GET" else CHANGES, address_of(request))
            unread = [await _whole_body(receive)]
        except HTTPException as error:
            return await error_response(error.status_code, error.detail, error.headers)(
                scope, receive, send_with_headers
            )

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, receive_again, send_with_headers)

    def _check_host(self, request: HTTPConnection) -> None:
        """With no login, a page elsewhere must not reach the board through a name of its own, or a proxy."""
        if self._hosting.needs_login:
            return
        name = None
        with suppress(ValueError):
            name = urlsplit(f"//{request.headers.get('host', '')}").hostname
        # A bare `proxy_pass` of nginx may add no header. It shows only by HTTP/1.0, which no browser speaks.
        is_forwarded = request.scope["http_version"] == "1.0" or any(
            header in request.headers for header in _PROXY_HEADERS
        )
        if is_forwarded or not is_this_machine(name):
            raise HTTPException(
                403,
                "This board has no login, so it answers only at 127.0.0.1 or localhost. "
                "For another name or a proxy, add a user and start it with --board-url.",
            )

    def _check_site(self, request: HTTPConnection) -> None:
        """Another site may only link to a page."""
        headers = request.headers
        is_a_link = (
            request.scope["method"] == "GET"
            and (headers.get("sec-fetch-mode"), headers.get("sec-fetch-dest")) == ("navigate", "document")
            and not request.scope["path"].startswith("/api/")
        )
        is_foreign = headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not is_a_link
        if is_foreign or ("origin" in headers and not self._is_own(headers["origin"], headers.get("host"))):
            raise HTTPException(403, "The board takes no requests from another site.")

    def _is_own(self, origin: str, host: str | None) -> bool:
        """Under the name of an https address, a page that came without TLS is another site."""
        scheme, _, name = (origin := _plain(origin)).partition("://")
        url = _plain(self._hosting.url or "")
        if url and name == url.partition("://")[2]:
            return origin == url
        return scheme in ("http", "https") and origin == _plain(f"{scheme}://{host}")


def _plain(origin: str) -> str:
    """As a browser writes it: in lower case, and without the usual port."""
    origin = origin.lower()
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")


async def _whole_body(receive: Receive) -> Message:
    body = b""
    while (message := await receive())["type"] == "http.request":
        if len(body := body + message.get("body", b"")) > MOST_BYTES:
            raise HTTPException(413, f"A request may have at most {MOST_BYTES // 1024} kB.")
        if not message.get("more_body"):
            return {"type": "http.request", "body": body}
    return message
