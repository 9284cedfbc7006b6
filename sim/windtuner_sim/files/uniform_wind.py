"""Wind given at the hub only: InflowWind's uniform .wnd files, and tables of time and wind speed."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, first_few, warn
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.long_record import growing_starts, time_to_keep
from windtuner_sim.files.slips import warn_of_spike
from windtuner_sim.files.table import Table, rows_in, table_in
from windtuner_sim.files.table_layout import SAMPLE
from windtuner_sim.files.text import to_float
from windtuner_sim.files.time_column import check_rising, table_time
from windtuner_sim.files.wind_history import WindHistory, rotor_points

_TIME_STEPS = (0.1, 0.05, 0.025, 0.02, 0.01)
_MOST_VALUES = 100_000_000
_ROWS_PER_RADIUS = 8  # keeps a power law within about 0.2 % at the lowest blade tip
_SPEED_NAMES = ("u", "wind_speed", "speed", "wind", "ws", "Wind1VelX", "WindVxi", "WindHubVelX")
_BESIDE_POINTS = re.compile(r"[-+.\deE\s]*\s([-+]?\d+,\d+)(?!\S)")  # a comma, where blanks part the columns
METRES_PER_SECOND = {"m/s": 1, "": 1, "m/sec": 1, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}


class _Columns(NamedTuple):
    """The columns of a uniform wind file after time, in its order."""

    speed: Array
    direction: Array  # clockwise seen from above [deg]
    vertical_speed: Array
    horizontal_shear: Array  # across one rotor diameter, relative to the speed
    shear_exponent: Array
    vertical_shear: Array  # likewise
    gust: Array
    upflow: Array  # [deg]


# The greatest size that each of them usually has. Beyond 150 m/s, a speed is refused.
_USUAL = {"direction": 1080, "vertical_speed": 20, "shear_exponent": 2, "gust": 60, "upflow": 90}


def _warn_of_slips(path: Path, time: Array, columns: _Columns) -> None:
    for name, column in columns._asdict().items():
        what = f"{path}: the {name.replace('_', ' ')}"
        if (odd := abs(column) > _USUAL.get(name, math.inf)).any():
            warn(f"{what} is {column[odd][0]:g} at {time[odd][0]:g} s. Check its unit and its decimal mark.")
        elif name != "direction":  # which jumps by a turn
            warn_of_spike(what, time, column)


def _time_axis(time: Array, duration: float | None, values_per_step: int, path: Path) -> Array:
    """Return even times from 0, on which the file's own times fall if they can."""
    steps = np.diff(time)
    if len(steps) and np.ptp(steps) < 1e-3 * steps[0] and _TIME_STEPS[-1] <= steps[0] <= _TIME_STEPS[0]:
        step = round(float(steps.mean()), 9)
    else:
        fitting = (s for s in _TIME_STEPS if np.allclose(time / s, np.rint(time / s), rtol=0, atol=1e-3))
        step = next(fitting, _TIME_STEPS[-1])
    end = max(time[-1] if duration is None else duration, step)
    if end / step * values_per_step > _MOST_VALUES:
        raise InputError(f"{path}: {end:g} s of this wind is too much to hold. Simulate a shorter time.")
    return step * np.arange(math.ceil(end / step - 1e-6) + 1)


def _velocity(at: _Columns, y: Array, z: Array, hub_height: float, radius: float) -> Array:
    """Apply InflowWind's equations at x = 0, with the hub's height and rotor's diameter as references.

    Time is the last axis, which `y` and `z` leave free.
    """
    direction, upflow = np.radians(at.direction), np.radians(at.upflow)
    linear = at.horizontal_shear * y * np.cos(direction) + at.vertical_shear * (z - hub_height)
    along = at.speed * ((z / hub_height) ** at.shear_exponent + linear / (2 * radius)) + at.gust
    level = np.cos(upflow) * along - np.sin(upflow) * at.vertical_speed
    upward = np.sin(upflow) * along + np.cos(upflow) * at.vertical_speed
    return np.array([level * np.cos(direction), -level * np.sin(direction), upward])


def _wind(
    path: Path, time: Array, columns: _Columns, hub_height: float, radius: float, duration: float | None
) -> tuple[WindField, WindHistory]:
    _warn_of_slips(path, time, columns)
    y, z = np.array([-radius, radius]), hub_height + np.array([-radius, 0, radius])
    if columns.shear_exponent.any() or columns.vertical_shear.any():  # down to the tower's foot
        dz = radius / _ROWS_PER_RADIUS
        rows = np.arange(1 - math.ceil(hub_height / dz - 0.01), _ROWS_PER_RADIUS + 1)
        z = np.asarray(hub_height + dz * rows, float)
    times = _time_axis(time, duration, 3 * len(y) * len(z), path)
    unwrapped = columns._replace(direction=np.unwrap(columns.direction, period=360))
    at = _Columns(*(np.interp(times, time, column) for column in unwrapped))
    field = WindField(
        velocity=_velocity(at, y[:, None, None], z[:, None], hub_height, radius).astype(np.float32),
        y=y,
        z=z,
        time_step=float(times[1]),
        mean_speed=round(float(np.mean(at.speed + at.gust)), 6),
        hub_height=hub_height,
        periodic=False,
        convection_speed=math.inf,
    )
    across, heights = rotor_points(hub_height, radius)
    at_points = _velocity(columns, across[:, None], heights[:, None], hub_height, radius)
    return field, WindHistory(time, at_points, heights)


def _wnd_rows(content: str, path: Path) -> tuple[list[int], Array]:
    lines: list[int] = []
    rows: list[list[float]] = []
    for line, text in enumerate(content.split("\n"), start=1):
        text = re.split("[!#%]", text, maxsplit=1)[0].strip()
        if "." in text and re.match(r"[-+.\d]+\s+[-+.\d]", text) and (mixed := _BESIDE_POINTS.match(text)):
            raise InputError(f"{path}, line {line}: {mixed[1]} may be one number or two. Use decimal points.")
        if not re.search(r"(?<![^\s;])[-+]?\d*,\d+(?:[eE][-+]?\d+)?[\s;]", text) or "." in text:
            text = text.replace(",", " ")  # the commas separate columns, and are not decimal commas
        words = text.replace(",", ".").replace(";", " ").split()
        if not words or (not rows and not re.match(r"[-+.]*\d", words[0])):  # empty, or a title
            continue
        if remark := next((i for i, word in enumerate(words) if i >= 8 and word[0].isalpha()), 0):
            words = words[: remark + (words[remark].lower() in ("nan", "inf"))]  # InflowWind reads no further
        try:
            row = [to_float(word) for word in words]
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}. Start a comment with '!'.") from None
        expected = [len(rows[0])] if rows else [8, 9]
        if len(row) not in expected or not all(map(math.isfinite, row)):
            raise InputError(
                f"{path}, line {line}: expected {' or '.join(map(str, expected))} numbers: time, speed, "
                "direction, vertical speed, horizontal shear, shear exponent, vertical shear, gust and, if "
                f"every row has it, upflow. Found '{text[:80]}'."
            )
        if [row] != rows[-1:]:  # older versions of InflowWind accept a row that is written twice
            lines.append(line)
            rows.append(row)
    if not rows:
        raise InputError(f"{path} holds no rows of wind. Add one, such as '0 12 0 0 0 0.2 0 0'.")
    return lines, np.pad(rows, [(0, 0), (0, 9 - len(rows[0]))])


def read_wnd(
    path: Path, hub_height: float, radius: float, duration: float | None
) -> tuple[WindField, WindHistory]:
    """Return the wind of an InflowWind uniform file. As there, its first and last rows hold beyond it."""
    for text, last_lines in growing_starts(path, duration):  # noqa: B007
        lines, rows = _wnd_rows(text, path)
        if rows[-1, 0] >= time_to_keep(duration):
            break
    time, columns = rows[:, 0], _Columns(*rows[:, 1:].T)
    check_rising(time, path, lines)
    if np.ptp(rows[:, 1:], axis=0).any() and duration is not None and time[-1] < duration - 1e-6:
        warn(f"{path} ends at {time[-1]:g} s, so its last wind holds until {duration:g} s.")
    if columns.horizontal_shear.any() or columns.vertical_shear.any():
        warn(f"{path}: linear shear is taken across the rotor's diameter (RefLength = {2 * radius:g} m).")
    field, history = _wind(path, time, columns, hub_height, radius, duration)
    if last_lines is not None:
        field = replace(field, file_end=float(time[-1]))
        with suppress(InputError):  # what no run meets may be damaged
            field = replace(field, file_end=max(time[-1], _wnd_rows(last_lines, path)[1][-1, 0]))
    return field, history


def _hub_table(path: Path, duration: float | None) -> tuple[Table, int, Array, float]:
    """Return the table, its column of time, the times, and how long the file is if more follows [s], or 0."""
    for text, last_lines in growing_starts(path, duration):  # noqa: B007
        table = table_in(rows := list(rows_in(text, path)), path)
        column, time = table_time(table)
        if time[-1] - time[0] >= time_to_keep(duration):
            break
    if last_lines is None:
        return table, column, time, 0.0
    end = time[-1]
    with suppress(InputError):  # what no run meets may be damaged
        end = table_time(table_in(rows[:SAMPLE] + list(rows_in(last_lines, path)), path))[1].max(initial=end)
    return table, column, time, float(end - time[0])


def _speeds(table: Table, index: int | None) -> Array:
    if index is None:
        return np.zeros(len(table.lines))
    unit = table.units[index].strip("-")
    if unit.lower() not in METRES_PER_SECOND:
        choices = ", ".join(filter(None, METRES_PER_SECOND))
        raise InputError(f"{table.path}: {table.names[index]} is in '{unit}'. Give it in one of {choices}.")
    return table.numbers(index) * METRES_PER_SECOND[unit.lower()]


def read_hub_wind(
    path: Path, hub_height: float, radius: float, duration: float | None
) -> tuple[WindField, WindHistory]:
    """Return the wind of a table of time and speed at the hub, whose first row is at t = 0."""
    table, time_column, time, file_end = _hub_table(path, duration)
    check_rising(time, path, table.lines)
    time, steps = time - time[0], np.diff(time)
    others = [index for index in table.numeric if index != time_column]
    speed = table.find(*_SPEED_NAMES)
    speed = others[0] if speed is None and len(others) == 1 else speed
    if speed is None:
        raise InputError(f"{path}: cannot tell which column is the wind speed. Head it 'wind_speed [m/s]'.")
    optional = table.find("v", "Wind1VelY"), table.find("w", "Wind1VelZ"), table.find("shear_exponent")
    lateral, vertical, shear = (None if index == speed else index for index in optional)
    if unused := [table.names[i] for i in others if i not in (speed, *optional) and table.names[i]]:
        warn(f"{path}: the wind speed is {table.names[speed]}. Not used: {first_few(unused, 8)}.")
    if duration is not None and time[-1] + (steps.min() if len(steps) else 0) < duration - 1e-6:
        raise InputError(
            f"{path} holds {time[-1]:g} s of wind, but the run takes {duration:g} s with its start-up. "
            "Shorten the run, or use a longer file."
        )
    # A record has a constant step, in which a longer one is lost data. Corner points have no such step.
    usual = np.median(steps) if len(steps) >= 20 else math.inf
    if steps.max(initial=0) > 1.5 * usual and np.mean(np.isclose(steps, usual, rtol=0.1)) > 0.9:
        line = table.lines[steps.argmax() + 1]
        raise InputError(
            f"{path}, line {line}: time jumps by {steps.max():g} s, not {usual:g} s. Fill the gap."
        )
    u, v, none = _speeds(table, speed), _speeds(table, lateral), np.zeros(len(time))
    if u.min() < 0:
        line = table.lines[u.argmin()]
        raise InputError(f"{path}, line {line}: the wind speed is {u.min():g} m/s, expected 0 or more.")
    exponent = none if shear is None else table.numbers(shear)
    direction = np.degrees(np.arctan2(-v, u))
    columns = _Columns(np.hypot(u, v), direction, _speeds(table, vertical), none, exponent, none, none, none)
    field, history = _wind(path, time, columns, hub_height, radius, duration)
    return replace(field, file_end=file_end), replace(history, longest_run=file_end or float(time[-1]))
