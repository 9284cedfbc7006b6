"""The model's error against OpenFAST on 6 wind speeds × 6 seeds: `python benchmarks/many_seeds.py`.

tests/data/many-seeds.csv has OpenFAST's metrics for the two tunings of tests/data/many-seeds.yaml, so this
needs no OpenFAST. To make the table again:

    windtuner verify tests/data/many-seeds.yaml --seeds 6 --deck NREL-5MW.fst --openfast openfast --out FOLDER
    python benchmarks/many_seeds.py --record FOLDER
"""

import argparse
import csv
import itertools
from pathlib import Path

import numpy as np
from reference_runs import DATA, figures

import tuner
from tuner.evaluation.control_variate import combine
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.intervals import student_factor
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import score_pair
from tuner.plan.conditions import fresh_seeds
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of
from windtuner_sim.run.metrics import USUAL_COUNTING

CASE, TABLE = DATA / "many-seeds.yaml", DATA / "many-seeds.csv"
SEEDS, SIDES = 6, ("controller", "reference")
BY_DIRECTION = {"flap_del": 10, "edge_del": 10, "fore_aft_del": 4, "side_side_del": 4}  # blade 1; exponents
LIFETIME = "aep speed_std adc blade_del tower_del shaft_del blade_max tower_max shaft_max speed_max tip_max"
AS_IN_OPENFAST = {"turbine_changes.aerodynamics.minnema_pierce_polars": True}


def record(folder):
    """Write the table. The metrics of a foundation that this turbine lacks are left out."""
    rows, tables = [], tuner.read_result(folder).tables
    for side in SIDES:
        runs = tables[f"runs_{side}"]
        names = [
            name for name in USUAL_COUNTING.record.names if name != "failed_at" and np.any(runs.get(name, 0))
        ]
        for index, (speed, seed) in enumerate(zip(runs["wind_speed"], runs["seed"], strict=True)):
            found = figures(tuner.read_series(folder / f"runs/{side}_normal_u{speed:g}_s{seed}/run.outb"))
            values = {name: runs[name][index] for name in names} | {
                name: found[name] for name in BY_DIRECTION
            }
            place = {"tuning": side, "wind_speed": f"{speed:g}", "seed": seed}
            rows.append(place | {name: f"{value:.6g}" for name, value in values.items()})
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _column(side, name):
    with TABLE.open() as file:
        return np.array([float(row.get(name, 0)) for row in csv.DictReader(file) if row["tuning"] == side])


def our_runs(case, seeds=SEEDS):
    with open_runner(counting_of(case)) as runner:
        return evaluator_of(case, runner, fresh_seeds(case)[:seeds]).pair(design_of(case))


def openfast_runs(matrix):
    runs = np.empty((2, len(matrix.runs)), USUAL_COUNTING.record)
    for (row, side), name in itertools.product(enumerate(SIDES), USUAL_COUNTING.record.names):
        assert _column(side, "seed").tolist() == matrix.columns()["seed"].tolist()
        runs[name][row] = np.inf if name == "failed_at" else _column(side, name)
    return Pair(matrix, *runs)


def _left_out(matrix):
    """Return the matrix and the runs [replicate, run] of a jackknife that leaves out each seed in turn."""
    runs = np.arange(len(matrix.runs))
    picks = np.array([runs[runs % SEEDS != seed] for seed in range(SEEDS)])
    return matrix.thinned([SEEDS - 1] * len(matrix.conditions)), picks


def _with_interval(whole, replicates):
    """Return a value and Student's 95 % interval of it, in %."""
    reach = student_factor(SEEDS - 1) * np.sqrt(SEEDS - 1) * np.std(replicates)
    return 100 * whole, 100 * (whole - reach), 100 * (whole + reach)


def errors(case, theirs, ours):
    """Return {name: (error, low, high)} in %, of the reference's lifetime metrics and of the costs."""

    def found(matrix, picks):
        a, b = (
            score_pair(criteria_of(case), Pair(matrix, p.runs[picks], p.reference_runs[picks]))
            for p in (ours, theirs)
        )
        ratios = {n: a.reference.metrics[n] / b.reference.metrics[n] - 1 for n in LIFETIME.split()}
        costs = {"cost in OpenFAST": b.cost - 1, "cost in windtuner": a.cost - 1, "cost": a.cost - b.cost}
        return ratios | costs | {f"{n} cost": a.components[n] - b.components[n] for n in a.components}

    whole, replicates = found(ours.matrix, slice(None)), found(*_left_out(ours.matrix))
    return {n: _with_interval(whole[n], replicates[n]) for n in whole}


def errors_by_direction(case, matrix):
    """Return the like of `errors` for the reference's DELs in each direction, with each run's error."""
    reference = case.bound(case.model, case.source, controller=case.reference)
    places = zip(*(matrix.columns()[name].tolist() for name in ("wind_speed", "seed")), strict=True)
    runs = [figures(tuner.simulate(reference, wind_speed=speed, seed=seed)) for speed, seed in places]
    weights, found = np.repeat([each.weight for each in matrix.conditions], SEEDS), {}
    for name, m in BY_DIRECTION.items():
        pair = np.array([[run[name] for run in runs], _column("reference", name)])
        damage = weights * pair**m
        whole = np.divide(*damage.sum(axis=-1)) ** (1 / m) - 1
        replicates = np.divide(*damage[:, _left_out(matrix)[1]].sum(axis=-1)) ** (1 / m) - 1
        found[name] = _with_interval(whole, replicates)
        found[name] += (100 * (np.divide(*pair) - 1).reshape(-1, SEEDS),)
    return found


def with_few_seeds(case, theirs, ours, many, count, trials=30):
    """Return rows of (OpenFAST's cost alone, combined cost, low, high), each from `count` of the 6 seeds."""
    generator, matrix = (
        np.random.default_rng(count),
        ours.matrix.thinned([count] * len(ours.matrix.conditions)),
    )
    rows = []
    for _ in range(trials if count < SEEDS else 1):
        picks = np.hstack(
            [own.start + generator.permutation(SEEDS)[:count] for own in ours.matrix.places.values()]
        )
        few = [Pair(matrix, p.runs[picks], p.reference_runs[picks]) for p in (theirs, ours)]
        combined = combine(criteria_of(case), *few, many)
        rows.append([score_pair(criteria_of(case), few[0]).cost, combined["cost"], *combined["interval"]])
    return 100 * (np.array(rows) - 1)


def _show(found):
    for name, (error, low, high, *by_run) in found.items():
        print(f"| {name} | {error:+.2f} ({low:+.2f} to {high:+.2f}) |")
        for runs in by_run:
            print(
                f"|   by wind speed | {runs.mean(axis=1).round(1)}, runs {runs.min():+.0f} to "
                f"{runs.max():+.0f} |"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--record", type=Path, metavar="FOLDER", help="make the table from this verification")
    if folder := parser.parse_args().record:
        record(folder)
    for overrides in (AS_IN_OPENFAST, {}):
        case = tuner.load_case(CASE, overrides)
        ours = our_runs(case)
        theirs = openfast_runs(ours.matrix)
        print(f"\n| Error [%] with {overrides or 'the default settings'} | 95 % interval |\n|---|---|")
        _show(errors(case, theirs, ours) | errors_by_direction(case, ours.matrix))
        deviations = [
            pair.reference_runs["speed_std"].reshape(-1, SEEDS).mean(axis=1) for pair in (ours, theirs)
        ]
        print(f"| speed_std by wind speed | {(100 * (np.divide(*deviations) - 1)).round(1)} |")
    many = our_runs(case, case.validation.seeds)
    ((_, best, low, high),) = with_few_seeds(case, theirs, ours, many, SEEDS)
    print(f"\nwindtuner on many seeds: {100 * (score_pair(criteria_of(case), many).cost - 1):+.2f} %")
    print(f"Combined, from all runs: {best:+.2f} % ({low:+.2f} to {high:+.2f}). Errors from that, in points:")
    print("| Seeds | OpenFAST alone, RMS | Combined, RMS | Median half-width | Intervals that hold it |")
    for count in range(1, SEEDS - 1):
        alone, combined, low, high = with_few_seeds(case, theirs, ours, many, count, trials=100).T - best
        rms, held = [np.sqrt(np.mean(each**2)) for each in (alone, combined)], np.mean((low < 0) & (high > 0))
        print(f"| {count} | {rms[0]:.2f} | {rms[1]:.2f} | {np.median(high - low) / 2:.2f} | {held:.0%} |")


if __name__ == "__main__":
    main()
