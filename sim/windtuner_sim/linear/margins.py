"""The stability margins of each feedback loop, broken at one signal with every other loop closed.

They follow from the closed loop's sensitivity S = 1 / (1 + L) at that signal (Skogestad and Postlethwaite
2005, Multivariable Feedback Control, section 2.4.3). One eigendecomposition gives it for every loop.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from windtuner_sim.common.arrays import Array, Complex
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS
from windtuner_sim.linear.system import COLLECTIVE, COSINE, SINE, System, balanced, connected, continuous

_DEMANDS = {
    "torque": "torque",
    "pitch": f"{COLLECTIVE}pitch",
    "tilt pitch": f"{COSINE}pitch",
    "yaw pitch": f"{SINE}pitch",
}
MOTIONS = {"nodding feedback": "nodding_acceleration", "fore-aft feedback": "fore_aft_acceleration"}
# Where a motion is fed back too, the speed's gains alone are only a part of the pitch loop.
_SENSORS = {**MOTIONS, "speed feedback": "generator_speed"}
LOOPS = (*_DEMANDS, *_SENSORS)

_LOWEST = 1e-4  # [Hz]
_POINTS = 600
_AROUND_POLE = np.tan(np.linspace(-1.5, 1.5, 25))  # in half-widths of its peak: even steps of its phase
_IDLE = 1e-5  # a loop gain that is only round-off
_TRUSTED = 1e-6  # the error of a sensitivity beyond which the eigenvectors are too nearly parallel
_SLOWEST = 0.02  # [rad/s] a slower pole counts by its decay over this, so a real one changes sign smoothly
_RESTING = 2e-5  # [rad/s] nearer to zero than differencing can tell


class Response(NamedTuple):
    """A loop's sensitivity S. The closed loop's poles are where its gain L = 1/S - 1 is -1."""

    frequencies: Array  # [Hz]
    sensitivity: Complex

    @property
    def gain(self) -> Complex:
        """The loop gain L."""
        return 1 / self.sensitivity - 1


class Margins(NamedTuple):
    """How far a stable loop is from instability. What does not exist is None."""

    gain_margin: float | None = None  # the least factor above 1 on the loop's gain that makes it unstable
    gain_margin_frequency: float | None = None  # [Hz] at which it then oscillates
    falling_gain_margin: float | None = None  # the least divisor of its gain that does
    falling_gain_margin_frequency: float | None = None  # [Hz]
    phase_margin: float | None = None  # [deg] the least lag or lead that does
    crossover_frequency: float | None = None  # [Hz] where that is
    modulus_margin: float | None = None  # the least distance of L from -1


class ClosedLoop(NamedTuple):
    """A plant under its controller."""

    poles: Complex  # [1/s]
    loops: dict[str, Response]  # those of LOOPS that act

    @property
    def is_stable(self) -> bool:
        """Whether no pole grows."""
        return bool(pole_damping(self.poles).min() >= 0)

    @property
    def speed_loop(self) -> str | None:
        """The loop that regulates the speed: of torque and pitch, that with more gain at low frequency."""
        acting = [name for name in ("torque", "pitch") if name in self.loops]
        return max(acting, key=lambda name: abs(self.loops[name].gain[0]), default=None)


def pole_damping(poles: Complex) -> Array:
    """Return each pole's damping ratio, in a form that passes through zero without a jump."""
    return np.where(abs(poles) < _RESTING, 1.0, -poles.real / np.maximum(abs(poles), _SLOWEST))


def _signals(plant: System, control: System, closed: System) -> tuple[list[str], Array, Array]:
    """Return the loops that may act, where a disturbance of each enters, and where it comes back."""
    names, entries, returns = [], [], []
    for name, command in _DEMANDS.items():
        if closed.c[len(OUTPUTS) + (row := COMMANDS.index(command))].any():
            names.append(name)
            entries.append(closed.b[:, row])
            returns.append(closed.c[len(OUTPUTS) + row])
    for name, sensor in _SENSORS.items():
        column = OUTPUTS.index(sensor)
        entry = np.append(plant.b[:, : len(COMMANDS)] @ control.d[:, column], control.b[:, column])
        if entry.any() and (name in MOTIONS or MOTIONS.keys() & names):
            names.append(name)
            entries.append(entry)
            returns.append(closed.c[column])
    return names, np.reshape(entries, (-1, len(closed.a))).T, np.reshape(returns, (-1, len(closed.a)))


def _frequencies(poles: Complex, dt: float, points: int) -> Array:
    """Return an even spread [Hz], with more around each sharp peak."""
    highest, sharp = 0.4999 / dt, poles[poles.imag > 10 * abs(poles.real)] / math.tau
    peaks = sharp.imag[:, None] + sharp.real[:, None] * _AROUND_POLE
    spread = _LOWEST * (highest / _LOWEST) ** np.linspace(0, 1, points)
    return np.unique(np.append(spread, peaks.clip(_LOWEST, highest)))


def _by_schur_form(a: Array, entries: Array, returns: Array, z: Complex) -> Complex:
    """Return each loop's c (z - a)⁻¹ b [z, loop], for a matrix whose eigenvectors will not do."""
    a, scales = balanced(a)
    upper, basis = linalg.rsf2csf(*linalg.schur(a))
    driven, count = basis.conj().T @ (entries / scales[:, None]), len(a)
    states = np.zeros((count, len(z) * len(returns)), complex)
    for row in reversed(range(count)):
        known = (upper[row, row + 1 :] @ states[row + 1 :]).reshape(len(z), -1)
        states[row] = ((driven[row] + known) / (z[:, None] - upper[row, row])).ravel()
    return np.asarray(np.einsum("ls,szl->zl", returns * scales @ basis, states.reshape(count, len(z), -1)))


def _sum_of_fractions(residues: Complex, poles: Complex, z: Complex) -> Complex:
    """Return Σ residue / (z - pole) [z, loop]. Complex division would take several times as long."""
    real, imaginary = z.real - poles.real[:, None], z.imag - poles.imag[:, None]
    weights = 1 / (real * real + imaginary * imaginary)
    real *= weights
    imaginary *= weights
    parts = np.ascontiguousarray(residues, complex).view(float)
    return np.asarray((real.T @ parts).view(complex) - 1j * (imaginary.T @ parts).view(complex))


def closed_loop(plant: System, control: System, points: int = _POINTS) -> ClosedLoop:
    """Return the poles, and each loop's response at so many frequencies."""
    closed = connected(plant, control)
    names, entries, returns = _signals(plant, control, closed)
    values, vectors = np.linalg.eig(closed.a)
    poles = continuous(values, closed.dt)
    frequencies = _frequencies(poles, closed.dt, points)
    z = np.exp(1j * math.tau * frequencies * closed.dt)
    middle = np.sum(
        returns.T * np.linalg.solve(z[len(z) // 2] * np.eye(len(values)) - closed.a, entries), axis=0
    )
    try:
        with np.errstate(invalid="ignore"):  # where the eigenvectors are parallel, which the check finds
            echoes = _sum_of_fractions((returns @ vectors).T * np.linalg.solve(vectors, entries), values, z)
        is_sound = np.allclose(echoes[len(z) // 2], middle, rtol=_TRUSTED, atol=_TRUSTED)
    except np.linalg.LinAlgError:
        is_sound = False
    if not is_sound:
        echoes = _by_schur_form(closed.a, entries, returns, z)
    acting = {name: echo for name, echo in zip(names, echoes.T, strict=True) if abs(echo).max() > _IDLE}
    return ClosedLoop(poles, {name: Response(frequencies, 1 + echo) for name, echo in acting.items()})


def _crossings(response: Response, level: Array) -> tuple[Array, Complex]:
    """Return the frequencies at which `level` passes through zero, and the sensitivity there."""
    before = np.flatnonzero((level[:-1] > 0) != (level[1:] > 0))
    share = level[before] / (level[before] - level[before + 1])
    places, indices = before + share, np.arange(len(level))
    return np.interp(places, indices, response.frequencies), np.interp(places, indices, response.sensitivity)


def _least(values: Array, frequencies: Array) -> tuple[float | None, float | None]:
    return (float(values.min()), float(frequencies[values.argmin()])) if len(values) else (None, None)


def margins(response: Response) -> Margins:
    """Return the margins of a loop that is stable when closed, each at the worst of its crossings.

    A factor k on L makes it unstable where S is real and k = S / (S - 1). Its gain is 1 where S has a real
    part of 1/2, and there its phase margin is 2 atan(1 / (2 |Im S|)).
    """
    level = response.sensitivity.imag.copy()
    level[[0, -1]] = -1e-12 * level[[1, -2]]  # S is real at both ends, where a real pole would cross
    frequencies, crossed = _crossings(response, level)
    rises, falls = crossed.real > 1 + _IDLE, crossed.real < -_IDLE
    rising = _least(crossed.real[rises] / (crossed.real[rises] - 1), frequencies[rises])
    falling = _least(1 - 1 / crossed.real[falls], frequencies[falls])
    frequencies, crossed = _crossings(response, response.sensitivity.real - 0.5)
    by_phase = _least(np.degrees(2 * np.arctan2(0.5, abs(crossed.imag))), frequencies)
    return Margins(*rising, *falling, *by_phase, float(1 / abs(response.sensitivity).max()))
