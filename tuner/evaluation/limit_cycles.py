"""Oscillations that last in steady wind near rated. Turbulence hides them from the cost."""

import math
from typing import TypedDict

import numpy as np

from tuner.evaluation.conditions import Run
from tuner.evaluation.design import Design
from tuner.evaluation.runner import Runner
from windtuner_sim.environment.wind.events import Step
from windtuner_sim.run.scenario import Scenario, Window

_OFFSETS = (-1.0, -0.5, -0.2, 0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0)  # from the rated wind speed [m/s]
_KICK = 1.0  # [m/s] each run starts with a step of this size, once up and once down
_WINDOW = Window(start_up=600.0, duration=200.0)
_SPEED_RIPPLE = 0.003  # standard deviation over the rated speed; the blades' passing gives under 0.001


class LimitCycle(TypedDict):
    """A steady wind in which the rotor speed does not settle."""

    wind_speed: float  # [m/s]
    speed_std: float | None  # of the rotor speed [rad/s]; None if the run diverged


def limit_cycles(design: Design, runner: Runner) -> list[LimitCycle]:
    """Return the wind speeds at which the rotor speed does not settle, with its standard deviation there."""
    speeds = [round(design.rated_wind + offset, 2) for offset in _OFFSETS]
    winds = [Step(speed + kick, speed, 10.0) for speed in speeds for kick in (-_KICK, _KICK)]
    steps = [Run(Scenario(wind, _WINDOW)) for wind in winds]
    runs = runner.run([design], steps, False, lambda count: None, np.ones((1, len(steps)), bool))[0]
    ripples = np.where(np.isinf(runs["failed_at"]), runs["speed_std"], math.inf).reshape(-1, 2).max(axis=1)
    threshold = _SPEED_RIPPLE * design.tuning.regulation.rated_speed
    return [
        {"wind_speed": speed, "speed_std": float(ripple) if math.isfinite(ripple) else None}
        for speed, ripple in zip(speeds, ripples, strict=True)
        if ripple > threshold
    ]
