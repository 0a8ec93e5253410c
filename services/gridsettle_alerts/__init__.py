"""The alerts service: watches every regime's streams, and says what needs attention."""

from gridsettle_alerts.service import serve

__all__ = ["serve"]
