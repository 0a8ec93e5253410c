"""Article 35: what transmission cost the distributor, less what it charged for it."""

from gridsettle.rules import (
    ZERO,
    Amount,
    Missing,
    View,
    message,
    missing,
    priced,
    rounded,
    rule,
    step,
)
from gridsettle_it_equalisation.facts import (
    BIMESTERS,
    Declaration,
    Exchange,
    GridWithdrawal,
    Volume,
)
from gridsettle_it_equalisation.instalments import (
    Advance,
    declined_advance,
    notes_on_years_read,
    pay_in_instalments,
    until_submitted,
)
from gridsettle_it_equalisation.kinds import CENTS, TRANSMISSION
from gridsettle_it_equalisation.parameters import CTR_ENERGY, CTR_POWER, TRANSMISSION_ADVANCE_SHARE
from gridsettle_it_equalisation.tariffs import Tariffs, in_euro, transmission_charges
from gridsettle_it_equalisation.volumes import actual_volumes

ADVANCE_LAG_YEARS = 2


@step
def grid_charges(tariffs: Tariffs, power_kw: Amount, energy_kwh: Amount) -> Amount:
    """§4.5: the tariff CTR on the power and the net energy withdrawn from the RTN."""
    return in_euro(
        [
            priced(power_kw, tariffs.general(CTR_POWER)),
            priced(energy_kwh, tariffs.general(CTR_ENERGY)),
        ]
    )


@step
def transmission_cost(from_grid: Amount, from_distributors: Amount) -> Amount:
    """§4.5: the cost is what the RTN and other distributors charged for transmission."""
    return from_grid + from_distributors


@step
def transmission_revenue(from_customers: Amount, from_distributors: Amount) -> Amount:
    """§4.5: the revenue is what customers and other distributors were charged for transmission."""
    return from_customers + from_distributors


@step
def transmission_amount(cost: Amount, revenue: Amount) -> Amount:
    """§4.5: RT is the cost less the revenue."""
    return cost - revenue


@step
def transmission_advance(expected_cost: Amount, expected_revenue: Amount, share: Amount) -> Amount:
    """§3.3: each advance is a sixth of a share of the amount expected from the volumes of t−2."""
    return priced(expected_cost - expected_revenue, share) / BIMESTERS


@step
def no_advance() -> Amount:
    """§3.3: only a distributor that withdraws from the RTN has advances."""
    return ZERO


def _withdrawn(view: View, declaration: Declaration, field: str, year: int) -> Amount:
    """Only a distributor connected to the RTN is expected to report a withdrawal from it."""
    withdrawal = view.fact(GridWithdrawal, declaration.distributor, year)
    quantity: Amount | None = getattr(withdrawal, field) if withdrawal else None
    if quantity is not None:
        return quantity
    if declaration.rtn_connected:
        return missing(
            message(
                "it-equalisation.grid-withdrawal",
                "{field} of the grid withdrawal of {year}",
                field=field,
                year=year,
            )
        )
    return ZERO


def _cost_and_revenue(
    view: View,
    declaration: Declaration,
    tariffs: Tariffs,
    volumes: list[Volume] | Missing,
    volumes_year: int,
) -> tuple[Amount, Amount]:
    """The tariffs and the RTN power are the declared year's, and the rest is `volumes_year`'s."""
    power_kw = _withdrawn(view, declaration, "power_kw", declaration.year)
    energy_kwh = _withdrawn(view, declaration, "energy_kwh", volumes_year)
    exchanges = view.facts(Exchange, declaration.distributor, volumes_year)
    received = [each for each in exchanges if each.direction == "received"]
    supplied = [each for each in exchanges if each.direction == "supplied"]
    cost = transmission_cost(
        grid_charges(tariffs, power_kw, energy_kwh), transmission_charges(tariffs, received)
    )
    revenue = transmission_revenue(
        transmission_charges(tariffs, volumes), transmission_charges(tariffs, supplied)
    )
    return cost, revenue


def _advance(view: View, declaration: Declaration) -> Advance:
    distributor, year = declaration.distributor, declaration.year
    if declaration.transmission_advances == "none":
        return Advance(declined_advance())
    if not declaration.rtn_connected and view.fact(GridWithdrawal, distributor, year) is None:
        return Advance(no_advance())
    base_year = year - ADVANCE_LAG_YEARS
    tariffs = Tariffs(view, year)
    volumes, awaits, notes = actual_volumes(view, distributor, base_year)
    cost, revenue = _cost_and_revenue(view, declaration, tariffs, volumes, base_year)
    share = tariffs.general(TRANSMISSION_ADVANCE_SHARE)
    advance = rounded(transmission_advance(cost, revenue, share), CENTS)
    notes += [*notes_on_years_read(view, distributor, [base_year]), *tariffs.set_aside()]
    return Advance(advance, awaits, notes)


@rule(Declaration)
def transmission_year(view: View, distributor: str, year: int) -> None:
    """TIT article 35: a year's equalisation of transmission costs, and its instalments."""
    (declaration,) = view.facts(Declaration, distributor, year)
    tariffs = Tariffs(view, year)
    volumes, awaits, notes = actual_volumes(view, distributor, year)
    cost, revenue = _cost_and_revenue(view, declaration, tariffs, volumes, year)
    cost, revenue = rounded(cost, CENTS), rounded(revenue, CENTS)
    amount = transmission_amount(cost, revenue)

    advance = _advance(view, declaration)
    values = {"cost": cost, "revenue": revenue, "amount": amount}
    values |= pay_in_instalments(view, declaration, "transmission", amount, advance)
    awaits = [*until_submitted(declaration), *awaits, *advance.awaits]
    notes += [*advance.notes, *tariffs.set_aside()]
    view.publish(TRANSMISSION, distributor, year, values, awaits=awaits, notes=notes)
