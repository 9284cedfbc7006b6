"""The times of a record, which time series and wind files share."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, first_few
from windtuner_sim.files.table import Table

_SECONDS = {"": 1, "-": 1, "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "min": 60, "h": 3600}


def _elapsed(table: Table, index: int) -> Array:
    cells, seconds = table.text(index), []
    for line, cell in zip(table.lines, cells, strict=True):
        try:
            seconds.append((datetime.fromisoformat(cell) - datetime.fromisoformat(cells[0])).total_seconds())
        except (ValueError, TypeError):
            raise InputError(
                f"{table.path}, line {line}: {table.names[index]} is {cell[:40]!r}, expected seconds or a "
                "timestamp such as 2024-01-31 12:00:00.05."
            ) from None
    return np.array(seconds)


def table_time(table: Table) -> tuple[int, Array]:
    """Return the index of the table's time column, and its values in seconds."""
    index = table.find("time", "t", "time_s", "seconds", "timestamp")
    if index is not None and index in table.textual:
        return index, _elapsed(table, index)
    if index is None and table.units[0].lower() not in ("s", "sec"):
        found = first_few(table.names, 8)
        raise InputError(f"{table.path} has no time column, only {found}. Head it 'Time_[s]'.")
    unit = table.units[index or 0]
    if unit.lower() not in _SECONDS:
        raise InputError(f"{table.path}: time is in '{unit}'. Give it in s, ms, min or h.")
    return index or 0, table.numbers(index or 0) * _SECONDS[unit.lower()]


def check_rising(time: Array, path: Path, lines: Sequence[int] = ()) -> None:
    """Refuse times that are missing or do not rise. `lines` gives each row's line in a text file."""
    good = np.isfinite(time)
    good[1:] &= time[1:] > time[:-1]
    if good.all():
        return
    row = int(good.argmin())
    where = f"line {lines[row]}" if lines else f"row {row + 1}"
    if not np.isfinite(time[row]):
        raise InputError(f"{path}, {where}: Time is not a number. Fill it in or remove the row.")
    raise InputError(
        f"{path}, {where}: Time goes from {time[row - 1]:g} to {time[row]:g} s, but must rise. "
        "Keep one run in a file, and write time with enough digits."
    )
