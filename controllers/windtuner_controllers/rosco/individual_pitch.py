"""Individual pitch (R15): PI loops on the tilt and yaw moments at once and twice per revolution."""

import math
from typing import Annotated

from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Sensors
from windtuner_controllers.maths import any_lane, clip, maximum, minimum, sin_cos, where
from windtuner_controllers.rosco.blocks import BUTTERWORTH, Integral, Lag, lag, pi_loop

# Values of IPC_SatMode. With 1 the demand is cut at R11's least pitch. With 2 the amplitude is held to the
# room above PC_MinPit, and with 3 to that above the least pitch.
CUT, ABOVE_MIN_PITCH = 1, 2


class Harmonic(Fields):
    """The loops of one harmonic. Its gains are zero if IPC_ControlMode leaves it out."""

    kp: float  # IPC_KP [rad/(N m)]
    ki: float  # IPC_KI [rad/(N m s)]
    lead: float  # IPC_aziOffset [rad]


class Settings(Fields):
    """The entries that start with IPC_."""

    mode: float  # IPC_ControlMode [-]
    harmonics: Annotated[list[Harmonic], 2]
    band_passes: float  # 1 if the root moments are filtered around the rotor speed, as since version 2.5 [-]
    ramp_start: float  # IPC_Vramp: the gains fade in from this wind [m/s]
    ramp_end: float  # to this one [m/s]
    saturation: float  # IPC_SatMode [-]
    most: float  # IPC_IntSat [rad]
    corner: float  # IPC_CornerFreqAct, or zero for no filter [rad/s]


class Blade(Fields):
    """What is remembered of one blade."""

    moment: float  # of the last step [N m]
    passed: float  # that moment through the band-pass [N m]
    passed_before: float  # and the one before it [N m]
    filter: Lag
    pitch: float  # to add to the blade's demand [rad]


class Axes(Fields):
    """The integrators of one harmonic."""

    tilt: Integral
    yaw: Integral


class State(Fields):
    """What individual pitch remembers."""

    blades: Annotated[list[Blade], 3]
    harmonics: Annotated[list[Axes], 2]


def _band_pass(blade: Blade, moment: float, speed: float, dt: float) -> None:
    """Filter a root moment around the rotor speed.

    The library differences the input over one step where the trapezoidal rule has two, which halves the gain.
    """
    phase = maximum(speed, 0.0) * dt
    spring = BUTTERWORTH * phase * phase
    rate = blade.passed - blade.passed_before
    change = 2 * phase * (moment - blade.moment) + (4 * BUTTERWORTH - 2 * phase + spring) * rate
    change = (change - 4 * spring * blade.passed) / (4 * BUTTERWORTH + 2 * phase + spring)
    blade.moment, blade.passed_before = moment, blade.passed
    blade.passed += change


def start(state: State, sensors: Sensors, dt: float) -> None:
    """Begin with the present root moments."""
    for b in range(3):
        blade, moment = state.blades[b], sensors.blades[b].root_moment
        blade.moment = blade.passed = blade.passed_before = moment
        _band_pass(blade, moment, sensors.rotor_speed, dt)


def _add_harmonic(
    settings: Settings, state: State, index: int, azimuth: float, fade: float, most: float, dt: float
) -> None:
    """Take the moments to the fixed frame by Coleman's transform, and the two loops' outputs back."""
    harmonic, axes, order = settings.harmonics[index], state.harmonics[index], index + 1
    tilt, yaw = 0.0, 0.0
    for b in range(3):
        blade = state.blades[b]
        moment = (2 / 3) * where(settings.band_passes > 0, blade.passed, blade.moment)
        sine, cosine = sin_cos(order * (azimuth + b * math.tau / 3))
        tilt += cosine * moment
        yaw += sine * moment if order == 1 else 0.0  # the library's yaw loop at 2P has no input
    kp, ki = fade * harmonic.kp, fade * harmonic.ki
    tilt = pi_loop(axes.tilt, tilt, kp, ki, -most, most, dt)
    yaw = pi_loop(axes.yaw, yaw, kp, ki, -most, most, dt)
    for b in range(3):
        sine, cosine = sin_cos(order * (azimuth + harmonic.lead + b * math.tau / 3))
        state.blades[b].pitch += where(settings.mode >= order, cosine * tilt + sine * yaw, 0.0)


def update(
    settings: Settings,
    state: State,
    sensors: Sensors,
    speed: float,
    wind: float,
    above_min: float,
    above_least: float,
    dt: float,
) -> None:
    """Set each blade's `pitch`.

    The mean pitch is `above_min` over PC_MinPit, and `above_least` over R11's.
    """
    if not any_lane(settings.mode > 0):
        return
    for b in range(3):
        _band_pass(state.blades[b], sensors.blades[b].root_moment, speed, dt)
        state.blades[b].pitch = 0.0
    s = clip((wind - settings.ramp_start) / (settings.ramp_end - settings.ramp_start), 0.0, 1.0)
    room = where(settings.saturation == ABOVE_MIN_PITCH, above_min, above_least)
    most = where(settings.saturation >= ABOVE_MIN_PITCH, minimum(settings.most, room), settings.most)
    for index in range(2):
        if any_lane(settings.mode > index):
            _add_harmonic(settings, state, index, sensors.azimuth, s * s * (3 - 2 * s), most, dt)
    for b in range(3):
        blade = state.blades[b]
        blade.pitch = where(
            settings.corner > 0, lag(blade.filter, blade.pitch, settings.corner, dt), blade.pitch
        )
