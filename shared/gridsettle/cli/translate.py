"""The translate command."""

from gridsettle.regimes import registry
from gridsettle.regimes.catalogues import update_catalogue


def translate(regime: str, language: str, /) -> None:
    """Make or update a regime's catalogue of a language: locale/LANGUAGE.po in its package.

    It keeps the translations that are there, and drops those that nothing uses.

    Args:
        regime: Such as ar-generation.
        language: Such as es.
    """
    (name,) = registry.regime_names(regime)
    print(update_catalogue(name, language))
