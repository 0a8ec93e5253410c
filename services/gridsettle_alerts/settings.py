"""The settings of the alerts service."""

import re
from pathlib import Path

import httpx
from pydantic import Field, field_validator

from gridsettle.config.settings import EnvironmentSettings


class AlertSettings(EnvironmentSettings):
    alert_rules: Path | None = None
    """A TOML file that changes the default rules, or adds to them."""
    webhook_url: str | None = Field(default=None, repr=False)
    """Where alerts are posted. One that ends in /api/v2/alerts is an Alertmanager."""
    webhook_token: str | None = Field(default=None, repr=False)
    """Sent as a bearer token."""
    webhook_resend_seconds: float = Field(default=30, ge=0.1, le=900)
    """How often an Alertmanager is told again of the alerts that are firing."""

    @field_validator("webhook_url")
    @classmethod
    def _is_http(cls, text: str | None) -> str | None:
        try:
            url = None if text is None else httpx.URL(text)
        except httpx.InvalidURL:  # its message quotes the URL, which may be a secret
            url = httpx.URL()
        if url is not None and not (url.scheme in ("http", "https") and url.host):
            raise ValueError("write it like https://HOST/PATH")
        return text

    @field_validator("webhook_token")
    @classmethod
    def _fits_a_header(cls, token: str | None) -> str | None:
        if token is not None and not re.fullmatch("[!-~]+", token):
            raise ValueError("use printable ASCII characters, and no space")
        return token
