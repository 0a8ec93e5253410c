"""JSON that is a log of events as they go on the stream. Nothing in it is reinterpreted."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice

from gridsettle.errors import EventError
from gridsettle.files.grids import Broken
from gridsettle.files.json_files import json_objects
from gridsettle.files.opening import Remarks
from gridsettle.files.options import ReadOptions
from gridsettle.files.repeats import KeyHashes, Place, conflicts, key_of
from gridsettle.files.text import Text
from gridsettle.model.events import Event
from gridsettle.model.results import Refusal
from gridsettle.registry import parse_event

_BLOCK = 500


def is_log(text: Text, options: ReadOptions) -> bool:
    """Whether a JSON file's objects name their types, and no option asks to reshape them."""
    reshaping = options.map, options.set, options.scale, options.where, options.ignore
    if any(reshaping) or options.date_order or options.hours or options.on_conflict:
        return False
    objects = [each[1] for each in islice(json_objects(text), 100) if not isinstance(each, Broken)]
    return not objects or any("type" in each for each in objects)


def log_events(
    text: Text, default_type: str | None, remarks: Remarks
) -> Iterator[list[Event | Refusal]]:
    """A later line replaces an earlier one, as on the stream, and a remark says where it does."""

    def outcomes() -> Iterator[tuple[int, Event | Refusal]]:
        for item in json_objects(text):
            if isinstance(item, Broken):
                yield item.line, Refusal(remarks.where(item.line), item.reason)
                continue
            line, fields = item
            if default_type and not fields.get("type"):
                fields["type"] = default_type
            try:
                yield line, parse_event(fields)
            except EventError as error:
                yield line, Refusal(remarks.where(line), str(error))

    with ExitStack() as cleanup:
        hashes, stream, empty = KeyHashes(cleanup), outcomes(), True
        while block := [each for _, each in islice(stream, _BLOCK)]:
            hashes.add([hash(key_of(each)) for each in block if isinstance(each, Event)])
            empty = False
            yield block
        if empty:
            remarks(0, "the file holds no event")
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
                        f"{conflict.key} is replaced by line {conflict.last.line}, "
                        "which has the same version and different values",
                    )
        remarks.close()
