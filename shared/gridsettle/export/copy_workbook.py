"""A statement's copy as a workbook to send: a summary, and then the lines."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import IO

from xlsxwriter import Workbook

from gridsettle.export.cells import free_name
from gridsettle.export.copies import Copy, Line, added, unescaped
from gridsettle.export.pages import Figure, Page
from gridsettle.history.revisions import time_of
from gridsettle.model.amounts import EXACT
from gridsettle.model.messages import code_of, message
from gridsettle.model.results import Kind, Result
from gridsettle.regimes import registry
from gridsettle.regimes.kinds import kind_of
from gridsettle.regimes.statement_files import NOBODY
from gridsettle.regimes.translations import Translator

_MISSING = message("cli-missing", "missing")
_WITHDRAWN = message("cli-withdrawn", "withdrawn")
_NOT_NEEDED = message("cli-not-needed", "n/a")
_NOTHING = Figure("–")
_REASON_WITHHELD = message(
    "copy-reason-withheld",
    "The reason is given in the whole statement only, as it may concern other parties.",
)


def write_copy(copy: Copy, file: IO[bytes], translator: Translator) -> int:
    with Workbook(file) as book:
        writer = _Writer(book, copy, translator)
        writer.summary()
        writer.lines()
    return len(copy.lines)


class _Writer:
    def __init__(self, book: Workbook, copy: Copy, translator: Translator) -> None:
        self._book, self._copy, self._translator = book, copy, translator
        self._say = translator.text
        self._regime = registry.rulebook(copy.statement.regime).regime
        self._again = copy.statement.number > 1
        number, period = copy.statement.number, copy.statement.period
        self._title = self._say(
            message(
                "copy-re-settlement",
                "Statement {number} of {period} (re-settlement)",
                number=number,
                period=period,
            )
            if self._again
            else message(
                "copy-title", "Statement {number} of {period}", number=number, period=period
            )
        )
        groups = (list(group) for _, group in groupby(copy.lines, lambda each: each.now.kind))
        self._kinds = [
            (kind_of([r for each in lines for r in (each.now, each.before) if r]), lines)
            for lines in groups
        ]

    def summary(self) -> None:
        copy, say, statement = self._copy, self._say, self._copy.statement
        page = self._page(message("copy-summary", "Summary"))
        page.row(self._title, look="title")
        page.row(self._label(self._regime.title), look="group")
        issued = time_of(statement.id, self._regime.zone)
        facts = {
            message("copy-for", "For"): copy.subject or message("copy-everyone", "All subjects"),
            message("copy-period", "Period"): statement.period,
            message("copy-regulation", "Regulation"): copy.declared.regulation
            or self._regime.regulation,
            message("export-issued", "Issued"): f"{issued:%Y-%m-%d %H:%M} ({self._regime.zone})",
            message("export-id", "Id"): statement.id,
            # It is free text, which may name anyone.
            message("export-source", "Source"): None if copy.subject else statement.source,
        }
        for name, text in facts.items():
            if text:
                page.row(say(name), say(text))
        self._totals(page)
        if statement.forced:
            unaffected = message("copy-unaffected", "No line of this copy is provisional.")
            overridden = [*map(self._obstacle, copy.overridden), *self._provisional()]
            heading = message("copy-forced", "The closing was forced")
            self._list(page, heading, overridden or [say(unaffected)])
            if copy.subject and statement.source:
                page.row(say(_REASON_WITHHELD), look="note")
        confirmed: dict[str, list[str]] = {}
        for line in copy.lines:
            for note in line.confirmed:
                confirmed.setdefault(say(note), []).append(self._name(line.now))
        self._list(
            page,
            message("copy-confirmed", "Values that were doubted and confirmed"),
            [f"{', '.join(dict.fromkeys(names))}: {note}" for note, names in confirmed.items()],
        )

    def _totals(self, page: Page) -> None:
        declared = self._copy.declared
        summed = {declared.section(kind.name).sums for kind, _ in self._kinds}
        totalled = [
            (kind, lines, names)
            for kind, lines in self._kinds
            if kind.name not in summed and (names := declared.section(kind.name).totals)
        ]
        if totalled:
            page.row(self._say(message("copy-totals", "Totals")), look="heading")
            self._header(page)
        for kind, lines, names in totalled:
            with page.block():
                page.row(self._label(kind.title), look="group")
                for name in names:
                    self._value(page, kind, name, lines)
        if declared.legend:
            page.row(self._label(declared.legend), look="note")
        if any(
            r and r.status == "provisional" for x in self._copy.lines for r in (x.now, x.before)
        ):
            meaning = message(
                "copy-mark",
                "A figure marked “{mark}” is provisional: it may be only a part of the whole.",
                mark=message("export-provisional-mark", "prov."),
            )
            page.row(self._say(meaning), look="note")

    def _obstacle(self, summary: str) -> str:
        """With the titles of the kinds that it names."""
        text, coded = self._say(summary), code_of(summary)
        if not (coded and isinstance(names := coded.arguments.get("kinds"), str)):
            return text
        kinds = registry.rulebook(self._regime.name).kinds
        titles = (self._label(kinds[x].title) if x in kinds else x for x in names.split(" / "))
        return text.replace(f" {names}", f" “{' / '.join(titles)}”", 1)

    def _provisional(self) -> Iterator[str]:
        for kind, lines in self._kinds:
            for line in lines:
                if line.now.status == "provisional":
                    yield f"{self._label(kind.title)}, {self._name(line.now)}. {self._awaits(line)}"

    def _list(self, page: Page, heading: str, items: Sequence[str]) -> None:
        for number, item in enumerate(items):
            with page.block():
                if not number:
                    page.row(self._say(heading), look="heading")
                page.row(f"• {item}")

    def lines(self) -> None:
        page = self._page(message("copy-lines", "Lines"))
        self._header(page)
        page.sheet.repeat_rows(0)
        page.sheet.freeze_panes(1, 0)
        for kind, lines in self._kinds:
            for line in lines:
                with page.block():
                    if line is lines[0]:
                        page.row(self._label(kind.title), look="heading")
                    self._line(page, kind, line)

    def _line(self, page: Page, kind: Kind, line: Line) -> None:
        if len(kind.values) == 1:
            self._value(page, kind, kind.headline, [line], label=self._name(line.now))
        else:
            page.row(self._name(line.now), look="group")
            totals = self._copy.declared.section(kind.name).totals or [kind.headline]
            for name in kind.values:
                if any(each and name in each.values for each in (line.now, line.before)):
                    self._value(page, kind, name, [line], "total" if name in totals else "plain")
        if line.awaits:
            page.row(self._awaits(line), look="note")
        for note in (*line.confirmed, *line.notes):
            page.row(self._say(note), look="note")

    def _page(self, name: str) -> Page:
        widths = [30, 29, 8, 17, 17, 15] if self._again else [34, 31, 13, 19]
        footer = " · ".join(filter(None, (self._title, self._copy.subject)))
        name = free_name(self._book, self._say(name))
        return Page(self._book, name, widths, footer, self._translator)

    def _header(self, page: Page) -> None:
        texts = (
            message("copy-item", "Item"),
            message("copy-article", "Article"),
            message("copy-unit", "Unit"),
        )
        figures = [message("copy-value", "Value")]
        if self._again:
            number = self._copy.statement.number - 1
            figures += (
                message("copy-before", "Statement {number}", number=number),
                message("copy-change", "Change"),
            )
        cells = (Figure(self._say(each)) for each in figures)
        page.row(*map(self._say, texts), *cells, look="header")

    def _value(
        self,
        page: Page,
        kind: Kind,
        name: str,
        lines: Sequence[Line],
        look: str = "plain",
        label: str = "",
    ) -> None:
        """A row for one value of a line, or for its sum over several."""
        section, value = self._copy.declared.section(kind.name), kind.values[name]
        earlier = [each.before for each in lines if each.before]
        figures = [now := self._sum([each.now for each in lines], name)]
        if self._again and all(each.compared for each in lines):
            before = self._sum(earlier, name) if earlier else _NOTHING
            change = _NOTHING
            # As in a statement's `delta`, what was missing before was not stated, and not paid.
            if isinstance(now.value, Decimal) or all(x.now.status == "withdrawn" for x in lines):
                stated = added(Decimal(each.values.get(name) or 0) for each in earlier)
                amount = now.value if isinstance(now.value, Decimal) else 0
                change = Figure(EXACT.subtract(amount, stated), now.provisional, signed=True)
            figures += before, change
        elif self._again:
            figures += _NOTHING, _NOTHING
        article = section.articles.get(name, section.article)
        label = label or self._label(value.label)
        page.row(label, article, self._label(value.unit), *figures, look=look)

    def _sum(self, results: Sequence[Result], name: str) -> Figure:
        standing = [each for each in results if each.status != "withdrawn"]
        if not standing:
            return Figure(self._say(_WITHDRAWN))
        unsure = any(each.status == "provisional" for each in standing)
        texts = [each.values[name] for each in standing if name in each.values]
        if None in texts or not texts:
            return Figure(self._say(_MISSING if unsure else _NOT_NEEDED))
        return Figure(added(Decimal(text) for text in texts if text), unsure)

    def _awaits(self, line: Line) -> str:
        what = "; ".join(map(self._say, line.awaits))
        return self._say(message("copy-awaits", "Provisional. Awaited: {what}.", what=what))

    def _name(self, result: Result) -> str:
        declared = self._copy.declared
        party = declared.section(result.kind).party
        if party == NOBODY:
            return result.period
        parts = [
            self._label(part) if party and place != party and part in declared.terms else part
            for place, part in enumerate(map(unescaped, result.subject.split("/")), start=1)
        ]
        return " · ".join((*parts, result.period))

    def _label(self, english: str) -> str:
        return self._translator.label(english, self._regime.name)
