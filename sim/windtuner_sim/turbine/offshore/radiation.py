"""The fluid's memory as a sum of band-pass filters, which is stable and passive (eq. H1)."""

import functools
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import least_squares, nnls

from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.kernel.dofs import RADIATION_MODES
from windtuner_sim.turbine.foundation_data import Radiation

HIGHEST = 4.0  # [rad/s] of the fit. Beyond this, a panel code's irregular frequencies spoil the data
_DAMPINGS = 0.05, 1.5
_RIDGE = 1e-3  # keeps neighbouring terms from growing against each other
_UNCOUPLED = 1e-4  # a coupling below this share of the two motions' own terms is round-off
_MOST_CUTS = 12
_CLOSE_ENOUGH = 2e-5  # [1/s] a lack of damping, per mass, that is simply added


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


def _basis(frequencies: Array, centres: Array, dampings: Array) -> Array:
    """Return the matrix of the least squares. An error counts against the inertia, which grows with ω."""
    terms = _band_pass(frequencies[:, None], centres, dampings) / frequencies[:, None]
    return np.vstack([terms.real, terms.imag, _RIDGE * np.eye(RADIATION_MODES)])


def _fit_motion(frequencies: Array, target: Array) -> tuple[Array, Array, Array]:
    """Return the centres and dampings for one column of K, and the gains that follow from them linearly."""
    weights = 1 / frequencies[:, None]
    wanted = np.vstack([(weights * target).real, (weights * target).imag, np.zeros((RADIATION_MODES, 6))])

    def solved(logarithms: Array) -> tuple[Array, Array]:
        basis = _basis(frequencies, *np.exp(logarithms).reshape(2, -1))
        gains = np.linalg.lstsq(basis, wanted, rcond=None)[0]
        return gains, (basis @ gains - wanted).ravel()

    lowest, highest = frequencies[0], frequencies[-1]
    bounds = np.log(np.repeat([[lowest, _DAMPINGS[0]], [2 * highest, _DAMPINGS[1]]], RADIATION_MODES, axis=1))
    size = np.cumsum(np.linalg.norm(weights * target.real, axis=1))
    size += 1e-12 * np.arange(1, len(frequencies) + 1)  # so that it rises even where there is no damping
    centres = np.interp(np.linspace(0.1, 0.9, RADIATION_MODES), size / size[-1], frequencies)
    first = np.log([*np.maximum(centres, 1.01 * lowest), *[0.2] * RADIATION_MODES])
    scale = np.linalg.norm(wanted) or 1.0
    best = least_squares(lambda x: solved(x)[1] / scale, first, bounds=bounds, max_nfev=25, ftol=1e-3).x
    return *np.exp(best).reshape(2, -1), solved(best)[0]  # type: ignore[return-value]


def _symmetric_limits(memory: Memory) -> Array:
    """Return the rows of the equations in the gains that make K symmetric as ω tends to 0 and to infinity.

    There K is imaginary to first order, so that any skew part would outweigh the damping.
    """
    rows = []
    for slopes in (memory.dampings / memory.frequencies, memory.dampings * memory.frequencies):
        for i, k in zip(*np.triu_indices(6, 1), strict=True):
            row = np.zeros(memory.loads.shape)
            row[k, :, i], row[i, :, k] = slopes[k], -slopes[i]
            rows.append(row.ravel())
    return np.array(rows)


def _least_damping(memory: Memory, frequencies: Array) -> tuple[Array, Array]:
    """Return the eigenvalues of K's Hermitian part [frequency, 6], and each one's slope in the gains.

    They are scaled so that adding a number to each motion's own gains raises them all by that number.
    """
    terms = _band_pass(frequencies[:, None, None], memory.frequencies, memory.dampings)
    scales = terms.real.sum(axis=2) ** -0.5
    scaled = memory.at(frequencies) * scales[:, :, None] * scales[:, None]
    values, vectors = np.linalg.eigh((scaled + scaled.conj().swapaxes(1, 2)) / 2)
    motions = vectors * scales[:, :, None]
    return values, np.einsum("fke,fkt,fie->fekti", motions, terms, motions.conj()).real


def _passive(memory: Memory, frequencies: Array, coupled: Mask) -> Memory:
    """Return the nearest fit at these frequencies whose K + Kᴴ has no negative eigenvalue at any.

    Each negative eigenvalue gives a linear constraint on the gains (Kelley's cutting planes, 1960), and
    the least squares under those are solved as their dual. Only the `coupled` entries of K get gains.
    """
    kept = np.broadcast_to(coupled[:, None], memory.loads.shape).ravel()
    roots = [
        np.kron(np.linalg.qr(_basis(frequencies, *poles), mode="r"), np.eye(6))
        for poles in zip(memory.frequencies, memory.dampings, strict=True)
    ]
    root = linalg.block_diag(*roots)[np.ix_(kept, kept)]  # the fit's error grows as |root Δgains|²
    inverse = np.linalg.inv(root)
    free = linalg.null_space(_symmetric_limits(memory)[:, kept] @ inverse)
    to_gains = np.zeros((len(kept), free.shape[1]))
    to_gains[kept] = inverse @ free
    best = own = free.T @ root @ memory.loads.ravel()[kept]

    def grid(count: int) -> Array:
        low, high = memory.frequencies.min(), memory.frequencies.max()
        tails = np.geomspace(2, 1000, count // 10)
        return np.concatenate([low / tails[::-1], np.geomspace(low / 1.9, high * 1.9, count), high * tails])

    cuts = np.empty((0, len(best)))
    for _ in range(_MOST_CUTS):
        memory = memory._replace(loads=(to_gains @ own).reshape(memory.loads.shape))
        values, slopes = _least_damping(memory, grid(150))
        if values.min() > -_CLOSE_ENOUGH:
            break
        cuts = np.vstack([cuts, slopes[values < 0].reshape(-1, len(kept)) @ to_gains])
        cuts /= np.linalg.norm(cuts, axis=1, keepdims=True)
        forces = nnls(cuts.T, -best, maxiter=30 * len(cuts))[0]
        own, cuts = best + forces @ cuts, cuts[forces > 0]
    lack = max(-_least_damping(memory, grid(1500))[0].min(), 0.0)
    return memory._replace(loads=memory.loads + 1.2 * lack * np.eye(6)[:, None])


def fit_memory(radiation: Radiation, mass: Array) -> Memory:
    """Return the fit. `mass` is the floater's 6 × 6, against which each load's error is weighed."""
    return _fitted(radiation, tuple(np.diag(mass).tolist()))


@functools.lru_cache(maxsize=8)  # most variations of a turbine leave its masses alone
def _fitted(radiation: Radiation, masses: tuple[float, ...]) -> Memory:
    frequencies, target = impedance(radiation)
    kept, roots = frequencies <= max(HIGHEST, frequencies[3]), np.sqrt(masses)
    frequencies, target = frequencies[kept], target[kept] / np.outer(roots, roots)
    columns = [_fit_motion(frequencies, target[..., k]) for k in range(6)]
    sizes = abs(target + target.swapaxes(1, 2)).max(axis=0)
    own = np.sqrt(np.diag(sizes) + _CLOSE_ENOUGH)
    coupled = (sizes > _UNCOUPLED * np.outer(own, own)) | np.eye(6, dtype=bool)
    memory = _passive(Memory(*map(np.array, zip(*columns, strict=True))), frequencies, coupled)
    return memory._replace(loads=memory.loads * np.outer(roots, roots)[:, None])
