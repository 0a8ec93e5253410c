"""Tables: where facts and intermediate figures are kept, in small books that load together."""

from typing import Generic, TypeVar

from gridsettle.model.periods import SEPARATOR

T = TypeVar("T")


class Table:
    """A named family of books. A book is known by its table and a key, such as (unit, month)."""

    def __init__(self, family: str, name: str) -> None:
        self.name = name
        self.prefix = f"{family}.{name}{SEPARATOR}"


class Ledger(Table, Generic[T]):
    """Rows that one rule posts and later rules read. `row_type` is a `Record` or a `Decimal`."""

    def __init__(self, name: str, row_type: type[T]) -> None:
        super().__init__("ledger", name)
        self.row_type = row_type


class Tally(Table):
    """Running sums that rules add to. Reading one costs the same however much it has summed."""

    def __init__(self, name: str) -> None:
        super().__init__("tally", name)
