"""Finds the table in a logger's file, under a header of any length."""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from tuner.climate.measured.labels import SPEED, WIND, length_in, split_units, words_of
from tuner.climate.measured.settings import Remarks
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.other_formats import refuse_other_format
from windtuner_sim.files.table import Table, read_rows
from windtuner_sim.files.table_layout import (
    MISSING,
    Division,
    Layout,
    divisions,
    filled,
    is_comment,
    is_number,
    names_units,
    split,
    uncommented,
)

Rows = list[tuple[int, str]]  # line numbers and text

STAMP = re.compile(r"\d[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d|\d:\d\d|[A-Za-z]{3} \d\d?,? \d{4}|^\d{4}-\d\d$")
_TIME_NAME = re.compile("time|date|year|datum|zeit", re.IGNORECASE)
_HEIGHT_NAME = re.compile("height|h[oö]e?he", re.IGNORECASE)
_LONGEST_HEADER = 3000  # rows
_WINDCUBE = {"Vhm": "Wind Speed (m/s)", "dVh": "Wind Speed Dispersion (m/s)", "Avail": "Availability (%)"}


class LoggerFile(NamedTuple):
    """A table of measurements, and what its file says about it."""

    table: Table
    labels: list[str]  # each column's name, with its unit and its cells in any other header rows
    header: list[str]  # the lines above the names, and any comments and footer


def read_lines(path: Path) -> Rows:
    """Return the filled rows of a text file. Any other file is refused by the name of its format."""
    refuse_other_format(path, "site")
    return read_rows(path)


def _with_names(rows: Rows) -> Rows:
    """Give a row of column names to the formats that have none: EnergyPlus's .epw and SAM's .srw."""
    top = [split(text, ",") for _, text in rows[:8]]
    if len(top) == 8 and top[0][0] == "LOCATION" and top[7][0] == "DATA PERIODS":
        year = 2000 if len(rows) - 8 == 366 * 24 else 2001  # a typical year takes its months from many
        hours = [(line, split(text, ",")) for line, text in rows[8:]]
        return [
            (8, "Year,Month,Day,Hour,Wind speed 10 m [m/s]"),
            *((line, ",".join([str(year), *cells[1:4], *cells[21:22]])) for line, cells in hours),
        ]
    quantities = {"temperature", "pressure", "speed", "direction", ""}
    if len(top) > 5 and {cell.lower() for cell in top[2]} <= quantities and is_number(top[4][0]):
        names = [f"{name} {height} m [{unit}]" for name, unit, height in zip(*top[2:5], strict=False) if name]
        return [(rows[2][0], ",".join(names)), *rows[5:]]
    return rows


def _with_heights(file: LoggerFile) -> LoggerFile:
    """Label the first Windcube's columns by their heights. It numbers them, and lists the heights above."""
    listed = next((text for text in file.header if text.startswith("Altitudes")), "")
    heights = {str(number): height for number, height in enumerate(listed.partition("=")[2].split(), start=1)}

    def label(written: str) -> str:
        parts = re.fullmatch(r"(Vhm|dVh|Avail)\.?(\d+)", written)
        return f"{heights[parts[2]]}m {_WINDCUBE[parts[1]]}" if parts and parts[2] in heights else written

    return file._replace(labels=[*map(label, file.labels)])


def _data_test(sample: list[list[str]], numeric: list[int]) -> Callable[[list[str]], bool]:
    """Return a test of whether a row holds data: it has a time, or else a number, where the others do."""
    for column in range(len(sample[0])):
        if column not in numeric and 2 * sum(bool(STAMP.search(r[column])) for r in sample) > len(sample):
            return lambda row: len(row) > column and bool(STAMP.search(row[column]))

    def has_number(row: list[str]) -> bool:
        cell = row[numeric[0]] if len(row) > numeric[0] else "none given"
        blank = not cell.strip("-")
        return any(map(is_number, row)) if blank else is_number(cell) or bool(MISSING.fullmatch(cell))

    return has_number


def _names_row(above: list[list[str]], numeric: list[int], width: int) -> int | None:
    """Return which of the rows just above the data has the column names."""

    def merit(index: int) -> tuple[int, ...]:
        row = above[index]
        known = [c for c in row if _TIME_NAME.search(c) or SPEED.search(w := words_of(c)) or WIND.search(w)]
        worded = not any(is_number(row[column]) for column in numeric)
        return worded, filled(row) <= width, len(known), not names_units(row), len(set(row) - {""}), index

    wide = [i for i in range(max(len(above) - 8, 0), len(above)) if filled(above[i]) > numeric[-1]]
    return max((i for i in wide if not all(map(is_number, above[i]))), key=merit, default=None)


def _details(row: list[str]) -> list[str]:
    """Return a header row's cells. In a row of heights, each gets the unit that the first cell gives."""
    if not _HEIGHT_NAME.search(row[0]):
        return row
    unit = "ft" if re.search(r"\b(?:ft|feet)\b", row[0], re.IGNORECASE) else "m"
    return ["", *(f"{cell} {unit}" if is_number(cell) else cell for cell in row[1:])]


def _describes_columns(row: list[str], numeric: list[int]) -> bool:
    """Return whether a row above the names gives a height or unit to each of several columns."""
    cells = [cell for column, cell in enumerate(_details(row)) if column in numeric and cell]
    return len(cells) > 1 and all(len(c) < 12 and (length_in(c) or split_units(c)[0]) for c in cells[:2])


def _units_row(details: list[list[str]], numeric: list[int]) -> list[str] | None:
    """Return the header row that has known units, or else one of single words, which may be unknown ones."""
    known = [row for row in details if names_units(row) or split_units(" ".join(row))[0]]
    worded = [row for row in details if all(re.fullmatch("[a-z/]*", row[column]) for column in numeric)]
    return next(iter(known + [row for row in worded if not SPEED.search(" ".join(row))]), None)


def _body(
    rows: Rows, start: int, layout: Layout, is_data: Callable[[list[str]], bool], remarks: Remarks
) -> tuple[Rows, list[str]]:
    """Return the rows of data, with short ones filled up, and the comments among them and the footer."""
    delimiter, named = layout.division.delimiter, filled(layout.names)
    header = {text for _, text in rows[:start]}
    body = [row for row in rows[start:] if row[1] not in header and not is_comment(row[1])]
    footer = []
    if len(split(body[-1][1], delimiter)) < named <= len(split(body[0][1], delimiter)):
        footer.append(body.pop())  # the file may be cut off within a number
    while len(body) > 1 and not is_data(split(body[-1][1], delimiter)):
        footer.append(body.pop())
    if footer:
        remarks.notes.append(f"the text from line {footer[-1][0]} on is no whole row, and is left out.")
    short, whole = [], []
    for line, text in body:
        plain = delimiter is not None and '"' not in text
        lacking = named - (text.count(delimiter or "") + 1 if plain else len(split(text, delimiter)))
        if lacking > 0:
            short.append(line)
        if lacking <= 0 or delimiter:  # between blanks, nothing shows which cell is lacking
            whole.append((line, text + (delimiter or "") * lacking))
    if short:
        outcome = "Their last cells count as empty" if delimiter else "They are left out"
        remarks.cautions.append(
            f"short rows: {len(short)}, the first on line {short[0]}, have too few cells. {outcome}."
        )
    return whole, [text for _, text in rows[start:] if is_comment(text)] + [text for _, text in footer]


def _parsed(path: Path, rows: Rows, division: Division, remarks: Remarks) -> LoggerFile | None:
    delimiter, sample, numeric, textual = division
    width = len(sample[0])
    is_data = _data_test(sample, numeric)
    top = [split(uncommented(text), delimiter) for _, text in rows[:_LONGEST_HEADER]]
    data = [i for i, row in enumerate(top) if is_data(row) and not is_comment(rows[i][1])]
    pairs = pairwise(data)
    start = next(
        (
            i
            for i, j in pairs
            if width in (len(top[i]), len(top[j])) and all(is_comment(text) for _, text in rows[i + 1 : j])
        ),
        0,
    )
    above = top[:start]
    if delimiter is None and above and len(above[-1]) == width - 1 and textual[:2] == [0, 1]:
        above[-1] = ["Date", "Time", *above[-1][1:]]  # one name stands over both
    at = _names_row(above, numeric, width)
    if at is None:
        return None
    width = max(width, filled(above[at]))
    if delimiter is None and width > len(sample[0]):
        raise InputError(
            f"{path}, line {rows[at][0]}: {width} names stand over {len(sample[0])} columns. Separate the "
            "columns with commas or tabs, or take the blanks out of the names."
        )
    below = [i for i in range(at + 1, start) if not is_comment(rows[i][1]) or len(above[i]) == width]
    over = [i for i in range(max(at - 2, 0), at) if _describes_columns(above[i], numeric)]
    names, *details = ((row + [""] * width)[:width] for row in (above[at], *(above[i] for i in below + over)))
    details = [_details(row) for row in details]
    units = _units_row(details, numeric) or [""] * width
    layout = Layout(division, names, units, start)
    body, comments = _body(rows, start, layout, is_data, remarks)
    table = Table(path, layout, body, allow_missing=True)
    labels = [" | ".join(filter(None, cells)) for cells in zip(names, *details, strict=True)]
    header = [uncommented(text).strip() for i, (_, text) in enumerate(rows[:start]) if i not in (at, *below)]
    return LoggerFile(table, labels, header + comments)


def find_table(path: Path, rows: Rows, remarks: Remarks) -> LoggerFile:
    """Return the table that the rows of a file hold."""
    rows = _with_names(rows)
    for division in divisions([text for _, text in rows]):
        if found := _parsed(path, rows, division, remarks):
            return _with_heights(found)
    if path.suffix.lower() == ".tab":
        raise InputError(
            f"{path} is not laid out as a WAsP table of frequencies: a title, the position and height, the "
            "number of sectors, their frequencies, and a row for each bin. Export it again."
        )
    raise InputError(
        f"{path}: found no row of column names with rows of numbers under it. Give each column a name, such "
        "as 'WS 80m [m/s]', and separate columns with commas, or with semicolons if numbers have "
        "decimal commas."
    )
