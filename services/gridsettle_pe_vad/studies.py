"""From a cost study to its VAD and its fixed charges."""

from datetime import date
from decimal import Decimal

from gridsettle.rules import ONE, Amount, Message, View, message, missing, priced, rule, step
from gridsettle_pe_vad.facts import LEVELS, ComponentName, CustomerCost, NetworkCost
from gridsettle_pe_vad.finance import annuity, monthly_factor
from gridsettle_pe_vad.fixings import first_day, last_day
from gridsettle_pe_vad.kinds import STUDY
from gridsettle_pe_vad.ledgers import STUDIES, Component
from gridsettle_pe_vad.parameters import (
    LIFE_YEARS,
    RATE,
    REPLACEMENT_FUND_FACTOR,
    STUDY_EXCHANGE_RATE,
)
from gridsettle_pe_vad.set_aside import late_entries


@rule(NetworkCost, CustomerCost, writes=[STUDIES])
def study_costs(view: View, study: str, fixing: str) -> None:
    """§3.1: a study's yearly costs, as charges a month for each kW and each customer."""
    day = first_day(fixing)
    values: dict[str, Amount] = {}
    usd: dict[ComponentName, Amount] = {}
    notes: dict[str, tuple[Message, ...]] = {}

    networks: dict[str, NetworkCost] = {c.level: c for c in view.facts(NetworkCost, study, fixing)}
    rate = view.parameter(RATE, day, study)
    to_month = monthly_factor(rate)
    for level in LEVELS:
        investment: Amount
        om: Amount
        if cost := networks.get(level):
            annuity_kusd = _annuity_kusd(view, cost, rate, day)
            investment = investment_vad(annuity_kusd, to_month, cost.demand_kw)
            om = operation_vad(cost.om_kusd, cost.demand_kw)
            notes[level] = _notes(view, cost)
        else:
            investment = om = missing(
                message(
                    "pe-vad.network-cost",
                    "the {level} network cost of study {study}",
                    level=level,
                    study=study,
                )
            )
        values[f"{level}_investment_usd"], values[f"{level}_om_usd"] = investment, om
        usd[level] = investment + om
    for each in view.facts(CustomerCost, study, fixing):
        usd[each.charge] = fixed_charge(each.annual_cost_kusd, each.customers)

    pen_per_usd = view.parameter(STUDY_EXCHANGE_RATE, day, fixing)
    late = late_entries(view, [STUDY_EXCHANGE_RATE], day, last_day(fixing), fixing)
    for name, amount in usd.items():
        values[f"{name}_usd"] = amount
        values[name] = pen = in_soles(amount, pen_per_usd)
        notes[name] = (*notes.get(name, ()), *late)
        view.post(STUDIES, (study, fixing), Component(name, pen, notes[name]), row=(name,))
    view.publish(STUDY, study, fixing, values, notes=[n for some in notes.values() for n in some])


def _annuity_kusd(view: View, cost: NetworkCost, rate: Amount, day: date) -> Amount:
    if cost.annuity_kusd is not None:
        return cost.annuity_kusd
    whole = annuity(cost.vnr_kusd, rate, view.parameter(LIFE_YEARS, day, cost.study))
    if cost.private_share is None:
        return whole
    fund_factor = view.parameter(REPLACEMENT_FUND_FACTOR, day, cost.study)
    return recognised_annuity(whole, cost.private_share, fund_factor)


def _notes(view: View, cost: NetworkCost) -> tuple[Message, ...]:
    """What a level's annuity assumes, and what it sets aside."""
    read, notes = [RATE], []
    if cost.annuity_kusd is None:
        read.append(LIFE_YEARS)
        if cost.private_share is None:
            notes.append(_all_private(cost.study))
        else:
            read.append(REPLACEMENT_FUND_FACTOR)
    elif cost.private_share is not None:
        notes.append(
            message(
                "pe-vad.share-set-aside",
                "Study {study} gives annuity_kusd at level {level}, so its private_share is set "
                "aside.",
                study=cost.study,
                level=cost.level,
            )
        )
    first, last = first_day(cost.fixing), last_day(cost.fixing)
    return (*notes, *late_entries(view, read, first, last, cost.study))


def _all_private(study: str) -> Message:
    return message(
        "pe-vad.all-private",
        "Assumes a private share of 1 in study {study}. If the State paid for part of the "
        "network, the VAD is lower: give private_share or annuity_kusd.",
        study=study,
    )


@step
def recognised_annuity(whole: Amount, private_share: Decimal, fund_factor: Amount) -> Amount:
    """§2.2: what the State paid for earns only its replacement fund."""
    return whole * (private_share + priced(ONE - private_share, fund_factor))


@step
def investment_vad(annuity_kusd: Amount, to_month: Amount, demand_kw: Decimal) -> Amount:
    """§3.1: the investment cost, in US dollars a kW-month."""
    return annuity_kusd * to_month * 1000 / demand_kw


@step
def operation_vad(om_kusd: Decimal, demand_kw: Decimal) -> Decimal:
    """§3.1: the cost of operation and maintenance, in US dollars a kW-month."""
    return om_kusd * 1000 / (12 * demand_kw)


@step
def fixed_charge(annual_cost_kusd: Decimal, customers: Decimal) -> Decimal:
    """§3.1: a customer's cost, in US dollars a month."""
    return annual_cost_kusd * 1000 / (12 * customers)


@step
def in_soles(usd: Amount, pen_per_usd: Amount) -> Amount:
    """§3.1: US dollars at the fixing's exchange rate."""
    return usd * pen_per_usd
