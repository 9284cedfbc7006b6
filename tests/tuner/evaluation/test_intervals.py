"""The intervals, on metrics that are drawn from known distributions."""

import math

import numpy as np
import pytest
from scipy import stats

import tuner
from tuner.evaluation.intervals import intervals
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.summary import summarise
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import criteria_of
from windtuner_sim.run.metrics import USUAL_COUNTING

SETS = 100
FEWEST = 90  # that cover: a true 95 % interval reaches this 99 times in 100


def planned(seeds, speeds=(15,), name="nrel5mw", **keys):
    case = tuner.load_case(name, {"wind.seeds": seeds, "wind.speeds": list(speeds), **keys})
    return case, criteria_of(case), build_run_matrix(case)


def runs_of(matrix, **metrics):
    runs = np.ones(len(matrix.runs), USUAL_COUNTING.record)
    for name, values in {"failed_at": math.inf, **metrics}.items():
        runs[name] = values
    return runs


@pytest.mark.parametrize("seeds", [2, 3, 6, 13])
def test_the_mean_of_a_symmetric_sample_gets_students_interval(seeds):
    _, criteria, matrix = planned(seeds)
    values = np.linspace(0.99, 1.01, seeds)
    found = intervals(criteria, Pair(matrix, runs_of(matrix, speed_std=values), runs_of(matrix)))
    expected = stats.t.interval(0.95, seeds - 1, 1, stats.sem(values))
    assert np.subtract(found["speed_std"], 1) == pytest.approx(np.subtract(expected, 1), rel=0.06)


def test_many_seeds_are_left_out_in_groups():
    _, criteria, matrix = planned(2000)
    values = np.random.default_rng(0).normal(1, 0.1, 2000)
    found = intervals(criteria, Pair(matrix, runs_of(matrix, speed_std=values), runs_of(matrix)))
    assert np.ptp(found["speed_std"]) == pytest.approx(2 * 2.179 * 0.1 / math.sqrt(2000), rel=0.3)


def test_luck_that_both_designs_share_drops_out_of_their_ratio():
    _, criteria, matrix = planned(3, (11, 15))
    luck = np.random.default_rng(0).uniform(1, 1.1, 6)
    pair = Pair(matrix, *(runs_of(matrix, tower_max=k * luck, tower_del=k * luck) for k in (0.9, 1)))
    found = intervals(criteria, pair)
    assert found["tower_cost"] == pytest.approx([0.9, 0.9]) and np.ptp(found["tower_max"]) > 0.05


@pytest.mark.parametrize("seeds", [2, 6, 36])
def test_skewed_loads_and_wind_speeds_that_tie_for_the_peak_are_covered(seeds):
    _, criteria, matrix = planned(seeds, (11, 13, 15, 17, 19))
    generator, count = np.random.default_rng(seeds), len(matrix.runs)
    share = sum(each.weight for each in matrix.conditions)
    truth = {
        "tower_max": 1 + 0.05 * np.euler_gamma,
        "tower_max_ratio": 1 + 0.05 * np.euler_gamma,
        "blade_del": (share * math.exp((10 * 0.08) ** 2 / 2)) ** 0.1,  # by a lognormal's tenth moment
        "pitch_cost": 1.0,
    }
    covered = dict.fromkeys(truth, 0)
    for _ in range(SETS):
        peaks, dels = generator.gumbel(1, 0.05, count), generator.lognormal(0, 0.08, count)
        runs = runs_of(matrix, tower_max=peaks, blade_del=dels, adc=generator.gamma(9, 1 / 9, count))
        found = intervals(criteria, Pair(matrix, runs, runs_of(matrix)))
        for name, value in truth.items():
            covered[name] += found[name][0] <= value <= found[name][1]
    assert min(covered.values()) >= FEWEST, covered


@pytest.mark.parametrize(("seeds", "largest_of"), [(2, 2), (6, 6), (36, 4)])
def test_the_interval_of_the_largest_peak_covers_the_next_set_of_seeds(seeds, largest_of):
    case, criteria, _ = planned(largest_of, **{"cost.ultimate": "largest"})
    matrix, generator, covered = build_run_matrix(case, range(seeds)), np.random.default_rng(seeds), 0
    for _ in range(SETS):
        runs = runs_of(matrix, tip_max=generator.gumbel(5, 0.2, seeds))
        low, high = intervals(criteria, Pair(matrix, runs, runs))["tip_max"]
        covered += low <= generator.gumbel(5, 0.2, largest_of).max() <= high
    assert covered >= FEWEST


@pytest.mark.filterwarnings("ignore:the wind speeds cover")
@pytest.mark.parametrize(("allowed", "proven"), [(5.31, False), (7.0, True)])
def test_a_limit_just_above_the_largest_peak_is_not_proven(allowed, proven):
    _, criteria, matrix = planned(4, **{"cost.ultimate": "largest", "limits.tip_deflection": allowed})
    runs = runs_of(matrix, tip_max=[5.0, 5.3, 4.9, 5.1])
    limit = summarise(criteria, Pair(matrix, runs, runs), {})["limits"]["tip_deflection"]
    assert limit["met"] and limit["proven"] == proven


def test_offshore_each_seed_puts_every_event_in_a_sea_of_its_own():
    gusts = {"load_cases.dlc": {"2.3": {"speeds": [25], "safety_factor": 2}}}
    case, criteria, matrix = planned(3, name="nrel5mw-spar", **gusts)
    events, fresh = matrix.conditions[-1], build_run_matrix(case, fresh_seeds(case)).conditions[-1]
    assert [each.sea.seed for each in events.scenarios] == [1] * 12 + [2] * 12 + [3] * 12
    assert events.seeds == tuple(range(1, 37))
    assert {each.sea.seed for each in fresh.scenarios} == set(fresh_seeds(case))
    runs = runs_of(matrix)
    runs["tower_max"][[3 + 4, 3 + 12 + 7, 3 + 24]] = 59, 60, 61  # the worst event in each sea
    found = intervals(criteria, Pair(matrix, runs, runs))["tower_max"]
    assert found == pytest.approx(stats.t.interval(0.95, 2, 120, 2 / math.sqrt(3)), abs=0.3)


def test_on_land_an_event_is_run_once_and_has_no_sampling_error():
    _, criteria, matrix = planned(3, **{"load_cases.dlc": {"2.3": {"speeds": [25], "safety_factor": 2}}})
    runs = runs_of(matrix, tower_max=[1, 2, 3, *range(49, 61)])
    assert intervals(criteria, Pair(matrix, runs, runs))["tower_max"] == pytest.approx([120, 120])
