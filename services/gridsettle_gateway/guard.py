"""What every request passes through, whatever its route: the checks, the headers and the count."""

import time
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

import msgspec
from litestar.datastructures import Headers, MutableScopeHeaders
from litestar.enums import ScopeType
from litestar.exceptions import HTTPException
from litestar.types import ASGIApp, HTTPScope, Message, Receive, Scope, Send
from litestar.utils import normalize_path

from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle_gateway.access import Access
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.problems import Problem

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def too_large(limit_bytes: int) -> HTTPException:
    return HTTPException(
        status_code=413,
        detail=message(
            "body-too-large",
            "the body is over the limit of {limit:,} bytes: send it in parts, or gzipped",
            limit=limit_bytes,
        ),
    )


class Guard:
    """Wraps the whole application, since middleware never sees a request that has no route."""

    def __init__(
        self,
        app: ASGIApp,
        access: Access,
        metrics: Metrics,
        parameters: Mapping[str, Mapping[str, bool]],
        max_body_bytes: int,
    ) -> None:
        """`parameters` has, by path, each query parameter and whether it may be repeated."""
        self._app = app
        self._access = access
        self._metrics = metrics
        self._parameters = parameters
        self._max_body_bytes = max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != ScopeType.HTTP:
            await self._app(scope, receive, send)
            return
        started = time.monotonic()
        path = normalize_path(scope["path"])  # as the router will read it

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableScopeHeaders.from_message(message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
                route = path if path in self._parameters else "other"
                self._metrics.answered(route, message["status"], time.monotonic() - started)
            await send(message)

        try:
            self._admit(scope, path)
        except HTTPException as refusal:
            await _refuse(refusal, send_with_headers)
        else:
            await self._app(scope, receive, send_with_headers)

    def _admit(self, scope: HTTPScope, path: str) -> None:
        headers = Headers(scope["headers"])
        self._access.check(scope["method"], path, headers, scope["query_string"])
        if int(headers.get("content-length", 0)) > self._max_body_bytes:
            raise too_large(self._max_body_bytes)
        if path.startswith("/api/") and path in self._parameters:
            scope["query_string"] = checked_query(scope["query_string"], self._parameters[path])


def checked_query(query: bytes, known: Mapping[str, bool]) -> bytes:
    """An empty parameter is an absent one. A misspelt filter must not pass for no filter."""
    pairs = parse_qsl(query.decode(errors="replace"))
    seen = set()
    for name, value in pairs:
        if name not in known:
            advice = suggestion(name, known) if known else "it takes none"
            fault = f"{shown(name)} is not a parameter of this route; {advice}"
        elif name in seen and not known[name]:
            fault = f"{name}: is given twice"
        elif any(character < " " for character in value):
            fault = f"{name}: holds a control character"
        else:
            seen.add(name)
            continue
        raise HTTPException(status_code=400, detail=fault)
    return urlencode(pairs).encode()


async def _refuse(refusal: HTTPException, send: Send) -> None:
    body = msgspec.json.encode(Problem(refusal.detail))
    headers = {"Content-Type": "application/json", "Content-Length": str(len(body))}
    raw = Headers(headers | (refusal.headers or {})).to_header_list()
    await send({"type": "http.response.start", "status": refusal.status_code, "headers": raw})
    await send({"type": "http.response.body", "body": body, "more_body": False})
