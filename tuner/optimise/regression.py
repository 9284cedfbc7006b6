"""A smooth fit of many noisy outputs over the design variables, from trials that each have one seed.

It is Gaussian-process regression (Rasmussen and Williams 2006, equations 2.25 and 2.30). An output is a
function that all seeds share, plus a smaller one of each seed, plus noise. Each output takes the length scale
and the noise that make its own data most likely.
"""

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array

_LENGTHS = 4.0, 10.0  # in units of a variable's step
_NOISES = np.geomspace(1e-5, 30, 14)  # variances, over that of the shared function
_OF_A_SEED = 0.03  # likewise
_ROWS = 8  # of a covariance that are made at a time, so that the work stays in the CPU's cache


def _covariance(first: Array, second: Array, length: float) -> Array:
    """Most of an output is a sum of each variable's own effect. The rest is their interplay."""
    summed, own = np.zeros((2, len(first), len(second)))
    by_variable = np.ascontiguousarray(second.T)[:, None]
    for start in range(0, len(first), _ROWS):
        rows = slice(start, start + _ROWS)
        exponents = (first[rows].T[:, :, None] - by_variable) ** 2
        exponents *= -0.5 / length**2
        summed[rows] = exponents.sum(axis=0)
        own[rows] = np.exp(exponents, out=exponents).sum(axis=0)
    return np.asarray(own / 2 + np.exp(summed / 2))


class Regression:
    """The fit of `values` [trial, output] at `places` [trial, variable], whose `seeds` count from 0."""

    def __init__(self, places: Array, seeds: NDArray[np.int_], values: Array, seed_count: int) -> None:
        self._places = places
        weights, misfits = [], []
        for length in _LENGTHS:
            covariance = _covariance(places, places, length) * (1 + _OF_A_SEED * (seeds[:, None] == seeds))
            variances, vectors = np.linalg.eigh(covariance)
            turned, spreads = vectors.T @ values, variances.clip(0) + _NOISES[:, None]
            # Twice the negative log-likelihood [noise, output], with each output's scale at its best.
            misfit = (
                len(values) * np.log(1 / spreads @ turned**2 + 1e-300) + np.log(spreads).sum(axis=1)[:, None]
            )
            weights.append(vectors @ (turned / spreads[misfit.argmin(axis=0)].T))
            misfits.append(misfit.min(axis=0))
        best = np.vstack([own * (np.argmin(misfits, axis=0) == index) for index, own in enumerate(weights)])
        self._rows = [np.flatnonzero(np.tile(seeds == seed, len(_LENGTHS))) for seed in range(seed_count)]
        self._weights = [best[rows] for rows in self._rows]

    def __call__(self, places: Array) -> Array:
        """Return the outputs [place, seed, output]."""
        covariances = np.hstack([_covariance(places, self._places, length) for length in _LENGTHS])
        own = np.stack(
            [covariances[:, rows] @ weights for rows, weights in zip(self._rows, self._weights, strict=True)],
            axis=1,
        )
        return own.sum(axis=1, keepdims=True) + _OF_A_SEED * own
