"""Delimited tables, as people, loggers and spreadsheets save them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.output import replacing
from windtuner_sim.files.table_layout import (
    MISSING,
    SAMPLE,
    Layout,
    find_layout,
    is_comment,
    split,
    with_leading_sign,
)
from windtuner_sim.files.text import LARGEST_RECORD, in_memory, read_text, to_float

_LONGEST_ROW = 200_000
_NAME_AND_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"#|\D*$")
_FILLED_LINE = re.compile(r'[^\s,;|"][^\n]*')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
_EITHER_MARK = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 has a decimal or a thousands mark
_PER_CENT = re.compile(r"(?<=\d)[ \u00a0\u202f]?%")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?![\d])")


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that `cells` show beyond doubt."""
    marks = set()
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and cell.count(cell[last]) == 1 and not _EITHER_MARK.fullmatch(cell):
            marks.add(cell[last])
    return marks


def _number(cell: str, decimal: str) -> float:
    if (grouped := _GROUPED.match(cell)) and grouped[1] != decimal:
        cell = grouped[0].replace(grouped[1], "") + cell[grouped.end() :]
    if decimal == "," and "." in cell:
        raise ValueError(cell)
    return to_float(cell.replace(decimal, "."))


class Table:
    """Named columns. A column is given by its index, or by its name in any letter case."""

    def __init__(self, path: Path, layout: Layout, rows: list[tuple[int, str]], allow_missing: bool) -> None:
        self.path = path
        self.names: list[str] = []  # without the unit
        self.units: list[str] = []  # from `name [unit]`, `name (unit)` or a row of units; may be empty
        for name, unit in zip(layout.names, layout.units, strict=True):
            name = " ".join(name.split())
            if len(name) < 200 and (match := _NAME_AND_UNIT.fullmatch(name)):
                name, unit = match[1].rstrip("_ "), match[2]
            self.names.append(re.sub(r"^'(?=[=+@-])", "", name))
            self.units.append((unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit).strip())
        self.numeric = layout.division.numeric  # the indices of the columns that hold mostly numbers
        self.textual = layout.division.textual  # and of those that hold mostly text
        self.lines = [line for line, _ in rows]  # each row's line in the file
        self._rows = [row for _, row in rows]
        self._delimiter, self._allow_missing = layout.division.delimiter, allow_missing

    def find(self, *names: str) -> int | None:
        """Return the column with the first of `names` that is there. Case, spaces and `_` do not count."""
        keys = [re.sub(r"[\s_]", "", name).casefold() for name in (*self.names, *names)]
        for name, key in zip(names, keys[len(self.names) :], strict=True):
            found = [index for index in range(len(self.names)) if keys[index] == key]
            if len(found) > 1:
                raise InputError(f"{self.path}: {len(found)} columns are named '{name}'. Rename all but one.")
            if found:
                return found[0]
        return None

    def index(self, column: str | int) -> int:
        """Return the column's index, or raise an InputError that suggests a name."""
        index = self.find(column) if isinstance(column, str) else column
        if index is None:
            raise InputError(f"{self.path} has no column '{column}'. {suggest(str(column), self.names)}")
        return index

    def text(self, column: str | int) -> list[str]:
        """Return the column's cells as written, such as labels or timestamps."""
        index = self.index(column)
        with in_memory(self.path):
            return [row[index] for row in self._cells]

    def numbers(self, column: str | int, allow_words: bool = False) -> Array:
        """Return the column's values. A missing one is NaN where that is allowed, and otherwise an error.

        With `allow_words`, any word, such as a logger's `ERR`, counts as missing.
        """
        index = self.index(column)
        with in_memory(self.path):
            values = self._parsed(index, allow_words) if self._plain is None else self._plain[:, index].copy()
        missing = ~np.isfinite(values)
        if missing.any() and not self._allow_missing:
            raise self._bad_cell(
                int(missing.argmax()), index, "expected a number. Fill it in or remove the row."
            )
        values[missing] = np.nan
        return values

    def _bad_cell(self, row: int, index: int, problem: str) -> InputError:
        cell = self._cells[row][index][:40]
        shown = repr(cell) if cell else "empty"
        return InputError(f"{self.path}, line {self.lines[row]}: {self.names[index]} is {shown}, {problem}")

    @cached_property
    def _plain(self) -> Array | None:
        """All values at once, where the table holds nothing but numbers with decimal points."""
        if self._delimiter != ";":  # which suggests that a point may separate thousands
            with suppress(ValueError):
                values = np.loadtxt(self._rows, delimiter=self._delimiter, comments=None, ndmin=2)
                if values.shape == (len(self._rows), len(self.names)):
                    return values
        return None

    @cached_property
    def _cells(self) -> list[list[str]]:
        width = len(self.names)
        named = max(index + 1 for index, name in enumerate(self.names) if name)
        rows = [split(row, self._delimiter) for row in self._rows]
        for line, cells in zip(self.lines, rows, strict=True):
            if len(cells) < named or any(cells[width:]):
                raise InputError(
                    f"{self.path}, line {line}: {len(cells)} values under {named} column names. "
                    "Complete or remove the row, and check its delimiters and decimal marks."
                )
            cells += [""] * (width - len(cells))
        return rows

    def _parsed(self, index: int, allow_words: bool) -> Array:
        cells = [with_leading_sign(cell) for cell in self.text(index)]
        marks = _decimal_marks(cells)
        if not marks:
            sample = (row[column] for row in self._cells[:SAMPLE] for column in self.numeric)
            marks = _decimal_marks(map(with_leading_sign, sample))
            doubtful = "," if len(marks) < 2 and self._delimiter != ";" else ",."
            for row, cell in enumerate(cells if len(marks) != 1 else []):
                if _EITHER_MARK.fullmatch(cell) and cell[-4] in doubtful:
                    problem = "which may have a decimal or a thousands mark. Save the file with commas "
                    raise self._bad_cell(row, index, problem + "between columns and points as decimal marks.")
        commas = sum("," in cell for cell in cells) > sum("." in cell for cell in cells)
        decimal = "," if marks == {","} or (len(marks) == 2 and commas) else "."
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            try:
                values[row] = _number(cell, decimal)
            except ValueError:
                if not MISSING.fullmatch(cell) and not (allow_words and _WORD.match(cell)):
                    raise self._bad_cell(row, index, f"expected a number such as 1{decimal}5.") from None
        return values


def rows_in(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Yield the line number and text of each row that holds something. A quoted cell may span lines."""
    text, line, end = text + "\n", 1, 0
    while match := _FILLED_LINE.search(text, end):
        start = text.rfind("\n", 0, match.start()) + 1
        line += text.count("\n", end, start)
        end = match.end()
        if end - start > _LONGEST_ROW:
            raise InputError(f"{path}, line {line} is too long for a table. Check that it is the right file.")
        if text.count('"', start, end) % 2 and _OPEN_QUOTE.search(text[start:end]):
            closing = text.find('"', end, end + 1000)
            end = end if closing < 0 else text.index("\n", closing)
        yield line, text[start:end]
        line += text.count("\n", start, end)


def read_rows(path: Path) -> list[tuple[int, str]]:
    """Return the line number and text of each row of the file that holds something."""
    with in_memory(path):
        return list(rows_in(read_text(path, LARGEST_RECORD), path))


def read_table(path: Path, allow_missing: bool = False, percentages: bool = False) -> Table:
    """Return the table in a file with a row of column names above rows that hold numbers.

    Commas, semicolons, tabs, bars or blanks separate the columns. Titles, comments and empty rows are
    passed over. With `allow_missing`, a cell that is empty, `NaN`, `NA` or the like reads as NaN. With
    `percentages`, a cell such as `14 %` reads as 0.14.
    """
    with in_memory(path):
        rows = read_rows(path)
        if percentages:
            rows = [(line, _PER_CENT.sub("e-2", row)) for line, row in rows]
        return table_in(rows, path, allow_missing)


def table_in(rows: list[tuple[int, str]], path: Path, allow_missing: bool = False) -> Table:
    """Return the table in these numbered rows of a file."""
    with in_memory(path):
        layout = find_layout([row for _, row in rows])
        if layout is None:
            raise InputError(
                f"{path}: found no row of column names with rows of numbers under it. Give each column a "
                "name, and separate columns with commas, or with semicolons if numbers have decimal commas."
            )
        return Table(
            path, layout, [r for r in rows[layout.first_row :] if not is_comment(r[1])], allow_missing
        )


def _safe(cell: object) -> object:
    formula = isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if formula else cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file, whole or not at all. Text that a spreadsheet would run gets a leading apostrophe.

    So pass numbers as numbers: they keep every digit. None is an empty cell.
    """
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(_safe, header))
        writer.writerows(map(_safe, row) for row in rows)
