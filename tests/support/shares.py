"""A made-up regime with a bug: it divides by a number that an event can set to 0."""

from datetime import UTC
from decimal import Decimal

from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.rules import Fact, Kind, Ledger, Regime, Tally, Value, View, rule


class Pot(Fact, frozen=True):
    key = book = ("name",)

    name: str
    amount: Decimal
    heads: Decimal


SHARE = Kind("share", "A share", {"each": Value("Each", places=2)}, headline="each")
DOUBLE = Kind("double", "Twice a share", {"each": Value("Each")}, headline="each")
SUM = Kind("sum", "All shares", {"each": Value("Each")}, headline="each")
SHARES, SUMS = Ledger("shares", Decimal), Tally("sums")


@rule(Pot, writes=[SHARES, SUMS])
def share(view: View, name: str) -> None:
    """Made up: a pot is split by heads."""
    pot = view.fact(Pot, name)
    each = pot.amount / pot.heads
    view.publish(SHARE, name, 2024, {"each": each})
    view.post(SHARES, (name,), each)
    view.add(SUMS, (), {"each": each})


@rule(SHARES)
def double(view: View, name: str) -> None:
    """Made up: twice the share."""
    view.publish(DOUBLE, name, 2024, {"each": 2 * view.row(SHARES, name)})


@rule(SUMS)
def overall(view: View) -> None:
    """Made up: all the shares."""
    sums = view.totals(SUMS)
    view.publish(SUM, "all", 2024, {"each": sums.sum("each")}, awaits=sums.gaps("each"))


def regime(rules=(share, double, overall)):
    return Regime(
        name="shares",
        title="Shares",
        regulation="Made up",
        zone=UTC,
        package="tests.support",
        facts=[Pot],
        kinds=[SHARE, DOUBLE, SUM],
        rules=rules,
    )


REGIME = regime()
RULEBOOK = Rulebook(REGIME, Catalogue([]))


def pot(name, amount, heads):
    return {"type": "shares.pot", "name": name, "amount": amount, "heads": heads}
