"""A page of results that are sorted or searched, which takes reading them all."""

import base64
import re
from collections.abc import Iterable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import msgspec

from gridsettle.engine.sorting import Arrangement
from gridsettle.errors import GridsettleError
from gridsettle.model.messages import message
from gridsettle.model.results import Kind, Result
from gridsettle.regimes import registry

R = TypeVar("R", bound=Result)
T = TypeVar("T")

MOST_READ = 30_000
"""The dashboard's results page knows this figure too."""
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Allowance:
    """Counts the rows that one request reads."""

    def __init__(self) -> None:
        self._left = MOST_READ

    def spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise GridsettleError(
                message(
                    "too-many-to-sort",
                    "a sort, a search or a status reads at most {count:,} rows, and these are "
                    "more: choose a subject, or a shorter period such as a day",
                    count=MOST_READ,
                )
            )

    def counted(self, rows: Iterable[T]) -> Iterator[T]:
        for row in rows:
            self.spend()
            yield row


class Page(NamedTuple, Generic[R]):
    rows: list[R]
    next: str | None
    total: int


def page_of(
    rows: Iterable[R], wanted: Arrangement, cursor: str | None, limit: int, *, latest: bool = True
) -> Page[R]:
    """A cursor is a place in the order, so a row that comes or goes makes no other repeat.

    `latest` says that each row is a figure's latest revision, and not one of several.
    """
    last = _row_in(cursor, wanted) if cursor else None
    found: list[Any] = list(wanted.found(rows))
    total = len(found)
    if last:
        passed = _identity(last, latest)
        found = [*(each for each in found if _identity(each, latest) != passed), last]
    found = wanted.in_order(found, _kind_of)
    start = next(n for n, each in enumerate(found, 1) if each is last) if last else 0
    page = found[start : start + limit]
    return Page(page, _cursor_at(page[-1], wanted) if start + limit < len(found) else None, total)


def _kind_of(row: Result) -> Kind | None:
    return registry.rulebook(row.regime).kinds.get(row.kind)


def _identity(row: Result, latest: bool) -> tuple[object, ...]:
    return row.subject, row.period, row.kind, row.regime, latest or row.revision


def to_cursor(place: object) -> str:
    return base64.urlsafe_b64encode(msgspec.json.encode(place)).decode().rstrip("=")


def from_cursor(cursor: str, place_type: Any) -> Any:
    try:
        return msgspec.json.decode(base64.urlsafe_b64decode(cursor + "=="), type=place_type)
    except (ValueError, msgspec.DecodeError):
        raise wrong_cursor() from None


def wrong_cursor() -> GridsettleError:
    return GridsettleError(
        message("wrong-cursor", "cursor: is not the `next` of a page with these filters")
    )


def _cursor_at(row: Result, wanted: Arrangement) -> str:
    kind = _kind_of(row)
    names = {wanted.column.rpartition(".")[2], kind and kind.headline}
    values = {name: text for name, text in row.values.items() if name in names}
    delta = {name: text for name, text in row.delta.items() if name in names}
    place = row.regime, row.kind, row.subject, row.period, row.revision, row.status
    return to_cursor((wanted.sort, Result(*place, values, delta, (), (), "")))


def _row_in(cursor: str, wanted: Arrangement) -> Result:
    place: tuple[str | None, Result] = from_cursor(cursor, tuple[str | None, Result])
    sort, row = place
    numbers = [each for each in (*row.values.values(), *row.delta.values()) if each is not None]
    if sort != wanted.sort or row.regime not in registry.regime_names():
        raise wrong_cursor()
    if not all(map(_NUMBER.fullmatch, numbers)):
        raise wrong_cursor()
    return row
