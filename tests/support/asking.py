"""Listing gaps and closing on books in memory, and finding the codes that a regime can give."""

import re
from importlib.resources import files

from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from gridsettle.engine.needs import keys_in


def listed(books, period=None, subject=None):
    return gaps(books.rulebook, period, subject, books.store)


def is_ready(books, period):
    return checklist(books.rulebook, period, books.store).ready


def asked(books, period=None, subject=None):
    """Each event that the gaps ask for: its type and key."""
    tables = {each.event_type: each for each in books.rulebook.facts.values()}
    return [
        {"type": gap.send.event_type, **key}
        for gap in listed(books, period, subject)
        if gap.send
        for key in keys_in(tables[gap.send.event_type], gap.send, books.rulebook.regime.zone)
    ]


def confirmations(books, period=None):
    return [
        {"type": gap.send.event_type, "doubt": gap.doubt, "reason": "Made up, but true"}
        for gap in listed(books, period)
        if gap.doubt
    ]


def codes_in(regime):
    """Of all its messages, from a catalogue that another test keeps whole."""
    catalogue = (files(regime.package) / "locale" / "es.po").read_text("utf-8")
    return set(re.findall(rf'^msgctxt "({regime.name}\..+)"', catalogue, re.MULTILINE))
