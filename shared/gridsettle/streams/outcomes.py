"""What became of the latest entries of a regime's events stream, for their senders to count.

Each commit that acknowledges entries leaves one record in an index: its last id, the cursor before
it, and a letter for each entry unless all were new. The oldest records make room for the newest.
"""

import zlib
from base64 import b64decode, b64encode
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, get_args

from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes, Scan, Store, scan_all
from gridsettle.model.outcomes import Outcome
from gridsettle.streams.batches import Batch

OUTCOMES = "outcomes"
KEPT_BYTES = 2 * 2**20
_RECORD_OVERHEAD_BYTES = 100
_BY_LETTER: dict[str, Outcome] = {each[0]: each for each in get_args(Outcome)}


class Stretch(NamedTuple):
    """Entries that one sender appended in one step, so that no other's is among them."""

    first: str
    last: str
    entries: int


class OutcomeLog:
    """The writer's side."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._kept: deque[str] | None = None
        self._bytes = 0

    def record(self, cursor: str, batch: Batch, changes: Changes) -> dict[tuple[str, str], bool]:
        """The index entries to add and to remove with this commit."""
        # A closing is refused in a later commit than the one that acknowledges it.
        records = [
            _record(each.where, [each.where], {each.where: "refused"}) for each in changes.refusals
        ]
        if batch.ids:
            refused: dict[str, Outcome] = {each.id: "refused" for each in batch.rejects}
            records.append(_record(cursor, batch.ids, changes.outcomes | refused))
        if not records:
            return {}
        if self._kept is None:
            self._kept = deque(chain.from_iterable(scan_all(self._store, Scan(OUTCOMES))))
            self._bytes = sum(map(_weight, self._kept))
        self._kept += records
        self._bytes += sum(map(_weight, records))
        entries = {(OUTCOMES, each): True for each in records}
        while self._bytes > KEPT_BYTES:
            oldest = self._kept.popleft()
            self._bytes -= _weight(oldest)
            entries[OUTCOMES, oldest] = False
        return entries


def count_outcomes(store: Store, stretches: Sequence[Stretch]) -> Counter[str] | None:
    """Of settled entries, in the stream's order. None if any of their records is not kept."""
    counts: Counter[str] = Counter()
    pending = deque((entry_order(each.first), entry_order(each.last)) for each in stretches)
    covered = None
    records = scan_all(store, Scan(OUTCOMES, _sortable(stretches[0].first)), chunk=100)
    for record in chain.from_iterable(records):
        until, since, letters = record.split(" ")
        after, end = entry_order(since), entry_order(until)
        if after >= entry_order(stretches[-1].last) and after != end:
            break
        if after != end:
            if after != covered if covered else after >= pending[0][0]:
                return None
            covered = end
        for (ms, start), run in _runs(letters):
            for first, last in pending:
                if first[0] <= ms <= last[0]:
                    low = max(0, first[1] - start) if ms == first[0] else 0
                    high = max(0, last[1] - start + 1) if ms == last[0] else None
                    counts.update(run[low:high])
        while pending and pending[0][1] <= after != end:
            pending.popleft()
    if covered is None or covered < entry_order(stretches[-1].last):
        return None
    named = Counter[str]({_BY_LETTER[each]: n for each, n in counts.items() if each != "n"})
    named["new"] = sum(each.entries for each in stretches) - named.total()
    return named


def _record(cursor: str, ids: Sequence[str], outcomes: Mapping[str, Outcome]) -> str:
    """Ids that follow one another are one run: the first of them, and a letter for each."""
    parts, expected = [], ("", 0)
    for each in ids if outcomes else ():
        ms, _, text = each.partition("-")
        if (ms, sequence := int(text)) != expected:
            parts.append(f" {each}:")
        expected = ms, sequence + 1
        parts.append(outcomes.get(each, "new")[0])
    letters = b64encode(zlib.compress("".join(parts).encode())).decode() if parts else ""
    return f"{_sortable(ids[-1])} {cursor} {letters}"


def _runs(letters: str) -> Iterator[tuple[tuple[int, int], str]]:
    for run in zlib.decompress(b64decode(letters)).decode().split() if letters else ():
        first, _, rest = run.partition(":")
        yield entry_order(first), rest


def _sortable(entry_id: str) -> str:
    return "{:020}-{:020}".format(*entry_order(entry_id))


def _weight(record: str) -> int:
    return len(record) + _RECORD_OVERHEAD_BYTES
