"""Warns of a sample that cannot belong to its signal, such as one whose decimal mark has slipped."""

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import warn

_FEWEST_SAMPLES = 50
_FAR = 5.0  # times the longest step that the signal otherwise takes
_MOST_SPIKES = 3  # that are told from the rest


def warn_of_spike(what: str, time: Array, values: Array) -> None:
    """Warn of one sample that jumps away from both its neighbours, and out of the range of all the others.

    The first sample is not judged, since a simulation often starts with a jump.
    """
    if len(values) < _FEWEST_SAMPLES:
        return
    steps = np.diff(values)
    back = np.append(-steps[1:], steps[-1])
    jumps = np.where(steps * back > 0, np.minimum(abs(steps), abs(back)), 0)
    row = int(jumps.argmax()) + 1
    longest = np.partition(abs(steps), -1 - 2 * _MOST_SPIKES)[-1 - 2 * _MOST_SPIKES]
    low, high = np.partition(values, [_MOST_SPIKES, -1 - _MOST_SPIKES])[[_MOST_SPIKES, -1 - _MOST_SPIKES]]
    if jumps[row - 1] > _FAR * longest > 0 and abs(values[row] - (low + high) / 2) > 0.75 * (high - low):
        warn(
            f"{what} jumps from {values[row - 1]:.5g} to {values[row]:.5g} for the one sample at "
            f"{time[row]:g} s, and that counts. Check its digits and its decimal mark."
        )
