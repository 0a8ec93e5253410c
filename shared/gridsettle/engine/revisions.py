"""The reviser: turns figures into numbered revisions with deltas, when they differ."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import lru_cache

from msgspec import Raw, structs

from gridsettle.engine.outputs import NewResult
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT, Meta, StoredResult, encode
from gridsettle.engine.store import Changes, Revision
from gridsettle.model.amounts import EXACT, plain
from gridsettle.model.messages import parted
from gridsettle.model.periods import SEPARATOR, group_of, within
from gridsettle.model.results import Kind, Result, Status
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Adjustment

MAX_CAUSES = 100
BY_UPGRADE = "upgrade:"
"""In a revision's trail, before the edition that restated it."""
_NO_CHANGE = frozenset([None, "0", *(f"0.{'0' * places}" for places in range(1, 41))])


@lru_cache(maxsize=4096)  # each total up the chain sorts the same causes
def entry_order(entry_id: str) -> tuple[int, int]:
    """A stream id as numbers, by which ids sort."""
    milliseconds, _, sequence = entry_id.partition("-")
    return int(milliseconds), int(sequence or 0)


def first_delta(values: dict[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in values.items() if text not in _NO_CHANGE}  # type: ignore[misc]


def delta(kind: Kind, old: dict[str, str | None], new: dict[str, str | None]) -> dict[str, str]:
    """Each value that changed, less what it was. Null, or no such value, counts as 0."""
    changed = {}
    for name, after in (new if old.keys() <= new.keys() else dict.fromkeys(old) | new).items():
        before = old.get(name)
        if before != after and (
            difference := EXACT.subtract(Decimal(after or 0), Decimal(before or 0))
        ):
            declared = kind.values.get(name)
            changed[name] = plain(difference, declared.places if declared else None)
    return changed


def _with_messages(result: Result, figure: NewResult) -> Result:
    (missing, missing_codes), (notes, note_codes) = parted(figure.missing), parted(figure.notes)
    return structs.replace(
        result, missing=missing, notes=notes, missing_codes=missing_codes, note_codes=note_codes
    )


def closed_period(closed: Collection[str], period: str) -> str | None:
    """The period whose statements account for a result of this one: the narrowest closed."""
    return max((each for each in closed if within(period, each)), key=len, default=None)


class Reviser:
    def __init__(self, rulebook: Rulebook, pages: Pages, meta: Meta) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._meta = meta
        self.kinds = dict(rulebook.kinds)

    def recall(self, kinds: Iterable[str], stated: Collection[str]) -> None:
        """Know kinds that the rules no longer give: withdrawing one that was stated adjusts it."""
        for name in kinds:
            self.kinds.setdefault(name, Kind(name, name, {}, "", summary=name in stated))

    def advance_clock(self, now_ms: int) -> None:
        """Revisions take their stream ids from the clock, but never go back with it."""
        if now_ms > self._meta.result_ms:
            self._meta.result_ms, self._meta.result_sequence = now_ms, 0

    def next_id(self) -> str:
        meta = self._meta
        meta.result_sequence += 1
        return f"{meta.result_ms}-{meta.result_sequence}"

    def publish(
        self, figure: NewResult, run: str, causes: Collection[str], changes: Changes
    ) -> None:
        status: Status = "provisional" if figure.missing else "complete"
        page: dict[str, StoredResult] = self._pages.edit(figure.page)
        current = page.get(figure.period)
        old = None if current is None else current.result
        if old is None or (status, figure.values, figure.missing, figure.notes) != (
            (old.status, old.values, old.missing, old.notes)
        ):
            self._revise(page, figure, status, old, run, causes, changes)
        else:
            page[figure.period].run = run

    def publish_first(
        self, figure: NewResult, run: str, causes: Collection[str], changes: Changes
    ) -> bool:
        """Publish a result that has never been given, as most are. Says whether it was one."""
        page: dict[str, StoredResult] = self._pages.edit(figure.page)
        if figure.period in page:
            return False
        status: Status = "provisional" if figure.missing else "complete"
        self._revise(page, figure, status, None, run, causes, changes)
        return True

    def withdraw(
        self, key: str, period: str, run: str, causes: Collection[str], changes: Changes
    ) -> None:
        """Bring a result back to nothing, unless another run has taken it over."""
        current: StoredResult = self._pages.get(key)[period]
        old = current.result
        if current.run == run and old.status != "withdrawn":
            nothing = NewResult.without_values(key, old, ())
            self._revise(self._pages.edit(key), nothing, "withdrawn", old, run, causes, changes)

    def _revise(
        self,
        page: dict[str, StoredResult],
        figure: NewResult,
        status: Status,
        old: Result | None,
        run: str,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        meta, values = self._meta, figure.values
        if not page:
            subject, group = figure.subject, group_of(figure.period)
            changes.move(BY_SUBJECT + figure.kind, None, f"{subject}{SEPARATOR}{group}")
            changes.move(BY_PERIOD + figure.kind, None, f"{group}{SEPARATOR}{subject}")
        if old is None:
            revision, previous, change = 1, "-", first_delta(values)
        else:
            revision, previous = old.revision + 1, page[figure.period].entry
            change = delta(self.kinds[figure.kind], old.values, values)
            meta.provisional -= old.status == "provisional"
        meta.provisional += status == "provisional"

        result = Result(
            self._rulebook.name,
            figure.kind,
            figure.subject,
            figure.period,
            revision,
            status,
            values,
            change,
            (),
            (),
            meta.cause,
        )
        if figure.missing or figure.notes:
            result = _with_messages(result, figure)
        entry, json = self.next_id(), encode(result)
        page[figure.period] = StoredResult(Raw(json), entry, run)
        named = causes
        if len(causes) > MAX_CAUSES:
            named = sorted(causes, key=entry_order, reverse=True)[:MAX_CAUSES]
        if meta.upgrade:
            named = [BY_UPGRADE + meta.edition]
        changes.revisions.append(
            Revision(entry, json, f"{previous} {len(causes)} {' '.join(named)}")
        )
        if meta.closed and change and self.kinds[figure.kind].summary:
            self._adjust(entry, result, changes)

    def _adjust(self, entry: str, result: Result, changes: Changes) -> None:
        if period := closed_period(self._meta.closed, result.period):
            adjustment = Adjustment(
                **structs.asdict(result),
                statement_period=period,
                statement=self._meta.closed[period],
            )
            changes.adjustments.append((entry, encode(adjustment)))
