"""Wind on a grid across the flow, carried downwind frozen (Taylor's hypothesis)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windtuner_sim.common.arrays import Array


@dataclass(frozen=True)
class WindField:
    """Total wind velocity at x = 0 (the tower's axis), mean and shear included.

    Sample k is at time `start_time + k * time_step`. A point at x sees at time t what x = 0 sees at
    t - x / `convection_speed`. Between samples and grid points the wind varies linearly.
    """

    velocity: NDArray[np.float32]  # [component u v w, y, z, time] in m/s
    y: Array  # rising, positive to the left seen from upwind [m]
    z: Array  # rising, above ground [m]
    time_step: float
    mean_speed: float  # at the hub [m/s]
    hub_height: float
    periodic: bool  # the first sample follows the last
    convection_speed: float  # infinite for wind that is the same at every x
    start_time: float = 0.0
    tower_velocity: NDArray[np.float32] | None = None  # [component, tower_z, time] at y = 0, below the grid
    tower_z: Array | None = None  # rising [m]
    file_end: float = 0.0  # when its file ends, if only the start of that was read [s]

    @property
    def duration(self) -> float:
        """The time that the samples cover [s]."""
        return (self.velocity.shape[-1] - (not self.periodic)) * self.time_step

    @property
    def middle_columns(self) -> NDArray[np.float32]:
        """The velocity in the one or two columns of the grid whose mean is that at y = 0."""
        return self.velocity[:, (len(self.y) - 1) // 2 : len(self.y) // 2 + 1]


def turned(velocity: NDArray[np.float32], direction: ArrayLike) -> NDArray[np.float32]:
    """Return velocities [component, ..., time] turned clockwise from above, as in InflowWind [rad]."""
    if not np.any(direction):
        return velocity
    (u, v, w), sine, cosine = velocity, np.sin(direction), np.cos(direction)
    return np.array([u * cosine + v * sine, v * cosine - u * sine, w], np.float32)


class Wind(Protocol):
    """A hashable recipe for a wind field."""

    def field(self, hub_height: float, radius: float) -> WindField:
        """Return the wind around a rotor."""
