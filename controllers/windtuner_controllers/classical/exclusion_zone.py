"""A band of rotor speeds that the torque loop waits at, and then crosses quickly."""

from windtuner_controllers.fields import Fields
from windtuner_controllers.filters import first_order
from windtuner_controllers.maths import any_lane, clip, maximum, where


class Settings(Fields):
    """See `tuner.case.parts.ExclusionZone`."""

    speed: float
    width: float
    crossing_time: float


class State(Fields):
    """What the part remembers."""

    above: float  # 1 on the fast side of the zone, 0 on the slow side
    torque: float  # filtered, and held during a crossing [N m]
    edge: float  # the set point nearest to the zone; it ramps during a crossing [rad/s]


def _edges(settings: Settings) -> tuple[float, float]:
    return settings.speed * (1 - 0.5 * settings.width), settings.speed * (1 + 0.5 * settings.width)


def start(settings: Settings, state: State, speed: float, torque: float) -> None:
    """Begin on the nearer side."""
    slow, fast = _edges(settings)
    state.torque = torque
    state.above = where(speed > settings.speed, 1.0, 0.0)
    state.edge = where(speed > settings.speed, fast, slow)


def speed_range(
    settings: Settings,
    state: State,
    torque: float,
    torque_gain: float,
    min_speed: float,
    rated_speed: float,
    dt: float,
) -> tuple[float, float]:
    """Return the two speeds between which the kΩ² law now applies.

    The rotor crosses once holding one edge takes the torque that the law would ask for at the other. That
    hysteresis keeps turbulence from sending it back and forth.
    """
    on = settings.width > 0
    if not any_lane(on):
        return min_speed, rated_speed
    slow, fast = _edges(settings)
    # The torque that drives a crossing says nothing of the wind, and would send the rotor straight back.
    crossing = (state.edge > slow) & (state.edge < fast)
    state.torque = where(
        crossing, state.torque, first_order(state.torque, torque, settings.crossing_time, dt)
    )
    stays = where(state.torque < torque_gain * slow * slow, 0.0, state.above)
    state.above = where((state.torque > torque_gain * fast * fast) | (slow <= min_speed), 1.0, stays)
    above, ramp = state.above > 0, (fast - slow) * dt / maximum(settings.crossing_time, dt)
    state.edge = clip(state.edge + where(above, ramp, -ramp), slow, fast)
    slowest = where(on & above, maximum(state.edge, min_speed), min_speed)
    fastest = where(above | (settings.width <= 0), rated_speed, state.edge)
    return slowest, fastest
