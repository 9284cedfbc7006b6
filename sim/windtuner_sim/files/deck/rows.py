"""Rows of tables whose columns count by position, and hold names and flags as well as numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile, as_number


@dataclass(frozen=True)
class Row:
    """One line of a table."""

    place: str  # its file and line
    heading: tuple[str, ...]  # in lower case
    words: tuple[str, ...]

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.place}: {problem}.")

    def word(self, column: str, default: str | None = None) -> str:
        """Return a column's word. With a `default`, the column may be absent."""
        word = dict(zip(self.heading, self.words, strict=False)).get(column.lower(), default)
        if word is None:
            self.refuse(f"{column} is missing. Check the row, and its table's heading")
        return word.strip("\"'")

    def number(self, column: str, default: float | None = None) -> float:
        """Return a column's number, or 1 or 0 for a flag."""
        value = as_number(word := self.word(column, None if default is None else repr(default)))
        if value is None or not math.isfinite(value):
            self.refuse(f"{column} is {word[:40]}, expected a number")
        return value

    def linked(self, column: str, others: Mapping[float, "Row"]) -> "Row":
        """Return the row of another table whose number the column holds."""
        if (number := self.number(column)) not in others:
            self.refuse(f"{column} is {number:g}, but its table has no such row")
        return others[number]


def read_row(
    file: KeywordFile, index: int, columns: Sequence[str], needed: int | None = None, text: str = ""
) -> Row:
    """Return a line as a row of these columns, or refuse it if its cells have shifted.

    A row may leave out the columns after the first `needed`, and may end in a remark. `text` lists the
    columns that may hold other words than numbers and flags.
    """
    heading, words = tuple(name.lower() for name in columns), file.words(index)
    needed, named = len(columns) if needed is None else needed, text.lower().split()
    is_cell = [as_number(word) is not None for word in words]
    is_cell[: len(heading)] = [own or name in named for name, own in zip(heading, is_cell, strict=False)]
    count = [*is_cell, False].index(False)
    row = Row(file.place(index), heading, words[:count])
    if count != len(columns):
        file.refuse_decimal_comma(index)
    if count < needed <= len(words):
        row.refuse(f"{columns[count]} is {words[count][:40]}, expected a number. Is a cell missing?")
    if not needed <= count <= len(columns):
        row.refuse(
            f"the row has {count} cells, but its table has {len(columns)} columns: {' '.join(columns)}. "
            "Give one value for each"
        )
    return row


def by_number(rows: list[Row]) -> dict[float, Row]:
    """Return rows by the number in their first column."""
    found: dict[float, Row] = {}
    for row in rows:
        if found.setdefault(number := row.number(row.heading[0]), row) is not row:
            row.refuse(f"an earlier row also has the number {number:g}. Give each its own")
    return found
