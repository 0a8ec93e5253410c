"""Who receives the bonus and who pays it, to the cent."""

from decimal import Decimal

from gridsettle.rules import (
    Amount,
    Month,
    View,
    allocate,
    message,
    missing,
    rounded,
    rule,
    step,
)
from gridsettle_ar_transmission.expected import (
    availability_of,
    remuneration_of,
    silent_carriers,
    silent_users,
)
from gridsettle_ar_transmission.facts import Charge, Remuneration, Sanction
from gridsettle_ar_transmission.kinds import (
    BONUSES,
    CARRIER_BONUSES,
    CARRIER_MONTH,
    CENTS,
    USER_MONTH,
    Pot,
)

_SANCTION = message("ar-transmission.sanction", "the sanction, or 0 for none")
_SOME_REMUNERATION = message("ar-transmission.some-remuneration", "gross remuneration above 0")
_SOME_CHARGES = message("ar-transmission.some-charges", "charges above 0")


@step
def net_of_sanction(bonus: Amount, sanction: Amount) -> Amount:
    """Annex VI: the bonus is applied together with the month's sanction."""
    return bonus - sanction


@rule(Remuneration, Sanction, writes=[CARRIER_BONUSES])
def carrier_months(view: View, concession: str, month: Month) -> None:
    """Annex VI: the carriers share the bonus in proportion to their gross remuneration."""
    gross = {each.carrier: each.amount for each in view.facts(Remuneration, concession, month)}
    sanctions = {each.carrier: each.amount for each in view.facts(Sanction, concession, month)}
    pot = view.row(BONUSES, concession, month) or Pot(missing(availability_of(concession, month)))
    awaits = [*silent_carriers(view, concession, month).values(), *pot.doubts.awaits]
    for carrier, bonus in allocate(pot.pesos, gross, CENTS, no_weight=_SOME_REMUNERATION).items():
        sanction = rounded(sanctions.get(carrier, missing(_SANCTION)), CENTS)
        values = {"bonus": bonus, "sanction": sanction, "net": net_of_sanction(bonus, sanction)}
        view.publish(
            CARRIER_MONTH,
            (concession, carrier),
            month,
            values,
            awaits=awaits,
            notes=pot.doubts.notes,
        )
        view.post(CARRIER_BONUSES, (concession, month, carrier), Pot(bonus, pot.doubts))
    unpaid = sorted(sanctions.keys() - gross.keys())
    view.wait(len(unpaid), remuneration_of(unpaid, concession, month))


@step
def charged(charge: Charge) -> Decimal:
    """Annex VI a) and b): a user's charges for capacity, connection and reactive equipment."""
    return charge.capacity + charge.connection + charge.reactive


@rule(Charge)
def user_months(view: View, concession: str, month: Month, carrier: str) -> None:
    """Annex VI a) and b): a carrier's users pay its bonus in proportion to their charges."""
    charges = {each.user: charged(each) for each in view.facts(Charge, concession, month, carrier)}
    pot = view.row(CARRIER_BONUSES, concession, month, carrier)
    if pot is None:
        reason = remuneration_of([carrier], concession, month)
        view.wait(len(charges), reason)
        pot = Pot(missing(reason))
    awaits = [
        *silent_carriers(view, concession, month).values(),
        *silent_users(view, concession, month, carrier).values(),
        *pot.doubts.awaits,
    ]
    for user, amount in allocate(pot.pesos, charges, CENTS, no_weight=_SOME_CHARGES).items():
        subject, values = (concession, carrier, user), {"amount": amount}
        view.publish(USER_MONTH, subject, month, values, awaits=awaits, notes=pot.doubts.notes)
