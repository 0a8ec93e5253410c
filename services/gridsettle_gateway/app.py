"""The one place where the gateway is wired together."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from litestar import Litestar, Router
from litestar.di import Provide
from litestar.exceptions import HTTPException
from litestar.handlers import HTTPRouteHandler
from litestar.types import ASGIApp

from gridsettle_gateway import routes
from gridsettle_gateway.access import Access
from gridsettle_gateway.backend import Backend
from gridsettle_gateway.bodies import MAX_FILES, Bodies
from gridsettle_gateway.feed import Feeds
from gridsettle_gateway.guard import Guard
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.openapi import OPENAPI, openapi_document, query_parameters
from gridsettle_gateway.problems import ConcurrencyLimit, as_response
from gridsettle_gateway.routes import dashboard, operations
from gridsettle_gateway.routes.parameters import filters, read_options
from gridsettle_gateway.settings import GatewaySettings

_EXPORTS_AT_ONCE = 4


def build_app(backend: Backend, feeds: Feeds, settings: GatewaySettings, host: str) -> ASGIApp:
    metrics = Metrics(lambda: feeds.slots.used)
    access = Access(settings, host)
    shared = {
        "access": access,
        "backend": backend,
        "feeds": feeds,
        "metrics": metrics,
        "bodies": Bodies(settings.max_body_bytes),
        "exports": ConcurrencyLimit(_EXPORTS_AT_ONCE, "exports"),
    }
    providers = {name: _constant(value) for name, value in shared.items()}
    providers |= {"filters": filters, "options": read_options}
    api = _api()
    common: dict[str, Any] = {
        "route_handlers": [Router("/api/v1", route_handlers=api), *operations.ROUTES],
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
    document = openapi_document(twin, [*api, *operations.ROUTES])
    app = Litestar(**common, openapi_config=None)
    files = [*operations.documents(document, backend.namespace), *dashboard.routes()]
    app.register(Router("/", route_handlers=files))
    return Guard(app, access, metrics, query_parameters(document), settings.max_body_bytes)


def _api() -> list[HTTPRouteHandler]:
    """The `ROUTES` of each module of routes/, but for those that stand outside /api/v1."""
    names = (f"{routes.__name__}.{each.name}" for each in iter_modules(routes.__path__))
    modules = [each for each in map(import_module, names) if each is not operations]
    return [route for module in modules for route in getattr(module, "ROUTES", ())]


def _constant(value: object) -> Callable[..., object]:
    def provide() -> object:
        return value

    return provide
