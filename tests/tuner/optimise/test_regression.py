"""The regression, and the search on it."""

import math

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.evaluation.runner import LocalRunner
from tuner.optimise.journal import Journal
from tuner.optimise.objective import Estimator, Explored, Objective, Response, simulated
from tuner.optimise.regression import Regression
from tuner.optimise.search import search
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Axis
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import space_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

QUICK = {
    **{"wind.speeds": [9, 13, 19], "wind.seeds": 3, "wind.duration": 120, "validation.seeds": 4},
    **{"optimiser.variables": ["pitch_kp", "pitch_ki"]},
    **{"optimiser.max_iterations": 3, "validation.retries": 0},
}


def test_noise_is_averaged_away_and_an_exact_output_is_kept():
    generator = np.random.default_rng(1)
    places, others = generator.uniform(-3, 3, (200, 3)), generator.uniform(-2, 2, (50, 3))

    def function(x):
        return 0.1 * x[:, 0] ** 2 - 0.3 * x[:, 1] + 0.05 * x[:, 1] * x[:, 2]

    values = np.column_stack([function(places), function(places) + generator.normal(0, 0.3, 200)])
    found = Regression(places, np.arange(200) % 4, values, 4)(others).mean(axis=1)
    exact, noisy = (found - function(others)[:, None]).std(axis=0)
    assert exact < 0.003 and noisy < 0.1


@pytest.mark.parametrize("bias", [0.0, 0.01])
def test_the_constrained_optimum_is_found_even_if_the_estimates_are_biased(bias):
    def responses(points, shift=0.0):
        return [
            Response(
                1 + 0.01 * ((x - 2) ** 2 + (y - 1) ** 2),
                {"limit": np.array([1 + shift + 0.02 * (x * x + y * y - 1)])},
                {},
            )
            for x, y in np.log(points)
        ]

    axes = [Axis(name, "", 1.0, 0.05, 20.0) for name in "ab"]
    estimator = Estimator(lambda *around: Explored([], True), lambda points, centre: responses(points, -bias))
    objective = Objective(axes, responses, estimator)
    (found,) = search(objective, (1.0, 1.0), Optimiser())
    assert not objective.seen[found[-1]].excess
    assert np.log(found[-1]) == pytest.approx(np.array([2, 1]) / math.sqrt(5), abs=0.03)


def test_trials_give_the_evaluators_responses_and_resume_from_their_table():
    case = tuner.load_case(PLAIN, QUICK | {"load_cases.dlc": [1.4], "limits.phase_margin": 20})
    space, runner, journal = space_of(case), LocalRunner(counting_of(case)), Journal(case.optimiser)
    evaluator, point = evaluator_of(case, runner), (1.1, 0.15)

    def responses(journal):
        objective, generator = journal.objective(evaluator, space, 3), np.random.default_rng(0)
        objective([space.start])
        for _ in range(2):
            objective.estimator.explore(space.start, 0.7, generator)
        return objective.estimator.estimate([point], space.start)[0], objective([point])[0]

    estimated, found = responses(journal)
    (expected,) = simulated(evaluator, space)([point])
    assert found.metrics == pytest.approx(expected.metrics) and found.excess == pytest.approx(expected.excess)
    assert estimated.objective == pytest.approx(expected.objective, abs=0.015)
    assert found.usage["phase_margin"] == pytest.approx(expected.usage["phase_margin"])

    def no_runs(designs, runs, keep, advanced, wanted):
        assert not wanted.any()
        return LocalRunner.run(runner, designs, runs, keep, advanced, wanted)

    runner.run = no_runs
    again = responses(Journal(case.optimiser, journal.tables()["trials"]))
    assert [each.metrics for each in again] == [estimated.metrics, found.metrics]


@pytest.mark.slow
def test_an_interrupted_search_by_regression_resumes_to_the_same_answer(tmp_path):
    def interrupt(stage, done, total):
        if stage.startswith("Optimising") and done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tuner.tune(PLAIN, out=tmp_path, overrides=QUICK, progress=interrupt)
    assert len(tuner.read_result(tmp_path).tables["trials"]["seed"]) > 24
    resumed = tuner.tune(PLAIN, out=tmp_path, overrides=QUICK, resume=True)
    assert resumed["cost"] < 1 and "trials" not in resumed.tables
    assert resumed["parameters"] == tuner.tune(PLAIN, overrides=QUICK)["parameters"]
