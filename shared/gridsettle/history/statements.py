"""Reading the statements that the engine has issued, and the adjustments against them."""

from collections.abc import Iterator, Sequence

import msgspec

from gridsettle.engine.closing import statements_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, Meta
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Store
from gridsettle.errors import ClosingRefusedError
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.streams.entries import decode_rejected
from gridsettle.streams.keys import DATA
from gridsettle.streams.log import Log

_decode_adjustment = msgspec.json.Decoder(Adjustment).decode


def issued(rulebook: Rulebook, store: Store, period: str | None) -> list[Statement]:
    pages = Pages(rulebook, store)
    meta: Meta = pages.get(META)
    periods = sorted(meta.closed) if period is None else [period]
    return [statement for each in periods for statement in statements_of(pages, meta, each)]


def outcome(event: str, statements: Sequence[Statement], rejected: Log, after: str) -> Statement:
    """The statement that a settled closing issued. `after` is where `rejected` ended before it."""
    for statement in statements:
        if statement.cause == event:
            return statement
    rejects = (decode_rejected(fields[DATA]) for _, fields in rejected.between(after))
    reasons = (each.reason for each in rejects if each.id == event)
    reason = next(reasons, f"event {event} issued no statement, and its refusal is no longer kept")
    raise ClosingRefusedError(reason.removeprefix("period: "))


def adjustments_against(statements: Sequence[Statement], log: Log) -> Iterator[Adjustment]:
    wanted = {(each.period, each.number) for each in statements}
    if wanted:
        earliest = min((each.id for each in statements), key=entry_order)
        for _, fields in log.between(earliest):
            adjustment = _decode_adjustment(fields[DATA])
            if (adjustment.statement_period, adjustment.statement) in wanted:
                yield adjustment
