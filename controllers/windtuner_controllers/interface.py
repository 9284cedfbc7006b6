"""What a control law reads, writes and consists of. SI units, referred to the low-speed shaft."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from windtuner_controllers.fields import Fields
from windtuner_controllers.maths import sqrt


class BladeSensors(Fields):
    """Measurements on one blade."""

    pitch: float  # [rad]
    root_moment: float  # out of the rotor plane, positive downwind [N m]


class Sensors(Fields):
    """Measurements at the start of a step."""

    time: float  # [s]
    generator_speed: float  # over the gear ratio [rad/s]
    rotor_speed: float  # [rad/s]
    azimuth: float  # of blade 1 from upright; blade 2 is a third of a turn further on [rad]
    hub_wind: float  # level, and along the nacelle [m/s]
    cross_wind: float  # level, and across the nacelle to the left as seen from upwind [m/s]
    fore_aft_acceleration: float  # of the tower's top, positive downwind [m/s^2]
    nodding_acceleration: float  # of the nacelle's pitching, positive with the top going downwind [rad/s^2]
    blades: Annotated[list[BladeSensors], 3]


def horizontal_wind(sensors: Sensors) -> float:
    """Return what an anemometer at the hub reads [m/s]."""
    return sqrt(sensors.hub_wind * sensors.hub_wind + sensors.cross_wind * sensors.cross_wind)


class BladeCommand(Fields):
    """The demand on one blade."""

    pitch: float  # [rad]


class Commands(Fields):
    """Demands. They keep their values from step to step, and hold the trim when a law starts."""

    torque: float  # generator torque times the gear ratio [N m]
    blades: Annotated[list[BladeCommand], 3]


def _no_probe(settings: Any, model: Any, plant: Any) -> None:
    """Leave the law with its sensors alone."""


@dataclass(frozen=True)
class Law:
    """A control law. Both functions take (settings, state, sensors, commands, dt) and return nothing."""

    settings: type[Fields]
    state: type[Fields]
    start: Callable[..., None]  # fills the state, so that the first step is free of bumps
    step: Callable[..., None]  # updates the state and the commands
    warm_up: float = 0.0  # how long its states take to settle, if it cannot start free of bumps [s]
    pitch_integral: str = ""  # a state that such a start can wind up. The law clips it to the least pitch
    probe: Callable[..., None] = _no_probe  # comes before each step, and reads the simulator's own records
