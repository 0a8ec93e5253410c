"""Article 34: what households would pay at the target tariff D1, less what D2 and D3 charged."""

from collections.abc import Sequence
from typing import cast

from gridsettle.rules import ZERO, Amount, Parameter, View, priced, rounded, rule, step
from gridsettle_it_equalisation.facts import Declaration, DomesticBlock, DomesticVolume
from gridsettle_it_equalisation.instalments import until_submitted
from gridsettle_it_equalisation.kinds import CENTS, DOMESTIC
from gridsettle_it_equalisation.parameters import (
    D1_ENERGY,
    D1_FIXED,
    D1_POWER,
    DOMESTIC_ENERGY,
    DOMESTIC_FIXED,
    DOMESTIC_POWER,
    DOMESTIC_SURCHARGE,
    DOMESTIC_SURCHARGE_SIGN,
    Block,
)
from gridsettle_it_equalisation.tariffs import Tariffs, in_euro


@step
def revenue_at_d1(
    tariffs: Tariffs, volumes: Sequence[DomesticVolume], blocks: Sequence[DomesticBlock]
) -> Amount:
    """§4.4: the allowed revenue is tariff D1 on the points, power and energy of D2 and D3."""
    return in_euro(
        [
            priced(sum((each.points for each in volumes), ZERO), tariffs.general(D1_FIXED)),
            priced(sum((each.power_kw for each in volumes), ZERO), tariffs.general(D1_POWER)),
            priced(sum((each.energy_kwh for each in blocks), ZERO), tariffs.general(D1_ENERGY)),
        ]
    )


@step
def standing_charges(tariffs: Tariffs, volumes: Sequence[DomesticVolume]) -> Amount:
    """§4.4: D2 and D3 on points and power, once a tariff and not once a block."""
    return in_euro(
        priced(each.points, tariffs.of(DOMESTIC_FIXED, each.tariff))
        + priced(each.power_kw, tariffs.of(DOMESTIC_POWER, each.tariff))
        for each in volumes
    )


@step
def block_charges(tariffs: Tariffs, blocks: Sequence[DomesticBlock]) -> Amount:
    """§4.4: D2 and D3 on the energy of each consumption block."""
    return in_euro(
        priced(each.energy_kwh, tariffs.of(_energy_tariff(each), each.tariff)) for each in blocks
    )


def _energy_tariff(volume: DomesticBlock) -> Parameter:
    return DOMESTIC_ENERGY(cast(Block, volume.block))  # the field's bounds allow no other


@step
def domestic_surcharges(tariffs: Tariffs, volumes: Sequence[DomesticVolume]) -> Amount:
    """§4.4: the surcharge of TIQE 56.1 a) on domestic points, with its sign."""
    cents = tariffs.general(DOMESTIC_SURCHARGE_SIGN) * tariffs.general(DOMESTIC_SURCHARGE)
    return in_euro(priced(each.points, cents) for each in volumes)


@step
def revenue_at_d2_and_d3(standing: Amount, energy: Amount, surcharges: Amount) -> Amount:
    """§4.4: the actual revenue is the charges on points, power and energy, and the surcharge."""
    return standing + energy + surcharges


@step
def domestic_amount(allowed: Amount, actual: Amount) -> Amount:
    """§4.4: RD is the allowed domestic revenue less the actual one."""
    return allowed - actual


@rule(DomesticVolume)
def domestic_year(view: View, distributor: str, year: int) -> None:
    """TIT article 34: a year's equalisation of the revenue from tariffs D2 and D3."""
    volumes = view.facts(DomesticVolume, distributor, year)
    declaration = view.fact(Declaration, distributor, year)
    if declaration is None:
        return
    tariffs, blocks = Tariffs(view, year), view.facts(DomesticBlock, distributor, year)
    allowed = revenue_at_d1(tariffs, volumes, blocks)
    actual = revenue_at_d2_and_d3(
        standing_charges(tariffs, volumes),
        block_charges(tariffs, blocks),
        domestic_surcharges(tariffs, volumes),
    )
    allowed, actual = rounded(allowed, CENTS), rounded(actual, CENTS)
    values = {"allowed": allowed, "actual": actual, "amount": domestic_amount(allowed, actual)}
    awaits = until_submitted(declaration)
    view.publish(DOMESTIC, distributor, year, values, awaits=awaits, notes=tariffs.set_aside())
