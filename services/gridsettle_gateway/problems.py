"""Errors as responses, and the limit on work that is costly to start."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from litestar import Request, Response
from litestar.exceptions import HTTPException, ValidationException
from msgspec import Struct

from gridsettle.errors import GridsettleError, NotKeptError, ServerError, UnknownFigureError
from gridsettle.model.messages import Coded, Message, cause_of, keep_code, message
from gridsettle.streams.archive_files import ArchiveError

log = logging.getLogger(__name__)


class Problem(Struct, frozen=True, omit_defaults=True):
    """Why a request was not answered."""

    error: str
    """The cause, and what to do about it."""
    error_code: Coded | None = None
    """Its code and arguments, if it has any."""

    def __post_init__(self) -> None:
        keep_code(self, "error", "error_code")


def problem(status: int, error: str, headers: dict[str, str] | None = None) -> Response[Problem]:
    retry = {"Retry-After": "2"} if status in (429, 503) else {}
    return Response(Problem(error), status_code=status, headers=retry | (headers or {}))


def as_response(request: Request[Any, Any, Any], error: Exception) -> Response[Problem]:
    match error:
        case ServerError():
            return problem(503, cause_of(error))
        case UnknownFigureError():
            return problem(404, cause_of(error))
        case NotKeptError() | ArchiveError():
            return problem(410, cause_of(error))
        case GridsettleError():
            return problem(400, cause_of(error))
        case ValidationException(extra=[*faults]):
            return problem(400, "; ".join(f"{f.get('key')}: {f['message']}" for f in faults))
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
    log.error("%s %r failed", request.method, request.url.path, exc_info=error)
    return problem(500, message("gateway-failed", "the gateway failed; its log has the cause"))


class ConcurrencyLimit:
    """At most so many of something at once. One more is refused, and not kept waiting."""

    def __init__(self, most: int, what: str) -> None:
        self.used = 0
        self._most = most
        self._what = what

    def check(self) -> None:
        if self.used >= self._most:
            busy = message("too-many-at-once", "the gateway is busy: try again shortly")
            english = f"the limit of {self._most} {self._what} at once is reached: try again"
            detail = Message(english, busy.coded)
            raise HTTPException(status_code=429, detail=detail)

    @contextmanager
    def hold(self) -> Iterator[None]:
        self.check()
        self.used += 1
        try:
            yield
        finally:
            self.used -= 1
