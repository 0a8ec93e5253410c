from gridsettle.testing.books import Books

__all__ = ["Books"]
