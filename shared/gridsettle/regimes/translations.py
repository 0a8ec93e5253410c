"""Showing messages and labels in a language, from the gettext catalogues that packages ship.

A package keeps them as `locale/LANGUAGE.po`. A message's context is its code, and a code's prefix
names the regime whose catalogue has it. Whatever has no translation is shown in English.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from gettext import c2py
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gridsettle.errors import GridsettleError
from gridsettle.model.fields import shown
from gridsettle.model.messages import Argument, Coded, Message, code_of
from gridsettle.model.results import Result, missing_of, notes_of
from gridsettle.regimes import registry

if TYPE_CHECKING:
    from babel.messages import Catalog

ENGLISH = "en"
CORE = ""
"""In the place of a regime's name, for gridsettle's own catalogues."""
_LABEL = "label"


class Translations(NamedTuple):
    """One package's catalogue."""

    messages: dict[str, tuple[str, ...]]
    """By code: its text, or the forms of a plural."""
    labels: dict[str, str]
    """By English text."""
    plural_form: Callable[[int], int]


def as_label(english: str, label: str, regime: str = CORE) -> Message:
    """A name for a message's argument, such as a kind's. Other languages show its label."""
    return Message(english, Coded(_LABEL, {"label": label, "regime": regime}))


def folder_of(regime: str) -> Path:
    package = registry.rulebook(regime).regime.package if regime else "gridsettle"
    return Path(str(files(package))) / "locale"


def languages() -> list[str]:
    """English, and those that the core or an installed regime has a catalogue for."""
    folders = map(folder_of, (CORE, *registry.regime_names()))
    found = {path.name.partition(".")[0] for folder in folders for path in folder.glob("*.po")}
    return [ENGLISH, *sorted(found - {ENGLISH})]


def catalogue_files(regime: str, language: str) -> list[Path]:
    """Where they differ, a later one holds."""
    return sorted(folder_of(regime).glob(f"{language}.*po"))


def read_catalogues(regime: str, language: str) -> "Iterator[Catalog]":
    for path in catalogue_files(regime, language):
        from babel.messages.pofile import PoFileError, read_po  # English needs none of it

        try:
            with path.open("rb") as file:
                yield read_po(file, abort_invalid=True)
        except (PoFileError, ValueError) as error:
            raise GridsettleError(f"{path}: {error}") from None


@cache
def translations(regime: str, language: str) -> Translations:
    found = Translations({}, {}, lambda count: count != 1)
    for catalogue in read_catalogues(regime, language):
        found = found._replace(plural_form=c2py(catalogue.plural_expr))
        for each in catalogue:
            forms = (each.string or "",) if not each.pluralizable else tuple(each.string or ())
            if each.id and forms and all(forms) and not each.fuzzy:
                if each.context:
                    found.messages[each.context] = tuple(map(str, forms))
                else:
                    found.labels[str(each.id)] = str(forms[0])
    return found


class Translator:
    """Gives what gridsettle says in one language, such as "es". A region is ignored."""

    def __init__(self, language: str = ENGLISH) -> None:
        self.language = re.split("[-_.]", language.lower())[0]
        if self.language != ENGLISH and not self._is_known():
            raise GridsettleError(
                f"language: there is no translation into {shown(language)}; "
                f"use one of {', '.join(languages())}"
            )

    def text(self, english: str, coded: Coded | None = None) -> str:
        """A message, such as a refusal's `reason` with its `reason_code`."""
        coded = coded or code_of(english)
        if coded is None or self.language == ENGLISH:
            return str(english)
        is_label = coded.code == _LABEL
        regime = str(coded.arguments.get("regime")) if is_label else coded.code.rpartition(".")[0]
        if regime and regime not in registry.regime_names():
            return str(english)
        if is_label:
            return self.label(str(coded.arguments.get("label", english)), regime)
        catalogue = translations(regime, self.language)
        arguments = {name: self._argument(value) for name, value in coded.arguments.items()}
        try:
            forms = catalogue.messages[coded.code]
            form = catalogue.plural_form(int(arguments["count"])) if len(forms) > 1 else 0
            return forms[form].format_map(arguments)
        except (LookupError, ValueError, AttributeError, TypeError):
            # There is none, or its places are not those of this message.
            return str(english)

    def missing(self, result: Result) -> list[str]:
        """What a result awaits."""
        return list(map(self.text, missing_of(result))) if result.missing else []

    def notes(self, result: Result) -> list[str]:
        return list(map(self.text, notes_of(result))) if result.notes else []

    def label(self, english: str, regime: str = CORE) -> str:
        """A title, a label or a unit: a regime's own, or else gridsettle's."""
        if self.language != ENGLISH:
            for owner in dict.fromkeys((regime, CORE)):
                if found := translations(owner, self.language).labels.get(english):
                    return found
        return english

    def _is_known(self) -> bool:
        if not self.language.isalpha():
            return False
        return bool(catalogue_files(CORE, self.language)) or self.language in languages()

    def _argument(self, value: Argument) -> int | str:
        if isinstance(value, list):
            return ", ".join(str(self._argument(each)) for each in value)
        return self.text(value.text, value) if isinstance(value, Coded) else value
