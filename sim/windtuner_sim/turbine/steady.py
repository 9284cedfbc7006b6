"""The rotor in steady wind: Cp and Ct surfaces, and the operating points that a controller holds."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.turbine import bem
from windtuner_sim.turbine.bisection import bisected
from windtuner_sim.turbine.data import Rating

RATIOS = np.concatenate([np.arange(0.5, 14, 0.5), np.arange(14, 31, 2.0)])
PITCHES = np.radians(np.concatenate([np.arange(-10, 30, 1.0), np.arange(30, 91, 2.5)]))
_POWER, _THRUST = range(2)
_HALVINGS = 22  # of the search for a speed or a pitch
_PARTIAL_LOAD_WIND = 8.0  # [m/s] in which the best tip-speed ratio of blades that twist is found


class Regulation(NamedTuple):
    """What a variable-speed, pitch-regulated controller aims for, on the low-speed shaft."""

    rated_power: float  # mechanical, into the generator [W]
    rated_speed: float
    min_speed: float
    min_pitch: float
    torque_gain: float  # k of Q = k Ω²


class OperatingPoints(NamedTuple):
    """Steady values at each wind speed."""

    speed: Array
    pitch: Array
    torque: Array  # of the generator


def coefficient_table(rotor: bem.Rotor) -> Array:
    """Return the values that `Surfaces` passes through: [(Cp, Ct), tip-speed ratio, pitch]."""
    return np.array(bem.coefficients(rotor, RATIOS[:, None], PITCHES))


class Surfaces:
    """Cp and Ct over tip-speed ratio and pitch, as smooth splines."""

    def __init__(
        self, rotor: bem.Rotor, table: Array, ratios: Array = RATIOS, pitches: Array = PITCHES
    ) -> None:
        self._rotor, self._table, self.radius = rotor, table, rotor.tip_radius
        self._axes = ratios, pitches
        self._half_density_area = rotor.options.air_density / 2 * math.pi * self.radius**2

    @functools.cached_property
    def _splines(self) -> list[Any]:
        tables = self._table.reshape(2, *map(len, self._axes))
        return [RectBivariateSpline(*self._axes, values) for values in tables]

    def _coefficient(self, which: int, wind: ArrayLike, ratio: Array, pitch: ArrayLike) -> Array:
        """Return Cp or Ct. A rigid rotor's do not depend on the wind."""
        return np.asarray(self._splines[which].ev(ratio, pitch))

    def _sudden_torque(self, wind: Array, speed: Array, pitch: Array, sudden_pitch: float) -> Array:
        power = bem.coefficients(self._rotor, speed * self.radius / wind, pitch, sudden_pitch)[_POWER]
        return self._half_density_area * wind**3 / speed * power

    def torque(self, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Array:
        """Return the aerodynamic torque [N m]."""
        ratio = np.maximum(np.multiply(speed, self.radius) / wind, RATIOS[0])
        power = self._coefficient(_POWER, wind, ratio, pitch)
        return self._half_density_area * self.radius * np.square(wind) * power / ratio

    def thrust(self, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Array:
        """Return the aerodynamic thrust [N]."""
        ratio = np.asarray(np.multiply(speed, self.radius) / wind, float)
        return self._half_density_area * np.square(wind) * self._coefficient(_THRUST, wind, ratio, pitch)

    def pitch_sensitivity(self, wind: Array, speed: Array, pitch: Array) -> Array:
        """Return ∂Q/∂β [N m/rad] with the wake frozen, as it is over the pitch loop's time scale."""
        nudge = 0.01
        more, less = (self._sudden_torque(wind, speed, pitch, sign * nudge) for sign in (1, -1))
        return (more - less) / (2 * nudge)

    def optimum(self, pitch: float) -> tuple[float, float]:
        """Return the best tip-speed ratio at this pitch, and the k of Q = k Ω² that holds it."""
        ratios = np.arange(2, 14, 0.01)
        power = self._coefficient(_POWER, _PARTIAL_LOAD_WIND, ratios, pitch)
        best = float(ratios[np.argmax(power)])
        return best, float(self._half_density_area * (self.radius / best) ** 3 * power.max())


def operating_points(
    surfaces: Surfaces, regulation: Regulation, gearbox_efficiency: float, winds: tuple[float, ...]
) -> OperatingPoints:
    """Return where the turbine settles at each wind speed."""
    return own_operating_points(surfaces, (regulation,) * len(winds), gearbox_efficiency, winds)


@functools.lru_cache(maxsize=1024)
def own_operating_points(
    surfaces: Surfaces,
    regulations: tuple[Regulation, ...],
    gearbox_efficiency: float,
    winds: tuple[float, ...],
) -> OperatingPoints:
    """Return the same where each wind speed has a regulation of its own."""
    wind, one = np.array(winds), np.ones(len(winds))
    power, rated, slowest, fine, gain = np.array(regulations, float).T

    def torque(speed: Array, pitch: Array) -> Array:
        return gearbox_efficiency * surfaces.torque(wind, speed, pitch)

    # Starting no slower than tip-speed ratio 4 passes over the stalled equilibrium.
    least = np.clip(4 * wind / surfaces.radius, slowest, rated)
    speed = bisected(lambda w: torque(w, fine) > np.minimum(gain * w**2, power / w), least, rated, _HALVINGS)
    # In high wind a blade at fine pitch stalls, so the search starts from the pitch of greatest torque.
    trials = fine + np.radians(np.arange(40))[:, None]
    strongest = trials[np.argmax(torque(speed, trials), axis=0), np.arange(len(wind))]
    pitch = bisected(lambda b: torque(speed, b) > power / speed, strongest, PITCHES[-1] * one, _HALVINGS)
    pitch = np.where(torque(speed, strongest) > power / speed, pitch, fine)
    return OperatingPoints(speed, pitch, np.clip(torque(speed, pitch), 0, power / speed))


@functools.lru_cache(maxsize=64)
def rated_wind(surfaces: Surfaces, regulation: Regulation, efficiency: float, rating: Rating) -> float:
    """Return the steady wind speed at which the blades start to pitch [m/s]."""
    winds = np.arange(rating.cut_in, rating.cut_out, 0.05)
    pitching = operating_points(surfaces, regulation, efficiency, tuple(winds)).pitch > regulation.min_pitch
    return float(winds[np.argmax(pitching) if pitching.any() else -1])


@functools.lru_cache(maxsize=256)
def pitch_schedule(
    surfaces: Surfaces, regulation: Regulation, gearbox_efficiency: float, cut_out: float
) -> tuple[float, float]:
    """Return S and θ of the line ∂Q/∂β = S (1 + β/θ) through the operating points above rated wind."""
    winds = np.linspace(0.25 * cut_out, cut_out, 40)
    speed, pitch, _ = operating_points(surfaces, regulation, gearbox_efficiency, tuple(winds))
    above = pitch > regulation.min_pitch
    if above.sum() < 3:
        raise InputError(
            f"the rotor hardly reaches its rated power of {regulation.rated_power:.4g} W below cut-out. "
            "Check controller.rated_power and controller.rated_speed, and their units."
        )
    sensitivity = surfaces.pitch_sensitivity(winds[above], speed[above], pitch[above])
    slope, at_zero = np.polyfit(pitch[above], sensitivity, 1)
    at_zero = min(at_zero, 0.05 * slope)  # keeps the gains finite where pitch barely slows the rotor at rated
    return float(at_zero), float(at_zero / slope)
