"""Print what the blades' torsion costs in time: `python benchmarks/torsion.py`, on an idle machine."""

import os
import warnings

from offshore import CASE, run_times
from run import cpu_name

import tuner


def main():
    os.environ["WINDTUNER_THREADS"] = "1"
    warnings.simplefilter("ignore", tuner.ModelWarning)
    print(f"{cpu_name()}\n\n| Turbine | One run with torsion | Without | Ratio |\n|---|---|---|---|")
    for name in ("iea15mw", "iea15mw-semi", "iea22mw"):
        cases = (
            tuner.load_case(name, CASE | {"turbine_changes.flexibility.torsion": on}) for on in (True, False)
        )
        twisting, plain = run_times(*cases)
        print(f"| `{name}` | {1e3 * twisting:.2f} ms | {1e3 * plain:.2f} ms | {twisting / plain:.2f} |")


if __name__ == "__main__":
    main()
