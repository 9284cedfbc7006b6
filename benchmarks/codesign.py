"""The bundled tower case three ways: sized alone, tuned and then sized, and both together.

`python benchmarks/codesign.py [FIRST_SEED]` prints the table of docs/how-to/codesign.md.
"""

import sys
import time

import tuner
from tuner.case.turbines import TURBINE

SHOWN = "tower_mass", "tower_damage", "tower_stress", "tower_buckling", "aep", "adc", "acceleration_max"
MARGINS = "limits.gain_margin", "limits.phase_margin", "uncertainty"


def row(label: str, result: tuner.Result, seconds: float) -> None:
    fresh = result["validation"]
    ratios = (fresh["figures"][name]["value"] / fresh["figures"][name]["reference"] for name in SHOWN)
    changes = " | ".join(f"{100 * (ratio - 1):+.2f} %" for ratio in ratios)
    print(f"| {label} | {changes} | {fresh['holds'] and fresh['proven']} | {seconds:.0f} s |", flush=True)


def main(first_seed: int = 1) -> None:
    case = tuner.load_case("nrel5mw-tower", {"wind.first_seed": first_seed})
    keys = case.to_dict()
    variables = keys["optimiser"]["variables"]
    walls = {name: bounds for name, bounds in variables.items() if name.startswith(TURBINE)}
    settings = {name: bounds for name, bounds in variables.items() if name not in walls}
    print(f"| | {' | '.join(SHOWN)} | proven | time |")

    def tuned(label: str, start: tuner.Case | tuner.Result | dict, overrides: dict) -> tuner.Result:
        began = time.perf_counter()
        result = tuner.tune(start, overrides=overrides)
        row(label, result, time.perf_counter() - began)
        return result

    tuned("together", case, {})
    for objective in ("cost", "tower_stress"):
        first = tuned(
            f"tuned for {objective}",
            case,
            {"optimiser.variables": settings, "optimiser.objective": objective},
        )
        tuned("and then sized", first, {"optimiser.variables": walls, "optimiser.objective": "tower_mass"})
    # The reference misses the margins, and no tower gives it them.
    plain = keys | {"controller": keys["reference"]}
    tuned("sized alone", plain, {"optimiser.variables": walls, **dict.fromkeys(MARGINS)})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
