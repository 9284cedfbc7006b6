"""A site's scatter table: how often each sea goes with each wind speed."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.climate.site_table import WIND_SPEED, Quantity, warn_of_other_columns
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import GOLDEN
from windtuner_sim.files.table import Table, read_table

HIGHEST_WAVES, PERIODS = 20.0, (2.5, 30.0)  # [m] and [s], of the seas that can be run
_HEIGHT = Quantity(
    ("significant_height", "significant_wave_height", "wave_height", "hs", "hm0", "swh"),
    "m",
    0,
    HIGHEST_WAVES,
    least_usual=0.02,
)
_PERIOD = Quantity(("peak_period", "peak_wave_period", "wave_period", "tp"), "s", 0, math.inf)
_PROBABILITY = Quantity(
    ("probability", "prob", "p", "occurrence", "occurrences", "frequency", "weight", "count", "hours"),
    None,
    0,
    math.inf,
    "Correct or remove the row.",
)
_HEADING = Quantity(("heading", "direction", "wave_heading", "wave_direction"), "rad", -math.tau, math.tau)
_LEAST_REACH = 1.0  # [m/s] rows within this of a wind speed always count for it
_ROUNDING = 0.01  # of the sum of the probabilities
_WOHLER = 4  # of welded steel. It only steers the choice of seas, and not what they weigh


class SeaState(NamedTuple):
    """The waves of one row of the table."""

    height: float  # significant [m]
    period: float  # of the spectrum's peak [s]
    heading: float | None  # [rad]; None if the table has no headings


@dataclass(frozen=True)
class Scatter:
    """The rows that have a probability, by rising height."""

    speeds: tuple[float, ...]  # mean winds at the hub [m/s]
    seas: tuple[SeaState, ...]
    probabilities: tuple[float, ...]  # they sum to 1

    @property
    def headings(self) -> list[float]:
        """The distinct headings [rad]; none if the table has no such column."""
        return sorted({sea.heading for sea in self.seas if sea.heading is not None})

    def at(self, speed: float) -> dict[SeaState, float]:
        """Return the probability of each sea, given a wind speed [m/s].

        A row counts less the further its wind speed lies from that one. Between two of the table's speeds
        this interpolates, and beyond its ends the last seas are held.
        """
        speeds = np.array(self.speeds)
        speed = min(max(speed, speeds.min()), speeds.max())
        reach = max(speeds[speeds >= speed].min() - speeds[speeds <= speed].max(), _LEAST_REACH)
        weights = np.array(self.probabilities) * (1 - abs(speeds - speed) / reach).clip(0).round(9)
        found: dict[SeaState, float] = {}
        shares = weights / weights.sum()
        for row in np.flatnonzero(weights):
            found[self.seas[row]] = found.get(self.seas[row], 0.0) + float(shares[row])
        return found

    def expected(self, speed: float) -> SeaState:
        """Return the mean height and period at a wind speed: the normal sea state of IEC 61400-3."""
        seas = self.at(speed)
        height, period = np.average([sea[:2] for sea in seas], axis=0, weights=[*seas.values()]).tolist()
        return SeaState(height, period, None)

    def drawn(self, speed: float, seeds: range) -> list[tuple[SeaState, float]]:
        """Return a sea for each seed at a wind speed, with the share of the time that its run stands for.

        This is stratified sampling (Cochran 1977, Sampling Techniques, chapter 5). The seas are parted by
        height into groups. Each run draws from its own group and stands for that group's probability, so a
        sum of damage is unbiased. Likely seas and harmful ones get the smaller groups, and so more runs.
        """
        seas = self.at(speed)
        rows, likely = list(seas), np.array([*seas.values()])
        harmful = likely * np.array([sea.height for sea in rows]) ** _WOHLER
        merit = np.mean([each / each.sum() for each in (likely, harmful) if each.any()], axis=0)
        spread = np.arange(len(seeds)) * GOLDEN % 1
        # Where each run draws in its group. Other seeds, and other wind speeds, draw elsewhere.
        places = (spread + seeds[0] * math.sqrt(2) + speed * math.sqrt(3)) % 1
        drawn = []
        for (first, end, runs), place in zip(_groups(0, len(rows), len(seeds), merit), places, strict=True):
            below = likely[first:end].cumsum()
            drawn.append((rows[first + np.searchsorted(below, place * below[-1])], float(below[-1] / runs)))
        return [drawn[turn] for turn in np.argsort(np.argsort(spread))]  # so that any first few are mixed


def _groups(first: int, end: int, runs: int, merit: Array) -> list[tuple[int, int, int]]:
    """Return for each run the first and the end of the rows that it draws from, and how many runs do.

    The rows are halved by their `merit` until a part has one run or one row.
    """
    if runs == 1 or end - first == 1:
        return [(first, end, runs)] * runs
    due = runs * merit[first : end - 1].cumsum() / merit[first:end].sum()  # to the rows before each cut
    best = int(np.argmin(abs(due - runs // 2)))
    cut, lower = first + best + 1, min(max(round(due[best]), 1), runs - 1)
    return _groups(first, cut, lower, merit) + _groups(cut, end, runs - lower, merit)


def _headings(table: Table) -> list[float] | list[None]:
    """Without a unit they are in rad, as a case's bare numbers are, unless that makes over a whole turn."""
    if (index := _HEADING.place_in(table)) is None:
        return [None] * len(table.lines)
    written, name, unit = table.numbers(index), table.names[index], _HEADING.unit_in(table)
    if not unit and written.any():
        unit = "deg" if abs(written).max() > math.tau else "rad"
        warn(
            f"{table.path}: {name} has no unit, and is read in {unit}. To say which, write "
            f"'{name} [deg]' or '{name} [rad]'."
        )
    return [math.remainder(heading, math.tau) for heading in _HEADING.read(table, unit).tolist()]


def _warn_of_total(table: Table, speeds: Array, likely: Array) -> None:
    """Counts and weights sum to anything. Probabilities make a whole, in all or at each wind speed."""
    if table.find("probability", "prob", "p") is None and _PROBABILITY.unit_in(table) != "%":
        return
    by_speed = np.bincount(np.unique(speeds, return_inverse=True)[1], likely)
    for totals in (likely.sum(), by_speed[by_speed > 0]):
        if any(np.allclose(totals, whole, rtol=_ROUNDING) for whole in (1, 100, 1000)):
            return
    warn(
        f"{table.path}: the probabilities sum to {likely.sum():.4g}, and not to 1 or 100 %. Check that no "
        "row is missing or mistyped. If only their proportions are meant, name the column 'weight'."
    )


def read_scatter(path: Path) -> Scatter:
    """Return the table in a file. Its probabilities may be on any scale, such as per cent or hours."""
    table = read_table(path, percentages=True)
    speeds, heights, periods, likely = (
        each.read(table) for each in (WIND_SPEED, _HEIGHT, _PERIOD, _PROBABILITY)
    )
    headings = _headings(table)
    warn_of_other_columns(table, WIND_SPEED, _HEIGHT, _PERIOD, _PROBABILITY, _HEADING)
    if not likely.any():
        raise InputError(f"{path}: every probability is 0. Give how often each sea occurs.")
    _warn_of_total(table, speeds, likely)
    # Calm water has no period, and a whole grid of heights and periods has corners that never occur.
    odd = (periods < PERIODS[0]) | (periods > PERIODS[1])
    for row in np.flatnonzero(odd & (likely > 0) & (heights > 0))[:1]:
        raise InputError(
            f"{path}, line {table.lines[row]}: the peak period is {periods[row]:g} s, expected "
            f"{PERIODS[0]:g} to {PERIODS[1]:g} s. Check its unit, or move that probability to the "
            "nearest period."
        )
    seas = [*map(SeaState, heights.tolist(), periods.clip(*PERIODS).tolist(), headings)]
    rows = sorted(
        row for row in zip(seas, speeds.tolist(), (likely / likely.sum()).tolist(), strict=True) if row[2]
    )
    ordered, at, probabilities = zip(*rows, strict=True)
    return Scatter(at, ordered, probabilities)
