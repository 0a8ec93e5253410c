"""The update factors that keep a tariff's real value, and the threshold that can hold them."""

from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    HUNDRED,
    ZERO,
    Amount,
    Missing,
    Month,
    View,
    awaited,
    known,
    rounded,
    rule,
    step,
)
from gridsettle_pe_vad.companies import change_days
from gridsettle_pe_vad.facts import LEVELS
from gridsettle_pe_vad.ledgers import (
    APPLIED,
    COMPANY_MONTHS,
    INDEX_VALUES,
    UPDATES,
    IndexValues,
    Update,
)

_PLACES = 4
_THRESHOLD = "update.threshold_percent"
_BASE_INDICES = ("index0.tc", "index0.ipm", "index0.ipcu", "index0.ipal")
_SHARES = {level: [f"update.{level}.{share}" for share in "abcd"] for level in LEVELS}
_PARAMETERS = (_THRESHOLD, *_BASE_INDICES, *(name for each in _SHARES.values() for name in each))


@rule(COMPANY_MONTHS, writes=[UPDATES])
def update_factors(view: View, company: str, month: Month) -> None:
    """§3.9: the factors that a month's indicators give, against those of the fixing."""
    (listed,) = view.rows(COMPANY_MONTHS, company, month)
    (now,) = view.rows(INDEX_VALUES, month)
    for day in sorted(change_days(view, _PARAMETERS, company, month)):
        tc, ipm, ipcu, ipal = (view.parameter(name, day, company) for name in _BASE_INDICES)
        base = IndexValues(tc, ipm, ipcu, ipal)
        mt, bt, sed = (
            vad_factor(now, base, *(view.parameter(name, day, company) for name in _SHARES[level]))
            for level in LEVELS
        )
        facf, facer = fixed_charge_factor(now, base), reactive_charge_factor(now, base)
        update = Update(day, mt, bt, sed, facf, facer, now.awaits, now.notes)
        view.post(UPDATES, (company, listed.fixing), update, row=(day,))


@step
def vad_factor(
    now: IndexValues,
    base: IndexValues,
    domestic: Amount,
    imported: Amount,
    copper: Amount,
    aluminium: Amount,
) -> Amount:
    """§3.9.1-3.9.3: each share of the VAD follows its own price; metals are bought in dollars."""
    return rounded(
        domestic * now.ipm / base.ipm
        + imported * now.tc / base.tc
        + copper * now.ipcu * now.tc / (base.ipcu * base.tc)
        + aluminium * now.ipal * now.tc / (base.ipal * base.tc),
        _PLACES,
    )


@step
def fixed_charge_factor(now: IndexValues, base: IndexValues) -> Amount:
    """§3.9.4: fixed charges follow wholesale prices."""
    return rounded(now.ipm / base.ipm, _PLACES)


@step
def reactive_charge_factor(now: IndexValues, base: IndexValues) -> Amount:
    """§3.9.5: the charge for reactive energy follows the exchange rate."""
    return rounded(now.tc / base.tc, _PLACES)


@rule(UPDATES, writes=[APPLIED])
def applied_factors(view: View, company: str, fixing: str) -> None:
    """§3.9: each tariff takes its own factors, unless a threshold keeps those last applied."""
    last: Update | None = None
    doubt: tuple[str, ...] = ()
    for own in view.rows(UPDATES, company, fixing):
        day = own.day
        threshold_percent = known(view.parameter(_THRESHOLD, day, company)) or ZERO
        if not threshold_percent:
            last, doubt = None, ()
        gap = awaited(*own.triggers)
        factors, notes = own.factors, own.notes
        if last is None or _moved(own, last, threshold_percent):
            last = None if gap else own
        elif gap:  # whether they switch cannot be told yet
            factors = gap, gap, gap, gap, gap
        else:
            factors, notes = last.factors, (*notes, *last.notes, _held(last.day))
        applied = Update(day, *factors, own.awaits + doubt, notes)
        view.post(APPLIED, (company, Month.of(day)), applied, row=(day,))
        # Under a threshold, factors that may yet change can change every later switch.
        if not doubt and (gap or own.awaits):
            doubt = (f"the final update factors of {day}, on which the threshold depends",)


def _moved(now: Update, last: Update, threshold_percent: Decimal) -> bool:
    return any(
        abs(new - old) * HUNDRED > old * threshold_percent
        for new, old in zip(now.triggers, last.triggers, strict=True)
        if not isinstance(new, Missing) and not isinstance(old, Missing)
    )


def _held(since: date) -> str:
    return f"Keeps the update factors of {since}: none has moved by more than the threshold."
