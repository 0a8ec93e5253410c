"""Putting results in order, and finding some among them."""

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from gridsettle.errors import GridsettleError
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.periods import group_of
from gridsettle.model.results import Kind, Result

R = TypeVar("R", bound=Result)

_FIELDS = ("subject", "period", "status")
_HEADLINE = "headline"
_DELTA = "delta."
_STATUSES = ("complete", "provisional", "withdrawn")


@dataclass(frozen=True)
class Arrangement:
    """Which rows of a table of results are wanted, and in what order."""

    sort: str | None = None
    """subject, period, status, a value's name, headline, or delta.NAME. A - first reverses it."""
    search: str | None = None
    """Words that a subject must all hold, whatever their case and accents."""
    status: str | None = None

    def __bool__(self) -> bool:
        return bool(self.sort or self.search or self.status)

    @property
    def column(self) -> str:
        return (self.sort or "subject").removeprefix("-")

    def check(self, kinds: Iterable[Kind]) -> None:
        names = dict.fromkeys([_HEADLINE, *(name for kind in kinds for name in kind.values)])
        if self.column not in _FIELDS and self.column.removeprefix(_DELTA) not in names:
            raise GridsettleError(
                message(
                    "unknown-sort",
                    "sort: {given} is not one of {known}",
                    given=shown(self.sort),
                    known=[*_FIELDS, *names],
                )
            )
        if self.status and self.status not in _STATUSES:
            raise GridsettleError(
                message(
                    "unknown-status",
                    "status: {given} is not one of {known}",
                    given=shown(self.status),
                    known=_STATUSES,
                )
            )

    def subject_test(self) -> Callable[[str], bool]:
        words = set(_folded(self.search or "").split())

        @cache
        def holds_all(subject: str) -> bool:
            folded = _folded(subject)
            return all(word in folded for word in words)

        return holds_all

    def found(self, results: Iterable[R]) -> Iterable[R]:
        is_sought, status = self.subject_test(), self.status or None
        return (r for r in results if status in (None, r.status) and is_sought(r.subject))

    def in_order(self, results: Iterable[R], kind_of: Callable[[R], Kind | None]) -> list[R]:
        """Those with no such value come last, either way. Ties go by subject, then period."""
        name, instant = cache(lambda text: (_folded(text), text)), cache(_instant)
        rows = sorted(
            results,
            key=lambda r: (name(r.subject), instant(r.period), r.regime, r.kind, r.revision),
        )
        keys: dict[str, Callable[[R], Any]] = {
            "subject": lambda r: name(r.subject),
            "period": lambda r: instant(r.period),
            "status": attrgetter("status"),
        }
        key: Callable[[R], Any] = keys.get(self.column) or self._number(kind_of)
        keyed = [(key(row), row) for row in rows]
        known = sorted(
            (pair for pair in keyed if pair[0] is not None),
            key=itemgetter(0),
            reverse=(self.sort or "").startswith("-"),
        )
        return [row for _, row in known] + [row for value, row in keyed if value is None]

    def _number(self, kind_of: Callable[[R], Kind | None]) -> Callable[[R], Decimal | None]:
        name = self.column.removeprefix(_DELTA)
        numbers_of = attrgetter("values" if name == self.column else "delta")

        def number(result: R) -> Decimal | None:
            kind = kind_of(result) if name == _HEADLINE else None
            text = numbers_of(result).get(kind.headline if kind else name)
            return None if text is None else Decimal(text)

        return number


def _folded(text: str) -> str:
    parts = unicodedata.normalize("NFD", text)
    return "".join(each for each in parts if not unicodedata.combining(each)).casefold()


def _instant(period: str) -> tuple[str, float, str]:
    """The two 02:00 of a long day are spelled in the wrong order."""
    try:
        seconds = datetime.fromisoformat(period).timestamp() if "T" in period else 0
    except ValueError:
        seconds = 0
    return group_of(period), seconds, period
