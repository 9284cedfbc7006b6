"""Compare `linearise` with the OpenFAST linearisations of the IEA 15 MW semi that the rosco package ships.

Those have rigid blades and a settled wake, and so no rotating states: each wind speed's twelve azimuths are
averaged. The azimuth is dropped as a state, since nothing depends on it on average.

Usage: python benchmarks/openfast_linearisations.py DECK.fst
"""

import re
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import tuner

INPUTS = {"pitch": "collective blade-pitch command", "wind_speed": "horizontal wind speed"}
BANDS = {"pitch": 0.1, "wind_speed": 1.2}  # [rad/s] up to which each is compared
# Near these [rad/s] the surge and the platform's pitching cancel the response, and a ratio says nothing.
NOTCHES = (0.045, 0.075), (0.16, 0.28)
ABOVE_RATED = range(7, 20)  # the files from 12 to 24 m/s. Below, they have no response to pitch
LIKE_THEIRS = dict.fromkeys(
    [
        *(f"turbine_changes.flexibility.{name}" for name in ("flap", "second_flap", "edge", "side_side")),
        *(f"turbine_changes.aerodynamics.{name}" for name in ("dynamic_inflow", "unsteady_airfoil")),
    ],
    False,
)


def outside_notches(frequencies: np.ndarray) -> np.ndarray:
    """Return those of the frequencies that lie in no notch."""
    return frequencies[~np.any([(low < frequencies) & (frequencies < high) for low, high in NOTCHES], axis=0)]


def read_lin(path: Path) -> tuple[float, list[np.ndarray]]:
    """Return the wind speed, and A, B, C and D from INPUTS to the rotor speed [rad/s]."""
    text = path.read_text()

    def place(table: str, words: str) -> int:
        line = next(line for line in text.partition(f"Order of {table}")[2].splitlines() if words in line)
        return int(line.split()[0]) - 1

    def matrix(name: str) -> np.ndarray:
        found = re.search(rf"^{name}: (\d+) x \d+\n", text, re.MULTILINE)
        assert found
        return np.loadtxt(text[found.end() :].splitlines()[: int(found[1])])

    columns, row = [place("inputs", words) for words in INPUTS.values()], place("outputs", "RotSpeed")
    a, b, c, d = map(matrix, "ABCD")
    wind = float(text.partition("Wind Speed:")[2].split()[0])
    kept = np.arange(len(a)) != place("continuous states", "Variable speed generator DOF")
    return wind, [
        a[kept][:, kept],
        b[kept][:, columns],
        c[row, kept] * np.pi / 30,
        d[row, columns] * np.pi / 30,
    ]


def gains(matrices: Iterable[np.ndarray], frequencies: np.ndarray) -> np.ndarray:
    """Return the size of a single output's response [frequency, input]."""
    a, b, c, d = matrices
    return abs(np.array([c @ np.linalg.solve(1j * each * np.eye(len(a)) - a, b) + d for each in frequencies]))


def errors(
    deck: Path, numbers: Iterable[int], frequencies: np.ndarray, changes: dict[str, bool]
) -> dict[float, np.ndarray]:
    """Return our gain over OpenFAST's, less 1, by wind speed: [frequency, input]. `numbers` pick files."""
    theirs = {}
    for number in numbers:
        read = [read_lin(path) for path in (deck.parent / "linearizations").glob(f"lin_{number:02d}.*.lin")]
        theirs[read[0][0]] = [np.mean(each, axis=0) for each in zip(*(own for _, own in read), strict=True)]
    ours = tuner.linearise(deck, without_actuator=True, overrides={"wind.speeds": list(theirs), **changes})
    columns, row = (
        [list(ours["inputs"]).index(name) for name in INPUTS],
        list(ours["outputs"]).index("rotor_speed"),
    )
    own = zip(ours["A"], ours["B"][..., columns], ours["C"][:, row], ours["D"][:, row, columns], strict=True)
    return {
        wind: gains(matrices, frequencies) / gains(theirs[wind], frequencies) - 1
        for wind, matrices in zip(theirs, own, strict=True)
    }


def main(deck: Path) -> None:
    every = np.geomspace(0.005, 1.2, 200)
    outside = np.isin(every, outside_notches(every))
    for title, changes in {
        "The deck as it is": {},
        "With rigid blades and a settled wake": LIKE_THEIRS,
    }.items():
        print(f"{title}: the worst error outside the notches, and anywhere")
        for wind, found in errors(deck, ABOVE_RATED, every, changes).items():
            cells = []
            for column, (name, highest) in enumerate(BANDS.items()):
                worst = (
                    max(found[own & (every <= highest), column], key=abs) for own in (outside, every > 0)
                )
                cells.append("{} {:+6.1%} {:+5.0%}".format(name, *worst))
            print(
                f"{wind:4g} m/s: {', '.join(cells)}; "
                f"mean for pitch above 0.4 rad/s {found[every > 0.4, 0].mean():+.0%}"
            )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tuner.ModelWarning)
    main(Path(sys.argv[1]))
