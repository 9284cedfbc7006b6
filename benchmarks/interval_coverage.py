"""How often the validation's 95 % interval covers the true cost: `python benchmarks/interval_coverage.py`.

The validation is repeated on 40 independent sets of seeds. The truth is the cost over all of them together.
"""

import os
import tempfile

import numpy as np

import tuner
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import score_pair
from tuner.optimise.validation import validate
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import criteria_of, evaluator_of
from tuner.plan.designs import design_of

SETS = 40
TUNING = {"pitch_kp": 1.28, "pitch_ki": 0.09, "torque_kp": 6e6, "torque_ki": 1.2e6}

with tempfile.TemporaryDirectory() as cache:
    os.environ |= {"WINDTUNER_CACHE": cache, "WINDTUNER_CACHE_GB": "0.1"}  # no box is used twice
    case = tuner.load_case("nrel5mw", {f"controller.{name}": value for name, value in TUNING.items()})
    with open_runner(case.exponents) as runner:
        evaluators = (evaluator_of(case, runner, fresh_seeds(case, attempt)) for attempt in range(SETS))
        summaries, pairs = zip(*(validate(each, design_of(case)) for each in evaluators), strict=True)

seeds = case.validation.seeds
pooled = (
    np.hstack([getattr(each, name).reshape(-1, seeds) for each in pairs]).ravel()
    for name in ("runs", "reference_runs")
)
truth = score_pair(criteria_of(case), Pair(build_run_matrix(case, range(SETS * seeds)), *pooled))
print(
    f"The cost over {SETS * seeds} seeds per wind speed is {truth.cost:.4f}. "
    f"Of {SETS} intervals on {seeds} seeds:"
)
for name, value, intervals in (
    ("cost", truth.cost, [each["interval"] for each in summaries]),
    *(
        (name, usage, [each["limits"][name]["interval"] for each in summaries])
        for name, usage in truth.usages.items()
    ),
):
    print(f"  {sum(low <= value <= high for low, high in intervals)} cover the {name.replace('_', ' ')}")
