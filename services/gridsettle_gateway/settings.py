"""The gateway's own settings, and the rule on when it needs tokens."""

import re
from ipaddress import ip_address
from typing import Self

from pydantic import Field, SecretStr, field_validator, model_validator

from gridsettle.config.settings import EnvironmentSettings
from gridsettle.errors import GridsettleError


class GatewaySettings(EnvironmentSettings):
    read_token: SecretStr | None = None
    """Lets its bearer read, and try a what-if. Without one, anybody who can connect may."""
    write_token: SecretStr | None = None
    """Lets its bearer publish events too."""
    allowed_hosts: str = ""
    """The names that it is reached by, with commas between. Addresses and localhost need none."""
    max_body_bytes: int = Field(default=32 * 2**20, ge=1024)
    max_feeds: int = Field(default=200, ge=1)
    """How many live feeds may be open at once."""

    @field_validator("read_token", "write_token")
    @classmethod
    def _fit_for_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token and not re.fullmatch("[!-~]{16,512}", token.get_secret_value()):
            raise ValueError("a token is 16 to 512 ASCII characters, with no spaces")
        return token

    @model_validator(mode="after")
    def _writing_is_harder_than_reading(self) -> Self:
        if self.read_token and not self.write_token:
            raise ValueError("GRIDSETTLE_READ_TOKEN needs GRIDSETTLE_WRITE_TOKEN beside it")
        if self.read_token and self.read_token == self.write_token:
            raise ValueError("GRIDSETTLE_READ_TOKEN and GRIDSETTLE_WRITE_TOKEN must differ")
        return self

    def check_address(self, host: str) -> None:
        """Refuse to be reachable from another machine without both tokens."""
        if not self.read_token and not _is_loopback(host):
            raise GridsettleError(
                f"the gateway will not listen on {host!r} without tokens: set "
                "GRIDSETTLE_READ_TOKEN and GRIDSETTLE_WRITE_TOKEN to two different secrets, "
                "or leave it on 127.0.0.1"
            )


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:  # any other name may resolve to anything
        return host == "localhost"
