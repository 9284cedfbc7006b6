"""The cost and its intervals, on metrics made up so that the answer is known."""

import itertools
import math

import numpy as np
import pytest

import tuner
from tuner.climate.lifetime import bin_probabilities
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import score_pair
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import criteria_of
from windtuner_sim.run.metrics import USUAL_COUNTING


def made_up(overrides, value=1.0):
    case = tuner.load_case("nrel5mw", overrides)
    matrix = build_run_matrix(case)
    runs = np.full(len(matrix.runs), value, USUAL_COUNTING.record)
    runs["failed_at"] = math.inf
    return case, matrix, runs


def test_bins_are_cut_at_cut_in_and_cut_out_and_not_rescaled():
    found = bin_probabilities(range(3, 26, 2), 10 / math.gamma(1.5), 2, 3, 25)
    beyond = [math.exp(-math.pi / 4 * (speed / 10) ** 2) for speed in (3, 4, 25)]
    assert found[0] == pytest.approx(beyond[0] - beyond[1])
    assert found.sum() == pytest.approx(beyond[0] - beyond[2])


@pytest.mark.parametrize("seeds", [1, 5])
def test_the_papers_cost_whatever_the_number_of_seeds(seeds):
    case, matrix, reference = made_up({"wind.seeds": seeds})
    runs = reference.copy()
    for name, ratio in {
        "blade_del": 0.8,
        "tower_max": 1.2,
        "shaft_del": 0.9,
        "shaft_max": 0.7,
        "adc": 2,
        "power": 0.95,
    }.items():
        runs[name] = ratio
    scores = score_pair(criteria_of(case), Pair(matrix, runs, reference))
    assert scores.cost == pytest.approx((0.311 * 0.9 + 0.122 * 1.1 + 0.231 * 0.8 + 0.042 * 2) / 0.706 / 0.95)
    operating = math.exp(-math.pi / 4 * 0.3**2) - math.exp(-math.pi / 4 * 2.5**2)
    assert scores.life.metrics["aep"] == pytest.approx(0.95 * 8760 * operating)
    assert scores.life.metrics["blade_del"] == pytest.approx(0.8 * operating**0.1)


@pytest.mark.parametrize(("rule", "expected"), [("mean_of_maxima", 5.0), ("largest", 9.0)])
def test_ultimate_loads(rule, expected):
    case, matrix, runs = made_up({"wind.speeds": [10, 12], "wind.seeds": 3, "cost.ultimate": rule})
    runs["tip_max"] = [1, 2, 9, 4, 5, 6]
    assert score_pair(criteria_of(case), Pair(matrix, runs, runs)).life.metrics["tip_max"] == pytest.approx(
        expected
    )


def test_more_seeds_estimate_the_largest_of_as_many_as_the_case_has():
    case, _, _ = made_up({"wind.speeds": [10], "wind.seeds": 3, "cost.ultimate": "largest"})
    _, matrix, runs = made_up({"wind.speeds": [10], "wind.seeds": 7})
    runs["tip_max"] = values = np.random.default_rng(0).uniform(size=7)
    expected = np.mean([max(trio) for trio in itertools.combinations(values, 3)])
    assert score_pair(criteria_of(case), Pair(matrix, runs, runs)).life.metrics["tip_max"] == pytest.approx(
        expected
    )


def test_extreme_load_cases_count_in_maxima_and_energy_runs_in_the_aep():
    extras = {"extreme_turbulence": True, "operating_gust": True, "energy_intensity": 0.1}
    case, matrix, reference = made_up({"load_cases": extras, "wind.seeds": 2})
    runs, kinds = reference.copy(), matrix.columns()["load_case"]
    for kind, value in {"extreme_turbulence": 2.0, "operating_gust": 3.0, "energy": 4.0}.items():
        for name in ("power", "tower_del", "tower_max"):
            runs[name][kinds == kind] = value
    scores = score_pair(criteria_of(case), Pair(matrix, runs, reference))
    ratios = [
        scores.life.metrics[name] / scores.reference.metrics[name]
        for name in ("aep", "tower_del", "tower_max")
    ]
    assert ratios == pytest.approx([4, 1, 3])


def test_a_safety_factor_scales_ultimate_loads_but_not_speed_or_deflection():
    case, matrix, runs = made_up({"load_cases.dlc": {1.3: {"safety_factor": 1.5}}})
    found = score_pair(criteria_of(case), Pair(matrix, runs, runs)).life.metrics
    assert [found[name] for name in ("tower_max", "speed_max", "tip_max")] == pytest.approx([1.5, 1, 1])


@pytest.mark.parametrize(
    ("maxima", "expected"), [([6, 1, 4, 2, 3, 8], 6), ([5, 1], 5), ([2, 8, 1], (8 + 2 / 2) / 1.5), ([3], 3)]
)
@pytest.mark.parametrize("dlc", ["2.1", "5.1"])
def test_a_stop_in_turbulence_counts_the_mean_of_the_upper_half(dlc, maxima, expected):
    stop = {dlc: {"speeds": [12], "safety_factor": 1}}
    case, matrix, runs = made_up({"wind.seeds": len(maxima), "load_cases.dlc": stop}, 0.1)
    runs["tower_max"][-len(maxima) :] = maxima
    runs["clearance_min"] = 20 - runs["tower_max"]
    found = score_pair(criteria_of(case), Pair(matrix, runs, runs)).life.metrics
    assert [found["tower_max"], found["clearance_min"]] == pytest.approx([expected, 20 - expected])
