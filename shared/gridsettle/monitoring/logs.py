"""Log output for the services: text or JSON lines on standard error, with no password in them."""

import json
import logging
import re
import sys
import threading
from datetime import UTC, datetime
from types import TracebackType
from urllib.parse import unquote

from gridsettle.config.settings import Settings

_LOGIN = re.compile(r"(?<=://)[^\s/?#]*(?=@)")
_OPTION = re.compile(r"(?<=password=)[^\s&'\"]+|(?<=token=)[^\s&'\"]+", re.IGNORECASE)
# Hiding a shorter one wherever its letters occur would garble the log, and so give it away.
_SHORTEST_SECRET = 8


class _TextFormatter(logging.Formatter):
    def __init__(self, service: str, settings: Settings) -> None:
        super().__init__(f"%(asctime)s %(levelname)s {service}: %(message)s")
        url = settings.redis_url or ""
        written = [login.partition(":")[2] for login in _LOGIN.findall(url)] + _OPTION.findall(url)
        spellings = {*written, *map(unquote, written)}
        self._secrets = [each for each in spellings if len(each) >= _SHORTEST_SECRET]

    def format(self, record: logging.LogRecord) -> str:
        return self._hidden(super().format(record))

    def _hidden(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return _OPTION.sub("***", _LOGIN.sub("***", text))


class _JsonFormatter(_TextFormatter):
    def __init__(self, service: str, settings: Settings) -> None:
        super().__init__(service, settings)
        self._origin = {"service": service, "namespace": settings.namespace}

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            **self._origin,
            "logger": record.name,
            "message": self._hidden(record.getMessage()),
        }
        if record.exc_info:
            line["exception"] = self._hidden(self.formatException(record.exc_info))
        return json.dumps(line)


def _is_discreet(record: logging.LogRecord) -> bool:
    """Libraries quote whole commands when debugging, and httpx quotes every URL that it calls."""
    if record.name.startswith("gridsettle"):
        return True
    return record.levelno >= (logging.WARNING if record.name == "httpx" else logging.INFO)


def _log_uncaught(
    kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
) -> None:
    exc_info = (kind, error or kind(), trace)
    logging.getLogger("gridsettle").critical("uncaught %s", kind.__name__, exc_info=exc_info)


def configure_logs(service: str, settings: Settings) -> None:
    """Send everything through one handler: records, warnings and uncaught exceptions."""
    handler = logging.StreamHandler()
    formatter = _JsonFormatter if settings.log_format == "json" else _TextFormatter
    handler.setFormatter(formatter(service, settings))
    handler.addFilter(_is_discreet)
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = lambda at: _log_uncaught(at.exc_type, at.exc_value, at.exc_traceback)


class QuietLog:
    """Logs a message unless it is the same as the last, so that a loop that retries stays quiet."""

    def __init__(self, log: logging.Logger, prefix: str = "") -> None:
        self._log = log
        self._prefix = prefix
        self._said = ""

    def say(self, level: int, message: str) -> None:
        if message != self._said:
            self._log.log(level, "%s%s", self._prefix, message)
        self._said = message
