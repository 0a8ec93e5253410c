"""The check that a company's return is near the law's rate, and the adjustment if it is not."""

from decimal import Decimal

from gridsettle.rules import HUNDRED, ONE, Amount, Missing, View, message, missing, rule, step
from gridsettle_pe_vad.facts import Accounts
from gridsettle_pe_vad.finance import annuity, rate_of_return
from gridsettle_pe_vad.fixings import first_day, last_day
from gridsettle_pe_vad.kinds import PROFITABILITY
from gridsettle_pe_vad.ledgers import ADJUSTMENTS, Adjustment
from gridsettle_pe_vad.parameters import PROFITABILITY_BAND, PROFITABILITY_YEARS, RATE
from gridsettle_pe_vad.set_aside import late_entries

NO_RETURN = message(
    "pe-vad.no-return", "There is no rate of return, as the cash flow is not above 0."
)
_NO_MARGIN = message("pe-vad.vad-revenue", "vad_revenue_kpen, as purchases take all the revenue")


@rule(Accounts, writes=[ADJUSTMENTS])
def profitability_check(view: View, company: str, fixing: str) -> None:
    """§3.10: the VAD stands if the return on the VNR is within a band around the law's rate."""
    (accounts,) = view.facts(Accounts, company, fixing)
    day = first_day(fixing)
    rate = view.parameter(RATE, day, company)
    band = view.parameter(PROFITABILITY_BAND, day, company) / HUNDRED
    years = view.parameter(PROFITABILITY_YEARS, day, company)

    flow = cash_flow(accounts.revenue_kpen, accounts.purchases_kpen, accounts.om_kpen)
    irr_percent: Amount | None
    if flow <= 0:
        irr_percent = None
    elif isinstance(years, Missing):
        irr_percent = years
    else:
        irr_percent = rate_of_return(accounts.vnr_kpen, flow, years) * HUNDRED
    # Comparing flows, not rates, keeps the search's last digits out of the decision.
    factor = adjustment(
        flow,
        annuity(accounts.vnr_kpen, rate - band, years),
        annuity(accounts.vnr_kpen, rate + band, years),
        _vad_revenue_kpen(accounts),
    )

    view.post(ADJUSTMENTS, (company, fixing), Adjustment(factor))
    values = {"cash_flow_kpen": flow, "irr_percent": irr_percent, "adjustment": factor}
    read = (RATE, PROFITABILITY_BAND, PROFITABILITY_YEARS)
    notes = late_entries(view, read, day, last_day(fixing), company)
    if flow <= 0:
        notes.append(NO_RETURN)
    view.publish(PROFITABILITY, company, fixing, values, notes=notes)


def _vad_revenue_kpen(accounts: Accounts) -> Amount:
    if accounts.vad_revenue_kpen is not None:
        return accounts.vad_revenue_kpen
    margin = accounts.revenue_kpen - accounts.purchases_kpen
    return margin if margin > 0 else missing(_NO_MARGIN)


@step
def cash_flow(revenue_kpen: Decimal, purchases_kpen: Decimal, om_kpen: Decimal) -> Decimal:
    """§3.10.2: revenue, less energy purchases and operation and maintenance."""
    return revenue_kpen - purchases_kpen - om_kpen


@step
def adjustment(flow: Decimal, least: Amount, most: Amount, vad_revenue: Amount) -> Amount:
    """§3.10.1: 1 inside the band; outside, the factor that brings the return to its nearer end."""
    if isinstance(least, Missing) or isinstance(most, Missing):
        return least + most
    if least <= flow <= most:
        return ONE
    return ONE + ((least if flow < least else most) - flow) / vad_revenue
