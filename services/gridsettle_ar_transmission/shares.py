"""Who receives the bonus and who pays it, to the cent."""

from collections.abc import Mapping
from decimal import Decimal

from gridsettle.rules import (
    HUNDRED,
    ONE,
    ZERO,
    Amount,
    Missing,
    Month,
    View,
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


@step
def whole_cents(pesos: Decimal, weight: Decimal, all_weights: Decimal) -> Decimal:
    """Annex VI: a share in proportion to its weight, in cents, rounded down."""
    return pesos * HUNDRED * weight // all_weights


@step
def share(cents: Decimal, spare_cent: Decimal) -> Decimal:
    """Annex VI: the cents left over go, one each, to the shares that rounding cut most."""
    return (cents + spare_cent) / HUNDRED


def split(pesos: Amount, weights: Mapping[str, Decimal], weighed_by: str) -> dict[str, Amount]:
    """Shares by largest remainder, which add up to `pesos`. Ties go to the first name."""
    all_weights = sum(weights.values(), ZERO)
    if not all_weights:
        pesos += missing(f"{weighed_by} above 0")
    if isinstance(pesos, Missing):
        return dict.fromkeys(weights, pesos)
    cents = {name: whole_cents(pesos, weight, all_weights) for name, weight in weights.items()}
    remainders = {name: pesos * HUNDRED * weight % all_weights for name, weight in weights.items()}
    spare = pesos * HUNDRED - sum(cents.values(), ZERO)
    ranking = sorted(weights, key=lambda name: (-remainders[name], name))
    return {
        name: share(cents[name], ONE if rank < spare else ZERO) for rank, name in enumerate(ranking)
    }


@step
def net_of_sanction(bonus: Amount, sanction: Amount) -> Amount:
    """Annex VI: the bonus is applied together with the month's sanction."""
    return bonus - sanction


@rule(Remuneration, Sanction, writes=[CARRIER_BONUSES])
def carrier_months(view: View, concession: str, month: Month) -> None:
    """Annex VI: the carriers share the bonus in proportion to their gross remuneration."""
    gross = {each.carrier: each.amount for each in view.facts(Remuneration, concession, month)}
    sanctions = {each.carrier: each.amount for each in view.facts(Sanction, concession, month)}
    pot = view.row(BONUSES, concession, month) or Pot(missing(f"the availability of {month}"))
    silent = _silent_carriers(view, concession, month)
    for carrier, bonus in split(pot.pesos, gross, "gross remuneration").items():
        sanction = rounded(sanctions.get(carrier, missing("the sanction, or 0 for none")), CENTS)
        values = {"bonus": bonus, "sanction": sanction, "net": net_of_sanction(bonus, sanction)}
        view.publish(CARRIER_MONTH, (concession, carrier), month, values, awaits=silent)
        view.post(CARRIER_BONUSES, (concession, month, carrier), Pot(bonus))
    unpaid = sorted(sanctions.keys() - gross.keys())
    view.wait(len(unpaid), _remuneration_of(", ".join(unpaid), concession, month))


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
        reason = _remuneration_of(carrier, concession, month)
        view.wait(len(charges), reason)
        pot = Pot(missing(reason))
    silent = _silent_carriers(view, concession, month) + [
        f"the charge of {before.user} by {carrier} in {concession} for {month}"
        for before in view.facts(Charge, concession, month.shift(-1), carrier)
        if before.user not in charges and charged(before)
    ]
    for user, amount in split(pot.pesos, charges, "charges").items():
        subject = (concession, carrier, user)
        view.publish(USER_MONTH, subject, month, {"amount": amount}, awaits=silent)


def _silent_carriers(view: View, concession: str, month: Month) -> list[str]:
    """What is awaited of those paid the month before, whose shares would go to the others."""
    heard = {each.carrier for each in view.facts(Remuneration, concession, month)}
    return [
        _remuneration_of(before.carrier, concession, month)
        for before in view.facts(Remuneration, concession, month.shift(-1))
        if before.carrier not in heard and before.amount
    ]


def _remuneration_of(carriers: str, concession: str, month: Month) -> str:
    return f"the remuneration of {carriers} in {concession} for {month}"
