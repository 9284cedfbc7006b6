"""Any control law, stepped on its own and linearised by differencing its step."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_sim.common.arrays import Array
from windtuner_sim.compiler.native import native
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS
from windtuner_sim.linear.system import Names, System, acting, in_fixed_frame, pruned, with_all_blades
from windtuner_sim.run.tuning import Tuning

# A share of each value, or in its own unit where that is below 1. It is too small to lift one off its limit.
_NUDGE = 3e-8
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


class Copies:
    """Copies of a law, from rows of (state, commands, sensors). The records view what it steps."""

    def __init__(self, tuning: Tuning, rows: Array) -> None:
        size = tuning.law.state.size
        self._parts = [part.copy() for part in np.split(rows, [size, -Sensors.size], axis=1)]
        self._settings = np.ascontiguousarray(tuning.settings, np.float64)
        self.states = self._parts[0].T
        self.commands, self.sensors = Commands(self._parts[1].T), Sensors(self._parts[2].T)
        addresses = (each.ctypes.data for each in (self._settings, *self._parts))
        self._step = functools.partial(native(law_loop(tuning.law)), *addresses, len(rows))

    def advance(self, dt: float, duration: float, start: bool = False) -> None:
        """Go on for `duration` [s], but at least one step."""
        self._step(start, max(round(duration / dt), 1), dt)

    @property
    def rows(self) -> Array:
        """The copies as they are now."""
        return np.hstack(self._parts)


def stepped(tuning: Tuning, rows: Array, dt: float, duration: float, start: bool = False) -> Array:
    """Return rows of (state, commands, sensors) after `duration` [s], but at least one step."""
    copies = Copies(tuning, rows)
    copies.advance(dt, duration, start)
    return copies.rows


def linear_laws(tuning: Tuning, trims: Sequence[Trim], dt: float) -> list[System]:
    """Return the controller at each trim, from the plant's OUTPUTS to its COMMANDS, at a step of `dt` [s].

    The trims may be those of a nearby tuning of the same law.
    """
    rows, states = np.array([trim.held for trim in trims]), _states(tuning.law)
    count, commands = len(states), slice(-Commands.size, None)
    varied = np.array([*range(count), *(count + place for place in _SENSED)])
    sizes = _NUDGE * np.maximum(abs(rows[..., varied]), 1)  # [trim, side, varied]
    slopes = np.empty((len(trims), count, len(varied)))
    for own, held, size in zip(slopes, rows, sizes, strict=True):
        trials = np.tile(held[:, None], (2, 1, len(varied), 1))
        trials[:, :, np.arange(len(varied)), varied] += [size, -size]
        more, less = stepped(tuning, trials.reshape(-1, rows.shape[-1]), dt, dt).reshape(trials.shape)
        own[:] = ((more - less)[..., :count] / (2 * size[..., None])).mean(axis=0).T
    np.nan_to_num(slopes, copy=False)  # a state that the law never uses may hold anything

    def step(slopes: Array) -> System:
        a, b = slopes[:, :count], slopes[:, count:]
        return System(a, b, a[commands], b[commands], states, dt)

    anywhere = with_all_blades(states, acting(step(slopes.any(axis=0).astype(float))))
    return [
        pruned(in_fixed_frame(step(own).keeping(anywhere), OUTPUTS, COMMANDS, 0.0, trim.speed))
        for trim, own in zip(trims, slopes, strict=True)
    ]
