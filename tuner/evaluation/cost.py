"""Lifetime metrics, the cost and the limits. Every function works on any leading axes of its arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from tuner.case.case import Case
from tuner.case.lifetime_metrics import LIFETIME, ULTIMATE_LOADS
from tuner.case.limits import LIMITED
from tuner.climate.lifetime import annual_energy, lifetime_del
from tuner.evaluation.load_cases import Role
from tuner.evaluation.run_matrix import RunMatrix, WindBin
from windtuner_sim.kernel.metrics import METRICS, Metric, Statistic
from windtuner_sim.run.metrics import RunMetrics

Array = NDArray[np.float64]

_COMPONENTS = {
    "blade": ("blade_del", "blade_max"),
    "tower": ("tower_del", "tower_max"),
    "drivetrain": ("shaft_del", "shaft_max"),
    "pitch": ("adc",),
}
COSTED_MAXIMA = tuple(name for names in _COMPONENTS.values() for name in names if name in ULTIMATE_LOADS)


class Lifetime(NamedTuple):
    """The metrics of a turbine's life."""

    metrics: dict[str, Array]  # the keys of LIFETIME that the turbine has
    peaks: dict[str, Array]  # for each extreme, its value in each of its `peak_bins`, and then any floor


class Limit(NamedTuple):
    """A limit, and how much of it is used."""

    bound: Array
    usage: Array  # at most 1 where it is met; one value for each wind bin, on the last axis


def _weights(bins: list[WindBin], length: int) -> Array:
    weights = np.zeros(length)
    for wind_bin in bins:
        weights[wind_bin.runs] = wind_bin.probability / len(weights[wind_bin.runs])
    return weights


def _expected_largest(values: Array, draws: int) -> Array:
    """Return the mean of the largest of `draws` values, over all ways to draw them from the last axis."""
    count = values.shape[-1]
    if (draws := min(draws, count)) == 1:
        return values.sum(axis=-1) / count
    return np.sort(values, axis=-1) @ (comb(np.arange(count), draws - 1) / comb(count, draws))


def peak_bins(matrix: RunMatrix, name: str) -> list[WindBin]:
    """Return the bins in which a lifetime extreme is looked for."""
    in_production = name in METRICS and METRICS[name].in_production
    return matrix.of(Role.FATIGUE if in_production else Role.ULTIMATE)


def _peaks(case: Case, matrix: RunMatrix, runs: RunMetrics, metric: Metric) -> Array:
    """Return an extreme in each bin: the worst of its events, or its seeds combined as the case says."""
    draws = 1 if case.cost.ultimate == "mean_of_maxima" else max(case.wind.seeds, len(case.wind.files))
    sign = -1 if metric.statistic is Statistic.MINIMUM else 1
    is_load, peaks = metric.name in ULTIMATE_LOADS, []
    for wind_bin in peak_bins(matrix, metric.name):
        values = sign * runs[metric.name][..., wind_bin.runs]
        worst = _expected_largest(values, draws) if wind_bin.is_seeded else values.max(axis=-1)
        peaks.append(sign * worst * (wind_bin.load_case.factor(case) if is_load else 1.0))
    if floor := getattr(case.load_cases.floors, metric.name, None):
        peaks.append(np.full_like(peaks[0], floor))
    return np.stack(peaks, axis=-1)


def lifetime(case: Case, matrix: RunMatrix, runs: RunMetrics) -> Lifetime:
    """Combine the metrics of the run matrix's runs, which lie on the last axis.

    `largest` means the largest of as many seeds as the case has. More seeds, as in a validation, then
    estimate that same quantity better rather than finding an ever larger one.
    """
    fatigue, count = matrix.of(Role.FATIGUE), len(matrix.scenarios)
    weights, exponents = _weights(fatigue, count), case.exponents
    above_rated = _weights(matrix.above_rated(), count)
    metrics = {"aep": annual_energy(runs["power"], _weights(matrix.of(Role.ENERGY) or fatigue, count))}
    peaks = {}
    for name, metric in METRICS.items():
        if not metric.label or case.model.layout.foundation not in metric.on:
            continue
        if metric.statistic is Statistic.DEL:
            metrics[name] = lifetime_del(runs[name], weights, exponents[name])
        elif metric.statistic is Statistic.DUTY_CYCLE:
            metrics[name] = np.sum(runs[name] * weights, axis=-1)
        elif metric.statistic is Statistic.DEVIATION:
            metrics[name] = np.sum(runs[name] * above_rated, axis=-1) / (above_rated.sum() or 1.0)
        else:
            peaks[name] = _peaks(case, matrix, runs, metric)
            metrics[name] = (np.min if LIFETIME[name].more_is_better else np.max)(peaks[name], axis=-1)
    peaks["overspeed"] = peaks["speed_max"] / matrix.rated_speed - 1
    metrics["overspeed"] = peaks["overspeed"].max(axis=-1)
    return Lifetime(metrics, peaks)


def ratio(value: Array, reference: Array) -> Array:
    """Return value / reference, or 1 where the reference has none, as with the duty of an idle pitch."""
    return np.where(reference > 0, value / np.where(reference > 0, reference, 1), 1.0)


def _energy_ratio(life: Lifetime, reference: Lifetime) -> Array:
    return np.maximum(ratio(life.metrics["aep"], reference.metrics["aep"]), 1e-6)


def component_costs(life: Lifetime, reference: Lifetime) -> dict[str, Array]:
    """Return each component's load over energy, both over the reference's (Tibaldi et al., eq. 3-4)."""
    return {
        component: np.mean([ratio(life.metrics[n], reference.metrics[n]) for n in names], axis=0)
        / _energy_ratio(life, reference)
        for component, names in _COMPONENTS.items()
    }


def total_cost(case: Case, components: dict[str, Array]) -> Array:
    """Return the weighted mean of the component costs."""
    weights = case.cost.weights.model_dump()
    return np.asarray(
        sum(weights[component] * components[component] for component in weights) / sum(weights.values())
    )


def cost_of_energy(case: Case, cost: Array, life: Lifetime, reference: Lifetime) -> Array:
    """Return the cost of energy over the reference's. The fixed costs, too, are spread over the energy."""
    share = case.cost.load_share
    return np.asarray(
        share * np.where(np.isfinite(cost), cost, 1.0) + (1 - share) / _energy_ratio(life, reference)
    )


def _limit(
    metric: str, absolute: float | None, relative: float | None, life: Lifetime, reference: Lifetime
) -> Limit:
    values = life.peaks.get(metric, life.metrics[metric][..., None])
    bounds = [np.full_like(reference.metrics[metric], absolute)] if absolute else []
    bounds += [relative * reference.metrics[metric]] if relative else []
    if LIFETIME[metric].more_is_better:
        bound = np.max(bounds, axis=0)
        return Limit(bound, bound[..., None] / np.maximum(values, 1e-3 * bound[..., None]))
    bound = np.min(bounds, axis=0)
    if metric == "overspeed":  # as a share of the speed allowed, which keeps its meaning below rated
        return Limit(bound, (1 + values) / (1 + bound[..., None]))
    return Limit(bound, ratio(values, bound[..., None]))


def load_limits(case: Case, life: Lifetime, reference: Lifetime) -> dict[str, Limit]:
    """Return those of the case's limits that follow from its runs."""
    limits = {}
    for name, metric in LIMITED.items():
        absolute, relative = getattr(case.limits, name), case.limits.ratio(name)
        if (absolute or relative) and (metric != "tip_max" or case.model.layout.blade):
            limits[name] = _limit(metric, absolute, relative, life, reference)
    return limits
