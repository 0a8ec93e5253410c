"""Results as tables and lines for people."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import chain, groupby, islice
from textwrap import fill
from typing import TYPE_CHECKING

from rich.table import Table
from rich.text import Text

from gridsettle.cli.language import HEADERS, STATUSES, kind_title, value_label
from gridsettle.cli.options import Filters
from gridsettle.cli.output import err, grouped, out, print_json, printable, say, table
from gridsettle.model.messages import Coded, joined, message, plural
from gridsettle.model.periods import Hour
from gridsettle.model.results import Kind, Result, missing_of, notes_of
from gridsettle.regimes import registry
from gridsettle.regimes.kinds import kind_of

if TYPE_CHECKING:
    from gridsettle.client import Client
    from gridsettle.settlement import Settlement

_MARK = "*"
_STYLES = {"complete": "green", "provisional": "yellow", "withdrawn": "dim"}
_REMARKS_SHOWN = 8
_HEADER_WIDTH = 12
_NOT_NEEDED = message("cli-not-needed", "n/a")
"""For a value that is shown for information only, and that nothing waits for."""


def show_results(
    source: "Client | Settlement", filters: Filters, as_json: bool, **when: str | None
) -> None:
    """Print what `source` gives for these filters: all of it as JSON, or the summary kinds."""
    results = partial(source.results, **when)
    unmatched = partial(source.unmatched, **asdict(filters), **when)
    if as_json:
        if not print_results_json(results(**asdict(filters))):
            warn(unmatched())
    elif not print_tables(_summaries(results, filters)):
        warn(unmatched() or message("cli-no-results", "No results match."))


def print_results_json(results: Iterable[Result]) -> bool:
    """False if there are none."""
    rest = iter(results)
    first = list(islice(rest, 1))
    print_json(chain(first, rest))
    return bool(first)


def warn(warning: str | None) -> None:
    if warning:
        err.print(say(warning))


def marked(figure: str, provisional: bool) -> str:
    """A figure for a column of them, in which the digits line up whether it is marked or not."""
    return figure + (_MARK if provisional and figure[-1:].isdigit() else " ")


def explain_mark(made: Table) -> None:
    """Add to a table's caption what `marked` means."""
    meaning = message("cli-mark", "{mark} Provisional: it may be only a part.", mark=_MARK)
    made.caption = "\n".join(filter(None, (say(meaning), str(made.caption or ""))))
    made.caption_justify = "left"


def _summaries(source: Callable[..., Iterable[Result]], filters: Filters) -> Iterator[Result]:
    if filters.kind or (filters.period and Hour.parse(filters.period)):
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
    for (regime, _), group in groupby(results, lambda each: (each.regime, each.kind)):
        rows = list(group)
        out.print(_fitted(regime, kind_of(rows), rows))
        _print_remarks(rows)
        printed = True
    return printed


def _cell(result: Result, name: str) -> str:
    if name not in result.values:
        return ""
    if result.values[name] is None and result.status == "complete":
        return say(_NOT_NEEDED)
    return grouped(result.values[name])


def _fitted(regime: str, kind: Kind, rows: Sequence[Result]) -> Table:
    """The table, less as many value columns as the terminal has no room for."""
    cells = {
        name: [_cell(row, name) for row in rows]
        for name in kind.values
        if any(name in row.values for row in rows)
    }
    unsure = [row.status == "provisional" for row in rows]
    if any(unsure):
        cells = {name: list(map(marked, column, unsure)) for name, column in cells.items()}
    statuses = {status: say(word) for status, word in STATUSES.items()}
    texts: dict[str, list[str]] = {
        "subject": [printable(row.subject) for row in rows],
        "period": [row.period for row in rows],
        "status": [statuses[row.status] for row in rows],
    }
    labels = {name: value_label(regime, kind, name) for name in cells}
    headers = {name: say(HEADERS[name]) for name in texts}
    headers |= {name: _folded(labels[name], column) for name, column in cells.items()}
    widths = {
        name: 3 + max(map(len, [*headers[name].splitlines(), *column]))
        for name, column in (texts | cells).items()
    }
    hidden: list[str] = []
    # Columns of nothing but zeros go first, then those furthest to the left.
    for name in sorted(
        cells, key=lambda name: any(cell.strip(f"0. {_MARK}") for cell in cells[name])
    ):
        if sum(widths.values()) + 1 > out.width and name != kind.headline:
            hidden.append(labels[name])
            del widths[name], cells[name]

    made = table(kind_title(regime, kind), [headers[n] for n in texts], [headers[n] for n in cells])
    for row, subject, period, status, *values in zip(
        rows, *texts.values(), *cells.values(), strict=True
    ):
        made.add_row(subject, period, Text(status, _STYLES[row.status]), *values)
    if hidden:
        made.caption = say(
            message(
                "cli-no-room", "No room for {names}: widen the window, or use --json.", names=hidden
            )
        )
        made.caption_justify = "left"
    if any(unsure):
        explain_mark(made)
    return made


def _folded(header: str, cells: Sequence[str]) -> str:
    """In a terminal, a label of several words is no wider than its column needs to be."""
    if not out.is_terminal:
        return header
    width = max(_HEADER_WIDTH, *map(len, cells))
    return fill(header, width, break_long_words=False, break_on_hyphens=False)


def remarks(result: Result) -> list[str]:
    """What a result awaits, and its notes."""
    awaited = (message("cli-awaits", "Awaits {what}", what=each) for each in missing_of(result))
    return [*awaited, *notes_of(result)]


def _print_remarks(rows: Sequence[Result]) -> None:
    concerned: dict[str, list[Result]] = {}
    for row in rows:
        for remark in remarks(row):
            concerned.setdefault(remark, []).append(row)
    for remark, (first, *others) in list(concerned.items())[:_REMARKS_SHOWN]:
        whose = f"{first.subject} {first.period}"
        if others:
            whose = message(
                "cli-and-others", "{first} and {count:,} more", first=whose, count=len(others)
            )
        out.print(f"  {say(whose)}: {say(remark)}", style="dim")
    if len(concerned) > _REMARKS_SHOWN:
        more = plural(
            "cli-more-remarks",
            "{count:,} more remark: see --json.",
            "{count:,} more remarks: see --json.",
            count=len(concerned) - _REMARKS_SHOWN,
        )
        out.print(f"  {say(more)}", style="dim")
    if concerned:
        out.print()


def revision_line(result: Result) -> Text:
    """One revision on one line: its headline value, and how that moved."""
    kind = kind_of([result])
    shown = (
        kind.headline if kind.headline in result.delta else next(iter(result.delta), kind.headline)
    )
    unsure = result.status == "provisional"
    line = Text(printable(f"{result.regime} {result.kind} {result.subject} {result.period} "))
    line.append(f"r{result.revision} {say(STATUSES[result.status])}", _STYLES[result.status])
    if result.status != "withdrawn":
        label = value_label(result.regime, kind, shown)
        figure = marked(grouped(result.values.get(shown)), unsure)
        line.append(f"  {label} {figure.rstrip()}")
    if shown in result.delta:
        line.append(f" ({marked(grouped(result.delta[shown], '+'), unsure).rstrip()})", "bold")
    return line


def waiting_lines(waiting: Mapping[str, int], codes: Iterable[Coded]) -> list[str]:
    return [
        plural(
            "cli-facts-waiting",
            "{count:,} fact waiting for {what}",
            "{count:,} facts waiting for {what}",
            count=waiting[reason],
            what=reason,
        )
        for reason in joined(waiting, codes)
    ]


def print_waiting(regime: str, waiting: Mapping[str, int], codes: Iterable[Coded]) -> None:
    """Say on standard error which facts do not count yet."""
    lines = waiting_lines(waiting, codes)[:_REMARKS_SHOWN]
    if rest := sum(list(waiting.values())[_REMARKS_SHOWN:]):
        lines.append(
            plural(
                "cli-more-facts-waiting",
                "{count:,} more fact waiting",
                "{count:,} more facts waiting",
                count=rest,
            )
        )
    for line in lines:
        err.print(f"{regime}: {say(line)}")
