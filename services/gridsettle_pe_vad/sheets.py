"""A system's tariff sheet (pliego): what its customers pay a month, and for each kW.

The formulas are those that reproduce Osinergmin's sheets. Each step cites the sections that give
its factors.
"""

from datetime import date, timedelta
from decimal import Decimal

from gridsettle.rules import ONE, Amount, Month, Parameter, View, message, rule, step
from gridsettle_pe_vad.companies import change_days
from gridsettle_pe_vad.facts import PowerPrice
from gridsettle_pe_vad.kinds import SHEET
from gridsettle_pe_vad.ledgers import COMPANY_MONTHS, PRICES, TARIFFS, Price, Tariff
from gridsettle_pe_vad.parameters import (
    COINCIDENCE,
    DISTRIBUTION_CONTRIBUTION,
    GENERATION_CONTRIBUTION,
    POWER_LOSS,
    Voltage,
)

_VOLTAGES: tuple[Voltage, ...] = ("mt", "bt")
_PARAMETERS = (
    *(POWER_LOSS(voltage) for voltage in _VOLTAGES),
    *COINCIDENCE,
    *(GENERATION_CONTRIBUTION(voltage, "pp") for voltage in _VOLTAGES),
    *(DISTRIBUTION_CONTRIBUTION(voltage, "pp") for voltage in _VOLTAGES),
)


@rule(PowerPrice, writes=[PRICES])
def month_prices(view: View, company: str, system: str) -> None:
    """§3.5: a system's price of power holds until its next one, in each month with a tariff."""
    entries = view.facts(PowerPrice, company, system)
    months = [each.month for each in view.rows(COMPANY_MONTHS, company)]
    priced = {month for month in months if month.last_day >= entries[0].valid_from}
    ends = [*(each.valid_from - timedelta(days=1) for each in entries[1:]), date.max]
    for each, last in zip(entries, ends, strict=True):
        first = each.valid_from
        if not any(first <= month.last_day and month.first_day <= last for month in priced):
            reason = message(
                "pe-vad.tariff-from",
                "a tariff of {company} from {month}",
                company=company,
                month=Month.of(first),
            )
            view.wait(1, reason, first=first, last=last)

    by_day = {each.valid_from: each.pen_kw_month for each in entries}
    price: Decimal | None = None
    for day in sorted({*by_day, *(month.first_day for month in priced)}):
        price, month = by_day.get(day, price), Month.of(day)
        if price is not None and month in priced:
            view.post(PRICES, (company, system, month), Price(day, price), row=(day,))


@rule(PRICES)
def month_sheets(view: View, company: str, system: str, month: Month) -> None:
    """§3.5-3.8: a sheet starts with each tariff, and whenever its price or a factor changes."""
    tariffs = {each.day: each for each in view.rows(TARIFFS, company, month)}
    prices = {each.day: each.pen_kw_month for each in view.rows(PRICES, company, system, month)}

    def inputs(day: date) -> tuple[Decimal | None, dict[Parameter, Amount]]:
        since = max((each for each in prices if each <= day), default=None)
        factors = {each: view.parameter(each, day, company) for each in _PARAMETERS}
        return prices[since] if since else None, factors

    tariff = tariffs[month.first_day]
    for day in sorted({*tariffs, *prices, *change_days(view, _PARAMETERS, company, month)}):
        tariff = tariffs.get(day, tariff)
        price, factors = now = inputs(day)
        if price is not None and (day in tariffs or now != inputs(day - timedelta(days=1))):
            values = _charges(tariff, price, factors)
            view.publish(
                SHEET, (company, system), day, values, awaits=tariff.awaits, notes=tariff.notes
            )


def _charges(tariff: Tariff, price: Decimal, factors: dict[Parameter, Amount]) -> dict[str, Amount]:
    at_mt = with_losses(price, factors[POWER_LOSS("mt")])
    at_bt = with_losses(at_mt, factors[POWER_LOSS("bt")])
    both_levels = both_networks(tariff.vmtpp, factors[POWER_LOSS("bt")], tariff.vbtpp)
    prices: dict[Voltage, tuple[Amount, Amount, Amount]] = {
        "mt": (at_mt, tariff.vmtpp, tariff.vmtfp),
        "bt": (at_bt, both_levels, tariff.vbtfp),
    }
    values: dict[str, Amount] = {}
    for level, (power, peak, off_peak) in prices.items():
        coincidence = factors[COINCIDENCE("pp", level)]
        values |= {
            f"{level}2_fixed": tariff.cfh,
            f"{level}2_generation": peak_hours_charge(power, coincidence),
            f"{level}2_distribution": peak_hours_charge(peak, coincidence),
            f"{level}3_fixed": tariff.cfs,
            f"{level}3_generation": generation_charge(
                power, factors[GENERATION_CONTRIBUTION(level, "pp")]
            ),
            f"{level}3_distribution": distribution_charge(
                peak,
                off_peak,
                factors[DISTRIBUTION_CONTRIBUTION(level, "pp")],
                factors[COINCIDENCE("fp", level)],
            ),
        }
    return values


@step
def with_losses(price: Amount, loss_factor: Amount) -> Amount:
    """§3.5: the price of a kW that leaves a voltage level, with what is lost on the way."""
    return price * loss_factor


@step
def both_networks(vmtpp: Amount, ppbt: Amount, vbtpp: Amount) -> Amount:
    """§3.5: a kW at low voltage pays its own VAD, and that of medium voltage with its losses."""
    return vmtpp * ppbt + vbtpp


@step
def peak_hours_charge(price: Amount, coincidence: Amount) -> Amount:
    """§3.6: a kW of demand in peak hours pays for the share that coincides with the peak."""
    return price * coincidence


@step
def generation_charge(price: Amount, contribution: Amount) -> Amount:
    """§3.6: a user who is present at the peak pays for power by its contribution to it."""
    return price * contribution


@step
def distribution_charge(
    peak: Amount, off_peak: Amount, contribution: Amount, coincidence: Amount
) -> Amount:
    """§3.6: a user's contribution to the peak pays the peak VAD, and the rest the off-peak one."""
    return peak * contribution + (ONE - contribution) * off_peak * coincidence
