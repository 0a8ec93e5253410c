"""The results that the regime publishes, and the money that passes between its rules."""

from gridsettle.rules import Amount, Doubts, Kind, Ledger, Month, Record, Value

CENTS = 2
PART_PLACES = 6


def _pesos(label: str) -> Value:
    return Value(label, "ARS", places=CENTS)


AVAILABILITY_INDEX = Kind(
    "availability-index",
    "A concession's availability index, from its outages",
    {
        "dlf": Value("Lines, forced outages (DLF)", "%", places=PART_PLACES),
        "dlp": Value("Lines, scheduled outages (DLP)", "%", places=PART_PLACES),
        "dtn": Value("Transformers, energy not supplied (DTN)", "%", places=PART_PLACES),
        "dcf": Value("Connections, forced outages (DCF)", "%", places=PART_PLACES),
        "dima": Value("Index from outages (DIMA)", "%"),
        "index": Value("Index that VPM uses", "%"),
    },
    headline="index",
    period=Month,
)
BONUS = Kind(
    "bonus",
    "A concession's monthly bonus",
    {
        "vpm": Value("Moving mean of availability (VPM)", "%", places=6),
        "vop": Value("Bonus target (VOP)", "%", places=6),
        "sp": _pesos("Mean past sanction, adjusted (SP)"),
        "bonus": _pesos("Bonus"),
    },
    headline="bonus",
    period=Month,
)
CARRIER_MONTH = Kind(
    "carrier-month",
    "A carrier's month",
    {
        "bonus": _pesos("Share of the bonus"),
        "sanction": _pesos("Sanction"),
        "net": _pesos("Bonus less sanction"),
    },
    headline="net",
    period=Month,
)
USER_MONTH = Kind(
    "user-month",
    "A user's payment towards a carrier's bonus",
    {"amount": _pesos("Amount to pay")},
    headline="amount",
    period=Month,
)


class Pot(Record, frozen=True):
    """Money to be split, in whole cents."""

    pesos: Amount
    doubts: Doubts = Doubts()
    """Those of the bonus, which every share of it rests on."""


BONUSES = Ledger("bonuses", Pot)
"""By concession and month."""
CARRIER_BONUSES = Ledger("carrier-bonuses", Pot)
"""By concession, month and carrier."""
