"""The collective pitch (R11 and R12): a gain-scheduled PI loop above a least pitch that follows the wind."""

from typing import Annotated

from windtuner_controllers.fields import Fields, Length
from windtuner_controllers.filters import SecondOrder
from windtuner_controllers.maths import clip, maximum, where
from windtuner_controllers.rosco import shutdown
from windtuner_controllers.rosco.blocks import BUTTERWORTH, Integral, pi_loop, second_order_lag
from windtuner_controllers.tables import interpolate, interpolate_pair


class Settings(Fields):
    """The entries that start with PC_ and PS_."""

    angles: Annotated[list[float], Length("gains")]  # PC_GS_angles [rad]
    kp: Annotated[list[float], Length("gains")]  # PC_GS_KP, with the sign of an overspeed [s]
    ki: Annotated[list[float], Length("gains")]  # PC_GS_KI [-]
    schedule_corner: float  # a quarter of F_LPFCornerFreq [rad/s]
    rated_speed: float  # PC_RefSpd [rad/s]
    fine_pitch: float  # PC_FinePit [rad]
    switch: float  # PC_Switch: this far above the least pitch, the kΩ² mode is at full load [rad]
    shaving_winds: Annotated[list[float], Length("shaving")]  # PS_WindSpeeds [m/s]
    shaving_pitches: Annotated[list[float], Length("shaving")]  # PS_BldPitchMin [rad]
    shutdown: shutdown.Settings


class Limits(Fields):
    """What bounds every pitch demand."""

    min_pitch: float  # PC_MinPit [rad]
    max_pitch: float  # PC_MaxPit [rad]
    min_rate: float  # PC_MinRat [rad/s]
    max_rate: float  # PC_MaxRat [rad/s]


class State(Fields):
    """What the pitch loop remembers."""

    schedule_filter: SecondOrder
    integral: Integral
    least: float  # the least pitch of the last step [rad]
    demand: float  # the last collective demand [rad]
    shutdown: shutdown.State


def rate_limited(limits: Limits, last: float, demand: float, dt: float) -> float:
    """Return as much of the demand as can be reached from the `last` one [rad]."""
    return clip(demand, last + limits.min_rate * dt, last + limits.max_rate * dt)


def least_pitch(settings: Settings, filtered_wind: float) -> float:
    """Return the pitch of peak shaving, or the fine pitch (R11)."""
    return maximum(
        interpolate(filtered_wind, settings.shaving_winds, settings.shaving_pitches), settings.fine_pitch
    )


def collective(
    settings: Settings,
    limits: Limits,
    state: State,
    error: float,
    pitch: float,
    mean_pitch: float,
    filtered_wind: float,
    feedback: float,
    dt: float,
) -> float:
    """Return the collective demand [rad] (R12).

    `pitch` schedules the gains, a shutdown goes on from `mean_pitch`, and `feedback` is the floater's.
    """
    scheduled = second_order_lag(state.schedule_filter, pitch, settings.schedule_corner, BUTTERWORTH, dt)
    kp, ki = interpolate_pair(scheduled, settings.angles, settings.kp, settings.ki)
    demand = pi_loop(state.integral, error, kp, ki, state.least, limits.max_pitch, dt)
    state.least = least_pitch(settings, filtered_wind)
    shutdown.watch(settings.shutdown, state.shutdown, demand + feedback, dt)
    demand = where(shutdown.has_begun(state.shutdown), mean_pitch + limits.max_rate * dt, demand + feedback)
    state.demand = rate_limited(limits, state.demand, clip(demand, state.least, limits.max_pitch), dt)
    return state.demand
