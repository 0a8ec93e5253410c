"""Sending events to the server, and learning what became of them."""
