"""TurbSim's Bladed-style full-field wind, read as InflowWind reads it.

The .wnd file holds the deviation from the hub's mean speed, in thousandths of a standard deviation. The .sum
file beside it gives the grid's height and handedness, and a .twr file may add points down the tower.
"""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.errors import InputError
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.binary import BinaryReader, shortest_decimal
from windtuner_sim.files.bts import start_time
from windtuner_sim.files.long_record import read_steps, steps_to_keep
from windtuner_sim.files.text import opened, read_text, resolve

_MARKS = (-99, -1, -3, 1, 2, 3)  # how Bladed's files start; -2 is also the mark of UTF-16 text
_TURBSIM = struct.pack("<2hi", -99, 4, 3)  # the newer layout, the improved von Karman model, three components
_HEADER = "12x3f3fif20x2i24x"  # intensities [%]; dz, dy, dx; half the steps; speed; nz, ny
_TOWER_HEADER = "3f2i4f"  # dz, dx, the top's height; steps, points; speed, intensities [%]
_TALLEST = 5000.0  # [m] of a box
_NUMBER = r"([-+]?\d+\.?\d*)"
_OTHERWISE = "Or have TurbSim write a .bts file, with WrADFF set to True."


class _Summary(NamedTuple):
    hub_height: float  # [m]
    mean_speed: float  # [m/s]
    height_offset: float  # of the hub above the grid's centre [m]
    periodic: bool
    clockwise: bool  # the columns run from left to right, seen from upwind
    left_handed: bool  # v is positive to the right


def is_bladed(path: Path) -> bool:
    """Return whether a .wnd file is a binary box, and not the text of uniform wind."""
    with opened(path) as stream:
        head = stream.read(2)
    return len(head) == 2 and int.from_bytes(head, "little", signed=True) in _MARKS


def _summary(box: Path) -> _Summary:
    path = resolve(box.parent, f"{box.stem}.sum")
    if not path.is_file():
        raise InputError(
            f"{box} is a Bladed-style binary box, which is read with the summary that TurbSim wrote "
            f"for it. Put {path.name} beside it. {_OTHERWISE}"
        )
    text = read_text(path).upper()
    hub = re.search(rf"^[ \t]*{_NUMBER}[ \t].*(?:HUB HEIGHT|ZHUB)", text, re.MULTILINE)
    speed = re.search(rf"UBAR *= *{_NUMBER}", text)
    if not hub or not speed:
        raise InputError(
            f"{path} gives no 'Hub height' or no 'UBar', which the Bladed-style box {box.name} needs. Use "
            f"the summary file that TurbSim wrote with it. {_OTHERWISE}"
        )
    notes = text[speed.end() :]
    offset = re.search(rf"HEIGHT OFFSET *= *{_NUMBER}", notes)
    clockwise = re.search(r"^[ \t]*\.?[TY].*CLOCKWISE", text[: hub.start()], re.MULTILINE)
    flags = "PERIODIC" in notes, bool(clockwise), "BLADED LEFT-HAND RULE" in notes
    return _Summary(float(hub[1]), float(speed[1]), float(offset[1]) if offset else 0.0, *flags)


def _wind(
    stream: BinaryIO,
    kept: list[range],
    points: int,
    speed: float,
    intensities: list[float],
    left_handed: bool,
) -> NDArray[np.float32]:
    """Return [component, point, time] in m/s."""
    scale = 1e-5 * speed * np.array(intensities) * (1, -1 if left_handed else 1, 1)
    packed = read_steps(stream, "<i2", 3 * points, kept).reshape(-1, points, 3).T
    wind = np.multiply(packed, scale.astype(np.float32)[:, None, None], order="C")
    wind[0] += np.float32(speed)
    return wind


def _with_tower(field: WindField, path: Path, kept: list[range], left_handed: bool) -> WindField:
    with opened(path) as stream:
        file = BinaryReader(stream, path, "a TurbSim .twr file")
        dz, _, top, steps, points, speed, *intensities = file.numbers(_TOWER_HEADER)
        own = field.z[1] - field.z[0], field.z[0], field.mean_speed
        if steps != kept[-1].stop or points < 1 or not np.allclose((dz, top, speed), own, atol=0.01):
            raise InputError(f"{path} is not of the same TurbSim run as the .wnd file beside it. Remove it.")
        file.expect_at_least(6 * steps * points, f"{steps} steps of {points} tower points")
        wind = _wind(stream, kept, points, speed, intensities, left_handed)
    heights = field.z[0] - own[0] * np.arange(points)
    return replace(field, tower_velocity=wind[:, ::-1].copy(), tower_z=heights[::-1])


def read_bladed(path: Path, duration: float | None = None) -> WindField:
    """Return the wind in a Bladed-style .wnd file that TurbSim wrote, for a run of `duration` [s]."""
    with opened(path) as stream:
        file = BinaryReader(stream, path, "a Bladed-style .wnd file")
        if file.take(len(_TURBSIM)) != _TURBSIM:
            raise InputError(
                f"{path} is a box in one of Bladed's own layouts, which leave the mean wind and the scaling "
                "to the Bladed project. Only TurbSim's are read: make the box there, with WrADFF set to "
                "True, and give its .bts file."
            )
        summary = _summary(path)
        *intensities, dz, dy, dx, half, speed, nz, ny = file.numbers(_HEADER)
        is_sane = all(0 < x < 1e6 for x in (dz, dy, dx, speed, *intensities)) and nz * dz < _TALLEST
        if min(ny, nz, 2 * half) < 2 or not is_sane:
            file.fail("its header gives an impossible grid, speed or turbulence intensity")
        if abs(speed - summary.mean_speed) > 0.1:
            raise InputError(
                f"{path} is for {speed:g} m/s, but its .sum file is for {summary.mean_speed:g} m/s. "
                "Use the two files of one TurbSim run."
            )
        steps = 2 * half + (file.left == 6 * (2 * half + 1) * ny * nz)  # the header cannot give an odd number
        file.expect_at_least(6 * steps * ny * nz, f"{steps} steps of {ny} x {nz} grid points")
        kept = steps_to_keep(steps, dx / speed, summary.periodic, duration)
        wind = _wind(stream, kept, ny * nz, speed, intensities, summary.left_handed)
        grid = wind.reshape(3, nz, ny, -1).swapaxes(1, 2)[:, :: -1 if summary.clockwise else 1]
    dz, dy, speed = map(shortest_decimal, (dz, dy, speed))
    y = dy * (np.arange(ny) - (ny - 1) / 2)
    field = WindField(
        velocity=np.ascontiguousarray(grid),
        y=y,
        z=summary.hub_height - summary.height_offset + dz * (np.arange(nz) - (nz - 1) / 2),
        time_step=float(f"{dx / speed:.6g}"),
        mean_speed=speed,
        hub_height=summary.hub_height,
        periodic=summary.periodic,
        convection_speed=speed,
        start_time=start_time(summary.periodic, y, speed),
        file_end=steps * dx / speed if len(kept) > 1 else 0.0,
    )
    tower = resolve(path.parent, f"{path.stem}.twr")
    return _with_tower(field, tower, kept, summary.left_handed) if tower.is_file() else field
