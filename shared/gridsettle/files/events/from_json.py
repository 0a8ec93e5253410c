"""JSON that is a log of events as they go on the stream. Nothing in it is reinterpreted."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice

from gridsettle.errors import EventError
from gridsettle.files.events.repeats import KeyHashes, Place, conflicts, key_of
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.json_files import json_objects
from gridsettle.files.formats.text import Text
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.finder import Notifier
from gridsettle.files.tables.spellings import Spellings
from gridsettle.model.events import Event
from gridsettle.model.messages import cause_of, message
from gridsettle.model.origins import InputFile, Origin
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_fields

_BLOCK = 500


def is_log(text: Text, options: ReadOptions) -> bool:
    """Whether a JSON file's objects name their types, and no option asks to reshape them."""
    reshaping = options.map, options.set, options.scale, options.where, options.ignore
    if options.unit or options.interval or options.zone or options.recode:
        return False
    if any((*reshaping, options.decimal, options.date_order, options.hours, options.on_conflict)):
        return False
    objects = [
        each[1] for each in islice(json_objects(text), 100) if not isinstance(each, BrokenRow)
    ]
    return not objects or any("type" in each for each in objects)


def log_events(
    text: Text, default_type: str | None, remarks: Notifier, file: InputFile, partial: bool
) -> Iterator[list[Event | Refusal]]:
    """A later line replaces an earlier one, as on the stream, and a remark says where it does."""

    def outcomes() -> Iterator[tuple[int, Event | Refusal]]:
        previous = 0
        for number, item in enumerate(json_objects(text), start=1):
            if isinstance(item, BrokenRow):
                yield item.line, Refusal(remarks.where(item.line), item.reason)
                continue
            line, fields = item
            if default_type and not fields.get("type"):
                fields["type"] = default_type
            try:
                yield line, parse_fields(fields, Origin(file, "", line), partial)
            except EventError as error:
                reason = cause_of(error)
                if line == previous:  # an array on one line
                    reason = message(
                        "in-event", "event {number}: {cause}", number=number, cause=reason
                    )
                yield line, Refusal(remarks.where(line), reason)
            previous = line

    with ExitStack() as cleanup:
        hashes, stream, empty = KeyHashes(cleanup), outcomes(), True
        spellings = Spellings(remarks)
        while block := list(islice(stream, _BLOCK)):
            events = [(line, each) for line, each in block if isinstance(each, Event)]
            hashes.add([hash(key_of(event)) for _, event in events])
            _compare_names(events, spellings)
            empty = False
            yield [each for _, each in block]
        if empty:
            remarks(0, message("no-events", "the file holds no event"))
        if repeated := hashes.repeated():
            suspects = (
                (Place(0, number, line), each)
                for number, (line, each) in enumerate(outcomes())
                if isinstance(each, Event) and hash(key_of(each)) in repeated
            )
            for conflict in conflicts(suspects, cleanup):
                if conflict.place != conflict.last:
                    remarks(
                        conflict.place.line,
                        message(
                            "replaced",
                            "{key} is replaced by line {line}, which has the same version "
                            "and different values",
                            key=conflict.key,
                            line=conflict.last.line,
                        ),
                    )
        remarks.close()


def _compare_names(events: list[tuple[int, Event]], spellings: Spellings) -> None:
    for table in dict.fromkeys(event.table for _, event in events):
        own = [each for each in events if each[1].table is table]
        for name, field in table.fields.items():
            if field.kind == "name" and name not in table.fact.private:
                names = [event.values.get(name, "") for _, event in own]
                spellings.add(name, names, (line for line, _ in own), str)
