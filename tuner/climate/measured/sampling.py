"""How much time each reading stands for, and how much of the year the readings cover."""

import calendar

import numpy as np

from tuner.climate.measured.settings import Remarks
from tuner.climate.measured.timestamps import DAY, HOUR, stamp
from tuner.climate.summaries import Coverage, Gap
from windtuner_sim.common.arrays import Array, Mask

_MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_STEADY = 12  # equal steps in a row show the logger's rate, and not chance gaps


def runs(values: Array) -> list[slice]:
    """Return the stretches in which a value repeats at least once."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], values[1:] == values[:-1], [0]])))
    return [slice(start, stop + 1) for start, stop in edges.reshape(-1, 2).tolist()]


def _steps(times: Array) -> Array:
    """Return the logger's step [s] at each of the distinct, rising `times`."""
    differences = np.diff(times)
    steps = np.full(len(times), np.median(differences))
    if steps[0] < 28 * DAY:  # months differ in length
        steady = [run for run in runs(differences) if run.stop - run.start >= _STEADY]
        for run in steady:
            steps[0 if run is steady[0] else run.start :] = differences[run.start]
    return steps


def weights(times: Array, remarks: Remarks) -> Array:
    """Return the share of time that each row stands for, which differs where the sampling rate does."""
    distinct, row, counts = np.unique(times, return_inverse=True, return_counts=True)
    spans = np.minimum(_steps(distinct), np.diff(distinct, append=np.inf))
    if np.mean(np.abs(spans / np.median(spans) - 1) > 0.25) > 0.001:
        remarks.notes.append(
            f"the step varies from {spans.min():g} s to {spans.max():g} s, so each reading is "
            "weighted by its time."
        )
        return np.array((spans / counts)[row])
    return np.array(1 / counts[row])


def record(times: Array, valid: Mask, rows: int, repeated: int) -> tuple[Coverage, list[Gap]]:
    """Return how complete a series with rising `times` is, and its gaps."""
    distinct = np.unique(times)
    steps, has_reading = _steps(distinct), np.isin(distinct, times[valid])
    starts = np.concatenate([distinct[:1], (distinct + steps)[has_reading]])
    lengths = np.concatenate([distinct[has_reading], distinct[-1:] + steps[-1]]) - starts
    found = lengths > np.concatenate([steps[:1], steps[has_reading]]) / 2
    gaps: list[Gap] = [
        {"start": stamp(start), "hours": length / HOUR}
        for start, length in zip(starts[found].tolist(), lengths[found].tolist(), strict=True)
    ]
    coverage: Coverage = {
        "rows": rows,
        "start": stamp(times[0]),
        "end": stamp(times[-1]),
        "step_s": float(np.median(steps)),
        "gaps": len(gaps),
        "repeated_rows": repeated,
        "coverage": float(1 - lengths[found].sum() / (np.ptp(times) + steps[-1])),
    }
    return coverage, gaps


def check_seasons(times: Array, speeds: Array, weights: Array, step: float, remarks: Remarks) -> None:
    """Caution where the valid readings miss some seasons, or count some more than others."""
    span = np.ptp(times) + step
    months = times.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
    shares = np.bincount(months, weights, 12)
    if span < 360 * DAY:
        remarks.cautions.append(
            f"the measurements span {span / DAY:.3g} days, so they miss some of the seasons."
        )
    elif not shares.all():
        missing = ", ".join(calendar.month_name[month + 1] for month in np.flatnonzero(shares == 0).tolist())
        remarks.cautions.append(f"the measurements miss some of the seasons: nothing is from {missing}.")
    else:
        even = np.average(np.bincount(months, weights * speeds) / shares, weights=_MONTH_DAYS)
        if abs(even / np.average(speeds, weights=weights) - 1) > 0.01:
            remarks.cautions.append(
                f"the seasons are unevenly covered. With each month counted once, the mean is {even:.2f} m/s."
            )
