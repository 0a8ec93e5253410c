"""Which annex pays which unit."""

from datetime import date

from gridsettle.rules import View
from gridsettle_ar_generation.binational import Binational
from gridsettle_ar_generation.facts import Technology, Unit
from gridsettle_ar_generation.hydro import Hydro, NonConventional, Pumped
from gridsettle_ar_generation.prices import Prices
from gridsettle_ar_generation.terms import Contracted, Terms
from gridsettle_ar_generation.thermal import Thermal

_TERMS: dict[Technology, type[Terms]] = {
    "cc": Thermal,
    "tv": Thermal,
    "tg": Thermal,
    "engine": Thermal,
    "hydro": Hydro,
    "pumped": Pumped,
    "wind": NonConventional,
    "solar": NonConventional,
    "biomass": NonConventional,
    "biogas": NonConventional,
    "landfill_gas": NonConventional,
    "yacyreta": Binational,
    "salto_grande": Binational,
}


def terms_on(view: View, unit: str, day: date) -> Terms | None:
    """How a unit is paid on a day; None if it is not in service."""
    entry = view.in_force(Unit, unit, on=day)
    if entry is None or not entry.in_service:
        return None
    terms = Contracted if entry.contracted else _TERMS[entry.technology]
    return terms(entry, Prices(view, entry, day))
