"""How articles 33 and 35 are paid: six advances during the year, and a true-up after it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gridsettle.rules import ZERO, Amount, View, message, rounded, step
from gridsettle_it_equalisation.facts import BIMESTERS, AdvancePaid, Declaration, Mechanism
from gridsettle_it_equalisation.kinds import ADVANCE, CENTS


class Advance(NamedTuple):
    """Each bimester's advance under the year's choice, and how far it can be relied on."""

    amount_eur: Amount
    awaits: Sequence[str] = ()
    notes: Sequence[str] = ()


def until_submitted(declaration: Declaration) -> list[str]:
    """What keeps a year's annual results provisional, whatever their values."""
    if declaration.submitted:
        return []
    return [
        message(
            "it-equalisation.submitted-declaration",
            "the submitted declaration of {year}",
            year=declaration.year,
        )
    ]


def notes_on_years_read(view: View, distributor: str, years: Iterable[int]) -> list[str]:
    """An empty list counts as nothing, so an advance says when a year it read may not be whole."""
    return [
        message(
            "it-equalisation.year-read-unsubmitted",
            "The advance reads {year}, which has no submitted declaration: "
            "its lists may not be whole.",
            year=year,
        )
        for year in years
        if not ((found := view.fact(Declaration, distributor, year)) and found.submitted)
    ]


@step
def declined_advance() -> Amount:
    """Determinazione 17/2016-DIUC, 3.6: advances are optional, and this year has none."""
    return ZERO


@step
def six_advances(advances: Sequence[Amount]) -> Amount:
    """§2.2 and §3.2: the algebraic sum of the six advances, each as paid or else as computed."""
    return sum(advances, ZERO)


@step
def true_up(amount: Amount, advances: Amount) -> Amount:
    """§2.2 and §3.2: the true-up is the year's amount less its advances."""
    return amount - advances


def pay_in_instalments(
    view: View, declaration: Declaration, mechanism: Mechanism, amount: Amount, advance: Advance
) -> dict[str, Amount]:
    """Publish the six advances, and return the values that they add to the annual result."""
    distributor, year = declaration.distributor, declaration.year
    paid = {
        each.bimester: Advance(rounded(each.amount_eur, CENTS))
        for each in view.facts(AdvancePaid, distributor, year)
        if each.mechanism == mechanism
    }
    bimesters = {number: paid.get(number, advance) for number in range(1, BIMESTERS + 1)}
    for number, each in bimesters.items():
        view.publish(
            ADVANCE,
            (distributor, mechanism),
            f"{year}-B{number}",
            {"amount": each.amount_eur},
            awaits=each.awaits,
            notes=each.notes,
        )
    advances = six_advances([each.amount_eur for each in bimesters.values()])
    return {
        "advance": advance.amount_eur,
        "advances": advances,
        "true_up": true_up(amount, advances),
    }
