"""Settings. Each is also an environment variable: `redis_url` is GRIDSETTLE_REDIS_URL."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from gridsettle.errors import GridsettleError

Port = Annotated[int, Field(ge=0, le=65535)]


def _default_data() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "gridsettle"


class EnvironmentSettings(BaseSettings):
    """The base of every group of settings."""

    model_config = SettingsConfigDict(env_prefix="GRIDSETTLE_", env_ignore_empty=True, frozen=True)

    @classmethod
    def load(cls, **given: Any) -> Self:
        """Read the environment. A value given here beats it, unless it is None."""
        try:
            return cls(**{name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            # The value itself is left out: it may hold a password.
            problems = (
                f"{(name := str(each['loc'][0]))} (GRIDSETTLE_{name.upper()}): {each['msg']}"
                if each["loc"]
                else each["msg"]
                for each in error.errors()
            )
            raise GridsettleError(f"bad setting: {'; '.join(problems)}") from None


class Settings(EnvironmentSettings):
    redis_url: str | None = Field(default=None, repr=False)
    """The server; without it, the one that `up` runs."""
    namespace: str = Field(default="gridsettle", pattern=r"^[A-Za-z0-9_.-]{1,64}$")
    """Keeps markets or portfolios apart on one server."""
    lease_seconds: float = Field(default=5, ge=0.5, le=3600)
    """How long a standby waits for a silent writer."""
    upgrade: Literal["auto", "hold"] = "auto"
    """Whether a service restates what other rules settled, or waits for a rebuild."""
    data: Path = Field(default_factory=_default_data)
    """Where `up` keeps the embedded server's files."""
    redis_port: Port | None = None
    """The embedded server's port; 0 for any free one."""
    host: str = "127.0.0.1"
    """The address that the gateway and the metrics listen on."""
    port: Port | None = None
    """The gateway's port; 0 for any free one."""
    metrics_port: Port | None = None
    """A service's port for metrics and health; none is opened without it."""
    log_format: Literal["text", "json"] = "text"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
