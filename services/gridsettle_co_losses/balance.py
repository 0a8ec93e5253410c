"""The loss index of a month from its energy balance. It and the load flows never meet."""

from gridsettle.rules import Amount, Month, View, message, rule, step
from gridsettle_co_losses.doubts import index_doubts
from gridsettle_co_losses.facts import EnergyBalance
from gridsettle_co_losses.kinds import OPERATOR_BALANCE
from gridsettle_co_losses.ratios import percent_of

MONTHS_UNTIL_APPLIED = 3
"""§7.1.1.1, third paragraph: the index of month m comes from the information of month m-3."""

_NO_IMPORTS = message("co-losses.imports-above-zero", "imported energy above 0")
_NEGATIVE = message(
    "co-losses.negative-index", "the index is negative: more energy was exported than imported"
)


@step
def balance_index(imported_mwh: Amount, exported_mwh: Amount) -> Amount:
    """CREG §7.1.1.1, second paragraph: energy imported less energy exported, over the first."""
    return percent_of(imported_mwh - exported_mwh, imported_mwh, _NO_IMPORTS)


@rule(EnergyBalance)
def operator_balance(view: View, operator: str, month: Month) -> None:
    """CREG §7.1.1.1, second and third paragraphs: a month's index from its energy balance."""
    for balance in view.facts(EnergyBalance, operator, month):
        imported, exported = balance.imported_mwh, balance.exported_mwh
        percent = balance_index(imported, exported)
        values = {"percent": percent, "imported_mwh": imported, "exported_mwh": exported}
        doubts = index_doubts(
            view, percent, operator, month, month.first_day, balance, (imported, exported)
        )
        applied = month.shift(MONTHS_UNTIL_APPLIED)
        notes = [message("co-losses.applies-in", "the index applies in {month}", month=applied)]
        if imported and exported > imported:
            notes.append(_NEGATIVE)
        notes += doubts.notes
        view.publish(OPERATOR_BALANCE, operator, month, values, awaits=doubts.awaits, notes=notes)
