"""Who is expected in a month: the carriers that were paid, and the users charged, the month before.

A silent one makes the others' shares provisional. When all are silent there is no share to say so,
and the closing asks for them here.
"""

from gridsettle.rules import Ledger, Message, Month, Record, View, message, rule
from gridsettle_ar_transmission.facts import Charge, Remuneration


class Party(Record, frozen=True):
    """A carrier, whose users may be expected too."""

    concession: str
    carrier: str


PAID = Ledger("paid-carriers", Party)
"""By month, with a row for each carrier that has a remuneration."""


@rule(Remuneration, writes=[PAID])
def paid_carriers(view: View, concession: str, month: Month) -> None:
    """Annex VI: the carriers that share one month's bonus are expected in the next."""
    for each in view.facts(Remuneration, concession, month):
        view.post(PAID, (month,), Party(concession, each.carrier), row=(concession, each.carrier))


def silent_carriers(view: View, concession: str, month: Month) -> dict[str, Message]:
    """What is awaited of those paid the month before, whose shares would go to the others."""
    heard = {each.carrier for each in view.facts(Remuneration, concession, month)}
    return {
        before.carrier: remuneration_of([before.carrier], concession, month)
        for before in view.facts(Remuneration, concession, month.shift(-1))
        if before.carrier not in heard and before.amount
    }


def silent_users(view: View, concession: str, month: Month, carrier: str) -> dict[str, Message]:
    """The same of the users that a carrier charged the month before."""
    heard = {each.user for each in view.facts(Charge, concession, month, carrier)}
    return {
        before.user: message(
            "ar-transmission.charge",
            "the charge of {user} by {carrier} in {concession} for {month}",
            user=before.user,
            carrier=carrier,
            concession=concession,
            month=month,
        )
        for before in view.facts(Charge, concession, month.shift(-1), carrier)
        if before.user not in heard and (before.capacity or before.connection or before.reactive)
    }


def expected_in(view: View, month: Month) -> dict[str, str]:
    """For a closing: the concessions with carriers, and the silent parties that no result names."""
    expected: dict[str, str] = {
        each.concession: availability_of(each.concession, month) for each in view.rows(PAID, month)
    }
    for party in view.rows(PAID, month.shift(-1)):
        concession, carrier = party.concession, party.carrier
        gross = {each.carrier: each.amount for each in view.facts(Remuneration, concession, month)}
        if not gross and (awaits := silent_carriers(view, concession, month).get(carrier)):
            expected[concession] = availability_of(concession, month)
            expected[f"{concession}/{carrier}"] = awaits
        # One that sent 0 has no share for its users to pay.
        if gross.get(carrier) != 0 and not view.facts(Charge, concession, month, carrier):
            for user, awaits in silent_users(view, concession, month, carrier).items():
                expected[f"{concession}/{carrier}/{user}"] = awaits
    return expected


def availability_of(concession: str, month: Month) -> Message:
    return message(
        "ar-transmission.availability",
        "the availability of {month}",
        concession=concession,
        month=month,
    )


def remuneration_of(carriers: list[str], concession: str, month: Month) -> Message:
    return message(
        "ar-transmission.remuneration",
        "the remuneration of {carriers} in {concession} for {month}",
        carriers=carriers,
        concession=concession,
        month=month,
    )
