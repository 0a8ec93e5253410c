"""What has moved a figure, in a terminal."""

from collections.abc import Iterator

from gridsettle.cli.language import STATUSES, kind_title, value_label
from gridsettle.cli.origins import fields_line, provenance
from gridsettle.cli.output import grouped, out, say
from gridsettle.explain.answers import Change, Movement, Past
from gridsettle.explain.input_nodes import fact_name
from gridsettle.history.answers import Origin
from gridsettle.model.messages import message, plural
from gridsettle.model.results import Result
from gridsettle.regimes.kinds import kind_of

_NONE = "—"


def remarks_on_past(past: Past) -> Iterator[str]:
    yield message(
        "cli-as-it-stood",
        "As it stood then, from the facts of then. This revision was published {when}.",
        when=past.published.isoformat(" ", "seconds"),
    )
    if past.rules_changed:
        yield message(
            "cli-rules-changed", "The rules have changed since. The formulas shown are today's."
        )


def print_movement(now: Result, movement: Movement, value: str | None) -> None:
    kind, then = kind_of([now]), movement.before
    title = f"{kind_title(now.regime, kind)} {now.subject} {now.period}"
    out.print(say(f"{title}: {_revision(then)} → {_revision(now)}"), style="bold", soft_wrap=True)
    rows = [
        (
            value_label(now.regime, kind, name),
            grouped(then.values.get(name)) if then else _NONE,
            grouped(now.values.get(name)),
            grouped(change, "+"),
        )
        for name, change in movement.delta.items()
        if value in (None, name)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        f"  {a:<{widths[0]}}  {b:>{widths[1]}} → {c:>{widths[2]}}  {d:>{widths[3]}}"
        for a, b, c, d in rows
    ] or [f"  {say(message('cli-nothing-moved', 'No amount moved.'))}"]
    if movement.count:
        heading = plural(
            "cli-moved-by",
            "Moved by {count:,} change:",
            "Moved by {count:,} changes:",
            count=movement.count,
        )
        lines += "", heading
    lines += (f"  {say(line)}" for change in movement.changes for line in _lines(change))
    if more := movement.count - len(movement.changes):
        rest = message("cli-open-more", "{count:,} more: --open {path}", count=more, path="all")
        lines.append(f"  {say(rest)}")
    out.print("\n".join(map(say, lines)), soft_wrap=True)


def _revision(result: Result | None) -> str:
    if result is None:
        return say(message("cli-not-yet-published", "not yet published"))
    return say(
        message(
            "cli-revision-and-status",
            "revision {revision}, {status}",
            revision=result.revision,
            status=STATUSES[result.status],
        )
    )


def _lines(change: Change) -> Iterator[str]:
    before, after, cause = change.before, change.after, change.cause
    if change.type == "upgrade":
        yield message(
            "cli-moved-by-upgrade",
            "upgrade to edition {edition} of the rules: {difference}",
            edition=change.edition,
            difference=_difference(before, after),
        )
        return
    named = cause if cause and cause.retract else after or before
    assert named
    yield f"{fact_name(named)}: {say(_difference(before, after))}"
    if before:
        yield "  " + say(message("cli-origin-was", "was: {origin}", origin=provenance(before)))
    if after:
        yield "  " + say(message("cli-origin-now", "now: {origin}", origin=provenance(after)))
    if cause and cause.retract:
        yield f"  {say(message('cli-retracted', 'retracted'))}: {provenance(cause)}"
    elif cause and cause != after:
        undo = message(
            "cli-moved-by-undo",
            "by the undo of import {number}, event {event}",
            number=cause.key["import"],
            event=cause.event,
        )
        yield f"  {say(undo)}"


def _difference(before: Origin | None, after: Origin | None) -> str:
    if not (before and after):
        return " → ".join(
            (fields_line(each) or fact_name(each)) if each else _NONE for each in (before, after)
        )
    old, new = before.key | before.fields, after.key | after.fields
    return ", ".join(
        f"{name} {old.get(name, _NONE)} → {new.get(name, _NONE)}"
        for name in old | new
        if old.get(name) != new.get(name)
    ) or message("cli-no-field-shown", "no field that is shown differs")
