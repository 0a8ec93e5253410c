"""The tables between the rules. Their figures are unrounded."""

from datetime import date
from decimal import Decimal
from typing import cast

from gridsettle.rules import Amount, Doubts, Ledger, Message, Missing, Month, Record
from gridsettle_pe_vad.facts import ComponentName


def reasons_of(gap: Missing) -> tuple[Message, ...]:
    """What it awaits, for a row to carry. This regime gives every reason as a message."""
    return cast(tuple[Message, ...], gap.reasons)


class Component(Record, frozen=True):
    """A level's VAD or a fixed charge, in soles."""

    name: ComponentName
    pen: Amount
    notes: tuple[Message, ...] = ()


class Company(Record, frozen=True):
    """A company in one of its fixings."""

    name: str
    fixing: str


class Adjustment(Record, frozen=True):
    factor: Amount


class Quote(Record, frozen=True):
    day: date
    pen_per_usd: Decimal


class SeriesMonth(Record, frozen=True):
    month: Month


class Jump(Record, frozen=True):
    """A day whose value differs from the one before by more than a factor of `ratio`."""

    day: date
    before_day: date
    before: Decimal
    ratio: Decimal


class TariffMonth(Record, frozen=True):
    month: Month


class IndexValues(Record, frozen=True):
    """The four indicators of the update formulas."""

    tc: Amount
    ipm: Amount
    ipcu: Amount
    ipal: Amount
    doubts: Doubts = Doubts()
    """What they await, and what was confirmed. A threshold test passes these on, unlike `notes`."""
    notes: tuple[Message, ...] = ()


class Roster(Record, frozen=True):
    """The companies of one fixing that have tariffs in a month."""

    month: Month
    companies: tuple[str, ...]
    official: tuple[str, ...]
    """Those with an official base."""


class Applied(Record, frozen=True):
    """The month whose indicators a company's tariffs use, from a day on."""

    day: date
    fixing: str
    month: Month | None
    """With none, the factors are null if anything is awaited, and otherwise 1."""
    awaits: tuple[Message, ...]
    notes: tuple[Message, ...]


class Tariff(Record, frozen=True):
    """What a sheet takes from its company's tariff, from a day on."""

    day: date
    cfs: Amount
    cfh: Amount
    vmtfp: Amount
    vmtpp: Amount
    vbtfp: Amount
    vbtpp: Amount
    awaits: tuple[Message, ...]
    notes: tuple[Message, ...]


class Price(Record, frozen=True):
    day: date
    pen_kw_month: Decimal


STUDIES = Ledger("studies", Component)
"""By study and fixing."""
SECTOR_USERS = Ledger("sector-users", Company)
"""By study and fixing: the companies whose systems name it."""
BASES = Ledger("bases", Component)
"""By company and fixing."""
STUDIED = Ledger("studied", Company)
"""By tariff year: the companies that have a computed base."""
ADJUSTMENTS = Ledger("adjustments", Adjustment)
"""By company and fixing."""
SERIES_MONTHS = Ledger("series-months", SeriesMonth)
"""By series: the months in which it has a value."""
JUMPS = Ledger("jumps", Jump)
"""By series and month."""
CLOSING_RATES = Ledger("closing-rates", Quote)
"""By tariff month: the last exchange rate of the month before."""
INDEX_VALUES = Ledger("index-values", IndexValues)
"""By tariff month."""
TARIFF_MONTHS = Ledger("tariff-months", TariffMonth)
"""By tariff month. Apart from its indicators, so that a new index does not list companies anew."""
COMPANY_MONTHS = Ledger("company-months", TariffMonth)
"""By company: the months in which it has tariffs."""
ROSTERS = Ledger("rosters", Roster)
"""By fixing: one for each tariff month."""
APPLIED = Ledger("applied", Applied)
"""By company and tariff month: from the 1st, and from the update day."""
TARIFFS = Ledger("tariffs", Tariff)
"""By company and tariff month."""
PRICES = Ledger("prices", Price)
"""By company, system and tariff month: the price of power on the 1st, and each later one."""
