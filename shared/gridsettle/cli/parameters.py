"""The parameters command."""

from datetime import date, datetime

import msgspec

from gridsettle.cli.language import HEADERS, translator, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.origins import fields_line, provenance
from gridsettle.cli.output import err, grouped, out, print_json, printable, say, table
from gridsettle.cli.tables import warn
from gridsettle.engine.listings import parameter_entries
from gridsettle.engine.store import MemoryStore
from gridsettle.engine.unmatched import no_period, no_subject
from gridsettle.explain.input_nodes import fact_name
from gridsettle.explain.parameter_steps import StandingStep, standing_steps, value_after
from gridsettle.model.amounts import plain
from gridsettle.model.messages import message
from gridsettle.model.parameters import ParameterEntry
from gridsettle.regimes import registry

_CITATION = message("cli-citation", "citation")


@with_language
def parameters(
    *,
    regime: RegimeFilter = None,
    subject: str | None = None,
    on: date | None = None,
    all_dates: bool = False,
    shipped: bool = False,
    steps: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """List parameters with their citations, and the steps that have moved them.

    Args:
        subject: Only this subject's entries and the general ones.
        on: The day on which they are in force. Default: today.
        all_dates: Every entry, in force or not, as it was before any step.
        shipped: Only what ships with the regime. This needs no server.
        steps: Only the steps, such as an indexation of prices.
    """
    in_force: list[ParameterEntry] = []
    ever: list[ParameterEntry] = []
    for name in registry.regime_names(regime):
        rulebook = registry.rulebook(name)
        day = None if all_dates else on or datetime.now(rulebook.regime.zone).date()
        if shipped:
            entries = parameter_entries(rulebook, MemoryStore(), day)
            standing = standing_steps(rulebook, MemoryStore(), day)
            ever += parameter_entries(rulebook, MemoryStore(), None) if on and not entries else ()
        else:
            with server.client() as client:
                entries = client.parameters(name, on=day)
                standing = client.parameter_steps(name, on=day)
                ever += client.parameters(name) if on and not entries else ()
        in_force += entries
        entries = [each for each in entries if subject is None or each.subject in (subject, None)]
        if steps and as_json:
            print_json(each.origin for each in standing)
        elif steps:
            _print_steps(name, standing)
            if regime and not standing:
                err.print(say(_no_steps(name, day)))
        elif as_json:
            print_json(_as_json(name, each, standing if day else []) for each in entries)
        elif rulebook.catalogue.definitions:
            _print_table(name, _title(name, day, standing), entries, standing if day else [])
            have = {each.name for each in entries}
            if lacking := [each for each in rulebook.catalogue.definitions if each not in have]:
                unset = message("cli-with-no-value", "With no value: {names}", names=lacking)
                out.print(f"  {say(unset)}\n", style="dim")
            _print_steps(name, standing)
        elif regime:
            err.print(say(message("cli-no-parameters", "{regime} has no parameters.", regime=name)))
    subjects = {each.subject for each in in_force if each.subject}
    if on and ever and not in_force:
        warn(no_period(str(on), {str(each.valid_from) for each in ever}))
    elif subject is not None and subject not in subjects:
        warn(no_subject(subject, subjects))


def _no_steps(regime: str, day: date | None) -> str:
    if day:
        return message(
            "cli-no-steps-yet", "{regime} has no steps up to {day}.", regime=regime, day=day
        )
    return message("cli-no-steps", "{regime} has no steps.", regime=regime)


def _title(regime: str, day: date | None, steps: list[StandingStep]) -> str:
    if day:
        return message("cli-in-force", "{regime}, in force on {day}", regime=regime, day=day)
    return (
        message("cli-before-steps", "{regime}, before any step", regime=regime) if steps else regime
    )


def _as_json(regime: str, entry: ParameterEntry, steps: list[StandingStep]) -> dict[str, object]:
    fields = {"regime": regime, **msgspec.to_builtins(entry), "value": plain(entry.value)}
    if (value := value_after(entry, steps)) != entry.value:
        fields["stepped_value"] = plain(value)
    return fields


def _print_steps(regime: str, steps: list[StandingStep]) -> None:
    if not steps:
        return
    headers = message("cli-step", "step"), message("cli-fields", "fields"), _CITATION
    made = table(message("cli-steps", "{regime}, steps", regime=regime), headers)
    for _, origin in steps:
        made.add_row(*map(printable, (fact_name(origin), fields_line(origin), provenance(origin))))
    out.print(made)


def _print_table(
    regime: str, title: str, entries: list[ParameterEntry], steps: list[StandingStep]
) -> None:
    if not entries:
        out.print(say(title), style="bold")
        return
    texts = message("cli-name", "name"), HEADERS["subject"], message("cli-valid", "valid")
    made = table(title, texts, [HEADERS["value"]])
    made.add_column(say(message("cli-unit", "unit")), overflow="fold")
    made.add_column(say(_CITATION), overflow="fold")
    for each in entries:
        valid = (
            message("cli-days", "{first} to {last}", first=each.valid_from, last=each.valid_to)
            if each.valid_to
            else message("cli-from", "from {first}", first=each.valid_from)
        )
        origin = each.citation
        if not each.shipped:
            origin = message(
                "cli-event-citation", "event {event} {citation}", event=each.event, citation=origin
            )
        if (value := value_after(each, steps)) != each.value:
            origin = message(
                "cli-value-before-steps",
                "{value} before the steps below: {citation}",
                value=grouped(plain(each.value)),
                citation=origin,
            )
        cells = (
            each.name,
            each.subject or "",
            valid,
            grouped(plain(value)),
            translator().label(each.unit, regime),
            origin,
        )
        made.add_row(*map(say, cells))
    out.print(made)
