"""The results that the regime publishes. The Cassa pays a positive amount to the distributor."""

from gridsettle.rules import Bimester, CalendarYear, Kind, Value

CENTS = 2


def _euro(label: str) -> Value:
    return Value(label, "EUR", places=CENTS)


_AMOUNT = _euro("Equalisation amount")
_INSTALMENTS = {
    "advance": _euro("Computed advance for a bimester"),
    "advances": _euro("The six advances"),
    "true_up": _euro("True-up"),
}

DISTRIBUTION = Kind(
    "distribution",
    "Equalisation of distribution revenue (article 33)",
    {
        "ra": _euro("Allowed revenue (RA)"),
        "re": _euro("Actual revenue (RE)"),
        "own_use": _euro("Own use"),
        "amount": _AMOUNT,
        **_INSTALMENTS,
    },
    headline="amount",
    period=CalendarYear,
)
DOMESTIC = Kind(
    "domestic",
    "Equalisation of domestic revenue (article 34)",
    {
        "allowed": _euro("Revenue at tariff D1"),
        "actual": _euro("Revenue at tariffs D2 and D3"),
        "amount": _AMOUNT,
    },
    headline="amount",
    period=CalendarYear,
)
TRANSMISSION = Kind(
    "transmission",
    "Equalisation of transmission costs (article 35)",
    {
        "cost": _euro("Transmission cost"),
        "revenue": _euro("Transmission revenue"),
        "amount": _AMOUNT,
        **_INSTALMENTS,
    },
    headline="amount",
    period=CalendarYear,
)
ADVANCE = Kind(
    "advance",
    "A bimester's advance",
    {"amount": _euro("Advance")},
    headline="amount",
    period=Bimester,
)
