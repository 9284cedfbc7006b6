"""How the objective's finite-difference slopes depend on the step."""

import math

from tuner.case.load import CaseLike, load_case
from tuner.display.result import Result
from tuner.evaluation.dispatch import open_runner
from tuner.optimise.differences import differences, stencil
from tuner.optimise.objective import Objective, simulated
from tuner.optimise.space import Point
from tuner.output_folder import Folder, new_result
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import given_number, space_of
from tuner.progress import Progress, silent
from tuner.results.summaries import Slopes, StepsSummary
from windtuner_sim.common.errors import SimulationError, warn
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

_STEPS = (0.001, 0.01, 0.03, 0.1, 0.3, 0.6)


def _slopes(objective: Objective, start: Point, step: float | None) -> list[tuple[float, bool]]:
    """Return the slope by each variable, and whether its difference is anything but central."""
    found = []
    pairs, derivatives = stencil(objective, start, step), differences(objective, start, step)
    for index, (axis, pair) in enumerate(zip(objective.axes, pairs, strict=True)):
        below, above = (axis.coordinate(side[index]) for side in pair)
        size = axis.start if axis.lower > 0 else axis.upper - axis.lower
        slope = float(derivatives[index]["objective"][0] * size) if below != above else math.nan
        found.append((slope, below == above or not math.isclose(-below, above, rel_tol=1e-6)))
    return found


@one_command()
def step_study(
    case: CaseLike, *, overrides: Overrides = None, progress: Progress = silent
) -> Result[StepsSummary]:
    """Return the central-difference slope of the objective by each design variable, for a range of steps.

    Steps and slopes are relative to the variable's value, or to its range if it need not be positive. A good
    step lies where the slopes stop jumping about, but before they bend away.
    """
    case = load_case(case, overrides)
    space = space_of(case)
    axes, start = space.axes, space.start
    result: Result[StepsSummary] = new_result("steps", case)
    for axis in axes:
        if (given := given_number(case, axis.name)) != axis.start:
            warn(f"{axis.name} is {given:.4g}, out of bounds, so the slopes are those at {axis.start:.4g}.")
    with open_runner(counting_of(case)) as runner:
        evaluator = evaluator_of(case, runner)
        evaluator.matrix.covers_the_year()  # for its warning
        objective = simulated(evaluator, space)
        if math.isinf(objective([start])[0].objective):
            raise SimulationError(
                f"{case.source}: runs of the controller diverge, so its cost has no slope. Give a stable one."
            )
        by_step = []
        for done, step in enumerate((*_STEPS, None)):
            progress("Differencing", done, len(_STEPS) + 1)
            by_step.append(_slopes(objective, start, step))
    variables: dict[str, Slopes] = {}
    for axis, found in zip(axes, zip(*by_step, strict=True), strict=True):
        *studied, used = (slope for slope, _ in found)
        lopsided = [uneven for _, uneven in found]
        variables[axis.name] = {"slopes": studied, "step": axis.step, "slope": used, "lopsided": lopsided}
    result.summary = {"steps": list(_STEPS), "variables": variables}
    return Folder(None, result).finish(result)
