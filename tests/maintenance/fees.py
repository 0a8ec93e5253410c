"""A made-up regime in four releases: with mistakes, corrected, stricter, and with a new bug."""

from datetime import UTC
from decimal import Decimal
from typing import Annotated

from gridsettle.rules import Between, Fact, Kind, Regime, Tally, Value, View, rule


class Sale(Fact, frozen=True):
    key = book = ("seller",)

    seller: str
    amount: Decimal


FEE = Kind("fee", "A seller's fee", {"fee": Value("Fee", places=2)}, headline="fee")
STAMP = Kind("stamp", "A stamp duty", {"duty": Value("Duty", places=2)}, headline="duty")
TOTAL = Kind("total", "All fees", {"fee": Value("Fee", places=2)}, headline="fee")
FEES, CHARGES = Tally("fees"), Tally("charges")


def capped(most):
    class Sale(Fact, frozen=True):
        key = book = ("seller",)

        seller: str
        amount: Annotated[Decimal, Between(high=most)]

    return Sale


def release(fee_of, tally, stamped, sale=Sale):
    @rule(sale, writes=[tally])
    def fee(view: View, seller: str) -> None:
        """Made up: a fee on each sale."""
        due = fee_of(view.fact(sale, seller).amount)
        if due is not None:
            view.publish(FEE, seller, "2024-01", {"fee": due})
            view.add(tally, (), {"fee": due})
        if stamped:
            view.publish(STAMP, seller, "2024-01", {"duty": Decimal(1)})

    @rule(tally)
    def total(view: View) -> None:
        """Made up: all the fees."""
        view.publish(TOTAL, "all", "2024-01", {"fee": view.totals(tally).sum("fee")})

    return Regime(
        name="fees",
        title="Fees",
        regulation="Made up",
        zone=UTC,
        package="tests.support",
        facts=[sale],
        kinds=[FEE, STAMP, TOTAL] if stamped else [FEE, TOTAL],
        rules=[fee, total],
    )


MISTAKEN = release(lambda amount: amount / 10, FEES, stamped=True)
"""A tenth of every sale, and a stamp duty."""
CORRECTED = release(lambda amount: amount / 5 if amount >= 100 else None, CHARGES, stamped=False)
"""A fifth of sales from 100 up, summed in another tally, and no stamp duty."""
STRICT = release(lambda amount: amount / 10, FEES, stamped=True, sale=capped(250))
"""As mistaken, but it refuses a sale over 250."""
BROKEN = release(lambda amount: amount / 0, FEES, stamped=True)


def sale(seller, amount):
    return {"type": "fees.sale", "seller": seller, "amount": amount}
