"""The dashboard's files, and what its user may do."""

import hashlib
from pathlib import Path
from typing import Annotated, Any

from litestar import Request, Response, get, route
from litestar.handlers import HTTPRouteHandler
from litestar.params import HeaderParameter
from msgspec import Struct

from gridsettle_gateway.access import Access
from gridsettle_gateway.backend import Injected

_FOLDER = Path(__file__).parent.parent / "static"
# Not from `mimetypes`, which on some machines calls a script plain text.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class Rights(Struct, frozen=True):
    """What the sender of a request may do, besides reading."""

    may_write: bool
    """True with the write token, or if the gateway has none."""


@get("/access", summary="Whether this token may write")
async def rights(request: Request[Any, Any, Any], access: Injected[Access]) -> Rights:
    """For a page that leaves out what would be refused. It needs no server."""
    return Rights(access.may_write(request.headers))


def routes() -> list[HTTPRouteHandler]:
    """The files are read once, so no request ever names a path on disk."""
    files = [file for file in _FOLDER.rglob("*") if file.suffix in _MEDIA_TYPES]
    return [
        _file("/" if file.name == "index.html" else f"/static/{_within(file)}", file)
        for file in files
    ]


def _within(file: Path) -> str:
    return file.relative_to(_FOLDER).as_posix()


def _file(path: str, file: Path) -> HTTPRouteHandler:
    body = file.read_bytes()
    headers = {"ETag": f'"{hashlib.sha256(body).hexdigest()[:20]}"', "Cache-Control": "no-cache"}

    @route(path, http_method=["GET", "HEAD"])
    async def send(
        held: Annotated[str | None, HeaderParameter(name="If-None-Match")] = None,
    ) -> Response[bytes]:
        if held == headers["ETag"]:
            return Response(b"", status_code=304, headers=headers)
        return Response(body, media_type=_MEDIA_TYPES[file.suffix], headers=headers)

    return send


ROUTES = [rights]
