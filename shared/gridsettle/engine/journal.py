"""The journal: turns figures into numbered revisions with deltas, when they differ."""

from collections.abc import Collection
from decimal import Decimal
from heapq import nlargest

from gridsettle.engine.drafts import Figure
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT, Current, Meta
from gridsettle.engine.store import Changes, Revision
from gridsettle.model.amounts import EXACT, plain
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Kind, Result, Status
from gridsettle.model.rulebook import Rulebook

MAX_CAUSES = 100


def entry_order(entry_id: str) -> tuple[int, int]:
    """A stream id as numbers, by which ids sort."""
    milliseconds, _, sequence = entry_id.partition("-")
    return int(milliseconds), int(sequence or 0)


def first_delta(values: dict[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in values.items() if text and text.strip("0.")}


def delta(kind: Kind, old: dict[str, str | None], new: dict[str, str | None]) -> dict[str, str]:
    """Each value that changed, less what it was. Null, or no such value, counts as 0."""
    changed = {}
    for name in old | new:
        before, after = old.get(name), new.get(name)
        if before != after and (
            difference := EXACT.subtract(Decimal(after or 0), Decimal(before or 0))
        ):
            declared = kind.values.get(name)
            changed[name] = plain(difference, declared.places if declared else None)
    return changed


class Journal:
    def __init__(self, rulebook: Rulebook, pages: Pages, meta: Meta) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._meta = meta

    def advance_clock(self, now_ms: int) -> None:
        """Revisions take their stream ids from the clock, but never go back with it."""
        if now_ms > self._meta.last_entry[0]:
            self._meta.last_entry = now_ms, 0

    def publish(self, figure: Figure, run: str, causes: Collection[str], changes: Changes) -> None:
        status: Status = "provisional" if figure.missing else "complete"
        old: Current | None = self._pages.get(figure.page).get(figure.period)
        if old is None or (status, figure.values, figure.missing, figure.notes) != (
            old.status,
            old.values,
            old.missing,
            old.notes,
        ):
            self._revise(figure, status, old, run, causes, changes)
        elif old.run != run:
            self._pages.edit(figure.page)[figure.period].run = run

    def withdraw(
        self, page: str, period: str, run: str, causes: Collection[str], changes: Changes
    ) -> None:
        """Bring a result back to nothing, unless another run has taken it over."""
        old: Current = self._pages.get(page)[period]
        if old.run == run and old.status != "withdrawn":
            nothing = Figure(page, period, dict.fromkeys(old.values), (), ())
            self._revise(nothing, "withdrawn", old, run, causes, changes)

    def _revise(
        self,
        figure: Figure,
        status: Status,
        old: Current | None,
        run: str,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        meta, values = self._meta, figure.values
        _, kind, subject, group = figure.page.split(SEPARATOR)
        page: dict[str, Current] = self._pages.edit(figure.page)
        if not page:
            changes.move(BY_SUBJECT + kind, None, f"{subject}{SEPARATOR}{group}")
            changes.move(BY_PERIOD + kind, None, f"{group}{SEPARATOR}{subject}")
        if old is None:
            revision, previous, change = 1, "-", None
        else:
            revision, previous = old.revision + 1, old.entry
            change = delta(self._rulebook.kinds[kind], old.values, values)
            meta.provisional -= old.status == "provisional"
        meta.provisional += status == "provisional"

        milliseconds, sequence = meta.last_entry
        meta.last_entry = milliseconds, sequence + 1
        entry = f"{milliseconds}-{sequence + 1}"
        page[figure.period] = Current(
            revision, status, values, change, figure.missing, figure.notes, meta.cause, entry, run
        )
        result = Result(
            self._rulebook.name,
            kind,
            subject,
            figure.period,
            revision,
            status,
            values,
            first_delta(values) if change is None else change,
            figure.missing,
            figure.notes,
            meta.cause,
        )
        named = causes if len(causes) <= MAX_CAUSES else nlargest(MAX_CAUSES, causes)
        changes.revisions.append(
            Revision(entry, result, f"{previous} {len(causes)} {' '.join(named)}")
        )
