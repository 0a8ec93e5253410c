"""A regime's service: stands by until it holds the lease, then writes until it loses it."""

import asyncio
import gc
import logging
from contextlib import suppress

import redis
import uvloop
from faststream import FastStream

from gridsettle.config.settings import Settings
from gridsettle.errors import ServerError
from gridsettle.model.rulebook import Rulebook
from gridsettle.monitoring.logs import QuietLog
from gridsettle.regimes.editions import edition_of
from gridsettle.service.metrics import RegimeMonitor
from gridsettle.service.subscription import broker_for, subscribed
from gridsettle.service.writer import Writer
from gridsettle.streams.connection import connect, durability_warnings, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.lease import HeldError, Lease
from gridsettle.streams.state import FormatError, read_state

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5


class RegimeService:
    def __init__(self, rulebook: Rulebook, url: str, settings: Settings) -> None:
        self._rulebook = rulebook
        self._url = url
        self._settings = settings
        self._keys = Keys(settings.namespace, rulebook.name)
        self._edition = edition_of(rulebook.name)
        self._connection = connect(url)
        self.broker = broker_for(url)
        self._stopping = asyncio.Event()
        self.monitor = RegimeMonitor(rulebook, self._connection, settings)
        self._say = QuietLog(log).say
        self._checked_durability = False
        self._holding = settings.upgrade == "hold"

    def stop(self) -> None:
        self._stopping.set()

    async def run(self) -> None:
        """Serve term after term. Whatever ends one, the next starts from the stored state."""
        last_term: Lease | None = None
        while not self._stopping.is_set():
            self.monitor.health.turned()
            lease = Lease(self._connection, self._keys, self._settings.lease_seconds, self._edition)
            try:
                if last_term:  # its server may have been away when it ended
                    await asyncio.to_thread(last_term.release)
                    last_term = None
                if await asyncio.to_thread(self._claim, lease):
                    last_term = lease
                    with self.monitor.writing():
                        await self._term(lease)
            except FormatError:
                raise
            except HeldError as error:
                self._say(logging.WARNING, str(error))
            except (ServerError, redis.RedisError, OSError) as error:
                self._say(logging.WARNING, f"{error} Trying again.")
            except Exception:
                log.exception("the writer failed; starting again from the last commit")
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), _RETRY_SECONDS)

    def _claim(self, lease: Lease) -> bool:
        with server_errors(self._url):
            state = read_state(self._connection, self._keys)
            if not self._checked_durability:
                for warning in durability_warnings(self._connection):
                    log.warning("%s", warning)
                self._checked_durability = True
        taken = lease.take(upgrade=not self._holding)
        self._holding = False  # the state is these rules' now, so any others have replaced them
        if not taken:
            self._say(logging.INFO, f"standing by for {state.writer or 'another writer'}")
        return taken

    async def _term(self, lease: Lease) -> None:
        try:
            writer = await asyncio.to_thread(
                Writer,
                self._rulebook,
                self._connection,
                self._keys,
                lease.token,
                self.monitor.observe,
            )
            self._say(logging.INFO, f"writing, from event {writer.start.cursor}")
            writing = asyncio.ensure_future(asyncio.to_thread(writer.run))
            try:
                async with subscribed(self.broker, self._keys.events, writer):
                    await self._keep(lease, writer, writing)
            finally:
                writer.stop()
                await writing
        finally:
            with suppress(ServerError):
                await asyncio.to_thread(lease.release)

    async def _keep(self, lease: Lease, writer: Writer, writing: asyncio.Future[None]) -> None:
        """Renew the lease until the writer ends or the service is told to stop."""
        stopping = asyncio.ensure_future(self._stopping.wait())
        try:
            while True:
                done, _ = await asyncio.wait(
                    (writing, stopping), timeout=lease.seconds / 5, return_when="FIRST_COMPLETED"
                )
                if done:
                    return
                self.monitor.health.turned()
                confirmed = writer.committer.commits
                stored = await asyncio.to_thread(lease.renew)
                if stored is None:
                    raise ServerError("the lease is lost.")
                if stored < confirmed:
                    raise ServerError("the server has lost commits; settling their events again.")
        finally:
            stopping.cancel()


def serve_regime(rulebook: Rulebook, url: str, settings: Settings) -> None:
    """Run a regime until SIGTERM or SIGINT."""
    service = RegimeService(rulebook, url, settings)

    app = FastStream(service.broker, logger=None)
    running: list[asyncio.Task[None]] = []

    @app.after_startup
    async def begin() -> None:
        running.append(asyncio.create_task(service.run()))
        running[0].add_done_callback(lambda _: app.exit())

    @app.on_shutdown
    async def finish() -> None:
        service.stop()
        await asyncio.gather(*running)

    gc.freeze()  # what is loaded by now stays, so no collection need look at it
    with service.monitor.serving():
        uvloop.run(app.run())
