"""Metrics and health: what a service tells Prometheus and its supervisor."""
