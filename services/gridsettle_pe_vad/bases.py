"""From the studies to each company's base values."""

from collections.abc import Sequence
from decimal import Decimal

from gridsettle.rules import (
    Amount,
    Message,
    View,
    awaited,
    message,
    missing,
    priced,
    rounded,
    rule,
    step,
    total,
)
from gridsettle_pe_vad.facts import COMPONENTS, LEVELS, ComponentName, System
from gridsettle_pe_vad.fixings import first_day, last_day, tariff_years
from gridsettle_pe_vad.kinds import BASE
from gridsettle_pe_vad.ledgers import BASES, SECTOR_USERS, STUDIED, STUDIES, Company, Component
from gridsettle_pe_vad.parameters import IGV, OFFICIAL_BASE
from gridsettle_pe_vad.set_aside import late_entries


@rule(System, writes=[SECTOR_USERS])
def sector_studies(view: View, company: str, fixing: str) -> None:
    """§3.1.4: a study that a system names is of a typical sector, not of a company."""
    for study in sorted({system.study for system in view.facts(System, company, fixing)}):
        view.post(SECTOR_USERS, (study, fixing), Company(company, fixing), row=(company,))


@rule(System, STUDIES, writes=[BASES, STUDIED])
def company_base(view: View, company: str, fixing: str) -> None:
    """§3.1: a company's VAD and fixed charges, from its own study or those of its sectors."""
    if systems := view.facts(System, company, fixing):
        components = _of_sectors(view, systems, fixing)
    elif view.rows(SECTOR_USERS, company, fixing):
        return
    else:
        components = view.rows(STUDIES, company, fixing)

    day = first_day(fixing)
    values: dict[str, Amount | None] = {}
    notes: list[Message] = []
    for each in sorted(components, key=lambda each: COMPONENTS.index(each.name)):
        name, pen = each.name, each.pen
        if igv := view.parameter_entry(IGV(name), day, company):
            pen = with_igv(pen, igv.value)
        official = view.parameter_entry(OFFICIAL_BASE[name], day, company)
        said = (*each.notes, *late_entries(view, [IGV(name)], day, last_day(fixing), company))
        notes += said
        values[name] = pen
        values[f"{name}_difference"] = difference(pen, official.value) if official else None
        view.post(BASES, (company, fixing), Component(name, pen, said), row=(name,))
    view.publish(BASE, company, fixing, values, notes=notes)
    for year in tariff_years(fixing):
        view.post(STUDIED, (year,), Company(company, fixing), row=(company, fixing))


def _of_sectors(view: View, systems: list[System], fixing: str) -> list[Component]:
    studies = {
        study: {each.name: each for each in view.rows(STUDIES, study, fixing)}
        for study in sorted({system.study for system in systems})
    }
    absent = [study for study, components in studies.items() if not components]
    waiting = sum(system.study in absent for system in systems)
    view.wait(
        waiting,
        message(
            "pe-vad.study-costs",
            "the costs of study {studies} in {fixing}",
            studies=absent,
            fixing=fixing,
        ),
        first=first_day(fixing),
        last=last_day(fixing),
    )

    def part(study: str, name: ComponentName) -> Component:
        if study in absent:
            reason = message("pe-vad.study", "study {study}", study=study)
        else:
            reason = message(
                "pe-vad.study-cost",
                "the {component} cost of study {study}",
                component=name,
                study=study,
            )
        return studies[study].get(name) or Component(name, missing(reason))

    found = []
    for name in COMPONENTS:
        if name in LEVELS or any(name in components for components in studies.values()):
            parts = [part(system.study, name) for system in systems]
            weights = [each.demand_kw if name in LEVELS else each.customers for each in systems]
            pen: Amount
            if any(weights):
                pen = weighted_mean([each.pen for each in parts], weights)
            elif name in LEVELS:
                pen = missing(message("pe-vad.system-with-demand", "a system with demand"))
            else:
                pen = missing(message("pe-vad.system-with-customers", "a system with customers"))
            notes = sorted({note for each in parts for note in each.notes})
            found.append(Component(name, pen, tuple(notes)))
    return found


@step
def weighted_mean(figures: Sequence[Amount], weights: Sequence[Decimal]) -> Amount:
    """§3.1.4: the sectors' VAD weighted by demand, or their fixed charges by customers."""
    terms = [priced(weight, figure) for weight, figure in zip(weights, figures, strict=True)]
    return awaited(*terms) or total(terms) / total(weights)


@step
def with_igv(pen: Amount, igv_factor: Decimal) -> Amount:
    """§3.1.4: a company in the Amazon zone recovers the sales tax on what it buys outside."""
    return pen * igv_factor


@step
def difference(pen: Amount, official_pen: Decimal) -> Amount:
    """§1.4: the computed figure as it would be printed, less the official one."""
    return rounded(pen, 3) - official_pen
