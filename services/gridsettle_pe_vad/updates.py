"""The applied month: whose indicators a company's tariffs use, and the days on which that changes.

Each month depends on the one before, and may depend on the other companies, so one run goes through
a whole fixing. It tests each company once a month and gives no figures, only months: a correction
works out again just the tariffs that use it, or whose applied month it moves.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gridsettle.rules import (
    HUNDRED,
    ONE,
    Amount,
    Doubts,
    Message,
    Missing,
    Month,
    View,
    awaited,
    message,
    rule,
)
from gridsettle_pe_vad.factors import Factors, Formulas
from gridsettle_pe_vad.fixings import first_day, months_since_november
from gridsettle_pe_vad.ledgers import (
    APPLIED,
    INDEX_VALUES,
    ROSTERS,
    Applied,
    IndexValues,
    Roster,
    reasons_of,
)
from gridsettle_pe_vad.parameters import THRESHOLD, THRESHOLD_SCOPE, UPDATE_DAY, UPDATE_EVERY_MONTHS
from gridsettle_pe_vad.set_aside import late_entries

_CALENDAR = (UPDATE_DAY, UPDATE_EVERY_MONTHS, THRESHOLD_SCOPE)


class _State(NamedTuple):
    """A company's applied month, and the doubts, open or confirmed, on its being the right one."""

    month: Month | None
    doubts: Doubts = Doubts()


class _Test(NamedTuple):
    """Whether a company's factors have moved by more than its threshold."""

    passes: bool | None
    """None when it cannot be told."""
    doubts: Doubts


@rule(ROSTERS, writes=[APPLIED])
def applied_months(view: View, fixing: str) -> None:
    """§3.9, Res. 185-2026-OS/CD art. 4: factors change on an update day, if forced or moved."""
    opening = Month.of(first_day(fixing))
    ended: dict[tuple[str, Month], _State] = {}
    for roster in view.rows(ROSTERS, fixing):
        month, before = roster.month, roster.month.shift(-1)
        fresh = _State(
            None, Doubts(() if month == opening else (_no_tariff(view, before, fixing),))
        )
        states = {company: ended.get((company, before), fresh) for company in roster.companies}

        calendar = [view.parameter(each, month.first_day) for each in _CALENDAR]
        if gap := awaited(*calendar):
            day, updated = (
                month.first_day,
                dict.fromkeys(states, _State(None, Doubts(reasons_of(gap)))),
            )
        else:
            number, every, scope = (int(each) for each in calendar if isinstance(each, Decimal))
            day = month.first_day.replace(day=number)
            if month == opening or (every and months_since_november(month) % every == 0):
                updated = dict.fromkeys(states, _State(month))
            else:
                updated = _tested(view, roster, day, states, whole_fixing=scope == 1)

        late = late_entries(view, _CALENDAR, month.first_day, month.last_day, None)
        for company, state in states.items():
            ended[company, month] = updated[company]
            unread = (*late, *late_entries(view, [THRESHOLD], day, month.last_day, company))
            for since, each in {month.first_day: state, day: updated[company]}.items():
                notes = _notes(each, month, held=since == day) + each.doubts.notes
                notes += unread if since == day else ()
                applied = Applied(since, fixing, each.month, each.doubts.awaits, notes)
                view.post(APPLIED, (company, month), applied, row=(since,))


def applied_factors(
    view: View, company: str, day: date, applied: Applied
) -> tuple[Factors, Doubts]:
    """A day's update factors, with what they await and their notes."""
    remarks = Doubts(applied.awaits, applied.notes)
    if applied.month is None:
        neutral = Missing(applied.awaits) if applied.awaits else ONE
        return Factors.all(neutral), remarks
    indicators = _indicators(view, applied.month)
    factors = Formulas(view, company, day).factors(indicators)
    return factors, indicators.doubts + Doubts(notes=indicators.notes) + remarks


def _tested(
    view: View, roster: Roster, day: date, states: dict[str, _State], *, whole_fixing: bool
) -> dict[str, _State]:
    """The applied months from an update day that is not forced."""
    month = roster.month
    thresholds = {company: view.parameter(THRESHOLD, day, company) for company in states}
    tests = {
        company: _test(view, company, day, state, thresholds[company])
        for company, state in states.items()
    }
    peers = [each for each in roster.official if states[each].month] if whole_fixing else []
    any_passes = any(tests[each].passes for each in peers)
    # A peer's test is only as sure as its applied month. One that cannot be told may yet pass.
    of_peers = Doubts()
    for each in peers:
        if tests[each].passes is not None or not any_passes:
            of_peers += states[each].doubts + tests[each].doubts

    updated = {}
    for company, state in states.items():
        test = tests[company]
        doubts = state.doubts + test.doubts
        if not thresholds[company]:
            updated[company] = _State(month)
        elif test.passes is None or test.passes:
            updated[company] = _State(month, doubts)
        else:
            applied = month if any_passes else state.month
            updated[company] = _State(applied, doubts + of_peers)
    return updated


def _test(view: View, company: str, day: date, state: _State, threshold_percent: Amount) -> _Test:
    if state.month is None:
        return _Test(None, state.doubts)
    now, then = _indicators(view, Month.of(day)), _indicators(view, state.month)
    formulas = Formulas(view, company, day)
    new, old = formulas.factors(now).tested, formulas.factors(then).tested
    excesses = [
        (sign * (a - b)) * HUNDRED - b * threshold_percent
        for a, b in zip(new, old, strict=True)
        for sign in (ONE, -ONE)
    ]
    if gap := awaited(*excesses):
        return _Test(None, Doubts(reasons_of(gap)))
    passes = any(each > 0 for each in excesses if isinstance(each, Decimal))
    return _Test(passes, now.doubts + then.doubts)


def _indicators(view: View, month: Month) -> IndexValues:
    (found,) = view.rows(INDEX_VALUES, month)
    return found


def _no_tariff(view: View, month: Month, fixing: str) -> Message:
    if view.rows(INDEX_VALUES, month):
        return message(
            "pe-vad.tariff-in-fixing",
            "a tariff of {month} in the fixing {fixing}",
            month=month,
            fixing=fixing,
        )
    return message(
        "pe-vad.rate-for-tariffs",
        "the exchange rate for the tariffs of {month}: the last of {before}",
        month=month,
        before=month.shift(-1),
    )


def _notes(state: _State, month: Month, *, held: bool) -> tuple[Message, ...]:
    if state.month in (None, month):
        return ()
    if held:
        note = message(
            "pe-vad.within-threshold",
            "Keeps the indicators of {month}: no factor has moved by more than the threshold.",
            month=state.month,
        )
    else:
        note = message(
            "pe-vad.before-update-day",
            "Keeps the indicators of {month} until the update day.",
            month=state.month,
        )
    return (note,)
