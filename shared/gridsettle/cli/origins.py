"""A fact, and where it came from, as lines in a terminal."""

from gridsettle.cli.output import say
from gridsettle.history.answers import Origin
from gridsettle.model.imports import Place
from gridsettle.model.messages import message


def fields_line(fact: Origin) -> str:
    return ", ".join(f"{name} {text}" for name, text in fact.fields.items())


def provenance(fact: Origin) -> str:
    if not fact.event:
        return say(message("cli-shipped", "ships with the regime: {source}", source=fact.source))
    source = (
        message("cli-no-source", "no source")
        if fact.source is None
        else message("cli-source", 'source "{source}"', source=fact.source)
    )
    said = say(
        message(
            "cli-provenance",
            "version {version}, {source}, event {event}",
            version=fact.version,
            source=source,
            event=fact.event,
        )
    )
    return with_origin(said, fact.origin)


def with_origin(said: str, place: Place | None) -> str:
    if place is None:
        return said
    origin = message(
        "cli-import-place", "import {number}, {place}", number=place.number, place=str(place)
    )
    return f"{said}; {say(origin)}"
