"""The terminal: consoles, progress bars, and text from users shown as nothing but text."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

import msgspec
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from gridsettle.cli.language import MISSING, translator
from gridsettle.model.messages import Message, message
from gridsettle.model.results import Refusal

T = TypeVar("T")

_REFUSALS_SHOWN = 1000


def _console(stderr: bool) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 10_000  # a pipe or a file has no edge to wrap at
    return console


out = _console(stderr=False)
err = _console(stderr=True)


def printable(text: str) -> str:
    """Text with no control character that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def say(text: str) -> str:
    """A message in the command's language, or any other text, fit for a terminal."""
    return printable(translator().text(text))


def grouped(number: str | None, sign: str = "") -> str:
    """A value with thousands marks. Null is shown as such, never as 0."""
    return say(MISSING) if number is None else format(Decimal(number), f"{sign},f")


def table(title: str | None, left: Sequence[str], right: Sequence[str] = ()) -> Table:
    """A table with text columns and then number columns. A figure is never cut short."""
    text = translator().text
    made = Table(
        title=title and text(title), title_justify="left", title_style="bold", box=box.SIMPLE_HEAD
    )
    for header in left:
        made.add_column(text(header), overflow="fold")
    for header in right:
        made.add_column(text(header), justify="right", overflow="fold")
    return made


def print_json(items: Iterable[object], *, flush: bool = False) -> None:
    encode, stream = msgspec.json.Encoder().encode, sys.stdout.buffer
    for item in items:
        stream.write(encode(item) + b"\n")
        if flush:
            stream.flush()
    stream.flush()


def print_refusals(refusals: Sequence[Refusal]) -> None:
    """Name each refusal on standard error. A terminal gets the first thousand."""
    shown = refusals[:_REFUSALS_SHOWN] if err.is_terminal else refusals
    sys.stderr.writelines(
        f"{printable(each.where)}: {say(Message(each.reason, each.reason_code))}\n"
        for each in shown
    )
    if len(shown) < len(refusals):
        more = message(
            "cli-more-refusals",
            "... and {count:,} more: add 2>FILE to keep them all.",
            count=len(refusals) - len(shown),
        )
        err.print(say(more))


def progress_bar() -> Progress:
    """Drawn on standard error while it lasts, and only in a terminal."""
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.completed:,.0f}"),
        TimeElapsedColumn(),
        console=err,
        transient=True,
        disable=not err.is_terminal,
        redirect_stdout=False,
    )


def with_progress(items: Iterable[T], description: str) -> Iterator[T]:
    with progress_bar() as bar:
        task = bar.add_task(say(description), total=None)
        for count, item in enumerate(items, start=1):
            yield item
            if not count % 2000:
                bar.update(task, completed=count)
