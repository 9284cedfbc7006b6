"""A PI speed loop's frequency and damping, and the gains that give others."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array

Rows = tuple[tuple[float, float, float], ...]  # A, B and the wind speed at each point of a schedule
Slopes = Mapping[str, Rows]  # by loop


def straight_line(winds: Array, values: Array) -> Array:
    """Return the values of their least-squares line in the wind."""
    if winds.min() == winds.max():
        return values
    offsets = winds - winds.mean()
    return np.asarray(values.mean() + offsets * (offsets @ values) / (offsets @ offsets), float)


class Loop(NamedTuple):
    """A PI loop's gains, and the rigid rotor dΩ/dt = A Ω + B u at each point of their schedule.

    As in ROSCO's toolbox (Abbas et al. 2022), kp = (2ζω + A)/B and ki = ω²/B.
    """

    kp: Array
    ki: Array
    a: Array
    b: Array
    winds: Array  # [m/s]

    @property
    def slopes(self) -> Rows:
        """The rotor, as a case file holds it."""
        return tuple(zip(self.a.tolist(), self.b.tolist(), self.winds.tolist(), strict=True))

    def poles(self) -> tuple[float, float] | None:
        """Return the median frequency [Hz] and damping over the schedule, or None without integral action."""
        squared = statistics.median((self.ki * self.b).tolist())
        if squared <= 0:
            return None
        omega = math.sqrt(squared)
        return omega / math.tau, statistics.median((self.kp * self.b - self.a).tolist()) / (2 * omega)

    def gains(self, frequency: float, damping: float) -> tuple[Array, Array]:
        """Return the gains for other poles. The present ki gives 1/B, so the schedule keeps its own shape."""
        poles = self.poles()
        assert poles is not None
        old, new = math.tau * poles[0], math.tau * frequency
        inverse = self.ki / old**2
        return self._signed(self.kp + 2 * (damping * new - poles[1] * old) * inverse), new**2 * inverse

    def _signed(self, kp: Array) -> Array:
        """Where the rotor alone has more damping than is asked for, kp stops at zero."""
        return np.where((kp * self.ki < 0) & (self.kp * self.ki >= 0), 0.0, kp)

    def _local_poles(self) -> tuple[Array, Array]:
        """Return ω [rad/s] and ζω at each point.

        Like the toolbox, this takes A and B as straight lines in the wind.
        """
        a, b = (straight_line(self.winds, x) for x in (self.a, self.b))
        return np.sqrt(np.maximum(self.ki * b, 1e-12)), (self.kp * b - a) / 2

    def poles_at(self, winds: Sequence[float]) -> tuple[Array, Array]:
        """Return the frequency [Hz] and the damping at each of these wind speeds."""
        omega, decay = (np.interp(winds, self.winds, x) for x in self._local_poles())
        return omega / math.tau, decay / omega

    def gains_at(self, winds: Sequence[float], frequencies: Array, dampings: Array) -> tuple[Array, Array]:
        """Return the gains for other poles at these wind speeds. Between them the change is interpolated."""
        old_frequencies, old_dampings = self.poles_at(winds)
        omega, decay = self._local_poles()
        faster = np.interp(self.winds, winds, frequencies / old_frequencies)
        damping = decay / omega + np.interp(self.winds, winds, dampings - old_dampings)
        kp = self.kp + 2 * (damping * faster * omega - decay) * self.ki / omega**2
        return self._signed(kp), faster**2 * self.ki
