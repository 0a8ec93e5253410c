"""Facts that no declared year reads yet. These rules give no result: they hold up its closing."""

from collections.abc import Sequence

from gridsettle.rules import CalendarYear, Fact, Message, View, message, rule
from gridsettle_it_equalisation.distribution import FIRST_YEAR, FIRST_YEARS_BASE
from gridsettle_it_equalisation.facts import (
    SMALL_ADVANCE_YEARS,
    AdvancePaid,
    Declaration,
    DomesticBlock,
    DomesticVolume,
    Exchange,
    GridWithdrawal,
    InterconnectionInvoice,
    MonthVolume,
    OwnUse,
    RabVolume,
    Reactive,
    ReactiveRevenue,
    ReferenceTariff,
    Volume,
)
from gridsettle_it_equalisation.transmission import ADVANCE_LAG_YEARS

_OWN_YEAR_ONLY = (ReferenceTariff, OwnUse, InterconnectionInvoice, DomesticVolume, AdvancePaid)
_SERVICE_VOLUMES = (Volume, MonthVolume, GridWithdrawal, Exchange)
# The books that the small distributors' advance reads, whichever year declares it.
_READ_BY_SMALL: set[tuple[type[Fact], int]] = {
    (ReferenceTariff, FIRST_YEAR),
    (RabVolume, FIRST_YEAR - 1),
    (Volume, FIRST_YEARS_BASE),
    (MonthVolume, FIRST_YEARS_BASE),
    (ReactiveRevenue, FIRST_YEARS_BASE),
}


def _takes_small_advances(view: View, distributor: str) -> bool:
    declarations = (view.fact(Declaration, distributor, year) for year in SMALL_ADVANCE_YEARS)
    return any(each and each.distribution_advances == "small" for each in declarations)


def _wait_for_a_declaration(
    view: View, facts: Sequence[type[Fact]], distributor: str, year: int, read_by: Sequence[int]
) -> None:
    if not any(view.fact(Declaration, distributor, reader) for reader in read_by):
        read = _READ_BY_SMALL if _takes_small_advances(view, distributor) else ()
        unread = [fact for fact in facts if (fact, year) not in read]
        count = sum(len(view.facts(fact, distributor, year)) for fact in unread)
        # They hold up the first year that would read them, which may not be their own.
        held, reason = CalendarYear(read_by[0]), _declaration_awaited(distributor, *read_by)
        view.wait(count, reason, first=held.first_day, last=held.last_day)


def _declaration_awaited(distributor: str, year: int, later_year: int | None = None) -> Message:
    if later_year is None:
        return message(
            "it-equalisation.declaration",
            "the declaration of {distributor} for {year}",
            distributor=distributor,
            year=year,
        )
    return message(
        "it-equalisation.either-declaration",
        "the declaration of {distributor} for {year} or {later_year}",
        distributor=distributor,
        year=year,
        later_year=later_year,
    )


@rule(*_OWN_YEAR_ONLY)
def lists_of_the_year(view: View, distributor: str, year: int) -> None:
    """§4.1: tariffs, own use, invoices, domestic volumes and advances count in their own year."""
    _wait_for_a_declaration(view, _OWN_YEAR_ONLY, distributor, year, [year])


@rule(*_SERVICE_VOLUMES)
def service_volumes(view: View, distributor: str, year: int) -> None:
    """§3.3: actual volumes count in their own year, and in the advances two years later."""
    read_by = [year, year + ADVANCE_LAG_YEARS]
    _wait_for_a_declaration(view, _SERVICE_VOLUMES, distributor, year, read_by)


@rule(RabVolume)
def preliminary_volumes(view: View, distributor: str, year: int) -> None:
    """§4.3: preliminary volumes count in the next year."""
    _wait_for_a_declaration(view, [RabVolume], distributor, year, [year + 1])


@rule(Reactive)
def reactive_volumes(view: View, distributor: str, year: int) -> None:
    """§2.3: reactive energy counts in its own year, and in the next year's advances."""
    read_by = [year] if year + 1 == FIRST_YEAR else [year, year + 1]
    _wait_for_a_declaration(view, [Reactive], distributor, year, read_by)


@rule(ReactiveRevenue)
def reactive_revenues(view: View, distributor: str, year: int) -> None:
    """§2.4: the reactive revenue of 2014 counts in the advances of 2016."""
    if year == FIRST_YEARS_BASE:
        _wait_for_a_declaration(view, [ReactiveRevenue], distributor, year, [FIRST_YEAR])


@rule(DomesticBlock)
def domestic_blocks(view: View, distributor: str, year: int) -> None:
    """§4.4: the blocks' energy counts in a declared year that has a domestic volume."""
    if view.facts(DomesticVolume, distributor, year):
        _wait_for_a_declaration(view, [DomesticBlock], distributor, year, [year])
    else:
        blocks = view.facts(DomesticBlock, distributor, year)
        reason = message(
            "it-equalisation.domestic-volume",
            "a domestic volume of {distributor} for {year}",
            distributor=distributor,
            year=year,
        )
        view.wait(len(blocks), reason)
