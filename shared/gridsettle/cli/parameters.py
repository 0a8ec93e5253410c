"""The parameters command."""

from datetime import date, datetime

import msgspec

from gridsettle.cli.explain import fields_line, provenance
from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import err, grouped, out, print_json, printable, table
from gridsettle.engine.listings import parameter_entries
from gridsettle.engine.store import MemoryStore
from gridsettle.explain.input_nodes import fact_name
from gridsettle.explain.parameter_steps import StandingStep, standing_steps, value_after
from gridsettle.model.amounts import plain
from gridsettle.model.parameters import ParameterEntry
from gridsettle.regimes import registry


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
    for name in registry.regime_names(regime):
        rulebook = registry.rulebook(name)
        day = None if all_dates else on or datetime.now(rulebook.regime.zone).date()
        if shipped:
            entries = parameter_entries(rulebook, MemoryStore(), day)
            standing = standing_steps(rulebook, MemoryStore(), day)
        else:
            with server.client() as client:
                entries = client.parameters(name, on=day)
                standing = client.parameter_steps(name, on=day)
        entries = [each for each in entries if subject is None or each.subject in (subject, None)]
        if steps and as_json:
            print_json(each.origin for each in standing)
        elif steps:
            _print_steps(name, standing)
            if regime and not standing:
                err.print(f"{name} has no steps{f' up to {day}' if day else ''}.")
        elif as_json:
            print_json(_as_json(name, each, standing if day else []) for each in entries)
        elif rulebook.catalogue.definitions:
            if day:
                _print_table(f"{name}, in force on {day}", entries, standing)
            else:
                _print_table(f"{name}, before any step" if standing else name, entries, [])
            have = {each.name for each in entries}
            if lacking := [each for each in rulebook.catalogue.definitions if each not in have]:
                out.print(f"  With no value: {', '.join(lacking)}\n", style="dim")
            _print_steps(name, standing)
        elif regime:
            err.print(f"{name} has no parameters.")


def _as_json(regime: str, entry: ParameterEntry, steps: list[StandingStep]) -> dict[str, object]:
    fields = {"regime": regime, **msgspec.to_builtins(entry), "value": plain(entry.value)}
    if (value := value_after(entry, steps)) != entry.value:
        fields["stepped_value"] = plain(value)
    return fields


def _print_steps(regime: str, steps: list[StandingStep]) -> None:
    if not steps:
        return
    made = table(f"{regime}, steps", ["step"], [])
    made.add_column("fields", overflow="fold")
    made.add_column("citation", overflow="fold")
    for _, origin in steps:
        made.add_row(*map(printable, (fact_name(origin), fields_line(origin), provenance(origin))))
    out.print(made)


def _print_table(title: str, entries: list[ParameterEntry], steps: list[StandingStep]) -> None:
    if not entries:
        out.print(title, style="bold")
        return
    made = table(title, ["name", "subject", "valid"], ["value"])
    made.add_column("unit", overflow="fold")
    made.add_column("citation", overflow="fold")
    for each in entries:
        valid = (
            f"{each.valid_from} to {each.valid_to}" if each.valid_to else f"from {each.valid_from}"
        )
        origin = each.citation if each.shipped else f"event {each.event} {each.citation}"
        if (value := value_after(each, steps)) != each.value:
            origin = f"{grouped(plain(each.value))} before the steps below: {origin}"
        cells = (
            each.name,
            each.subject or "",
            valid,
            grouped(plain(value)),
            each.unit,
            origin,
        )
        made.add_row(*map(printable, cells))
    out.print(made)
