"""Wind as the rotor meets it: resampled once to a ring per blade element, in the blade's own directions."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import sparse

from windtuner_sim.common import cache
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.environment.wind.field import Wind, WindField
from windtuner_sim.environment.wind.turbulence import Turbulence
from windtuner_sim.kernel import tables
from windtuner_sim.kernel.tables import AZIMUTHS, SKEW_UNIT, WIND_UNIT, wind_row_length
from windtuner_sim.turbine import bem, blade
from windtuner_sim.turbine.bem import wake_skew
from windtuner_sim.turbine.blade import interpolation_weights
from windtuner_sim.turbine.model import Model

_FASTEST_WIND = np.iinfo(np.int16).max * WIND_UNIT
_LEAST_DIRECTION = 0.002  # [rad] a box whose mean wind is off its axis by less is straight


@dataclass(frozen=True, eq=False)
class RotorWind:
    """The table that the time loop reads. Its last row is there only to be interpolated towards."""

    table: NDArray[np.int16]  # [time, entry, 2]
    time_step: float
    periodic: bool  # if not, the last wind stays
    start_speed: float  # the wind speed whose trim the run starts from
    convection_speed: float  # at which it travels downwind; infinite for uniform wind [m/s]


def _frames(model: Model, azimuths: Array) -> tuple[Array, Array, Array]:
    """Return each element's position, normal and direction against its motion: [xyz, element, ...]."""
    turbine, hub = model.turbine, model.turbine.hub
    sine, cosine = np.sin(azimuths), np.cos(azimuths)
    spread = (slice(None),) + (None,) * (azimuths.ndim + 1)
    shaft = np.array([math.cos(hub.tilt), 0, -math.sin(hub.tilt)])[spread]
    up, left = np.array([math.sin(hub.tilt), 0, math.cos(hub.tilt)])[spread], np.array([0, 1, 0])[spread]
    outward = cosine * up - sine * left
    radius, cone = np.array([(element.radius, element.cone) for element in model.rotor.elements]).T
    shape = turbine.blade_shape
    prebend = np.interp(radius - hub.radius, shape.span, shape.prebend or np.zeros(len(shape.span)))
    radius, cone, prebend = (values[spread[:-1]] for values in (radius, cone, prebend))
    apex = np.array([-hub.overhang * math.cos(hub.tilt), 0, turbine.hub_height])[spread]
    position = apex + radius * (math.cos(hub.cone) * outward - math.sin(hub.cone) * shaft) + prebend * shaft
    normal = np.cos(cone) * shaft + np.sin(cone) * outward
    return position, normal, np.broadcast_to(sine * up + cosine * left, normal.shape)


def _tower_influence(model: Model, azimuths: Array) -> Array:
    """Return the potential flow's change of u, relative, averaged over each sample's share of the ring."""
    shape = model.turbine.tower_shape
    if shape is None or not model.turbine.aerodynamics.tower_influence:
        return np.zeros(1)
    offsets = np.linspace(-0.45, 0.45, 10)
    x, y, z = _frames(model, azimuths[:, None] + offsets * math.tau / AZIMUTHS)[0]
    radius = np.interp(z, shape.height, shape.diameter, right=0) / 2
    change = radius**2 * (y**2 - x**2) / np.maximum(x**2 + y**2, radius**2) ** 2
    return change.mean(axis=-1)


def _sharpening() -> Array:
    """Return the filter on a closed ring that largely undoes the smoothing of linear interpolation."""
    ring = np.eye(AZIMUTHS + 1)[np.arange(AZIMUTHS + 1) % AZIMUTHS, :AZIMUTHS]
    return np.pad((14 * ring - np.roll(ring, 1, axis=1) - np.roll(ring, -1, axis=1)) / 12, [(0, 0), (0, 1)])


@functools.lru_cache(maxsize=32)
def _sampling(model: Model, y: tuple[float, ...], z: tuple[float, ...]) -> tuple[sparse.csr_array, Array]:
    """Return the matrix from grid values to one row of the table, and how far downwind each entry lies."""
    azimuths = np.linspace(0, math.tau, AZIMUTHS + 1)
    position, normal, against = _frames(model, azimuths)
    directions = np.stack([normal, against], axis=-1)
    directions[0] *= 1 + _tower_influence(model, azimuths)[..., None]

    def weights(at_y: Array, at_z: Array) -> sparse.csr_array:
        return sparse.csr_array(
            (interpolation_weights(at_y, y)[:, :, None] * interpolation_weights(at_z, z)[:, None, :]).reshape(
                len(at_y), -1
            )
        )

    points = weights(np.repeat(position[1], 2), np.repeat(position[2], 2))
    rings = sparse.hstack([points.multiply(component.reshape(-1, 1)) for component in directions])
    rings = (
        sparse.kron(sparse.kron(sparse.eye_array(len(model.rotor.elements)), _sharpening()), np.eye(2))
        @ rings
    )
    hub = weights(np.zeros(1), np.array([model.turbine.hub_height])).toarray()[0]
    tower = model.tower_weights @ weights(np.zeros(len(model.tower_heights)), model.tower_heights)
    downwind, across = np.kron([1, 0, 0], [hub, tower]), np.kron([0, 1, 0], [hub, 0 * hub])
    extras = np.vstack([downwind, downwind, across, across])
    matrix = sparse.csr_array(sparse.vstack([rings, sparse.csr_array(extras)]) / WIND_UNIT, dtype=np.float32)
    hub_x = -model.turbine.hub.overhang
    return matrix, np.append(np.repeat(position[0], 2), [hub_x, 0] * 4)


@functools.lru_cache(maxsize=32)
def geometry_key(model: Model) -> str:
    """Return a hash of all in the model that `sample` depends on."""
    turbine = model.turbine
    elements = [(element.radius, element.cone) for element in model.rotor.elements]
    air = turbine.aerodynamics.tower_influence, turbine.aerodynamics.skewed_wake
    tower = turbine.tower_shape, air, model.tower_heights.tolist()
    shape = turbine.blade_shape.span, turbine.blade_shape.prebend
    sources = cache.source_digest(Path(__file__).with_name("__init__.py"), bem, blade, tables)
    return cache.digest(
        elements, turbine.hub, turbine.hub_height, shape, tower, model.tower_weights.tolist(), sources
    )


def _cross_flow(model: Model, field: WindField, rows: int) -> NDArray[np.int16]:
    """Return the last four entries of each row: what the wind's direction adds to the effects of the tilt.

    Uniform wind has its direction at each instant, and a turbulence box its mean one.
    """
    middle = field.middle_columns.mean(axis=1)
    at_hub = np.einsum("z,czt->ct", interpolation_weights([model.turbine.hub_height], field.z)[0], middle)
    if math.isinf(field.convection_speed):
        times = np.arange(rows + 1) - round(field.start_time / field.time_step)
        wind = at_hub.take(times, axis=1, mode="wrap" if field.periodic else "clip")
    else:
        wind = at_hub.mean(axis=1, keepdims=True).repeat(2, axis=1)  # one row stands for all
        wind[1:] *= np.hypot(*wind[1:]) > _LEAST_DIRECTION * wind[0]
    flow = np.array([wind[2] * math.cos(model.turbine.hub.tilt), wind[1]]) / WIND_UNIT
    skew = (wake_skew(model.rotor, wind) - wake_skew(model.rotor, np.array([[1.0], [0], [0]]))) / SKEW_UNIT
    entries = np.array([flow[:, :-1], flow[:, 1:], skew[:, :-1], skew[:, 1:]])
    return np.rint(entries.transpose(2, 0, 1)).clip(-32767, 32767).astype(np.int16)


def sample(model: Model, field: WindField, duration: float) -> RotorWind:
    """Return the wind that the undeflected rotor meets during `duration` seconds."""
    matrix, downwind = _sampling(model, tuple(field.y), tuple(field.z))
    samples = field.velocity.shape[-1]
    # Each entry's travel time is rounded to a sample, since interpolating would smooth the turbulence.
    shifts = np.rint(-(downwind / field.convection_speed + field.start_time) / field.time_step).astype(int)
    rows = min(
        math.ceil(duration / field.time_step) + 2, samples + 1 + (not field.periodic) * max(-shifts.min(), 0)
    )
    shifts[[-6, -5, -2, -1]] += 1  # these pairs hold the next instant's wind at hub and tower
    values = matrix @ field.velocity.reshape(-1, samples)
    if not max(values.max(), -values.min()) * WIND_UNIT < _FASTEST_WIND:
        raise InputError(f"the wind exceeds the limit of {_FASTEST_WIND:.0f} m/s. Check its speed and units.")
    rounded = np.rint(values, out=values).astype(np.int16)
    before, after = max(-shifts.min(), 0), max(shifts.max() + rows - samples, 0)
    padded = np.pad(rounded, [(0, 0), (before, after)], mode="wrap" if field.periodic else "edge")
    shifted = sliding_window_view(padded, rows, axis=1)[np.arange(len(shifts)), shifts + before]
    table = np.empty((rows, wind_row_length(len(model.rotor.elements)), 2), np.int16)
    table[:, :-4] = shifted.T.reshape(rows, -1, 2)
    table[:, -4:] = _cross_flow(model, field, rows)
    uniform = math.isinf(field.convection_speed)
    start_speed = float(table[0, -8, 0] * WIND_UNIT) if uniform else field.mean_speed
    return RotorWind(table, field.time_step, field.periodic, start_speed, field.convection_speed)


def sampled_duration(wind: Wind, duration: float) -> float:
    """Return how much of a wind is sampled for a run. Runs share a box, so it is sampled whole."""
    return wind.duration if isinstance(wind, Turbulence) else duration


@functools.cache
def _reuse_freed_memory() -> None:
    """Keep glibc from handing a box's arrays back to the system, which would double the time of the next.

    It keeps twice the largest block that was ever freed, of up to 32 MiB (mallopt(3), M_MMAP_THRESHOLD).
    """
    np.empty(31 * 2**20, np.uint8)


def _turbulence_table(model: Model, wind: Turbulence) -> bytes:
    """Return a box's table, making the turbulence only at the grid points that the turbine meets."""
    _reuse_freed_memory()
    rotor = model.turbine.hub_height, model.turbine.tip_radius
    y = wind.offsets(*rotor)
    met = np.unique(_sampling(model, tuple(y), tuple(rotor[0] + y))[0].indices % wind.points**2)
    return sample(model, wind.field(*rotor, only=met), wind.duration).table.tobytes()


def rotor_wind(model: Model, wind: Wind, duration: float, comes_again: bool = True) -> RotorWind:
    """Return a recipe's wind as the rotor meets it. Turbulence comes from the disk cache where it can."""
    if not isinstance(wind, Turbulence):
        return sample(model, wind.field(model.turbine.hub_height, model.turbine.tip_radius), duration)
    key = cache.digest(wind, geometry_key(model), np.__version__, scipy.__version__)
    stored = cache.remember("wind", key, lambda: _turbulence_table(model, wind), at_once=comes_again)
    rows = np.frombuffer(stored, np.int16).reshape(-1, wind_row_length(len(model.rotor.elements)), 2)
    return RotorWind(rows, wind.time_step, True, wind.speed, wind.speed)
