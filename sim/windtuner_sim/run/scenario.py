"""What a run puts the turbine through."""

import math
from typing import NamedTuple

from windtuner_sim.environment.waves.sea import Sea
from windtuner_sim.environment.wind.field import Wind

FEATHERING_DELAY = 0.2  # [s] from a loss of the grid until the blades start to feather


class Window(NamedTuple):
    """How long a run lasts, and how much of it counts."""

    start_up: float  # which does not count [s]
    duration: float  # after the start-up [s]

    @property
    def end(self) -> float:
        """When the run ends [s]."""
        return self.start_up + self.duration


class Stop(NamedTuple):
    """A stop, which overrides the controller (eq. P2). Times are in s; an infinite one never comes."""

    torque_off: float = math.inf  # from when the generator gives no torque
    feather: float = math.inf  # from when the blades go to feather
    pitch_rate: float = math.inf  # at which they do, if that is less than the actuator's greatest [rad/s]
    wind_down: float = math.inf  # from when the generator's torque falls with the square of its speed

    @classmethod
    def grid_loss(cls, time: float) -> "Stop":
        """Return the stop after a loss of the grid."""
        return cls(torque_off=time, feather=time + FEATHERING_DELAY)

    @classmethod
    def emergency(cls, time: float) -> "Stop":
        """Return an emergency stop, without a brake."""
        return cls(torque_off=time, feather=time)

    @classmethod
    def normal(cls, time: float, pitch_rate: float) -> "Stop":
        """Return a normal stop, in which the generator stays connected."""
        return cls(feather=time, pitch_rate=pitch_rate, wind_down=time)


class Scenario(NamedTuple):
    """All of a run but its turbine and its controller. A yaw error is part of the wind."""

    wind: Wind
    window: Window
    stop: Stop = Stop()
    azimuth: float = 0.0  # of blade 1 at the start [rad]
    sea: Sea | None = None  # calm water without one
