"""A year's actual volumes: as declared for the year, or else worked out from its months."""

from calendar import isleap
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from gridsettle.rules import ZERO, Message, Missing, View, message, missing, step
from gridsettle_it_equalisation.doubts import in_short, volume_doubts
from gridsettle_it_equalisation.facts import MonthVolume, Volume

MONTHS = 12


class ActualVolumes(NamedTuple):
    contracts: list[Volume] | Missing
    awaits: list[str]
    """The months not yet sent, which the volumes count without, and confirmations of doubts."""
    notes: list[str]


def volumes_that_count(view: View, distributor: str, year: int) -> list[Volume | MonthVolume]:
    """A contract's months count only if it has no volume for the year."""
    annual = view.facts(Volume, distributor, year)
    declared = {each.contract for each in annual}
    months = view.facts(MonthVolume, distributor, year)
    return [*annual, *(each for each in months if each.contract not in declared)]


def actual_volumes(view: View, distributor: str, year: int) -> ActualVolumes:
    counted = volumes_that_count(view, distributor, year)
    volumes = [each for each in counted if isinstance(each, Volume)]
    by_contract: dict[str, list[MonthVolume]] = {}
    for each in counted:
        if isinstance(each, MonthVolume):
            by_contract.setdefault(each.contract, []).append(each)

    doubts = in_short(volume_doubts(view, year, counted), year)
    awaits: list[str] = [*doubts.awaits]
    notes: list[str] = [*doubts.notes, *_set_aside(view, distributor, year, by_contract)]
    for contract, months in sorted(by_contract.items()):
        points = _mean(year, [m.points for m in months], [m.point_days for m in months])
        power_kw = _mean(year, [m.power_kw for m in months], [m.kw_days for m in months])
        volumes.append(Volume(distributor, year, contract, points, power_kw, annual_energy(months)))
        if absent := MONTHS - len(months):
            awaits.append(
                message(
                    "it-equalisation.monthly-volumes",
                    "{absent} of {expected} monthly volumes of {year} for {contract}",
                    absent=absent,
                    expected=MONTHS,
                    year=year,
                    contract=contract,
                )
            )
    contracts = volumes or missing(
        message("it-equalisation.volumes", "the volumes of {year}", year=year)
    )
    return ActualVolumes(contracts, awaits, notes)


def _set_aside(
    view: View, distributor: str, year: int, counted: dict[str, list[MonthVolume]]
) -> Iterator[Message]:
    monthly = {each.contract for each in view.facts(MonthVolume, distributor, year)}
    if beaten := sorted(monthly - counted.keys()):
        yield message(
            "it-equalisation.months-set-aside",
            "The month_volume facts of {year} for {contracts} are set aside: the year's volume is "
            "used.",
            year=year,
            contracts=beaten,
        )
    for field in ("point_days", "kw_days"):
        if partial := sorted(
            contract
            for contract, months in counted.items()
            if len({getattr(each, field) is None for each in months}) > 1
        ):
            yield message(
                "it-equalisation.days-set-aside",
                "The {field} of {year} for {contracts} are set aside, as some months lack them: "
                "the mean of the months' ends is used.",
                field=field,
                year=year,
                contracts=partial,
            )


def _mean(year: int, month_ends: list[Decimal], by_days: list[Decimal | None]) -> Decimal:
    given = [each for each in by_days if each is not None]
    if len(given) < len(by_days):
        return mean_of_month_ends(month_ends)
    return mean_weighted_by_days(given, 366 if isleap(year) else 365)


@step
def mean_weighted_by_days(quantity_days: Sequence[Decimal], days_of_year: int) -> Decimal:
    """§4.3: points and power are means over the year, weighted by the days billed."""
    return sum(quantity_days, ZERO) / days_of_year


@step
def mean_of_month_ends(month_ends: Sequence[Decimal]) -> Decimal:
    """§4.3: where the days billed are not known, the simple mean of the twelve months."""
    return sum(month_ends, ZERO) / MONTHS


@step
def annual_energy(months: Sequence[MonthVolume]) -> Decimal:
    """§4.3: the energy withdrawn in the year."""
    return sum((each.energy_kwh for each in months), ZERO)
