"""What a service's log says of an upgrade."""

import logging
import time

from gridsettle.engine.records import Meta
from gridsettle.engine.store import Changes
from gridsettle.engine.upgrade import progress

log = logging.getLogger(__name__)

_EVERY_SECONDS = 10


class UpgradeLog:
    """Most of it is warnings, so that `up` shows it: figures may move, and events wait."""

    def __init__(self, meta: Meta) -> None:
        self._meta = meta
        self._stage = ""
        self._said = time.monotonic()
        self._revisions = self._adjustments = 0
        log.warning("upgrading to edition %s of the rules; new events wait for it", meta.edition)

    def tell(self, changes: Changes) -> bool:
        """Account for one commit. Returns whether it is the upgrade's last."""
        self._revisions += len(changes.revisions)
        self._adjustments += len(changes.adjustments)
        if changes.uncounted:  # the reasons may quote personal fields
            log.warning(
                "stored facts that the new rules refuse: %d; see `gridsettle status`",
                len(changes.uncounted),
            )
        upgrade = self._meta.upgrade
        if upgrade is None:
            log.warning(
                "the upgrade is done; revisions published by this process: %d, adjustments: %d",
                self._revisions,
                self._adjustments,
            )
        elif time.monotonic() - self._said > _EVERY_SECONDS:
            self._said = time.monotonic()
            log.warning("upgrading: %s", progress(upgrade))
        elif upgrade.stage != self._stage:
            log.info("upgrading: %s", progress(upgrade))
        self._stage = upgrade.stage if upgrade else ""
        return upgrade is None
