"""The commands that print results: results and tail."""

from dataclasses import asdict
from typing import Annotated, TypeAlias

from cyclopts import Parameter

from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, NO_FILTERS, Filters, Json, Server
from gridsettle.cli.output import err, out, print_json, say
from gridsettle.cli.tables import revision_line, show_results, warn
from gridsettle.model.messages import message

AsOf: TypeAlias = Annotated[
    str | None,
    Parameter(
        help="What was known at this time, at the end of this day, or at this stream id. "
        "A time with no offset is the regime's local time."
    ),
]


@with_language
def results(
    *,
    filters: Filters = NO_FILTERS,
    as_of: AsOf = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Print current results."""
    with server.client() as client:
        show_results(client, filters, as_json, as_of=as_of)


@with_language
def tail(
    *,
    filters: Filters = NO_FILTERS,
    from_start: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Print results as they are published.

    Args:
        from_start: Begin with the oldest revision still on the stream.
    """
    with server.client() as client:
        revisions = client.follow(**asdict(filters), from_start=from_start)
        warn(client.unmatched(**asdict(filters)))
        err.print(say(message("cli-following", "Following results; Ctrl-C stops.")), style="dim")
        if as_json:
            print_json(revisions, flush=True)
        else:
            for revision in revisions:
                out.print(revision_line(revision), soft_wrap=True)
