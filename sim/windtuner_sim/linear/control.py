"""Any control law, linearised by differencing its step at the operating points that it holds."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.native import native
from windtuner_sim.environment.wind.events import Steady
from windtuner_sim.environment.wind.rings import rotor_wind
from windtuner_sim.kernel.channels import CHANNELS
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS
from windtuner_sim.linear.system import Array, Names, System, in_fixed_frame, pruned
from windtuner_sim.run.lanes import Lane, run_group
from windtuner_sim.run.samples import sampled
from windtuner_sim.run.scenario import Scenario, Window
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import operating_points

_HOLDS = 0.0, 0.3, 1.0, 3.0, 15.0  # [s] after each, a law at an operating point still has its commands
_DRIFT = 1e-3  # to within this much: of pitch [rad], and of torque over the rated torque
_HUNTING = 0.03  # the drift beyond which even the mean of a run is no point of rest
_SETTLING = Window(300.0, 60.0)  # of a run that finds an operating point
# At full load the torque rests exactly on its limit, where the law has two slopes. A trace of overspeed
# selects constant power, the less damped side. Nudges are far smaller still, so that no clamp lets go.
_OVERSPEED, _OVERSPEED_TIME = 1e-4, 2.0  # a share of the speed, and for how long [s]
_NUDGE = 3e-8  # a share of each value, or in its own unit where it is below 1
# Of a warm-up: the share of speed per share of demand, and how much of that comes in a second.
_STEERING = 0.2
_SENSED = [Sensors.names().index(name) for name in OUTPUTS]


class Trim(NamedTuple):
    """An operating point, and the controller there: from the plant's OUTPUTS to its COMMANDS."""

    wind: float  # [m/s]
    speed: float  # [rad/s]
    pitch: float  # [rad]
    torque: float  # [N m]
    at_rest: bool  # if not, the law hunts about this point, and its linear model says little
    control: System


@functools.cache
def _law_loop(law: Law) -> Callable[..., int]:
    """Return the entry point that steps `count` copies of a law, whose blades obey at once."""
    start_law, step_law = law.start, law.step

    def step_copies(
        settings: Any, states: Any, commands: Any, sensors: Any, count: int, start: int, steps: int, dt: float
    ) -> int:
        for index in range(count):
            if start:
                start_law(settings, states[index], sensors[index], commands[index], dt)
            for _ in range(steps):
                step_law(settings, states[index], sensors[index], commands[index], dt)
                for b in range(3):
                    sensors[index].blades[b].pitch = commands[index].blades[b].pitch
        return 0

    step_copies.__annotations__.update(
        settings=law.settings, states=law.state, commands=Commands, sensors=Sensors
    )
    return step_copies


@functools.cache
def _states(law: Law) -> Names:
    """Commands last from step to step, so they are states too."""
    return (*(f"controller.{name}" for name in law.state.names()), *(f"commands.{name}" for name in COMMANDS))


def _stepped(tuning: Tuning, copies: Array, dt: float, duration: float, start: bool = False) -> Array:
    """Return rows of (state, commands, sensors) after `duration`, but at least one step."""
    size = tuning.law.state.size
    parts = [part.copy() for part in np.hsplit(copies, [size, size + Commands.size])]
    settings = np.ascontiguousarray(tuning.settings, np.float64)
    native(_law_loop(tuning.law))(settings, *parts, len(copies), start, max(round(duration / dt), 1), dt)
    return np.hstack(parts)


def _rated_torque(tuning: Tuning) -> float:
    return tuning.regulation.rated_power / tuning.regulation.rated_speed


def _warmed_up(tuning: Tuning, copies: Array, points: Array, dt: float) -> Array:
    """Start a law that does not take over smoothly, and lead its integrators to the points' pitch and torque.

    It sees a rotor without dynamics, which runs a little faster while either demand is too low.
    """
    speed, pitch, torque = points
    excess = np.zeros_like(speed)
    for second in range(round(tuning.law.warm_up)):
        copies = _stepped(tuning, copies, dt, 1.0, start=not second)
        commands = Commands(copies.T[tuning.law.state.size :])
        lacking = (torque - commands.torque) / _rated_torque(tuning) + pitch - commands.blades[0].pitch
        excess += _STEERING * (_STEERING * lacking - excess)
        Sensors(copies.T[-Sensors.size :]).update(
            generator_speed=speed * (1 + excess), rotor_speed=speed * (1 + excess)
        )
    return copies


def _held(model: Model, tuning: Tuning, winds: Array, points: Array) -> tuple[Array, Array]:
    """Start the law at points (speed, pitch, torque), and hold the speed. Return its rows and drift."""
    speed, pitch, torque = points
    copies = np.zeros((len(winds), len(_states(tuning.law)) + Sensors.size))
    commands = Commands(copies.T[tuning.law.state.size :]).update(torque=torque)
    sensors = Sensors(copies.T[-Sensors.size :])
    sensors.update(generator_speed=speed, rotor_speed=speed, hub_wind=winds)
    moment = model.surfaces.thrust(winds, speed, pitch) / 3 * (2 / 3 * model.turbine.tip_radius)
    for demand, blade in zip(commands.blades, sensors.blades, strict=True):
        demand.update(pitch=pitch)
        blade.update(pitch=pitch, root_moment=moment)
    aims = commands.array[: Commands.size].T.copy()
    if warm_up := tuning.law.warm_up:
        copies = _warmed_up(tuning, copies, points, model.time_step)
    scales, demands = np.where(np.array(COMMANDS) == "torque", _rated_torque(tuning), 1.0), []
    for stage, duration in enumerate(_HOLDS):
        copies = _stepped(tuning, copies, model.time_step, duration, start=not (stage or warm_up))
        demands.append(copies[:, -Commands.size - Sensors.size : -Sensors.size])
    return copies, (abs(np.array(demands) - aims) / scales).max(axis=(0, 2))


def _simulated_points(model: Model, tuning: Tuning, winds: Array, fallback: Array) -> Array:
    """Return the mean speed, pitch and torque that runs in steady wind end with, unless they diverge."""
    steady = [Scenario(Steady(float(wind)), _SETTLING) for wind in winds]
    lanes = [Lane(tuning, scenario, rotor_wind(model, scenario.wind, 0.0)) for scenario in steady]
    means, last = [], round(_SETTLING.duration / model.time_step)
    gear_ratio = model.turbine.drivetrain.gear_ratio
    for first in range(0, len(lanes), LANES):
        metrics, samples = run_group(model, lanes[first : first + LANES], keep_samples=True)
        pitch = np.mean([sampled(samples, name) for name in CHANNELS["BldPitch{}"].names], axis=0)
        speed, torque = sampled(samples, "GenSpeed") / gear_ratio, sampled(samples, "GenTq") * gear_ratio
        signals = np.array([speed, pitch, torque])[..., -last:]
        means.append(np.where(np.isinf(metrics["failed_at"])[:, None], signals, math.nan).mean(axis=-1))
    points = np.hstack(means)
    return np.where(np.isnan(points), fallback, points)


def trims(model: Model, tuning: Tuning, speeds: tuple[float, ...]) -> list[Trim]:
    """Return the operating point and the linear controller at each wind speed.

    The points are those that runs start from. Where the turbine leaves one, through peak shaving, an
    exclusion zone or too little wind for its least speed, a run in steady wind finds where it goes.
    """
    dt, winds, efficiency = model.time_step, np.array(speeds), model.turbine.drivetrain.gearbox_efficiency
    points = np.array(operating_points(model.surfaces, tuning.regulation, efficiency, speeds))
    copies, drift = _held(model, tuning, winds, points)
    surplus = efficiency * model.surfaces.torque(winds, points[0], points[1]) - points[2]
    if (leaves := np.maximum(drift, abs(surplus) / _rated_torque(tuning)) > _DRIFT).any():
        points[:, leaves] = _simulated_points(model, tuning, winds[leaves], points[:, leaves])
        copies, drift = _held(model, tuning, winds, points)
        points[:, leaves] = points[:, leaves].round(3)  # so that like tunings share a cached plant
    sensors = Sensors(copies.T[-Sensors.size :])
    sensors.generator_speed *= 1 + _OVERSPEED
    sensors.rotor_speed *= 1 + _OVERSPEED
    copies = _stepped(tuning, copies, dt, _OVERSPEED_TIME)

    states = _states(tuning.law)
    count = len(states)
    varied = np.array([*range(count), *(count + place for place in _SENSED)])
    sizes = _NUDGE * np.maximum(abs(copies[:, varied]), 1)
    nudges = sizes[..., None] * np.eye(copies.shape[1])[varied]
    trials = copies[:, None] + np.array([nudges, -nudges])
    more, less = _stepped(tuning, trials.reshape(-1, copies.shape[1]), dt, dt).reshape(trials.shape)
    found = []
    for index, slopes in enumerate((more - less) / (2 * sizes[..., None])):
        speed, pitch, torque = points[:, index].tolist()
        a, b = slopes[:count, :count].T, slopes[count:, :count].T
        step = System(a, b, a[-Commands.size :], b[-Commands.size :], states, dt)
        control = pruned(in_fixed_frame(step, OUTPUTS, COMMANDS, 0.0, speed))
        found.append(Trim(speeds[index], speed, pitch, torque, bool(drift[index] < _HUNTING), control))
    return found
