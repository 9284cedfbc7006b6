"""The estimate of the wind over the rotor (R4 to R6): a filtered anemometer, or one of two observers."""

import math
from typing import Annotated

from windtuner_controllers.fields import Fields, Length
from windtuner_controllers.interface import Sensors, horizontal_wind
from windtuner_controllers.maths import any_lane, maximum, sqrt, where
from windtuner_controllers.rosco.blocks import Lag, lag
from windtuner_controllers.tables import interpolate, interpolate_2d

IMMERSION, KALMAN = 1, 2  # values of WE_Mode

# The Kalman filter's constants, which are not in DISCON.IN.
_LENGTH_SCALE = 6.0  # [rotor radii]
_INTENSITY = 0.18
_MEASUREMENT_VARIANCE = 0.02  # [(rad/s)²]
_SPEED_NOISE, _MEAN_WIND_NOISE = 1e-5, 4 / 600  # [(rad/s)²/s], [(m/s)²/s]
_FIRST_VARIANCES = 0.01, 0.01, 1.0  # of speed [(rad/s)²], turbulent wind and mean wind [(m/s)²]
_LEAST_FIRST_WIND = 3.0  # [m/s]
_TINY = 1e-6


class Settings(Fields):
    """The entries that start with WE_, and the Cp table."""

    mode: float  # WE_Mode [-]
    anemometer_corner: float  # F_WECornerFreq; a tenth of it since version 2.10 [rad/s]
    vane_corner: float  # F_YawErr [rad/s]
    radius: float  # WE_BladeRadius [m]
    half_density_area: float  # from WE_RhoAir [kg/m]
    inertia: float  # WE_Jtot [kg m^2]
    torque_scale: float  # WE_GearboxRatio over the turbine's gear ratio [-]
    adaptation: float  # WE_Gamma [m/rad]
    drops_out: float  # 1 if R4 has its cosine, and takes over while an input is out of its range [-]
    least_speed: float  # a quarter of VS_MinOMSpd [rad/s]
    least_torque: float  # a ten-thousandth of VS_RtTq [N m]
    least_pitch: float  # PC_MinPit [rad]
    pole_winds: Annotated[list[float], Length("poles")]  # WE_FOPoles_v [m/s]
    poles: Annotated[list[float], Length("poles")]  # WE_FOPoles [1/s]
    ratios: Annotated[list[float], Length("ratios")]  # the tip-speed ratios of the Cp table [-]
    pitches: Annotated[list[float], Length("pitches")]  # and its pitch angles [rad]
    power_coefficients: Annotated[list[float], Length("cells")]  # one ratio after another [-]


class Kalman(Fields):
    """The estimates of rotor speed (s), turbulent wind (t) and mean wind (m), their covariances and gains."""

    speed: float  # [rad/s]
    turbulent: float  # [m/s]
    mean: float  # [m/s]
    ss: float  # [(rad/s)²]
    st: float  # [rad m/s²]
    sm: float  # [rad m/s²]
    tt: float  # [(m/s)²]
    tm: float  # [(m/s)²]
    mm: float  # [(m/s)²]
    gain_s: float  # [-]
    gain_t: float  # [m/rad]
    gain_m: float  # [m/rad]


class State(Fields):
    """What the estimator remembers."""

    wind: float  # the last estimate [m/s]
    in_range: float  # 1 if the inputs were in their ranges in the last step [-]
    anemometer: Lag
    vane_cosine: Lag
    vane_sine: Lag
    adapted: float  # the integral of R5 [m/s]
    kalman: Kalman


def _aerodynamic_power(settings: Settings, wind: float, speed: float, pitch: float) -> float:
    """Return ½ρA v³ Cp [W], or 0 where the table has the rotor braking."""
    ratio = speed * settings.radius / maximum(wind, _TINY)
    cp = interpolate_2d(ratio, pitch, settings.ratios, settings.pitches, settings.power_coefficients)
    return maximum(settings.half_density_area * wind * wind * wind * cp, 0.0)


def _restart(kalman: Kalman, chosen: bool, speed: float, wind: float) -> None:
    """Start the Kalman filter afresh, in the chosen lanes."""
    kept = where(chosen, 0.0, 1.0)
    kalman.speed = where(chosen, speed, kalman.speed)
    kalman.mean = where(chosen, maximum(wind, _LEAST_FIRST_WIND), kalman.mean)
    kalman.ss = where(chosen, _FIRST_VARIANCES[0], kalman.ss)
    kalman.tt = where(chosen, _FIRST_VARIANCES[1], kalman.tt)
    kalman.mm = where(chosen, _FIRST_VARIANCES[2], kalman.mm)
    kalman.turbulent *= kept
    kalman.st *= kept
    kalman.sm *= kept
    kalman.tm *= kept
    kalman.gain_s *= kept
    kalman.gain_t *= kept
    kalman.gain_m *= kept


def _predict_covariance(settings: Settings, k: Kalman, power: float, dt: float) -> None:
    """Take one Euler step of the Riccati equation in R6."""
    wind, per_length = k.turbulent + k.mean, math.pi / (_LENGTH_SCALE * settings.radius)
    pole = interpolate(wind, settings.pole_winds, settings.poles)
    drive = 3 * power / (settings.inertia * maximum(k.speed, _TINY) * maximum(wind, _TINY))
    decay, coupling = -0.5 * per_length * k.mean, -0.5 * per_length * k.turbulent
    turbulence_noise = per_length * _INTENSITY**2 * k.mean * k.mean * k.mean
    # The first two rows of F P. The third is zero, since the mean wind only drifts.
    s_s = pole * k.ss + drive * (k.st + k.sm)
    s_t = pole * k.st + drive * (k.tt + k.tm)
    s_m = pole * k.sm + drive * (k.tm + k.mm)
    t_s = decay * k.st + coupling * k.sm
    t_t = decay * k.tt + coupling * k.tm
    t_m = decay * k.tm + coupling * k.mm
    r = _MEASUREMENT_VARIANCE
    k.ss += dt * (2 * s_s + _SPEED_NOISE - r * k.gain_s * k.gain_s)
    k.st += dt * (s_t + t_s - r * k.gain_s * k.gain_t)
    k.sm += dt * (s_m - r * k.gain_s * k.gain_m)
    k.tt += dt * (2 * t_t + turbulence_noise - r * k.gain_t * k.gain_t)
    k.tm += dt * (t_m - r * k.gain_t * k.gain_m)
    k.mm += dt * (_MEAN_WIND_NOISE - r * k.gain_m * k.gain_m)


def _correct(k: Kalman, innovation: float) -> None:
    """Take in the measured rotor speed (R6)."""
    weight = 1 / (k.ss + _MEASUREMENT_VARIANCE)
    k.gain_s, k.gain_t, k.gain_m = weight * k.ss, weight * k.st, weight * k.sm
    k.speed += k.gain_s * innovation
    k.turbulent += k.gain_t * innovation
    k.mean += k.gain_m * innovation
    k.tt -= k.gain_t * k.st
    k.tm -= k.gain_t * k.sm
    k.mm -= k.gain_m * k.sm
    remaining = 1 - k.gain_s
    k.ss, k.st, k.sm = remaining * k.ss, remaining * k.st, remaining * k.sm


def _filter(settings: Settings, k: Kalman, speed: float, pitch: float, torque: float, dt: float) -> None:
    """Take one step of the extended Kalman filter (R6)."""
    power = _aerodynamic_power(settings, k.turbulent + k.mean, speed, pitch)
    innovation = speed - maximum(k.speed, _TINY)
    _predict_covariance(settings, k, power, dt)
    k.speed += dt * (power / speed - settings.torque_scale * torque) / settings.inertia
    k.turbulent -= dt * math.pi / (2 * _LENGTH_SCALE * settings.radius) * k.mean * k.turbulent
    _correct(k, innovation)


def _adapt(settings: Settings, state: State, speed: float, pitch: float, torque: float, dt: float) -> float:
    """Take one step of the immersion and invariance observer, and return its wind (R5)."""
    aerodynamic = _aerodynamic_power(settings, state.wind, speed, pitch) / maximum(speed, _TINY)
    state.adapted += (
        dt * settings.adaptation / settings.inertia * (settings.torque_scale * torque - aerodynamic)
    )
    return state.adapted + settings.adaptation * speed


def _vane(sensors: Sensors) -> tuple[float, float]:
    """Return the cosine and the sine of the yaw error, which is 0 in a calm."""
    speed = maximum(horizontal_wind(sensors), _TINY)
    return where(speed > _TINY, sensors.hub_wind / speed, 1.0), sensors.cross_wind / speed


def _alignment(settings: Settings, state: State, sensors: Sensors, dt: float) -> float:
    """Return the cosine of the filtered yaw error (R4), or 1 for a version that leaves it out."""
    cosine, sine = _vane(sensors)
    cosine = lag(state.vane_cosine, cosine, settings.vane_corner, dt)
    sine = lag(state.vane_sine, sine, settings.vane_corner, dt)
    return where(settings.drops_out > 0, cosine / maximum(sqrt(cosine * cosine + sine * sine), _TINY), 1.0)


def start(
    settings: Settings, state: State, speed: float, pitch: float, torque: float, sensors: Sensors, dt: float
) -> None:
    """Begin with the wind at the hub."""
    state.vane_cosine.low, state.vane_sine.low = _vane(sensors)
    hub_wind = horizontal_wind(sensors)
    measured = hub_wind * _alignment(settings, state, sensors, dt)
    state.in_range, state.anemometer.low, state.wind = 1.0, hub_wind, hub_wind
    state.adapted = hub_wind - settings.adaptation * speed
    _restart(state.kalman, settings.mode == KALMAN, maximum(speed, settings.least_speed), measured)
    adapted = where(settings.mode == IMMERSION, _adapt(settings, state, speed, pitch, torque, dt), measured)
    state.wind = where(settings.mode == KALMAN, state.kalman.mean, adapted)


def estimate(
    settings: Settings,
    state: State,
    speed: float,
    pitch: float,
    torque: float,
    filtered_torque: float,
    sensors: Sensors,
    dt: float,
) -> float:
    """Return the wind [m/s], from the filtered rotor speed, the mean pitch and the generator's torque."""
    within = (speed >= settings.least_speed) & (filtered_torque >= settings.least_torque)
    within = within & (pitch >= settings.least_pitch) & (pitch <= settings.pitches[len(settings.pitches) - 1])
    in_range = where(within | (settings.drops_out == 0) | (settings.mode == 0), 1.0, 0.0)
    switched = in_range != state.in_range
    state.in_range = in_range
    state.anemometer.low = where(switched, state.wind, state.anemometer.low)
    hub_wind, alignment = horizontal_wind(sensors), _alignment(settings, state, sensors, dt)
    measured = wind = alignment * lag(state.anemometer, hub_wind, settings.anemometer_corner, dt)

    if any_lane(settings.mode == IMMERSION):
        adapted = _adapt(settings, state, speed, pitch, torque, where(in_range > 0, dt, 0.0))
        wind = where(settings.mode == IMMERSION, adapted, wind)

    if any_lane(settings.mode == KALMAN):
        kalman, speed = state.kalman, maximum(speed, settings.least_speed + _TINY)
        least_pitch, least_torque = settings.least_pitch, settings.least_torque
        _filter(
            settings, kalman, speed, maximum(pitch, least_pitch), maximum(filtered_torque, least_torque), dt
        )
        if any_lane(switched | (in_range == 0)):
            _restart(kalman, switched | (in_range == 0), speed, measured)
        found = kalman.turbulent + kalman.mean
        wind = where(settings.mode == KALMAN, where(found == found, found, hub_wind), wind)  # NaN is unequal

    state.wind = where(in_range > 0, wind, measured)
    return state.wind
