"""OpenFAST's binary output, in the four layouts that its routine WrBinFAST writes."""

import re
import struct
from pathlib import Path

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import write_bytes
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.binary import BinaryReader, pack_int16
from windtuner_sim.files.text import opened

_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _NAME_LENGTH = 1, 2, 3, 4
_TIME_UNIT = re.compile(rb"\(?s(?:ec)?\)?")
_ENCODING = "cp1252"  # FAST 7 wrote kN·m

Channel = tuple[str, str, Array]  # name, unit, values


def read_outb(path: Path) -> tuple[Array, list[Channel]]:
    """Return the times and the channels, among which a name may repeat."""
    with opened(path) as stream, np.errstate(all="ignore"):
        file = BinaryReader(stream, path, "an OpenFAST .outb file")
        (layout,) = file.numbers("h")
        if not _WITH_TIME <= layout <= _NAME_LENGTH:
            file.fail(f"its format number is {layout}, expected 1 to 4")
        (width,) = file.numbers("h") if layout == _NAME_LENGTH else (10,)
        count, steps, *clock = file.numbers("2i2d")
        if min(width, count, steps) < 1:
            file.fail(f"its header gives {steps} steps of {count} channels, named in {width} letters")
        packed = layout != _UNCOMPRESSED
        scaling = file.array("f4", 2 * count * packed).reshape(2, -1, 1)
        file.take(*file.numbers("i"))  # the description
        labels = file.array(f"S{width}", 2 * (count + 1)).reshape(2, -1)
        row_size = count * (2 if packed else 8) + 4 * (layout == _WITH_TIME)
        # Spare bytes are harmless only if the header's sizes led to the labels, which start with time's.
        is_sound = labels[0, 0].strip().lower() == b"time" and _TIME_UNIT.fullmatch(labels[1, 0].strip())
        expect = file.expect_at_least if is_sound else file.expect_rest
        expect(steps * row_size, f"{steps} steps of {count} channels")
        if layout == _WITH_TIME:
            time = (file.array("i4", steps) - clock[1]) / clock[0]
        else:
            time = clock[0] + clock[1] * np.arange(steps)
        values = (
            file.array("i2" if packed else "f8", steps * count).reshape(steps, count).T.astype(float, "C")
        )
        if packed:
            values -= scaling[1]
            values /= scaling[0]
    names, units = ([label.decode(_ENCODING, "replace").strip() for label in row[1:]] for row in labels)
    units = [unit.removeprefix("(").removesuffix(")") for unit in units]
    return time, list(zip(names, units, values, strict=True))


def write_outb(path: Path, series: TimeSeries) -> None:
    """Write the layout that OpenFAST writes by default: 16 bits a value, and a constant time step."""
    time, names = series.time, list(series)
    step = (time[-1] - time[0]) / max(len(time) - 1, 1)
    if not np.allclose(time, time[0] + step * np.arange(len(time)), rtol=0, atol=0.02 * step):
        raise InputError(f"cannot write {path}: .outb needs a constant time step. Write .csv or .h5.")
    for name in names:
        if not (abs(series[name]) < 1e38).all():
            raise InputError(f"cannot write {path}: {name} is not finite. Write .csv or .h5.")
    packed, slope, offset = pack_int16(np.array([series[name] for name in names]), axis=1)
    labels = ["Time", *names, "(s)", *(f"({series.units[name] or '-'})" for name in names)]
    width, text = max(10, *map(len, labels)), b"Written by windtuner."
    parts = (
        struct.pack("<2h2i2d", _NAME_LENGTH, width, len(names), len(time), time[0], step),
        np.array([slope, offset], "<f4").tobytes(),
        struct.pack("<i", len(text)) + text,
        "".join(label.ljust(width) for label in labels).encode(_ENCODING, "replace"),
        packed.T.tobytes(),
    )
    write_bytes(path, b"".join(parts))
