"""Several turbines in one evaluation, each in a design of its own."""

import pytest

import tuner
from tuner.evaluation.runner import LocalRunner
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import design_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

QUICK = {"wind.speeds": [7, 16], "wind.seeds": 1, "wind.duration": 60}


def test_designs_on_different_turbines_run_together_as_they_do_alone():
    cases = [
        tuner.load_case("nrel5mw", QUICK | {"turbine_changes.aerodynamics.air_density": rho})
        for rho in (1.0, 1.3)
    ]
    runner = LocalRunner(counting_of(cases[0]))
    together = evaluator_of(tuner.load_case("nrel5mw", QUICK), runner).run([*map(design_of, cases)])
    for case, runs in zip(cases, together, strict=True):
        assert runs.tolist() == evaluator_of(case, runner).reference_runs.tolist()
