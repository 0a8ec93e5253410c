"""What to send for each thing that a result awaits, or that a fact waits for."""

from collections.abc import Iterator
from datetime import date

from gridsettle.rules import Awaited, Month, Need, Parameter, View, need, remedy
from gridsettle_it_equalisation.distribution import FIRST_YEAR
from gridsettle_it_equalisation.doubts import NAMED, volume_doubts
from gridsettle_it_equalisation.facts import (
    Declaration,
    DomesticBlock,
    DomesticVolume,
    GridWithdrawal,
    MonthVolume,
    RabVolume,
    ReactiveRevenue,
    ReferenceTariff,
    Volume,
)
from gridsettle_it_equalisation.kinds import ADVANCE, DISTRIBUTION
from gridsettle_it_equalisation.tariffs import Tariffs
from gridsettle_it_equalisation.volumes import MONTHS, volumes_that_count


def _year_of(awaited: Awaited) -> int:
    """That of the result, which is a year's or a bimester's."""
    return int(awaited.period[:4])


def _tariff_years(view: View, awaited: Awaited) -> list[int]:
    """The small distributors' advance is at the tariffs of 2016, in 2017 too."""
    year = _year_of(awaited)
    declaration = view.fact(Declaration, awaited.subject[0], year)
    if declaration and declaration.distribution_advances == "small":
        if awaited.kind is DISTRIBUTION:
            return sorted({FIRST_YEAR, year})
        if awaited.kind is ADVANCE and awaited.subject[1] == "distribution":
            return [FIRST_YEAR]
    return [year]


@remedy("parameter", "it-equalisation.parameter-for")
def tariff(view: View, awaited: Awaited) -> Iterator[Need]:
    parameter = Parameter(awaited.arguments["name"], unit="", description="")
    subject = awaited.arguments.get("subject")
    for year in _tariff_years(view, awaited):
        if Tariffs(view, year).entry(parameter, subject) is None:
            yield need(parameter, subject=subject, valid_from=date(year, 1, 1))


@remedy("it-equalisation.final-reference-tariff", "it-equalisation.provisional-reference-tariff")
def reference_tariff(view: View, awaited: Awaited) -> Iterator[Need]:
    stage = awaited.code.removeprefix("it-equalisation.").removesuffix("-reference-tariff")
    yield need(ReferenceTariff, distributor=awaited.subject[0], stage=stage, **awaited.arguments)


@remedy("it-equalisation.volumes", "it-equalisation.rab-volumes")
def volumes(view: View, awaited: Awaited) -> Iterator[Need]:
    """Of the contracts that the result's year shows elsewhere, if it shows any."""
    distributor, year = awaited.subject[0], _year_of(awaited)
    contracts = {each.contract for each in volumes_that_count(view, distributor, year)} or {
        each.contract for each in view.facts(RabVolume, distributor, year - 1)
    }
    fact = Volume if awaited.code == "it-equalisation.volumes" else RabVolume
    for contract in sorted(contracts):
        yield need(fact, distributor=distributor, contract=contract, **awaited.arguments)
    if not contracts:
        yield need(fact, distributor=distributor, **awaited.arguments)


@remedy("it-equalisation.monthly-volumes")
def monthly_volumes(view: View, awaited: Awaited) -> Iterator[Need]:
    distributor = awaited.subject[0]
    year, contract = awaited.arguments["year"], awaited.arguments["contract"]
    sent = {
        m.month: m for m in view.facts(MonthVolume, distributor, year) if m.contract == contract
    }
    # One month without them would take the whole year off its day-weighted means.
    by_days = [
        field
        for field in ("point_days", "kw_days")
        if all(getattr(each, field) is not None for each in sent.values())
    ]
    for month in map(Month(f"{year}-01").shift, range(MONTHS)):
        if month not in sent:
            yield need(
                MonthVolume, *by_days, distributor=distributor, month=month, contract=contract
            )


@remedy("it-equalisation.more-doubts")
def more_doubts(view: View, awaited: Awaited) -> Iterator[str]:
    year = awaited.arguments["year"]
    counted = volumes_that_count(view, awaited.subject[0], year)
    yield from volume_doubts(view, year, counted).awaits[NAMED:]


@remedy("it-equalisation.reactive-revenue")
def reactive_revenue(view: View, awaited: Awaited) -> Iterator[Need]:
    yield need(ReactiveRevenue, distributor=awaited.subject[0], **awaited.arguments)


@remedy("it-equalisation.grid-withdrawal")
def grid_withdrawal(view: View, awaited: Awaited) -> Iterator[Need]:
    """A year's two fields are asked for together, as two events would replace each other."""
    distributor, year = awaited.subject[0], awaited.arguments["year"]
    fields = [awaited.arguments["field"]]
    declaration = view.fact(Declaration, distributor, year)
    if declaration and declaration.rtn_connected:
        sent = view.fact(GridWithdrawal, distributor, year)
        fields = [each for each in ("power_kw", "energy_kwh") if getattr(sent, each, None) is None]
    yield need(GridWithdrawal, *fields, distributor=distributor, year=year)


@remedy("it-equalisation.submitted-declaration")
def submission(view: View, awaited: Awaited) -> Iterator[Need]:
    yield need(Declaration, "submitted", distributor=awaited.subject[0], **awaited.arguments)


@remedy("it-equalisation.declaration", "it-equalisation.either-declaration")
def declaration(view: View, awaited: Awaited) -> Iterator[Need]:
    """Of two years, the later only if it alone has reference tariffs, as a year to settle does."""
    distributor, year = awaited.arguments["distributor"], awaited.arguments["year"]
    years = [year, awaited.arguments.get("later_year", year)]
    year = next((each for each in years if view.facts(ReferenceTariff, distributor, each)), year)
    yield need(Declaration, "submitted", distributor=distributor, year=year)


@remedy("it-equalisation.domestic-volume")
def domestic_volumes(view: View, awaited: Awaited) -> Iterator[Need]:
    distributor, year = awaited.arguments["distributor"], awaited.arguments["year"]
    for block in view.facts(DomesticBlock, distributor, year):
        yield need(DomesticVolume, distributor=distributor, year=year, tariff=block.tariff)


REMEDIES = [
    tariff,
    reference_tariff,
    volumes,
    monthly_volumes,
    more_doubts,
    reactive_revenue,
    grid_withdrawal,
    submission,
    declaration,
    domestic_volumes,
]
