"""A company's charges on a day: its base values, times the factors in force."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    ONE,
    ZERO,
    Amount,
    Message,
    Month,
    Parameter,
    View,
    awaited,
    message,
    rule,
    step,
    total,
)
from gridsettle_pe_vad.companies import change_days
from gridsettle_pe_vad.doubts import in_short
from gridsettle_pe_vad.factors import FORMULA_PARAMETERS, Factors
from gridsettle_pe_vad.facts import CHARGES, LEVELS, Charge, ComponentName, Level, ProjectMissed
from gridsettle_pe_vad.kinds import TARIFF
from gridsettle_pe_vad.ledgers import (
    ADJUSTMENTS,
    APPLIED,
    BASES,
    TARIFFS,
    Company,
    Tariff,
    reasons_of,
)
from gridsettle_pe_vad.parameters import (
    BASE_CHARGE,
    BASE_REACTIVE,
    BASE_VAD,
    CISMI,
    CITEE,
    COVID_FIXED,
    COVID_VAD,
    FIXED_SCALE,
    OFFICIAL_BASE,
    PEAK_CORRECTION,
    POWER_BALANCE,
    PROJECT_PENALTY,
    QUALITY,
    THRESHOLD,
    VAD_SCALE,
    Voltage,
)
from gridsettle_pe_vad.updates import applied_factors

COMPUTED_BASE = message(
    "pe-vad.computed-base", "Uses the computed base where no official value is in force."
)
UNCHECKED = message(
    "pe-vad.unchecked",
    "The computed VAD is not adjusted for profitability, as the company has no accounts.",
)

_PARAMETERS = (
    *(*OFFICIAL_BASE.values(), BASE_REACTIVE),
    *(*VAD_SCALE, FIXED_SCALE),
    *(COVID_VAD, COVID_FIXED, QUALITY, CISMI, CITEE),
    *(*POWER_BALANCE, *PEAK_CORRECTION),
    *(THRESHOLD, *FORMULA_PARAMETERS),
)
_VOLTAGES: dict[Level, Voltage] = {"mt": "mt", "bt": "bt", "sed": "bt"}


@rule(ProjectMissed)
def missed_projects(view: View, company: str) -> None:
    """§3.2: a missed project counts once it has a penalty."""
    unpriced = [
        penalty
        for penalty in _penalties(view, company)
        if not view.parameter_entries(penalty, date.min, date.max, company)
    ]
    view.wait(
        len(unpriced),
        message(
            "pe-vad.penalties", "parameter {names} of {company}", names=unpriced, company=company
        ),
    )


@rule(APPLIED, writes=[TARIFFS])
def month_tariffs(view: View, company: str, month: Month) -> None:
    """§3.1-3.9: a tariff starts on the 1st, on the update day, and when a parameter changes."""
    applied_from = {each.day: each for each in view.rows(APPLIED, company, month)}
    penalties = _penalties(view, company)
    changes = change_days(view, (*_PARAMETERS, *penalties), company, month)
    applied = applied_from[month.first_day]
    for day in sorted({*applied_from, *changes}):
        applied = applied_from.get(day, applied)
        factors, remarks = applied_factors(view, company, day, applied)
        terms = _Terms(view, Company(company, applied.fixing), day)
        values = _charges(terms, factors, penalties)
        short = in_short(remarks)
        awaits, notes = short.awaits, (*short.notes, *terms.notes)
        view.publish(TARIFF, company, day, values, awaits=awaits, notes=notes)
        view.post(TARIFFS, (company, month), _for_sheets(terms, values, awaits, notes), row=(day,))


def _for_sheets(
    terms: "_Terms",
    values: dict[str, Amount],
    awaits: tuple[Message, ...],
    notes: tuple[Message, ...],
) -> Tariff:
    if gap := awaited(*values.values()):
        awaits += reasons_of(gap)
    # A charge that the company lacks has no official base, and the sheet awaits that.
    cfs = values.get("cfs", terms[BASE_CHARGE("cfs")])
    cfh = values.get("cfh", terms[BASE_CHARGE("cfh")])
    vmtfp, vmtpp, vbtfp, vbtpp = (values[name] for name in ("vmtfp", "vmtpp", "vbtfp", "vbtpp"))
    return Tariff(terms.day, cfs, cfh, vmtfp, vmtpp, vbtfp, vbtpp, awaits, notes)


def _penalties(view: View, company: str) -> list[Parameter]:
    return [PROJECT_PENALTY(each.project) for each in view.facts(ProjectMissed, company)]


class _Terms:
    """The parameters and base values in force for one company on one day."""

    def __init__(self, view: View, company: Company, day: date) -> None:
        self.notes: list[Message] = []
        self._view = view
        self._company = company
        self.day = day

    def __getitem__(self, parameter: Parameter) -> Amount:
        return self._view.parameter(parameter, self.day, self._company.name)

    def optional(self, parameter: Parameter, otherwise: Decimal) -> Decimal:
        """A parameter that only some companies have."""
        entry = self._view.parameter_entry(parameter, self.day, self._company.name)
        return otherwise if entry is None else entry.value

    def base_vad(self, level: Level) -> Amount:
        official = self[BASE_VAD(level)]
        if isinstance(official, Decimal):
            return official  # it already holds any adjustment
        computed = self._computed(level)
        if computed is None:
            return official
        if adjustment := self._view.row(ADJUSTMENTS, self._company.name, self._company.fixing):
            return adjusted_base(computed, adjustment.factor)
        self.notes.append(UNCHECKED)
        return computed

    def base_charge(self, charge: Charge) -> Amount | None:
        """None for a charge that the company does not have."""
        official = self[BASE_CHARGE(charge)]
        return official if isinstance(official, Decimal) else self._computed(charge)

    def _computed(self, name: ComponentName) -> Amount | None:
        for each in self._view.rows(BASES, self._company.name, self._company.fixing):
            if each.name == name:
                self.notes += (COMPUTED_BASE, *each.notes)
                return each.pen
        return None


def _charges(terms: _Terms, update: Factors, penalties: Sequence[Parameter]) -> dict[str, Amount]:
    covid = terms.optional(COVID_VAD, ONE)
    mt, bt, sed = (scaled(terms.base_vad(each), covid, terms[VAD_SCALE(each)]) for each in LEVELS)
    additions = [terms.optional(each, ZERO) for each in (CISMI, CITEE, *penalties)]
    values: dict[str, Amount] = {
        **update._asdict(),
        "vadmt": medium_voltage_vad(mt, terms.optional(QUALITY, ONE), update.favadmt),
        "vadbt": low_voltage_vad(bt, additions, update.favadbt),
        "vadsed": updated(sed, update.favadsed),
    }
    for charge in CHARGES:
        if (base := terms.base_charge(charge)) is not None:
            fixed = scaled(base, terms.optional(COVID_FIXED, ONE), terms[FIXED_SCALE])
            values[charge] = updated(fixed, update.facf)
    for level, voltage in _VOLTAGES.items():
        off_peak = off_peak_vad(values[f"vad{level}"], terms[POWER_BALANCE(voltage)])
        values[f"v{level}fp"] = off_peak
        values[f"v{level}pp"] = peak_vad(off_peak, terms[PEAK_CORRECTION(voltage)])
    values["cer"] = updated(terms[BASE_REACTIVE], update.facer)
    return values


@step
def adjusted_base(computed: Amount, adjustment: Amount) -> Amount:
    """§3.10.1: a computed VAD, brought within the band of profitability."""
    return computed * adjustment


@step
def scaled(base: Amount, covid: Decimal, economy_of_scale: Amount) -> Amount:
    """§3.1, §3.4: a base value, less any Covid-19 costs and the year's economies of scale."""
    return base * covid * economy_of_scale


@step
def medium_voltage_vad(base: Amount, quality: Decimal, favadmt: Amount) -> Amount:
    """§3.2, §3.9.1: the medium-voltage VAD with its quality factor, updated."""
    return base * quality * favadmt


@step
def low_voltage_vad(base: Amount, additions: Sequence[Decimal], favadbt: Amount) -> Amount:
    """§3.2, §3.9.2: the low-voltage VAD with the smart meter and innovation charges, updated."""
    return (base + total(additions)) * favadbt


@step
def updated(base: Amount, factor: Amount) -> Amount:
    """§3.9: a charge times its update factor."""
    return base * factor


@step
def off_peak_vad(vad: Amount, power_balance: Amount) -> Amount:
    """§3.8: the VAD times the power balance factor."""
    return vad * power_balance


@step
def peak_vad(off_peak: Amount, correction: Amount) -> Amount:
    """§3.7: the peak VAD is corrected for the power that is sold off-peak."""
    return off_peak * correction
