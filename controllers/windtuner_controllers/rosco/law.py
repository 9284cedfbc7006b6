"""One step of ROSCO. The order matters: the smoother's offset and the filtered wind are a step old."""

from typing import Annotated

from windtuner_controllers.fields import Fields, Length
from windtuner_controllers.filters import SecondOrder
from windtuner_controllers.interface import Commands, Law, Sensors, horizontal_wind
from windtuner_controllers.maths import any_lane, clip, maximum, minimum, where
from windtuner_controllers.rosco import (
    estimator,
    floating,
    individual_pitch,
    pitch,
    shutdown,
    smoother,
    torque,
    tower_damper,
)
from windtuner_controllers.rosco.blocks import (
    BUTTERWORTH,
    Lag,
    LowPass,
    LowPassState,
    Notch,
    lag,
    low_pass,
    notched,
    rest,
    second_order_lag,
)

_NEAR_RATED = 0.98  # of the rated speed: from here on the library starts at the rated torque
_WARM_UP = 200.0  # [s] the Kalman filter's gains take about this long to settle


class Settings(Fields):
    """All of a DISCON.IN that acts."""

    is_older: float  # 1 for the law of the versions before 2.10 [-]
    generator_efficiency: float  # the turbine's, which gives the power that ROSCO measures [-]
    speed_filter: LowPass  # F_LPFType, F_LPFCornerFreq and F_LPFDamping
    speed_notches: Annotated[list[Notch], Length("speed_notches")]  # those of F_GenSpdNotch_Ind
    wind_corner: float  # F_WECornerFreq [rad/s]
    estimator: estimator.Settings
    smoother: smoother.Settings
    torque: torque.Settings
    limits: pitch.Limits
    pitch: pitch.Settings
    floating: floating.Settings
    tower_damper: tower_damper.Settings
    individual_pitch: individual_pitch.Settings
    pitch_actuator: LowPass  # PA_Mode, PA_CornerFreq and PA_Damping


class Blade(Fields):
    """One blade's demand on its way out."""

    demand: float  # before the actuator [rad]
    filter: LowPassState


class Actuator(Fields):
    """ROSCO's own model of the pitch actuators."""

    blades: Annotated[list[Blade], 3]


class State(Fields):
    """What ROSCO remembers, besides its last commands."""

    running: float  # 0 until the first step, whose demands `start` has already set [-]
    speed_filter: LowPassState
    speed_notches: Annotated[list[SecondOrder], Length("speed_notches")]
    rotor_speed_filter: LowPassState
    torque_filter: SecondOrder
    wind_filter: Lag
    wind_estimator: estimator.State
    smoother: smoother.State
    torque_loop: torque.State
    pitch_loop: pitch.State
    floating_feedback: floating.State
    tower_damper: tower_damper.State
    individual_pitch: individual_pitch.State
    pitch_actuator: Actuator


def _mean_demand(commands: Commands) -> float:
    """Return the pitch that ROSCO takes as measured, which is its own last output [rad]."""
    return (commands.blades[0].pitch + commands.blades[1].pitch + commands.blades[2].pitch) * (1 / 3)


def start(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Do what the library's first call does. It keeps the pitch, but guesses the torque from the speed."""
    speed, wind, is_older = sensors.generator_speed, horizontal_wind(sensors), settings.is_older > 0
    for b in range(3):
        blade = state.pitch_actuator.blades[b]
        commands.blades[b].pitch = blade.demand = sensors.blades[b].pitch
        rest(blade.filter, blade.demand)
    mean_pitch = _mean_demand(commands)
    guess = torque.first_guess(settings.torque, speed, speed > _NEAR_RATED * settings.pitch.rated_speed)
    power = guess * speed * settings.generator_efficiency

    rest(state.speed_filter, speed)
    rest(state.rotor_speed_filter, sensors.rotor_speed)
    for index in range(len(state.speed_notches)):
        state.speed_notches[index].low = speed
    state.torque_filter.low, state.wind_filter.low = guess, wind
    estimator.start(
        settings.estimator, state.wind_estimator, sensors.rotor_speed, mean_pitch, guess, sensors, dt
    )
    individual_pitch.start(state.individual_pitch, sensors, dt)

    loop, known_pitch = state.pitch_loop, where(is_older, 0.0, mean_pitch)  # the older law has no demand yet
    loop.schedule_filter.low = known_pitch
    loop.integral.value = sensors.blades[0].pitch
    loop.demand = mean_pitch
    loop.shutdown.filter.low = loop.integral.value
    shutdown.watch(settings.pitch.shutdown, loop.shutdown, loop.integral.value, dt)
    loop.least = pitch.least_pitch(settings.pitch, wind)
    smoother.start(settings.smoother, state.smoother, known_pitch, power)
    pitching = sensors.blades[0].pitch >= settings.pitch.switch
    commands.torque = torque.start(
        settings.torque, state.torque_loop, is_older, speed, pitching, state.wind_estimator.wind, guess, power
    )


def _send_pitch(settings: Settings, state: State, commands: Commands, collective: float, dt: float) -> None:
    """Add individual pitch, and pass each blade's demand through the limits and the actuator (R16)."""
    limits, least = settings.limits, state.pitch_loop.least
    is_cut = settings.individual_pitch.saturation == individual_pitch.CUT
    for b in range(3):
        blade = state.pitch_actuator.blades[b]
        demand = clip(collective, least, limits.max_pitch) + state.individual_pitch.blades[b].pitch
        demand = where(is_cut, clip(demand, least, limits.max_pitch), demand)
        blade.demand = pitch.rate_limited(limits, blade.demand, demand, dt)
        reached = clip(
            low_pass(settings.pitch_actuator, blade.filter, blade.demand, dt),
            limits.min_pitch,
            limits.max_pitch,
        )
        commands.blades[b].pitch = pitch.rate_limited(limits, commands.blades[b].pitch, reached, dt)


def step(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Set the torque and pitch demands."""
    if any_lane(state.running == 0):
        state.running = 1.0
        return
    is_older, last_torque, mean_pitch = settings.is_older > 0, commands.torque, _mean_demand(commands)
    power = last_torque * sensors.generator_speed * settings.generator_efficiency
    known_pitch = where(is_older, state.pitch_loop.demand, mean_pitch)
    above_least = known_pitch - state.pitch_loop.least

    speed = low_pass(settings.speed_filter, state.speed_filter, sensors.generator_speed, dt)
    speed = notched(settings.speed_notches, state.speed_notches, speed, dt)
    rotor_speed = low_pass(settings.speed_filter, state.rotor_speed_filter, sensors.rotor_speed, dt)
    filtered_torque = second_order_lag(
        state.torque_filter, last_torque, settings.speed_filter.corner, BUTTERWORTH, dt
    )
    filtered_wind = lag(state.wind_filter, state.wind_estimator.wind, settings.wind_corner, dt)
    wind = estimator.estimate(
        settings.estimator,
        state.wind_estimator,
        rotor_speed,
        mean_pitch,
        last_torque,
        filtered_torque,
        sensors,
        dt,
    )

    offset = state.smoother.offset
    smoother.update(settings.smoother, state.smoother, above_least, power, dt)

    reference = torque.set_point(
        settings.torque, state.torque_loop, is_older, wind, filtered_wind, power, last_torque, dt
    )
    reference = where(shutdown.has_begun(state.pitch_loop.shutdown), 0.0, reference - maximum(offset, 0.0))
    reference = maximum(reference, settings.torque.min_speed)
    pitching = above_least >= settings.pitch.switch
    commands.torque = torque.demand(
        settings.torque, state.torque_loop, is_older, speed, reference, pitching, last_torque, dt
    )

    individual_pitch.update(
        settings.individual_pitch,
        state.individual_pitch,
        sensors,
        rotor_speed,
        wind,
        mean_pitch - settings.limits.min_pitch,
        mean_pitch - state.pitch_loop.least,
        dt,
    )
    error = speed - (settings.pitch.rated_speed - minimum(offset, 0.0))
    feedback = floating.pitch(settings.floating, state.floating_feedback, sensors, filtered_wind, dt)
    demand = pitch.collective(
        settings.pitch,
        settings.limits,
        state.pitch_loop,
        error,
        known_pitch,
        mean_pitch,
        filtered_wind,
        feedback,
        dt,
    )
    damping = tower_damper.pitch(settings.tower_damper, state.tower_damper, sensors.fore_aft_acceleration, dt)
    _send_pitch(settings, state, commands, demand + damping, dt)


def actuator_corner(law: Law) -> int:
    """Return the place of PA_CornerFreq among the law's settings."""
    return law.settings.slots["pitch_actuator"].offset + LowPass.slots["corner"].offset


def rosco_law(**lengths: int) -> Law:
    """Return the law for tables of these lengths. Each set of lengths is compiled on its own."""
    settings, state = Settings.sized(**lengths), State.sized(**lengths)
    return Law(settings, state, start, step, _WARM_UP, "pitch_loop.integral.value")
