"""Take every OpenFAST deck and windIO file below some folders from `init --from` to `evaluate`, unedited.

Usage: python benchmarks/public_turbines.py [--offshore] FOLDER...

With --offshore, take only the distinct decks that have HydroDyn, a substructure or moorings. Each is read and
reduced to a model, whose position of rest and lowest frequencies are printed.
"""

import re
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy import linalg

import tuner
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.offshore.floater import Floater
from windtuner_sim.turbine.support import reduce_support

# An error's outcome is that of the first pattern that it matches.
_REFUSALS = {
    "refused: FAST 7": "FAST 7",
    "refused: not three blades": "three blades",
    "refused: downwind": "downwind rotor",
    "no wind turbine's rotor": "MHK is|CompAero is 0",
    "refused: tension legs": "[Tt]ension.leg|CompMooring is 2",
    "refused: flexible hull": "flexible hull",
    "refused: not AeroDyn": "CompAero is",
    "lacks a file": "no such file",
    "lacks a rating": r"controller\.(rated_|min_speed)",
    "lacks other data": "",
}
_NO_WHOLE_TURBINE = "no wind turbine's rotor", "lacks a file"
_MODULES = "EDFile", "AeroFile", "ServoFile", "HydroFile", "SubFile", "MooringFile"


def turbine_files(folder: Path) -> Iterator[Path]:
    """Yield the .fst files, and the YAML files that have windIO's `components` and `airfoils`."""
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() == ".fst":
            yield path
        elif path.suffix.lower() in (".yaml", ".yml"):
            text = path.read_text(errors="replace")
            if all(re.search(f"^{key}:", text, re.MULTILINE) for key in ("components", "airfoils")):
                yield path


def offshore_decks(folders: list[Path]) -> list[Path]:
    """Return the decks that are offshore. Those with the same values in all their modules count once."""
    distinct = {}
    for path in (path for folder in folders for path in sorted(folder.rglob("*.fst"))):
        main, files = KeywordFile(path), []
        if any(main.integer(key, 0) for key in ("CompHydro", "CompSub", "CompMooring")):
            for key in _MODULES:
                with suppress(tuner.InputError):
                    files.append(main.open(key))
            distinct.setdefault(tuple(line.values for file in (main, *files) for line in file.lines), path)
    return list(distinct.values())


def refusal(error: tuner.InputError) -> tuple[str, str]:
    """Return the kind of an error, and its text without folders."""
    name = next(name for name, pattern in _REFUSALS.items() if re.search(pattern, str(error)))
    return name, re.sub(r"/\S*/", "", str(error))


def loading(path: Path) -> tuple[str, str]:
    """Return whether an offshore deck loads, and its support's rest and frequencies or the error."""
    try:
        turbine = read_turbine(path)
        offshore = reduce_support(turbine, modal.reduce_blade(turbine)).offshore
    except tuner.InputError as error:
        return refusal(error)
    if not offshore:
        return "loses its foundation", ""
    own, stiffness, rest = offshore.coordinates, offshore.coordinates.stiffness, ""
    if isinstance(floater := offshore.body, Floater):
        position = floater.balance(*np.zeros((2, len(own.names))))
        stiffness, (surge, _, heave, _, pitch, _) = floater.stiffness(position), own.base @ position
        rest = f"At rest: surge {surge:.1f} m, heave {heave:.2f} m, pitch {np.degrees(pitch):.1f} deg. "
    hertz = np.sqrt(np.sort(linalg.eigvals(stiffness, own.mass).real)) / (2 * np.pi)
    return "loads", f"{rest}Frequencies [Hz]: {' '.join(f'{each:.3g}' for each in hertz[:8])}"


def outcome(path: Path) -> tuple[str, str]:
    """Return how far the file gets, and the verdict or the error."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            case = tuner.init(path, out=Path(folder, "case.yaml"))
            result = tuner.evaluate(case, overrides={"wind.seeds": 1})
        except tuner.InputError as error:
            return refusal(error)
        except (tuner.InfeasibleError, tuner.SimulationError) as error:
            return "fails to run", str(error)
    if not result["feasible"]:
        return "infeasible", result["verdict"]
    return "feasible", f"{result['aep_gwh']:.4g} GWh a year"


def main_offshore(folders: list[Path]) -> None:
    counts: Counter[str] = Counter()
    for path in offshore_decks(folders):
        name, detail = loading(path.resolve())
        counts[name] += 1
        print(f"{path}: {name}. {' '.join(detail.split())[:300]}", flush=True)
    print("".join(f"\n{count:3} {name}" for name, count in counts.most_common()))
    whole = counts.total() - sum(counts[name] for name in _NO_WHOLE_TURBINE)
    print(
        f"\n{counts['loads']} of the {whole} decks of a whole wind turbine load, of {counts.total()} in all."
    )


def main(folders: list[Path]) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    for folder in folders:
        for path in turbine_files(folder):
            name, detail = outcome(path.resolve())
            counts["deck" if path.suffix.lower() == ".fst" else "windIO", name] += 1
            print(f"{path.relative_to(folder)}: {name}. {' '.join(detail.split())[:300]}", flush=True)
    print()
    for (kind, name), count in sorted(counts.items()):
        print(f"{count:3} {kind}: {name}")


if __name__ == "__main__":
    if not (given := [Path(name) for name in sys.argv[1:] if name != "--offshore"]):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tuner.ModelWarning)
    (main_offshore if "--offshore" in sys.argv else main)(given)
