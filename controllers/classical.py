"""The classical kΩ² and PI controller of Tibaldi, Hansen and Henriksen (2012).

docs/controller.md has the equations. Integrators are clamped and the full-load switch is smooth, so that a
small change of a gain makes a small change of the output; gradients rely on that.
"""

from controllers.fields import Fields
from controllers.filters import SecondOrder, first_order, second_order
from controllers.interface import Commands, Law, Sensors
from controllers.maths import clip, maximum, minimum, where


class Settings(Fields):
    """The `controller` block of a case, which documents each key."""

    pitch_kp: float
    pitch_ki: float
    torque_kp: float
    torque_ki: float
    pitch_power_kp: float
    pitch_power_ki: float
    eta: float
    filter_frequency: float
    filter_damping: float
    k_opt: float
    schedule_pitch: float
    rated_power: float
    rated_speed: float
    min_speed: float
    min_pitch: float
    max_pitch: float
    switch_width: float
    switch_time: float


class State(Fields):
    """What the controller remembers."""

    speed_filter: SecondOrder
    full_load: float  # σ: 0 at minimum pitch, 1 above rated wind
    torque_integral: float  # [N m]
    pitch_integral: float  # [rad]


def _mean_pitch(sensors: Sensors) -> float:
    return (sensors.blades[0].pitch + sensors.blades[1].pitch + sensors.blades[2].pitch) * (1 / 3)


def _full_load(settings: Settings, pitch: float) -> float:
    s = clip((pitch - settings.min_pitch) / settings.switch_width, 0.0, 1.0)
    return s * s * (3 - 2 * s)


def _torque(settings: Settings, state: State, speed: float, dt: float) -> float:
    """One PI loop, whose moving limits make the four regions."""
    full = settings.rated_power / maximum(speed, 1e-3)
    optimal = minimum(settings.eta * settings.k_opt * speed * speed, full)
    upper = speed > 0.5 * (settings.min_speed + settings.rated_speed)
    least, most = where(upper, optimal, 0.0), where(upper, full, optimal)
    least += state.full_load * (full - least)
    most += state.full_load * (full - most)
    error = speed - where(upper, settings.rated_speed, settings.min_speed)
    state.torque_integral = clip(state.torque_integral + settings.torque_ki * error * dt, least, most)
    return clip(settings.torque_kp * error + state.torque_integral, least, most)


def _pitch(settings: Settings, state: State, speed: float, power: float, pitch: float, dt: float) -> float:
    """A gain-scheduled PI loop, in which the speed and power errors share one integrator."""
    schedule = 1 / maximum(1 + pitch / settings.schedule_pitch, 0.1)
    speed_error, power_error = speed - settings.rated_speed, power - settings.rated_power
    increment = schedule * (settings.pitch_ki * speed_error + settings.pitch_power_ki * power_error) * dt
    proportional = schedule * (settings.pitch_kp * speed_error + settings.pitch_power_kp * power_error)
    state.pitch_integral = clip(state.pitch_integral + increment, settings.min_pitch, settings.max_pitch)
    return clip(proportional + state.pitch_integral, settings.min_pitch, settings.max_pitch)


def start(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Take over from the present speed, pitch and torque."""
    pitch = _mean_pitch(sensors)
    state.speed_filter.low = sensors.generator_speed
    state.full_load = _full_load(settings, pitch)
    state.torque_integral = commands.torque
    state.pitch_integral = pitch


def step(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Set the torque and pitch demands."""
    pitch = _mean_pitch(sensors)
    speed, _ = second_order(
        state.speed_filter, sensors.generator_speed, settings.filter_frequency, settings.filter_damping, dt
    )
    state.full_load = first_order(state.full_load, _full_load(settings, pitch), settings.switch_time, dt)
    commands.torque = _torque(settings, state, speed, dt)
    demand = _pitch(settings, state, speed, commands.torque * sensors.generator_speed, pitch, dt)
    for blade in range(3):
        commands.blades[blade].pitch = demand


CLASSICAL = Law(Settings, State, start, step)
