"""What `publish`, `imports` and `undo` say of events and facts."""

from collections.abc import Sequence

from gridsettle.cli.changes import print_changes
from gridsettle.cli.output import err, out, print_refusals, printable, say, table
from gridsettle.model.imports import FactChange, FactList, Place, Preview, Undone, imported_before
from gridsettle.model.messages import message
from gridsettle.model.outcomes import Counts

_ROWS_SHOWN = 50
_NAMED = 20
_OUTCOMES = {
    "new": message("cli-fact-new", "new"),
    "changed": message("cli-fact-changed", "changed"),
    "older": message("cli-fact-older", "older version"),
    "kept": message("cli-fact-kept", "changed since"),
}


def counted(counts: Counts) -> str:
    """Such as "2 new, 1 ignored as an older version". What no event did is left out."""
    parts = {
        "new": message("cli-count-new", "{count:,} new", count=counts.new),
        "changed": message("cli-count-changed", "{count:,} changed", count=counts.changed),
        "unchanged": message("cli-count-unchanged", "{count:,} unchanged", count=counts.unchanged),
        "older": message(
            "cli-count-older", "{count:,} ignored as an older version", count=counts.older
        ),
        "kept": message(
            "cli-count-kept", "{count:,} ignored to keep a later change", count=counts.kept
        ),
        "refused": message("cli-count-refused", "{count:,} refused", count=counts.refused),
    }
    text = ", ".join(say(part) for name, part in parts.items() if getattr(counts, name))
    if not counts.waiting:
        return text
    return message(
        "cli-count-waiting",
        "{counts}; of these, {count:,} waiting",
        counts=text,
        count=counts.waiting,
    )


def print_preview(found: Preview) -> None:
    if found.facts:
        _print_facts(found.facts)
    print_changes(found.results, message("cli-today", "today"), message("cli-would-be", "would be"))
    for regime, periods in found.closed.items():
        adjusted = message(
            "cli-would-adjust",
            "Closed periods of {regime} that would be adjusted: {periods}.",
            regime=regime,
            periods=periods,
        )
        out.print(say(adjusted))
    for file, number in found.repeats.items():
        warn_of_repeat(file, number)
    _name(
        message(
            "cli-would-revert", "It would undo these corrections, unless --keep-later is given:"
        ),
        found.reverted,
    )
    if found.undone:
        print_exceptions(found.undone)
    print_refusals(found.refused)
    verdict = message(
        "cli-previewed",
        "Facts: {counts}. Summary results that would move: {count:,}. Nothing was stored.",
        counts=counted(found.counts) or "0",
        count=len(found.results),
    )
    out.print(say(verdict))


def warn_of_repeat(file: str, number: int) -> None:
    warn(imported_before(file, number))


def warn(text: str) -> None:
    err.print(say(message("cli-import-warning", "warning: {text}", text=text)))


def print_reverted(number: int, reverted: FactList) -> None:
    heading = message(
        "cli-reverted",
        "Import {number} has undone these corrections. `gridsettle undo {number}` brings them "
        "back, and --keep-later would have left them:",
        number=number,
    )
    _name(heading, reverted)


def print_exceptions(undone: Undone) -> None:
    """The facts that an undo does not simply put back."""
    _name(message("cli-undo-left", "Left alone, as replaced since:"), undone.left, moved=False)
    revived = message(
        "cli-undo-revived", "Back as an import gave them that is itself undone, so check them:"
    )
    _name(revived, undone.revived)


def _name(heading: str, facts: FactList, *, moved: bool = True) -> None:
    if facts.count:
        err.print(say(heading))
    for each in facts.listed[:_NAMED]:
        fields = _difference(each) if moved else _spelled(each.before)
        err.print(f"  {_identity(each)}: {fields} ({origin_text(each.origin)})")
    if facts.count > _NAMED:
        err.print(f"  {_more(facts.count - _NAMED)}")


def _print_facts(facts: Sequence[FactChange]) -> None:
    """Changes come first: they are what a long file of new facts would hide."""
    headers = [
        message("cli-fact", "fact"),
        message("cli-fact-outcome", "outcome"),
        message("cli-fact-fields", "fields"),
        message("cli-fact-origin", "stands from"),
    ]
    made = table(None, headers)
    for each in sorted(facts, key=lambda each: each.outcome == "new")[:_ROWS_SHOWN]:
        origin = "" if each.before is None else origin_text(each.origin)
        made.add_row(_identity(each), say(_OUTCOMES[each.outcome]), _difference(each), origin)
    out.print(made)
    if len(facts) > _ROWS_SHOWN:
        out.print(
            say(
                message(
                    "cli-facts-cut",
                    "These are the first {count}; --json lists more.",
                    count=_ROWS_SHOWN,
                )
            )
        )


def _identity(fact: FactChange) -> str:
    return printable(" ".join([fact.type, *fact.key.values()]))


def _difference(fact: FactChange) -> str:
    before, after = fact.before, fact.after
    if before is None and fact.outcome == "new":
        return _spelled(after)
    if before is None or after is None:
        return f"{_spelled(before)} → {_spelled(after)}"
    names = [name for name in before | after if before.get(name) != after.get(name)]
    return printable(", ".join(f"{n} {before.get(n, '-')} → {after.get(n, '-')}" for n in names))


def _spelled(fields: dict[str, str] | None) -> str:
    if fields is None:
        return say(message("cli-no-fact", "no fact"))
    return printable(", ".join(f"{name} {text}" for name, text in fields.items()))


def origin_text(origin: Place | None) -> str:
    if origin is None:
        return say(message("cli-loose-event", "a loose event"))
    number, place = origin.number, str(origin)
    return say(message("cli-import-place", "import {number}, {place}", number=number, place=place))


def _more(count: int) -> str:
    return say(message("cli-more-facts", "... and {count:,} more", count=count))
