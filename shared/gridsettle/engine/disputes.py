"""Results and ledger rows that are given more than once.

None of the givers wins, since the order of arrival would pick it. The place has no value, and its
dispute's page keeps what each gave, so that the last one left stands. A place that only passes from
one run to another is claimed by both for a moment, so a dispute is judged once no rule is due.
"""

from collections.abc import Callable, Collection
from heapq import nsmallest
from typing import Any

import msgspec
from msgspec import Raw

from gridsettle.engine.outputs import NewResult, Post
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    FAULTS,
    FIRST_DAY,
    RESULTS,
    Claim,
    Dispute,
    Meta,
    Run,
    StoredResult,
    StoredRow,
    dispute_key,
    encode,
    is_dispute,
    split_run_key,
)
from gridsettle.engine.revisions import Reviser
from gridsettle.engine.store import Changes
from gridsettle.model.messages import Message, as_key, from_key, message
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Refusal, missing_of, notes_of

_GIVERS_NAMED = 5


class Disputes:
    """A place is a page and a slot in it: a result's period, or a row's key."""

    def __init__(
        self,
        pages: Pages,
        reviser: Reviser,
        meta: Meta,
        set_row: Callable[[str, str, StoredRow[Any] | None, Collection[str]], None],
    ) -> None:
        self._pages = pages
        self._reviser = reviser
        self._meta = meta
        self._set_row = set_row

    def claim(
        self,
        given: NewResult | Post,
        run: str,
        part: str,
        times: int,
        causes: Collection[str],
        changes: Changes,
    ) -> bool:
        """Enter a claim, unless this part alone gives the place, once. Says whether it did."""
        page, slot = given.page, given.row if isinstance(given, Post) else given.period
        held = self._pages.get(page).get(slot)
        rivals = self._holders(held, page, slot, (run, part)) if held else []
        if times == 1 and not rivals and not (held and is_dispute(held.run)):
            return False
        key = dispute_key(page, slot)
        dispute: Dispute = self._pages.edit(key)
        dispute.page, dispute.slot = page, slot
        for rival in rivals:
            dispute.enter(Claim(held.run, rival, 1, _kept(_as_given(held, page, slot))))
        dispute.enter(Claim(run, part, times, _kept(given)))
        self._changed(key, causes)
        if isinstance(held, StoredResult):
            self._pages.edit(page)[slot].run = key
        elif isinstance(given, NewResult):
            self._judge_result(key, dispute, causes, changes)
        return True

    def drop(self, page: str, slot: str, run: str, part: str, causes: Collection[str]) -> bool:
        """A part no longer gives a place. Says whether that was in dispute."""
        held = self._pages.get(page).get(slot)
        if held is None or not is_dispute(key := held.run):
            return False
        self._pages.edit(key).leave(run, part)
        self._changed(key, causes)
        return True

    def judge(self, changes: Changes) -> None:
        """Publish the outcome of each dispute that has changed. No rule may be due."""
        changed, self._meta.disputes = self._meta.disputes, {}
        self._pages.load(changed)
        for key, causes in sorted(changed.items()):
            dispute: Dispute = self._pages.edit(key)
            if dispute.page.startswith(RESULTS):
                self._judge_result(key, dispute, causes, changes)
            reason = _reason(dispute) if dispute.open else None
            fault = reason and str(reason)
            if fault != dispute.fault:
                changes.move(FAULTS, dispute.fault, fault)
                self._meta.faults += bool(fault) - bool(dispute.fault)
                dispute.fault = fault
                if reason:
                    changes.faults.append(Refusal(max(causes, default=self._meta.cause), reason))
            if not dispute.open:
                self._pages.put(key, Dispute())

    def _holders(
        self, held: StoredResult | StoredRow[Any], page: str, slot: str, but: tuple[str, str]
    ) -> list[str]:
        """The parts that still give a place. A result names its last run even after it has gone."""
        if not held.run or is_dispute(held.run):
            return []
        run: Run = self._pages.get(held.run)
        return [part for part in run.parts_giving(page, slot) if (held.run, part) != but]

    def _changed(self, key: str, causes: Collection[str]) -> None:
        self._meta.disputes.setdefault(key, set()).update(causes)
        dispute: Dispute = self._pages.get(key)
        if dispute.page.startswith(RESULTS):
            return
        # A row cannot wait, and need not: its readers run after all of its writers.
        row: StoredRow[Any] | None = None
        if dispute.open:
            row = StoredRow(None, key, FIRST_DAY)
        elif dispute.claims:
            (claim,) = dispute.claims.values()
            row = self._pages.decode(dispute.page, bytes(claim.given))[dispute.slot]
            assert row is not None
            row.run = claim.run
            dispute.claims.clear()
        self._set_row(dispute.page, dispute.slot, row, causes)

    def _judge_result(
        self, key: str, dispute: Dispute, causes: Collection[str], changes: Changes
    ) -> None:
        claims = list(dispute.claims.values())
        figures = [msgspec.json.decode(each.given, type=NewResult) for each in claims]
        if not figures:
            self._reviser.withdraw(dispute.page, dispute.slot, key, causes, changes)
            return
        figure = figures[0]
        if dispute.open:
            figure.values = dict.fromkeys(sorted({n for each in figures for n in each.values}))
            figure.missing, figure.notes = (_reason(dispute),), ()
        else:
            figure.missing = tuple(map(from_key, figure.missing))
            figure.notes = tuple(map(from_key, figure.notes))
        self._reviser.publish(figure, key if dispute.open else claims[0].run, causes, changes)


def _as_given(held: StoredResult | StoredRow[Any], page: str, slot: str) -> NewResult | Post:
    if isinstance(held, StoredRow):
        return Post(page, slot, held.value, held.since)
    old = held.result
    return NewResult(page, old.kind, old.subject, slot, old.values, missing_of(old), notes_of(old))


def _kept(given: NewResult | Post) -> Raw:
    if isinstance(given, Post):  # as a page of its ledger, which knows the type of the row
        return Raw(encode({given.row: StoredRow(given.value, "", given.since)}))
    missing, notes = tuple(map(as_key, given.missing)), tuple(map(as_key, given.notes))
    return Raw(encode(msgspec.structs.replace(given, missing=missing, notes=notes)))


def _reason(dispute: Dispute) -> Message:
    table, *book = dispute.page.split(SEPARATOR)
    givers = [_giver(dispute.claims[each]) for each in nsmallest(_GIVERS_NAMED, dispute.claims)]
    count = sum(claim.times for claim in dispute.claims.values())
    if table == RESULTS:
        return message(
            "result-given-twice",
            "result {result} is given {count} times, by {givers}",
            result=f"{book[0]} {book[1]} {dispute.slot}",
            count=count,
            givers=givers,
        )
    return message(
        "row-given-twice",
        "row {row} of ledger {ledger} is given {count} times, by {givers}",
        row=" ".join([*book, *dispute.slot.split(SEPARATOR)]).strip() or "()",
        ledger=table.partition(".")[2],
        count=count,
        givers=givers,
    )


def _giver(claim: Claim) -> Message:
    rule, book = split_run_key(claim.run)
    where = f"{book.replace(SEPARATOR, ' ')} {claim.part}".strip()
    return message("rule-for-book", "rule {rule} for {book}", rule=rule, book=where)
