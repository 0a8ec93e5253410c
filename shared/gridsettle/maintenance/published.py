"""What consumers have been told: a regime's published streams, checked as they are read."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import TypeAlias, TypeVar

import msgspec
from msgspec import Raw

from gridsettle.engine.records import StoredResult, results_key
from gridsettle.engine.revisions import closed_period
from gridsettle.maintenance.stored import Checkpoint, StreamEnd
from gridsettle.model.amounts import EXACT
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.streams.connection import Connection
from gridsettle.streams.entries import Rejected
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.log import Log

T = TypeVar("T")
Identity: TypeAlias = tuple[str, str, str]
Sums: TypeAlias = dict[str, Decimal]
Report: TypeAlias = Callable[[str, str, str], object]
"""Takes the name of a check, where it failed, and how."""


def identity(result: Result) -> Identity:
    return result.kind, result.subject, result.period


def total(*terms: Mapping[str, str | Decimal | None]) -> Sums:
    """By name, leaving out what comes to nothing. Null counts as 0, as it does in a delta."""
    sums: Sums = {}
    for term in terms:
        for name, value in term.items():
            sums[name] = EXACT.add(sums.get(name, Decimal(0)), Decimal(value or 0))
    return {name: value for name, value in sums.items() if value}


def contrast(found: Sums, wanted: Sums, words: str) -> str:
    """`words` has a place for a name, what was found and what was wanted."""
    return "; ".join(
        words.format(name, *(format(each.get(name, Decimal(0)), "f") for each in (found, wanted)))
        for name in sorted(found | wanted)
        if found.get(name) != wanted.get(name)
    )


class Published:
    def __init__(self, connection: Connection, keys: Keys, report: Report) -> None:
        self.latest: dict[str, dict[str, StoredResult]] = {}
        """The last revision of each result, by page and period."""
        self.statements: dict[str, dict[int, Statement]] = {}
        self.rejected: set[str] = set()
        """The entries of the events stream that were refused."""
        self.counts: dict[str, int] = defaultdict(int)
        """By stream: how many entries were read."""
        self._adjusted: dict[tuple[str, int], dict[Identity, Sums]] = defaultdict(dict)
        self._connection = connection
        self._keys = keys
        self._report = report
        self._positions: dict[str, str] = {}

    def advance(self, point: Checkpoint) -> None:
        keys = self._keys
        for entry, data, result in self._read(keys.results, point.results, Result):
            self._take_revision(entry, data, result)
        for _, _, statement in self._read(keys.statements, point.statements, Statement):
            issued = self.statements.setdefault(statement.period, {})
            if statement.number != (before := max(issued, default=0)) + 1:
                detail = f"statement {statement.number} follows statement {before}"
                self._report("statement", statement.period, detail)
            issued.setdefault(statement.number, statement)
        for _, _, change in self._read(keys.adjustments, point.adjustments, Adjustment):
            sums = self._adjusted[change.statement_period, change.statement]
            _add(sums, [change])
        rejects = self._read(keys.rejected, point.rejected, Rejected)
        self.rejected.update(each.id for _, _, each in rejects if not _was_counted(each))

    def is_whole(self, stream: str, end: StreamEnd) -> bool:
        """Whether the stream and its archive still hold all that was ever added to it."""
        return self.counts[stream] == end.added

    def stated_kinds(self) -> set[str]:
        issued = (each for period in self.statements.values() for each in period.values())
        stated = {line.kind for each in issued for line in each.lines}
        return stated | {kind for sums in self._adjusted.values() for kind, _, _ in sums}

    def check_statements(self, rulebook: Rulebook) -> None:
        """Each statement sums the adjustments before it; with those after, they give the values."""
        accounted: dict[Identity, Sums] = {}
        for period, issued in self.statements.items():
            for number, statement in issued.items():
                _add(accounted, statement.lines)
                if number > 1:
                    self._check_resettlement(statement)
            for key, sums in self._adjusted[period, max(issued)].items():
                accounted[key] = total(accounted.get(key, {}), sums)
        for result in self._closed_results(rulebook, {kind for kind, _, _ in accounted}):
            sums, values = accounted.pop(identity(result), {}), total(result.values)
            if sums != values:
                words = "statements and adjustments bring {} to {}, but it is {}"
                self._report("statement", " ".join(identity(result)), contrast(sums, values, words))
        for key in accounted:
            self._report("statement", " ".join(key), "is stated, but was never published")

    def _check_resettlement(self, statement: Statement) -> None:
        stated = {identity(line): total(line.delta) for line in statement.lines}
        adjusted = self._adjusted[statement.period, statement.number - 1]
        for key in stated | adjusted:
            words = f"statement {statement.number} moves {{}} by {{}}, its adjustments by {{}}"
            if detail := contrast(stated.get(key, {}), adjusted.get(key, {}), words):
                self._report("statement", " ".join(key), detail)

    def _closed_results(self, rulebook: Rulebook, stated: set[str]) -> Iterator[Result]:
        kinds = stated | {kind.name for kind in rulebook.kinds.values() if kind.summary}
        for page in self.latest.values() if self.statements else ():
            for period, current in page.items():
                if closed_period(self.statements, period) and current.result.kind in kinds:
                    yield current.result

    def _take_revision(self, entry: str, data: bytes, result: Result) -> None:
        page = self.latest.setdefault(results_key(*identity(result)), {})
        before = page[result.period].result if result.period in page else None
        try:
            sums, values = (
                total(before.values if before else {}, result.delta),
                total(result.values),
            )
        except ArithmeticError:
            self._report("stream", f"{self._keys.results} {entry}", "has a value that is no number")
            return
        where, number = " ".join(identity(result)), before.revision if before else 0
        if result.revision != number + 1:
            follows = f"follows revision {number}" if before else "is the first on the stream"
            self._report("revision", where, f"revision {result.revision} {follows}")
        # By induction: if each delta leads from one revision's values to the next, they all sum.
        if sums != values:
            words = f"at revision {result.revision} the deltas bring {{}} to {{}}, but it is {{}}"
            self._report("delta", where, contrast(sums, values, words))
        page[result.period] = StoredResult(Raw(data), entry, "")

    def _read(self, stream: str, end: StreamEnd, record: type[T]) -> Iterator[tuple[str, bytes, T]]:
        decode = msgspec.json.Decoder(record).decode
        after = self._positions.get(stream, "0-0")
        for entry_id, fields in Log(self._connection, stream).between(after, end.id):
            self.counts[stream] += 1
            data = fields.get(DATA, b"")
            try:
                decoded = decode(data)
            except ValueError:
                self._report("stream", f"{stream} {entry_id.decode()}", "cannot be read")
            else:
                yield entry_id.decode(), data, decoded
        self._positions[stream] = end.id


def _was_counted(entry: Rejected) -> bool:
    """A rule that fails is reported under the id of an event that reached it."""
    return not entry.data and entry.reason.startswith("rule ")


def _add(sums: dict[Identity, Sums], results: Iterable[Result]) -> None:
    for result in results:
        sums[identity(result)] = total(sums.get(identity(result), {}), result.delta)
