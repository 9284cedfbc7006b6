"""Our ROSCO law against the library: in closed loop on three turbines, and the time of a run.

    python benchmarks/rosco_law.py

It needs the rosco package, whose decks and DISCON.IN files it uses.
"""

import functools
import os
import timeit
import warnings
from importlib import metadata

import numpy as np

import tuner
from tuner.evaluation.runner import LocalRunner
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import counting_of
from tuner.plan.designs import design_of

_IEA15 = "IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile"
TURBINES = {
    "NREL 5MW": ("nrel5mw", "NREL-5MW/DISCON.IN"),
    "NREL 2.8 MW": ("NREL_2p8_127/NREL-2p8-127.fst", "NREL_2p8_127/NREL-2p8-127_DISCON.IN"),
    "IEA 15 MW": ("iea15mw", f"{_IEA15}_DISCON.IN"),
}
METRICS = "aep", "speed_max", "blade_del", "tower_del", "adc"


def example(name):
    return str(metadata.distribution("rosco").locate_file(f"Examples/Test_Cases/{name}"))


def both(name):
    """Return a case whose controller is our law, and whose reference is the library with the same file."""
    turbine, discon = TURBINES[name]
    return {
        "turbine": example(turbine) if turbine.endswith(".fst") else turbine,
        "controller": {"rosco": example(discon)},
        "reference": {"library": "rosco", "input": example(discon)},
        "wind": {"speeds": list(range(3, 26, 2)), "seeds": 3},
    }


def errors(name):
    """Return each lifetime metric of our law over the library's, less 1."""
    metrics = tuner.evaluate(both(name))["figures"]
    return {metric: metrics[metric]["value"] / metrics[metric]["reference"] - 1 for metric in METRICS}


def run_times():
    """Return the time of one run on one core [s], for each kind of controller. They take turns."""
    os.environ["WINDTUNER_THREADS"] = "1"
    case = tuner.load_case(both("NREL 5MW"))
    classical, runs = tuner.load_case("nrel5mw").controller, build_run_matrix(case).runs[::3]
    factors = np.linspace(0.8, 1.2, 8)
    batches = {
        "The classical law": [classical.changed({"pitch_kp": f}, case.model) for f in factors],
        "Our ROSCO law": [case.controller.changed({"PC_GS_KP.factor": f}, case.model) for f in factors],
        "ROSCO's library": [case.reference],
    }
    runner, times = LocalRunner(counting_of(case)), {name: [] for name in batches}
    for _ in range(6):
        for name, batch in batches.items():
            designs, wanted = (
                [design_of(case, each) for each in batch],
                np.ones((len(batch), len(runs)), bool),
            )
            seconds = timeit.timeit(functools.partial(runner.run, designs, runs, True, int, wanted), number=1)
            times[name].append(seconds / (len(batch) * len(runs)))
    runner.close()
    return {name: min(found) for name, found in times.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", tuner.ModelWarning)
    print(f"| Turbine | {' | '.join(METRICS)} |\n|{'---|' * (1 + len(METRICS))}")
    for each in TURBINES:
        print(
            f"| {each} | {' | '.join(f'{100 * error:+.2f} %' for error in errors(each).values())} |",
            flush=True,
        )
    for kind, seconds in run_times().items():
        print(f"{kind}: {1e3 * seconds:.2f} ms")
