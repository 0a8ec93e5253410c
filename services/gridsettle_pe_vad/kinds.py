"""The results that the regime publishes."""

from gridsettle.rules import Day, Kind, Value
from gridsettle_pe_vad.fixings import Fixing

_LEVELS = {
    "mt": "Medium-voltage VAD",
    "bt": "Low-voltage VAD",
    "sed": "Substation VAD",
}
_CHARGES = {
    "cfe": "Fixed charge CFE",
    "cfs": "Fixed charge CFS",
    "cfh": "Fixed charge CFH",
    "cfeap": "Fixed charge CFEAP",
    "ccsp": "Fixed charge CCSP",
    "cfhco": "Fixed charge CFHCO",
}


def _levels(name: str = "{}", label: str = "{}", currency: str = "PEN") -> dict[str, Value]:
    return _family(_LEVELS, name, label, f"{currency}/kW-month")


def _charges(name: str = "{}", label: str = "{}", currency: str = "PEN") -> dict[str, Value]:
    return _family(_CHARGES, name, label, f"{currency}/month")


def _family(labels: dict[str, str], name: str, label: str, unit: str) -> dict[str, Value]:
    return {name.format(key): Value(label.format(text), unit, 3) for key, text in labels.items()}


def _factor(label: str) -> Value:
    return Value(label, "factor", places=4)


STUDY = Kind(
    "study",
    "A cost study",
    {
        **_levels("{}_investment_usd", "{}, investment", "USD"),
        **_levels("{}_om_usd", "{}, operation and maintenance", "USD"),
        **_levels("{}_usd", "{} in dollars", "USD"),
        **_charges("{}_usd", "{} in dollars", "USD"),
        **_levels(),
        **_charges(),
    },
    headline="bt",
    period=Fixing,
)
BASE = Kind(
    "base",
    "A company's base values",
    {
        **_levels("{}_difference", "{}, less the official figure"),
        **_charges("{}_difference", "{}, less the official figure"),
        **_levels(),
        **_charges(),
    },
    headline="bt",
    period=Fixing,
)
LOSS_FACTORS = Kind(
    "loss-factors",
    "A company's loss expansion factors",
    {
        "pemt": _factor("Energy, medium voltage"),
        "pebt": _factor("Energy, low voltage"),
        "ppmt": _factor("Power, medium voltage"),
        "ppbt": _factor("Power, low voltage"),
    },
    headline="pebt",
    period=Fixing,
)
PROFITABILITY = Kind(
    "profitability",
    "A company's profitability check",
    {
        "cash_flow_kpen": Value("Yearly cash flow", "thousand PEN"),
        "irr_percent": Value("Internal rate of return", "%", places=2),
        "adjustment": _factor("Adjustment of the VAD"),
    },
    headline="irr_percent",
    period=Fixing,
)
TARIFF = Kind(
    "tariff",
    "A company's tariff",
    {
        "favadmt": _factor("Update factor, medium voltage"),
        "favadbt": _factor("Update factor, low voltage"),
        "favadsed": _factor("Update factor, substations"),
        "facf": _factor("Update factor, fixed charges"),
        "facer": _factor("Update factor, reactive energy"),
        **_levels("v{}fp", "{}, off-peak"),
        **_levels("v{}pp", "{}, peak"),
        "cer": Value("Reactive energy charge", "PEN/kVArh", places=4),
        **_charges(),
        **_levels("vad{}"),
    },
    headline="vadbt",
    period=Day,
)
SHEET = Kind(
    "sheet",
    "A system's tariff sheet",
    {
        f"{option}_{name}": Value(f"{option.upper()}, {label}", unit, places=2)
        for option in ("mt2", "mt3", "bt2", "bt3")
        for name, label, unit in (
            ("fixed", "fixed charge", "PEN/month"),
            ("generation", "generation power", "PEN/kW-month"),
            ("distribution", "distribution power", "PEN/kW-month"),
        )
    },
    headline="bt3_distribution",
    period=Day,
)
