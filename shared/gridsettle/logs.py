"""Log output for the services."""

import logging

from gridsettle.settings import Settings


def configure_logs(service: str, settings: Settings) -> None:
    logging.basicConfig(
        level=settings.log_level.upper(),
        format=f"%(asctime)s %(levelname)s {service}: %(message)s",
        force=True,
    )
