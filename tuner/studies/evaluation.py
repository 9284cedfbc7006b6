"""One tuning against the reference."""

from tuner.case.load import CaseLike, load_case
from tuner.display.result import Result
from tuner.display.text.verdicts import evaluation_verdict
from tuner.evaluation.criteria import LINEAR_LIMITS
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.summary import summarise
from tuner.output_folder import Folder, new_result
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import design_of
from tuner.progress import Progress, silent
from tuner.results.loop_tables import add_loop_margins
from tuner.results.run_tables import add_comparison
from tuner.results.summaries import EvaluationSummary
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides


@one_command()
def evaluate(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result[EvaluationSummary]:
    """Return the cost, loads and limits of the case's `controller`; the reference costs 1."""
    case = load_case(case, overrides)
    with open_runner(counting_of(case)) as runner:
        evaluator, design = evaluator_of(case, runner), design_of(case)
        result: Result[EvaluationSummary] = new_result("evaluate", case)
        folder = Folder(out, result, overwrite=overwrite)
        pair, check = evaluator.pair(design, progress), evaluator.seedless(design, thorough=True)
        comparison = summarise(evaluator.criteria, pair, check.limits)
    robustness = check.robustness if check.limits.keys() & LINEAR_LIMITS.keys() else None
    if robustness:
        add_loop_margins(result, "controller", check)
    parameters = case.controller.parameters()
    # The reference's parameters lack the entries of an input file that only `controller` changes.
    numbers = case.reference.numbers(evaluator.reference.model)
    reference = case.reference.parameters() | {name: numbers[name] for name in parameters if name in numbers}
    result.units |= {name: case.controller.unit(name) for name in parameters}
    shown = add_comparison(result, evaluator.criteria, pair, design, evaluator.reference)
    result.summary = {
        **comparison,
        "parameters": parameters,
        "reference": reference,
        "robustness": robustness,
        "verdict": evaluation_verdict(comparison, robustness),
        "series": shown,
    }
    return folder.finish(result)
