"""The classical kΩ² and PI controller of Tibaldi, Hansen and Henriksen (2012).

docs/theory/classical-law.md has the equations. Integrators are clamped and the full-load switch is smooth, so
that a small change of a gain makes a small change of the output; gradients rely on that.
"""

from windtuner_controllers.classical import (
    constant_torque,
    drivetrain_damper,
    exclusion_zone,
    feed_forward,
    gain_boost,
    individual_pitch,
    notch,
    peak_shaving,
    tower_damper,
)
from windtuner_controllers.classical.notch import Settings as NotchSettings
from windtuner_controllers.classical.tower_damper import Settings as DamperSettings
from windtuner_controllers.fields import Fields
from windtuner_controllers.filters import SecondOrder, first_order, second_order
from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_controllers.maths import clip, maximum, minimum, where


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
    tower_damper: DamperSettings
    drivetrain_damper: drivetrain_damper.Settings
    notch: NotchSettings
    second_notch: NotchSettings
    peak_shaving: peak_shaving.Settings
    exclusion_zone: exclusion_zone.Settings
    individual_pitch: individual_pitch.Settings
    constant_torque: constant_torque.Settings
    gain_boost: gain_boost.Settings
    feed_forward: feed_forward.Settings
    floating_feedback: DamperSettings


class State(Fields):
    """What the controller remembers."""

    speed_filter: SecondOrder
    full_load: float  # σ: 0 at minimum pitch, 1 above rated wind
    torque_integral: float  # [N m]
    pitch_integral: float  # [rad]
    torque: float  # the last demand, without the damper's [N m]
    tower_damper: SecondOrder
    drivetrain_damper: SecondOrder
    notch: SecondOrder
    second_notch: SecondOrder
    peak_shaving: peak_shaving.State
    exclusion_zone: exclusion_zone.State
    individual_pitch: individual_pitch.State
    feed_forward: feed_forward.State
    floating_feedback: SecondOrder


def _mean_pitch(sensors: Sensors) -> float:
    return (sensors.blades[0].pitch + sensors.blades[1].pitch + sensors.blades[2].pitch) * (1 / 3)


def _least_pitch(settings: Settings, state: State, sensors: Sensors, dt: float) -> float:
    power = state.torque * sensors.generator_speed / settings.rated_power
    return settings.min_pitch + peak_shaving.least_pitch(settings.peak_shaving, state.peak_shaving, power, dt)


def _full_load(settings: Settings, above_least_pitch: float) -> float:
    s = clip(above_least_pitch / settings.switch_width, 0.0, 1.0)
    return s * s * (3 - 2 * s)


def _rated_torque(settings: Settings) -> float:
    return settings.rated_power / settings.rated_speed


def _schedule(settings: Settings, pitch: float) -> float:
    return 1 / maximum(1 + pitch / settings.schedule_pitch, 0.1)


def _filtered_speed(settings: Settings, state: State, speed: float, dt: float) -> float:
    speed = notch.filtered(settings.notch, state.notch, speed, dt)
    speed = notch.filtered(settings.second_notch, state.second_notch, speed, dt)
    return second_order(state.speed_filter, speed, settings.filter_frequency, settings.filter_damping, dt)[0]


def _torque(settings: Settings, state: State, speed: float, dt: float) -> float:
    """One PI loop, whose moving limits make the four regions."""
    gain = settings.eta * settings.k_opt
    slowest, fastest = exclusion_zone.speed_range(
        settings.exclusion_zone,
        state.exclusion_zone,
        state.torque,
        gain,
        settings.min_speed,
        settings.rated_speed,
        dt,
    )
    full = constant_torque.full_load_torque(
        settings.constant_torque, settings.rated_power / maximum(speed, 1e-3), _rated_torque(settings)
    )
    optimal = minimum(gain * speed * speed, full)
    upper = speed > 0.5 * (slowest + fastest)
    least, most = where(upper, optimal, 0.0), where(upper, full, optimal)
    least += state.full_load * (full - least)
    most += state.full_load * (full - most)
    error = speed - where(upper, fastest, slowest)
    state.torque_integral = clip(state.torque_integral + settings.torque_ki * error * dt, least, most)
    return clip(settings.torque_kp * error + state.torque_integral, least, most)


def _pitch(
    settings: Settings, state: State, speed: float, power: float, pitch: float, least: float, dt: float
) -> float:
    """A gain-scheduled PI loop, in which the speed and power errors share one integrator."""
    schedule, power_error = _schedule(settings, pitch), power - settings.rated_power
    speed_error = gain_boost.boosted(settings.gain_boost, speed - settings.rated_speed, settings.rated_speed)
    increment = schedule * (settings.pitch_ki * speed_error + settings.pitch_power_ki * power_error) * dt
    proportional = schedule * (settings.pitch_kp * speed_error + settings.pitch_power_kp * power_error)
    surplus = state.torque - _rated_torque(settings)
    increment += feed_forward.increment(
        settings.feed_forward, state.feed_forward, speed, pitch - least, surplus, schedule, dt
    )
    state.pitch_integral = clip(state.pitch_integral + increment, least, settings.max_pitch)
    return proportional + state.pitch_integral


def start(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Take over from the present speed, pitch and torque."""
    pitch, speed = _mean_pitch(sensors), sensors.generator_speed
    state.speed_filter.low = state.notch.low = state.second_notch.low = state.drivetrain_damper.low = speed
    state.torque = state.torque_integral = commands.torque
    state.pitch_integral = pitch
    state.peak_shaving.power = commands.torque * speed / settings.rated_power
    above_least = pitch - _least_pitch(settings, state, sensors, dt)
    state.full_load = _full_load(settings, above_least)
    surplus = commands.torque - _rated_torque(settings)
    feed_forward.start(
        settings.feed_forward, state.feed_forward, speed, above_least, surplus, _schedule(settings, pitch)
    )
    exclusion_zone.start(settings.exclusion_zone, state.exclusion_zone, speed, commands.torque)


def step(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Set the torque and pitch demands."""
    pitch, least = _mean_pitch(sensors), _least_pitch(settings, state, sensors, dt)
    speed = _filtered_speed(settings, state, sensors.generator_speed, dt)
    state.full_load = first_order(
        state.full_load, _full_load(settings, pitch - least), settings.switch_time, dt
    )

    state.torque = _torque(settings, state, speed, dt)
    damping = drivetrain_damper.torque(
        settings.drivetrain_damper, state.drivetrain_damper, sensors.generator_speed, dt
    )
    commands.torque = maximum(state.torque + damping, 0.0)

    demand = _pitch(settings, state, speed, state.torque * sensors.generator_speed, pitch, least, dt)
    damping = tower_damper.pitch(settings.tower_damper, state.tower_damper, sensors.fore_aft_acceleration, dt)
    damping += tower_damper.pitch(
        settings.floating_feedback, state.floating_feedback, sensors.nodding_acceleration, dt
    )
    demand = clip(demand + state.full_load * damping, least, settings.max_pitch)
    for blade in range(3):
        commands.blades[blade].pitch = demand
    individual_pitch.add_cyclic_pitch(
        settings.individual_pitch, state.individual_pitch, sensors, commands, demand - least, dt
    )


CLASSICAL = Law(Settings, State, start, step)
