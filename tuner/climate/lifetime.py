"""From the figures of single runs to those of a turbine's life, weighted by the site's wind."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn

HOURS_PER_YEAR = 8760.0
_WIDEST_BIN = 4.0  # [m/s] twice what IEC 61400-1 asks for
_LEAST_COVERAGE = 0.8


def weibull_scale(mean_speed: float, shape: float) -> float:
    """Return the scale [m/s] of the Weibull distribution with this mean [m/s], mean / Γ(1 + 1/shape)."""
    return mean_speed / math.gamma(1 + 1 / shape)


def speed_clusters(speeds: Array, gap: float) -> list[NDArray[np.intp]]:
    """Return the indices of the speeds in rising groups, which lie more than `gap` [m/s] apart."""
    order = np.argsort(speeds, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(speeds[order]) > gap) + 1)


def _probability_below(speed: ArrayLike, scale: float, shape: float) -> Array:
    return -np.expm1(-((np.asarray(speed, float) / scale) ** shape))


def bin_probabilities(speeds: ArrayLike, scale: float, shape: float, cut_in: float, cut_out: float) -> Array:
    """Return the Weibull probability of the bin around each of the rising, distinct `speeds`.

    Bins meet half-way between speeds, and the outer ones are symmetric. They are cut at cut-in and cut-out,
    and never rescaled to sum to 1. A lone speed gets a bin 2 m/s wide.
    """
    centres = np.asarray(speeds, float)
    gaps = np.diff(centres) if len(centres) > 1 else np.array([2.0])
    edges = np.concatenate(
        [[centres[0] - gaps[0] / 2], centres + np.append(gaps, gaps[-1])[: len(centres)] / 2]
    )
    return np.diff(_probability_below(np.clip(edges, cut_in, cut_out), scale, shape))


def check_coverage(speeds: ArrayLike, scale: float, shape: float, cut_in: float, cut_out: float) -> None:
    """Raise InputError where `speeds` leave out too much of the year for an AEP; warn of wide gaps."""
    centres = np.asarray(speeds, float)
    operating = np.diff(_probability_below([cut_in, cut_out], scale, shape))[0]
    coverage = bin_probabilities(centres, scale, shape, cut_in, cut_out).sum() / operating
    fix = f"Add wind speeds from {cut_in:g} to {cut_out:g} m/s, about 2 m/s apart."
    if coverage < _LEAST_COVERAGE:
        raise InputError(
            f"the wind speeds cover {coverage:.0%} of the operating hours, too few for an AEP. {fix}"
        )
    if (gap := np.diff(centres).max(initial=0)) > _WIDEST_BIN:
        warn(f"the wind speeds are up to {gap:g} m/s apart, so the AEP is rough. {fix}")


def lifetime_del(dels: ArrayLike, weights: ArrayLike, exponent: float) -> Array:
    """Return (Σ weight · DELᵐ)^(1/m) over the last axis. A run's weight is its bin's, shared among seeds."""
    return np.sum(np.asarray(dels, float) ** exponent * np.asarray(weights, float), axis=-1) ** (1 / exponent)


def annual_energy(mean_powers: ArrayLike, weights: ArrayLike) -> Array:
    """Return the energy of a year over the last axis, in the unit of the powers times hours."""
    return HOURS_PER_YEAR * np.sum(np.asarray(mean_powers, float) * np.asarray(weights, float), axis=-1)
