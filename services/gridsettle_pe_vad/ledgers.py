"""The tables between the rules. Their figures are unrounded, except for the update factors."""

from datetime import date
from decimal import Decimal

from gridsettle.rules import Amount, Ledger, Month, Record


class Component(Record, frozen=True):
    """A level's VAD or a fixed charge, in soles."""

    name: str
    pen: Amount
    notes: tuple[str, ...] = ()


class Company(Record, frozen=True):
    """A company in one of its fixings."""

    name: str
    fixing: str


class Adjustment(Record, frozen=True):
    factor: Amount


class Quote(Record, frozen=True):
    day: date
    pen_per_usd: Decimal


class TariffMonth(Record, frozen=True):
    month: Month


class IndexValues(Record, frozen=True):
    """The four indicators of the update formulas."""

    tc: Amount
    ipm: Amount
    ipcu: Amount
    ipal: Amount
    awaits: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class Update(Record, frozen=True):
    """The five update factors, from a day on."""

    day: date
    favadmt: Amount
    favadbt: Amount
    favadsed: Amount
    facf: Amount
    facer: Amount
    awaits: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def factors(self) -> tuple[Amount, Amount, Amount, Amount, Amount]:
        return self.favadmt, self.favadbt, self.favadsed, self.facf, self.facer

    @property
    def triggers(self) -> tuple[Amount, ...]:
        """The factors whose movement can pass the update threshold."""
        return self.favadmt, self.favadbt, self.favadsed, self.facf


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
CLOSING_RATES = Ledger("closing-rates", Quote)
"""By tariff month: the last exchange rate of the month before."""
INDEX_VALUES = Ledger("index-values", IndexValues)
"""By tariff month."""
TARIFF_MONTHS = Ledger("tariff-months", TariffMonth)
"""By tariff month. Apart from its indicators, so that a new index does not list companies anew."""
COMPANY_MONTHS = Ledger("company-months", Company)
"""By company and tariff month."""
UPDATES = Ledger("updates", Update)
"""By company and fixing: the factors that each day's own indicators give."""
APPLIED = Ledger("applied", Update)
"""By company and tariff month: the factors that its tariffs use."""
