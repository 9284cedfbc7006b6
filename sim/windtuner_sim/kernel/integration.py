"""Time integration: the leapfrog scheme, and the pitch actuators."""

import math

from windtuner_controllers.actuator import next_rate
from windtuner_controllers.interface import Commands
from windtuner_controllers.maths import floor
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.state import Motion, Plant


def _extrapolate(motion: Motion, dt: float) -> None:
    """Apply eq. I2."""
    motion.rate = motion.velocity + 0.5 * dt * motion.acceleration


def find_rates(model: Constants, plant: Plant) -> None:
    """Find each velocity at the time of the positions (eq. I2).

    Using the stored one would delay every damping and control force by half a step. In the torque loop that
    delay alone makes the drivetrain unstable.
    """
    dt = model.dt
    _extrapolate(plant.rotor, dt)
    _extrapolate(plant.twist, dt)
    for j in range(len(plant.support)):
        _extrapolate(plant.support[j], dt)
    for b in range(3):
        modes = plant.blades[b].modes
        for k in range(len(modes)):
            _extrapolate(modes[k], dt)


def drive_pitch(model: Constants, plant: Plant, commands: Commands) -> None:
    """Set each actuator's rate over the coming step (eq. P1)."""
    for b in range(3):
        blade, demand = plant.blades[b], commands.blades[b].pitch
        for i in range(len(model.demand_lags)):
            lag = model.demand_lags[i]
            lagged = lag.direct * demand + blade.pitch_lags[i]
            blade.pitch_lags[i] = lag.delayed * demand + lag.memory * lagged
            demand = lagged
        error = demand - blade.pitch
        blade.pitch_rate = next_rate(
            blade.pitch_rate, error, model.actuator_stiffness, model.actuator_memory, model.max_pitch_rate
        )


def _leap(motion: Motion, dt: float) -> None:
    """Apply eq. I1."""
    motion.velocity += dt * motion.acceleration
    motion.position += dt * motion.velocity


def advance(model: Constants, plant: Plant) -> None:
    """Move everything on by one step (eq. I1)."""
    dt = model.dt
    _leap(plant.rotor, dt)
    plant.rotor.position -= math.tau * floor(plant.rotor.position * (1 / math.tau))
    _leap(plant.twist, dt)
    for j in range(len(plant.support)):
        _leap(plant.support[j], dt)
    for b in range(3):
        blade = plant.blades[b]
        for k in range(len(blade.modes)):
            _leap(blade.modes[k], dt)
        blade.pitch += dt * blade.pitch_rate
