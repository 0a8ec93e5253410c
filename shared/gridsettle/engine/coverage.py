"""Laying a period's gaps out by subject and time.

Summary results say which subjects have gaps, and remedies run only for the subjects on the page.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta

from gridsettle.engine.gap_times import Stretch, period_in, stretch_of, time_of
from gridsettle.engine.gaps import GapListing
from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.readiness import Readiness, check_period
from gridsettle.engine.records import META
from gridsettle.engine.store import Store
from gridsettle.errors import GridsettleError
from gridsettle.model.coverage import Cell, CellState, Coverage, CoverageRow
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, shown
from gridsettle.model.gaps import Gap, GapType, Held
from gridsettle.model.messages import message
from gridsettle.model.periods import (
    Bimester,
    CalendarYear,
    Day,
    Hour,
    Month,
    Period,
    YearSpan,
    subject_parts,
    subject_text,
)
from gridsettle.model.results import missing_of
from gridsettle.model.rulebook import Rulebook

_PARTS: dict[type[Period], type[Period]] = {
    YearSpan: CalendarYear,
    CalendarYear: Month,
    Bimester: Month,
    Month: Day,
    Day: Hour,
}
_LONGEST_FIRST = (YearSpan, CalendarYear, Bimester, Month, Day)
_STATES: dict[GapType, CellState] = {"fact": "missing", "field": "missing", "doubt": "doubt"}
_WORST_FIRST: tuple[CellState, ...] = ("missing", "doubt", "awaiting")


@dataclass
class _Subject:
    results: list[Held] = field(default_factory=list)
    awaits: list[tuple[Held, str]] = field(default_factory=list)
    """Its results, given or lacking, with each reason for which they are not complete."""


def folded(text: str) -> str:
    """For searching: without case or accents."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


def checked_stretch(rulebook: Rulebook, period: str) -> Stretch:
    check_period(rulebook, period)
    stretch = stretch_of(rulebook, period)
    assert stretch
    return stretch


def coverage(
    rulebook: Rulebook,
    period: str,
    store: Store,
    *,
    kind: str | None,
    within: str | None,
    search: str,
    rows: slice,
) -> Coverage:
    whole, asked = checked_stretch(rulebook, period), checked_stretch(rulebook, within or period)
    if not whole.meets(asked) or asked.length > whole.length:
        cause = message(
            "not-within-period", "{value} is not a part of {period}", value=within, period=period
        )
        raise GridsettleError(in_field("within", cause))
    pages = Pages(rulebook, store)
    by_kind = _subjects(rulebook, pages, period)
    kind = _checked(rulebook, kind) if kind else _usual(by_kind)
    columns = _parts(rulebook, within or period) or [within or period]
    grid = _Grid(rulebook, pages, columns, whole, asked)

    words = folded(search).split()
    found = [
        (name, subject)
        for name, subject in by_kind.get(kind or "", {}).items()
        if all(word in folded(" ".join(subject_parts(name))) for word in words)
    ]
    # When all await one price, the one that also lacks an hour must still come first.
    found.sort(key=lambda each: (-len(each[1].awaits), each[0]))
    page = [grid.row(name, subject) for name, subject in found[rows]]
    divisible = len(columns) > 1 and bool(_parts(rulebook, columns[0]))
    incomplete = sum(bool(subject.awaits) for _, subject in found)
    return Coverage(kind, list(by_kind), columns, divisible, page, len(found), incomplete)


def _subjects(rulebook: Rulebook, pages: Pages, period: str) -> dict[str, dict[str, _Subject]]:
    """By kind, in the regime's order."""
    readiness = Readiness(rulebook, pages, pages.get(META), rulebook.kinds.values(), period)
    found: dict[str, dict[str, _Subject]] = {name: defaultdict(_Subject) for name in rulebook.kinds}
    for result, _ in readiness.results:
        if result.status != "withdrawn":
            held = Held(result.kind, result.subject, result.period)
            subject = found[result.kind][result.subject]
            subject.results.append(held)
            subject.awaits += ((held, reason) for reason in missing_of(result))
    for lacking in readiness.lacking():
        if lacking.subject and (main := rulebook.regime.main_results):
            held = Held(main.kinds[0].name, subject_text(lacking.subject), lacking.period)
            found[held.kind][held.subject].awaits.append((held, lacking.awaits))
    return {kind: subjects for kind, subjects in found.items() if subjects}


def _usual(by_kind: dict[str, dict[str, _Subject]]) -> str | None:
    with_gaps = [kind for kind, of in by_kind.items() if any(each.awaits for each in of.values())]
    return next(iter(with_gaps or by_kind), None)


def _checked(rulebook: Rulebook, kind: str) -> str:
    known = [name for name, each in rulebook.kinds.items() if each.summary]
    if kind not in known:
        cause = message(
            "not-a-summary-kind",
            "{value} is not a kind of summary result; {advice}",
            value=shown(kind),
            advice=suggestion(kind, known),
        )
        raise GridsettleError(in_field("kind", cause))
    return kind


def _parts(rulebook: Rulebook, text: str) -> list[str]:
    """None unless the regime settles something shorter: a monthly one has no days to show."""
    period, zone = period_in(rulebook, text), rulebook.regime.zone
    assert period
    declared = [kind.period or Month for kind in rulebook.kinds.values()]
    if _rank(type(period)) >= max(map(_rank, declared)):
        return []
    (part,) = (part for whole, part in _PARTS.items() if isinstance(period, whole))
    if part is CalendarYear:  # the first and the last may lie partly outside
        return [str(year) for year in range(period.first_day.year, period.last_day.year + 1)]
    return list(map(str, period.parts(part, zone)))


def _rank(period: type[Period]) -> int:
    ranks = (rank for rank, each in enumerate(_LONGEST_FIRST) if issubclass(period, each))
    return next(ranks, len(_LONGEST_FIRST))


class _Grid:
    def __init__(
        self, rulebook: Rulebook, pages: Pages, columns: list[str], whole: Stretch, asked: Stretch
    ) -> None:
        self._rulebook = rulebook
        self._store = pages.store
        self._listing = GapListing(rulebook, pages)
        self._whole = whole
        self._columns = [checked_stretch(rulebook, each) for each in columns]
        # Detail is read only for a day, which is one page a subject.
        self._day = asked.start.date().isoformat() if asked.length < timedelta(days=2) else None

    def row(self, name: str, subject: _Subject) -> CoverageRow:
        marks = [each for held, reason in subject.awaits for each in self._marks(held, reason)]
        results = [(self._stretch(each), each) for each in subject.results]
        for kind in self._rulebook.kinds.values() if self._day else ():
            if not kind.summary:
                selection = Selection(kind.name, name, self._day)
                for each in current_results(self._rulebook, self._store, selection):
                    held = Held(each.kind, each.subject, each.period)
                    results.append((self._stretch(held), held))
                    if each.missing:
                        marks.append((self._stretch(held), "awaiting"))
        results.sort(key=lambda each: (each[0].length, each[0].start))
        cells = [_cell(column, marks, results) for column in self._columns]
        return CoverageRow(name, not subject.awaits, cells)

    def _marks(self, held: Held, reason: str) -> Iterator[tuple[Stretch, CellState]]:
        listing, rulebook = self._listing, self._rulebook
        rolled_up = [Gap(rulebook.name, "other", reason)] if listing.rolls_up(reason) else []
        for gap in rolled_up or listing.gaps_of(reason, held):
            yield time_of(rulebook, gap, held) or self._whole, _STATES.get(gap.type, "awaiting")

    def _stretch(self, held: Held) -> Stretch:
        return stretch_of(self._rulebook, held.period, held.kind) or self._whole


def _cell(
    column: Stretch, marks: list[tuple[Stretch, CellState]], results: list[tuple[Stretch, Held]]
) -> Cell:
    met = [(stretch, held) for stretch, held in results if stretch.meets(column)]
    spanning = [held for stretch, held in met if stretch.holds(column)]
    figure = spanning[0] if spanning else min(met)[1] if met else None
    states = {state for stretch, state in marks if stretch.meets(column)}
    usual: CellState = "covered" if figure else "none"
    return Cell(next((each for each in _WORST_FIRST if each in states), usual), figure)
