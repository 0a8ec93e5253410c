"""The one place where the gateway is wired together."""

from collections.abc import Callable
from typing import Any

from litestar import Litestar, Router
from litestar.di import Provide
from litestar.exceptions import HTTPException
from litestar.types import ASGIApp

from gridsettle_gateway.access import Access
from gridsettle_gateway.backend import Backend
from gridsettle_gateway.bodies import MAX_FILES, Bodies
from gridsettle_gateway.feed import Feeds
from gridsettle_gateway.guard import Guard
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.openapi import OPENAPI, openapi_document, query_parameters
from gridsettle_gateway.problems import ConcurrencyLimit, as_response
from gridsettle_gateway.routes import (
    audit,
    dashboard,
    events,
    exports,
    operations,
    readiness,
    regimes,
    results,
    translations,
)
from gridsettle_gateway.routes.parameters import filters, read_options
from gridsettle_gateway.settings import GatewaySettings

_EXPORTS_AT_ONCE = 4
_API = [
    *events.ROUTES,
    *results.ROUTES,
    *audit.ROUTES,
    *exports.ROUTES,
    *readiness.ROUTES,
    *regimes.ROUTES,
    *translations.ROUTES,
]


def build_app(backend: Backend, feeds: Feeds, settings: GatewaySettings, host: str) -> ASGIApp:
    metrics = Metrics(lambda: feeds.slots.used)
    shared = {
        "backend": backend,
        "feeds": feeds,
        "metrics": metrics,
        "bodies": Bodies(settings.max_body_bytes),
        "exports": ConcurrencyLimit(_EXPORTS_AT_ONCE, "exports"),
    }
    providers = {name: _constant(value) for name, value in shared.items()}
    providers |= {"filters": filters, "options": read_options}
    common: dict[str, Any] = {
        "route_handlers": [Router("/api/v1", route_handlers=_API), *operations.ROUTES],
        "dependencies": {
            name: Provide(provider, sync_to_thread=False) for name, provider in providers.items()
        },
        "exception_handlers": {Exception: as_response, HTTPException: as_response},
        "request_max_body_size": settings.max_body_bytes,
        "multipart_form_part_limit": MAX_FILES,
        "logging_config": None,
    }
    # Described by a twin, since an app that has an OpenAPI config also serves pages of its own.
    twin = Litestar(**common, openapi_config=OPENAPI)
    document = openapi_document(twin, [*_API, *operations.ROUTES])
    app = Litestar(**common, openapi_config=None)
    files = [*operations.documents(document, backend.namespace), *dashboard.routes()]
    app.register(Router("/", route_handlers=files))
    access = Access(settings, host)
    return Guard(app, access, metrics, query_parameters(document), settings.max_body_bytes)


def _constant(value: object) -> Callable[..., object]:
    def provide() -> object:
        return value

    return provide
