"""What a recipient's copy of a statement holds: every line as it then stood, or one party's."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import reduce

from gridsettle.engine.pages import Pages
from gridsettle.engine.readiness import ReadingView
from gridsettle.engine.store import Store
from gridsettle.engine.unmatched import no_subject
from gridsettle.errors import UnknownFigureError
from gridsettle.history.statements import issued, numbered
from gridsettle.model.amounts import EXACT, ZERO
from gridsettle.model.doubts import CONFIRMED
from gridsettle.model.messages import Argument, Coded, Message, code_of, message
from gridsettle.model.periods import subject_text
from gridsettle.model.results import Result, missing_of, notes_of
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Statement
from gridsettle.regimes.statement_files import NOBODY, StatementFile, load_statement_file

_NO_MAIN_RESULT = "no-main-result-for"
_AWAITS_OTHERS = message("copy-awaits-others", "data that may concern another party")
_CONFIRMED_OF_OTHERS = message(
    "copy-confirmed-others", "A doubted value was confirmed. The details may concern another party."
)
_NOTE_OF_OTHERS = message(
    "copy-note-others", "A note is left out, as it may concern another party."
)
_UNATTRIBUTED = message(
    "copy-unattributed",
    "Some data were absent or not counted at the closing. They may concern other parties, so "
    "they are not listed.",
)
_NOT_ITEMISED = message(
    "copy-not-itemised",
    "The lines that make up this one are left out: the register has changed since the closing.",
)


@dataclass(frozen=True)
class Line:
    """A result as this statement leaves it, and as the one before did."""

    now: Result
    before: Result | None
    awaits: Sequence[str]
    confirmed: Sequence[str]
    notes: Sequence[str]
    compared: bool = True
    """False when what was stated before may have been stated to another party."""


@dataclass(frozen=True)
class Copy:
    """All that a workbook may show. Of `statement` that is only its identity."""

    statement: Statement
    declared: StatementFile
    subject: str | None
    lines: list[Line]
    overridden: list[str]
    """What a forced closing overrode, besides the lines that are provisional."""


def copy_of(
    rulebook: Rulebook, period: str, number: int | None, subject: str | None, store: Store
) -> Copy:
    every = issued(rulebook, store, period)
    statement = numbered(
        every, rulebook.name, period, len(every) or 1 if number is None else number
    )
    declared = load_statement_file(rulebook)
    lines = _whole(every[: statement.number])
    kinds = [*declared.kind, *rulebook.kinds, *(each.now.kind for each in lines)]
    lines.sort(key=lambda each: (kinds.index(each.now.kind), _identity(each.now)))
    overridden: list[str] = [
        Message(each.summary, each.summary_code)
        for each in statement.overridden
        if each.type != "provisional"
    ]
    if subject is None:
        return Copy(statement, declared, None, lines, overridden)

    own = _own(lines, declared, subject)
    view = ReadingView(rulebook, Pages(rulebook, store))
    own = [each for line in own for each in _itemised(line, lines, declared, rulebook, view)]
    own.sort(key=lambda each: kinds.index(each.now.kind))
    names = {part for each in own for part in each.now.subject.split("/")}
    others = {_party(each.now, declared) for each in lines} - names - {None}
    screen = _Screen({unescaped(each) for each in others if each}, declared)
    # Only a result that is lacking says whose it is. Waiting facts and failing rules do not.
    overridden = [
        each if _lacks(each, subject) and not screen.names_another(each) else _UNATTRIBUTED
        for each in overridden
    ]
    lines = list(map(screen.line, own))
    return Copy(statement, declared, subject, lines, list(dict.fromkeys(overridden)))


def _lacks(obstacle: str, subject: str) -> bool:
    coded = code_of(obstacle) or Coded()
    return coded.code == _NO_MAIN_RESULT and coded.arguments["subject"] == subject


def unescaped(part: str) -> str:
    """A part of a subject, as the name that it was made from."""
    return re.sub("%2F|%25", lambda found: "/" if found[0] == "%2F" else "%", part)


def added(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, ZERO)


def _identity(result: Result) -> tuple[str, str, str]:
    return result.kind, result.subject, result.period


def _whole(statements: Sequence[Statement]) -> list[Line]:
    """A re-settlement stores only what changed, so the rest comes from the statements before."""
    *earlier, last = statements
    stated = {_identity(line): line for each in earlier for line in each.lines}
    before = {key: line for key, line in stated.items() if line.status != "withdrawn"}
    changed = {_identity(line): line for line in last.lines}
    # A line whose figures stand is not stated again, though what it awaits may have changed.
    awaited = {
        tuple(str(given.get(name)) for name in ("kind", "subject", "period")): given["missing"]
        for each in last.overridden
        if each.type == "provisional" and each.summary_code
        if "missing" in (given := each.summary_code.arguments)
    }
    lines = []
    for key, now in (before | changed).items():
        awaits: Sequence[str] = missing_of(now)
        if key not in changed and (said := awaited.get(key)):
            awaits = [Message(said.text, said) if isinstance(said, Coded) else str(said)]
        confirmed = [each for each in notes_of(now) if each.coded and each.coded.code == CONFIRMED]
        notes = [each for each in notes_of(now) if each not in confirmed]
        lines.append(Line(now, before.get(key), awaits, confirmed, notes))
    return lines


def _party(result: Result, declared: StatementFile) -> str | None:
    place = declared.section(result.kind).party
    if place is None:
        return result.subject
    parts = result.subject.split("/")
    return parts[place - 1] if NOBODY < place <= len(parts) else None


def _own(lines: Sequence[Line], declared: StatementFile, subject: str) -> list[Line]:
    """A party's lines, or else those of that very subject.

    An owner comes first, since what another party owns may have the same name.
    """
    owned = {each.sums for each in declared.kind.values() if each.owner}
    parties = [(line, party) for line in lines if (party := _party(line.now, declared))]
    named = [line for line, party in parties if party == subject_text(subject)]
    found = (
        [line for line in named if line.now.kind not in owned]
        or named
        or [line for line, _ in parties if line.now.subject == subject]
    )
    if not found:
        raise UnknownFigureError(no_subject(subject, {unescaped(party) for _, party in parties}))
    return found


def _itemised(
    line: Line,
    lines: Sequence[Line],
    declared: StatementFile,
    rulebook: Rulebook,
    view: ReadingView,
) -> list[Line]:
    """A line and those that it sums.

    The register is today's, so it is believed only if the lines that it gives add up as stated.
    """
    section = declared.section(line.now.kind)
    if not (section.sums and section.owner):
        return [line]
    name, _, field = section.owner.partition(".")
    register = next(fact for fact in rulebook.regime.facts if fact.__name__ == name)
    period_type = rulebook.kinds[section.sums].period
    span = period_type.parse(line.now.period) if period_type else None
    members = [
        each
        for each in lines
        if span and (each.now.kind, each.now.period) == (section.sums, line.now.period)
        if (entry := view.in_force(register, unescaped(each.now.subject), on=span.last_day))
        if getattr(entry, field) == unescaped(line.now.subject)
    ]
    if not _add_up([each.now for each in members], line.now):
        return [replace(line, notes=[*line.notes, _NOT_ITEMISED])]
    if not _add_up([each.before for each in members if each.before], line.before):
        standing = (each for each in members if each.now.status != "withdrawn")
        members = [replace(each, before=None, compared=False) for each in standing]
    return [line, *members]


def _add_up(parts: Sequence[Result], whole: Result | None) -> bool:
    parts = [each for each in parts if each.status != "withdrawn"]
    if whole is None or whole.status == "withdrawn":
        return not parts
    return all(
        Decimal(stated) == added(Decimal(each.values.get(name) or 0) for each in parts)
        for name, stated in whole.values.items()
        if stated is not None
    )


class _Screen:
    """Keeps out of one party's copy the remarks that name another."""

    def __init__(self, others: Collection[str], declared: StatementFile) -> None:
        names = "|".join(map(re.escape, others)) or "(?!)"
        self._names = re.compile(rf"(?<!\w)(?:{names})(?!\w)", re.IGNORECASE)
        self._declared = declared

    def line(self, line: Line) -> Line:
        all_of_them = self._declared.section(line.now.kind).remarks_name_others

        def screened(remarks: Sequence[str], instead: str) -> list[str]:
            kept = (
                instead if all_of_them or self.names_another(each) else each for each in remarks
            )
            return list(dict.fromkeys(kept))

        return replace(
            line,
            awaits=screened(line.awaits, _AWAITS_OTHERS),
            confirmed=screened(line.confirmed, _CONFIRMED_OF_OTHERS),
            notes=screened(line.notes, _NOTE_OF_OTHERS),
        )

    def names_another(self, remark: str) -> bool:
        return any(map(self._names.search, _given(code_of(remark) or str(remark))))


def _given(argument: Argument) -> Iterator[str]:
    """The texts in a message that are not its own wording."""
    if isinstance(argument, str):
        yield argument
    elif not isinstance(argument, int):
        for each in argument if isinstance(argument, list) else argument.arguments.values():
            yield from _given(each)
