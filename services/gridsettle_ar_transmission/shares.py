"""Who receives the bonus and who pays it, to the cent."""

from decimal import Decimal

from gridsettle.rules import (
    Amount,
    Message,
    Month,
    View,
    allocate,
    message,
    missing,
    rounded,
    rule,
    step,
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
    pot = view.row(BONUSES, concession, month) or Pot(
        missing(message("ar-transmission.availability", "the availability of {month}", month=month))
    )
    silent = _silent_carriers(view, concession, month)
    for carrier, bonus in allocate(pot.pesos, gross, CENTS, no_weight=_SOME_REMUNERATION).items():
        sanction = rounded(sanctions.get(carrier, missing(_SANCTION)), CENTS)
        values = {"bonus": bonus, "sanction": sanction, "net": net_of_sanction(bonus, sanction)}
        view.publish(CARRIER_MONTH, (concession, carrier), month, values, awaits=silent)
        view.post(CARRIER_BONUSES, (concession, month, carrier), Pot(bonus))
    unpaid = sorted(sanctions.keys() - gross.keys())
    view.wait(len(unpaid), _remuneration_of(unpaid, concession, month))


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
        reason = _remuneration_of([carrier], concession, month)
        view.wait(len(charges), reason)
        pot = Pot(missing(reason))
    silent = _silent_carriers(view, concession, month) + [
        message(
            "ar-transmission.charge",
            "the charge of {user} by {carrier} in {concession} for {month}",
            user=before.user,
            carrier=carrier,
            concession=concession,
            month=month,
        )
        for before in view.facts(Charge, concession, month.shift(-1), carrier)
        if before.user not in charges and charged(before)
    ]
    for user, amount in allocate(pot.pesos, charges, CENTS, no_weight=_SOME_CHARGES).items():
        subject = (concession, carrier, user)
        view.publish(USER_MONTH, subject, month, {"amount": amount}, awaits=silent)


def _silent_carriers(view: View, concession: str, month: Month) -> list[Message]:
    """What is awaited of those paid the month before, whose shares would go to the others."""
    heard = {each.carrier for each in view.facts(Remuneration, concession, month)}
    return [
        _remuneration_of([before.carrier], concession, month)
        for before in view.facts(Remuneration, concession, month.shift(-1))
        if before.carrier not in heard and before.amount
    ]


def _remuneration_of(carriers: list[str], concession: str, month: Month) -> Message:
    return message(
        "ar-transmission.remuneration",
        "the remuneration of {carriers} in {concession} for {month}",
        carriers=carriers,
        concession=concession,
        month=month,
    )
