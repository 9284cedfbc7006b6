"""The damping of the slow closed-loop modes, quickly enough to be a constraint."""

import math

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.threads import one_thread
from windtuner_sim.linear.collective import collective_control, collective_plant
from windtuner_sim.linear.control import Trim, linear_laws
from windtuner_sim.linear.system import System, connected, continuous, damping_ratios
from windtuner_sim.linear.trim import trims
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model

_FADE = 0.5, 0.9  # of the tower's frequency: between these a mode stops counting
_FLOATING_CORNER = 3.0  # times the platform's pitch frequency, in place of the tower's
_LEAST_WEIGHT = 1e-3


def slow_damping(model: Model, trim: Trim, law: System, rated_speed: float) -> float:
    """Return the least damping ratio of the slow closed-loop modes. `model` has the law's time step.

    A mode's ratio is divided by a weight that fades with its frequency, so that none drops out at a stroke.
    Faster modes thus matter only as they near instability. Cyclic and side-side motions are quasi-steady.
    """
    corner = model.tower_frequency if model.turbine.flexibility.fore_aft else 2 * rated_speed / math.tau
    if model.platform_frequency:  # the poles of the fluid's memory lie above this
        corner = min(corner, _FLOATING_CORNER * model.platform_frequency)
    plant = collective_plant(model, trim.wind, trim.speed, trim.pitch, False)
    poles = continuous(np.linalg.eigvals(connected(plant, collective_control(law)).a), plant.dt)
    ratios = damping_ratios(poles)
    fade = np.clip((abs(poles) / (math.tau * corner) - _FADE[0]) / (_FADE[1] - _FADE[0]), 0, 1)
    weights = 1 - (1 - _LEAST_WEIGHT) * fade**2 * (3 - 2 * fade)
    return float(np.min(np.where(ratios > 0, ratios / weights, ratios), initial=1.0))


def least_damping(model: Model, tuning: Tuning, speeds: tuple[float, ...]) -> Array:
    """Return `slow_damping` at each wind speed, at the model's own time step."""
    plant, rated_speed = tuning.controlled(model), tuning.regulation.rated_speed
    with one_thread():
        points = trims(model, tuning, speeds, model.time_step)
        laws = linear_laws(tuning, points, model.time_step)
        return np.array([slow_damping(plant, *own, rated_speed) for own in zip(points, laws, strict=True)])
