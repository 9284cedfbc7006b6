"""An elastic line that hangs from a fairlead to a level seabed without friction (eq. C1 and C2)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import PchipInterpolator

from windtuner_sim.turbine.coordinates import Array

_PULLS = np.geomspace(1e-4, 1e3, 400)  # the horizontal forces that are solved for, over the line's weight
_POINTS = 200


class Sweeps(NamedTuple):
    """The motion of each piece of a line [span, piece], per motion of its fairlead."""

    lifted: Array  # across the line, for a step outwards
    drawn: Array  # along it
    raised: Array  # across it, for a step upwards
    swung: Array  # sideways, for a step sideways


@dataclass(frozen=True)
class Catenary:
    """A uniform line."""

    length: float  # unstretched [m]
    weight: float  # in water [N/m]
    stiffness: float  # EA [N]

    def reach(
        self, horizontal: ArrayLike, vertical: ArrayLike, along: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """Return how far from and above the anchor the fairlead is, or the point `along` the line [m].

        `horizontal` and `vertical` are the forces at the fairlead [N].
        """
        h, w, s = np.asarray(horizontal), self.weight, np.asarray(self.length if along is None else along)
        at_anchor = np.asarray(vertical) - w * self.length  # negative while a part lies on the seabed
        low, high = np.maximum(at_anchor, 0), np.maximum(at_anchor + w * s, 0)
        span = (
            s
            - (high - low) / w
            + h / w * (np.arcsinh(high / h) - np.arcsinh(low / h))
            + h * s / self.stiffness
        )
        rise = (np.hypot(h, high) - np.hypot(h, low)) / w + (high**2 - low**2) / (2 * w * self.stiffness)
        return span, rise

    def _curve(self, rise: float) -> tuple[Array, Array]:
        """Return the span, and (H, V) for it, at one rise."""
        horizontal = _PULLS * self.weight * self.length
        low, high = np.full(len(horizontal), math.log(1e-3)), np.full(len(horizontal), math.log(1e15))
        for _ in range(45):
            middle = (low + high) / 2
            is_short = self.reach(horizontal, np.exp(middle))[1] < rise
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return self.reach(horizontal, np.exp(low))[0], np.column_stack([horizontal, np.exp(low)])

    def forces(self, spans: ArrayLike, rise: float) -> Array:
        """Return (H, V) at the fairlead for each span [N]."""
        known, forces = self._curve(rise)
        return np.exp(PchipInterpolator(known, np.log(forces))(np.clip(spans, known[0], known[-1])))

    def span_at(self, tension: float, rise: float) -> float:
        """Return the span at which the fairlead has this tension [m]."""
        spans, forces = self._curve(rise)
        return float(np.interp(tension, np.hypot(*forces.T), spans))

    def _points(self, spans: Array, rise: float) -> NDArray[np.complex128]:
        """Return the line's shape as x + iz [span, point]."""
        forces = self.forces(spans, rise)
        x, z = self.reach(forces[:, :1], forces[:, 1:], np.linspace(0, self.length, _POINTS + 1))
        return x + 1j * z

    def sweeps(self, spans: Array, rise: float) -> Sweeps:
        """Return how the line moves with its fairlead."""
        nudge, points = 1e-3 * rise, self._points(spans, rise)
        into_line = np.exp(-1j * np.angle(np.diff(points)))

        def motion(outwards: float, upwards: float) -> NDArray[np.complex128]:
            moved = self._points(spans + outwards, rise + upwards) - self._points(
                spans - outwards, rise - upwards
            )
            return (moved[:, 1:] + moved[:, :-1]) / (4 * nudge) * into_line

        pulled, middles = motion(nudge, 0), (points[:, 1:] + points[:, :-1]).real / 2
        return Sweeps(pulled.imag, pulled.real, motion(0, nudge).imag, middles / spans[:, None])
