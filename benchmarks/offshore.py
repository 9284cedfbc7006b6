"""Print what foundations and waves cost in time: `python benchmarks/offshore.py`, on an idle machine."""

import functools
import os
import time
import timeit
import warnings

import numpy as np
from run import cpu_name

import tuner
from tuner.plan.conditions import build_run_matrix
from windtuner_sim.environment.waves.loads import wave_loads
from windtuner_sim.environment.wind.rings import sample
from windtuner_sim.run.batch import Simulator

CASE = {"wind.seeds": 2, "wind.start_up": 60, "controller.constant_torque": {}}


def run_times(*cases):
    """Return the time of one run in a batch [s] for each case. They take turns, to meet the same load."""
    batches = []
    for case in cases:
        gains = case.controller.pitch_kp * np.linspace(0.9, 1.1, 8)
        tunings = [case.controller.changed({"pitch_kp": kp}, case.model).tuning(case.model) for kp in gains]
        batches.append(functools.partial(Simulator(case.model).run, tunings, build_run_matrix(case).runs))
    runs = [batch().size for batch in batches]
    return np.min([[timeit.timeit(batch, number=1) for batch in batches] for _ in range(6)], axis=0) / runs


def wave_share(case):
    """Return the time that new waves take, over that of new wind."""
    turbine, spent = case.model.turbine, np.zeros(2)
    for count, scenario in enumerate(build_run_matrix(case, range(900, 903)).runs):
        start = time.perf_counter()
        sample(case.model, scenario.wind.field(turbine.hub_height, turbine.tip_radius), scenario.window.end)
        between = time.perf_counter()
        wave_loads(case.model, scenario.sea)
        spent += np.array([between - start, time.perf_counter() - between]) * (count > 0)
    return spent[1] / spent[0]


def main():
    from threadpoolctl import threadpool_limits

    os.environ["WINDTUNER_THREADS"] = "1"
    threadpool_limits(1)
    warnings.simplefilter("ignore", tuner.ModelWarning)
    print(
        f"{cpu_name()}\n\n| Turbine | One run | Against a fixed base | Waves against wind "
        "|\n|---|---|---|---|"
    )
    for name in ("iea15mw-semi", "nrel5mw-spar", "iea15mw-monopile"):
        case = tuner.load_case(name, CASE)
        clamped = tuner.load_case(case, {"turbine_changes.flexibility.foundation": False})
        afloat, fixed = run_times(case, clamped)
        print(
            f"| `{name}` | {1e3 * afloat:.1f} ms | {afloat / fixed:.2f} × | {100 * wave_share(case):.0f} % |"
        )


if __name__ == "__main__":
    main()
