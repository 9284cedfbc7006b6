"""ROSCO's rotor performance file, of which the wind estimator needs the power coefficients."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.text import decoded, narrowed, to_float

# ROSCO goes by position: the lines of the two axes, and those that it skips before each table.
_PITCH_LINE, _RATIO_LINE, _SKIPPED = 5, 7, (5, 4, 4)
_AXES = "Pitch angles (deg)", "Tip-speed ratios", "Wind speed (m/s)"
_TITLES = "Power coefficient", "Thrust coefficient", "Torque coefficient"
_LONGEST_AXIS = 1024  # characters
_MOST_CP = 0.7  # Betz's limit is 0.593, and blade-element codes pass it a little
_UNEVEN = 4.0  # a step of an axis that is this many times each step next to it has a wrong value
_SPIKE = 0.05, 0.5  # a Cp that is off both lines through its neighbours by this, and this share of them


class PowerTable(NamedTuple):
    """Cp over tip-speed ratio and pitch."""

    ratios: Array
    pitches: Array  # [rad]
    coefficients: Array  # [ratio, pitch]


def _numbers(line: str) -> list[float] | None:
    try:
        return [to_float(word) for word in line.replace(",", " ").split()]
    except ValueError:
        return None


def _rows(content: bytes, source: str) -> list[tuple[int, list[float] | None]]:
    """Return each line that is more than a comment, by its number. One that is not all numbers is None."""
    lines = (line.partition("#")[0] for line in decoded(content, source).split("\n"))
    return [(number, row) for number, row in enumerate(map(_numbers, lines), start=1) if row != []]


@functools.lru_cache(maxsize=8)
def power_table(content: bytes, source: str) -> PowerTable:
    """Return the first table.

    It follows three lines: the pitch angles [deg], the ratios and the wind speed.
    """
    rows: list[list[float]] = []
    for number, row in _rows(content, source):
        if len(rows) > 2 and len(rows) == 3 + len(rows[1]):
            break
        if row is None:
            raise InputError(f"{source}, line {number}: expected numbers, or a comment that starts with #.")
        if len(rows) > 2 and len(row) != len(rows[0]):
            raise InputError(
                f"{source}, line {number}: expected a Cp for each of {len(rows[0])} pitch angles, but "
                f"found {len(row)}."
            )
        rows.append(row)
    if len(rows) < 3 or len(rows) < 3 + len(rows[1]):
        raise InputError(f"{source} ends before its Cp table does. Write it anew with ROSCO's toolbox.")
    table = PowerTable(np.array(rows[1]), np.radians(rows[0]), np.array(rows[3:]))
    if not all((np.diff(axis) > 0).all() for axis in table[:2]) or not np.isfinite(table.coefficients).all():
        raise InputError(
            f"{source}: expected rising pitch angles and tip-speed ratios, and a finite Cp for each."
        )
    return table


def thrust_coefficients(content: bytes, source: str) -> Array:
    """Return the second table, which has Ct where the first has Cp."""
    count, width = power_table(content, source).coefficients.shape
    rows = [row or [] for _, row in _rows(content, source)][3 + count :][:count]
    if [len(row) for row in rows] != [width] * count or not np.isfinite(rows).all():
        raise InputError(
            f"{source}: expected a table of Ct after that of Cp, with {count} rows of {width} numbers."
        )
    return np.array(rows)


def _off_the_line(values: Array) -> Array:
    """Return how far each value lies off the line through its two nearest in the row, per what is allowed."""
    expected = np.empty_like(values)
    expected[:, 1:-1] = (values[:, :-2] + values[:, 2:]) / 2
    expected[:, [0, -1]] = 2 * values[:, [1, -2]] - values[:, [2, -3]]
    return abs(values - expected) / (_SPIKE[0] + _SPIKE[1] * abs(expected))


def _doubts(table: PowerTable) -> Iterator[str]:
    degrees, cp = np.degrees(table.pitches), table.coefficients
    if np.ptp(degrees) < 2 < len(degrees):
        yield f"its pitch angles end at {degrees[-1]:g}, as in radians. ROSCO takes them in degrees"
    for name, axis in (("pitch angles", degrees), ("tip-speed ratios", table.ratios)):
        steps = np.pad(np.diff(axis), 1)
        leaps = steps[1:-1] > _UNEVEN * np.maximum(steps[:-2], steps[2:])
        if len(axis) > 2 and leaps.any():
            place = leaps.argmax()
            yield f"its {name} leap from {axis[place]:g} to {axis[place + 1]:g}"
    if not 0.1 < cp.max() < _MOST_CP:
        yield f"its greatest Cp is {cp.max():g}, where a rotor has 0.4 to 0.5. Cp is a fraction, not per cent"
    elif min(cp.shape) > 2 and (off := np.minimum(_off_the_line(cp), _off_the_line(cp.T).T)).max() > 1:
        row, column = np.unravel_index(off.argmax(), off.shape)
        yield (
            f"its Cp of {cp[row, column]:g} at a tip-speed ratio of {table.ratios[row]:g} and "
            f"{degrees[column]:g} deg is far from those around it"
        )


def _library_fault(content: bytes, table: PowerTable, source: str) -> str | None:
    """Return where ROSCO, which counts the lines, would not find this table and the two after it."""
    if not content.endswith(narrowed(content, source)):
        return "it is saved as UTF-16 or UTF-32"
    lines = [line.decode("latin-1") for line in content.splitlines()]

    def first(count: int, line: str) -> list[float]:
        return _numbers(" ".join(line.replace(",", " ").split()[:count])) or []

    for number, name, axis in (
        (_PITCH_LINE, "pitch angles", np.degrees(table.pitches)),
        (_RATIO_LINE, "tip-speed ratios", table.ratios),
    ):
        found = first(len(axis), "".join(lines[number - 1 : number])[:_LONGEST_AXIS])
        if len(found) != len(axis) or not np.allclose(found, axis):
            return f"it takes line {number} for the {name}"
    end, (count, width) = _RATIO_LINE, table.coefficients.shape
    for name, skipped in zip(("Cp", "Ct", "Cq"), _SKIPPED, strict=True):
        start = end + skipped
        places = [place for place in range(start, len(lines)) if lines[place].strip()][:count]
        rows = [first(width, lines[place]) for place in places]
        is_whole = [len(row) for row in rows] == [width] * count
        if not is_whole or (name == "Cp" and rows != table.coefficients.tolist()):
            return f"it takes the {count} rows from line {start + 1} on for the table of {name}"
        end = places[-1] + 1
    return None


def table_text(origin: str, rows: Sequence[Sequence[float]], titles: Sequence[str] = _TITLES) -> bytes:
    """Return a file that is laid out as ROSCO counts its lines.

    The `rows` are the pitch angles [deg], the tip-speed ratios, a wind speed, and those of Cp, Ct and Cq.
    """
    texts, count = [" ".join(f"{number:.10g}" for number in row) for row in rows], len(rows[1])
    lines = ["# Rotor performance tables", f"# {origin}", ""]
    for axis, text in zip(_AXES, texts, strict=False):
        lines += [f"# {axis}", text]
    for index, title in enumerate(titles):
        lines += ["", f"# {title}", "", *texts[3 + index * count :][:count], ""]
    return "\n".join([*lines, ""]).encode()


def _laid_out(content: bytes, table: PowerTable, source: str) -> bytes:
    """Return the file as ROSCO's toolbox lays it out. ROSCO reads Ct and Cq, but never uses them."""
    count, width = table.coefficients.shape
    rows, titles = [row or [] for _, row in _rows(content, source)], list(_TITLES)
    if [len(row) for row in rows[3 : 3 + 3 * count]] != [width] * 3 * count:
        rows[3 + count :] = [[0.0] * width] * 2 * count
        titles[1:] = [f"{title}: all 0, since the original file lacks a whole table" for title in titles[1:]]
    return table_text("Laid out for ROSCO by windtuner", rows, titles)


def readable_table(content: bytes, source: str) -> bytes:
    """Return the file as ROSCO can read it. Warn if it could not, and of numbers that look wrong."""
    table = power_table(content, source)
    for doubt in _doubts(table):
        warn(f"{source}: {doubt}. Check the table.")
    if not (fault := _library_fault(content, table, source)):
        return content
    warn(f"{source}: ROSCO would stop on this file or misread it, since {fault}. Copies of it are mended.")
    return _laid_out(content, table, source)
