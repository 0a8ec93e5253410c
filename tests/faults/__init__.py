"""The fault run: python -m tests.faults --faults N --seed S."""
