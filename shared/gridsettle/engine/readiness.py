"""Whether a period is ready to be closed. The writer and the listing of gaps both ask here."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from gridsettle.engine.keys import keys_of
from gridsettle.engine.listings import faults
from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection, stored_results
from gridsettle.engine.records import (
    FIRST_DAY,
    LAST_DAY,
    WAITING,
    Meta,
    StoredResult,
    split_run_key,
)
from gridsettle.engine.store import Scan, scan_all
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.view import View
from gridsettle.errors import GridsettleError, ServerError
from gridsettle.model.causes import together
from gridsettle.model.fields import shown
from gridsettle.model.gaps import Obstacle
from gridsettle.model.messages import from_key, message, plural
from gridsettle.model.periods import SEPARATOR, Period, period_of, subject_text, within
from gridsettle.model.remedies import MainResults
from gridsettle.model.results import Kind, Result, missing_of
from gridsettle.model.rulebook import Rulebook

_AWAITED_NAMED = 3


def check_period(rulebook: Rulebook, period: str | None) -> None:
    declared = [kind.period for kind in rulebook.kinds.values()]
    if period is not None and not any(period_of(period, each) for each in (None, *declared)):
        raise GridsettleError(
            message(
                "not-a-period",
                "{value} is not a period, such as 2023-09 or 2017",
                value=shown(period),
            )
        )


def unsettled(regime: str) -> str:
    return message(
        "events-unsettled",
        "{regime} has events that are not settled yet, so this may change: see `gridsettle status`",
        regime=regime,
    )


class ReadingView(View):
    """Reads any table of a settled state, for a regime's functions that are not rules."""

    def __init__(self, rulebook: Rulebook, pages: Pages) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._timelines = Timelines(rulebook, pages)
        self._page_key = keys_of(rulebook).page
        self._own = []

    def _note(self, key: str, subject: str, first: int, last: int) -> None:
        """Nothing runs again for what is read here."""

    def _derived(self, table: Any, book: Any, until: Any) -> Any:
        return self._pages.get(self._page_key(table, book))


class Waiting(NamedTuple):
    reason: str
    facts: int
    books: set[str]
    """Each part of the keys of the books that they are in."""


class Lacking(NamedTuple):
    """A main result that a period has not."""

    subject: str
    period: str
    awaits: str
    summary: str


class Readiness:
    """Of one period, or of all. A year leaves out the months that were closed on their own."""

    def __init__(
        self,
        rulebook: Rulebook,
        pages: Pages,
        meta: Meta,
        kinds: Iterable[Kind],
        period: str | None,
    ) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._kinds = [kind for kind in kinds if kind.summary]
        self._period = period
        self._closed_within = [
            each for each in meta.closed if period and each != period and within(each, period)
        ]

    @cached_property
    def results(self) -> list[tuple[Result, StoredResult]]:
        """The summary results that a statement takes in, withdrawn ones too."""
        found = (
            (stored.result, stored)
            for kind in self._kinds
            for stored in stored_results(
                self._rulebook, self._pages.store, Selection(kind.name, None, self._period)
            )
        )
        return [each for each in found if not self._is_closed_apart(each[0].period)]

    def obstacles(self) -> list[Obstacle]:
        return [
            *(Obstacle("fault", each) for each in self.faults()),
            *(Obstacle("waiting", _waiting(each)) for each in self.waiting()),
            *(Obstacle("main_result", each.summary) for each in self.lacking()),
            *(
                Obstacle("provisional", _provisional(each))
                for each, _ in self.results
                if each.status == "provisional"
            ),
        ]

    def faults(self) -> list[str]:
        """Those of any period: what a failing rule would have given is not known."""
        return faults(self._pages.store)

    def waiting(self) -> list[Waiting]:
        first, last = self._days()
        counts: Counter[str] = Counter()
        books: dict[str, set[str]] = {}
        for entries in scan_all(self._pages.store, Scan(WAITING), chunk=5000):
            for entry in entries:
                reason, facts, since, until, run = entry.split(SEPARATOR, 4)
                if int(since) <= last and int(until) >= first:
                    counts[reason] += int(facts)
                    books.setdefault(reason, set()).update(split_run_key(run)[1].split(SEPARATOR))
        return [Waiting(from_key(reason), facts, books[reason]) for reason, facts in counts.items()]

    def lacking(self) -> Iterator[Lacking]:
        if (main := self._rulebook.regime.main_results) is None:
            return
        standing = [each for each, _ in self.results if each.status != "withdrawn"]
        names = [kind.name for kind in main.kinds]
        given: dict[str, set[str]] = {}
        for each in standing:
            if each.kind in names:
                whole = each.period
                if main.per and (own := period_of(whole, self._type_of(each.kind))):
                    whole = main.per.of(own.first_day)
                given.setdefault(whole, set()).add(each.subject)
        for period in self._needing(main, standing):
            present = given.get(period, set())
            expected = self._expected(main, period)
            for subject, awaits in sorted(expected.items()):
                if subject_text(subject) not in present:
                    summary = message(
                        "no-main-result-for",
                        "{subject} has no {kinds} in {period}, and awaits {awaits}",
                        subject=subject,
                        kinds=" / ".join(names),
                        period=period,
                        awaits=awaits,
                    )
                    yield Lacking(subject, period, awaits, summary)
            if not (expected or present):
                summary = message(
                    "no-main-result",
                    "{period} has no {kinds}",
                    kinds=" / ".join(names),
                    period=period,
                )
                yield Lacking("", period, summary, summary)

    def _expected(self, main: MainResults, period: Period) -> dict[str, str]:
        if main.subjects is None:
            return {}
        try:
            return dict(main.subjects(ReadingView(self._rulebook, self._pages), period))
        except (ServerError, MemoryError):
            raise
        except Exception as error:  # it must hold up this closing, and not the service
            cause = f"{type(error).__name__}: {error}"
            return {
                "?": message("subjects-failed", "a mended `main_results`: {cause}", cause=cause)
            }

    def _needing(self, main: MainResults, results: list[Result]) -> list[Period]:
        """The period itself if it is of the main results' type, or those in it that have begun."""
        of_type = main.per or main.kinds[0].period
        assert of_type is not None
        if self._period and (whole := of_type.parse(self._period)):
            return [whole]
        spans = {(each.period, self._type_of(each.kind)) for each in results}
        begun = set()
        for span in filter(None, (period_of(*each) for each in spans)):
            try:
                outer = of_type.of(span.first_day)
            except TypeError:  # no day tells which span of years it is in
                continue
            if span.lies_within(outer) and (not self._period or within(outer, self._period)):
                begun.add(outer)
        return sorted(begun)

    def _days(self) -> tuple[int, int]:
        if self._period is None:
            return FIRST_DAY, LAST_DAY
        declared = (kind.period.parse(self._period) for kind in self._kinds if kind.period)
        span = next(filter(None, declared), None) or period_of(self._period)
        return (
            (span.first_day.toordinal(), span.last_day.toordinal())
            if span
            else (FIRST_DAY, LAST_DAY)
        )

    def _type_of(self, kind: str) -> type[Period] | None:
        return next(each.period for each in self._kinds if each.name == kind)

    def _is_closed_apart(self, period: str) -> bool:
        return any(within(period, each) for each in self._closed_within)


def _waiting(waiting: Waiting) -> str:
    return plural(
        "facts-wait",
        "{count:,} fact waits for {reason}",
        "{count:,} facts wait for {reason}",
        count=waiting.facts,
        reason=waiting.reason,
    )


def _provisional(result: Result) -> str:
    return message(
        "provisional-result",
        "{period} {kind} {subject} awaits {missing}",
        kind=result.kind,
        subject=result.subject,
        period=result.period,
        missing=together(missing_of(result)[:_AWAITED_NAMED]),
    )
