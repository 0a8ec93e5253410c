"""What to send for each thing that a result awaits, or that a fact waits for."""

from collections.abc import Iterator

from gridsettle.rules import Awaited, Message, Missing, Month, Need, View, need, remedy
from gridsettle_ar_transmission.facts import (
    Availability,
    Charge,
    Equipment,
    Outage,
    OutageLog,
    Remuneration,
    Sanction,
)
from gridsettle_ar_transmission.index import computed_index
from gridsettle_ar_transmission.outages import PARTS
from gridsettle_ar_transmission.parameters import OF_THE_BONUS, OF_THE_INDEX, VM, VO, WEIGHT

_PARAMETERS = {each.name: each for each in (*OF_THE_BONUS, *OF_THE_INDEX)}
_SIZE_FIELDS = {"line": ["length_km"], "transformer": ["capacity_mva"], "connection": []}
_CHARGES = ("capacity", "connection", "reactive")
_MOST_OF_A_YEAR = 7


def _parameter(name: object, concession: str, month: Month) -> Need:
    return need(_PARAMETERS[str(name)], "value", subject=concession, valid_from=month.first_day)


@remedy("parameter")
def parameter(view: View, awaited: Awaited) -> Iterator[Need]:
    yield _parameter(awaited.arguments["name"], awaited.subject[0], Month(awaited.period))


@remedy("ar-transmission.vm-above-vo")
def ramp(view: View, awaited: Awaited) -> Iterator[Need]:
    for each in (VM, VO):
        yield _parameter(each, awaited.subject[0], Month(awaited.period))


@remedy("ar-transmission.weights")
def weights(view: View, awaited: Awaited) -> Iterator[Need]:
    yield from _weights(awaited.subject[0], Month(awaited.period))


def _weights(concession: str, month: Month) -> list[Need]:
    return [_parameter(WEIGHT(part), concession, month) for part in PARTS]


@remedy("ar-transmission.availability", "no-main-result")
def availability(view: View, awaited: Awaited) -> Iterator[Need | str]:
    month = Month(awaited.period)
    if concession := awaited.arguments.get("concession"):
        yield from _index(view, concession, month, "vpm_percent")
    else:
        yield need(Availability, "index_percent", "vpm_percent", month=month)


@remedy("ar-transmission.index")
def indices(view: View, awaited: Awaited) -> Iterator[Need | str]:
    for month in awaited.arguments["months"]:
        yield from _index(view, awaited.subject[0], Month(month))


def _index(view: View, concession: str, month: Month, *or_else: str) -> Iterator[Need | str]:
    """What computing it lacks, where most of its year is logged. Otherwise, the published one."""
    logs = [view.fact(OutageLog, concession, month.shift(-back)) for back in range(12)]
    if sum(each is not None for each in logs) < _MOST_OF_A_YEAR:
        yield need(Availability, "index_percent", *or_else, concession=concession, month=month)
    elif logs[0] is None:
        yield need(OutageLog, concession=concession, month=month)
    elif isinstance(dima := computed_index(view, concession, month).dima, Missing):
        for reason in dima.reasons:
            # Parameters are read in the index's month, which may be before the bonus's.
            coded = reason.coded if isinstance(reason, Message) else None
            if coded and coded.code == "parameter":
                yield _parameter(coded.arguments["name"], concession, month)
            elif coded and coded.code == "ar-transmission.weights":
                yield from _weights(concession, month)
            else:
                yield reason


@remedy("ar-transmission.outage-log")
def outage_logs(view: View, awaited: Awaited) -> Iterator[Need]:
    for month in awaited.arguments["months"]:
        yield need(OutageLog, concession=awaited.subject[0], month=month)


@remedy(*(f"ar-transmission.{kind}-in-service" for kind in _SIZE_FIELDS))
def equipment_in_service(view: View, awaited: Awaited) -> Iterator[Need]:
    kind = awaited.code.removeprefix("ar-transmission.").removesuffix("-in-service")
    yield need(Equipment, *_SIZE_FIELDS[kind], concession=awaited.subject[0])


@remedy("ar-transmission.register-entry")
def register_entry(view: View, awaited: Awaited) -> Iterator[Need]:
    yield need(Equipment, "length_km", "capacity_mva", **awaited.arguments)


@remedy("ar-transmission.unserved-energy")
def unserved_energy(view: View, awaited: Awaited) -> Iterator[Need]:
    equipment, start = awaited.arguments["equipment"], awaited.arguments["instant"]
    yield need(
        Outage, "unserved_mwh", concession=awaited.subject[0], equipment=equipment, start=start
    )


@remedy("ar-transmission.remuneration")
def remunerations(view: View, awaited: Awaited) -> Iterator[Need]:
    concession, month = awaited.arguments["concession"], awaited.arguments["month"]
    for carrier in awaited.arguments["carriers"]:
        yield need(Remuneration, concession=concession, month=month, carrier=carrier)


@remedy("ar-transmission.some-remuneration")
def some_remuneration(view: View, awaited: Awaited) -> Iterator[Need]:
    concession, month = awaited.subject[0], Month(awaited.period)
    for each in view.facts(Remuneration, concession, month):
        yield need(Remuneration, "amount", concession=concession, month=month, carrier=each.carrier)


@remedy("ar-transmission.sanction")
def sanction(view: View, awaited: Awaited) -> Iterator[Need]:
    concession, carrier = awaited.subject
    yield need(Sanction, concession=concession, month=awaited.period, carrier=carrier)


@remedy("ar-transmission.charge")
def charge(view: View, awaited: Awaited) -> Iterator[Need]:
    yield need(Charge, *_CHARGES, **awaited.arguments)


@remedy("ar-transmission.some-charges")
def some_charges(view: View, awaited: Awaited) -> Iterator[Need]:
    concession, carrier, user = awaited.subject
    yield need(
        Charge, *_CHARGES, concession=concession, month=awaited.period, carrier=carrier, user=user
    )


REMEDIES = [
    parameter,
    ramp,
    weights,
    availability,
    indices,
    outage_logs,
    equipment_in_service,
    register_entry,
    unserved_energy,
    remunerations,
    some_remuneration,
    sanction,
    charge,
    some_charges,
]
