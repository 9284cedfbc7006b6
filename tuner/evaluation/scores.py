"""How designs did against the reference, from runs that have been made."""

from typing import NamedTuple

import numpy as np

from tuner.evaluation.cost import (
    ROUND_OFF,
    Lifetime,
    Limit,
    component_costs,
    cost_of_energy,
    lifetime,
    load_limit,
    ratio,
    total_cost,
)
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.lifetime_metrics import more_is_better
from tuner.evaluation.run_matrix import Pair
from windtuner_sim.common.arrays import Array
from windtuner_sim.run.metrics import RunMetrics


class Scores(NamedTuple):
    """How designs did; each is a position on the first axis."""

    runs: RunMetrics
    life: Lifetime
    reference: Lifetime
    components: dict[str, Array]
    cost: Array  # infinite where a run diverged, and the other metrics then mean nothing
    lcoe: Array  # the cost of energy
    limits: dict[str, Limit]

    @property
    def usages(self) -> dict[str, Array]:
        """The usage of each limit in its worst condition."""
        return {name: limit.usage.max(axis=-1) for name, limit in self.limits.items()}

    @property
    def feasible(self) -> Array:
        """Whether each design ran to the end and met every limit."""
        met = [usage <= 1 + ROUND_OFF for usage in self.usages.values()]
        return np.all([np.isfinite(self.cost), *met], axis=0)


def score(criteria: Criteria, runs: RunMetrics, life: Lifetime, reference: Lifetime) -> Scores:
    """Return the scores of runs and their lifetime, whether windtuner made them or another simulator."""
    components = component_costs(criteria, life, reference)
    cost = np.where(np.isinf(runs["failed_at"]).all(axis=-1), total_cost(criteria, components), np.inf)
    lcoe = cost_of_energy(criteria, cost, life, reference)
    limits = {name: load_limit(criteria, name, life, reference) for name in criteria.bounds}
    return Scores(runs, life, reference, components, cost, lcoe, limits)


def score_pair(criteria: Criteria, pair: Pair) -> Scores:
    """Return the scores of a design's runs against the reference's."""
    life, reference = (lifetime(criteria, pair.matrix, runs) for runs in (pair.runs, pair.reference_runs))
    return score(criteria, pair.runs, life, reference)


def statistics(scores: Scores) -> dict[str, Array]:
    """Return every number of the scores under its column name in a table."""
    metrics, reference = scores.life.metrics, scores.reference.metrics
    return {
        "cost": scores.cost,
        "lcoe": scores.lcoe,
        **{f"{name}_cost": cost for name, cost in scores.components.items()},
        **{f"{name}_usage": usage for name, usage in scores.usages.items()},
        **metrics,
        **{f"{name}_ratio": ratio(metrics[name], reference[name]) for name in metrics},
    }


def ratio_column(name: str) -> str:
    """Return which of the `statistics` holds a cost or a lifetime metric over the reference's."""
    return name if name in ("cost", "lcoe") or name.endswith("_cost") else f"{name}_ratio"


def badness(name: str, relative: float) -> float:
    """Return a value over the reference's, turned about 1 if need be so that less is better."""
    return 2 - relative if more_is_better(name) else relative
