"""Reading a check's events, settling them from scratch, and running a scenario folder."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from gridsettle.engine.listings import faults
from gridsettle.errors import EventError
from gridsettle.files import read_events
from gridsettle.model.events import Event, EventParser, decode_json
from gridsettle.model.regime import Regime
from gridsettle.model.results import Refusal
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.regimes.parameter_files import load_catalogue
from gridsettle.regimes.shipped_facts import load_shipped_facts
from gridsettle.testing.books import Books, Fields
from gridsettle.testing.results import CheckError, assert_matches, fail_on
from gridsettle.testing.slips import check_private, minding_gaps

Events: TypeAlias = str | PathLike[str] | Iterable[str | PathLike[str] | Fields]
"""A scenario folder or a file; or several of those, and events as their fields."""


def check_scenario(folder: str | PathLike[str], *, regime: Regime | None = None) -> None:
    """Settle a folder's `events*` files, and compare the results with its `expected.jsonl`.

    Pass `regime` if it is not installed. Its events must then be in JSON lines.
    """
    path = Path(folder) / "expected.jsonl"
    expected = list(_json_lines(path))
    rulebook, events = load(folder, regime)
    check_private(rulebook)
    assert_matches(settled(minding_gaps(rulebook), events).results(), expected, str(path))


def load(events: Events, regime: Regime | None) -> tuple[Rulebook, list[Fields]]:
    """The events, checked and in their plainest spelling, and the rules that they are for."""
    rulebook = _rulebook_of(regime) if regime else None
    parse = EventParser(rulebook).parse if rulebook else registry.parse_event
    read: list[Event | Refusal] = []
    for position, item in enumerate([events] if isinstance(events, str | PathLike) else events, 1):
        if not isinstance(item, str | PathLike):
            read.append(_parsed(parse, item, f"event {position}"))
        elif regime is None:
            read += read_events(*_files(Path(item)))
        else:
            for file in _files(Path(item)):
                lines = enumerate(_json_lines(file), start=1)
                read += (_parsed(parse, line, f"{file}, event {n}") for n, line in lines)
    fail_on((str(each) for each in read if isinstance(each, Refusal)), "events were refused")
    taken = [each for each in read if isinstance(each, Event)]
    names = sorted({each.regime for each in taken})
    if len(names) != 1:
        raise CheckError(
            f"a check needs events of one regime, and has {', '.join(names) or 'none'}"
        )
    return rulebook or registry.rulebook(names[0]), [decode_json(each.to_json()) for each in taken]


def settled(rulebook: Rulebook, events: Sequence[Fields]) -> Books:
    """The events in one batch. No rule may fail, or give a period that its kind does not have."""
    books = Books(rulebook)
    books.send(*events)
    refusals = [each.reason for changes in books.commits for each in changes.refusals]
    fail_on([*faults(books.store), *refusals], "the events do not settle")
    fail_on(
        (
            f"{kind} {period} is no {declared.__name__}"
            for kind, period in sorted({(each.kind, each.period) for each in books.revisions})
            if (declared := rulebook.kinds[kind].period) and not declared.parse(period)
        ),
        "periods are not of the type that their kind declares",
    )
    return books


def _rulebook_of(regime: Regime) -> Rulebook:
    rulebook = Rulebook(regime, load_catalogue(regime))
    load_shipped_facts(rulebook)
    return rulebook


def _files(path: Path) -> list[Path]:
    return sorted(path.glob("events*")) if path.is_dir() else [path]


def _parsed(parse: Callable[[Fields], Event], fields: Fields, where: str) -> Event | Refusal:
    try:
        return parse(fields)
    except EventError as error:
        return Refusal(where, str(error))


def _json_lines(path: Path) -> Iterator[Fields]:
    if not path.is_file():
        raise CheckError(f"{path}: there is no such file")
    for number, line in enumerate(path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        try:
            if line.strip():
                yield decode_json(line)
        except EventError as error:
            raise CheckError(f"{path}:{number}: it must hold JSON lines; {error}") from None
