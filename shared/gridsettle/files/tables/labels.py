"""What the words of a header, a title or a cell say about units and time zones."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from functools import lru_cache
from textwrap import wrap

from gridsettle.files.formats.cells import Cell, plain
from gridsettle.files.options import zone_named
from gridsettle.model.units import UNITS, Unit

_SPELLINGS = [
    (re.compile(spelling), symbol)
    for spelling, symbol in (
        ("chilo", "kilo"),
        (r"(?:(k)ilo|(m)ega|(g)iga|(t)era|(?<![a-z]))(?:watts?|[wv]atios?)", r"\1\2\3\4w"),
        (
            r"(?<![a-z])([kmgt]?(?:w|var|va))[ ·.*_-]?(?:hours?|horas?|or[ae]|hr?s?)(?![a-z])",
            r"\1h",
        ),
        (r"(?<=[a-z])(?=[kmg](?:wh|varh))|(?<=[kmg]wh)(?=[a-z])", " "),
        (r"us\$|u\$s|\bdolares\b", "usd"),
        (r"€|\beuros?\b", "eur"),
        (r"\bsoles\b", "pen"),
        (r"\b(?:miles de|mil|migliaia di|thousands? of|thousand) (usd|eur|pen)\b", r"k\1"),
    )
]
_UNIT = re.compile(
    r"(?<![a-z])(?:[kmgt]?(?:wh|varh|vah)|[kmgt](?:w|var|va)|km|k?(?:usd|eur))(?![a-z])"
    r"|(?<![a-z])(?:w|var|va|m|k?pen)(?=\W*$)"  # words too, so they count only at the end
    r"|[kmg](?:wh|varh|w|var|va)$"  # as in EnergiaKWh
)
_FUEL_UNITS = r"[kmgt]j|joules?|[kmg]cal|m{0,2}btu|therms?|ktep|tep|toe|boe"
_OTHER_UNIT = re.compile(
    rf"(?<![a-z])(?:{_FUEL_UNITS}|m3|dam3|m{{1,2}}(?:eur|usd)|kv|hp|cv|p\.?u|mi|millas|miles|ft)(?![a-z])|%"
)
_THOUSANDS = (
    r"(?<![a-z])(?:mil|miles|mila|migl|migliaia|thousands?|mill?i?on[a-z]*|mio|mln|mld|cientos"
    r"|mm(?= ?(?:[kmg]?wh|usd|eur))|(?:k|mm?) ?[$€]|mm?(?:eur|usd))(?![a-z])"
)
_MULTIPLE = re.compile(rf"{_THOUSANDS}|10\^|10e|[x*×] ?10|000")
_CAMEL_CASE = re.compile(
    r"(?<=[a-z]{2})(?<![kmg])(?=Wh(?![a-z]))|(?<=[a-z])(?=Utc|[A-Z]{2,3}T(?![A-Z])|UTC)"
    r"|(?<=UTC|Utc|GMT)(?=[A-Z][a-z])"
)
_POWER_OF_TEN = re.compile("10(?=[²³⁴-⁹])")
_NAMED_ZONE = re.compile(
    r"(?<![a-z])(?:africa|america|asia|atlantic|australia|europe|pacific|etc)/[a-z0-9_/+-]+"
    r"|(?<![^(\[])[+-][0-9]{2}:[0-9]{2}(?![^)\]])|(?<=[(\[])[+-]0[0-9](?:[03]0)?(?=[)\]])",
    re.IGNORECASE,
)
_OFFSETS = {"art": "-3", "cot": "-5", "pet": "-5", "zulu": "+0", "z": "+0", "universal": "+0"}
_PLACES = {
    place: name
    for name, places in {
        "America/Argentina/Buenos_Aires": ("argentina", "buenos aires"),
        "America/Bogota": ("colombia", "colombiana", "bogota"),
        "America/Lima": ("peru", "peruana", "lima"),
        "America/Santiago": ("chile", "chilena"),
        "America/Sao_Paulo": ("brasilia",),
        "Europe/Madrid": ("espana", "peninsular", "madrid"),
        "Europe/Rome": ("italia", "italiana", "roma"),
        "UTC": ("greenwich", "universale"),
    }.items()
    for place in places
}
_ALSO_WORDS = (
    "art|cot|pet|cls?t|brs?t|uyt|pys?t|bot|vet|ect|[aem]st|[am]dt|wes?t|mes?[tz]|msk|[ijk]st"
)
"""Abbreviations that are also words or codes, and so count only beside a time or in brackets."""
_OF_A_TIME = (
    "(?:horas?|horarios?|or[ae]|orari|hours?|times?|timestamp|tiempo|tempo|fechas?|data|date"
    "|start|inicio|inizio|end|fin|day|dia|periodo?|zon[ae]|tz|huso|fuso|[0-9]{1,2}(?::[0-9]{2})?)"
)
_ZONE = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt)(?:[ _(]{0,2}(?:[+-]|minus|menos|plus|mas)?[ _]?[0-9]{1,2}"
    r"(?:[:.,]?[0-9]{2}|[.,][0-9])?(?![0-9/-])(?: ?(?:h|hs|hrs?))?)?"
    r"|(ces?t|ees?t|bst|edt|[cp][sd]t))(?![a-z])|utc$"
    rf"|(?<=[(\[])({_ALSO_WORDS})(?=[)\]])"
)
_ZONE_WORD = "|".join((_ALSO_WORDS, *_OFFSETS, *_PLACES))
_ZONE_BY_A_TIME = re.compile(
    rf"({_OF_A_TIME})[ _:(\[-]+(?:(?:en|in|de|del|di|local|oficial|legal|are|son)[ _:(]+){{0,3}}"
    rf"({_ZONE_WORD})(?![a-z]|\.? ?[0-9])"
    rf"|(?<![a-z])({_ZONE_WORD})[ _](?=(?:date|local[ _]|standard[ _])?(?:time|hour))"
)
_DASHES = str.maketrans("−–—\N{NON-BREAKING HYPHEN}", "----")
_LONGEST_LABEL = 300
_LONGEST_NOTE = 3000


def _spaced(label: Cell) -> str:
    """Plain text, which keeps apart what only case or a superscript did."""
    text = _CAMEL_CASE.sub(" ", str(label)[:_LONGEST_LABEL].translate(_DASHES))
    return plain(_POWER_OF_TEN.sub("10^", text))


def pieces(note: Cell) -> list[str]:
    """A long note, in parts that are short enough to be read as labels."""
    text = str(note)[:_LONGEST_NOTE]
    return [text] if len(text) <= _LONGEST_LABEL else wrap(text, _LONGEST_LABEL)


@lru_cache(maxsize=4096)
def _words(label: Cell) -> str:
    text = _spaced(label)
    for spelling, symbol in _SPELLINGS:
        text = spelling.sub(symbol, text)
    return text


def is_multiple(label: Cell) -> bool:
    """Whether it says that figures are in thousands or millions."""
    return bool(re.search(_THOUSANDS, plain(label)))


@lru_cache(maxsize=4096)
def stated_unit(label: Cell) -> Unit | None:
    """A rate, a multiple, or two units at once give a unit that converts to nothing."""
    text = _words(label)
    symbols = set(_UNIT.findall(text))
    if not symbols:
        return Unit(str(label).strip()) if _OTHER_UNIT.search(text) else None
    is_rate = re.search(r"/ ?\0|\0 ?/|(?:\$|per|por)[ _]\0", _UNIT.sub("\0", text))
    if len(symbols) > 1 or is_rate or _MULTIPLE.search(text):
        return Unit(str(label).strip())
    return UNITS[symbols.pop()]


@lru_cache(maxsize=4096)
def unit_alone(label: Cell) -> Unit | None:
    """The unit in a cell that says nothing else, and could be no code or initial."""
    text = _words(label).strip("()[] ")
    if re.fullmatch(_FUEL_UNITS, text):
        return Unit(str(label).strip())
    return UNITS.get(text) if text not in ("w", "m", "va", "var") else None


def units_in_title(title: Cell) -> set[Unit]:
    """The units that a title gives for the table. In "a 20 MW farm" it gives none."""
    text = re.sub(r"(?<![0-9^])[0-9]{1,3}(?:[.,][0-9]+)* ?[a-z]+|\S*/\S*", "", _words(title))
    units = {UNITS[each] for each in _UNIT.findall(text) if len(each) > 1}
    return (
        {Unit(str(title).strip(), each.base + "?") for each in units}
        if _MULTIPLE.search(text)
        else units
    )


def units_mentioned(note: Cell) -> set[Unit]:
    """Every unit in it, even in an amount or a rate: "a 20 MW farm", "kWh/h"."""
    text = _words(note)
    units = {UNITS[each] for each in _UNIT.findall(text) if len(each) > 1}
    fuels = re.findall(rf"(?<![a-z])(?:{_FUEL_UNITS})(?![a-z])", text)
    return units | {Unit(each.upper(), "Wh?") for each in fuels}


@lru_cache(maxsize=4096)
def bare(label: Cell) -> str:
    """A header without its unit or its zone."""
    text = _ZONE_BY_A_TIME.sub(r"\1", _NAMED_ZONE.sub("", _words(label)))
    text = _ZONE.sub("", _OTHER_UNIT.sub("", _UNIT.sub("", text)))
    return re.sub(r"[ _(\[]+(?:en|in)?[ _()\[\]]*$", "", text).strip(" _")


@lru_cache(maxsize=4096)
def stated_zone(label: Cell) -> tzinfo | str | None:
    """Text for a zone's abbreviation, which does not say whether its clocks change."""
    return next(stated_zones(label), None)


def stated_zones(label: Cell) -> Iterator[tzinfo | str]:
    written = str(label)[:_LONGEST_LABEL].translate(_DASHES)
    for name in _NAMED_ZONE.findall(written):
        yield zone_named(name) or name
    text = _NAMED_ZONE.sub(lambda name: "" if "/" in name[0] else name[0], _spaced(written))
    for found in _ZONE.finditer(text):
        yield _zone(re.sub(r"[ _(]|h.*|(?<=utc|gmt)0+$", "", found[0]))
    yield from (_zone(after or before) for _, after, before in _ZONE_BY_A_TIME.findall(text))


def _zone(name: str) -> tzinfo | str:
    is_offset = name.startswith(("utc", "gmt"))
    known = name if is_offset else _OFFSETS.get(name) or _PLACES.get(name)
    return (zone_named(known) if known else None) or name.upper()
