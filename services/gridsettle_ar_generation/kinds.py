"""The results that the regime publishes, and the running sums between them."""

from gridsettle.rules import Hour, Kind, Month, Tally, Value

_LABELS = {
    "capacity": "Capacity",
    "energy": "Energy",
    "operated": "Operated energy",
    "peak": "Peak hours",
    "pumping": "Pumping",
    "reactive": "Reactive",
    "total": "Total",
}
HOURLY_LINES = ("energy", "operated", "peak", "pumping", "reactive")
LINES = ("capacity", *HOURLY_LINES)
_PESOS = {name: Value(label, "ARS", places=2) for name, label in _LABELS.items()}

UNIT_HOUR = Kind(
    "unit-hour",
    "A unit's hour",
    {
        "paid_mwh": Value("Paid energy", "MWh"),
        "operated_mwh": Value("Operated", "MWh"),
        **{name: Value(_LABELS[name], "ARS") for name in (*HOURLY_LINES, "total")},
    },
    headline="total",
    summary=False,
    period=Hour,
)
UNIT_MONTH = Kind(
    "unit-month",
    "A unit's month",
    {
        "energy_mwh": Value("Metered energy", "MWh"),
        "operated_mwh": Value("Operated", "MWh"),
        "drp_mw": Value("Real availability (DRP)", "MW", places=6),
        "kfm": Value("Share of the month (kFM)", places=6),
        **_PESOS,
    },
    headline="total",
    period=Month,
)
AGENT_MONTH = Kind("agent-month", "An agent's month", _PESOS, headline="total", period=Month)
MARKET_MONTH = Kind("market-month", "The market's month", _PESOS, headline="total", period=Month)

PRICES = "prices"
"""A column of all three tallies, which holds only gaps: the prices that a member awaits."""

HOURS = Tally("hours")
"""By unit and month."""
UNITS = Tally("units")
"""By agent and month."""
AGENTS = Tally("agents")
"""By month."""
