"""Finds the readings that are not wind: codes for no reading, spikes, and stuck or iced sensors."""

import math
from collections.abc import Sequence

import numpy as np

from tuner.climate.measured.labels import BEAUFORT, UNIT_SIZES
from tuner.climate.measured.sampling import runs
from tuner.climate.measured.timestamps import HOUR
from windtuner_sim.common.arrays import Array, Mask

FASTEST = 75.0  # m/s; no mean wind is faster
_GALE = 25.0  # m/s
CALM = 0.5  # m/s; a cup at rest reads its calibration offset, which is below this
_BREEZE = 3.0  # m/s; which turns any free cup
_SHORTEST_RUN = 6  # equal readings
# A calm that does not change at all is ice after this long. It may last twice as long if another sensor bears
# it out, and a third as long if it starts or ends abruptly.
_LONGEST_CALM = 12 * HOUR
_NINES = (9.99, 9.999, 88.8, 99, 99.9, 99.99, 255, 888, 999, 999.9, 9999)


def in_metres_a_second(values: Array, unit: str | None) -> Array:
    """Return readings in m/s. The Beaufort scale is v = 0.836 B^(3/2) m/s."""
    return UNIT_SIZES[unit or "m/s"] * (values * np.sqrt(np.abs(values)) if unit == BEAUFORT else values)


def codes(values: Array, unit: str | None, declared: Sequence[float]) -> Mask:
    """Return where readings as written are a code, such as 99.9 km/h, that could pass for a speed.

    Such a number is a code if it is far more frequent than those near it.
    """
    found = [code for code in declared if not 0 <= code < _GALE]
    for code in _NINES:
        count = np.sum(values == code)
        near = values[(np.abs(values - code) < 0.1 * code) & (values != code)]
        usual = np.unique(near, return_counts=True)[1].max(initial=0)
        if count > 5 * usual and (count >= 5 or code * UNIT_SIZES[unit or "m/s"] > _GALE):
            found.append(code)
    return np.isin(values, found)


def spikes(speeds: Array) -> Mask:
    """Return the readings of storm force that are over thrice their neighbours and five times the mean."""
    padded = np.pad(speeds, 1, constant_values=np.nan)
    mean = np.nansum(speeds) / max(np.isfinite(speeds).sum(), 1)
    return np.array((speeds > max(_GALE, 5 * mean)) & (speeds > 3 * np.fmax(padded[:-2], padded[2:])))


def long_runs(speeds: Array) -> list[slice]:
    """Return the runs of one reading that are too long for chance. Coarse readings repeat more often."""
    found, count = runs(speeds), int(np.isfinite(speeds).sum())
    lengths = np.array([run.stop - run.start for run in found])
    changes = count - np.sum(lengths - 1)
    # How often a reading repeats, which a few very long runs must not sway.
    typical = np.median(lengths) if len(found) >= 10 else 2
    repeats = float(np.sum(np.minimum(lengths, 2 * typical) - 1))
    chance = max(repeats, 1) / (max(repeats, 1) + max(changes, 1))
    shortest = max(_SHORTEST_RUN, -2 * math.log(max(count, 2)) / math.log(chance))
    return [run for run in found if run.stop - run.start >= shortest]


def stuck(speeds: Array, others: Array, times: Array | None) -> Mask:
    """Return where a sensor is stuck or iced. `others` is the fastest reading of the other sensors."""
    bad = np.zeros(len(speeds), dtype=bool)
    for run in long_runs(speeds):
        rows = run.stop - run.start
        duration = rows * 600 if times is None else np.ptp(times[run]) * rows / (rows - 1)
        witness = others[run][np.isfinite(others[run])]
        contradicted = len(witness) > 0 and witness.mean() > _BREEZE
        abrupt = np.any(speeds[max(run.start - 1, 0) : run.stop + 1] > _BREEZE)
        longest = _LONGEST_CALM * (2 if len(witness) else 1) / (3 if abrupt else 1)
        bad[run] = speeds[run.start] > CALM or contradicted or duration >= longest
    shared = ~bad & (others > _BREEZE) & (speeds > CALM)
    if shared.any():  # an iced cup may also creep, far slower than it usually turns beside the others
        expected = others * np.median(speeds[shared] / others[shared])
        slow = (speeds < 0.3 * expected) & (expected > _BREEZE)
        bad |= (speeds <= CALM) & (expected > _BREEZE)
        for run in runs(np.where((speeds < 0.5 * expected) | (expected < _BREEZE), 1.0, np.nan)):
            bad[run] |= slow[run].sum() >= _SHORTEST_RUN
    return bad
