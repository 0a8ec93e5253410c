"""The parameters command."""

from datetime import date, datetime

import msgspec

from gridsettle import registry
from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import err, grouped, out, print_json, printable, table
from gridsettle.engine.standing import parameter_entries
from gridsettle.engine.store import MemoryStore
from gridsettle.model.amounts import plain
from gridsettle.model.parameters import ParameterEntry


def parameters(
    *,
    regime: RegimeFilter = None,
    subject: str | None = None,
    on: date | None = None,
    all_dates: bool = False,
    shipped: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """List parameters with their citations.

    Args:
        subject: Only this subject's entries and the general ones.
        on: The day on which they are in force. Default: today.
        all_dates: Every entry, in force or not.
        shipped: Only what ships with the regime. This needs no server.
    """
    for name in registry.regime_names(regime):
        rulebook = registry.rulebook(name)
        day = None if all_dates else on or datetime.now(rulebook.regime.zone).date()
        if shipped:
            entries = parameter_entries(rulebook, MemoryStore(), day)
        else:
            with server.client() as client:
                entries = client.parameters(name, on=day)
        entries = [each for each in entries if subject is None or each.subject in (subject, None)]
        if as_json:
            print_json(
                {"regime": name, **msgspec.to_builtins(each), "value": plain(each.value)}
                for each in entries
            )
        elif rulebook.catalogue.definitions:
            _print_table(name if day is None else f"{name}, in force on {day}", entries)
            have = {each.name for each in entries}
            if lacking := [each for each in rulebook.catalogue.definitions if each not in have]:
                out.print(f"  With no value: {', '.join(lacking)}\n", style="dim")
        elif regime:
            err.print(f"{name} has no parameters.")


def _print_table(title: str, entries: list[ParameterEntry]) -> None:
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
        cells = (
            each.name,
            each.subject or "",
            valid,
            grouped(plain(each.value)),
            each.unit,
            origin,
        )
        made.add_row(*map(printable, cells))
    out.print(made)
