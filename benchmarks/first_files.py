"""Take a deck's DISCON.IN and Cp table away, write new ones with `new-rosco`, and compare the two.

The new file gets only the old one's rating and actuator. Both then run in ROSCO's own library, on the deck as
it was and with a pitch actuator. The margins are those of windtuner's law, which the library hides.

Usage: python benchmarks/first_files.py [--seeds N] [--keep FOLDER] DECK.fst...
"""

import argparse
import shutil
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import tuner
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.turbine_file import read_turbine


def bare_copy(deck: Path, folder: Path) -> Path:
    """Return a copy of a deck and of its neighbours, without any DISCON.IN or Cp table."""
    left_out = shutil.ignore_patterns("*DISCON*.IN", "*Cp_Ct*", "*.lin")
    shutil.copytree(deck.parents[1], folder / "deck", ignore=left_out)
    return folder / "deck" / deck.relative_to(deck.parents[1])


def known_of(deck: Path) -> dict[str, Any]:
    """Return what a turbine's maker would know, as overrides."""
    turbine = read_turbine(deck)
    rating = turbine.rating.model_dump()
    actuator = turbine.actuator.model_dump(include={"frequency", "damping", "max_rate"})
    return {
        "turbine_changes.rating": rating,
        **{f"turbine_changes.actuator.{k}": v for k, v in actuator.items()},
    }


def measured(deck: Path, folder: Path, seeds: int) -> str:
    """Return a row of the table."""
    bare, known, start = bare_copy(deck, folder), known_of(deck), time.perf_counter()
    made = tuner.new_rosco(bare, out=folder / "first", overrides=known)
    seconds, shipped = time.perf_counter() - start, deck_rosco(deck)
    assert shipped
    library = {"library": "rosco", "input": str(shipped), "pitch_actuator": True}
    case = {"turbine": str(deck), "controller": library, "wind": {"seeds": seeds}}
    _, new = tuner.compare(case, shipped, folder / "first" / "DISCON.IN", out=folder / "comparison")[
        "controllers"
    ]
    found, figures = new["robustness"], new["figures"]
    changes = {
        name: 100 * (each["value"] / each["reference"] - 1)
        for name, each in figures.items()
        if each["reference"]
    }
    worse = ", ".join(
        f"{name} {change:+.0f}"
        for name, change in changes.items()
        if change > 5 and name not in ("overspeed", "clearance_min")
    )
    low, high = (100 * (end - 1) for end in new["interval"])
    return (
        f"{deck.stem}: {seconds:.0f} s, {'meets' if made['feasible'] else 'misses'} its limits, gain margin "
        f"{found['gain_margin']['value']:.2f}, phase margin {found['phase_margin']['value']:.0f} deg, "
        f"{len(new['limit_cycles'])} limit cycles, AEP {changes['aep']:+.2f} %, "
        f"cost {100 * (new['cost'] - 1):+.1f} % "
        f"({low:+.1f} to {high:+.1f}). Over 5 % worse: {worse or 'nothing'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decks", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--keep", type=Path, help="a folder for the new files and the reports")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", tuner.ModelWarning)
    with tempfile.TemporaryDirectory() as temporary:
        for deck in arguments.decks:
            print(
                measured(deck.resolve(), (arguments.keep or Path(temporary)) / deck.stem, arguments.seeds),
                flush=True,
            )


if __name__ == "__main__":
    main()
