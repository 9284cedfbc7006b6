"""Floating feedback (R13): pitch against the nacelle's velocity, which is found from its acceleration."""

from typing import Annotated

from windtuner_controllers.fields import Fields, Length
from windtuner_controllers.filters import SecondOrder
from windtuner_controllers.interface import Sensors
from windtuner_controllers.maths import any_lane, where
from windtuner_controllers.rosco.blocks import Lag, Notch, notched, second_order_lag, washed_integral
from windtuner_controllers.tables import interpolate

NODDING = 2  # the Fl_Mode that feeds back the nacelle's nodding; 1 feeds back its translation


class Settings(Fields):
    """The entries that start with Fl_ and F_Fl."""

    mode: float  # Fl_Mode [-]
    corner: float  # F_FlCornerFreq's first value [rad/s]
    damping: float  # and its second [-]
    high_pass_corner: float  # F_FlHighPassFreq [rad/s]
    notches: Annotated[list[Notch], Length("tower_notches")]  # those of F_TwrTopNotch_Ind
    winds: Annotated[list[float], Length("floating_gains")]  # Fl_U [m/s]
    gains: Annotated[list[float], Length("floating_gains")]  # Fl_Kp [s], or [rad s/m] for translation


class State(Fields):
    """What the feedback remembers."""

    low_pass: SecondOrder
    leaking_velocity: Lag
    notches: Annotated[list[SecondOrder], Length("tower_notches")]


def pitch(settings: Settings, state: State, sensors: Sensors, filtered_wind: float, dt: float) -> float:
    """Return what to add to the pitch loop's output [rad]."""
    if not any_lane(settings.mode > 0):
        return 0.0
    acceleration = where(
        settings.mode == NODDING, sensors.nodding_acceleration, sensors.fore_aft_acceleration
    )
    acceleration = second_order_lag(state.low_pass, acceleration, settings.corner, settings.damping, dt)
    acceleration = notched(settings.notches, state.notches, acceleration, dt)
    velocity = washed_integral(state.leaking_velocity, acceleration, settings.high_pass_corner, dt)
    return where(
        settings.mode > 0, -interpolate(filtered_wind, settings.winds, settings.gains) * velocity, 0.0
    )
