"""How often the 95 % intervals cover the truth: `python benchmarks/interval_coverage.py [PART ...]`.

The parts are the names of POOLS, `combined` and `tunings`. A pool is many seeds of real runs, and its own
value is the truth. Sets of seeds are drawn from it at random, for each wind speed apart.
"""

import os
import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

import tuner
from tuner.evaluation.control_variate import combine
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.intervals import intervals
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import score_pair, statistics
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of

POOL, SETS, SEEDS, TUNINGS = 400, 1000, (2, 3, 6, 36), 100
DECK = Path(__file__).parents[2] / "shared/reference/decks/nrel5mw-v4.1"
LIMITS = {"limits": {"overspeed": 0.15, "tip_deflection_ratio": 1.02, "aep_ratio": 0.999, "blade_max": 2e7}}
# Each has a case, and the changes to its reference.
POOLS = {
    "land": (
        {"turbine": "nrel5mw", "load_cases": {"dlc": {"2.1": {"speeds": [11, 13, 25]}}}},
        {"pitch_kp": 1.28, "pitch_ki": 0.09, "torque_kp": 6e6, "torque_ki": 1.2e6},
    ),
    "rosco": (
        {
            "turbine": "nrel5mw",
            "controller": {"rosco": str(DECK / "DISCON.IN")},
            "wind": {"speeds": [5, 9, 13, 17, 21, 25]},
        },
        {"PC_GS_KI.factor": 0.5, "F_LPFCornerFreq": 2.5},
    ),
    "floater": (
        {
            "turbine": "nrel5mw-spar",
            "wind": {"speeds": [7, 11, 15, 19, 23]},
            "load_cases": {"dlc": {"2.3": {"speeds": [11.4, 25]}}, "rotor_positions": 1},
        },
        {"floating_feedback": {}, "filter_frequency": 0.5},
    ),
}
# Short runs make it quick and noisy. The reference is poor, so there is a gain to claim, and the limits are
# near enough to make some tunings retry.
TUNED = {
    "turbine": "nrel5mw",
    "controller": {"pitch_kp": 0.5, "pitch_ki": 0.3},
    "wind": {"speeds": [13, 17, 21], "seeds": 2, "start_up": 30, "duration": 120, "grid_points": 7},
    "optimiser": {"variables": ["pitch_kp", "pitch_ki"], "max_iterations": 2},
    "limits": {"adc_ratio": 1.0, "rotor_speed_ratio": 1.02, "tip_deflection_ratio": 1.05},
}


def kind(name):
    """Return the row of the table that a statistic counts in."""
    if name.endswith(("cost", "lcoe")):
        return "costs"
    if name.endswith("_usage"):
        return "limits"
    found = (
        "DELs"
        if "_del" in name
        else "means"
        if name.startswith(("aep", "adc")) or "_std" in name
        else "peaks"
    )
    return f"ratios of {found}" if name.endswith("_ratio") else found


def has_peak(name):
    return kind(name).endswith(("peaks", "costs", "limits")) and name not in ("pitch_cost", "aep_usage")


def covers(interval, value):
    return interval[0] - 1e-9 * abs(value) <= value <= interval[1] + 1e-9 * abs(value)


def drawn(pool, matrix, generator):
    """Return the pool's runs of as many random seeds as `matrix` has. Load cases share their seeds."""
    seeds = defaultdict(lambda: generator.integers(POOL, size=matrix.fewest_seeds))
    places = [
        np.arange(own.start, own.stop).reshape(POOL, -1)[seeds[each.speed]].ravel()
        for each, own in pool.matrix.places.items()
    ]
    return Pair(matrix, pool.runs[np.concatenate(places)], pool.reference_runs[np.concatenate(places)])


def coverage(case, pool, count, largest_of=None):
    """Return the share of sets whose interval covers each statistic.

    With `largest_of`, what has to be covered is the value on the next set of so many seeds.
    """
    criteria, generator = criteria_of(case)._replace(largest_of=largest_of), np.random.default_rng(count)
    matrix, truth = pool.matrix.thinned([count] * len(pool.matrix.conditions)), None
    covered = defaultdict(list)
    for _ in range(SETS):
        if largest_of or truth is None:
            other = drawn(pool, matrix, generator) if largest_of else pool
            truth = statistics(score_pair(criteria, other))
        for name, interval in intervals(criteria, drawn(pool, matrix, generator)).items():
            covered[name].append(covers(interval, truth[name]))
    return {name: np.mean(own) for name, own in covered.items()}


def case_of(name):
    keys, changes = POOLS[name]
    return tuner.load_case(keys | LIMITS, {f"controller.{key}": value for key, value in changes.items()})


def pool_of(case):
    with open_runner(counting_of(case)) as runner:
        pool = evaluator_of(case, runner, range(1, POOL + 1)).pair(design_of(case))
    assert (pool.runs != pool.reference_runs).any() and not pool.matrix.failure(pool.runs)
    return pool


def show_pool(name, case, pool):
    columns = [coverage(case, pool, count) for count in SEEDS]
    rows = {
        row: [{n: share for n, share in each.items() if kind(n) == row} for each in columns]
        for row in sorted({kind(n) for n in columns[0]})
    }
    rows["all that has a peak, under `largest`"] = [
        {name: share for name, share in coverage(case, pool, count, count).items() if has_peak(name)}
        for count in SEEDS
    ]
    print(f"\n| {name}: the least coverage [%] | {' | '.join(f'{n} seeds' for n in SEEDS)} |")
    for row, cells in rows.items():
        least = (f"{100 * min(each.values()):.1f} ({min(each, key=each.get)})" for each in cells)
        print(f"| {row} | {' | '.join(least)} |", flush=True)


def show_combined():
    """Judge `verify`'s combined estimate. Our model with other aerodynamics stands in for OpenFAST."""
    other = {"minnema_pierce_polars": True, "dynamic_inflow": False}
    case = case_of("rosco")
    theirs, ours = pool_of(tuner.load_case(case, {"turbine_changes.aerodynamics": other})), pool_of(case)
    criteria = criteria_of(case)
    truth, many = score_pair(criteria, theirs), ours.matrix.thinned([36] * len(ours.matrix.conditions))
    for count in (1, 2, 3, 6):
        few, covered = many.thinned([count] * len(many.conditions)), []
        for number in range(SETS // 4):
            alike = (drawn(pool, few, np.random.default_rng([count, number])) for pool in (theirs, ours))
            found = combine(criteria, *alike, drawn(ours, many, np.random.default_rng(number)))
            parts = (covers(found["components"][n]["interval"], cost) for n, cost in truth.components.items())
            covered.append([covers(found["interval"], truth.cost), *parts])
        cost, *parts = 100 * np.mean(covered, axis=0)
        print(
            f"Combined from {count} seeds: {cost:.1f} % for the cost, {min(parts):.1f} % for its worst part"
        )


def show_tunings(fresh_seeds):
    """Tune again and again on other seeds, and judge what each reports by its design on many more."""
    results = [
        tuner.tune(TUNED, overrides={"wind.first_seed": 1000 * number, "validation.seeds": fresh_seeds})
        for number in range(TUNINGS)
    ]
    results = [each for each in results if each["validation"]["interval"]]
    case = tuner.load_case(TUNED)
    designs = [
        design_of(
            case, case.controller.changed({n: v["value"] for n, v in each["variables"].items()}, case.model)
        )
        for each in results
    ]
    with open_runner(counting_of(case)) as runner:
        truth = evaluator_of(case, runner, range(10**6, 10**6 + 3 * POOL)).score(designs)
    fresh = [each["validation"] for each in results]
    retried = sum(len(each["attempts"]) > 1 for each in results)
    print(f"\nOf {len(results)} tunings that were validated on {fresh_seeds} seeds, {retried} retried.")
    found = sum(covers(each["interval"], cost) for each, cost in zip(fresh, truth.cost, strict=True))
    print(f"  {found} cover the cost")
    for name, usages in truth.usages.items():
        found = sum(
            covers(each["limits"][name]["interval"], u) for each, u in zip(fresh, usages, strict=True)
        )
        print(f"  {found} cover the usage of {name}")
    claimed = np.array([each["holds"] and each["proven"] for each in fresh])
    wrong = claimed & ~(truth.feasible & (truth.cost < 1))
    print(
        f"  {claimed.sum()} claim a gain with every limit proven, {wrong.sum()} of them wrongly", flush=True
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as cache:
        os.environ.setdefault("WINDTUNER_CACHE", cache)
        for part in sys.argv[1:] or [*POOLS, "combined", "tunings"]:
            if part == "tunings":
                for fresh_seeds in (6, 36):
                    show_tunings(fresh_seeds)
            elif part == "combined":
                show_combined()
            else:
                show_pool(part, case := case_of(part), pool_of(case))
