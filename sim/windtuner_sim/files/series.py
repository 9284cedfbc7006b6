"""Time series from and to files, with the format chosen by the file's ending."""

import re
from pathlib import Path

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.hawc2 import Hawc2Series, Sensor, read_hawc2, sel_file
from windtuner_sim.files.other_formats import refuse_bladed_result, refuse_other_format
from windtuner_sim.files.outb import Channel, read_outb, write_outb
from windtuner_sim.files.table import Table, read_table, write_csv
from windtuner_sim.files.table_layout import is_signed
from windtuner_sim.files.time_column import check_rising, table_time

_HDF5 = (".h5", ".hdf5")


def _warn_of_unread(table: Table, time_column: int) -> None:
    """Name each column that holds something, but is no channel. One that only counts the rows is no loss."""
    for index in table.textual:
        if index != time_column:
            name = table.names[index] or f"column {index + 1}"
            cell = next((cell for cell in table.text(index) if cell and not is_signed(cell)), "")
            warn(f"{table.path}: {name} is not read, since it holds text, such as {cell[:40]!r}.")
    for index in table.numeric:
        is_unnamed = not table.names[index] and index != time_column
        if is_unnamed and (np.diff(table.numbers(index, allow_words=True)) != 1).any():
            warn(f"{table.path}: column {index + 1} is not read, since it has no name. Give it one.")


def _read_delimited(path: Path) -> tuple[Array, list[Channel]]:
    refuse_bladed_result(path)
    try:
        table = read_table(path, allow_missing=True)
        skip, time = table_time(table)
    except InputError as error:
        refuse_other_format(path, "series")
        if path.suffix.lower() == ".dat" and path.is_file():
            raise InputError(f"{error} If it is a HAWC2 result, put {path.stem}.sel beside it.") from None
        raise
    _warn_of_unread(table, skip)
    columns = [i for i, name in enumerate(table.names) if name and i != skip and i not in table.textual]
    return time, [(table.names[i], table.units[i], table.numbers(i)) for i in columns]


def _openfast_spelling(unit: str) -> str:
    return re.sub(r"^([kM]?N)[·*. ]?m$", r"\1-m", re.sub(r"\bsec\b", "s", unit))


def _assemble(time: Array, channels: list[Channel]) -> TimeSeries:
    """Spell units as OpenFAST does today. A repeated channel is kept once, or numbered if it differs."""
    by_name: dict[str, list[Channel]] = {}
    for channel in channels:
        same = by_name.setdefault(channel[0], [])
        if not same or not np.array_equal(same[0][2], channel[2], equal_nan=True):
            same.append(channel)
    values, units = {}, {}
    for same in by_name.values():
        for number, (name, unit, signal) in enumerate(same, start=1):
            name += f"#{number}" if len(same) > 1 else ""
            values[name] = signal
            units[name] = _openfast_spelling(unit)
    return TimeSeries(time, values, units)


def _described(time: Array, values: dict[Sensor, Array]) -> TimeSeries:
    return Hawc2Series(time, {s._replace(unit=_openfast_spelling(s.unit)): values[s] for s in values})


def _read(path: Path) -> TimeSeries:
    if sel := sel_file(path):
        return _described(*read_hawc2(sel))
    if path.suffix.lower() in _HDF5:
        from windtuner_sim.files.series_hdf5 import is_gtsdf, read_gtsdf, read_hdf5

        return _described(*read_gtsdf(path)) if is_gtsdf(path) else _assemble(*read_hdf5(path))
    return _assemble(*(read_outb(path) if path.suffix.lower() == ".outb" else _read_delimited(path)))


def read_series(path: PathLike) -> TimeSeries:
    """Read `path`: OpenFAST's .out or .outb, HAWC2's .sel or .hdf5, windtuner's .h5, or a table such as CSV.

    Time must rise. Another channel's missing values are NaN.
    """
    path = Path(path)
    series = _read(path)
    if not series.units:
        raise InputError(f"{path} holds no channel but time. Add a column of numbers.")
    check_rising(series.time, path)
    return series


def check_series_path(path: Path) -> None:
    """Refuse a name whose ending gives no format to write, ideally before the series is computed."""
    if path.suffix.lower() not in (".csv", ".outb", *_HDF5):
        raise InputError(f"cannot tell what format {path} should have. End its name in .csv, .h5 or .outb.")


def _write_delimited(path: Path, series: TimeSeries) -> None:
    header = ["Time_[s]", *(f"{name}_[{unit or '-'}]" for name, unit in series.units.items())]
    rows = map(np.ndarray.tolist, np.column_stack([series.time, *(series[name] for name in series)]))
    write_csv(path, header, ([float(f"{t:.15g}"), *(float(f"{x:.9g}") for x in row)] for t, *row in rows))


def write_series(path: PathLike, series: TimeSeries) -> None:
    """Write `series` to `path`, which ends in .csv (9 significant digits), .h5 (all) or .outb (16 bits)."""
    path = Path(path)
    check_series_path(path)
    if not series.time.size or not series.units:
        raise InputError(f"cannot write {path}: the time series is empty.")
    if path.suffix.lower() in _HDF5:
        from windtuner_sim.files.series_hdf5 import write_hdf5

        write_hdf5(path, series)
    elif path.suffix.lower() == ".outb":
        write_outb(path, series)
    else:
        _write_delimited(path, series)
