"""Working out how a table is written: its header, its columns, its numbers and dates."""
