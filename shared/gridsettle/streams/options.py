"""The settings of the streams themselves."""

from pathlib import Path

from pydantic import Field

from gridsettle.config.settings import EnvironmentSettings


class StreamSettings(EnvironmentSettings):
    wait_replicas: int = Field(default=0, ge=0, le=16)
    """How many replicas must hold published events, or a commit, before it counts as stored."""
    wait_seconds: float = Field(default=5, ge=0.01, le=25)
    """How long to wait for them. The limit keeps it under the socket's timeout."""
    archive: Path | None = None
    """The archive's folder. A file that is not there is looked for where it was written."""
