"""From the columns of a table to screened series of wind speed, row for row at the same times."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tuner.climate.measured import header, rows, screening
from tuner.climate.measured.columns import NAME_THEM, STATE_UNIT, Column, find_columns, is_imperial, readings
from tuner.climate.measured.logger_file import LoggerFile
from tuner.climate.measured.settings import FileSettings, Remarks
from tuner.climate.measured.timestamps import read_times
from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.common.errors import InputError


@dataclass
class Series:
    """One sensor's wind speeds [m/s]. A reading that is missing or dropped is NaN."""

    column: Column
    speeds: Array
    dropped: Counter[str] = field(default_factory=Counter)  # readings, by the reason
    rows: list[int] = field(default_factory=list)  # of the table, for each reading; -1 where it has none

    @property
    def valid(self) -> Mask:
        """Where there is a reading."""
        return np.isfinite(self.speeds)

    def drop(self, bad: Mask, reason: str) -> None:
        """Drop readings, and count them under a reason."""
        self.dropped += Counter({reason: int(np.sum(bad & self.valid))})
        self.speeds[bad] = np.nan


class Mast(NamedTuple):
    """The sensors of one site from the top down, and the rising times [s] of their readings."""

    sensors: list[Series]
    times: Array | None
    repeated_rows: int
    kept: Mask  # the rows of the table that are this site's


def _series(file: LoggerFile, column: Column, own: Mask) -> Series:
    """Return the speeds in a sensor's `own` rows, less those that no wind can have."""
    written = [np.where(own, readings(file.table, index), np.nan) for index in column.indices]
    parts = [screening.in_metres_a_second(values, column.unit) for values in written]
    series = Series(column, np.hypot(parts[0], parts[1]) if len(parts) == 2 else parts[0])
    series.dropped += Counter({"empty or not a number": int(np.sum(own & ~series.valid))})
    speeds, where = series.speeds, f"{file.table.path}: {column.name}"

    def is_usual(odd: Mask) -> bool:  # codes are few, however often they come
        return bool(odd.sum() > 0.02 * series.valid.sum() and len(np.unique(speeds[odd])) > 5)

    if is_usual(speeds < -0.5):
        raise InputError(f"{where} is often negative, so it is a component and not a speed. {NAME_THEM}")
    if is_usual(speeds > screening.FASTEST):
        raise InputError(
            f"{where} is often above {screening.FASTEST:g} m/s, so "
            f"it is in another unit or no wind speed. {STATE_UNIT} Or name the right column in site.columns."
        )
    coded = [screening.codes(values, column.unit, header.missing_codes(file.header)) for values in written]
    series.drop(
        np.logical_or.reduce(coded) | (speeds < 0) | (speeds > screening.FASTEST), "a code or out of range"
    )
    return series


def _check_label(file: LoggerFile, column: Column, remarks: Remarks) -> None:
    """Caution where a column may be one component of the wind, or in another unit than the assumed m/s."""
    if len(column.indices) == 1 and re.search(
        r"^[uv]100?$|^[UV]50M$|(?i:compon|ward|zonal|merid)", column.name
    ):
        remarks.cautions.append(
            f"{column.name} is read as a speed, but is named like a component. If it is one, add the other."
        )
    if column.unit is None and is_imperial(file):
        remarks.cautions.append(f"{column.name} is read as m/s, though the file has US units. Set site.unit.")
    elif column.unit is None and re.fullmatch(r"wind_speed_\d+m", column.name):
        remarks.cautions.append(
            f"{column.name} is read as m/s, though Open-Meteo gives km/h under that name. Set site.unit."
        )


def _aligned(
    sensors: list[Series], owned: list[Mask], times: Array | None, remarks: Remarks
) -> tuple[Array | None, int]:
    """Sort the sensors' readings into shared rows, and return the rows' times and how many were repeats."""
    table = np.nan_to_num(np.array([series.speeds for series in sensors]).T, nan=-1)
    # Each row by its time and its turn at that time.
    places: dict[str | None, dict[tuple[float, int], int]] = {}
    repeated = shared = 0
    for series, own in zip(sensors, owned, strict=True):
        if series.column.key in places:
            continue
        kept = np.flatnonzero(own)
        if times is not None:
            distinct = np.unique(np.column_stack([times[kept], table[kept]]), axis=0, return_index=True)[1]
            clashes = len(distinct) - len(np.unique(times[kept]))
            shared += clashes
            if clashes < len(distinct) / 2:  # otherwise the clock is coarse, and equal readings are chance
                repeated += len(kept) - len(distinct)
                kept = kept[np.sort(distinct)]
        turns: Counter[float] = Counter()
        places[series.column.key] = {}
        for row, time in zip(
            kept.tolist(), [0.0] * len(kept) if times is None else times[kept].tolist(), strict=True
        ):
            places[series.column.key][time, turns[time]] = row
            turns[time] += 1
    order = sorted({place for rows_at in places.values() for place in rows_at})
    for series in sensors:
        rows_at = places[series.column.key]
        series.rows = [rows_at.get(place, -1) for place in order]
        series.speeds = np.append(series.speeds, np.nan)[series.rows]
    if shared:
        said = remarks.cautions if shared > 0.01 * len(order) else remarks.notes
        said.append(f"{shared} rows have the time of another row but other readings. All of them count.")
    return None if times is None else np.array([time for time, _ in order]), repeated


def _screen(sensors: list[Series], times: Array | None) -> None:
    """Drop the spikes, and the spells in which a sensor is stuck."""
    for series in sensors:
        series.drop(screening.spikes(series.speeds), "a lone spike")
    nothing = np.full(len(sensors[0].speeds), np.nan)
    for series in sensors:  # first alone, so that no stuck sensor bears witness against another
        moving = np.where(series.speeds > screening.CALM, series.speeds, np.nan)
        series.drop(screening.stuck(moving, nothing, times), "stuck or iced")
    before = [series.speeds.copy() for series in sensors]
    for index, series in enumerate(sensors):
        others = np.fmax.reduce([nothing, *before[:index], *before[index + 1 :]])
        series.drop(screening.stuck(series.speeds, others, times), "stuck or iced")


def _working(
    file: LoggerFile, sensors: list[Series], settings: FileSettings, remarks: Remarks
) -> list[Series]:
    """Return the sensors that have enough readings to fit, and say what was dropped from each."""
    fewest = 12 if settings.shape else 24  # a year of monthly means gives a mean, though no shape
    working = []
    for series in sensors:
        name = series.column.name
        reasons = "; ".join(f"{count} {reason}" for reason, count in series.dropped.items())
        if np.sum(series.speeds > 0) >= fewest:
            working.append(series)
            judged = any(reason.startswith(("stuck", "flagged", "a lone")) for reason in series.dropped)
            if reasons:
                (remarks.cautions if judged else remarks.notes).append(
                    f"readings dropped from {name}: {reasons}."
                )
            continue
        problem = f"{name} has under {fewest} valid wind speeds" + f" (dropped: {reasons})" * bool(reasons)
        if settings.columns or (not working and series is sensors[-1]):
            raise InputError(
                f"{file.table.path}: {problem}, too few to fit. Use a longer series, or other site.columns. "
                "For monthly means, set site.shape."
            )
        remarks.cautions.append(f"the column {problem}, so it is left out.")
    return working


def read_mast(file: LoggerFile, settings: FileSettings, remarks: Remarks) -> Mast:
    """Return the file's working sensors."""
    stated = header.states_day_first([*file.labels, *file.header])
    times = read_times(file.table, stated if settings.day_first is None else settings.day_first)
    kept = rows.selected(file, settings)
    if times is not None and np.ptp(times[kept]) == 0:
        times = None
    keys = rows.sensor_keys(file, kept, times)
    marks = [] if keys is None else list(dict.fromkeys(keys[kept].tolist()))
    columns = find_columns(file, marks, settings, remarks)
    owned = [kept if column.key is None else kept & (keys == column.key) for column in columns]
    sensors = [_series(file, column, own) for column, own in zip(columns, owned, strict=True)]
    rows.refuse_several_sites(file, owned[0], times, sensors[0].speeds)
    for series in sensors:
        for name, bad in rows.flagged(file, series.column, series.speeds, settings, remarks).items():
            series.drop(bad, f"flagged by {name}")
    times, repeated = _aligned(sensors, owned, times, remarks)
    _screen(sensors, times)
    sensors = _working(file, sensors, settings, remarks)
    _check_label(file, sensors[0].column, remarks)
    return Mast(sensors, times, repeated, kept)
