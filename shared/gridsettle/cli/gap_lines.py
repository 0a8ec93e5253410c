"""Gaps as lines for people: what is awaited, what that holds up, and what to send."""

from collections.abc import Iterable, Iterator, Sequence

from gridsettle.model.gaps import Gap, Held, Wanted
from gridsettle.model.messages import Message, message, plural

_ALIKE_SHOWN = 10
_SUBJECTS_NAMED = 5


def gap_lines(gaps: Sequence[Gap], *, whole: bool = False) -> Iterator[list[str]]:
    """The sentences of each line. Unless `whole`, a long series of alike gaps is cut short."""
    for alike in _series(gaps):
        if alike[0].type == "more":
            yield [_not_detailed(alike)]
            continue
        cut = not whole and alike[0].type != "doubt" and len(alike) > 2 * _ALIKE_SHOWN
        yield from map(_sentences, alike[:_ALIKE_SHOWN] if cut else alike)
        if cut:
            yield [_more(alike[_ALIKE_SHOWN:])]


def short_lines(gaps: Sequence[Gap], most: int) -> list[list[str]]:
    """The first of each series before any second, since they are different things to mend."""
    series = _series(gaps)
    ranked = sorted((rank, at) for at, alike in enumerate(series) for rank in range(len(alike)))
    shown = sorted((at, rank) for rank, at in ranked[:most])
    lines = [_sentences(series[at][rank]) for at, rank in shown]
    if rest := len(gaps) - len(lines):
        more = plural(
            "cli-more-gaps",
            "{count:,} more gap: publish the files, and `gridsettle gaps {regime}` lists them all.",
            "{count:,} more gaps: publish the files, and `gridsettle gaps {regime}` lists them "
            "all.",
            count=rest,
            regime=gaps[0].regime,
        )
        lines.append([more])
    return lines


def _series(gaps: Iterable[Gap]) -> list[list[Gap]]:
    found: dict[object, list[Gap]] = {}
    for gap in gaps:
        code = gap.summary_code and gap.summary_code.code
        found.setdefault((gap.type, code, gap.send and gap.send.event_type), []).append(gap)
    return list(found.values())


def _sentences(gap: Gap) -> list[str]:
    said: list[str] = [message("cli-sentence", "{text}.", text=_what(gap))]
    if gap.doubt:
        command = f'gridsettle confirm {gap.regime} {gap.doubt} --reason "..."'
        said.append(message("cli-to-confirm", "Correct it, or run: {command}", command=command))
    elif gap.send:
        said.append(_to_send(gap.send))
    if gap.summary_code and gap.summary_code.code == "unregistered-subject":
        said.append(message("cli-or-retract", "If the name is misspelt, retract the entry."))
    return said


def _what(gap: Gap) -> str:
    what = Message(gap.summary, gap.summary_code)
    if gap.type == "waiting":
        return plural(
            "cli-facts-waiting",
            "{count:,} fact waiting for {what}",
            "{count:,} facts waiting for {what}",
            count=gap.held,
            what=what,
        )
    if gap.type == "main_result" or not gap.holds_up:
        return what
    held = _name(gap.holds_up[0])
    if gap.held > 1:
        held = message(
            "cli-and-others", "{first} and {count:,} more", first=held, count=gap.held - 1
        )
    return plural(
        "cli-held-up",
        "{held} awaits {what}",
        "{held} await {what}",
        count=gap.held,
        held=held,
        what=what,
    )


def _name(held: Held) -> str:
    return f"{held.kind} {held.subject} {held.period}"


def _to_send(send: Wanted) -> str:
    key = [
        message("cli-key-run", "{name} {first} to {last}", name=name, first=part, last=last)
        if (last := send.until.get(name))
        else f"{name} {part}"
        for name, part in send.key.items()
    ]
    events: str = f"{send.count:,} x {send.event_type}" if send.count > 1 else send.event_type
    if key:
        events = message("cli-with-key", "{events} ({key})", events=events, key=key)
    if not send.fields:
        return message("cli-send", "Send {events}.", events=events)
    return message(
        "cli-send-with", "Send {events} with {fields}.", events=events, fields=send.fields
    )


def _subjects(gaps: Sequence[Gap]) -> str:
    subjects = list(dict.fromkeys(held.subject for gap in gaps for held in gap.holds_up[:1]))
    named = ", ".join(subjects[:_SUBJECTS_NAMED])
    if (others := len(subjects) - _SUBJECTS_NAMED) > 0:
        return message("cli-and-others", "{first} and {count:,} more", first=named, count=others)
    return named


def _not_detailed(rest: Sequence[Gap]) -> str:
    return message(
        "cli-not-detailed",
        "... and more that are not counted, for {subjects}, such as {example}: see --subject or "
        "--template.",
        subjects=_subjects(rest),
        example=Message(rest[0].summary, rest[0].summary_code),
    )


def _more(rest: Sequence[Gap]) -> str:
    if not (named := _subjects(rest)):
        return message(
            "cli-more-like-these", "... and {count:,} more like these: see --json.", count=len(rest)
        )
    return message(
        "cli-more-like-these-for",
        "... and {count:,} more like these, for {subjects}: see --subject or --json.",
        count=len(rest),
        subjects=named,
    )
