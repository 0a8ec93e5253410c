"""Loss expansion factors, from a company's balances of energy and power."""

from decimal import Decimal

from gridsettle.rules import HUNDRED, Amount, Message, View, message, missing, rounded, rule, step
from gridsettle_pe_vad.facts import Balance
from gridsettle_pe_vad.kinds import LOSS_FACTORS

# Rounding alone leaves the printed balances out by less than this.
_IMBALANCE_NOTED_PERCENT = Decimal("0.01")
_BALANCES = {
    "energy": message("pe-vad.energy-balance", "the energy balance"),
    "power": message("pe-vad.power-balance", "the power balance"),
}


@rule(Balance)
def loss_factors(view: View, company: str, fixing: str) -> None:
    """§3.5: how much must enter a voltage level for each unit that leaves it."""
    balances: dict[str, Balance] = {b.quantity: b for b in view.facts(Balance, company, fixing)}
    values: dict[str, Amount] = {}
    for quantity, mt, bt in (("energy", "pemt", "pebt"), ("power", "ppmt", "ppbt")):
        if balance := balances.get(quantity):
            values[mt] = medium_voltage_factor(balance.mt_in, balance.mt_losses)
            values[bt] = low_voltage_factor(balance.bt_sales, balance.bt_losses)
        else:
            values[mt] = values[bt] = missing(_BALANCES[quantity])
    notes = [note for balance in balances.values() if (note := _imbalance(balance))]
    view.publish(LOSS_FACTORS, company, fixing, values, notes=notes)


@step
def medium_voltage_factor(mt_in: Decimal, mt_losses: Decimal) -> Decimal:
    """§3.5, annex 3: what enters at medium voltage, over what is left after its losses."""
    return mt_in / (mt_in - mt_losses)


@step
def low_voltage_factor(bt_sales: Decimal, bt_losses: Decimal) -> Decimal:
    """§3.5, annex 3: what enters at low voltage, over what is sold there."""
    return (bt_sales + bt_losses) / bt_sales


def _imbalance(balance: Balance) -> Message | None:
    used = balance.mt_losses + balance.mt_sales + balance.bt_losses + balance.bt_sales
    percent = abs(balance.mt_in - used) * HUNDRED / balance.mt_in
    if percent <= _IMBALANCE_NOTED_PERCENT:
        return None
    if balance.quantity == "energy":
        return message(
            "pe-vad.energy-imbalance",
            "The energy balance is out by {percent}%: sales and losses do not add up to mt_in.",
            percent=rounded(percent, 3),
        )
    return message(
        "pe-vad.power-imbalance",
        "The power balance is out by {percent}%: sales and losses do not add up to mt_in.",
        percent=rounded(percent, 3),
    )
