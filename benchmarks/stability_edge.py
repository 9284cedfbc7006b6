"""Try the gain margin of a DISCON.IN in OpenFAST, in steady wind and with a pitch actuator.

The edge is the factor on the pitch loop's gains at which `modes` first finds it unstable. OpenFAST runs a
tenth below that factor and a tenth above.

Usage: python benchmarks/stability_edge.py DECK.fst DISCON.IN WIND_SPEED OPENFAST
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import tuner

START_UP, DURATION = 120, 60  # [s]


def controller(discon, factor):
    gains = {name: {"factor": factor} for name in ("PC_GS_KP", "PC_GS_KI")}
    return {"rosco": discon, "pitch_actuator": True, **gains}


def edge(deck, discon, wind_speed):
    """Return the least factor at which the loop is unstable, to 1 %."""
    low, high = 1.0, 8.0
    while high > 1.01 * low:
        factor = (low * high) ** 0.5
        case = {"turbine": deck, "controller": controller(discon, factor), "wind": {"speeds": [wind_speed]}}
        low, high = (factor, high) if tuner.modes(case)["stable"] else (low, factor)
    return high


def main(deck, discon, wind_speed, openfast):
    found = edge(deck, discon, float(wind_speed))
    factors = {"reference": 0.9 * found, "controller": 1.1 * found}
    wind = {"speeds": [float(wind_speed)], "intensity": 0, "start_up": START_UP, "duration": DURATION}
    case = {"turbine": deck, "wind": wind, "validation": {"seeds": 4}}
    case |= {side: controller(discon, factor) for side, factor in factors.items()}
    print(f"The edge is at {found:.2f} times the gains.")
    with tempfile.TemporaryDirectory() as folder:
        tuner.verify(case, openfast=openfast, out=folder)
        for side, factor in factors.items():
            run = tuner.read_series(next(Path(folder).glob(f"runs/{side}*/run.outb")))
            swing = np.ptp(run["BldPitch1"][run.time > START_UP])
            print(f"At {factor:.2f} times, OpenFAST's pitch swings by {swing:.2f} deg.")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tuner.ModelWarning)
    main(*sys.argv[1:])
