"""The record of the past: revisions, the events behind them, and statements."""
