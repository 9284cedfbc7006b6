"""A table of text, for the terminal and the report alike."""

from typing import NamedTuple


class TextTable(NamedTuple):
    """A table whose cells are ready to print."""

    title: str
    header: list[str]
    rows: list[list[str]]


def filled_table(title: str, header: list[str], rows: list[list[str]]) -> TextTable:
    """Return a table without the columns that are empty, such as the intervals of a single seed."""
    kept = [index for index in range(len(header)) if any(row[index] for row in rows)]
    return TextTable(
        title, [header[index] for index in kept], [[row[index] for index in kept] for row in rows]
    )
