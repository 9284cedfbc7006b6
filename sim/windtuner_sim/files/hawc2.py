"""HAWC2's results: a .sel file that lists the channels, and a .dat file of text or 16-bit integers."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.binary import BinaryReader
from windtuner_sim.files.text import LARGEST_RECORD, in_memory, opened, read_text, resolve, to_float

_SIZES = re.compile(r"Scans\s+Channels.*\n\s*(\d{1,9})\s+(\d{1,9})\s+(\d+\.?\d*)[ \t]*(\w*)", re.IGNORECASE)
_NUMBERED = re.compile(r"^[ \t]*(\d{1,9})[ \t]+\S.*", re.MULTILINE)
_NAME, _UNIT, _DESCRIPTION = 12, 43, 54  # the columns in which they start
_TEXT_PRECISION = 1e-5  # of a number with six digits


class Sensor(NamedTuple):
    """A channel as the .sel file lists it."""

    number: int
    name: str
    unit: str
    description: str


class Hawc2Series(TimeSeries):
    """A time series whose channels are also known by their numbers and descriptions."""

    def __init__(self, time: Array, channels: Mapping[Sensor, Array]) -> None:
        """A name that several channels share gets the channel's number: `Mx coo: tower#25`."""
        uses = Counter(sensor.name.casefold() for sensor in channels)
        self.sensors = {
            sensor.name + f"#{sensor.number}" * (uses[sensor.name.casefold()] > 1): sensor
            for sensor in channels
        }
        super().__init__(
            time,
            {name: channels[sensor] for name, sensor in self.sensors.items()},
            {name: sensor.unit for name, sensor in self.sensors.items()},
        )


def sel_file(path: Path) -> Path | None:
    """Return the .sel file of a HAWC2 result that is given by either of its files, or else None."""
    if path.suffix.lower() == ".dat":
        beside = resolve(path.parent, f"{path.stem}.sel")
        return beside if beside.is_file() else None
    return path if path.suffix.lower() == ".sel" else None


def _sensor(line: str, number: int) -> Sensor:
    cells = [line[_NAME:_UNIT], line[_UNIT:_DESCRIPTION], line[_DESCRIPTION:]]
    aligned = line[:_NAME].strip().isdigit() and not (cells[0][30:] + cells[1][10:]).strip()
    if not aligned or len(cells[1].split()) > 1 or not cells[1].strip() + cells[2].strip():
        cells = [*re.split(r"\s{2,}|\t", line.split(maxsplit=1)[1], maxsplit=2), "", ""][:3]
    return Sensor(number, *(" ".join(cell.split()) for cell in cells))


def _binary_values(path: Path, scans: int, scales: Array) -> Array:
    with opened(path) as stream:
        file = BinaryReader(stream, path, "the result that its .sel file describes")
        file.expect_rest(2 * scans * len(scales), f"{scans} scans of {len(scales)} channels")
        return file.array("i2", scans * len(scales)).reshape(-1, scans) * scales[:, None]


def _text_values(path: Path, scans: int, count: int) -> Array:
    rows = [row for row in read_text(path, LARGEST_RECORD).split("\n") if row.strip()]
    if len(rows) != scans:
        raise InputError(
            f"{path} holds {len(rows)} rows, but its .sel file gives {scans} scans. Write or copy both again."
        )
    with suppress(ValueError):
        if (values := np.loadtxt(rows, comments=None, ndmin=2)).shape[1] == count:
            return np.ascontiguousarray(values.T)
    parsed = []
    for number, row in enumerate(rows, start=1):  # with Fortran's spellings, such as 1.5-100 and *****
        try:
            parsed.append([to_float(word) if word.strip("*") else np.nan for word in row.split()])
            if len(parsed[-1]) != count:
                raise ValueError(f"{len(parsed[-1])} values, but its .sel file lists {count} channels")
        except ValueError as error:
            raise InputError(f"{path}, row {number}: {error}. Write or copy both files again.") from None
    return np.array(parsed).T


def _even_time(stored: Array, length: float, resolution: float) -> Array:
    """Return the even times that `stored` was rounded from: 16 bits cannot tell a long run's steps apart."""
    scans = len(stored)
    for step in (length / scans, (stored[-1] - stored[0]) / max(scans - 1, 1)):
        time = np.round(stored[-1] - step * np.arange(scans)[::-1], 9)
        if np.abs(time - stored).max() <= 2 * resolution + _TEXT_PRECISION * abs(stored[-1]):
            return time
    return stored


def read_hawc2(sel: Path) -> tuple[Array, dict[Sensor, Array]]:
    """Return the times, and the other channels. Without a channel of time, the first scan is one step in."""
    listing, _, factors = read_text(sel).partition("Scale factors:")
    if not (sizes := _SIZES.search(listing)):
        raise InputError(f"{sel} is damaged or not a HAWC2 .sel file: it gives no 'Scans' and 'Channels'.")
    scans, count, length = int(sizes[1]), int(sizes[2]), float(sizes[3])
    sensors = [_sensor(line[0], int(line[1])) for line in _NUMBERED.finditer(listing, sizes.end())]
    if min(scans, count) < 1 or len({sensor.number for sensor in sensors}) != count or len(sensors) != count:
        raise InputError(
            f"{sel} gives {scans} scans of {count} channels, and lists {len(sensors)}. Copy it again."
        )
    data, scales = resolve(sel.parent, f"{sel.stem}.dat"), np.zeros(count)
    if not data.exists():
        raise InputError(f"{sel} only lists the channels. Put {data.name}, with their values, beside it.")
    with in_memory(data), np.errstate(all="ignore"):
        if sizes[4].upper() == "BINARY" or (not sizes[4] and factors.strip()):
            try:
                scales = np.array([to_float(word) for word in factors.split()]).reshape(count)
            except ValueError:
                raise InputError(
                    f"{sel}: expected {count} numbers under 'Scale factors:'. Write or copy it again."
                ) from None
            values = _binary_values(data, scans, scales)
        else:
            values = _text_values(data, scans, count)
        clocks = [i for i, sensor in enumerate(sensors) if sensor.name.casefold() == "time"]
        if clocks:
            time = _even_time(values[clocks[0]], length, scales[clocks[0]])
        else:
            time = np.linspace(0.0, length, scans + 1)[1:]
    return time, {sensor: values[i] for i, sensor in enumerate(sensors) if i not in clocks}
