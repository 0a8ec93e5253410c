"""Article 33: what the distributor may earn from distribution, less what the tariffs gave it."""

from collections.abc import Iterable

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
    InterconnectionInvoice,
    OwnUse,
    RabVolume,
    Reactive,
    ReactiveRevenue,
    ReferenceTariff,
    Stage,
    Volume,
    letter_of,
)
from gridsettle_it_equalisation.instalments import (
    Advance,
    declined_advance,
    notes_on_years_read,
    pay_in_instalments,
    until_submitted,
)
from gridsettle_it_equalisation.kinds import CENTS, DISTRIBUTION
from gridsettle_it_equalisation.parameters import (
    DISTRIBUTION_ADVANCE_SHARE,
    REACTIVE,
    REACTIVE_SHARE,
    SMALL_ADVANCE_SHARE,
    SURCHARGE,
)
from gridsettle_it_equalisation.tariffs import (
    Tariffs,
    in_euro,
    obligatory_charges,
    transmission_charges,
)
from gridsettle_it_equalisation.volumes import actual_volumes

# §2.4: the advances of the first year expect the revenue of this earlier one.
FIRST_YEAR, FIRST_YEARS_BASE = 2016, 2014
SURCHARGED_LETTERS = "bcdefghi"

_NO_REACTIVE_REVENUE = missing(
    message(
        "it-equalisation.reactive-revenue", "the reactive revenue of {year}", year=FIRST_YEARS_BASE
    )
)
_UNREAD_REACTIVE_REVENUE = message(
    "it-equalisation.reactive-revenue-set-aside",
    "This year's reactive_revenue is set aside: only that of {year} is read, and other years' "
    "charges come from their reactive energy.",
    year=FIRST_YEARS_BASE,
)


@step
def allowed_revenue(
    references: Iterable[ReferenceTariff], stage: Stage, volumes: Iterable[RabVolume] | Missing
) -> Amount:
    """§2.3 and §4.3: RA is the reference tariffs on the preliminary volumes of the year before."""
    if isinstance(volumes, Missing):
        return volumes
    by_contract = {each.contract: each for each in references if each.stage == stage}
    cents = []
    for each in volumes:
        tariff = by_contract.get(each.contract) or by_contract.get(letter_of(each.contract))
        q1, q3 = (tariff.q1, tariff.q3) if tariff else (_no_reference_tariff(stage, each),) * 2
        cents.append(priced(each.points, q1) + priced(each.energy_kwh, q3))
    return in_euro(cents)


def _no_reference_tariff(stage: Stage, volume: RabVolume) -> Missing:
    year, contract = volume.year + 1, volume.contract
    if stage == "final":
        return missing(
            message(
                "it-equalisation.final-reference-tariff",
                "the final reference tariff of {year} for {contract}",
                year=year,
                contract=contract,
            )
        )
    return missing(
        message(
            "it-equalisation.provisional-reference-tariff",
            "the provisional reference tariff of {year} for {contract}",
            year=year,
            contract=contract,
        )
    )


@step
def quality_surcharges(tariffs: Tariffs, volumes: Iterable[Volume] | Missing) -> Amount:
    """§4.3: the surcharge of TIQE 56.1 a) on the points of contract types b to i."""
    if isinstance(volumes, Missing):
        return volumes
    return in_euro(
        priced(each.points, tariffs.of(SURCHARGE, each.contract))
        for each in volumes
        if letter_of(each.contract) in SURCHARGED_LETTERS
    )


@step
def reactive_charges(tariffs: Tariffs, volumes: Iterable[Reactive]) -> Amount:
    """§4.3: the tariffs of TIT article 24 on reactive energy, by time band and tier."""
    return in_euro(
        priced(each.kvarh, tariffs.of(REACTIVE(each.band, each.tier), each.contract))
        for each in volumes
    )


@step
def counted_reactive(tariffs: Tariffs, reactive_eur: Amount) -> Amount:
    """§2.3, §2.4 and §4.3: only a share of the reactive charges counts as revenue."""
    return priced(reactive_eur, tariffs.general(REACTIVE_SHARE))


@step
def interconnection_cost(invoices: Iterable[InterconnectionInvoice]) -> Amount:
    """§4.3: INT is the cost less the revenue of each month's interconnection invoices."""
    return sum((each.cost_eur - each.revenue_eur for each in invoices), ZERO)


@step
def actual_revenue(
    obligatory: Amount, surcharges: Amount, reactive: Amount, interconnection: Amount
) -> Amount:
    """§4.3: RE is the obligatory charges, less surcharges, plus reactive revenue, less INT."""
    return obligatory - surcharges + reactive - interconnection


@step
def own_use_cost(tariffs: Tariffs, volumes: list[OwnUse], rtn_connected: bool) -> Amount:
    """§4.3: own use is refunded its transmission charges and, off the RTN, its obligatory ones."""
    transmission = transmission_charges(tariffs, volumes)
    return transmission if rtn_connected else transmission + obligatory_charges(tariffs, volumes)


@step
def distribution_amount(ra: Amount, re: Amount, own_use: Amount) -> Amount:
    """§4.3: PD = RA − RE + own use."""
    return ra - re + own_use


@step
def expected_revenue(obligatory: Amount, reactive: Amount) -> Amount:
    """§2.3 and §2.4: the expected RE is this year's tariffs on an earlier year's volumes."""
    return obligatory + reactive


@step
def distribution_advance(expected_ra: Amount, expected_re: Amount, share: Amount) -> Amount:
    """§2.3: each advance is a sixth of the expected RA less the expected RE."""
    return priced(expected_ra - expected_re, share) / BIMESTERS


@step
def small_distributor_advance(advance_of_2016: Amount, share: Amount) -> Amount:
    """Delibera 810/2017/R/eel: a small distributor may take a share of the advance of 2016."""
    return priced(advance_of_2016, share)


def _preliminary(view: View, distributor: str, year: int) -> list[RabVolume] | Missing:
    return view.facts(RabVolume, distributor, year) or missing(
        message("it-equalisation.rab-volumes", "the RAB volumes of {year}", year=year)
    )


def _by_formula(view: View, distributor: str, year: int) -> Advance:
    """Not yet rounded."""
    tariffs = Tariffs(view, year)
    preliminary = _preliminary(view, distributor, year - 1)
    ra = allowed_revenue(view.facts(ReferenceTariff, distributor, year), "provisional", preliminary)
    if year == FIRST_YEAR:
        volumes, awaits, notes = actual_volumes(view, distributor, FIRST_YEARS_BASE)
        obligatory = obligatory_charges(tariffs, volumes)
        paid = view.fact(ReactiveRevenue, distributor, FIRST_YEARS_BASE)
        reactive = paid.amount_eur if paid else _NO_REACTIVE_REVENUE
        years_read = [FIRST_YEARS_BASE, year - 1]
    else:
        obligatory = obligatory_charges(tariffs, preliminary)
        reactive = reactive_charges(tariffs, view.facts(Reactive, distributor, year - 1))
        awaits, notes, years_read = [], [], [year - 1]
    re = expected_revenue(obligatory, counted_reactive(tariffs, reactive))
    advance = distribution_advance(ra, re, tariffs.general(DISTRIBUTION_ADVANCE_SHARE))
    notes += [*notes_on_years_read(view, distributor, years_read), *tariffs.set_aside()]
    return Advance(advance, awaits, notes)


def _advance(view: View, declaration: Declaration) -> Advance:
    if declaration.distribution_advances == "none":
        return Advance(declined_advance())
    if declaration.distribution_advances == "small":
        amount, awaits, notes = _by_formula(view, declaration.distributor, FIRST_YEAR)
        tariffs = Tariffs(view, FIRST_YEAR)
        amount = small_distributor_advance(amount, tariffs.general(SMALL_ADVANCE_SHARE))
        notes = [*notes, *tariffs.set_aside()]
    else:
        amount, awaits, notes = _by_formula(view, declaration.distributor, declaration.year)
    return Advance(rounded(amount, CENTS), awaits, notes)


@rule(Declaration)
def distribution_year(view: View, distributor: str, year: int) -> None:
    """TIT article 33: a year's equalisation of distribution revenue, and its instalments."""
    (declaration,) = view.facts(Declaration, distributor, year)
    tariffs = Tariffs(view, year)
    volumes, awaits, notes = actual_volumes(view, distributor, year)
    references = view.facts(ReferenceTariff, distributor, year)
    reactive = reactive_charges(tariffs, view.facts(Reactive, distributor, year))

    ra = allowed_revenue(references, "final", _preliminary(view, distributor, year - 1))
    re = actual_revenue(
        obligatory_charges(tariffs, volumes),
        quality_surcharges(tariffs, volumes),
        counted_reactive(tariffs, reactive),
        interconnection_cost(view.facts(InterconnectionInvoice, distributor, year)),
    )
    own = own_use_cost(tariffs, view.facts(OwnUse, distributor, year), declaration.rtn_connected)
    ra, re, own = (rounded(term, CENTS) for term in (ra, re, own))
    amount = distribution_amount(ra, re, own)

    advance = _advance(view, declaration)
    values = {"ra": ra, "re": re, "own_use": own, "amount": amount}
    values |= pay_in_instalments(view, declaration, "distribution", amount, advance)
    awaits = [*until_submitted(declaration), *awaits, *advance.awaits]
    notes += [*advance.notes, *tariffs.set_aside()]
    if year != FIRST_YEARS_BASE and view.fact(ReactiveRevenue, distributor, year):
        notes.append(_UNREAD_REACTIVE_REVENUE)
    view.publish(DISTRIBUTION, distributor, year, values, awaits=awaits, notes=notes)
