"""Finds the delimiter, the header and the first row of data in a delimited file."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

SAMPLE = 300  # rows looked at
_TAIL = 30  # rows at the end, which count twice: a header may be longer than the data
# In the order tried: between tabs or semicolons, commas are decimal. No text holds the last, so it gives one
# column.
_DELIMITERS = ("\t", ";", ",", "|", None, "\0")
MISSING = re.compile(r"|-+|\*+|\?|n/?a|#n/[av]|null|none|[-+]?nan|[-+]?inf(?:inity)?", re.IGNORECASE)
_THOUSANDS = r"(?:[.,'’ \u00a0\u202f]\d{3})*"
_NUMERIC = re.compile(rf"[-+−]?(?:\d+{_THOUSANDS}(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+|[-+]\d{{3}})?")
_NEGATIVE = re.compile(r"\( ?([\d.,][^()]*?) ?\)|([\d.,].*?) ?[-−–]|–([\d.,].*)")
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|°c?|s|sec|ms|min|h|hz|rpm|(?:m|km|deg|rad)(?:/\S+)?|[km]?(?:w|wh|n|n.?m)|h?pa|kg\S*",
    re.IGNORECASE,
)
_CELL_ERROR = re.compile(r"\s*#(?:N/[AV]|[A-Z]+(?:/0)?[!?])")  # a spreadsheet's, such as #DIV/0!
_COMMENT = re.compile(rf"(?!{_CELL_ERROR.pattern})\s*(?:#|//|!)+")


class Division(NamedTuple):
    """One way to divide a file's rows into cells."""

    delimiter: str | None  # None for runs of blanks
    sample: list[list[str]]  # rows of data, all of one width
    numeric: list[int]  # the columns that hold mostly numbers
    textual: list[int]  # those that hold mostly text; an empty column is in neither


class Layout(NamedTuple):
    """A division, with the header that stands above it."""

    division: Division
    names: list[str]
    units: list[str]
    first_row: int


def split(row: str, delimiter: str | None) -> list[str]:
    """Return the row's cells, without quotes or padding."""
    if '"' not in row:
        return [cell.strip() for cell in row.split(delimiter)]
    try:
        cells = next(csv.reader([row.strip(" ")], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error:
        cells = row.split(delimiter)
    return [cell.strip() for cell in cells]


def is_comment(row: str) -> bool:
    """Return whether the row starts with #, ! or //."""
    return bool(_COMMENT.match(row))


def is_number(cell: str) -> bool:
    """Return whether the cell is a number, with any decimal and thousands marks."""
    return len(cell) < 60 and bool(_NUMERIC.fullmatch(cell))


def with_leading_sign(cell: str) -> str:
    """Return a cell in which a negative number, such as `123-` or a ledger's `(123)`, has its sign first."""
    negative = _NEGATIVE.fullmatch(cell) if cell[-1:] in ")-−–" or cell[:1] == "–" else None
    return f"-{negative[negative.lastindex or 0]}" if negative else cell


def is_signed(cell: str) -> bool:
    """Return whether the cell is a number, wherever its sign stands. In a header, `(1)` is none."""
    return is_number(with_leading_sign(cell))


def names_units(row: list[str]) -> bool:
    """Return whether at least half of the filled cells are units."""
    cells = [cell for cell in row if cell]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= len(cells)


def filled(row: list[str]) -> int:
    """Return the number of cells up to the last one that holds something."""
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _usual_rows(texts: Sequence[str], delimiter: str | None) -> list[list[str]]:
    """Return rows of data of the usual width, from all over the file, or none for a wrong delimiter."""
    spread = [*texts[:: len(texts) // SAMPLE + 1], *texts[-_TAIL:]]
    cells = [split(text, delimiter) for text in spread if not is_comment(text)]
    valued = [row for row in cells if any(map(is_number, row))]
    counts = Counter(len(row) for row in reversed(valued))
    width = max(counts, key=lambda width: width * counts[width], default=0)
    return [row for row in valued if len(row) == width and (width > 1 or delimiter == "\0")]


def divisions(texts: Sequence[str]) -> Iterator[Division]:
    """Yield each way to divide the rows that gives a column of numbers, the likeliest first."""
    for delimiter in _DELIMITERS:
        sample, numeric, textual = _usual_rows(texts, delimiter), [], []
        for column, cells in enumerate(zip(*sample, strict=True)):
            given = [cell for cell in cells if not MISSING.fullmatch(cell)]
            if 2 * sum(map(is_signed, given)) > len(given):
                numeric.append(column)
            elif given:
                textual.append(column)
        if numeric:
            yield Division(delimiter, sample, numeric, textual)


def uncommented(row: str) -> str:
    """Return the row without any comment mark at its start."""
    return row[mark.end() :] if (mark := _COMMENT.match(row)) else row


def _layout(texts: Sequence[str], division: Division) -> Layout | None:
    delimiter, body, numeric, _ = division
    comments, width = [_COMMENT.match(text) for text in texts], len(body[0])
    rows = [split(uncommented(text), delimiter) for text in texts]
    dated = 2 * sum(any(map(str.isdigit, row[0])) for row in body) > len(body)

    def is_text(row: list[str]) -> bool:
        return not any(is_number(row[column]) for column in numeric if column < len(row))

    def is_data(row: list[str]) -> bool:
        fits = len(row) == width and not is_text(row) and (not dated or any(map(str.isdigit, row[0])))
        return fits and all(is_signed(row[c]) or MISSING.fullmatch(row[c]) for c in numeric)

    def could_name(row: list[str]) -> bool:
        return numeric[-1] < filled(row) <= width and is_text(row) and not MISSING.fullmatch(row[numeric[-1]])

    first_name = next((index for index, row in enumerate(rows) if could_name(row)), len(rows))
    data = next((i for i in range(first_name, len(rows)) if is_data(rows[i]) and not comments[i]), None)
    if data is None:
        return None
    # Of the rows that could be the header, the fullest wins, then the lowest: titles stand above it.
    header = max(
        (index for index in range(first_name, data) if could_name(rows[index])),
        key=lambda i: (not names_units(rows[i]), len(set(rows[i]) - {""}), not comments[i], i),
    )
    first = header + 1
    while first < data and is_text(rows[first]) and (comments[first] or not rows[first][0][:1].isdigit()):
        if _CELL_ERROR.match(rows[first][0]):
            break
        if not comments[first] and all(map(MISSING.fullmatch, rows[first])) and set(rows[first]) - {"", "-"}:
            break
        first += 1
    units = next((row for row in rows[header + 1 : first] if names_units(row)), [])
    names, units = ((row + [""] * width)[:width] for row in (rows[header], units))
    return Layout(division, names, units, first)


def find_layout(rows: Sequence[str]) -> Layout | None:
    """Return the layout of the non-empty `rows`, or None if they are not a header above numbers."""
    return next(filter(None, (_layout(rows[:SAMPLE], division) for division in divisions(rows))), None)
