"""Any control law, stepped on its own and linearised by differencing its step."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_sim.compiler.native import native
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS
from windtuner_sim.linear.system import Array, Names, System, in_fixed_frame, pruned
from windtuner_sim.run.tuning import Tuning

_NUDGE = 3e-8  # a share of each value, or in its own unit where it is below 1. No clamp lets go for it
_SENSED = [Sensors.names().index(name) for name in OUTPUTS]


class Trim(NamedTuple):
    """An operating point, and the controller at rest there."""

    wind: float  # [m/s]
    speed: float  # [rad/s]
    pitch: float  # [rad]
    torque: float  # [N m]
    at_rest: bool  # if not, the law hunts about this point, and its linear model says little
    held: Array  # the law's state, commands and sensors: a row for each side of a limit that it rests on


@functools.cache
def law_loop(law: Law) -> Callable[..., int]:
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


def stepped(tuning: Tuning, copies: Array, dt: float, duration: float, start: bool = False) -> Array:
    """Return rows of (state, commands, sensors) after `duration` [s], but at least one step."""
    size = tuning.law.state.size
    parts = [
        copies[:, :size].copy(),
        copies[:, size : -Sensors.size].copy(),
        copies[:, -Sensors.size :].copy(),
    ]
    settings = np.ascontiguousarray(tuning.settings, np.float64)
    native(law_loop(tuning.law))(settings, *parts, len(copies), start, max(round(duration / dt), 1), dt)
    return np.hstack(parts)


def linear_laws(tuning: Tuning, trims: Sequence[Trim], dt: float) -> list[System]:
    """Return the controller at each trim, from the plant's OUTPUTS to its COMMANDS, at a step of `dt` [s].

    The trims may be those of a nearby tuning of the same law.
    """
    copies, states = np.vstack([trim.held for trim in trims]), _states(tuning.law)
    count = len(states)
    varied = np.array([*range(count), *(count + place for place in _SENSED)])
    sizes = _NUDGE * np.maximum(abs(copies[:, varied]), 1)
    nudges = sizes[..., None] * np.eye(copies.shape[1])[varied]
    trials = copies[:, None] + np.array([nudges, -nudges])
    more, less = stepped(tuning, trials.reshape(-1, copies.shape[1]), dt, dt).reshape(trials.shape)
    laws = []
    for trim, sides in zip(trims, np.split((more - less) / (2 * sizes[..., None]), len(trims)), strict=True):
        slopes = np.nan_to_num(sides.mean(axis=0))  # a state that the law never uses may hold anything
        a, b = slopes[:count, :count].T, slopes[count:, :count].T
        step = System(a, b, a[-Commands.size :], b[-Commands.size :], states, dt)
        laws.append(pruned(in_fixed_frame(step, OUTPUTS, COMMANDS, 0.0, trim.speed)))
    return laws
