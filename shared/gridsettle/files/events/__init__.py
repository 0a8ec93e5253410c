"""Mapping tables and JSON to events, and event types back to empty sheets."""
