"""The search's problem on one set of seeds, and the last check of its designs."""

import functools
from dataclasses import replace

from tuner.evaluation.cost import Limit
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.probes import CYCLE_RIPPLE
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.summary import Assessment, assess
from tuner.optimise.admission import first_admitted
from tuner.optimise.gate import passes
from tuner.optimise.journal import Journal
from tuner.optimise.space import Point, Space


class Stage:
    """The search begins with the quick form of the seedless limits, and without the uncertain turbines.

    That nearly always passes the last check. Where it does not, `guard` makes the search stricter.
    """

    def __init__(self, journal: Journal, evaluator: Evaluator, space: Space, seeds: int) -> None:
        self._journal, self.evaluator, self._space, self.seeds = journal, evaluator, space, seeds
        criteria = evaluator.criteria
        margins = {name: bound for name, bound in criteria.seedless.items() if name != "stability"}
        self.base = journal.objective(
            evaluator, space, seeds, criteria._replace(seedless=margins, uncertainty=())
        )
        self._guards = [False, True]  # whether each stricter search that is left is thorough
        self.last_check = functools.lru_cache(maxsize=2)(self._last_check)

    def _last_check(self, point: Point) -> Seedless:
        return self.evaluator.seedless(replace(self._space.design(point), wind_of=None), thorough=True)

    def assessed(self, point: Point, seedless: dict[str, Limit]) -> Assessment:
        """Return how a design does on the search's own seeds."""
        return assess(self.evaluator.criteria, self._journal.pair(self.evaluator, point), seedless)[0]

    def guard(self, point: Point) -> bool:
        """Where a design fails its last check, make `base` see why. Return whether the search should go on.

        Stability then joins the limits. If the case's own are met, it does so only where it can be reached.
        """
        last, criteria = self.last_check(point), self.evaluator.criteria
        is_met = all(limit.is_met for limit in last.limits.values())
        if is_met and last.is_stable:
            return False
        implied = {"stability": 0.0} if last.robustness else {}
        guarded = criteria._replace(seedless={**implied, "speed_ripple": CYCLE_RIPPLE, **criteria.seedless})
        while self._guards:
            base = self._journal.objective(
                self.evaluator, self._space, self.seeds, guarded, self._guards.pop(0)
            )
            if base.gate and base([point])[0].excess:
                if goes_on := not is_met or passes(base.gate, first_admitted(base.gate, point)):
                    self.base = base
                return goes_on
        return False
