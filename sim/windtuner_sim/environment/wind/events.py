"""Wind without turbulence: steady, a step, a ramp, and the extreme events of IEC 61400-1 (ed. 3, 6.3.2).

The events' formulas are those of WEIS 2.0's IEC_CoeherentGusts.py.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.environment.wind.field import WindField, turned
from windtuner_sim.environment.wind.turbulence import scale_parameter

GUST_DURATION, RISE_TIME, SHEAR_DURATION = 10.5, 10.0, 12.0  # [s]
_COHERENT_GUST = 15.0  # [m/s]
_TIME_STEP = 0.05


def _field(
    hub_speeds: Array,
    shear: float,
    hub_height: float,
    radius: float,
    gradients: tuple[Array | float, Array | float] = (0.0, 0.0),
    direction: ArrayLike = 0.0,
) -> WindField:
    """Return a power-law profile at the first speed, to which every later change is added at all heights.

    `gradients` add linear shear to the left and upwards [1/s], and `direction` turns the wind [rad].
    """
    y, z = np.array([-2 * radius, 2 * radius]), hub_height * np.linspace(0.04, 2, 50)
    velocity = np.zeros((3, 2, len(z), len(hub_speeds)), np.float32)
    velocity[0] = hub_speeds + hub_speeds[0] * ((z[:, None] / hub_height) ** shear - 1)
    velocity[0] += y[:, None, None] * gradients[0] + (z[:, None] - hub_height) * gradients[1]
    velocity = turned(velocity, direction)
    steady = not np.ptp(velocity, axis=-1).any()
    return WindField(velocity, y, z, _TIME_STEP, hub_speeds[0], hub_height, steady, convection_speed=math.inf)


def _phase(start: float, duration: float) -> Array:
    """Return how far an event has come at each sample until it is over, from 0 to π."""
    times = np.arange(0, start + duration + 2 * _TIME_STEP, _TIME_STEP)
    return np.pi * np.clip((times - start) / duration, 0, 1)


@dataclass(frozen=True)
class Steady:
    """Constant wind."""

    speed: float
    shear: float = 0.0

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        return _field(np.full(2, self.speed), self.shear, hub_height, radius)


@dataclass(frozen=True)
class Step:
    """Wind without shear that jumps from `speed` to `final_speed` at `time`."""

    speed: float
    final_speed: float
    time: float

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        speeds = np.append(np.full(max(round(self.time / _TIME_STEP), 1), self.speed), self.final_speed)
        return _field(speeds, 0.0, hub_height, radius)


@dataclass(frozen=True)
class Ramp:
    """Wind without shear that goes evenly from `speed` to `final_speed`, for `duration` from `time` on."""

    speed: float
    final_speed: float
    time: float
    duration: float

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        rise = (self.final_speed - self.speed) * _phase(self.time, self.duration) / np.pi
        return _field(self.speed + rise, 0.0, hub_height, radius)


@dataclass(frozen=True)
class OperatingGust:
    """The extreme operating gust (6.3.2.2), starting at `time`."""

    speed: float
    sigma: float  # of the normal turbulence model at this speed [m/s]
    annual_mean: float  # a fifth of the class's reference speed [m/s]
    shear: float
    time: float

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        one_year_extreme = 0.8 * 1.4 * 5 * self.annual_mean
        by_size = 3.3 * self.sigma / (1 + 0.2 * radius / scale_parameter(hub_height))
        size = max(min(1.35 * (one_year_extreme - self.speed), by_size), 0.0)
        phase = _phase(self.time, GUST_DURATION)
        speeds = self.speed - 0.37 * size * np.sin(3 * phase) * (1 - np.cos(2 * phase))
        return _field(speeds, self.shear, hub_height, radius)


@dataclass(frozen=True)
class CoherentGust:
    """The extreme coherent gust with a change of direction (6.3.2.5), starting at `time`."""

    speed: float
    sign: int  # 1 turns the wind clockwise seen from above, and -1 the other way
    shear: float
    time: float

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        rise = (1 - np.cos(_phase(self.time, RISE_TIME))) / 2
        direction = self.sign * math.radians(min(720 / self.speed, 180)) * rise
        return _field(self.speed + _COHERENT_GUST * rise, self.shear, hub_height, radius, direction=direction)


@dataclass(frozen=True)
class ExtremeShear:
    """The extreme wind shear (6.3.2.6), starting at `time`."""

    speed: float
    sigma: float  # of the normal turbulence model at this speed [m/s]
    towards: tuple[int, int]  # where the wind grows: to the left seen from upwind, and upwards
    shear: float
    time: float

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
        size = 2.5 + 0.2 * 6.4 * self.sigma * (2 * radius / scale_parameter(hub_height)) ** 0.25
        gradient = size / (2 * radius) * (1 - np.cos(2 * _phase(self.time, SHEAR_DURATION)))
        gradients = self.towards[0] * gradient, self.towards[1] * gradient
        return _field(np.full(len(gradient), self.speed), self.shear, hub_height, radius, gradients)
