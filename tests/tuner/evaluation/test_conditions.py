"""Several turbines in one evaluation: as designs, and as the variations of conditions."""

from dataclasses import replace

import pytest

import tuner
from tuner.evaluation.conditions import Variation
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.runner import LocalRunner
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of, reference_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

QUICK = {"wind.speeds": [7, 16], "wind.seeds": 1, "wind.duration": 60}
THIN_AIR = Variation("thin air", (("aerodynamics.air_density", 1.0),))


def test_designs_on_different_turbines_run_together_as_they_do_alone():
    cases = [
        tuner.load_case("nrel5mw", QUICK | {"turbine_changes.aerodynamics.air_density": rho})
        for rho in (1.0, 1.3)
    ]
    runner = LocalRunner(counting_of(cases[0]))
    together = evaluator_of(tuner.load_case("nrel5mw", QUICK), runner).run([*map(design_of, cases)])
    for case, runs in zip(cases, together, strict=True):
        assert runs.tolist() == evaluator_of(case, runner).reference_runs.tolist()


def test_a_variation_changes_the_turbine_but_not_the_gains_that_follow_from_it():
    case = tuner.load_case({"turbine": "nrel5mw"}, QUICK)
    matrix, runner = build_run_matrix(case), LocalRunner(counting_of(case))
    varied = [replace(each, variation=THIN_AIR) for each in matrix.conditions]
    both = replace(matrix, conditions=(*matrix.conditions, *varied))
    runs = Evaluator(criteria_of(case), both, reference_of(case), runner).reference_runs
    made_for_it = evaluator_of(
        tuner.load_case(case, {"turbine_changes.aerodynamics.air_density": 1.0}), runner
    )
    assert both.columns()["variation"].tolist() == ["", "", "thin air", "thin air"]
    assert runs[:2].tolist() == evaluator_of(case, runner).reference_runs.tolist()
    # Below rated, power goes with the density. A torque law made for denser air loses a little more.
    assert runs["power"][2] / runs["power"][0] == pytest.approx(1.0 / 1.225, rel=0.03)
    assert runs["power"][2] != made_for_it.reference_runs["power"][0]
    assert THIN_AIR.of(case.model).time_step == case.model.time_step
