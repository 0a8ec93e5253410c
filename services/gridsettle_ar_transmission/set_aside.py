"""Notes on inputs that were sent and do not count in a month's result."""

from collections.abc import Iterable, Iterator

from gridsettle.rules import Message, Month, Parameter, View, message


def late_parameters(
    view: View, concession: str, month: Month, parameters: Iterable[Parameter]
) -> Iterator[Message]:
    """Entries that change a value after the first day, on which the whole month reads it."""
    for parameter in parameters:
        used = view.parameter_entry(parameter, month.first_day, concession)
        for entry in view.parameter_entries(parameter, month.first_day, month.last_day, concession):
            if (
                entry.valid_from > month.first_day
                and (used is None or entry.value != used.value)
                and entry == view.parameter_entry(parameter, entry.valid_from, concession)
            ):
                yield message(
                    "ar-transmission.late-parameter",
                    "Parameter {name} from {valid_from} is not used: a month takes the value in "
                    "force on its first day.",
                    name=parameter,
                    valid_from=entry.valid_from,
                )


def beaten_index(month: Month) -> Message:
    return message(
        "ar-transmission.index-set-aside",
        "The published vpm_percent is used, so the index of {month} is set aside for this month.",
        month=month,
    )


def beaten_dima(month: Month) -> Message:
    return message(
        "ar-transmission.dima-set-aside",
        "The published index_percent is used, so the dima of {month} is set aside.",
        month=month,
    )


def unlogged_outages(month: Month) -> Message:
    return message(
        "ar-transmission.outages-unlogged",
        "The outages of {month} are set aside, as the month has no outage_log.",
        month=month,
    )


def idle_outages(equipment: Iterable[str]) -> Message:
    return message(
        "ar-transmission.outages-out-of-service",
        "Outages of {equipment} are set aside for the time in which the register has it out of "
        "service.",
        equipment=sorted(equipment),
    )
