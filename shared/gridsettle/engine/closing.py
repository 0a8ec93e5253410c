"""Issuing statements. The reviser publishes the adjustments that follow them."""

from hashlib import sha256

from msgspec import json, structs

from gridsettle.engine.pages import Pages
from gridsettle.engine.readiness import Readiness, check_period, unsettled
from gridsettle.engine.records import (
    META,
    Closing,
    Meta,
    StoredStatement,
    encode,
    order_key,
    statement_key,
)
from gridsettle.engine.revisions import Reviser, closed_period, delta
from gridsettle.engine.store import Changes, Store
from gridsettle.model.causes import together
from gridsettle.model.fields import in_field
from gridsettle.model.gaps import Checklist, Obstacle
from gridsettle.model.messages import Message, message, plural
from gridsettle.model.results import Refusal, Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import NextStatement, Statement

_EXAMPLES = 3


def statements_of(pages: Pages, meta: Meta, period: str) -> list[Statement]:
    keys = [statement_key(period, number + 1) for number in range(meta.closed.get(period, 0))]
    pages.load(keys)
    return [pages.get(key).statement for key in keys]


def checklist(rulebook: Rulebook, period: str, store: Store, *, behind: bool = False) -> Checklist:
    """What the writer would make of an order to close a period, on this state.

    `behind` says that there are events which the store does not reflect yet.
    """
    return _prepared(rulebook, period, store, behind)[0]


def next_statement(
    rulebook: Rulebook, period: str, store: Store, *, behind: bool = False
) -> NextStatement:
    found, number, lines = _prepared(rulebook, period, store, behind)
    return NextStatement(found, number, lines, _digest(found, number, lines))


def _prepared(
    rulebook: Rulebook, period: str, store: Store, behind: bool
) -> tuple[Checklist, int, list[Result]]:
    check_period(rulebook, period)
    pages = Pages(rulebook, store)
    meta: Meta = pages.get(META)
    found, lines = Closer(rulebook, pages, Reviser(rulebook, pages, meta), meta).prepare(period)
    if behind or meta.due:
        obstacles = [Obstacle("unsettled", unsettled(rulebook.name)), *found.obstacles]
        found = structs.replace(found, ready=False, obstacles=obstacles)
    return found, meta.closed.get(period, 0) + 1, lines


def _digest(found: Checklist, number: int, lines: list[Result]) -> str:
    """Of what a statement says, and not of the revisions that led to it."""
    stated = [(*_identity(x), x.status, x.values, x.delta, x.missing, x.notes) for x in lines]
    overridden = [each.summary for each in found.obstacles if each.type != "unsettled"]
    said = found.regime, found.period, number, stated, overridden
    return sha256(json.encode(said, order="sorted", enc_hook=str)).hexdigest()


class Closer:
    def __init__(self, rulebook: Rulebook, pages: Pages, reviser: Reviser, meta: Meta) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._reviser = reviser
        self._meta = meta

    def close(self, order: Closing, changes: Changes) -> None:
        """Issue a statement, or say why not. Every revision so far must be in the store."""
        period = order.period
        if order.id is not None:  # a refusal counts too, or a repeat could issue what it did not
            if self._pages.get(key := order_key(period, order.id)):
                return
            self._pages.put(key, {"event": order.event})
        found, lines = self.prepare(period)
        number = self._meta.closed.get(period, 0) + 1
        moved = order.digest is not None and order.digest != _digest(found, number, lines)
        if refusal := _moved(period) if moved else _refusal(found, force=order.force):
            changes.refusals.append(Refusal(order.event, in_field("period", refusal)))
            return
        self._meta.closed[period] = number
        statement = Statement(
            regime=self._rulebook.name,
            period=period,
            number=number,
            id=self._reviser.next_id(),
            cause=order.event,
            source=order.source,
            forced=bool(found.obstacles),
            lines=lines,
            overridden=found.obstacles,
        )
        self._pages.put(statement_key(period, number), StoredStatement(statement))
        changes.statements.append((statement.id, encode(statement)))

    def prepare(self, period: str) -> tuple[Checklist, list[Result]]:
        """The checklist, and the lines of the next statement."""
        name, closed = self._rulebook.name, self._meta.closed
        if period not in closed and (outer := closed_period(closed, period)):
            inside = message(
                "part-of-closed",
                "{period} is part of {outer}, which is closed: close {outer} again instead",
                period=period,
                outer=outer,
            )
            return Checklist(name, period, False, [], 0, inside), []
        earlier = statements_of(self._pages, self._meta, period)
        stated = {_identity(line): line for each in earlier for line in each.lines}
        stated_kinds = sorted({kind for kind, _, _ in stated})
        self._reviser.recall(stated_kinds, stated_kinds)
        kinds = self._reviser.kinds.values()
        readiness = Readiness(self._rulebook, self._pages, self._meta, kinds, period)
        lines = [
            line
            for each, _ in readiness.results
            if (line := self._line(each, stated.get(_identity(each))))
        ]
        obstacles = readiness.obstacles()
        nothing = None if lines else _nothing_to_state(period, len(earlier))
        ready = not (obstacles or nothing)
        return Checklist(name, period, ready, obstacles, len(lines), nothing), lines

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


def _nothing_to_state(period: str, statements: int) -> Message:
    if not statements:
        return message(
            "period-empty", "{period} has no result to put in a statement", period=period
        )
    return message(
        "period-unchanged",
        "{period} has not changed since statement {number}",
        period=period,
        number=statements,
    )


def _moved(period: str) -> Message:
    return message(
        "period-moved",
        "{period} has changed since its statement was shown, so nothing was issued",
        period=period,
    )


def _refusal(found: Checklist, *, force: bool) -> str | None:
    nothing = Message(found.refusal, found.refusal_code) if found.refusal else None
    if force or not found.obstacles:
        return nothing
    by_type: dict[str, list[Obstacle]] = {}
    for each in found.obstacles:
        by_type.setdefault(each.type, []).append(each)
    causes = [cause for each in by_type.values() for cause in _causes(each)]
    return message(
        "period-not-ready",
        "{period} is not ready: {causes}. Send what is missing, or force the closing; `gridsettle "
        "gaps {regime} {period}` lists it all",
        period=found.period,
        regime=found.regime,
        causes=together([*causes, nothing] if nothing else causes),
    )


def _causes(alike: list[Obstacle]) -> list[str]:
    """A few obstacles of one type, and how many there are."""
    examples: list[str] = [Message(each.summary, each.summary_code) for each in alike[:_EXAMPLES]]
    if alike[0].type == "provisional":
        return [
            plural(
                "provisional-results",
                "it has a provisional result ({examples})",
                "it has {count} provisional results ({examples})",
                count=len(alike),
                examples=together(examples),
            )
        ]
    if more := len(alike) - len(examples):
        examples.append(message("more-alike", "and {count:,} more like these", count=more))
    return examples
