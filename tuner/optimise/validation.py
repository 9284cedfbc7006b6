"""The check on fresh seeds, and what it means."""

from tuner.evaluation.cost import ROUND_OFF
from tuner.evaluation.design import Design
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import badness
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.summary import ObjectiveEstimate, summarise
from tuner.optimise.findings import ValidationSummary
from tuner.progress import Progress, silent


def _is_gain(objective: ObjectiveEstimate | None) -> bool:
    """Return whether the objective's whole interval is better than the reference."""
    if objective is None or objective["interval"] is None:
        return False
    return all(badness(objective["name"], end) < 1 for end in objective["interval"])


def validate(
    evaluator: Evaluator, design: Design, last_check: Seedless, confidence: float, progress: Progress = silent
) -> tuple[ValidationSummary, Pair]:
    """Run the design and the reference on the evaluator's seeds, which must be fresh.

    A limit is proven if its whole interval lies inside it, and broken if that lies wholly outside.
    """
    pair = evaluator.pair(design, progress, "Validating on fresh seeds")
    found = summarise(evaluator.criteria, pair, last_check.limits, confidence)
    seeds = pair.matrix.conditions[0].seeds
    for limit in found["limits"].values():
        limit["broken"] = (limit["interval"] or [limit["usage"]])[0] > 1 + ROUND_OFF
    feasible = not found["failure"] and not any(limit["broken"] for limit in found["limits"].values())
    summary: ValidationSummary = {
        **found,
        "feasible": feasible,
        "stable": last_check.is_stable,
        "holds": feasible and last_check.is_stable and _is_gain(found["objective"]),
        "seeds": len(seeds),
        "first_seed": seeds[0],
        "confidence": confidence,
    }
    return summary, pair
