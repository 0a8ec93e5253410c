"""Rows that a workbook stores out of order or in parts, put in order on disk."""

import pickle
import sqlite3
from contextlib import closing
from itertools import groupby
from operator import itemgetter
from typing import Self

from gridsettle.files.formats.sheets import Allowance, Sheet, Values


class Shuffled:
    """Takes rows as a `Sheet` does, in any order, and hands them to one when it is left."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._allowance = sheet, Allowance()
        self.merge = sheet.merge
        self._database = sqlite3.connect("")  # a private file, which is removed on closing
        self._database.execute("CREATE TABLE parts (row, cells)")

    def add(self, row: int, values: Values) -> None:
        if values:
            texts = (each for each in values.values() if type(each) is str)
            self._allowance.spend(len(values), sum(map(len, texts)))
            self._database.execute("INSERT INTO parts VALUES (?, ?)", (row, pickle.dumps(values)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with closing(self._database) as database:
            parts = () if failure else database.execute("SELECT * FROM parts ORDER BY row")
            for row, own in groupby(parts, itemgetter(0)):
                values: Values = {}
                for _row, packed in own:
                    for column, value in pickle.loads(packed).items():
                        if values.setdefault(column, value) != value:
                            raise ValueError("a cell has two values")
                self._sheet.add(row, values)
