"""TurbSim's binary full-field wind files, placed in time as InflowWind places them.

A periodic box has its first sample at x = 0 at t = 0. Any other box has already moved half its width
downwind by then. Tower points start at the grid's lowest row and go down by the grid's spacing.
"""

import math
import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import write_bytes
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.binary import BinaryReader, pack_int16, shortest_decimal
from windtuner_sim.files.long_record import read_steps, steps_to_keep
from windtuner_sim.files.text import opened
from windtuner_sim.turbine.blade import interpolation_weights

_ONE_PASS, _PERIODIC = 7, 8
# Kind; nz, ny, tower points, steps; dz, dy, dt, speed, hub, bottom; scaling; the text's length.
_HEADER = "h4i6f6fi"


def start_time(periodic: bool, y: Array, speed: float) -> float:
    """Return when InflowWind has a box's first sample at x = 0 [s]."""
    return 0.0 if periodic else -float(y[-1]) / speed


def read_bts(path: Path, duration: float | None = None) -> WindField:
    """Return the wind in a .bts file, for a run of `duration` [s].

    The highest tower point, if any, is level with the lowest grid row.
    """
    with opened(path) as stream:
        file = BinaryReader(stream, path, "a TurbSim .bts file")
        kind, nz, ny, towers, steps, *reals, text_length = file.numbers(_HEADER)
        if kind not in (_ONE_PASS, _PERIODIC):
            file.fail(f"its format number is {kind}, expected 7 or 8")
        dz, dy, time_step, speed, hub_height, bottom = map(shortest_decimal, reals[:6])
        claim = f"{steps} steps of {ny} x {nz} grid points and {towers} tower points"
        if min(ny, nz, steps) < 2 or towers < 0:
            file.fail(f"its header gives {claim}")
        if not np.isfinite(reals).all() or min(dz, dy, time_step, speed, hub_height) <= 0 or 0 in reals[6::2]:
            file.fail("its header gives an impossible spacing, speed, height or scale")
        file.take(text_length)
        file.expect_at_least(6 * steps * (ny * nz + towers), claim)
        kept = steps_to_keep(steps, time_step, kind == _PERIODIC, duration)
        packed = read_steps(stream, "<i2", 3 * (ny * nz + towers), kept).reshape(-1, ny * nz + towers, 3).T
        slope, offset = np.array(reals[6:], np.float32).reshape(3, 2).T[..., None, None]
        with np.errstate(over="ignore"):
            wind = np.subtract(packed, offset, order="C")
            wind /= slope
        if not np.isfinite(wind).all():
            file.fail("its scale makes the wind infinite")
        y = dy * (np.arange(ny) - (ny - 1) / 2)
        return WindField(
            velocity=np.ascontiguousarray(wind[:, : ny * nz].reshape(3, nz, ny, -1).swapaxes(1, 2)),
            y=y,
            z=bottom + dz * np.arange(nz),
            time_step=time_step,
            mean_speed=speed,
            hub_height=hub_height,
            periodic=kind == _PERIODIC,
            convection_speed=speed,
            start_time=start_time(kind == _PERIODIC, y, speed),
            tower_velocity=wind[:, : ny * nz - 1 : -1].copy() if towers else None,
            tower_z=bottom - dz * np.arange(towers)[::-1] if towers else None,
            file_end=steps * time_step if len(kept) > 1 else 0.0,
        )


def _tower_wind(field: WindField, dz: float) -> NDArray[np.float32]:
    """Return [component, point, time] from the grid's lowest row down to the ground."""
    bottom = field.z[0]
    heights = np.array([bottom])
    wind = field.middle_columns[:, :, 0].mean(axis=1, keepdims=True)
    if field.tower_z is not None and field.tower_velocity is not None:
        keep = int(field.tower_z[-1] < bottom - 1e-3)
        heights = np.concatenate([field.tower_z, heights[:keep]])
        wind = np.concatenate([field.tower_velocity, wind[:, :keep]], axis=1)
    weights = interpolation_weights(np.arange(bottom, 1e-3, -dz), heights).T.astype(np.float32)
    return np.einsum("cht,hw->cwt", wind, weights)


def _retimed(wind: NDArray[np.float32], field: WindField) -> NDArray[np.float32]:
    """Return `wind` on the clock that InflowWind will give it, so that it arrives when `field` says."""
    start = start_time(field.periodic, field.y, field.mean_speed)
    shift, steps = (start - field.start_time) / field.time_step, wind.shape[-1]
    if abs(shift) < 1e-3:
        return wind
    position = shift + np.arange(steps if field.periodic else max(2, math.ceil(steps - shift)))
    before = np.floor(position).astype(int)
    early, late = (wind.take(before + i, axis=-1, mode="wrap" if field.periodic else "clip") for i in (0, 1))
    return early + (late - early) * (position - before).astype(np.float32)


def write_bts(path: Path, field: WindField) -> None:
    """Write a .bts file, whole or not at all. In OpenFAST it is carried downwind at its mean speed.

    The file always has tower points, which OpenFAST needs for the tower's drag and shadow. Where the field
    has none, they repeat the wind in the middle of the lowest row.
    """
    ny, nz = len(field.y), len(field.z)
    dy, dz = np.ptp(field.y) / (ny - 1), np.ptp(field.z) / (nz - 1)
    even = all(np.allclose(np.diff(axis), step, rtol=1e-4) for axis, step in ((field.y, dy), (field.z, dz)))
    if not even or abs(field.y[0] + field.y[-1]) > 1e-3:
        raise InputError(f"cannot write {path}: a .bts file needs an even grid, centred on the tower.")
    if not field.mean_speed > 0 or not np.isfinite(field.velocity).all():
        raise InputError(f"cannot write {path}: a .bts file needs finite wind with a mean above zero.")
    grid, tower = field.velocity.swapaxes(1, 2).reshape(3, ny * nz, -1), _tower_wind(field, dz)
    packed, slope, offset = pack_int16(_retimed(np.concatenate([grid, tower], axis=1), field), axis=(1, 2))
    text = b"Written by windtuner."
    header = struct.pack(
        f"<{_HEADER}",
        _PERIODIC if field.periodic else _ONE_PASS,
        *(nz, ny, tower.shape[1], packed.shape[-1]),
        *(dz, dy, field.time_step, field.mean_speed, field.hub_height, field.z[0]),
        *np.column_stack([slope.ravel(), offset.ravel()]).ravel(),
        len(text),
    )
    write_bytes(path, header + text + packed.T.tobytes())
