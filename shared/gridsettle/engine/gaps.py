"""Listing all that stands between a period and its closing, each with what to send."""

import logging
from collections import Counter
from collections.abc import Iterator
from decimal import localcontext
from itertools import chain
from typing import Any

from msgspec import structs

from gridsettle.engine.needs import place_of, wanted
from gridsettle.engine.pages import Pages
from gridsettle.engine.readiness import Readiness, ReadingView, check_period, unsettled
from gridsettle.engine.records import META, Meta, is_dispute, split_run_key
from gridsettle.engine.store import Store
from gridsettle.errors import ServerError
from gridsettle.model.amounts import EXACT
from gridsettle.model.doubts import DOUBT, Confirmation
from gridsettle.model.events import suggestion
from gridsettle.model.facts import Fact
from gridsettle.model.fields import shown
from gridsettle.model.gaps import Gap, Held, Wanted
from gridsettle.model.messages import code_of, message
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.periods import period_of, subject_parts
from gridsettle.model.remedies import Awaited, Need, need
from gridsettle.model.results import missing_of
from gridsettle.model.rulebook import Rulebook

log = logging.getLogger(__name__)

MOST_ALIKE = 1000
"""So many gaps of one message take well under a second, whatever their remedy has to read."""
_HELD_LISTED = 20
_SUBJECTS_NAMED = 5


def gaps(
    rulebook: Rulebook,
    period: str | None,
    subject: str | None,
    store: Store,
    *,
    behind: bool = False,
    most_alike: int | None = None,
    most_results: int | None = None,
) -> list[Gap]:
    """Of one period or of all. A subject also takes in those that start with it, as a/b does a.

    `behind` says that there are events which the store does not reflect yet. Once a message has
    given `most_alike` gaps, or those of `most_results` results, each further result that awaits it
    is one gap of the type more.
    """
    check_period(rulebook, period)
    pages = Pages(rulebook, store)
    meta: Meta = pages.get(META)
    readiness = Readiness(rulebook, pages, meta, rulebook.kinds.values(), period)
    listing = GapListing(rulebook, pages)

    def concerns(whom: str) -> bool:
        return subject is None or f"{whom}/".startswith(f"{subject}/")

    if behind or meta.due:
        listing.add(Gap(rulebook.name, "unsettled", unsettled(rulebook.name)))
    for fault in readiness.faults():
        listing.add(Gap(rulebook.name, "fault", fault))
    for waiting in readiness.waiting():
        coded = code_of(waiting.reason)
        if subject is None or subject in (
            *waiting.books,
            *(coded.arguments.values() if coded else ()),
        ):
            for gap in listing.gaps_of(waiting.reason, None):
                listing.add(structs.replace(gap, type="waiting", held=waiting.facts))
    for lacking in readiness.lacking():
        if not lacking.subject or concerns(lacking.subject):
            assert rulebook.regime.main_results
            held = Held(rulebook.regime.main_results.kinds[0].name, lacking.subject, lacking.period)
            for gap in listing.gaps_of(lacking.awaits, held):
                listing.add(Gap(rulebook.name, "main_result", lacking.summary, gap.send), held)

    provisional = [
        each
        for each in readiness.results
        if each[0].status == "provisional" and concerns(each[0].subject)
    ]
    # A remedy mostly reads what the rule did, so that is fetched in two round trips.
    runs = [stored.run for _, stored in provisional if stored.run and not is_dispute(stored.run)]
    runs = runs[:most_results]
    pages.load(runs)
    pages.load(page for run in runs for page in _inputs(rulebook, pages, run))
    roll_ups = []
    alike: Counter[str] = Counter()
    detailed: Counter[str] = Counter()
    for result, _ in provisional:
        held = Held(result.kind, result.subject, result.period)
        for reason in missing_of(result):
            if listing.rolls_up(reason):
                roll_ups.append((Gap(rulebook.name, "other", reason), held))
                continue
            code = listing.remedied(reason)
            too_many = most_alike and alike[code] >= most_alike
            if code and (too_many or detailed[code] == most_results):
                listing.add(Gap(rulebook.name, "more", reason), held)
                continue
            before = len(listing)
            for gap in listing.gaps_of(reason, held):
                listing.add(gap, held)
            alike[code] += len(listing) - before
            detailed[code] += 1
    if not listing.holds_any():
        for gap, held in roll_ups:
            listing.add(gap, held)
    standing = [each.subject for each, _ in readiness.results if each.status != "withdrawn"]
    found = listing.finished()
    if found or any(map(concerns, standing)):
        return found
    return [Gap(rulebook.name, "empty", _nothing(period or rulebook.name, subject, standing))]


def _inputs(rulebook: Rulebook, pages: Pages, run: str) -> Iterator[str]:
    name, book = split_run_key(run)
    yield from (table.prefix + book for table in rulebook.drivers[rulebook.rules[name]])
    yield from (read[0] for read in pages.get(run).reads)


def _nothing(where: str, subject: str | None, subjects: list[str]) -> str:
    """A mistyped period or subject must not pass for one that has no gaps."""
    if not subjects:
        return message("nothing-in-period", "{where} has no result at all", where=where)
    known = sorted(set(subjects))
    some = message(
        "subjects-such-as", "its subjects include {names}", names=known[:_SUBJECTS_NAMED]
    )
    return message(
        "nothing-for-subject",
        "{where} has no result for {subject}; {advice}",
        where=where,
        subject=shown(subject),
        advice=suggestion(subject, known, some),
    )


class GapListing:
    """Events that several results await are one gap."""

    def __init__(self, rulebook: Rulebook, pages: Pages) -> None:
        self._rulebook = rulebook
        self._view = ReadingView(rulebook, pages)
        self._pages = pages
        self._remedies = {code: each for each in rulebook.regime.remedies for code in each.codes}
        self._tables = {each.event_type: each for each in rulebook.facts.values()}
        self._places: dict[tuple[object, ...], tuple[str, str]] = {}
        """By event type and key: where the facts that are asked for would stand."""
        self._found: dict[object, tuple[Gap, dict[Held, None]]] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, gap: Gap, held: Held | None = None) -> None:
        send = gap.send
        what = send and (send.event_type, *send.key.items(), *send.until.items(), send.fields)
        key = gap.type, what if send and gap.type != "waiting" else (gap.summary, what)
        _, results = self._found.setdefault((key, held) if gap.type == "more" else key, (gap, {}))
        if held:
            results[held] = None

    def holds_any(self) -> bool:
        return any(results for _, results in self._found.values())

    def finished(self) -> list[Gap]:
        self._pages.load(page for page, _ in self._places.values())
        return [
            structs.replace(
                self._against_the_facts(gap),
                holds_up=list(held)[:_HELD_LISTED],
                held=gap.held or len(held),
            )
            for gap, held in self._found.values()
        ]

    def remedied(self, reason: str) -> str:
        """The code of a message that the regime has a remedy for, or else nothing."""
        coded = code_of(reason)
        return coded.code if coded and coded.code in self._remedies else ""

    def rolls_up(self, reason: str) -> bool:
        code = self.remedied(reason)
        return bool(code) and not self._remedies[code].find

    def gaps_of(self, reason: str, held: Held | None) -> list[Gap]:
        """At least one: a remedy that finds nothing, or fails, must not hide what is awaited."""
        try:
            with localcontext(EXACT):
                found = list(self._gaps_of(reason, held))
        except (ServerError, MemoryError):
            raise
        except Exception as error:
            log.warning("the remedy for %s failed: %r", code_of(reason), error)
            found = []
        return found or [Gap(self._rulebook.name, "other", reason)]

    def _gaps_of(self, reason: str, held: Held | None) -> Iterator[Gap]:
        if (coded := code_of(reason)) is None:
            return
        name = self._rulebook.name
        if coded.code == DOUBT:
            doubt = str(coded.arguments["doubt"])
            send = Wanted(
                self._rulebook.facts[Confirmation].event_type, {"doubt": doubt}, {}, 1, ("reason",)
            )
            yield Gap(name, "doubt", reason, send, doubt)
            return
        needs: dict[type[Fact], list[Need]] = {}
        for each in self._remedy(coded.code, coded.arguments, held):
            if isinstance(each, Need):
                needs.setdefault(each.fact, []).append(each)
            else:
                yield from self.gaps_of(each, held)
        for fact, alike in needs.items():
            table = self._rulebook.facts[fact]
            for send in wanted(table, alike):
                if send.fields and (place := place_of(table, send.key)):
                    self._places[send.event_type, *send.key.items()] = place
                yield Gap(name, "parameter" if fact is ParameterFact else "fact", reason, send)

    def _remedy(self, code: str, arguments: Any, held: Held | None) -> Iterator[Need | str]:
        awaited = Awaited(code, arguments)
        if held:
            kind = self._rulebook.kinds[held.kind]
            period = period_of(held.period, kind.period)
            awaited = Awaited(
                code, arguments, kind, subject_parts(held.subject), period or held.period
            )
        if (remedy := self._remedies.get(code)) and remedy.find:
            yield from remedy.find(self._view, awaited)
        elif code == "parameter" and held and period:
            yield need(ParameterFact, name=arguments["name"], valid_from=period.first_day)
        elif code == "unregistered-subject":
            (fact,) = (each for each in self._rulebook.facts if each.__name__ == arguments["fact"])
            since = {"valid_from": arguments["valid_from"]} if "valid_from" in fact.key else {}
            yield need(fact, **{arguments["register"]: arguments["subject"]}, **since)

    def _against_the_facts(self, gap: Gap) -> Gap:
        """A fact that stands lacks only the fields named. An absent one needs the required too."""
        if not (send := gap.send):
            return gap
        place = self._places.get((send.event_type, *send.key.items()))
        stored = place and self._pages.get(place[0]).get(place[1])
        if send.fields and stored and stored.fact is not None:
            return structs.replace(gap, type="field") if gap.type in ("fact", "parameter") else gap
        fields = self._tables[send.event_type].fields
        required = (name for name, each in fields.items() if each.required and name not in send.key)
        to_fill = tuple(dict.fromkeys(chain(required, send.fields)))
        return structs.replace(gap, send=structs.replace(send, fields=to_fill))
