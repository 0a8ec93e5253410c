"""Saying why a filter selects nothing: which part of it is to blame, and what there is."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice

from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT
from gridsettle.engine.store import Scan, Store
from gridsettle.model.fields import shown
from gridsettle.model.messages import Message, message
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook

_NAMED = 8
_MOST_SEARCHED = 5000
_ENTRIES_A_SCAN = 500
_LONGEST_COMPARED = 200


def no_subject(subject: str, known: Collection[str]) -> Message:
    """For any filter by subject that selects nothing of those `known`."""
    folded = {each.casefold(): each for each in known}
    nearest = get_close_matches(subject.casefold()[:_LONGEST_COMPARED], folded, _NAMED, cutoff=0)
    return _nothing(
        message("filter-subject", "the subject {subject}", subject=shown(subject)),
        [folded[each] for each in nearest],
        len(known),
    )


def no_period(period: str, known: Collection[str]) -> Message:
    """The same by period. Those named are the ones around it."""
    ordered = sorted(known)
    first = max(0, min(bisect_left(ordered, period) - _NAMED // 2, len(ordered) - _NAMED))
    return _nothing(
        message("filter-period", "the period {period}", period=shown(period)),
        ordered[first : first + _NAMED],
        len(ordered),
    )


def _nothing(asked: str, named: Sequence[str], among: int) -> Message:
    if not named:
        return message(
            "unmatched-empty",
            "Nothing matches {filter}, and there is nothing else to choose from.",
            filter=asked,
        )
    if among > len(named):
        return message(
            "unmatched-nearest",
            "Nothing matches {filter}. The nearest are: {names}.",
            filter=asked,
            names=named,
        )
    return message(
        "unmatched", "Nothing matches {filter}. Choose from: {names}.", filter=asked, names=named
    )


def unmatched(
    states: Sequence[tuple[Rulebook, Store]],
    selection: Selection,
    regime: str | None = None,
    as_of: object = None,
) -> Message | None:
    """The warning for filters that gave no result in these states. None if they are not to blame.

    `regime` and `as_of` are the other filters that were given, if any.
    """

    def gives(wanted: Selection) -> bool:
        return any(next(current_results(*state, wanted), None) for state in states)

    kind, subject, period = selection.kind, selection.subject, selection.period
    if gives(selection):
        if as_of is None:
            return None
        return message(
            "unmatched-as-of",
            "Nothing matches as of {time}: all that matches was published later.",
            time=shown(str(as_of)),
        )
    if subject is not None and not gives(Selection(kind, subject)):
        subjects = _indexed(states, BY_SUBJECT, kind) - {subject}
        return no_subject(subject, subjects)
    if period is not None:
        # An index keeps what was withdrawn, and is not by subject.
        periods = _indexed(states, BY_PERIOD, kind)
        return no_period(period, [p for p in periods if gives(replace(selection, period=p))])
    if kind is not None:
        kinds = [k for rulebook, _ in states for k in rulebook.kinds if gives(Selection(k))]
        asked = message("filter-kind", "the kind {kind}", kind=kind)
        return _nothing(asked, kinds, len(kinds))
    if regime is not None:
        return message("unmatched-regime", "The regime {regime} has no results.", regime=regime)
    return None


def _indexed(states: Iterable[tuple[Rulebook, Store]], index: str, kind: str | None) -> set[str]:
    return {
        part
        for rulebook, store in states
        for name, each in rulebook.kinds.items()
        if (name == kind if kind else each.summary)
        for part in first_parts(store, index + name)
    }


def first_parts(store: Store, index: str) -> list[str]:
    """The subjects or the periods that an index of results is ordered by: the first 5,000."""
    return list(islice(_first_parts(store, index), _MOST_SEARCHED))


def _first_parts(store: Store, index: str) -> Iterator[str]:
    """Each scan starts past the last part seen, so a part with many entries costs one scan."""
    start = ""
    while entries := store.scan([Scan(index, start, limit=_ENTRIES_A_SCAN)])[0]:
        parts = list(dict.fromkeys(entry.partition(SEPARATOR)[0] for entry in entries))
        yield from parts
        start = parts[-1] + chr(ord(SEPARATOR) + 1)
