"""The combined estimate, on made-up simulators whose true answer is known, and the allocation of seeds."""

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.evaluation.control_variate import combine
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.runner import RememberingRunner
from tuner.evaluation.scores import score_pair
from tuner.evaluation.seed_allocation import seeds_needed
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import criteria_of
from tuner.plan.designs import design_of
from windtuner_sim.kernel.metrics import METRICS
from windtuner_sim.run.metrics import USUAL_COUNTING

SPEEDS = [5, 9, 13, 17, 21, 25]


@pytest.fixture(scope="module")
def case():
    return tuner.load_case(PLAIN, {"wind.speeds": SPEEDS})


def runs_of(loads):
    """Every load is `loads`, and the power is constant."""
    runs = np.zeros(loads.shape, USUAL_COUNTING.record)
    for name in METRICS:
        runs[name] = 1 if name == "power" else loads
    runs["failed_at"] = np.inf
    return runs


def pair(matrix, reference, ratio):
    return Pair(matrix, runs_of(reference * ratio), runs_of(reference))


def test_a_simulator_that_agrees_with_ours_gets_our_answer_on_many_seeds(case):
    generator, matrix = np.random.default_rng(1), build_run_matrix(case, range(30))
    many = pair(matrix, generator.uniform(1, 2, 180), generator.normal(0.95, 0.03, 180))
    first = slice(None, None, 30)
    few = Pair(matrix.thinned([1] * 6), many.runs[first], many.reference_runs[first])
    assert combine(criteria_of(case), few, few, many)["cost"] == pytest.approx(
        score_pair(criteria_of(case), many).cost, abs=1e-12
    )
    assert abs(score_pair(criteria_of(case), few).cost - score_pair(criteria_of(case), many).cost) > 0.002


def test_a_steady_error_of_ours_is_taken_out(case):
    few, many = (build_run_matrix(case, range(count)) for count in (2, 30))
    theirs, ours = pair(few, np.full(12, 2.0), 0.9), pair(few, np.ones(12), 0.97)
    found = combine(criteria_of(case), theirs, ours, pair(many, np.ones(180), 0.97))
    assert [found["cost"], *found["interval"]] == pytest.approx([0.9] * 3)


def test_events_keep_the_other_simulators_own_values():
    case = tuner.load_case(PLAIN, {"wind.speeds": SPEEDS, "load_cases.operating_gust": True})
    few, many = (build_run_matrix(case, range(count)) for count in (1, 4))
    loads = np.ones(len(few.runs))
    theirs = Pair(few, runs_of(np.append(loads[:-1], 4)), runs_of(np.append(loads[:-1], 5)))
    found = combine(criteria_of(case), theirs, pair(few, loads, 1), pair(many, np.ones(len(many.runs)), 1))
    assert found["components"]["tower"]["cost"] == pytest.approx((1 + 4 / 5) / 2)


@pytest.mark.parametrize("seeds", [1, 3])
def test_the_interval_holds_the_true_change(case, seeds):
    """The pitch cost is a plain weighted mean, so its true value is the mean ratio."""
    generator, held = np.random.default_rng(seeds), []
    few, many = (build_run_matrix(case, range(count)) for count in (seeds, 12))
    scatter = np.array([0.002, 0.01, 0.04, 0.02, 0.01, 0.01])
    for _ in range(25):
        luck = generator.normal(0, np.repeat(scatter, 12))
        shared = luck.reshape(6, 12)[:, :seeds].ravel()
        own = generator.normal(0, 0.5 * np.repeat(scatter, seeds))
        theirs, ours = (
            pair(few, np.ones(6 * seeds), ratio) for ratio in (0.94 + shared + own, 0.95 + shared)
        )
        low, high = combine(criteria_of(case), theirs, ours, pair(many, np.ones(72), 0.95 + luck))[
            "components"
        ]["pitch"]["interval"]
        held.append((low < 0.94 < high, high - low))
    holds, widths = np.transpose(held)
    assert holds.sum() >= 21  # a true 95 % interval does so with a probability of 99 %
    assert np.median(widths) < 0.08 / seeds


def test_a_wind_speed_at_which_the_programs_disagree_most_keeps_its_own_scatter(case):
    """All disagreement is at 9 m/s, so the pitch cost has at least that mean's standard error, weighted."""
    few, many = (build_run_matrix(case, range(count)) for count in (6, 36))
    own = np.repeat([0, 0.03, 0, 0, 0, 0], 6) * np.resize([-1, 1], 36)
    ours, ours_on_many = pair(few, np.ones(36), 1), pair(many, np.ones(216), np.resize([0.999, 1.001], 216))
    weight = score_pair(criteria_of(case), pair(few, np.ones(36), 1 + (own != 0))).components["pitch"] - 1
    found = combine(criteria_of(case), pair(few, np.ones(36), 1 + own), ours, ours_on_many)
    low, high = found["components"]["pitch"]["interval"]
    assert 1 < (high - low) / 2 / (2.18 * weight * 0.03 / np.sqrt(5)) < 1.3


def test_seeds_go_to_the_wind_speeds_that_may_set_a_maximum(case):
    matrix = build_run_matrix(case, range(24))
    peaks = np.repeat([1, 7, 10, 9.9, 9, 1], 24) + np.tile([-1.0, 1.0], 72)  # a deviation of 1
    assert seeds_needed(matrix, runs_of(peaks), ["blade_max"]) == [4, 4, 24, 24, 9, 4]


def test_a_remembering_runner_makes_no_run_twice(case):
    made = []

    class Counting:
        def run(self, designs, runs, keep, advanced, wanted):
            made.append(int(wanted.sum()))
            gains, speeds = [d.controller.pitch_kp for d in designs], [r.wind.speed for r in runs]
            return runs_of(wanted * np.outer(gains, speeds))

    runner, runs = RememberingRunner(Counting()), build_run_matrix(case, range(1)).runs
    one, two = (design_of(case, case.reference.changed({"pitch_kp": kp}, case.model)) for kp in (1.0, 2.0))
    runner.run([one], runs[:4], True, lambda count: None, np.ones((1, 4), bool))
    found = runner.run([two, one], runs, True, lambda count: None, np.ones((2, 6), bool))
    assert made == [4, 8] and found["blade_max"].tolist() == np.outer([2, 1], SPEEDS).tolist()
