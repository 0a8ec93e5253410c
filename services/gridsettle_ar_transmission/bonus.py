"""A concession's bonus for a month, from the moving mean of its availability."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from gridsettle.rules import (
    ZERO,
    Amount,
    Doubts,
    Message,
    Missing,
    Month,
    View,
    awaited,
    message,
    missing,
    rounded,
    rule,
    step,
)
from gridsettle_ar_transmission import set_aside
from gridsettle_ar_transmission.doubts import availability_doubts, target_doubts
from gridsettle_ar_transmission.facts import Availability, OutageLog
from gridsettle_ar_transmission.index import index_of
from gridsettle_ar_transmission.kinds import BONUS, BONUSES, CENTS, Pot
from gridsettle_ar_transmission.outages import EQUIPMENT_LOSSES
from gridsettle_ar_transmission.parameters import (
    OF_THE_BONUS,
    SA,
    SP,
    SP_ADJUSTMENT,
    VM,
    VO,
    VOI,
    WINDOW_MONTHS,
    YEAR,
    K,
)

TARIFF_PERIOD_YEARS = 5


@step
def moving_mean(indices_percent: Sequence[Decimal], window_months: Decimal) -> Decimal:
    """Annex VI: VPM is the mean availability index of the window that ends in the month."""
    return sum(indices_percent, ZERO) / window_months


@step
def bonus_target(voi: Amount, sa: Amount, year: Amount) -> Amount:
    """Annex VI: VOP = VOI + SA × n ÷ 5."""
    return voi + sa * year / TARIFF_PERIOD_YEARS


@step
def adjusted_sanction(sp: Amount, adjustment: Amount) -> Amount:
    """Annex VI: SP, the mean of past monthly sanctions, is adjusted as the remuneration is."""
    return sp * adjustment


@step
def earned_bonus(vpm: Amount, vop: Amount, vo: Amount, vm: Amount, sp: Amount, k: Amount) -> Amount:
    """Annex VI: nothing up to VOP, SP × K from VM, and between them a ramp from VO to VM."""
    if isinstance(vpm, Decimal) and isinstance(vop, Decimal):
        if vpm <= vop:
            return ZERO
        if isinstance(vm, Decimal) and vpm >= vm:
            return sp * k
        if isinstance(vm, Decimal) and isinstance(vo, Decimal):
            if vm <= vo:
                return missing(
                    message("ar-transmission.vm-above-vo", "parameter vm above parameter vo")
                )
            return sp * k * max(vpm - vo, ZERO) / (vm - vo)
    # Which case applies is unknown, so name all that any of them would need.
    gaps = awaited(vpm, vop, vo, vm, sp, k)
    assert gaps is not None
    return gaps


def _vpm(view: View, concession: str, last: Month) -> tuple[Amount, Doubts]:
    published = view.fact(Availability, concession, last)
    if published is not None and published.vpm_percent is not None:
        return published.vpm_percent, availability_doubts(view, concession, last, "vpm_percent")
    window = view.parameter(WINDOW_MONTHS, last.first_day, concession)
    if isinstance(window, Missing):
        return window, Doubts()
    indices, absent, doubts = [], [], Doubts()
    for month in map(last.shift, range(1 - int(window), 1)):
        index = index_of(view, concession, month)
        if index is None:
            absent.append(month)
        else:
            indices.append(index)
            doubts += availability_doubts(view, concession, month, "index_percent")
    if absent:
        gap = message("ar-transmission.index", "the availability index of {months}", months=absent)
        return missing(gap), doubts
    return moving_mean(indices, window), doubts


def _set_aside(view: View, concession: str, month: Month) -> Iterator[Message]:
    yield from set_aside.late_parameters(view, concession, month, OF_THE_BONUS)
    published = view.fact(Availability, concession, month)
    has_vpm = published is not None and published.vpm_percent is not None
    if has_vpm and index_of(view, concession, month) is not None:
        yield set_aside.beaten_index(month)
    if not view.fact(OutageLog, concession, month) and view.rows(
        EQUIPMENT_LOSSES, concession, month
    ):
        yield set_aside.unlogged_outages(month)


@rule(Availability, OutageLog, writes=[BONUSES])
def monthly_bonus(view: View, concession: str, month: Month) -> None:
    """Annex VI: a concession earns a bonus in each month whose moving mean beats the target."""
    value = partial(view.parameter, on=month.first_day, subject=concession)
    vpm, doubts = _vpm(view, concession, month)
    for target in (VOI, VO, VM):
        doubts += target_doubts(view, concession, month, target)
    vop = bonus_target(value(VOI), value(SA), value(YEAR))
    sp = adjusted_sanction(value(SP), value(SP_ADJUSTMENT))
    bonus = rounded(earned_bonus(vpm, vop, value(VO), value(VM), sp, value(K)), CENTS)
    values = {"vpm": vpm, "vop": vop, "sp": sp, "bonus": bonus}
    notes = [*doubts.notes, *_set_aside(view, concession, month)]
    view.publish(BONUS, concession, month, values, awaits=doubts.awaits, notes=notes)
    view.post(BONUSES, (concession, month), Pot(bonus, doubts))
