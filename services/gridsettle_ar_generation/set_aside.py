"""Notes on the inputs that a unit's month does not use."""

from collections.abc import Iterator
from datetime import timedelta

from msgspec import structs

from gridsettle.rules import Amount, Message, Missing, Month, View, message
from gridsettle_ar_generation.facts import Indexation, MonthTotals, Unit
from gridsettle_ar_generation.terms import Terms

_DAY = timedelta(days=1)


def totals_set_aside(totals: MonthTotals, pesos: Amount | None) -> Message:
    """`pesos` is what they would have paid, if that can be known."""
    if pesos is None or isinstance(pesos, Missing):
        return message(
            "ar-generation.totals-set-aside",
            "The month_totals of {energy} MWh are set aside, as the unit has hourly readings.",
            energy=totals.energy_mwh.normalize(),
        )
    return message(
        "ar-generation.priced-totals-set-aside",
        "The month_totals of {energy} MWh ({pesos} pesos) are set aside, as the unit has hourly "
        "readings.",
        energy=totals.energy_mwh.normalize(),
        pesos=pesos,
    )


def changes_within(view: View, terms: Terms, month: Month) -> Iterator[Message]:
    """What changes after the first day, whose terms have just paid a month of totals."""
    unit, first, last = terms.unit, month.first_day, month.last_day
    paid_at = []
    for name in terms.prices.looked_up():
        if used := view.parameter_entry(name, first, unit.unit):
            paid_at.append(used)
            if used.valid_to and used.valid_to < last:
                yield message(
                    "ar-generation.parameter-ends",
                    "Parameter {name} ends on {day}, but month_totals are paid at the first "
                    "day's value throughout.",
                    name=name,
                    day=used.valid_to,
                )
        for entry in view.parameter_entries(name, first + _DAY, last, unit.unit):
            start = entry.valid_from
            if start > first and view.parameter_entry(name, start, unit.unit) == entry:
                yield message(
                    "ar-generation.parameter-unused",
                    "Parameter {name} of {value} from {day} is not used: month_totals are paid at "
                    "the first day's value.",
                    name=name,
                    value=entry.value.normalize(),
                    day=start,
                )

    for step in view.facts(Indexation, until=last):
        if step.valid_from > first and step.percent and any(map(step.moves, paid_at)):
            yield message(
                "ar-generation.step-unused",
                "The indexation of {percent}% from {day} is not used: month_totals are paid at "
                "the first day's prices.",
                percent=step.percent.normalize(),
                day=step.valid_from,
            )

    for later in view.facts(Unit, unit.unit, until=last):
        # A change of agent alone is not set aside: the last agent is the one paid.
        as_before = structs.replace(later, valid_from=unit.valid_from, agent=unit.agent)
        if later.valid_from > first and as_before != unit:
            yield message(
                "ar-generation.entry-unused",
                "The terms of the register entry from {day} are not used: month_totals are paid "
                "under the first day's entry.",
                day=later.valid_from,
            )
