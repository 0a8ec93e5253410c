"""The commands that look after stored state: verify, rebuild and archive."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import out, print_json, progress_bar, say
from gridsettle.config.address import server_url
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.maintenance import verify as verifying
from gridsettle.maintenance.archive import Archived, Archiver, archived_streams
from gridsettle.maintenance.rebuild import Rebuild, Rebuilt
from gridsettle.model.messages import message, plural
from gridsettle.regimes import registry
from gridsettle.streams.connection import Connection, connect, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.log import Log
from gridsettle.streams.options import StreamSettings

_DIFFERENCES_SHOWN = 20
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


class _Target(NamedTuple):
    connection: Connection
    regimes: list[Keys]
    settings: Settings


@contextmanager
def _target(server: Server, regime: str | None) -> Iterator[_Target]:
    settings = Settings.load(redis_url=server.redis, namespace=server.namespace)
    regimes = [Keys(settings.namespace, name) for name in registry.regime_names(regime)]
    url = server_url(settings)
    with connect(url) as connection, server_errors(url):
        # A mistyped namespace must not pass for a clean one.
        used = [keys for keys in regimes if connection.exists(keys.state, keys.events, keys.pages)]
        if not used:
            namespace = settings.namespace
            raise GridsettleError(
                message(
                    "cli-regime-unused",
                    "the server holds nothing of {regime} in namespace {namespace}",
                    regime=regime,
                    namespace=namespace,
                )
                if regime
                else message(
                    "cli-namespace-unused",
                    "the server holds nothing in namespace {namespace}",
                    namespace=namespace,
                )
            )
        yield _Target(connection, used, settings)


@contextmanager
def _progress(description: str) -> Iterator[Callable[[int], None]]:
    with progress_bar() as bar:
        task = bar.add_task(say(description), total=None)
        yield lambda entries: bar.advance(task, entries)


def _replaying(keys: Keys) -> str:
    return message("cli-replaying", "Replaying {regime}", regime=keys.regime)


@with_language
def verify(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> int:
    """Recompute everything from the event log, and compare. Exits 1 on a difference."""
    differences = 0
    with _target(server, regime) as (connection, regimes, _):
        for keys in regimes:
            with _progress(_replaying(keys)) as progress:
                found = verifying.verify(registry.rulebook(keys.regime), connection, keys, progress)
            differences += found.differences
            _print(found, _verified(found), as_json)
    return 1 if differences else 0


@with_language
def rebuild(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> None:
    """Recompute everything from the event log, and publish the differences as revisions.

    A service that still runs the rules as they were ends, and must be started with the new ones.
    """
    with _target(server, regime) as (connection, regimes, _):
        for keys in regimes:
            with _progress(_replaying(keys)) as progress:
                done = Rebuild(registry.rulebook(keys.regime), connection, keys, progress).run()
            _print(done, [_rebuilt(done)], as_json)


@with_language
def archive(
    *,
    to: Path | None = None,
    older_than: str = "30d",
    regime: RegimeFilter = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Move old stream entries to compressed files.

    Args:
        to: The archive's folder. Default: GRIDSETTLE_ARCHIVE, else the folder used last.
        older_than: The age from which entries are moved, such as 90s, 15m or 12h. Default: 30d.
    """
    age = re.fullmatch(r"([0-9]{1,9})([smhd])|0", older_than)
    if age is None:
        raise GridsettleError(
            message("cli-bad-age", "--older-than takes a number and s, m, h or d, such as 30d")
        )
    seconds = int(age[1]) * _SECONDS[age[2]] if age[1] else 0
    with _target(server, regime) as target:
        folder = to or _archive_folder(target)
        for keys in target.regimes:
            with _progress(
                message("cli-archiving", "Archiving {regime}", regime=keys.regime)
            ) as progress:
                streams = list(Archiver(target.connection, keys, folder, progress).archive(seconds))
            for each in streams:
                _print(each, [_archived(each)], as_json)
    if not as_json:
        where = message(
            "cli-archive-folder",
            "The archive is in {folder}. Back it up with the server.",
            folder=folder.absolute(),
        )
        out.print(say(where))


def _archive_folder(target: _Target) -> Path:
    if folder := StreamSettings.load().archive:
        return folder
    for keys in target.regimes:
        for stream in archived_streams(keys):
            if segments := Log(target.connection, stream).segments():
                return Path(segments[-1].folder)
    if target.settings.redis_url:  # a default could be a container's own disk, which does not last
        raise GridsettleError(
            message(
                "cli-no-archive-folder",
                "name a lasting folder for the archive with --to or GRIDSETTLE_ARCHIVE",
            )
        )
    return target.settings.data / "archive"


def _print(record: object, lines: list[str], as_json: bool) -> None:
    if as_json:
        print_json([record])
    else:
        for line in lines:
            out.print(say(line), soft_wrap=True)


def _events(count: int) -> str:
    return plural("cli-events", "{count:,} event", "{count:,} events", count=count)


def _results(count: int) -> str:
    return plural("cli-results", "{count:,} result", "{count:,} results", count=count)


def _verified(found: verifying.Verification) -> list[str]:
    differences = plural(
        "cli-differences", "{count:,} difference", "{count:,} differences", count=found.differences
    )
    verdict = message(
        "cli-verified",
        "{regime}: {differences} in {events}, {results}, {revisions} and {statements}.",
        regime=found.regime,
        differences=differences
        if found.differences
        else message("cli-no-difference", "no difference"),
        events=_events(found.events),
        results=_results(found.results),
        revisions=plural(
            "cli-revisions", "{count:,} revision", "{count:,} revisions", count=found.revisions
        ),
        statements=plural(
            "cli-statements", "{count:,} statement", "{count:,} statements", count=found.statements
        ),
    )
    shown = found.listed[:_DIFFERENCES_SHOWN]
    lines = [verdict, *(f"  {each.check}: {each.where}: {each.detail}" for each in shown)]
    if count := found.differences - len(shown):
        more = message(
            "cli-more-differences",
            "... and {count:,} more; --json lists up to {most:,}.",
            count=count,
            most=verifying.DIFFERENCES_LISTED,
        )
        lines.append(f"  {say(more)}")
    return lines


def _rebuilt(done: Rebuilt) -> str:
    line = message(
        "cli-rebuilt",
        "{regime}: rebuilt from {events}; revised {results}, withdrew {withdrawn:,}, "
        "and published {adjustments}.",
        regime=done.regime,
        events=_events(done.events),
        results=_results(done.revised),
        withdrawn=done.withdrawn,
        adjustments=plural(
            "cli-adjustments",
            "{count:,} adjustment",
            "{count:,} adjustments",
            count=done.adjustments,
        ),
    )
    refused = message(
        "cli-now-refused",
        "The rules now refuse {events}: see `gridsettle status`.",
        events=_events(done.rejected),
    )
    return f"{say(line)} {say(refused)}" if done.rejected else line


def _archived(done: Archived) -> str:
    moved = message("cli-nothing-to-move", "nothing to move")
    if done.entries:
        moved = plural(
            "cli-moved",
            "moved {entries:,} to {count:,} file of {size:,} bytes",
            "moved {entries:,} to {count:,} files of {size:,} bytes",
            count=len(done.files),
            entries=done.entries,
            size=done.size_bytes,
        )
    kept = message("cli-kept", "kept {count:,}", count=done.kept)
    if done.held_by:
        kept = message(
            "cli-kept-because",
            "kept {count:,}, some only because {why}",
            count=done.kept,
            why=done.held_by,
        )
    return f"{done.regime} {done.stream}: {say(moved)}; {say(kept)}."
