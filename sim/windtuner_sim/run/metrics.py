"""The metrics of runs (eq. M1), from the time loop's totals or from another simulator's time series."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.kernel.channels import NAMED, Channel, Greatest, Rate, Resultant
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.kernel.metrics import USUAL_EXPONENTS, Extras, Metric, Statistic, metric_table
from windtuner_sim.kernel.monitor import Tally, Totals, places_of
from windtuner_sim.run.rainflow import cycles, damage_of_reversals
from windtuner_sim.run.samples import PER_SI_UNIT
from windtuner_sim.run.scenario import Window

Exponents = Mapping[str, float]  # the Wöhler exponent of each DEL, by the metric's name
RunMetrics = NDArray[np.void]  # a field for each metric and last `failed_at`, and an item for each run


def record_of(names: Iterable[str]) -> np.dtype[np.void]:
    """Return the type of RunMetrics. A diverged run has the time in `failed_at`, and a sound one infinity."""
    return np.dtype([(name, np.float64) for name in (*names, "failed_at")])


class Counting(NamedTuple):
    """What is kept of each run."""

    exponents: Exponents = USUAL_EXPONENTS
    extras: Extras = ()

    @property
    def metrics(self) -> dict[str, Metric]:
        """All of them, by name."""
        return metric_table(self.extras)

    @property
    def record(self) -> np.dtype[np.void]:
        """The type of its RunMetrics."""
        return record_of(self.metrics)


USUAL_COUNTING = Counting()


def _pooled_dels(
    totals: Totals, reversals: Array, counting: Counting, equivalent_cycles: float
) -> dict[str, Array]:
    sound, tallies, places = np.isinf(totals.failed_at), totals.tallies, places_of(counting.extras)
    rows = [(name, tallies[place]) for name in places.reversals for place in places.tallies[name]]
    lengths = np.array([np.where(sound, tally.newest + 1, 1) for _, tally in rows])
    powers = np.repeat([float(counting.exponents[name]) for name, _ in rows], len(sound))
    damage = (
        damage_of_reversals(reversals, lengths.ravel(), powers).reshape(len(rows), -1) / equivalent_cycles
    )
    return {
        name: damage[list(own)].mean(axis=0) ** (1 / counting.exponents[name])
        for name, own in places.reversals.items()
    }


def _pooled(statistic: Statistic, tallies: list[Tally], samples: int, max_pitch_rate: float) -> Array:
    if statistic in (Statistic.MAXIMUM, Statistic.MINIMUM, Statistic.MAGNITUDE):
        sign = -1 if statistic is Statistic.MINIMUM else 1  # a minimum is kept as the peak of the negative
        return sign * np.max([tally.peak for tally in tallies], axis=0)
    means = np.array([tally.sum.total for tally in tallies]) / samples
    if statistic is Statistic.DEVIATION:
        variances = np.array([tally.squares.total for tally in tallies]) / samples - means**2
        return np.sqrt(np.maximum(variances.mean(axis=0), 0))
    if statistic is Statistic.MEAN_MAGNITUDE:
        return abs(means.mean(axis=0))
    return means.mean(axis=0) / (max_pitch_rate if statistic is Statistic.DUTY_CYCLE else 1)


def metrics_of_totals(
    totals: Totals, reversals: Array, counting: Counting, dt: float, max_pitch_rate: float
) -> RunMetrics:
    """Return the metrics of each lane, or zeros if it diverged. `reversals` has a column for each step."""
    sound, samples, tallies = np.isinf(totals.failed_at), reversals.shape[1], totals.tallies
    dels = _pooled_dels(totals, reversals, counting, (samples - 1) * dt)
    found = np.empty(len(sound), counting.record)
    found["failed_at"] = totals.failed_at
    with np.errstate(invalid="ignore", over="ignore"):  # only in lanes that diverged
        for name, metric in counting.metrics.items():
            own = [tallies[place] for place in places_of(counting.extras).tallies[name]]
            value = dels[name] if name in dels else _pooled(metric.statistic, own, samples, max_pitch_rate)
            found[name] = np.where(sound, value, 0)
    return found


def source_channels(channel: Channel) -> list[Channel]:
    """Return the outputs of OpenFAST that a channel is found from, if they are the same for every deck."""
    if isinstance(channel.source, Greatest):
        return []
    if isinstance(channel.source, Resultant | Rate):
        return [NAMED[name.format("")] for name in channel.source]
    return [channel]


def _signals(channel: Channel, series: TimeSeries, counted: Mask) -> Array:
    """Return a channel's SI values [blade, time]."""
    if isinstance(channel.source, Greatest):
        matching = [
            series[name][counted]
            for name in series
            if re.fullmatch(channel.source.pattern, name, re.IGNORECASE)
        ]
        return np.max(matching, axis=0, keepdims=True) if matching else np.zeros((1, 1))
    sources = [
        np.array([series[name][counted] for name in source.names]) / PER_SI_UNIT[source.unit]
        for source in source_channels(channel)
    ]
    if isinstance(channel.source, Rate):
        return np.diff(sources[0]) / np.diff(series.time[counted])
    return np.hypot(*sources) if isinstance(channel.source, Resultant) else sources[0]


def _statistic(
    metric: Metric, signals: Array, exponents: Exponents, duration: float, rate_limit: float
) -> float:
    match metric.statistic:
        case Statistic.MEAN:
            return float(signals.mean())
        case Statistic.MEAN_MAGNITUDE:
            return abs(float(signals.mean()))
        case Statistic.DEVIATION:
            return math.sqrt(signals.var(axis=1).mean())
        case Statistic.DUTY_CYCLE:
            return float(np.abs(signals).mean()) / rate_limit
        case Statistic.MAXIMUM:
            return float(signals.max())
        case Statistic.MINIMUM:
            return float(signals.min())
        case Statistic.MAGNITUDE:
            return float(np.abs(signals).max())
        case Statistic.DEL:
            exponent = exponents[metric.name]
            damage = [counts @ ranges**exponent for ranges, _, counts in map(cycles, signals)]
            return float(np.mean(damage) / duration) ** (1 / exponent)


def metrics_of_series(
    series: TimeSeries,
    window: Window,
    counting: Counting,
    max_pitch_rate: float,
    foundation: Foundation = Foundation.FIXED,
) -> RunMetrics:
    """Return the metrics of one run in OpenFAST's channels and units, from the end of its start-up on."""
    counted = series.time >= window.start_up - 1e-6
    duration = float(np.ptp(series.time[counted]))
    values = (
        _statistic(
            metric, _signals(metric.channel, series, counted), counting.exponents, duration, max_pitch_rate
        )
        if foundation in metric.on
        else 0.0
        for metric in counting.metrics.values()
    )
    return np.array((*values, math.inf), counting.record)
