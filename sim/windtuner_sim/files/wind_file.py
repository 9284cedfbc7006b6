"""Any wind file, checked against the turbine and the run that it is for."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.bladed_wind import is_bladed, read_bladed
from windtuner_sim.files.bts import read_bts
from windtuner_sim.files.mann import read_mann
from windtuner_sim.files.other_formats import refuse_other_wind, refuse_unknown_wind
from windtuner_sim.files.text import in_memory
from windtuner_sim.files.uniform_wind import read_hub_wind, read_wnd
from windtuner_sim.files.wind_history import WindHistory, rotor_points
from windtuner_sim.turbine.blade import interpolation_weights

_FASTEST = 150.0  # [m/s] beyond any storm
_CALM = 0.1  # [m/s]
_EDGE = 0.005  # of the radius; cone and tilt keep the tips at least this far inside the disc
_MOST_PASSES = 1.25  # a box that is as long as the run without its start-up is common practice
_WIDEST_YAW = 30.0  # [deg]
_OTHER_MEAN = 0.1  # of a header's speed; the mean of a long box's start strays further


def _check_coverage(path: Path, field: WindField, hub_height: float, radius: float) -> None:
    y, z = field.y, field.z
    if min(-y[0], y[-1], hub_height - z[0], z[-1] - hub_height) < radius * (1 - _EDGE):
        raise InputError(
            f"{path} does not cover the rotor: the box is {y[-1] - y[0]:g} m wide, from {z[0]:g} to "
            f"{z[-1]:g} m above ground, but the rotor is {2 * radius:g} m wide, from "
            f"{hub_height - radius:g} to {hub_height + radius:g} m. Make a larger box, centred on the hub."
        )


def _check_duration(path: Path, field: WindField, duration: float) -> None:
    end = field.start_time + field.duration
    if field.periodic and duration > _MOST_PASSES * field.duration:
        warn(f"{path} repeats every {field.duration:g} s, so a run of {duration:g} s meets its wind again.")
    if not field.periodic and end + field.time_step < duration:
        raise InputError(
            f"{path} holds wind until {end:.1f} s, but the run takes {duration:g} s with its start-up. "
            "Shorten the run, or use a longer or periodic box."
        )


def _mean_wind(field: WindField, height: float) -> list[float]:
    """Return the mean of u, v and w on the tower's axis."""
    profiles = field.middle_columns.mean(axis=(1, 3), dtype=float)
    return [float(np.interp(height, field.z, profile)) for profile in profiles]


def _at_hub(path: Path, field: WindField, hub_height: float) -> WindField:
    """Return a TurbSim box with its mean speed stated at the turbine's hub."""
    speed, found = field.mean_speed, float(np.linalg.norm(_mean_wind(field, field.hub_height)))
    if abs(found - speed) > _OTHER_MEAN * (3 if field.file_end else 1) * speed:
        warn(f"{path}: the header gives {speed:g} m/s, but the wind's mean is {found:.2f} m/s. Using that.")
        speed = found
    if abs(field.hub_height - hub_height) > 0.01 * hub_height and found > 0:
        speed = round(speed * float(np.linalg.norm(_mean_wind(field, hub_height))) / found, 2)
        warn(
            f"{path} was made for a hub at {field.hub_height:g} m. At {hub_height:g} m its mean "
            f"wind is {speed:g} m/s, not {field.mean_speed:g} m/s."
        )
    return replace(field, mean_speed=speed, hub_height=hub_height)


def _check_values(path: Path, field: WindField) -> None:
    fastest = np.maximum(field.velocity.max(), -field.velocity.min())
    if not fastest < _FASTEST:
        raise InputError(
            f"{path}: the wind reaches {fastest:.4g} m/s. Check its units, and for missing-data codes."
        )
    u, v, _ = _mean_wind(field, field.hub_height)
    if not (u > 0 and field.mean_speed > 0):
        raise InputError(
            f"{path}: the mean wind into the rotor is {u:.3g} m/s, expected over 0. Check the speed, and "
            "measure direction from the rotor's axis."
        )
    if u < _CALM:
        warn(f"{path}: the mean wind is only {u:.3g} m/s, in which no rotor turns. Check its unit.")
    if (yaw := abs(np.degrees(np.arctan2(v, u)))) > _WIDEST_YAW:
        warn(f"{path}: the mean wind is {yaw:.0f}° off the rotor's axis, and the nacelle does not follow it.")


def _box_history(field: WindField, radius: float) -> WindHistory:
    across, heights = rotor_points(field.hub_height, radius)
    columns, rows = interpolation_weights(across, field.y), interpolation_weights(heights, field.z)
    # Interpolation smooths turbulence, so all points but the hub move to the nearest of the grid.
    columns[1:], rows[1:] = (np.eye(axis.shape[1])[axis[1:].argmax(axis=1)] for axis in (columns, rows))
    heights = rows @ field.z
    weights = (columns[:, :, None] * rows[:, None, :]).reshape(len(heights), -1).astype(np.float32)
    samples = field.velocity.shape[-1]
    velocity = (weights @ field.velocity.reshape(3, -1, samples)).astype(float)
    time = np.asarray(field.start_time + field.time_step * np.arange(samples), float)
    if field.periodic:
        return WindHistory(time, velocity, heights, period=field.duration)
    return WindHistory(time, velocity, heights, longest_run=field.file_end or float(time[-1]))


def _read(
    path: Path, hub_height: float, radius: float, duration: float | None
) -> tuple[WindField, WindHistory | None]:
    """Return the field, and the history of wind that is not a box, since its field ends with the run."""
    ending = path.suffix.lower()
    if ending == ".bts":
        return read_bts(path, duration), None
    if ending in (".yaml", ".yml"):
        return read_mann(path, hub_height, duration), None
    if is_bladed(path) and ending == ".wnd":  # in this order, so that a missing file is reported as such
        return read_bladed(path, duration), None
    refuse_other_wind(path)
    if ending in (".wnd", ".hh", ".dat"):
        return read_wnd(path, hub_height, radius, duration)
    if ending in (".csv", ".tsv", ".txt"):
        return read_hub_wind(path, hub_height, radius, duration)
    refuse_unknown_wind(path)


def read_wind_and_history(
    path: Path, hub_height: float, radius: float, duration: float | None
) -> tuple[WindField, WindHistory]:
    """Return what `read_wind` does, and the course of all that was read of the file."""
    with in_memory(path), np.errstate(all="ignore"):
        field, history = _read(path, hub_height, radius, duration)
        _check_coverage(path, field, hub_height, radius)
        if duration is not None:
            _check_duration(path, field, duration)
        if history is None and path.suffix.lower() in (".bts", ".wnd"):
            field = _at_hub(path, field, hub_height)
        _check_values(path, field)
        return field, replace(history or _box_history(field, radius), file_end=field.file_end)


def read_wind(path: Path, hub_height: float, radius: float, duration: float | None) -> WindField:
    """Return the wind in a .bts, .wnd, .yaml (Mann box) or .csv file, for a run of `duration` seconds.

    The field is finite, covers the rotor's disc and the run, and states its mean speed at `hub_height`.
    With no `duration` it is as long as the file.
    """
    return read_wind_and_history(path, hub_height, radius, duration)[0]


def _down_the_tower(field: WindField) -> WindField:
    """Return the field with its tower points as further rows, where the tower's drag finds them."""
    if field.tower_z is None or field.tower_velocity is None:
        return field
    below = (field.tower_z > 0) & (field.tower_z < field.z[0] - 1e-3)
    rows = field.tower_velocity[:, None, below].repeat(len(field.y), axis=1)
    velocity = np.concatenate([rows, field.velocity], axis=2)
    return replace(field, velocity=velocity, z=np.concatenate([field.tower_z[below], field.z]))


@dataclass(frozen=True)
class WindFile:
    """The recipe for wind that is read from a file."""

    path: Path
    duration: float  # of the run [s]

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the file's wind, checked against the rotor and the run."""
        field = read_wind(self.path, hub_height, radius, self.duration)
        with in_memory(self.path):
            return _down_the_tower(field)
