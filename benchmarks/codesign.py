"""Print the tower case three ways: `python benchmarks/codesign.py [FIRST_SEED]`, on an idle machine.

Sizing cannot mend a limit on the rotor or the loops, so only the tower's hold for it. That favours it.
"""

import sys
import time
import warnings

import tuner
from tuner.case.turbines import TURBINE

SHOWN = "tower_mass", "tower_damage", "tower_stress", "tower_buckling", "aep", "adc", "acceleration_max"


def tuned(label, case, overrides):
    start, result = time.perf_counter(), tuner.tune(case, overrides=overrides)
    fresh = result["validation"]
    ratios = (fresh["figures"][name]["value"] / fresh["figures"][name]["reference"] for name in SHOWN)
    changes = " | ".join(f"{100 * (ratio - 1):+.2f} %" for ratio in ratios)
    seconds, is_proven = time.perf_counter() - start, fresh["holds"] and fresh["proven"]
    print(f"| {label} | {changes} | {is_proven} | {seconds:.0f} s |", flush=True)
    return result


def main(first_seed=1):
    warnings.simplefilter("ignore", tuner.ModelWarning)
    case = tuner.load_case("nrel5mw-tower", {"wind.first_seed": first_seed})
    keys = case.to_dict()
    variables = keys["optimiser"]["variables"]
    walls = {name: bounds for name, bounds in variables.items() if name.startswith(TURBINE)}
    settings = {name: bounds for name, bounds in variables.items() if name not in walls}
    others = [f"limits.{name}" for name in keys["limits"] if not name.startswith(("tower", "separation"))]
    sizing = {"optimiser.variables": walls, "optimiser.objective": "tower_mass", "uncertainty": None}
    sizing |= dict.fromkeys(others)

    print(f"| | {' | '.join(SHOWN)} | proven | time |")
    tuned("Sized alone", keys | {"controller": keys["reference"]}, sizing)
    first = tuned(
        "Tuned for the cost", case, {"optimiser.variables": settings, "optimiser.objective": "cost"}
    )
    tuned("And then sized", first, sizing)
    tuned("Together", case, {})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
