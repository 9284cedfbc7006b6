"""What a scenario does to the turbine, over the controller's head."""

import math

from windtuner_controllers.fields import Fields
from windtuner_controllers.maths import any_lane, clip, where
from windtuner_controllers.shutdown import Shutdown, stopping_torque
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.state import Plant

_FEATHERED = math.pi / 2  # [rad]


class StopState(Fields):
    """A stop. A time that is infinite never comes."""

    torque_off: float  # from when the generator gives no torque [s]
    feather: float  # from when the blades go to feather [s]
    pitch_rate: float  # at which they do [rad/s]
    shutdown: Shutdown


def generator_torque(stop: StopState, time: float, speed: float, demand: float) -> float:
    """Return the torque that the generator gives [N m] (eq. P2)."""
    return where(time >= stop.torque_off, 0.0, stopping_torque(stop.shutdown, time, speed, demand))


def feather(stop: StopState, time: float, model: Constants, plant: Plant) -> None:
    """Replace the actuators' rates, once the blades have to feather (eq. P2)."""
    feathering = time >= stop.feather
    if any_lane(feathering):
        for b in range(3):
            blade = plant.blades[b]
            rate = clip((_FEATHERED - blade.pitch) / model.dt, -stop.pitch_rate, stop.pitch_rate)
            blade.pitch_rate = where(feathering, rate, blade.pitch_rate)
