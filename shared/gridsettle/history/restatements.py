"""Telling a change to a complete figure from the first arrival of its data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from gridsettle.history.revisions import Trail
from gridsettle.model.periods import group_of, within
from gridsettle.model.results import Result
from gridsettle.streams.log import Log


def restatements_among(revisions: Sequence[Trail], results: Log) -> Iterator[Trail]:
    """Those of some consecutive revisions, oldest first, that moved a figure which was complete.

    A sum that only grows by new members is left out. One whose earlier revision is no longer kept
    is listed, since it may have been complete.
    """
    statuses = {each.id: each.result.status for each in revisions}
    older = [each.previous for each in revisions if each.previous and each.previous not in statuses]
    for entry, fields in zip(older, results.get(older), strict=True):
        statuses[entry] = Trail.of(entry, fields).result.status if fields else "complete"
    for _, together in groupby(revisions, key=lambda each: each.result.cause):
        arrived, restated = _Causes(), _Causes()
        for each in together:
            if each.previous is None or statuses[each.previous] != "complete":
                arrived.add(each)
            elif not each.result.delta:
                continue
            elif _only_grew(each, arrived, restated):
                arrived.add(each)
            else:
                restated.add(each)
                yield each


class _Causes:
    """The events behind some revisions, by kind and period."""

    def __init__(self) -> None:
        self._events: dict[tuple[str, str], set[str]] = defaultdict(set)

    def add(self, revision: Trail) -> None:
        self._events[revision.result.kind, group_of(revision.result.period)].update(revision.causes)

    def below(self, whole: Result) -> Iterable[set[str]]:
        """Of those that could be its members: rules run in order, so these were published first."""
        return [
            events
            for (kind, period), events in self._events.items()
            if kind != whole.kind and within(period, whole.period)
        ]


def _only_grew(revision: Trail, arrived: _Causes, restated: _Causes) -> bool:
    """Whether each event behind it brought a member, and none changed one that was complete."""
    causes, changed = set(revision.causes), restated.below(revision.result)
    are_all_named = revision.event_count == len(causes)
    if not causes or any(not are_all_named or causes & events for events in changed):
        return False
    return not causes.difference(*arrived.below(revision.result))
