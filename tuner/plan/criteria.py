"""The criteria that a case sets, and the evaluator that applies them."""

import functools
from collections.abc import Callable

from tuner.case.case import Case, has_tower_metrics
from tuner.evaluation.criteria import LIMITED, SEEDLESS_LIMITS, Bound, Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.resonance import warn_of_resonance
from tuner.evaluation.runner import Runner
from tuner.plan.commands import arguments_of
from tuner.plan.conditions import build_run_matrix, lacking_deviations
from tuner.plan.designs import design_of, reference_of
from tuner.plan.uncertainty import uncertain_turbines
from windtuner_sim.common.errors import warn
from windtuner_sim.run.metrics import Counting


def criteria_of(case: Case) -> Criteria:
    """Return what the case judges a design by. A rigid blade has no limit on its tip."""
    limits, cost = case.limits, case.cost
    held = [name for name, metric in LIMITED.items() if metric != "tip_max" or case.model.layout.blade]
    bounds = {name: Bound(getattr(limits, name), limits.ratio(name)) for name in held}
    own = case.metrics or {}
    bounds |= {name: Bound(each.limit, each.limit_ratio) for name, each in own.items()}
    uncertain = tuple(uncertain_turbines(case.uncertainty, case.model.turbine)) if case.uncertainty else ()
    seedless = {name: getattr(limits, limit.key) for name, limit in SEEDLESS_LIMITS.items() if limit.key}
    seedless["stability"] = 0.0 if uncertain else None
    return Criteria(
        case.optimiser.objective,
        cost.weights.model_dump() | {name: each.weight for name, each in own.items() if each.weight},
        cost.load_share,
        case.exponents,
        None if cost.ultimate == "mean_of_maxima" else max(case.wind.seeds, len(case.wind.files)),
        case.load_cases.floors.model_dump(exclude_none=True),
        {name: bound for name, bound in bounds.items() if any(bound)},
        {name: bound for name, bound in seedless.items() if bound is not None},
        uncertain,
        tuple(each.extra(name) for name, each in own.items()),
        has_tower_metrics(case),
    )


def counting_of(case: Case) -> Counting:
    """Return what must be kept of each of the case's runs."""
    return criteria_of(case).counting


def evaluator_of(
    case: Case,
    runner: Runner,
    seeds: range | None = None,
    arguments: Callable[[Case, Design], list[str]] = arguments_of,
) -> Evaluator:
    """Return the evaluator on the case's own wind, or on fresh `seeds`, whose wind is not kept."""
    matrix = build_run_matrix(case, seeds)
    warn_of_resonance(design_of(case))
    for name, reason in lacking_deviations(case, matrix).items():
        if case.limits.ratio(name):
            warn(f"{reason} So limits.{name}_ratio has no effect.")
    return Evaluator(
        criteria_of(case),
        matrix,
        reference_of(case),
        runner,
        seeds is None,
        functools.partial(arguments, case),
    )
