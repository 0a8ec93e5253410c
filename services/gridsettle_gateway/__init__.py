"""The HTTP API, the live feed and the dashboard. It keeps nothing: any replica can answer."""

from gridsettle_gateway.server import serve

__all__ = ["serve"]
