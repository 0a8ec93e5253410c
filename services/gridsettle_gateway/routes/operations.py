"""What an operator's tools ask for: health, metrics and the API's own documents."""

import asyncio

import msgspec
from litestar import Response, get
from litestar.handlers import HTTPRouteHandler
from msgspec import Struct
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from gridsettle.errors import ServerError
from gridsettle.model.messages import message
from gridsettle.regimes import registry
from gridsettle.schema import asyncapi
from gridsettle.schema.structs import Schema
from gridsettle.streams.state import read_state
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.metrics import Metrics

_READY_SECONDS = 3


class Health(Struct, frozen=True):
    """The answer of a probe that passes."""

    status: str


@get("/healthz", summary="Whether the process runs")
async def healthz() -> Health:
    """It passes even while the server is down, when a restart would not help."""
    return Health("ok")


@get("/readyz", summary="Whether the server answers")
async def readyz(backend: Injected[Backend]) -> Health:
    """It passes when every regime's state can be read."""
    keys = [backend.keys(name) for name in registry.regime_names()]
    try:
        async with asyncio.timeout(_READY_SECONDS):
            await backend.run(lambda: [read_state(backend.connection, each) for each in keys])
    except (ServerError, TimeoutError):
        # Anybody may ask, so the server's address is left out.
        raise ServerError(
            message("server-unread", "the server cannot be read; /api/v1/status gives the cause")
        ) from None
    return Health("ready")


@get("/metrics", summary="Prometheus metrics", media_type="text/plain")
async def prometheus(metrics: Injected[Metrics]) -> Response[str]:
    """The gateway's own. Each service serves its own on its metrics port."""
    text = generate_latest(metrics.registry).decode()
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4.partition("; charset")[0])


def documents(openapi: Schema, namespace: str) -> list[HTTPRouteHandler]:
    rulebooks = [registry.rulebook(name) for name in registry.regime_names()]
    return [
        _document("/openapi.json", openapi),
        _document("/asyncapi.json", asyncapi(rulebooks, namespace)),
    ]


def _document(path: str, document: Schema) -> HTTPRouteHandler:
    body = msgspec.json.encode(document)

    @get(path)
    async def send() -> Response[bytes]:
        return Response(body, media_type="application/json")

    return send


ROUTES = [healthz, readyz, prometheus]
