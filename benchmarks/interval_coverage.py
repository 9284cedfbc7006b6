"""How often the validation's 95 % interval covers the true cost: `python benchmarks/interval_coverage.py`.

The validation is repeated on 40 independent sets of seeds. The truth is the cost over all of them together.
"""

import os
import tempfile

import numpy as np

import tuner
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.scores import score
from tuner.optimise.validation import validate_tuning
from tuner.plan.conditions import build_run_matrix

SETS = 40
TUNING = {"pitch_kp": 1.28, "pitch_ki": 0.09, "torque_kp": 6e6, "torque_ki": 1.2e6}

with tempfile.TemporaryDirectory() as cache:
    os.environ |= {"WINDTUNER_CACHE": cache, "WINDTUNER_CACHE_GB": "0.1"}  # no box is used twice
    case = tuner.load_case("nrel5mw", {f"controller.{name}": value for name, value in TUNING.items()})
    with open_runner(case) as runner:
        sets = [validate_tuning(case, case.controller, runner, attempt) for attempt in range(SETS)]

seeds = case.validation.seeds
pooled = (
    np.hstack([getattr(each, name).reshape(-1, seeds) for each in sets]).ravel()
    for name in ("runs", "reference_runs")
)
truth = score(case, build_run_matrix(case, range(SETS * seeds)), *pooled)
print(
    f"The cost over {SETS * seeds} seeds per wind speed is {truth.cost:.4f}. "
    f"Of {SETS} intervals on {seeds} seeds:"
)
for name, value, intervals in (
    ("cost", truth.cost, [each.summary["interval"] for each in sets]),
    *(
        (name, usage, [each.summary["limits"][name]["interval"] for each in sets])
        for name, usage in truth.usages.items()
    ),
):
    print(f"  {sum(low <= value <= high for low, high in intervals)} cover the {name.replace('_', ' ')}")
