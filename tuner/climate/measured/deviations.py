"""The standard deviations that a logger writes beside its mean wind speeds."""

import re
from typing import NamedTuple

import numpy as np

from tuner.climate.measured import labels, screening
from tuner.climate.measured.columns import Column, readings
from tuner.climate.measured.logger_file import LoggerFile
from tuner.climate.measured.sensors import Mast, Series
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.text import in_memory

_DEVIATION = labels.word_pattern(
    r"(?:standard|std|st) ?dev(?:iation)?|(?:standard ?)?abweichung|std|deviation|sigma|σ|dispersion",
    r"s ?d|sdev|dev|sig|disp|(?<=[nsew])sd",
)
_INTENSITY = labels.word_pattern(r"turbulence(?: intensity)?|turb ?int(?:ensity)?|intensity", "ti")
_AVERAGING_TIME = 600.0  # [s] of IEC 61400-1's turbulence
_REACH = 4  # columns after a mean, among which its own statistics stand


class Deviations(NamedTuple):
    """The valid readings of one sensor."""

    name: str  # of the column of deviations
    height: float | None  # [m]
    speeds: Array  # [m/s]
    deviations: Array  # [m/s]


def _stem(words: str) -> str:
    """Return what tells one sensor from another: a label's words without those of its statistic."""
    for statistic in (_DEVIATION, _INTENSITY, labels.MEAN):
        words = statistic.sub(" ", words)
    return words.replace(" ", "")


def _column_beside(file: LoggerFile, sensor: Column, kind: re.Pattern[str], is_alone: bool) -> int | None:
    """Return the sensor's column of this kind: named like it, or else at its height, or else next to it."""
    own, found = sensor.indices[0], []
    for index in file.table.numeric:
        label, unit = file.labels[index], file.table.units[index]
        rest, count = kind.subn(" ", labels.words_of(label))
        if not count or labels.is_other_quantity(rest, "" if kind is _INTENSITY else unit):
            continue
        height, follows = labels.height_in(label), 0 < index - own <= _REACH
        is_named_alike = _stem(rest) == _stem(labels.words_of(file.labels[own]))
        is_level = height is not None and height == sensor.height
        if is_named_alike or is_level or (height is None and (is_alone or (follows and not _stem(rest)))):
            found.append((not is_named_alike, not is_level, not follows, abs(index - own), index))
    return min(found)[-1] if found and len(sensor.indices) == 1 else None


def _of_sensor(file: LoggerFile, sensor: Series, unit: str | None, is_alone: bool) -> Deviations | None:
    """`unit` is that of site.unit."""
    for kind in (_DEVIATION, _INTENSITY):
        if (index := _column_beside(file, sensor.column, kind, is_alone)) is None:
            continue
        values, label = np.append(readings(file.table, index), np.nan)[sensor.rows], file.labels[index]
        if kind is _DEVIATION:
            stated = next(iter(labels.split_units(label)[0]), sensor.column.unit)
            values = screening.in_metres_a_second(values, unit or stated)
        else:
            is_percent = "%" in label or np.sum(values > 1) > np.sum((values > 0) & (values <= 1))
            values = values * sensor.speeds / (100 if is_percent else 1)
        valid = (values > 0) & (values < sensor.speeds)  # which leaves out a stuck sensor, and every code
        if valid.any():
            return Deviations(
                file.table.names[index], sensor.column.height, sensor.speeds[valid], values[valid]
            )
    return None


def read_deviations(file: LoggerFile, mast: Mast, unit: str | None, hub_height: float) -> Deviations:
    """Return the readings of the sensor that is nearest to the hub, among those that have deviations."""
    path, is_alone = file.table.path, len({sensor.column.indices for sensor in mast.sensors}) == 1
    nearest = sorted(mast.sensors, key=lambda sensor: abs((sensor.column.height or hub_height) - hub_height))
    with in_memory(path):
        found = next(filter(None, (_of_sensor(file, each, unit, is_alone) for each in nearest)), None)
    if found is None:
        name = nearest[0].column.name
        raise InputError(
            f"wind.intensity is 'site', but {path} has no valid standard deviations of {name}. Name their "
            f"column '{name} std', or give the intensities themselves."
        )
    steps = np.diff(np.unique(mast.times)) if mast.times is not None else ()
    if len(steps) and not 0.5 < (step := float(np.median(steps))) / _AVERAGING_TIME < 2:
        warn(
            f"{path}: the readings are {step / 60:g} min apart, and {found.name} is taken as the deviation "
            "within 10 min. Over a longer time it is greater, and over a shorter one less."
        )
    return found
