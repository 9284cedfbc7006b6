"""How a tuning's time and memory grow: `python benchmarks/scaling.py [PART ...]`.

The parts are `work`, `cluster` and `memory`. Run it on an idle machine.
"""

import logging
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from processes import forget_wind, process

import tuner
from windtuner_sim.run import batch

DECK = Path(__file__).parents[2] / "shared/reference/decks/nrel5mw-v4.1/NREL-5MW.fst"
SHORT = {"optimiser.max_iterations": 3, "validation.retries": 0}
BASE = {"seeds": 10, "speeds": 10, "variables": 4}
GAINS = [f"PC_GS_{gain}.{position}" for position in range(1, 21) for gain in ("KP", "KI")]
LOAD_CASES = "[1.2, 1.3, 1.4, 1.5, 1.6, 2.1, 2.3, 4.2, 5.1]"


def timed_tuning(seeds, speeds, variables):
    """Return the CPU time [s] of three iterations under ROSCO with a limit on its margin, and their runs."""
    rosco = {"rosco": str(DECK.with_name("DISCON.IN"))}
    case = {
        "turbine": str(DECK),
        "controller": rosco,
        "wind": {"speeds": np.linspace(5.5, 25, speeds).round(1).tolist(), "seeds": seeds},
        "limits": {"modulus_margin": 0.02},
        "optimiser": {"variables": GAINS[:variables]},
        "validation": {"seeds": seeds},
    }
    runs, run_group = [], batch.run_group
    batch.run_group = lambda model, lanes, *rest, **named: (
        runs.append(len(lanes)) or run_group(model, lanes, *rest, **named)
    )
    forget_wind(os.environ["WINDTUNER_CACHE"])
    start = time.process_time()
    try:
        tuner.tune(case, overrides=SHORT)
    finally:
        batch.run_group = run_group
    return time.process_time() - start, sum(runs)


def show_work():
    timed_tuning(4, 4, 2)  # compiles
    base, base_runs = timed_tuning(**BASE)
    print(f"| | CPU time | Runs |\n|---|---|---|\n| {BASE} | {base:.1f} s | {base_runs} |")
    for name, count in BASE.items():
        seconds, runs = timed_tuning(**BASE | {name: 10 * count})
        print(f"| {10 * count} {name} | {seconds / base:.1f} × | {runs / base_runs:.1f} × |", flush=True)


def show_cluster():
    """Each worker is a process with one thread, as is the machine that it is compared with."""
    from distributed import LocalCluster

    os.environ["WINDTUNER_THREADS"] = "1"
    grid = {"controller.pitch_kp": np.linspace(0.6, 1.4, 48).tolist()}
    jobs = {
        "sweep": lambda address: tuner.sweep("nrel5mw-paper", grid, scheduler=address),
        "tune": lambda address: tuner.tune("nrel5mw-paper", scheduler=address),
    }
    with LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, silence_logs=logging.ERROR
    ) as two:
        for name, job in jobs.items():
            walls = []
            for address in (
                None,
                two.scheduler_address,
            ) * 2:  # the first of each compiles, and makes the wind
                start = time.perf_counter()
                job(address)
                walls.append(time.perf_counter() - start)
            alone, shared = walls[2:]
            print(
                f"{name}: {alone:.1f} s on one thread, {shared:.1f} s on two workers, {alone / shared:.2f} ×"
            )
    del os.environ["WINDTUNER_THREADS"]


def show_memory():
    settings = f"load_cases.dlc={LOAD_CASES}", "turbine_changes.flexibility.torsion=true"
    settings += "optimiser.max_iterations=2", "validation.retries=0"
    options = [word for setting in settings for word in ("--set", setting)]
    done = process(
        "tune", "iea15mw-semi", "--out", "out", *options, cache=os.environ["WINDTUNER_CACHE"], allowed=3
    )
    print(
        f"Nine load cases afloat, with torsion and uncertainty: {done.memory:.2f} GB, {done.cpu:.0f} s of CPU"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["WINDTUNER_CACHE"] = cache
        for part in sys.argv[1:] or ("work", "cluster", "memory"):
            {"work": show_work, "cluster": show_cluster, "memory": show_memory}[part]()
