"""A case as a part of a user's own OpenMDAO model."""

from tuner.case.load import CaseLike, Overrides, load_case
from tuner.evaluation.runner import LocalRunner
from tuner.optimise.components import ObjectiveComponent
from tuner.optimise.objective import simulated
from tuner.plan.criteria import evaluator_of
from tuner.plan.designs import space_of


class CostComponent(ObjectiveComponent):
    """A case as an OpenMDAO component, for a model of your own.

    Its inputs are the case's `optimiser.variables`, with their units. Its outputs are `cost`, the case's
    `objective` (less is better) and, for each limit, `<limit>_usage`: a value per wind speed, at most 1 where
    the limit is met.
    """

    def __init__(self, case: CaseLike, overrides: Overrides = None) -> None:
        case = load_case(case, overrides)
        space = space_of(case)
        super().__init__(simulated(evaluator_of(case, LocalRunner(case.exponents)), space), space.start)
