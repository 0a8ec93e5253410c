"""Reading the statements that the engine has issued, and the adjustments against them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import msgspec

from gridsettle.engine.closing import statements_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, Meta, order_key
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Store
from gridsettle.errors import ClosingRefusedError, GridsettleError, UnknownFigureError
from gridsettle.model.events import EventParser
from gridsettle.model.messages import Coded, Message, message
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.streams.entries import decode_rejected
from gridsettle.streams.keys import DATA
from gridsettle.streams.log import Log

# A refusal is written after its event, though a clock that steps back can date it earlier.
_CLOCK_SLACK_MS = 60_000
_decode_adjustment = msgspec.json.Decoder(Adjustment).decode


def issued(rulebook: Rulebook, store: Store, period: str | None) -> list[Statement]:
    pages = Pages(rulebook, store)
    meta: Meta = pages.get(META)
    periods = sorted(meta.closed) if period is None else [period]
    return [statement for each in periods for statement in statements_of(pages, meta, each)]


def numbered(among: Sequence[Statement], regime: str, period: str | None, number: int) -> Statement:
    if period is None:
        raise GridsettleError(
            message(
                "cli-number-needs-period",
                "statements are numbered within a period: name the period too",
            )
        )
    if not 1 <= number <= len(among):
        why = (
            message("cli-latest-statement", "its latest is {number}", number=len(among))
            if among
            else message("cli-never-closed", "it was never closed")
        )
        raise UnknownFigureError(
            message(
                "cli-no-such-statement",
                "{regime} {period} has no statement {number}: {why}",
                regime=regime,
                period=period,
                number=number,
                why=why,
            )
        )
    return among[number - 1]


def outcome(rulebook: Rulebook, store: Store, rejected: Log, order: Mapping[str, Any]) -> Statement:
    """The statement that a settled order with an id issued, whenever it was first sent."""
    values = EventParser(rulebook).parse(order).values
    page = Pages(rulebook, store).get(order_key(values["period"], values["id"]))
    if (event := page.get("event")) is None:
        raise ClosingRefusedError(
            message(
                "order-not-taken",
                "the service of {regime} did not take the order: `gridsettle status` says why",
                regime=rulebook.name,
            )
        )
    for statement in issued(rulebook, store, values["period"]):
        if statement.cause == event:
            return statement
    for _, fields in rejected.between(f"{max(0, entry_order(event)[0] - _CLOCK_SLACK_MS)}-0"):
        if (refused := decode_rejected(fields[DATA])).id == event and refused.reason_code:
            cause = refused.reason_code.arguments.get("cause")
            if isinstance(cause, Coded):  # less the name of the field
                raise ClosingRefusedError(Message(cause.text, cause))
    raise ClosingRefusedError(
        message(
            "refusal-not-kept",
            "event {event} issued no statement, and its refusal is no longer kept",
            event=event,
        )
    )


def adjustments_against(statements: Sequence[Statement], log: Log) -> Iterator[Adjustment]:
    wanted = {(each.period, each.number) for each in statements}
    if wanted:
        earliest = min((each.id for each in statements), key=entry_order)
        for _, fields in log.between(earliest):
            adjustment = _decode_adjustment(fields[DATA])
            if (adjustment.statement_period, adjustment.statement) in wanted:
                yield adjustment
