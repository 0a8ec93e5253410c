"""The stored form of everything the engine keeps. A change here is a change of format version."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, repeat
from operator import attrgetter
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

import msgspec
from msgspec import Raw, Struct, field

from gridsettle.model.amounts import ZERO, Amount, Missing, missing
from gridsettle.model.imports import FactList, Undone
from gridsettle.model.messages import Message, as_key, from_keys, from_stored, to_stored
from gridsettle.model.periods import SEPARATOR, Period, group_of
from gridsettle.model.results import Result
from gridsettle.model.statements import Statement

FORMAT_VERSION = 2

T = TypeVar("T")
_notes_of = attrgetter("notes")

# The first part of a page's key. Facts, ledgers and tallies go by their table's own prefix.
META = "meta"
RUN = "run"
RESULTS = "results"
STATEMENT = "statement"
REFUSED = "refused"
ORDER = "order"
DISPUTE = "dispute"
SHAPES = "shapes"
IMPORT = "import"
DIGEST = "digest"
DISPLACED = "displaced"

# Indexes. Besides these, each page that rules read has one of its readers, named by its key.
QUEUE = "agenda"
WAITING = "waiting"
FAULTS = "faults"
PARAMETER_NAMES = "parameter-names"
UPGRADE = "upgrade"
BY_SUBJECT = "by-subject."
BY_PERIOD = "by-period."

# Spans of days are pairs of ordinals, both included.
FIRST_DAY, LAST_DAY = date.min.toordinal(), date.max.toordinal()
ANY_SUBJECT = "\x1e"

Read: TypeAlias = tuple[str, str, int, int]
"""A page's key, the subject asked about (parameters only), and the first and last day."""


def run_key(rule: str, book: str) -> str:
    return f"{RUN}{SEPARATOR}{rule}{SEPARATOR}{book}"


def split_run_key(key: str) -> tuple[str, str]:
    """The name of the rule, and the key of the book that it ran for."""
    _, rule, book = key.split(SEPARATOR, 2)
    return rule, book


def results_key(kind: str, subject: str, period: str) -> str:
    """A subject's hours of one day share a page; any longer period has its own."""
    return f"{RESULTS}{SEPARATOR}{kind}{SEPARATOR}{subject}{SEPARATOR}{group_of(period)}"


def statement_key(period: str, number: int) -> str:
    return f"{STATEMENT}{SEPARATOR}{period}{SEPARATOR}{number}"


def order_key(period: str, order_id: str) -> str:
    """The page that names the event by which an order to close was carried out."""
    return f"{ORDER}{SEPARATOR}{period}{SEPARATOR}{order_id}"


def refused_key(event: str) -> str:
    """The page that keeps an event which was counted, and which later rules refuse."""
    return f"{REFUSED}{SEPARATOR}{event}"


def dispute_key(page: str, slot: str) -> str:
    """The page of a result or row that is given more than once. It stands as that one's run."""
    return f"{DISPUTE}{SEPARATOR}{page}{SEPARATOR}{slot}"


def is_dispute(run: str) -> bool:
    return run.startswith(DISPUTE)


def shapes_key(prefix: str) -> str:
    """The page that counts a ledger's or a tally's books by the shape of their keys."""
    return f"{SHAPES}{SEPARATOR}{prefix}"


def import_key(number: int) -> str:
    return f"{IMPORT}{SEPARATOR}{number}"


def digest_key(sha256: str) -> str:
    """The page of the imports of the same bytes, in order: by number, the id of its first event."""
    return f"{DIGEST}{SEPARATOR}{sha256}"


def displaced_key(number: int, page: int) -> str:
    return f"{DISPLACED}{SEPARATOR}{number}{SEPARATOR}{page}"


class StoredFact(Struct, Generic[T], array_like=True, gc=False):
    """The event that stands for one key. A retraction stands too, so that its version is known."""

    fact: T | None
    version: int
    event: str
    source: str | None
    origin: str | None = None
    """Its import and its place there, which `place_of` spells out. None for a loose event."""


class Displaced(Struct, array_like=True, gc=False):
    """A key that an import wrote, and what stood there. Both are plain data, for later rules."""

    table: str
    key: dict[str, Any]
    prior: StoredFact[Any] | None


class StoredImport(Struct, omit_defaults=True):
    """One regime's part of an import."""

    opened_by: str = ""
    """The id of its first event."""
    file: str = ""
    sha256: str = ""
    sheets: tuple[str, ...] = ()
    keep_later: bool = False
    repeats: int | None = None
    counts: dict[str, int] = {}
    reverted: FactList = field(default_factory=FactList)
    pages: int = 0
    """How many pages hold what it displaced. An undo uses them up."""
    undone_by: str = ""
    undone: Undone | None = None

    def __bool__(self) -> bool:
        return bool(self.opened_by or self.undone_by)


class Undoing(Struct):
    """The undo under way."""

    number: int
    paused: bool = True
    """Whether the rules that are due run before any more facts are put back."""


class StoredRow(Struct, Generic[T], array_like=True, gc=False):
    """A ledger's row. Its value is None while its rule is failing, or it is in dispute."""

    value: T | None
    run: str
    since: int


class Addend(Struct, array_like=True, gc=False):
    """What a rule added to one book of a tally."""

    page: str
    amounts: Mapping[str, Amount]
    notes: tuple[str, ...]
    """As keys, with their codes."""


class Totals(Struct, omit_defaults=True):
    """One book of a tally: running sums by column."""

    _sums: dict[str, Decimal] = {}
    _counts: dict[str, int] = {}
    _gaps: dict[str, dict[str, int]] = {}
    _notes: dict[str, int] = {}
    _runs: dict[str, int] = {}

    def __len__(self) -> int:
        """How many times rules added to this book."""
        return sum(self._runs.values())

    def __bool__(self) -> bool:
        return bool(self._runs)

    def added_for(self) -> Mapping[tuple[str, ...], int]:
        """How many times rules added, by the key of the book that they ran for, as text."""
        counts: dict[tuple[str, ...], int] = {}
        for run, times in sorted(self._runs.items()):
            book = tuple(run.split(SEPARATOR)[2:])
            counts[book] = counts.get(book, 0) + times
        return counts

    def sum(self, column: str) -> Amount:
        """The sum of the amounts that have a value; missing when none has."""
        if self._counts.get(column):
            return self._sums[column]
        return Missing(tuple(self.gaps(column))) if column in self._gaps else missing(column)

    def count(self, column: str) -> int:
        """How many amounts in this column have a value."""
        return self._counts.get(column, 0)

    def gaps(self, *columns: str) -> list[str]:
        """What the missing amounts in these columns await."""
        return from_keys({reason for column in columns for reason in self._gaps.get(column, ())})

    @property
    def notes(self) -> list[str]:
        return from_keys(self._notes)


def tally_runs(totals: Totals) -> list[str]:
    """The keys of the runs that added to a tally's book."""
    return sorted(totals._runs)


def tally_in(totals: Totals, runs: Sequence[str], addends: Sequence[Addend], sign: int) -> None:
    """Add addends (sign 1) or take them back (-1). Decimal sums are exact, so they cannot drift."""
    for note in chain.from_iterable(map(_notes_of, addends)):
        _count(totals._notes, note, sign)
    sums, counts = totals._sums, totals._counts
    for count, subtotals, rows in _by_columns(addends):
        for column, subtotal in subtotals:
            known = count
            if isinstance(subtotal, Missing):
                subtotal, known = _note_gaps(totals, column, [row[column] for row in rows], sign)
            if column not in sums:
                sums[column], counts[column] = ZERO, 0
            sums[column] += subtotal if sign > 0 else -subtotal
            counts[column] += sign * known
    for run, times in Counter(runs).items() if len(runs) > 1 else ((runs[0], 1),):
        _count(totals._runs, run, sign * times)


def _by_columns(
    addends: Sequence[Addend],
) -> Iterator[tuple[int, Iterable[tuple[str, Amount]], list[Mapping[str, Amount]]]]:
    """For the addends that have the same columns: how many, each column's sum, and themselves."""
    if len(addends) == 1:
        yield 1, addends[0].amounts.items(), [addends[0].amounts]
        return
    alike: dict[tuple[str, ...], list[Mapping[str, Amount]]] = {}
    for addend in addends:
        alike.setdefault(tuple(addend.amounts), []).append(addend.amounts)
    for columns, rows in alike.items():
        amounts = zip(*[row.values() for row in rows], strict=True)
        yield len(rows), zip(columns, map(sum, amounts, repeat(ZERO)), strict=True), rows


def _note_gaps(
    totals: Totals, column: str, amounts: Sequence[Amount], sign: int
) -> tuple[Decimal, int]:
    """Count what the missing amounts await. Returns the sum and the number of the others."""
    gaps = totals._gaps.setdefault(column, {})
    for gap in amounts:
        for reason in gap.reasons if isinstance(gap, Missing) else ():
            _count(gaps, as_key(reason), sign)
    if not gaps:
        del totals._gaps[column]
    known = [amount for amount in amounts if not isinstance(amount, Missing)]
    return sum(known, ZERO), len(known)


def _count(counter: dict[str, int], key: str, change: int) -> None:
    if count := counter.get(key, 0) + change:
        counter[key] = count
    else:
        del counter[key]


class StoredOutput(Struct, array_like=True, gc=False):
    """What one part of a run gave, kept so that it can be taken back."""

    results: list[tuple[str, str]]
    """Page and period."""
    posts: list[tuple[str, str]]
    """Page and row."""
    addends: list[Addend]


class Wait(NamedTuple):
    """Facts that do not count yet."""

    reason: str
    """The key of the message that says what for."""
    facts: int
    first: int
    last: int
    """The days that they are about."""

    def entry(self, run: str) -> str:
        return SEPARATOR.join([*map(str, self), run])


class Run(Struct, omit_defaults=True):
    """What a rule read and gave when it last ran for one book."""

    reads: list[Read] = []
    parts: dict[str, Raw] = {}
    """Each part's `StoredOutput`. Most are never looked at again, so they stay encoded."""
    waiting: list[Wait] = []
    fault: str | None = None
    entangled: bool = False
    """Whether its parts may depend on each other, so that none can be settled alone."""

    def parts_giving(self, page: str, slot: str) -> list[str]:
        """The parts that give a result, or a ledger's row."""
        place = encode((page, slot))
        return [part for part, output in self.parts.items() if place in bytes(output)]

    def output(self, part: str) -> StoredOutput:
        return _decode_output(self.parts[part])

    def __bool__(self) -> bool:
        return bool(self.reads or self.parts or self.waiting or self.fault or self.entangled)


class Claim(Struct, array_like=True):
    """What one part of a run gave for a place in dispute, and how many times."""

    run: str
    part: str
    times: int
    given: Raw


class Dispute(Struct, omit_defaults=True):
    """Who gives one result or one row, while more than one does."""

    page: str = ""
    slot: str = ""
    claims: dict[str, Claim] = {}
    fault: str | None = None

    def enter(self, claim: Claim) -> None:
        self.claims[f"{claim.run}{SEPARATOR}{claim.part}"] = claim

    def leave(self, run: str, part: str) -> None:
        self.claims.pop(f"{run}{SEPARATOR}{part}", None)

    @property
    def open(self) -> bool:
        return len(self.claims) > 1 or any(claim.times > 1 for claim in self.claims.values())

    def __bool__(self) -> bool:
        return bool(self.page)


class StoredResult(Struct, array_like=True, gc=False):
    """The latest revision of a result."""

    json: Raw
    """The result exactly as it was published."""
    entry: str
    """Its id on the results stream."""
    run: str

    @property
    def result(self) -> Result:
        return decode_result(self.json)


class StoredStatement(Struct):
    """A statement's page."""

    statement: Statement | None = None


class Closing(Struct):
    """An order to close a period, kept until the events before it are settled."""

    event: str
    period: str
    force: bool
    source: str | None
    id: str | None = None
    digest: str | None = None


class Scope(NamedTuple):
    """The subject ("" for all) and the days that a change to a page concerns."""

    subject: str = ""
    first: int = FIRST_DAY
    last: int = LAST_DAY


class Sweep(Struct):
    """Changes with too many readers to find at once, and how far the search for them has come."""

    rule: str
    start: str = ""
    """The rule whose runs are being sought, and the first entry of the readers still to look at."""
    changes: dict[str, list[tuple[Scope, set[str]]]] = {}
    """By page: what changed in it, and the events that did that."""


Stage: TypeAlias = Literal["clear", "survey", "check", "settle", "withdraw"]


class Upgrade(Struct):
    """How far the restatement under a new edition of the rules has come."""

    stage: Stage = "clear"
    done: int = 0
    totals: dict[Stage, int] = {}
    """By stage: how many pages or books are listed for it. One may be counted twice."""
    start: str = ""
    """The first entry of the stage's list that is still to do."""

    @property
    def left(self) -> int:
        return max(1, sum(self.totals.values()) - self.done)


class Meta(Struct):
    """The engine's own counters."""

    cause: str = "0-0"
    """The id of the last event counted."""
    edition: str = ""
    """The rules that settled the results, or that an upgrade is bringing them to."""
    upgrade: Upgrade | None = None
    result_ms: int = 0
    result_sequence: int = 0
    """The two halves of the last revision's id."""
    due: int = 0
    """Work left for the next commits: an upgrade, the runs found, a sweep, an order."""
    sweep: Sweep | None = None
    closing: Closing | None = None
    undoing: Undoing | None = None
    last_import: int = 0
    closed: dict[str, int] = {}
    """By period: the number of its latest statement."""
    waiting: int = 0
    provisional: int = 0
    faults: int = 0
    watched: set[str] = set()
    """The tables that have readers on record. No other change needs to look for any."""
    disputes: dict[str, set[str]] = {}
    """Those that have changed and are yet to be judged, with the events that changed them."""


def decode_other(cls: type, stored: Any) -> object:
    """The `dec_hook` for what `encode` writes."""
    return from_stored(stored) if cls is Message else cls(stored)


def _encode_other(value: object) -> object:
    if isinstance(value, Message):
        return to_stored(value)
    if isinstance(value, Period):
        return str(value)
    if isinstance(value, Decimal):
        return Decimal(value)
    raise TypeError(f"a {type(value).__name__} cannot be stored")


_encode_into = msgspec.json.Encoder(enc_hook=_encode_other).encode_into
_scratch = threading.local()


def encode(value: object) -> bytes:
    """JSON by way of a reused buffer: msgspec's own output grows in steps and keeps the slack."""
    try:
        buffer = _scratch.buffer
    except AttributeError:
        buffer = _scratch.buffer = bytearray()
    _encode_into(value, buffer)
    return bytes(buffer)


decode_result = msgspec.json.Decoder(Result).decode
_decode_output = msgspec.json.Decoder(StoredOutput, dec_hook=decode_other).decode
