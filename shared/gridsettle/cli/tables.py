"""Results as tables and lines for people."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import groupby

from rich.table import Table
from rich.text import Text

from gridsettle.cli.options import Filters
from gridsettle.cli.output import counted, err, grouped, out, print_json, printable, table
from gridsettle.model.results import Kind, Result
from gridsettle.regimes import registry

_STYLES = {"complete": "green", "provisional": "yellow", "withdrawn": "dim"}
_REMARKS_SHOWN = 8


def show_results(source: Callable[..., Iterable[Result]], filters: Filters, as_json: bool) -> None:
    """Print what `source` gives for these filters: all of it as JSON, or the summary kinds."""
    if as_json:
        print_json(source(**asdict(filters)))
    elif not print_tables(_summaries(source, filters)):
        err.print("No results match.")


def _summaries(source: Callable[..., Iterable[Result]], filters: Filters) -> Iterator[Result]:
    if filters.kind or (filters.period and "T" in filters.period):
        yield from source(**asdict(filters))
        return
    for regime in registry.regime_names(filters.regime):
        for kind in registry.rulebook(regime).kinds.values():
            if kind.summary:
                results = source(**asdict(replace(filters, regime=regime, kind=kind.name)))
                yield from (each for each in results if filters.period in (None, each.period))


def print_tables(results: Iterable[Result]) -> bool:
    """One table a kind, with what is missing and any notes below it. False if there are none."""
    printed = False
    for (regime, name), group in groupby(results, lambda each: (each.regime, each.kind)):
        rows = list(group)
        out.print(_fitted(regime, registry.rulebook(regime).kinds[name], rows))
        _print_remarks(rows)
        printed = True
    return printed


def _cell(result: Result, name: str) -> str:
    if name not in result.values:
        return ""
    if result.values[name] is None and result.status == "complete":
        return "n/a"  # shown for information only, and nothing waits for it
    return grouped(result.values[name])


def _fitted(regime: str, kind: Kind, rows: Sequence[Result]) -> Table:
    """The table, less as many value columns as the terminal has no room for."""
    cells = {
        name: [_cell(row, name) for row in rows]
        for name in kind.values
        if any(name in row.values for row in rows)
    }
    texts: dict[str, list[str]] = {
        "subject": [printable(row.subject) for row in rows],
        "period": [row.period for row in rows],
        "status": [row.status for row in rows],
    }
    widths = {name: 3 + max(map(len, [name, *column])) for name, column in (texts | cells).items()}
    hidden: list[str] = []
    # Columns of nothing but zeros go first, then those furthest to the left.
    for name in sorted(cells, key=lambda name: any(cell.strip("0.") for cell in cells[name])):
        if sum(widths.values()) + 1 > out.width and name != kind.headline:
            hidden.append(name)
            del widths[name], cells[name]

    made = table(f"{regime} {kind.name}", list(texts), list(cells))
    for subject, period, status, *values in zip(*texts.values(), *cells.values(), strict=True):
        made.add_row(subject, period, Text(status, _STYLES[status]), *values)
    if hidden:
        made.caption = f"No room for {', '.join(hidden)}: widen the window, or use --json."
        made.caption_justify = "left"
    return made


def _print_remarks(rows: Sequence[Result]) -> None:
    concerned: dict[str, list[Result]] = {}
    for row in rows:
        for remark in (*(f"Awaits {reason}" for reason in row.missing), *row.notes):
            concerned.setdefault(remark, []).append(row)
    for remark, results in list(concerned.items())[:_REMARKS_SHOWN]:
        others = f" and {len(results) - 1:,} more" if len(results) > 1 else ""
        line = f"  {results[0].subject} {results[0].period}{others}: {remark}"
        out.print(printable(line), style="dim")
    if len(concerned) > _REMARKS_SHOWN:
        more = counted(len(concerned) - _REMARKS_SHOWN, "more remark")
        out.print(f"  {more}: see --json.", style="dim")
    if concerned:
        out.print()


def revision_line(result: Result) -> Text:
    """One revision on one line: its headline value, and how that moved."""
    kind = registry.rulebook(result.regime).kinds[result.kind]
    shown = (
        kind.headline if kind.headline in result.delta else next(iter(result.delta), kind.headline)
    )
    line = Text(printable(f"{result.regime} {result.kind} {result.subject} {result.period} "))
    line.append(f"r{result.revision} {result.status}", _STYLES[result.status])
    if result.status != "withdrawn":
        line.append(f"  {shown} {grouped(result.values.get(shown))}")
    if shown in result.delta:
        line.append(f" ({grouped(result.delta[shown], '+')})", "bold")
    return line


def print_waiting(regime: str, waiting: Mapping[str, int]) -> None:
    """Say on standard error which facts do not count yet."""
    for reason, facts in list(waiting.items())[:_REMARKS_SHOWN]:
        err.print(printable(f"{regime}: {counted(facts, 'fact')} waiting for {reason}"))
    if rest := sum(list(waiting.values())[_REMARKS_SHOWN:]):
        err.print(f"{regime}: {counted(rest, 'more fact')} waiting")
