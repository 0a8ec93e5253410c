"""Opening formats: from bytes to a grid of cells."""
