"""Comparing an operator's own statement with the current results."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import TypeAlias

from gridsettle.compare.answers import Difference, Reconciliation, StatementColumn
from gridsettle.compare.statement_rows import ALSO_EXPORTED, IDENTITY
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.store import Store
from gridsettle.errors import GridsettleError
from gridsettle.export.cells import from_text
from gridsettle.files import Row
from gridsettle.history.lookup import period_text
from gridsettle.model.amounts import EXACT, ZERO
from gridsettle.model.fields import in_field, parse_number, shown
from gridsettle.model.messages import cause_of, message
from gridsettle.model.periods import group_of
from gridsettle.model.results import Refusal, Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.streams.snapshot import Reader

_Identity: TypeAlias = tuple[str, str, str]

_ORDER = ("differs", "only_in_file", "only_in_results")
_NO_VALUES = {*IDENTITY, *ALSO_EXPORTED}


@dataclass(frozen=True, slots=True)
class _Line:
    where: str
    kind: str
    subject: str
    period: str
    values: dict[str, str]


def reconcile(
    rows: Iterable[StatementColumn | Row | Refusal],
    tolerance: Decimal | str | int,
    read: Reader,
    limit: int | None = None,
) -> Reconciliation:
    allowed, size = _tolerance(tolerance), 0
    columns: list[StatementColumn] = []
    refused: list[Refusal] = []
    by_regime: dict[str, list[_Line]] = {}
    for row in rows:
        size += max(1, len(row.cells.keys() - _NO_VALUES)) if isinstance(row, Row) else 1
        if isinstance(row, StatementColumn):
            columns.append(row)
            continue
        _check_size(size - len(columns), limit)
        if isinstance(row, Refusal):
            refused.append(row)
            continue
        try:
            line = _line(row)
        except GridsettleError as error:
            refused.append(Refusal(row.where, cause_of(error)))
        else:
            by_regime.setdefault(row.cells["regime"], []).append(line)

    by_value, provisional = Counter[str](), 0
    periods: set[str] = set()
    differences: list[Difference] = []
    for regime, lines in sorted(by_regime.items()):
        rulebook = registry.rulebook(regime)
        ours = read(regime, partial(_results_for, rulebook, lines, limit))
        theirs = _merged(_restored(lines, ours), refused.append)
        for identity, line in theirs.items():
            periods.add(line.period)
            if identity in ours:
                by_value.update(line.values.keys())
                provisional += len(line.values) if ours[identity].status == "provisional" else 0
        differences += _differences(rulebook, theirs, ours, allowed)
    if not (by_value or differences or refused):
        raise GridsettleError(message("nothing-to-compare", "the file has no value to compare"))
    return Reconciliation(
        by_value.total(),
        sorted(differences, key=_rank),
        refused,
        provisional,
        dict(by_value),
        sorted(periods),
        columns,
    )


def _check_size(size: int, limit: int | None) -> None:
    if limit is not None and size > limit:
        raise GridsettleError(
            message(
                "too-much-to-compare",
                "a comparison here takes {most:,} values, against as many results: "
                "split the file by period, or use `gridsettle reconcile`",
                most=limit,
            )
        )


def _tolerance(given: Decimal | str | int) -> Decimal:
    try:
        tolerance = parse_number(str(given))
    except ValueError as error:
        raise GridsettleError(in_field("tolerance", cause_of(error))) from None
    if tolerance < 0:
        raise GridsettleError(
            in_field("tolerance", message("below-zero", "{value} is below 0", value=str(given)))
        )
    return tolerance


def _line(row: Row) -> _Line:
    regime, name, subject, period = (row.cells[column] for column in IDENTITY)
    registry.regimes_with(regime, name)
    rulebook = registry.rulebook(regime)
    known = rulebook.kinds[name].values
    values = {
        column: text
        for column, text in row.cells.items()
        if column not in IDENTITY and (column in known or column not in ALSO_EXPORTED)
    }
    if strangers := [column for column in values if column not in known]:
        raise GridsettleError(
            in_field(
                strangers[0],
                message(
                    "not-a-value-of-kind",
                    "{kind} results have only {values}",
                    kind=name,
                    values=list(known),
                ),
            )
        )
    if not values and row.cells.get("status") not in ("complete", "provisional"):
        raise GridsettleError(
            message(
                "row-without-value",
                "it has no value to compare; {kind} results have {values}",
                kind=name,
                values=list(known),
            )
        )
    return _Line(row.where, name, subject, period_text(rulebook, period), values)


def _results_for(
    rulebook: Rulebook, lines: list[_Line], limit: int | None, store: Store
) -> dict[_Identity, Result]:
    """Every result of the file's kinds and periods, and of the months that its days may mean."""
    periods = {line.period for line in lines}
    periods |= {month for line in lines if (month := _month_meant(line.period))}
    results = (
        result
        for kind in dict.fromkeys(line.kind for line in lines)
        for day_or_longer in sorted({group_of(period) for period in periods})
        for result in current_results(rulebook, store, Selection(kind, None, day_or_longer))
    )
    found = {}
    for count, result in enumerate(results, 1):
        _check_size(count, limit)
        if result.period in periods:
            found[result.kind, result.subject, result.period] = result
    return found


def _month_meant(period: str) -> str | None:
    """A spreadsheet turns 2023-09 into the first of September."""
    return period[:7] if len(period) == 10 and period.endswith("-01") else None


def _restored(lines: list[_Line], ours: Mapping[_Identity, Result]) -> Iterator[_Line]:
    """Undo what a spreadsheet did to a month, and what `export` did to keep a name text."""
    subjects = {subject for _, subject, _ in ours}
    monthly = {(kind, period) for kind, _, period in ours}
    for line in lines:
        month = _month_meant(line.period)
        yield replace(
            line,
            subject=line.subject if line.subject in subjects else from_text(line.subject),
            period=month if month and (line.kind, month) in monthly else line.period,
        )


def _merged(lines: Iterable[_Line], refuse: Callable[[Refusal], object]) -> dict[_Identity, _Line]:
    """Several rows may give one result, but no value twice: which would be the operator's?"""
    merged: dict[_Identity, _Line] = {}
    for line in lines:
        first = merged.setdefault((line.kind, line.subject, line.period), line)
        if first is line:
            continue
        if repeated := [name for name in line.values if name in first.values]:
            reason = message(
                "value-repeated",
                "{name} of {subject} for {period} is already in {place}",
                name=repeated[0],
                subject=shown(line.subject),
                period=line.period,
                place=first.where,
            )
            refuse(Refusal(line.where, reason))
        else:
            first.values.update(line.values)
    return merged


def _differences(
    rulebook: Rulebook,
    theirs: Mapping[_Identity, _Line],
    ours: Mapping[_Identity, Result],
    tolerance: Decimal,
) -> Iterator[Difference]:
    for identity, line in theirs.items():
        figure, kind = (rulebook.name, *identity), rulebook.kinds[line.kind]
        if identity not in ours:
            name = (
                kind.headline
                if kind.headline in line.values
                else next(iter(line.values), kind.headline)
            )
            yield Difference(
                "only_in_file", *figure, name, line.values.get(name), None, None, line.where
            )
            continue
        unsure = ours[identity].status == "provisional"
        for name, expected in line.values.items():
            actual, difference = ours[identity].values.get(name), None
            if actual is not None:
                gap = EXACT.subtract(Decimal(actual), Decimal(expected))
                if gap.copy_abs() <= tolerance:
                    continue
                difference = format(gap, "f")
            yield Difference(
                "differs", *figure, name, expected, actual, difference, line.where, unsure
            )
    periods = {period for _, _, period in theirs}
    for identity, result in ours.items():
        if identity not in theirs and result.period in periods:
            name = rulebook.kinds[result.kind].headline
            actual, unsure = result.values.get(name), result.status == "provisional"
            yield Difference(
                "only_in_results", rulebook.name, *identity, name, None, actual, None, None, unsure
            )


def _rank(each: Difference) -> tuple[int, Decimal]:
    """Where one side has no figure, the whole of the other's is at stake."""
    at_stake = each.difference or each.expected or each.actual
    return _ORDER.index(each.type), Decimal(at_stake or ZERO).copy_abs().copy_negate()
