"""Percentages that look like fractions: 0.9999 sent for 99.99 earns no bonus at all."""

from decimal import Decimal

from gridsettle.rules import Check, Doubts, Month, Parameter, View, message
from gridsettle_ar_transmission.facts import Availability
from gridsettle_ar_transmission.parameters import FRACTION_UP_TO

FRACTION = Check("fraction", "A percentage so low that it may be a fraction")


def availability_doubts(view: View, concession: str, month: Month, field: str) -> Doubts:
    """About a month's `index_percent` or `vpm_percent`, if it has one."""
    published = view.fact(Availability, concession, month)
    if published is None or (value := getattr(published, field)) is None:
        return Doubts()
    return _doubts(view, concession, month, (field, concession, str(month)), value)


def target_doubts(view: View, concession: str, month: Month, target: Parameter) -> Doubts:
    """About the entry in force, so that one confirmation serves every month that reads it."""
    entry = view.parameter_entry(target, month.first_day, concession)
    if entry is None:
        return Doubts()
    key = entry.name, entry.subject or "*", str(entry.valid_from)
    return _doubts(view, concession, month, key, entry.value)


def _doubts(
    view: View, concession: str, month: Month, key: tuple[str, str, str], value: Decimal
) -> Doubts:
    bound = view.parameter_entry(FRACTION_UP_TO, month.first_day, concession)
    if bound is None or value > bound.value:
        return Doubts()
    field, _, when = key
    cause = message(
        "ar-transmission.fraction",
        "{field} of {concession} ({when}) is {value}, and a percentage of {bound} or less may be "
        "a fraction",
        field=field,
        concession=concession,
        when=when,
        value=value,
        bound=bound.value,
    )
    return view.doubt(FRACTION, key, [value], cause)
