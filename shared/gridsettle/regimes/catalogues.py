"""Keeping a package's catalogue of a language in step with what the package says."""

import io
import re
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from babel import localedata
from babel.messages import Catalog
from babel.messages import Message as Entry
from babel.messages.pofile import write_po

from gridsettle.errors import GridsettleError
from gridsettle.model.fields import shown
from gridsettle.regimes.phrases import Phrase, phrases_of
from gridsettle.regimes.translations import (
    ENGLISH,
    catalogue_files,
    folder_of,
    read_catalogues,
    translations,
)

_HEADER = r"""msgid ""
msgstr ""
"Language: {language}\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: {plural_forms}\n"

"""


class CatalogueUpdate(NamedTuple):
    """How a catalogue stands. An entry is named by its code, or a label by its English."""

    path: Path
    entries: int
    empty: list[str]
    """Those with no translation yet."""
    doubtful: list[str]
    """Those marked fuzzy, and so not shown: the English changed, or the places are not the same."""
    obsolete: list[str]
    """Those dropped, since nothing says them now."""

    def __str__(self) -> str:
        lines = [f"{self.path}: {len(self.empty)} of {self.entries} still empty."]
        lines += (f"Check, and remove its fuzzy mark: {name}" for name in self.doubtful)
        lines += (f"Dropped as obsolete: {name}" for name in self.obsolete)
        return "\n".join(lines)


def update_catalogue(regime: str, language: str, *, write: bool = True) -> CatalogueUpdate:
    """Make or update `locale/LANGUAGE.po` in a regime's package, keeping its translations.

    Any `LANGUAGE.PART.po` beside it is merged in and deleted. Without `write`, no file changes.
    The empty name stands for gridsettle's own catalogue.
    """
    if language == ENGLISH or not _is_language(language):
        raise GridsettleError(
            f"language: {shown(language)} is not the code of a language other than English, "
            "such as es"
        )
    phrases = phrases_of(regime)
    made = Catalog(language)
    plural_forms, forms = made.plural_forms, made.num_plurals
    earlier: dict[tuple[str, str], Entry] = {}
    for catalogue in read_catalogues(regime, language):
        plural_forms, forms = catalogue.plural_forms, catalogue.num_plurals
        for entry in catalogue:
            key = _phrase(entry).key
            if entry.id and (key not in earlier or any(_forms(entry.string))):
                earlier[key] = entry
    made.mime_headers = [("Plural-Forms", plural_forms)]
    entries = [_entry(phrase, earlier.pop(phrase.key, None), forms) for phrase in phrases]
    path = folder_of(regime) / f"{language}.po"
    if write:
        for entry in entries:
            made[entry.id] = entry
        _write(made, path, _HEADER.format(language=language, plural_forms=plural_forms))
        for part in set(catalogue_files(regime, language)) - {path}:
            part.unlink()
        translations.cache_clear()
    return CatalogueUpdate(
        path,
        len(entries),
        empty=[_name(each) for each in entries if not all(_forms(each.string))],
        doubtful=[_name(each) for each in entries if each.fuzzy],
        obsolete=[_name(each) for each in earlier.values()],
    )


def _is_language(code: str) -> bool:
    return bool(re.fullmatch("[a-z]{2,3}", code)) and localedata.exists(code)


def _forms(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (text or "",)


def _phrase(entry: Entry) -> Phrase:
    return Phrase(entry.context or "", _forms(entry.id))


def _name(entry: Entry) -> str:
    return entry.context or _forms(entry.id)[0]


def _entry(phrase: Phrase, earlier: Entry | None, forms: int) -> Entry:
    is_plural = len(phrase.english) > 1
    texts = (*_forms(earlier.string if earlier else ""), *[""] * forms)[: forms if is_plural else 1]
    entry = Entry(
        phrase.english if is_plural else phrase.english[0],
        texts if is_plural else texts[0],
        context=phrase.code or None,
        user_comments=earlier.user_comments if earlier else (),
    )
    entry.flags.clear()  # Babel takes "5% of" for a format
    if earlier and any(texts):
        is_reworded = earlier.fuzzy or _phrase(earlier) != phrase
        if is_reworded or (all(texts) and not _has_same_places(phrase.english, texts)):
            entry.flags.add("fuzzy")
    return entry


def _has_same_places(english: tuple[str, ...], translated: tuple[str, ...]) -> bool:
    """One form of a plural may do without a place, as "the last day" does without its count."""
    try:
        wanted, given = list(map(_places, english)), list(map(_places, translated))
    except ValueError:  # a brace is not closed
        return False
    in_every_form = set.intersection(*wanted) - {"count"}
    return set.union(*wanted) == set.union(*given) and in_every_form <= set.intersection(*given)


def _places(text: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def _write(catalogue: Catalog, path: Path, header: str) -> None:
    """The header is our own: Babel's has dates, and placeholders for people."""
    body = io.BytesIO()
    write_po(body, catalogue, width=100, omit_header=True, no_location=True)
    draft = path.with_suffix(".draft")
    try:
        path.parent.mkdir(exist_ok=True)
        draft.write_bytes((header.encode() + body.getvalue()).rstrip() + b"\n")
        draft.replace(path)
    except OSError as error:
        raise GridsettleError(f"cannot write {path}: {error.strerror or error}") from None
