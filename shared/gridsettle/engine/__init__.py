"""The engine: keeps results equal to a pure function of the facts that stand. It does no I/O."""
