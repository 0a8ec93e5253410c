"""The commands that look after stored state: verify, rebuild and archive."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import counted, out, print_json, printable, progress_bar
from gridsettle.config.address import server_url
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.maintenance import verify as verifying
from gridsettle.maintenance.archive import Archived, Archiver, archived_streams
from gridsettle.maintenance.rebuild import Rebuild, Rebuilt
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
            what = f"nothing of {regime}" if regime else "nothing"
            raise GridsettleError(f"the server holds {what} in namespace {settings.namespace}")
        yield _Target(connection, used, settings)


@contextmanager
def _progress(description: str) -> Iterator[Callable[[int], None]]:
    with progress_bar() as bar:
        task = bar.add_task(description, total=None)
        yield lambda entries: bar.advance(task, entries)


def verify(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> int:
    """Recompute everything from the event log, and compare. Exits 1 on a difference."""
    differences = 0
    with _target(server, regime) as (connection, regimes, _):
        for keys in regimes:
            with _progress(f"Replaying {keys.regime}") as progress:
                found = verifying.verify(registry.rulebook(keys.regime), connection, keys, progress)
            differences += found.differences
            _print(found, _verified(found), as_json)
    return 1 if differences else 0


def rebuild(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> None:
    """Recompute everything from the event log, and publish the differences as revisions.

    A service that still runs the rules as they were ends, and must be started with the new ones.
    """
    with _target(server, regime) as (connection, regimes, _):
        for keys in regimes:
            with _progress(f"Replaying {keys.regime}") as progress:
                done = Rebuild(registry.rulebook(keys.regime), connection, keys, progress).run()
            _print(done, [_rebuilt(done)], as_json)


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
        raise GridsettleError("--older-than takes a number and s, m, h or d, such as 30d")
    seconds = int(age[1]) * _SECONDS[age[2]] if age[1] else 0
    with _target(server, regime) as target:
        folder = to or _archive_folder(target)
        for keys in target.regimes:
            with _progress(f"Archiving {keys.regime}") as progress:
                streams = list(Archiver(target.connection, keys, folder, progress).archive(seconds))
            for each in streams:
                _print(each, [_archived(each)], as_json)
    if not as_json:
        out.print(printable(f"The archive is in {folder.absolute()}. Back it up with the server."))


def _archive_folder(target: _Target) -> Path:
    if folder := StreamSettings.load().archive:
        return folder
    for keys in target.regimes:
        for stream in archived_streams(keys):
            if segments := Log(target.connection, stream).segments():
                return Path(segments[-1].folder)
    if target.settings.redis_url:  # a default could be a container's own disk, which does not last
        raise GridsettleError(
            "name a lasting folder for the archive with --to or GRIDSETTLE_ARCHIVE"
        )
    return target.settings.data / "archive"


def _print(record: object, lines: list[str], as_json: bool) -> None:
    if as_json:
        print_json([record])
    else:
        for line in lines:
            out.print(printable(line), soft_wrap=True)


def _verified(found: verifying.Verification) -> list[str]:
    verdict = counted(found.differences, "difference") if found.differences else "no difference"
    covered = (
        f"{counted(found.events, 'event')}, {counted(found.results, 'result')}, "
        f"{counted(found.revisions, 'revision')} and {counted(found.statements, 'statement')}"
    )
    shown = found.listed[:_DIFFERENCES_SHOWN]
    lines = [f"{found.regime}: {verdict} in {covered}."]
    lines += (f"  {each.check}: {each.where}: {each.detail}" for each in shown)
    if more := found.differences - len(shown):
        lines.append(
            f"  ... and {more:,} more; --json lists up to {verifying.DIFFERENCES_LISTED:,}."
        )
    return lines


def _rebuilt(done: Rebuilt) -> str:
    line = (
        f"{done.regime}: rebuilt from {counted(done.events, 'event')}; revised "
        f"{counted(done.revised, 'result')}, withdrew {done.withdrawn:,}, and published "
        f"{counted(done.adjustments, 'adjustment')}."
    )
    refused = f" The rules now refuse {counted(done.rejected, 'event')}: see `gridsettle status`."
    return line + refused if done.rejected else line


def _archived(done: Archived) -> str:
    moved = "nothing to move"
    if done.entries:
        moved = f"moved {done.entries:,} to {counted(len(done.files), 'file')}"
        moved += f" of {counted(done.size_bytes, 'byte')}"
    held = f", some only because {done.held_by}" if done.held_by else ""
    return f"{done.regime} {done.stream}: {moved}; kept {done.kept:,}{held}."
