"""The fluid's memory as a sum of band-pass filters, which are stable by construction (eq. H1)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from windtuner_sim.kernel.dofs import RADIATION_MODES
from windtuner_sim.turbine.coordinates import Array
from windtuner_sim.turbine.foundation_data import Radiation

_HIGHEST = 4.0  # [rad/s] beyond this, a panel code's irregular frequencies spoil the data
_DAMPINGS = 0.05, 1.5
_RIDGE = 1e-3  # keeps neighbouring terms from growing against each other


class Memory(NamedTuple):
    """The terms that each of the six velocities drives."""

    frequencies: Array  # [motion, term] in rad/s
    dampings: Array  # likewise
    loads: Array  # [motion, term, load]

    def at(self, frequencies: Array) -> Array:
        """Return K(iω) [frequency, load, motion]."""
        return np.einsum(
            "fkt,kti->fik",
            _band_pass(frequencies[:, None, None], self.frequencies, self.dampings),
            self.loads,
        )


def _band_pass(frequency: Array, centre: Array, damping: Array) -> Array:
    band = 2j * damping * centre * frequency
    return band / (centre**2 - frequency**2 + band)


def impedance(radiation: Radiation) -> tuple[Array, Array]:
    """Return the frequencies, and K = B + iω (A − A∞) at each [frequency, load, motion]."""
    frequencies = np.array(radiation.frequencies)
    added = np.reshape(radiation.added_mass, (-1, 6, 6)) - np.reshape(radiation.infinite_added_mass, (6, 6))
    return frequencies, np.reshape(radiation.damping, (-1, 6, 6)) + 1j * frequencies[:, None, None] * added


def _fit_motion(frequencies: Array, target: Array) -> tuple[Array, Array, Array]:
    """Return the centres, dampings and gains for one column of K.

    The gains follow linearly from the others.
    """
    weights = 1 / frequencies[:, None]  # an error counts against the hull's own inertia, which grows with ω
    wanted = np.vstack([(weights * target).real, (weights * target).imag, np.zeros((RADIATION_MODES, 6))])

    def solved(logarithms: Array) -> tuple[Array, Array]:
        terms = weights * _band_pass(frequencies[:, None], *np.exp(logarithms).reshape(2, -1))
        basis = np.vstack([terms.real, terms.imag, _RIDGE * np.eye(RADIATION_MODES)])
        gains = np.linalg.lstsq(basis, wanted, rcond=None)[0]
        return gains, (basis @ gains - wanted).ravel()

    lowest, highest = frequencies[0], frequencies[-1]
    bounds = np.log(np.repeat([[lowest, _DAMPINGS[0]], [2 * highest, _DAMPINGS[1]]], RADIATION_MODES, axis=1))
    size = np.cumsum(np.linalg.norm(weights * target.real, axis=1)) + 1e-12 * np.arange(
        1, len(frequencies) + 1
    )
    centres = np.interp(np.linspace(0.1, 0.9, RADIATION_MODES), size / size[-1], frequencies)
    first = np.log([*np.maximum(centres, 1.01 * lowest), *[0.2] * RADIATION_MODES])
    scale = np.linalg.norm(wanted) or 1.0
    best = least_squares(lambda x: solved(x)[1] / scale, first, bounds=bounds, max_nfev=25, ftol=1e-3).x
    return *np.exp(best).reshape(2, -1), solved(best)[0]  # type: ignore[return-value]


def fit_memory(radiation: Radiation, mass: Array) -> Memory:
    """Return the fit. `mass` is the floater's 6 × 6, against which each load's error is weighed."""
    frequencies, target = impedance(radiation)
    kept, roots = frequencies <= max(_HIGHEST, frequencies[3]), np.sqrt(np.diag(mass))
    centres, dampings, gains = zip(
        *(_fit_motion(frequencies[kept], target[kept, :, k] / roots) for k in range(6)), strict=True
    )
    return Memory(np.array(centres), np.array(dampings), np.array(gains) * roots)
