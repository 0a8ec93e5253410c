"""Notes on parameters that start too late to be read."""

from collections.abc import Iterable
from datetime import date, timedelta

from gridsettle.rules import Message, Parameter, View, message


def late_entries(
    view: View, parameters: Iterable[Parameter], read_on: date, last: date, subject: str | None
) -> list[Message]:
    """A note for each other value that takes over after the one day on which a period reads it."""
    return [
        message(
            "pe-vad.late-parameter",
            "Parameter {name} from {valid_from} is set aside: it is read on {day}.",
            name=entry.name,
            valid_from=entry.valid_from,
            day=read_on,
        )
        for each in parameters
        for entry in view.parameter_entries(each, read_on + timedelta(days=1), last, subject)
        if entry.valid_from > read_on
        and view.parameter_entry(each, entry.valid_from, subject) == entry
        and view.parameter(each, read_on, subject) != entry.value
    ]
