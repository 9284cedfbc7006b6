"""One series of wind speeds for each height of a mast, and the shear between them."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.climate.measured import labels
from tuner.climate.measured.columns import NAME_THEM
from tuner.climate.measured.sensors import Series
from tuner.climate.measured.settings import Remarks
from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.common.errors import InputError

_SHADOW = 0.9  # a sensor that reads less than this share of its twin is in the mast's wake
_LEAST_CORRELATION = 0.6  # of two sensors on one mast
_FEWEST_SHARED = 12  # rows
# The readings of a height that sets the profile, as a share of the best height's. The lower one holds where
# the higher would leave no shear.
_GOOD_COVERAGE, _LEAST_COVERAGE = 0.9, 0.5
_ALOFT = 30.0  # [m] a lower sensor, such as a buoy's own, is too far from a hub to displace one above
# How far a height's gaps may move the mean without a caution, and without its being left out of the profile.
_NOTICEABLE_BIAS, _GREATEST_BIAS = 0.01, 0.02


class Level(NamedTuple):
    """The wind speeds [m/s] at one height [m]."""

    height: float | None
    speeds: Array
    sensors: list[Series]

    @property
    def valid(self) -> Mask:
        """Where there is a reading."""
        return np.isfinite(self.speeds)

    @property
    def name(self) -> str:
        """The columns behind it."""
        return " and ".join(series.column.name for series in self.sensors)


def _move_together(a: Array, b: Array) -> bool:
    return bool(np.mean((a - a.mean()) * (b - b.mean())) >= _LEAST_CORRELATION * a.std() * b.std())


def _agree(first: Series, second: Series) -> bool:
    """Return whether two sensors could be measuring the same wind."""
    shared = first.valid & second.valid
    if shared.sum() < _FEWEST_SHARED:
        return True
    a, b = first.speeds[shared], second.speeds[shared]
    return _move_together(a, b) and bool(_SHADOW * np.median(b) <= np.median(a) <= np.median(b) / _SHADOW)


def _twins(path: Path, group: list[Series], named: bool, remarks: Remarks) -> list[Series]:
    """Return those columns at one height that are anemometers side by side."""
    if all(_agree(group[0], other) for other in group[1:]):
        return group
    listed = ", ".join(f"{s.column.name} (mean {np.nanmean(s.speeds):.2f} m/s)" for s in group)
    if named:
        remarks.cautions.append(f"site.columns puts readings that disagree at one height: {listed}.")
        return group
    words = [set(labels.words_of(series.column.label).split()) for series in group]
    means = [s for s in group if labels.MEAN.search(labels.words_of(s.column.label))]
    plain = means or [
        s for s, own in zip(group, words, strict=True) if sum(own < w for w in words) == len(group) - 1
    ]
    if not plain or not all(_agree(plain[0], other) for other in plain[1:]):
        raise InputError(f"{path}: these columns are at one height but disagree: {listed}. {NAME_THEM}")
    remarks.cautions.append(
        f"of {listed}, only {' and '.join(s.column.name for s in plain)} is taken for the mean speed. "
        "Choose otherwise with site.columns."
    )
    return plain


def only_wind(sensors: list[Series], remarks: Remarks) -> list[Series]:
    """Leave out a speed that is not named as wind, and does not vary with any that is."""
    winds = [series for series in sensors if labels.NAMES_WIND.search(labels.words_of(series.column.label))]

    def follows(series: Series, wind: Series) -> bool:
        shared = series.valid & wind.valid
        return shared.sum() < _FEWEST_SHARED or _move_together(series.speeds[shared], wind.speeds[shared])

    kept = []
    for series in sensors:
        if not winds or any(follows(series, wind) for wind in winds):
            kept.append(series)
        else:
            remarks.cautions.append(
                f"{series.column.name} is left out, since it does not vary with {winds[0].column.name}. If "
                "it is wind, list it in site.columns."
            )
    return kept


def levels_of(path: Path, sensors: list[Series], named: bool, remarks: Remarks) -> list[Level]:
    """Return the wind at each height. Twins are averaged, except where one is missing or shadowed."""
    levels = []
    for height, group in groupby(sensors, lambda series: series.column.height):
        twins = _twins(path, list(group), named, remarks)
        speeds = np.array([series.speeds for series in twins])
        free = speeds >= _SHADOW * np.fmax.reduce(speeds)
        total, count = np.where(free, speeds, 0).sum(axis=0), free.sum(axis=0)
        levels.append(Level(height, total / np.where(count, count, np.nan), twins))
        if len(twins) > 1:
            remarks.notes.append(
                f"the columns {levels[-1].name} are averaged, less {np.sum(np.isfinite(speeds) & ~free)} "
                f"readings that are over {1 - _SHADOW:.0%} below their twin, as in the mast's shadow."
            )
    return levels


def fit_shear(path: Path, levels: list[Level], weights: Array, remarks: Remarks) -> float:
    """Return the slope of ln(mean speed) against ln(height), over the rows that every height has."""
    speeds = np.array([level.speeds for level in levels])
    heights = np.array([level.height for level in levels])
    shared = np.isfinite(speeds).all(axis=0)
    if shared.sum() < _FEWEST_SHARED or not speeds[:, shared].any(axis=1).all():
        raise InputError(f"{path}: too few rows have every height to fit the shear. Set site.shear.")
    means = np.average(speeds[:, shared], axis=1, weights=weights[shared])
    shear, offset = np.polyfit(np.log(heights), np.log(means), 1)
    listed = ", ".join(f"{level.name} {mean:.2f} m/s" for level, mean in zip(levels, means, strict=True))
    fix = "Check their heights and units, and choose the sound ones in site.columns, or set site.shear."
    if not -0.5 <= shear <= 1:
        raise InputError(f"{path}: the means ({listed}) give an impossible shear of {shear:.2f}. {fix}")
    if not -0.005 <= shear <= 0.5:
        remarks.cautions.append(f"the means ({listed}) give an unusual shear of {shear:.2f}. {fix}")
    elif np.abs(np.log(means) - offset - shear * np.log(heights)).max() > 0.05:
        remarks.cautions.append(f"the means ({listed}) lie over 5% off a power law. {fix}")
    if not _move_together(speeds[0, shared], speeds[1, shared]):
        remarks.cautions.append(
            f"{levels[0].name} and {levels[1].name} hardly vary together, as if from two sites. {fix}"
        )
    return float(shear)


def _best_covered(levels: list[Level]) -> Level:
    return max(levels, key=lambda level: level.valid.sum())


def _bias(level: Level, witness: Level, weights: Array) -> float:
    """Return the share by which the witness's mean changes without the times that the level missed."""
    if not witness.speeds[shared := witness.valid & level.valid].any():
        return -1.0
    part, full = (np.average(witness.speeds[rows], weights=weights[rows]) for rows in (shared, witness.valid))
    return float(part / full - 1)


def well_covered(levels: list[Level], weights: Array, remarks: Remarks) -> list[Level]:
    """Return the levels whose readings stand for the whole record.

    A lidar loses its far heights in clear air, fog or rain, and a cup ices: neither happens in average wind.
    """
    aloft = [level for level in levels if (level.height or 0) >= _ALOFT] or levels
    witness, kept, poor = _best_covered(aloft), [], []
    shares = np.array([level.valid.sum() for level in levels]) / witness.valid.sum()
    least = _GOOD_COVERAGE if np.sum(shares[: len(aloft)] >= _GOOD_COVERAGE) > 1 else _LEAST_COVERAGE
    for level, share in zip(levels, shares, strict=True):
        bias = _bias(level, witness, weights)
        if share >= least and abs(bias) <= _GREATEST_BIAS:
            kept.append(level)
        else:
            poor.append(f"{level.name} ({share:.0%} of the time, when the wind is {bias:+.0%} off its mean)")
    if poor:
        remarks.cautions.append(
            f"the well-covered heights set the profile. To judge by {witness.name}, gaps leave too little "
            f"of {', '.join(poor)}."
        )
    return kept


def for_the_shear(covered: list[Level], levels: list[Level]) -> list[Level]:
    """Return the well-covered levels. A lone one is compared with the next best."""
    others = [level for level in levels if level is not covered[0]]
    return covered if len(covered) > 1 or not others else [covered[0], _best_covered(others)]


def check_gaps(level: Level, levels: list[Level], weights: Array, remarks: Remarks) -> None:
    """Caution where another sensor shows that this one missed a calmer or windier time than the rest."""
    witness = _best_covered(levels)
    if abs(bias := _bias(level, witness, weights)) > _NOTICEABLE_BIAS:
        remarks.cautions.append(
            f"the gaps in {level.name} bias its mean by {bias:+.1%}, to judge by {witness.name}."
        )
