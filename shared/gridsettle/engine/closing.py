"""Issuing statements. The reviser publishes the adjustments that follow them."""

from collections.abc import Iterator

from msgspec import structs

from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection, stored_results
from gridsettle.engine.records import Closing, Meta, StoredStatement, encode, statement_key
from gridsettle.engine.revisions import Reviser, closed_period, delta
from gridsettle.engine.store import Changes
from gridsettle.model.causes import together
from gridsettle.model.fields import in_field
from gridsettle.model.messages import Message, cause_of, message, plural
from gridsettle.model.periods import within
from gridsettle.model.results import Refusal, Result, missing_of
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Statement

_EXAMPLES = 3


class _RefusedError(Exception):
    pass


def statements_of(pages: Pages, meta: Meta, period: str) -> list[Statement]:
    keys = [statement_key(period, number + 1) for number in range(meta.closed.get(period, 0))]
    pages.load(keys)
    return [pages.get(key).statement for key in keys]


class Closer:
    def __init__(self, rulebook: Rulebook, pages: Pages, reviser: Reviser, meta: Meta) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._reviser = reviser
        self._meta = meta

    def close(self, order: Closing, changes: Changes) -> None:
        """Issue a statement, or say why not. Every revision so far must be in the store."""
        try:
            statement = self._statement(order)
        except _RefusedError as refusal:
            changes.refusals.append(Refusal(order.event, in_field("period", cause_of(refusal))))
            return
        self._meta.closed[order.period] = statement.number
        self._pages.put(statement_key(order.period, statement.number), StoredStatement(statement))
        changes.statements.append((statement.id, encode(statement)))

    def _statement(self, order: Closing) -> Statement:
        period, closed = order.period, self._meta.closed
        if period not in closed and (outer := closed_period(closed, period)):
            raise _RefusedError(
                message(
                    "part-of-closed",
                    "{period} is part of {outer}, which is closed: close {outer} again instead",
                    period=period,
                    outer=outer,
                )
            )
        earlier = statements_of(self._pages, self._meta, period)
        stated = {_identity(line): line for each in earlier for line in each.lines}
        stated_kinds = sorted({kind for kind, _, _ in stated})
        self._reviser.recall(stated_kinds, stated_kinds)
        results = list(self._results(period))
        provisional = [each for each in results if each.status == "provisional"]
        if provisional and not order.force:
            raise _RefusedError(_unfinished(period, provisional))

        lines = [
            line for each in results if (line := self._line(each, stated.get(_identity(each))))
        ]
        if not lines:
            raise _RefusedError(
                message(
                    "period-unchanged",
                    "{period} has not changed since statement {number}",
                    period=period,
                    number=len(earlier),
                )
                if earlier
                else message(
                    "period-empty", "{period} has no result to put in a statement", period=period
                )
            )
        return Statement(
            regime=self._rulebook.name,
            period=period,
            number=len(earlier) + 1,
            id=self._reviser.next_id(),
            cause=order.event,
            source=order.source,
            forced=bool(provisional),
            lines=lines,
        )

    def _results(self, period: str) -> Iterator[Result]:
        """A result is stated once: a year leaves out the months that were closed on their own."""
        inner = [each for each in self._meta.closed if each != period and within(each, period)]
        for kind in self._reviser.kinds.values():
            if kind.summary:
                selection = Selection(kind=kind.name, period=period)
                for current in stored_results(self._rulebook, self._pages.store, selection):
                    result = current.result
                    if not any(within(result.period, each) for each in inner):
                        yield result

    def _line(self, result: Result, stated: Result | None) -> Result | None:
        if stated is None and result.status == "withdrawn":
            return None
        if stated and (stated.status, stated.values) == (result.status, result.values):
            return None
        kind = self._reviser.kinds[result.kind]
        return structs.replace(
            result, delta=delta(kind, stated.values if stated else {}, result.values)
        )


def _identity(result: Result) -> tuple[str, str, str]:
    return result.kind, result.subject, result.period


def _unfinished(period: str, provisional: list[Result]) -> Message:
    examples = [
        message(
            "result-awaits",
            "{kind} {subject} awaits {missing}",
            kind=each.kind,
            subject=each.subject,
            missing=missing_of(each)[0],
        )
        for each in provisional[:_EXAMPLES]
    ]
    return plural(
        "period-provisional",
        "{period} has a provisional result ({examples}): send what is missing, or force the "
        "closing",
        "{period} has {count} provisional results ({examples}): send what is missing, or force the "
        "closing",
        count=len(provisional),
        period=period,
        examples=together(examples),
    )
