"""The events in a file's tables."""

from collections import deque
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import compress, count, repeat
from operator import itemgetter, setitem
from typing import Any, TypeAlias

from gridsettle.errors import EventError
from gridsettle.files.events.repeats import Conflict, KeyHashes, Place, conflicts
from gridsettle.files.events.sums import Sums, mark_interval
from gridsettle.files.formats.cells import BadCell, Memo
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.sources import FileError
from gridsettle.files.tables.conversion import Conventions, converters, start_converter
from gridsettle.files.tables.decisions import TableReading
from gridsettle.files.tables.description import Tally, describe, describe_unread
from gridsettle.files.tables.finder import Notifier, Unread
from gridsettle.files.tables.first_pass import first_pass
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.saved import check_dates
from gridsettle.files.tables.table import Batch, Table, Untyped, first_bad
from gridsettle.files.tables.times import Calendar
from gridsettle.model.events import Event
from gridsettle.model.fields import Field
from gridsettle.model.messages import Message, cause_of, message
from gridsettle.model.origins import InputFile, Origin
from gridsettle.model.results import Refusal
from gridsettle.regimes import registry

Outcome: TypeAlias = Event | Refusal


class _Parser:
    """Turns the batches of one plan into events."""

    def __init__(self, conventions: Conventions, reading: "_Reading", plan: Plan) -> None:
        row_type = self._row_type = plan.row_type
        self._remarks, self._in_part = reading.remarks, reading.in_part
        self._place = reading.file, reading.table.header.grid.sheet or ""
        self._converters = converters(plan, conventions)
        self._minutes = None
        if conventions.is_summed(plan):
            self._minutes, self._in_part = start_converter(plan, conventions, "minute"), True
        could_be_long = any(row_type.kinds[name] == "text" for name in self._converters)
        parser = registry.parser(row_type.name.rpartition(".")[0])
        self._parse = registry.parse_fields if could_be_long else parser.parse
        self._identities = {
            name: Memo(partial(_identity, row_type.fields[name]))
            for name in (*row_type.key, "version")
        }

    def key_hashes(self, batch: Batch) -> list[int]:
        """Equal for equal keys and versions, however they are spelled."""
        size = len(batch.lines)
        parts = [
            map(identities.__getitem__, self._converters[name](batch.cells))
            if name in self._converters
            else repeat(identities[""], size)
            for name, identities in self._identities.items()
        ]
        hashes = list(map(hash, zip(repeat(self._row_type.name, size), *parts, strict=True)))
        if self._minutes:
            pairs = zip(hashes, self._minutes(batch.cells), strict=True)
            return [each if minute == "0" else hash((each, minute)) for each, minute in pairs]
        return hashes

    def events(self, batch: Batch) -> list[Outcome]:
        blank: dict[str, str | BadCell] = {"type": self._row_type.name}
        rows = list(map(dict.copy, repeat(blank, len(batch.lines))))
        for name, convert in self._converters.items():
            if any(texts := convert(batch.cells)):
                deque(map(setitem, rows, repeat(name), texts), maxlen=0)  # a loop, but in C
        parse, in_part = self._parse, self._in_part
        origins = map(Origin, *map(repeat, self._place), batch.lines)
        outcomes: list[Outcome] = []
        for fields, origin in zip(rows, origins, strict=True):
            try:
                outcomes.append(parse(fields, origin, in_part))
            except EventError as error:
                reason = batch.explain(len(outcomes), first_bad(fields) or cause_of(error))
                outcomes.append(Refusal(self._remarks.where(origin.line), reason))
        if self._minutes:
            for each, minute in zip(outcomes, self._minutes(batch.cells), strict=True):
                if isinstance(each, Event):
                    mark_interval(each, str(minute))
        return outcomes


def _identity(field: Field, text: str | BadCell) -> int:
    try:
        value: Any = field.parse(text) if text else None
    except ValueError:
        value = text
    return hash(value or 0)  # no version is version 0


class _Reading:
    """A table, with the conventions that its first pass finds."""

    def __init__(
        self,
        number: int,
        table: Table,
        remarks: Notifier,
        hashes: KeyHashes,
        file: InputFile,
        in_part: bool,
    ) -> None:
        self.file, self.in_part = file, in_part
        self.number, self.table, self.remarks = number, table, remarks
        # To spare a pass, keys are hashed in the first pass, as if it found the usual conventions.
        options = table.options
        order = options.date_order or "dmy"
        self._assume(Conventions(options.decimal or "point", Calendar(order, options.hours)))
        assumed = self._parsers
        found = first_pass(table, remarks, lambda batch: hashes.add(self._key_hashes(batch)))
        self._assume(found)
        self.conventions = found
        self.summed = {
            plan.row_type.name: (plan.row_type, minutes)
            for plan, minutes in found.intervals.items()
            if found.is_summed(plan)
        }
        keyed_by_number = any(
            "number" in map(plan.row_type.kinds.get, plan.row_type.key) for plan in assumed
        )
        # A footnote may have brought --zone to bear on a fact's own numbered periods.
        rezoned = options.zone and any(plan.zone and plan.row_type.hour_number for plan in assumed)
        self.hashed = found.calendar.order == order and not (
            keyed_by_number or self.summed or rezoned
        )

    @property
    def has_rows(self) -> bool:
        """Whether anything but headings is under the header, unless the table is a form."""
        table = self.table
        is_form = any(plan.fill is not None for plan in table.plans)
        return not is_form and (table.rows_read or bool(table.skipped.keys() - {"headings"}))

    def _assume(self, conventions: Conventions) -> None:
        self._parsers = Memo(partial(_Parser, conventions, self))

    def _key_hashes(self, batch: Batch) -> list[int]:
        return self._parsers[batch.plan].key_hashes(batch)

    def key_hashes(self) -> Iterator[list[int]]:
        for parts in self.table.read(_silence):
            if not isinstance(parts, BrokenRow):
                yield from (self._key_hashes(part) for part in parts if isinstance(part, Batch))

    def suspects(self, hashes: Container[int]) -> Iterator[tuple[Place, Event]]:
        """The events whose keys have these hashes."""
        done = 0
        for parts in self.table.read(_silence):
            for batch in () if isinstance(parts, BrokenRow) else parts:
                if isinstance(batch, Batch):
                    chosen = [each in hashes for each in self._key_hashes(batch)]
                    if any(chosen):
                        for place, event in compress(self._placed(batch, done), chosen):
                            if isinstance(event, Event):
                                yield place, event
                    done += len(batch.lines)

    def _placed(self, batch: Batch, done: int) -> Iterator[tuple[Place, Outcome]]:
        places = map(Place, repeat(self.number), count(done), batch.lines)
        return zip(places, self._parsers[batch.plan].events(batch), strict=True)

    def outcomes(self, resolver: "_ConflictResolver | None") -> Iterator[Sequence[Outcome]]:
        if not self.summed:
            yield from self._by_row(resolver)
            return
        sums = Sums(
            self.summed, self.remarks.where, in_part=self.in_part, has_repeats=resolver is not None
        )
        for some in self._by_row(resolver):
            yield list(sums.add(some))
        yield list(sums.incomplete())

    def _by_row(self, resolver: "_ConflictResolver | None") -> Iterator[Sequence[Outcome]]:
        done = 0
        for parts in self.table.read(self.remarks):
            if isinstance(parts, BrokenRow):
                yield [Refusal(self.remarks.where(parts.line), parts.reason)]
                continue
            if len(parts) == 1 and isinstance(parts[0], Batch) and not resolver:
                yield self._parsers[parts[0].plan].events(parts[0])
                continue
            lined: list[tuple[int, Outcome | None]] = []
            for part in parts:
                if isinstance(part, Batch):
                    for place, each in self._placed(part, done):
                        lined.append((place.line, resolver(place, each) if resolver else each))
                    done += len(part.lines)
                else:
                    lined.append((part.line, Refusal(self.remarks.where(part.line), _why(part))))
            yield [each for _, each in sorted(lined, key=itemgetter(0)) if each is not None]
        self.remarks.close()


def _silence(line: int, text: str) -> None:
    """Only the last pass over a table remarks on its rows."""


def _why(row: Untyped) -> str:
    try:
        registry.parse_event({"type": row.type})
    except EventError as error:
        return cause_of(error)
    raise AssertionError(f"{row.type} has no row type")


class _ConflictResolver:
    """Decides what becomes of rows that contradict each other. It is shown every row in order."""

    def __init__(self, found: Iterator[Conflict], readings: dict[int, _Reading]) -> None:
        self._found = found
        self._next = next(found, None)
        self._readings = readings

    def __bool__(self) -> bool:
        return self._next is not None

    def __call__(self, place: Place, outcome: Outcome) -> Outcome | None:
        conflict = self._next
        if conflict is None or conflict.place != place:
            return outcome
        self._next = next(self._found, None)
        table, remarks = self._readings[place.table].table, self._readings[place.table].remarks
        choice = table.options.on_conflict or ("last" if table.header.grid.records else "refuse")
        if choice == "refuse":
            other = conflict.last if place == conflict.first else conflict.first
            reason = _repeated(conflict, self._name(other, place))
            return Refusal(remarks.where(place.line), reason)
        kept = conflict.first if choice == "first" else conflict.last
        if place == kept:
            return outcome
        remarks(
            place.line,
            message(
                "gives-way",
                "{key} gives way to {place}, which has the same version and different values",
                key=conflict.key,
                place=self._name(kept, place),
            ),
        )
        # An earlier row of a log still goes out, since a period may be closed before the later.
        is_log = table.header.grid.records and not self._readings[place.table].summed
        return outcome if is_log and choice == "last" else None

    def _name(self, other: Place, seen_from: Place) -> str:
        if other.table == seen_from.table:
            return message("line", "line {line}", line=other.line)
        return self._readings[other.table].remarks.where(other.line)


def _repeated(conflict: Conflict, other: str) -> Message:
    if conflict.rows > 2:
        other = message(
            "place-and-more", "{place} and {more:,} more", place=other, more=conflict.rows - 2
        )
    return message(
        "repeated",
        "{key} is repeated on {place} with the same version and different values, so "
        "none of them is taken: remove the wrong one, give each a version, or choose "
        "with --where or --on-conflict",
        key=conflict.key,
        place=other,
    )


def table_events(
    tables: Sequence[tuple[Table, Notifier] | Unread],
    file: InputFile,
    in_part: bool,
    on_table: Callable[[TableReading], object] | None,
) -> Iterator[Sequence[Outcome]]:
    """The events of all the tables of one file, some hundreds at a time."""
    with ExitStack() as cleanup:
        hashes, readings = KeyHashes(cleanup), {}
        described: dict[int, TableReading] = {}
        for number, found in enumerate(tables):
            if not isinstance(found, Unread):
                table, remarks = found
                try:
                    check_dates(table.options, file.sha256)
                    readings[number] = _Reading(number, table, remarks, hashes, file, in_part)
                    continue
                except FileError as error:
                    plans = table.plans.copy
                    found = Unread(
                        remarks.name, error, table.header, table.options, plans, table.is_typed
                    )
            yield [found.refusal]
            if on_table:
                described[number] = describe_unread(found, file.sha256)
        if not all(reading.hashed for reading in readings.values()):
            hashes = KeyHashes(cleanup)
            for reading in readings.values():
                for some in reading.key_hashes():
                    hashes.add(some)
        resolver = None
        if readings and (repeated := hashes.repeated()):
            suspects = (each for one in readings.values() for each in one.suspects(repeated))
            resolver = _ConflictResolver(conflicts(suspects, cleanup), readings)
        is_silent = len(readings) == len(tables)
        for reading in readings.values():
            tally = Tally()
            for outcomes in reading.outcomes(resolver):
                is_silent &= not outcomes
                if on_table:
                    tally.add(outcomes)
                yield outcomes
            if on_table:
                name = reading.remarks.name
                described[reading.number] = describe(
                    name, file.sha256, reading.table, reading.conventions, tally
                )
        with_rows = [each for each in readings.values() if each.has_rows]
        if is_silent and with_rows:
            reason = message(
                "nothing-read",
                "the file has rows, but gave 0 events: each is a total or a note, or has no figure",
            )
            refused, number = Refusal(with_rows[0].remarks.name, reason), with_rows[0].number
            yield [refused]
            if on_table:
                described[number] = replace(described[number], refusal=refused)
    if on_table:
        for number in sorted(described):
            on_table(described[number])
