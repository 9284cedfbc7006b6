"""The regression, and the search on it."""

import math

import numpy as np
import pytest

import tuner
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.runner import LocalRunner
from tuner.optimise.objective import Estimator, Objective, Response, evaluator_responder
from tuner.optimise.regression import Regression
from tuner.optimise.search import search
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Axis
from tuner.optimise.trials import TrialLog, Trials
from tuner.plan.conditions import build_run_matrix
from tuner.plan.designs import design_axes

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
    tried = []

    def try_out(pairs):
        tried.extend(pairs)
        return 2 * len(tried)

    objective = Objective(
        axes, responses, Estimator(try_out, lambda points, centre: responses(points, -bias))
    )
    (found,) = search(objective, (1.0, 1.0), Optimiser())
    assert not objective.seen[found.best].excess
    assert np.log(found.best) == pytest.approx(np.array([2, 1]) / math.sqrt(5), abs=0.03)


def test_trials_give_the_evaluators_responses_and_resume_from_their_table():
    case = tuner.load_case("nrel5mw", QUICK | {"load_cases.dlc": [1.4], "limits.phase_margin": 20})
    axes, runner, log = design_axes(case), LocalRunner(case), TrialLog()
    evaluator, point = Evaluator(case, build_run_matrix(case), runner), (1.1, 0.15)
    pairs = [
        ((0.925 * a, 0.207 * b), (0.925 / a, 0.207 / b)) for a in (1, 1.15, 1.3) for b in (0.6, 0.9, 1.4)
    ]

    def responses(trials):
        trials.respond([(0.925, 0.207)])
        trials.try_out(pairs)
        return trials.estimate([point], (0.925, 0.207))[0], trials.respond([point])[0]

    estimated, found = responses(Trials(evaluator, axes, log, lambda: None))
    (expected,) = evaluator_responder(evaluator, axes)([point])
    assert found.metrics == pytest.approx(expected.metrics) and found.excess == pytest.approx(expected.excess)
    assert estimated.objective == pytest.approx(expected.objective, abs=0.015)
    assert estimated.usage["phase_margin"] == pytest.approx(expected.usage["phase_margin"], abs=0.01)

    def no_runs(controllers, scenarios, keep, advanced, wanted):
        assert not wanted.any()
        return LocalRunner.run(runner, controllers, scenarios, keep, advanced, wanted)

    runner.run = no_runs
    again = responses(Trials(evaluator, axes, TrialLog(log.table()), lambda: None))
    assert [each.metrics for each in again] == [estimated.metrics, found.metrics]


@pytest.mark.slow
def test_an_interrupted_search_by_regression_resumes_to_the_same_answer(tmp_path):
    def interrupt(stage, done, total):
        if stage.startswith("Optimising") and done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tuner.tune("nrel5mw", out=tmp_path, overrides=QUICK, progress=interrupt)
    assert len(tuner.read_result(tmp_path).tables["trials"]["seed"]) > 24
    resumed = tuner.tune("nrel5mw", out=tmp_path, overrides=QUICK, resume=True)
    assert resumed["cost"] < 1 and "trials" not in resumed.tables
    assert resumed["parameters"] == tuner.tune("nrel5mw", overrides=QUICK)["parameters"]
