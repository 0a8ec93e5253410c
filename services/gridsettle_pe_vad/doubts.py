"""An index value that is too far from the one before it, as a misplaced decimal point puts it."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from gridsettle.rules import Check, Doubts, Message, Missing, Month, View, message, rule
from gridsettle_pe_vad.facts import Index
from gridsettle_pe_vad.ledgers import JUMPS, SERIES_MONTHS, Jump, SeriesMonth
from gridsettle_pe_vad.parameters import JUMP_RATIO

INDEX_JUMP = Check("index-jump", "An index value is too far from the one before it in its series")

_SHOWN = 5


@rule(Index, writes=[SERIES_MONTHS])
def series_months(view: View, series: str, month: Month) -> None:
    """§3.9.6: the months in which a series has values."""
    view.post(SERIES_MONTHS, (series,), SeriesMonth(month), row=(month,), since=month.first_day)


@rule(Index, writes=[JUMPS])
def index_jumps(view: View, series: str, month: Month) -> None:
    """§3.9.6: each value of a series is checked against the one before, however long ago."""
    earlier = view.facts(Index, series, month.shift(-1))
    # The list of months is read only across a hole, as every month before this one can change it.
    if not earlier and (
        months := view.rows(SERIES_MONTHS, series, until=month.first_day - timedelta(days=1))
    ):
        earlier = view.facts(Index, series, months[-1].month)
    for before, each in pairwise([*earlier[-1:], *view.facts(Index, series, month)]):
        ratio = view.parameter(JUMP_RATIO, each.date)
        if isinstance(ratio, Missing):
            view.wait(1, ratio.reasons[0])
        elif _is_far(each.value, before.value, ratio):
            jump = Jump(each.date, before.date, before.value, ratio)
            view.post(JUMPS, (series, month), jump, row=(each.date,))


def _is_far(value: Decimal, before: Decimal, ratio: Decimal) -> bool:
    return value > before * ratio or value * ratio < before


def lasting_jump(view: View, last: Index) -> list[Index]:
    """The value with which a month's series jumped, if its last value has not come back.

    Only that last value is used, and it is no jump itself when the days before it are as wrong.
    """
    month = Month.of(last.date)
    for jump in view.rows(JUMPS, last.series, month)[:1]:
        earlier = view.rows(JUMPS, last.series, Month.of(jump.before_day))
        ends_a_spike = any(each.day == jump.before_day for each in earlier)
        if not ends_a_spike and _is_far(last.value, jump.before, jump.ratio):
            return [each for each in view.facts(Index, last.series, month) if each.date == jump.day]
    return []


def doubts_of(view: View, values: Iterable[Index]) -> Doubts:
    """The value before is judged too, so that correcting either ends the doubt or renews it."""
    found = Doubts()
    for each in values:
        for jump in view.rows(JUMPS, each.series, Month.of(each.date)):
            if jump.day == each.date:
                found += view.doubt(INDEX_JUMP, each, (jump.before, each.value), _cause(each, jump))
    return found


def _cause(index: Index, jump: Jump) -> Message:
    figures = {
        "series": index.series,
        "day": index.date,
        "value": index.value,
        "ratio": jump.ratio,
        "before": jump.before,
        "before_day": jump.before_day,
    }
    if index.value > jump.before:
        return message(
            "pe-vad.index-rise",
            "value of {series} on {day} is {value}, over {ratio} times the {before} of "
            "{before_day}",
            **figures,
        )
    return message(
        "pe-vad.index-fall",
        "value of {series} on {day} is {value}, under 1/{ratio} of the {before} of {before_day}",
        **figures,
    )


def in_short(doubts: Doubts) -> Doubts:
    """A few open doubts and a few confirmed ones, each followed by a count of the others."""
    awaits, more_open = _cut(doubts.awaits, "doubt")
    notes, more_confirmed = _cut(doubts.notes, "doubt-confirmed")
    if more_open:
        awaits.append(
            message(
                "pe-vad.more-doubts", "a confirmation of {count} more index values", count=more_open
            )
        )
    if more_confirmed:
        notes.append(
            message(
                "pe-vad.more-confirmed",
                "Rests on {count} more index values that were doubted and confirmed.",
                count=more_confirmed,
            )
        )
    return Doubts(tuple(awaits), tuple(notes))


def _cut(messages: Sequence[Message], code: str) -> tuple[list[Message], int]:
    alike = [each for each in messages if each.coded and each.coded.code == code]
    cut = set(alike[_SHOWN:]) if len(alike) > _SHOWN + 1 else set()
    return [each for each in messages if each not in cut], len(cut)
