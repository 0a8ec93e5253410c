"""The gettext catalogues of one language, for a page that shows messages from their codes."""

import logging

from litestar import get
from msgspec import Struct

from gridsettle.errors import GridsettleError
from gridsettle.regimes import registry
from gridsettle.regimes.translations import CORE, ENGLISH, Translator, languages, translations
from gridsettle_gateway.routes.parameters import Language

log = logging.getLogger(__name__)

_COUNTS_LISTED = 200


class LanguageCatalogue(Struct, frozen=True):
    """One package's translations. Whatever it lacks is shown in English."""

    labels: dict[str, str]
    """By English text."""
    messages: dict[str, tuple[str, ...]]
    """By code: its text, or the forms of a plural."""
    plural_forms: list[int]
    """Which form each count under 200 takes. A larger one takes that of 100 + count % 100."""


class Translations(Struct, frozen=True):
    """What gridsettle and its regimes say, in one language."""

    language: str
    languages: list[str]
    """All that can be asked for."""
    core: LanguageCatalogue
    regimes: dict[str, LanguageCatalogue]


@get("/translations", summary="Labels and messages in a language", sync_to_thread=True)
def translated(language: Language = ENGLISH) -> Translations:
    """The catalogues that the command line uses. It needs no token and no server."""
    language = Translator(language).language
    regimes = {name: _catalogue(name, language) for name in registry.regime_names()}
    return Translations(language, languages(), _catalogue(CORE, language), regimes)


def _catalogue(owner: str, language: str) -> LanguageCatalogue:
    try:
        found = translations(owner, language)
    except GridsettleError as error:  # one package's bad file must not cost the others theirs
        log.error("%s", error)
        return LanguageCatalogue({}, {}, [])
    forms = [int(found.plural_form(count)) for count in range(_COUNTS_LISTED)]
    return LanguageCatalogue(found.labels, found.messages, forms)


ROUTES = [translated]
