"""Lifetime metrics, the cost and the limits. Every function works on any leading axes of its arrays."""

from typing import NamedTuple

import numpy as np
from scipy.special import comb

from tuner.climate.lifetime import annual_energy, lifetime_del
from tuner.evaluation.conditions import Condition, Role
from tuner.evaluation.criteria import Criteria, limited_metric
from tuner.evaluation.lifetime_metrics import DEVIATIONS, LIFETIME, ULTIMATE_LOADS, more_is_better
from tuner.evaluation.run_matrix import RunMatrix
from tuner.evaluation.tower_metrics import LIFE_CYCLES, OF_THE_DESIGN, SECTION_COLUMNS
from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel.metrics import METRICS, Metric, Statistic, metric_table
from windtuner_sim.run.metrics import RunMetrics

ROUND_OFF = 1e-9  # by which a usage may exceed 1: the reference itself meets a ratio of 1

_COMPONENTS = {
    "blade": ("blade_del", "blade_max"),
    "tower": ("tower_del", "tower_max"),
    "drivetrain": ("shaft_del", "shaft_max"),
    "pitch": ("adc",),
}
COSTED_MAXIMA = tuple(name for names in _COMPONENTS.values() for name in names if name in ULTIMATE_LOADS)


class Lifetime(NamedTuple):
    """The metrics of a turbine's life."""

    metrics: dict[str, Array]  # the keys of LIFETIME that the case has, and its own
    # For each extreme, its value in each of its `peak_conditions`, and then any floor. The tower's
    # are those of one section after another.
    peaks: dict[str, Array]


class Limit(NamedTuple):
    """A limit, and how much of it is used."""

    bound: Array
    usage: Array  # at most 1 where it is met; one value for each condition, on the last axis

    @property
    def is_met(self) -> bool:
        """Whether it is met in every condition."""
        return bool(self.usage.max() <= 1 + ROUND_OFF)


def _in_conditions(values: Array, like: Condition) -> Array:
    """Return the values of a block's runs as [..., condition, run]."""
    return values.reshape(*values.shape[:-1], -1, like.size)


def _weights(matrix: RunMatrix, conditions: list[Condition], counts: Array) -> Array:
    """Return each run's share of its condition's time. It is 0 outside the `conditions`."""
    weights = np.zeros(counts.shape)
    for first, own in matrix.blocks(conditions):
        shares = _in_conditions(counts[..., own] * matrix.shares[own], first)
        weights[..., own] = (shares / shares.sum(axis=-1, keepdims=True)).reshape(*counts.shape[:-1], -1)
    return weights


def _expected_largest(values: Array, counts: Array, draws: int) -> Array:
    """Return the mean of the largest of `draws` values, over all ways to draw them from the last axis."""
    values, counts = np.broadcast_arrays(values, counts)
    below = np.take_along_axis(counts, values.argsort(), -1).cumsum(axis=-1)
    ways = comb(below, np.minimum(draws, below[..., -1:]))  # to draw none that is larger
    return np.asarray(np.sum(np.sort(values) * np.diff(ways / ways[..., -1:], prepend=0), axis=-1))


def _mean_of_upper_half(values: Array, weights: Array) -> Array:
    """Return the characteristic value of IEC 61400-1, 7.6.2. Of an odd number, the middle one counts half."""
    values, weights = np.broadcast_arrays(values, weights)
    below = np.take_along_axis(weights, values.argsort(), -1).cumsum(axis=-1)
    into_upper_half = np.maximum(2 * below / below[..., -1:] - 1, 0)
    return np.asarray(np.sum(np.sort(values) * np.diff(into_upper_half, prepend=0), axis=-1))


def _characteristic(condition: Condition, values: Array, counts: Array, largest_of: int | None) -> Array:
    """Return the one value that stands for the maxima of the runs of each condition in a block."""
    values, counts = _in_conditions(values, condition), _in_conditions(counts, condition)
    maxima = values.reshape(*values.shape[:-1], condition.samples, condition.events).max(axis=-1)
    counts = counts[..., :: condition.events]
    if largest_of and min(largest_of, condition.samples) > 1:
        return _expected_largest(maxima, counts, largest_of)
    if condition.upper_half:
        return _mean_of_upper_half(maxima, counts)
    weights = counts * (condition.shares or 1.0)
    return np.asarray((maxima * weights).sum(axis=-1) / weights.sum(axis=-1))


def peak_conditions(matrix: RunMatrix, name: str) -> list[Condition]:
    """Return the conditions in which a lifetime extreme is looked for."""
    in_production = name in METRICS and METRICS[name].in_production
    return matrix.of(Role.FATIGUE if in_production else Role.ULTIMATE)


def _by_condition(
    criteria: Criteria, matrix: RunMatrix, name: str, values: Array, counts: Array, is_load: bool
) -> Array:
    """Return the greatest of the runs' values in each of a metric's `peak_conditions`, on the last axis."""
    found = [
        _characteristic(first, values[..., own], counts[..., own], criteria.largest_of)
        * (first.safety_factor if is_load else 1.0)
        for first, own in matrix.blocks(peak_conditions(matrix, name))
    ]
    return np.concatenate(found, axis=-1)


def _peaks(criteria: Criteria, matrix: RunMatrix, runs: RunMetrics, counts: Array, metric: Metric) -> Array:
    """Return an extreme in each condition, and then any floor."""
    sign, name = -1 if metric.statistic is Statistic.MINIMUM else 1, metric.name
    peaks = sign * _by_condition(criteria, matrix, name, sign * runs[name], counts, metric.is_ultimate)
    if floor := criteria.floors.get(name):
        return np.concatenate([peaks, np.full((*peaks.shape[:-1], 1), floor)], axis=-1)
    return peaks


def _section_peaks(
    criteria: Criteria, matrix: RunMatrix, runs: RunMetrics, counts: Array, weights: Array
) -> dict[str, Array]:
    """Return the tower's damage at each section, and its extremes at each section in each condition."""
    peaks, exponent = {}, criteria.exponents["tower_del"]
    for name, columns in SECTION_COLUMNS.items():
        values = np.stack([runs[column] for column in columns], axis=-2)
        if name == "tower_damage":
            peaks[name] = LIFE_CYCLES * np.sum(values**exponent * weights[..., None, :], axis=-1)  # eq. E3
        else:
            found = _by_condition(criteria, matrix, name, values, counts[..., None, :], True)
            peaks[name] = found.reshape(*found.shape[:-2], -1)
    return peaks


def _average(values: Array, weights: Array) -> Array:
    return np.asarray(np.sum(values * weights, axis=-1) / weights.sum(axis=-1).clip(1e-300))


def lifetime(
    criteria: Criteria, matrix: RunMatrix, runs: RunMetrics, counts: Array | None = None
) -> Lifetime:
    """Combine the metrics of the run matrix's runs, which lie on the last axis.

    The largest of the seeds' extremes is always that of `criteria.largest_of` seeds. More seeds, as in a
    validation, then estimate that same quantity better rather than finding an ever larger one.
    `counts` are 1 for each run that counts, and 0 for one that is left out.
    """
    counts, fatigue = np.ones(len(matrix.runs)) if counts is None else counts, matrix.of(Role.FATIGUE)
    time = runs["time_share"] if criteria.with_tower else matrix.time_shares
    weights, above_rated, energy = (
        time * _weights(matrix, conditions, counts)
        for conditions in (fatigue, matrix.above_rated(), matrix.of(Role.ENERGY) or fatigue)
    )
    metrics = {"aep": annual_energy(runs["power"], energy)}
    peaks = {}
    for name, metric in metric_table(criteria.own).items():
        if (name in METRICS and not metric.label) or matrix.foundation not in metric.on:
            continue
        if metric.statistic is Statistic.DEL:
            metrics[name] = lifetime_del(runs[name], weights, criteria.exponents[name])
        elif metric.statistic is Statistic.DUTY_CYCLE:
            metrics[name] = np.sum(runs[name] * weights, axis=-1)
        elif metric.statistic in (Statistic.DEVIATION, Statistic.MEAN_MAGNITUDE):
            metrics[name] = _average(runs[name], above_rated if name in DEVIATIONS else weights)
        else:
            peaks[name] = _peaks(criteria, matrix, runs, counts, metric)
    rated_speed = runs["rated_speed"][..., :1] if criteria.with_tower else matrix.rated_speed
    peaks["overspeed"] = peaks["speed_max"] / rated_speed - 1
    if criteria.with_tower:
        metrics |= {name: runs[name][..., 0] * np.ones_like(metrics["aep"]) for name in OF_THE_DESIGN}
        peaks |= _section_peaks(criteria, matrix, runs, counts, weights)
    return with_extremes(metrics, peaks)


def with_extremes(metrics: dict[str, Array], peaks: dict[str, Array]) -> Lifetime:
    """Return the lifetime that has these metrics, and as each extreme the worst of its peaks."""
    found = metrics | {
        name: (np.min if more_is_better(name) else np.max)(own, -1) for name, own in peaks.items()
    }
    own = sorted(found.keys() - LIFETIME.keys())
    return Lifetime({name: found[name] for name in (*LIFETIME, *own) if name in found}, peaks)


def ratio(value: Array, reference: Array) -> Array:
    """Return value / reference, or 1 where the reference has none, as with the duty of an idle pitch."""
    return np.where(reference > 0, value / np.where(reference > 0, reference, 1), 1.0)


def _energy_ratio(life: Lifetime, reference: Lifetime) -> Array:
    return np.maximum(ratio(life.metrics["aep"], reference.metrics["aep"]), 1e-6)


def component_costs(criteria: Criteria, life: Lifetime, reference: Lifetime) -> dict[str, Array]:
    """Return each component's load over energy, both over the reference's (Tibaldi et al., eq. 3-4)."""
    return {
        component: np.mean([ratio(life.metrics[n], reference.metrics[n]) for n in names], axis=0)
        / _energy_ratio(life, reference)
        for component in criteria.weights
        for names in [_COMPONENTS.get(component, (component,))]  # or else it is a metric of the case's own
    }


def total_cost(criteria: Criteria, components: dict[str, Array]) -> Array:
    """Return the weighted mean of the component costs."""
    # Python rounds a sum of its own floats otherwise than one of NumPy's, so the reference would not cost 1.
    weights = {component: np.float64(weight) for component, weight in criteria.weights.items()}
    return np.asarray(
        sum(weights[component] * components[component] for component in weights) / sum(weights.values())
    )


def cost_of_energy(criteria: Criteria, cost: Array, life: Lifetime, reference: Lifetime) -> Array:
    """Return the cost of energy over the reference's. The fixed costs, too, are spread over the energy."""
    share = criteria.load_share
    return np.asarray(
        share * np.where(np.isfinite(cost), cost, 1.0) + (1 - share) / _energy_ratio(life, reference)
    )


def load_limit(criteria: Criteria, name: str, life: Lifetime, reference: Lifetime) -> Limit:
    """Return one of the limits that follow from runs."""
    metric, (absolute, relative) = limited_metric(name), criteria.bounds[name]
    values = life.peaks.get(metric, life.metrics[metric][..., None])
    bounds = [np.full_like(reference.metrics[metric], absolute)] if absolute else []
    bounds += [relative * reference.metrics[metric]] if relative else []
    if more_is_better(metric):
        bound = np.max(bounds, axis=0)
        return Limit(bound, bound[..., None] / np.maximum(values, 1e-3 * bound[..., None]))
    bound = np.min(bounds, axis=0)
    if metric == "overspeed":  # as a share of the speed allowed, which keeps its meaning below rated
        return Limit(bound, (1 + values) / (1 + bound[..., None]))
    if metric == "tower_damage":  # as a share of the stress range allowed, like the limit on any DEL
        return Limit(bound, ratio(values.clip(0), bound[..., None]) ** (1 / criteria.exponents["tower_del"]))
    return Limit(bound, ratio(values, bound[..., None]))
