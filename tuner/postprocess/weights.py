"""How much of a turbine's life each run stands for."""

from collections.abc import Sequence

import numpy as np

from tuner.climate.lifetime import bin_probabilities, check_coverage, speed_clusters, weibull_scale
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn

_SEED_SCATTER = 0.45  # [m/s] the means of one wind speed's seeds lie closer than this


def nominal_speeds(mean_speeds: Sequence[float]) -> Array:
    """Return each run's bin centre: the mean of the runs near it, or whole m/s if they do not cluster."""
    speeds = np.asarray(mean_speeds, float)
    clusters = speed_clusters(speeds, _SEED_SCATTER)
    if any(np.ptp(speeds[cluster]) > 1 for cluster in clusters):
        return np.rint(speeds)
    centres = np.empty_like(speeds)
    for cluster in clusters:
        centres[cluster] = round(speeds[cluster].mean(), 1)
    return centres


def lifetime_weights(
    speeds: Array, durations: Array, mean_speed: float, shape: float, cut_in: float, cut_out: float
) -> tuple[Array, bool]:
    """Return each run's probability, and whether the runs cover enough of the year for an AEP.

    The runs of one bin share its probability by their length, so the number of seeds does not matter.
    """
    centres, bins = np.unique(speeds, return_inverse=True)
    climate = weibull_scale(mean_speed, shape), shape, cut_in, cut_out
    weights = bin_probabilities(centres, *climate)[bins] * durations / np.bincount(bins, durations)[bins]
    if not weights.sum() > 0:
        raise InputError(f"no run is between {cut_in:g} and {cut_out:g} m/s. Check --cut-in and --cut-out.")
    if not weights.all():
        idle = ", ".join(f"{speed:g}" for speed in np.unique(speeds[weights == 0]))
        warn(f"the runs at {idle} m/s have no weight between --cut-in and --cut-out.")
    try:
        check_coverage(centres, *climate)
    except InputError as error:
        warn(f"{error} The lifetime DELs hold for those hours only.")
        return weights, False
    return weights, True
