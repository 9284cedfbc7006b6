"""Estimates of how large an effect that the model leaves out is in one deck.

Each takes its key's value. It returns nothing if the effect is small, and otherwise a sentence that reads on
from "KEY is VALUE, ". They rank an omission, so they need be right only within a factor of two.
"""

import math

import numpy as np

from windtuner_sim.common.physics import GRAVITY, USUAL_TIP_SPEED
from windtuner_sim.files.deck.keys.table import Switches
from windtuner_sim.turbine import modal

_UNTRUSTED = "so the loads cannot be trusted"
# Of a usual rotor at rated wind.
_RATED_WIND = 11.0  # [m/s]
_PITCHING_COEFFICIENT, _THRUST_COEFFICIENT = 0.1, 0.8

_MOST_GIVE = 0.25  # [deg] of the pitch, which is about 2 % of the thrust
_LEAST_YAW_FREQUENCY = 1.5  # over 3P
_MOST_YAW, _MOST_LEAN = 5.0, 2.0  # [deg]
_MOST_MOMENT = 0.05  # of the thrust's about the tower's base
_LEAST_TUNER = 0.5


def _rotor_speed(deck: Switches) -> float:
    return deck.turbine.rating.rated_speed or USUAL_TIP_SPEED / deck.turbine.tip_radius


def soft_pitch_spring(_: float, deck: Switches) -> str:
    """The airfoils' moment ∫ ½ ρ (Ω r)² c² Cm dr twists the spring, and the bent blade's weight as much."""
    turbine, spring = deck.turbine, deck["PitSpr(1)"]
    radii, chords = turbine.hub.radius + np.array(turbine.blade_shape.span), turbine.blade_shape.chord
    pressures = turbine.aerodynamics.air_density / 2 * (_rotor_speed(deck) * radii) ** 2
    moment = _PITCHING_COEFFICIENT * float(np.trapezoid(pressures * np.square(chords), radii))
    if moment <= math.radians(_MOST_GIVE) * spring:
        return ""
    give = f"by about {math.degrees(moment / spring):.2g} deg" if moment < spring else "freely"
    return (
        f"and the blade's twisting moment turns it {give} against the spring PitSpr of {spring:.3g} N m/rad. "
        f"The model leaves that out, {_UNTRUSTED}. If the real pitch drive holds its angle, raise PitSpr to "
        f"over {moment / math.radians(_MOST_GIVE):.1g}, or set PitchDOF to False"
    )


def soft_yaw_spring(_: float, deck: Switches) -> str:
    """The rotor's yaw moment is mostly at 3P, so a nacelle whose own frequency is well above stays still."""
    turbine, spring = deck.turbine, max(deck["YawSpr"], 0.0)
    blade = modal.reduce_blade(turbine)
    masses, downwind, _above = modal.top_masses(turbine, blade)
    rotor = modal.transverse_inertia(turbine, blade) + float(masses[2:] @ downwind[2:] ** 2)
    frequency = math.sqrt(spring / (max(deck["NacYIner"], 0.0) + rotor)) / math.tau
    three_p = 3 * _rotor_speed(deck) / math.tau
    if frequency >= _LEAST_YAW_FREQUENCY * three_p:
        return ""
    return (
        f"and on the spring YawSpr of {spring:.3g} N m/rad the nacelle yaws at {frequency:.2g} Hz, not well "
        f"above 3P at {three_p:.2g} Hz. The model does not yaw, {_UNTRUSTED}"
    )


def yaw_error(degrees: float, _: Switches) -> str:
    if abs(degrees) <= _MOST_YAW:
        return ""
    return "so the nacelle settles out of the wind, but the model's faces it. Give load_cases.yaw_errors"


def lean(degrees: float, _: Switches) -> str:
    return f"but the model's tower stands upright, {_UNTRUSTED}" if abs(degrees) > _MOST_LEAN else ""


def sideways_weight(offset: float, deck: Switches) -> str:
    turbine = deck.turbine
    pressure = turbine.aerodynamics.air_density / 2 * _RATED_WIND**2
    thrust = _THRUST_COEFFICIENT * pressure * math.pi * turbine.tip_radius**2
    moment = abs(offset) * turbine.nacelle.mass * GRAVITY
    if moment <= _MOST_MOMENT * thrust * float(np.ptp(turbine.tower_structure.height)):
        return ""
    return f"but the model's nacelle is centred, so its tower lacks a moment of {moment / 1e6:.2g} MN m"


def soft_second_mode(tuner: float, _: Switches) -> str:
    if not 0 < tuner < _LEAST_TUNER:
        return ""
    return f"but the model leaves that out, so its second tower mode is {tuner**-0.5:.2g} times too fast"
