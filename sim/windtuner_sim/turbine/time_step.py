"""The time step, and the constants that depend on it."""

import math
from collections.abc import Sequence

import numpy as np

from windtuner_controllers.actuator import coefficients
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import BLADES
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import Actuator, Turbine
from windtuner_sim.turbine.modal import moving_modes

_TIME_STEPS = (0.05, 0.04, 0.025, 0.02, 0.0125, 0.01, 0.005)
_MAX_PHASE_PER_STEP = 1.5  # [rad] of the fastest mode; the scheme is stable up to √6
_RIGID_SHAFT_FREQUENCY = 8.0  # [Hz] a shaft mode above this is far from every load and controller


def _is_rigid(turbine: Turbine) -> bool:
    least = turbine.drivetrain.generator_inertia * (math.tau * _RIGID_SHAFT_FREQUENCY) ** 2
    return (turbine.drivetrain.stiffness or math.inf) > least


def collective_frequencies(
    turbine: Turbine, rotor_inertia: float, modes: Sequence[modal.BladeMode], pitch: float = 0.0
) -> Array:
    """Return the frequencies [rad/s] of rotor, generator and blade modes moving together, lowest first."""
    rigid, generator = _is_rigid(turbine), turbine.drivetrain.generator_inertia
    mass = np.diag([rotor_inertia + rigid * generator, generator, *(BLADES * mode.mass for mode in modes)])
    mass[0, 2:] = mass[2:, 0] = [
        BLADES * mode.second_moment @ [math.sin(pitch), math.cos(pitch)] for mode in modes
    ]
    stiffness = np.diag([0.0, 0.0, *(BLADES * mode.stiffness for mode in modes)])
    stiffness[:2, :2] = (0.0 if rigid else turbine.drivetrain.stiffness) * np.array([[1, -1], [-1, 1]])
    squares = np.sort(np.linalg.eigvals(np.linalg.solve(mass, stiffness)).real)
    return np.sqrt(squares[1 + rigid :])  # without the free spin


def corrected_mass(mass: float, stiffness: float, dt: float) -> float:
    """Return the mass that cancels the scheme's shift of frequency (eq. I3)."""
    return mass + dt**2 / 12 * stiffness


def _time_step(turbine: Turbine, rotor_inertia: float, reduced: modal.Blade, asked: float | None) -> float:
    moving = list(moving_modes(turbine, reduced).values())
    fastest = max(
        collective_frequencies(turbine, rotor_inertia, moving, pitch).max(initial=1.0)
        for pitch in (0.0, math.pi / 4)
    )
    longest = _MAX_PHASE_PER_STEP / fastest
    dt = asked or next((step for step in _TIME_STEPS if step <= longest), _TIME_STEPS[-1])
    if dt > 1.5 * longest:
        raise InputError(
            f"simulation.time_step is {dt:g} s, too long for {turbine.name}'s mode at "
            f"{fastest / math.tau:.3g} Hz. Use {longest:.2g} s or less."
        )
    return dt


def _correct_support(constants: Constants, reduced: modal.Blade) -> None:
    """Apply eq. I3 to the support's masses.

    Blades that flex carry less of the rotor along. A mode that is then too fast for the step gets dt²/4 of
    its stiffness instead, which slows it but keeps it stable and its static response right.
    """
    dt = constants.dt
    for index, row in enumerate(constants.support):
        mass, stiffness = row.mass[index], row.stiffness[index]
        shed = sum(
            BLADES
            * ((mode.first_moment[0] * row.hub.axial) ** 2 + (mode.second_moment[0] * row.hub.nod) ** 2 / 2)
            / mode.mass
            for mode in reduced.modes.values()
        )
        resolved = stiffness * dt**2 < (mass - shed) * _MAX_PHASE_PER_STEP**2
        row.mass[index] = corrected_mass(mass, stiffness, dt) if resolved else mass + dt**2 / 4 * stiffness


def _demand_lags(actuator: Actuator, dt: float) -> list[tuple[float, float, float]]:
    """Return b₀, b₁ and a₁ of eq. P1 for each lag of the pitch demand."""
    lags = []
    if actuator.demand_filter:
        steps = 1 / (math.tau * actuator.demand_filter * dt)  # its time constant
        # By the trapezoidal rule, but a filter that is fast against the step only delays.
        gain = 1 / (1 + 2 * steps)
        lags.append((gain, gain, 1 - 2 * gain) if steps > 0.5 else (1 - steps, steps, 0.0))
    if steps := actuator.demand_delay / dt:
        all_pass = (1 - steps) / (1 + steps)  # Padé's approximation; within a step, interpolation is better
        lags.append((all_pass, 1.0, -all_pass) if steps > 1 else (1 - steps, steps, 0.0))
    return lags


def set_time_step(constants: Constants, turbine: Turbine, reduced: modal.Blade, asked: float | None) -> None:
    """Choose the step, and set the constants that depend on it (eq. P1, I3 and I4)."""
    drivetrain, actuator, rigid = turbine.drivetrain, turbine.actuator, _is_rigid(turbine)
    dt = constants.dt = _time_step(turbine, constants.rotor_inertia, reduced, asked)
    for record, mode in zip(constants.blade_modes, moving_modes(turbine, reduced).values(), strict=True):
        record.inverse_mass = 1 / corrected_mass(mode.mass, mode.stiffness, dt)
    _correct_support(constants, reduced)
    for lag, (direct, delayed, memory) in zip(constants.demand_lags, _demand_lags(actuator, dt), strict=True):
        lag.update(direct=direct, delayed=delayed, memory=memory)
    shaft_stiffness = 1e12 if rigid else drivetrain.stiffness or 0.0  # a rigid shaft's cancels out
    implicit = dt**2 / 12 * shaft_stiffness + dt / 2 * drivetrain.damping
    actuator_stiffness, actuator_memory = coefficients(actuator.frequency, actuator.damping, dt)
    constants.update(
        shaft_stiffness=shaft_stiffness,
        shaft_damping=drivetrain.damping,
        shaft_rigidity=1.0 if rigid else implicit / (implicit + drivetrain.generator_inertia),
        actuator_stiffness=actuator_stiffness,
        actuator_memory=actuator_memory,
        max_pitch_rate=actuator.max_rate,
    )
