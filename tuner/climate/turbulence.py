"""A site's turbulence intensity against the wind speed."""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.climate.site_table import WIND_SPEED, Quantity, warn_of_other_columns
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.table import read_table

_INTENSITY = Quantity(
    ("intensity", "turbulence_intensity", "ti", "turbulence", "i"),
    "",
    0,
    0.999,
    "For 14 %, write 0.14, or name the column 'intensity [%]'.",
    least_usual=0.005,
)
_QUANTILE = 1.28  # standard deviations above the mean, which nine readings in ten stay below
_FEWEST_READINGS = 20  # in a bin. With fewer, that quantile is uncertain by over a third of their scatter
_SLOWEST = 2.0  # [m/s] the lowest bin; cups stall below it


class IntensityCurve(NamedTuple):
    """Turbulence intensities at rising wind speeds. They are interpolated, and held beyond the ends."""

    speeds: tuple[float, ...]  # means at the hub [m/s]
    intensities: tuple[float, ...]
    source: str = ""  # where they come from, in words, unless that is the case itself

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, float]], source: str = "") -> "IntensityCurve":
        """Return the curve through pairs of a wind speed and an intensity, in any order."""
        speeds, intensities = zip(*sorted(set(pairs)), strict=True)
        for speed, following in pairwise(speeds):
            if speed == following:
                raise InputError(
                    f"{source or 'wind.intensity'} has two intensities at {speed:g} m/s. Keep one."
                )
        return cls(speeds, intensities, source)

    def at(self, speed: float) -> float:
        """Return the intensity at a mean wind speed [m/s]."""
        return float(np.interp(speed, self.speeds, self.intensities))


def read_intensities(path: Path) -> IntensityCurve:
    """Return the curve in a table with the columns wind_speed and intensity."""
    table = read_table(path, percentages=True)
    speeds, intensities = WIND_SPEED.read(table), _INTENSITY.read(table)
    warn_of_other_columns(table, WIND_SPEED, _INTENSITY)
    pairs = zip(speeds.tolist(), intensities.round(12).tolist(), strict=True)  # so that 14 % is 0.14
    return IntensityCurve.of(pairs, str(path))._replace(source=path.name)


def representative_intensities(speeds: Array, deviations: Array, source: str) -> IntensityCurve:
    """Return the curve of a record's ten-minute means and standard deviations [m/s], at the hub.

    In each bin of 1 m/s it has the representative deviation of IEC 61400-1 (2005, section 11.9): the mean
    plus 1.28 standard deviations. That is the 90 % quantile, as the normal turbulence model is.
    """
    bins, pairs = np.rint(speeds), []
    for centre in np.unique(bins[bins >= _SLOWEST]):
        if (own := bins == centre).sum() >= _FEWEST_READINGS:
            # Each is referred to its own speed, so that the bin's width adds no scatter.
            intensities = deviations[own] / speeds[own]
            pairs.append(
                (float(centre), round(float(intensities.mean() + _QUANTILE * intensities.std(ddof=1)), 4))
            )
    if not pairs:
        raise InputError(
            f"wind.intensity: {source} has no bin of 1 m/s with {_FEWEST_READINGS} valid readings. "
            "Use a longer record, or give the intensities."
        )
    return IntensityCurve.of(pairs, source)
