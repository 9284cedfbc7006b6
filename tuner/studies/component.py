"""A case as a part of a user's own OpenMDAO model."""

import math
from typing import Any

import numpy as np
from openmdao.core.analysis_error import AnalysisError

from tuner.case.load import CaseLike, load_case
from tuner.display.text.quantities import metric_label
from tuner.evaluation.runner import LocalRunner
from tuner.optimise.components import ObjectiveComponent
from tuner.optimise.differences import stencil
from tuner.optimise.objective import Response, simulated
from tuner.optimise.space import Point, named
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import space_of
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import Overrides


class CostComponent(ObjectiveComponent):
    """A case as an OpenMDAO component, for a model of your own.

    Its inputs are the case's `optimiser.variables`, with their units and with a colon for each dot. Its
    outputs are `cost`, the case's `objective` (less is better), each lifetime metric in its unit and, for
    each limit, `<limit>_usage`: a value per wind speed, at most 1 where the limit is met. All have
    derivatives. Where a run diverges, or the inputs make no design, it raises OpenMDAO's AnalysisError.
    """

    def __init__(self, case: CaseLike, overrides: Overrides = None) -> None:
        case = load_case(case, overrides)
        self._space, self._evaluator = space_of(case), evaluator_of(case, LocalRunner(counting_of(case)))
        super().__init__(simulated(self._evaluator, self._space), self._space.start)

    def _outputs_of(self, response: Response) -> dict[str, Array]:
        metrics = {name: np.array([response.metrics[name]]) for name in self._evaluator.metric_names}
        return super()._outputs_of(response) | metrics

    def _description(self, name: str) -> dict[str, str]:
        if name not in self._evaluator.metric_names:
            return super()._description(name)
        unit = self._evaluator.criteria.unit(name)
        return {
            "units": "unitless" if unit == "-" else unit,
            "desc": f"{metric_label(name)}, at the case's wind speeds",
        }

    def _refuse_diverged(self, point: Point) -> None:
        if math.isfinite(self._objective([point])[0].objective):
            return
        try:
            reason = self._evaluator.matrix.failure(self._evaluator.run([self._space.design(point)])[0])
        except InputError as error:
            reason = str(error).removesuffix(".")
        inputs = ", ".join(f"{name} = {value:.6g}" for name, value in named(self._space.axes, point).items())
        raise AnalysisError(f"with {inputs}: {reason}.")

    def compute(self, inputs: Any, outputs: Any) -> None:
        """Run the design that the inputs give."""
        self._refuse_diverged(self._point(inputs))
        super().compute(inputs, outputs)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        """Take central differences. Where one side diverges, the other alone gives the slope."""
        self._refuse_diverged(point := self._point(inputs))
        for axis, (below, above) in zip(self._space.axes, stencil(self._objective, point), strict=True):
            if below == above:
                raise AnalysisError(f"a step of {axis.name} to either side is unstable, so it has no slope.")
        super().compute_partials(inputs, partials)
