"""Load every distinct DISCON.IN that some git repositories hold at a tag or at their head, unedited.

Each runs under the built-in law, on the NREL 5MW with its gearbox changed to give the file's tip speed.

Usage: python benchmarks/public_discons.py [--warnings] REPOSITORY...
"""

import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import tuner
from windtuner_sim.files.rosco.versions import numbers_of, value

_INPUT = re.compile(r"(discon|rosco)[^/]*\.in$", re.IGNORECASE)
_NEEDED = re.compile(r"cp_?ct[^/]*$|\.fst$", re.IGNORECASE)  # the tables, and the decks that they may lie by
_RADIUS = 63.0  # of the NREL 5MW [m]
# An error's cause is that of the first pattern that it matches.
_CAUSES = {
    "not ROSCO's": "lacks entries that ROSCO needs",
    "has a mode that only the library runs": "law lacks",
    "names a Cp table that is not there": "no such file",
    "has an entry that is wrong": "",
}


def _git(repository: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", repository, *arguments], capture_output=True, check=True).stdout


def distinct_files(repositories: list[Path], folder: Path) -> Iterator[Path]:
    """Yield each file from the newest commit that has it, laid out in `folder` with what it may need."""
    seen: set[str] = set()
    for number, repository in enumerate(repositories):
        for name in ["HEAD", *_git(repository, "tag", "--sort=-creatordate").decode().split()]:
            rows = _git(repository, "ls-tree", "-rz", name).decode().split("\0")[:-1]
            blobs = {row.split("\t")[1]: row.split()[2] for row in rows if row.startswith("100")}
            new = {blob: path for path, blob in blobs.items() if _INPUT.search(path) and blob not in seen}
            seen |= new.keys()
            root = folder / f"{number + 1}@{name}"
            for path in [*new.values(), *filter(_NEEDED.search, blobs)] if new else ():
                (root / path).parent.mkdir(parents=True, exist_ok=True)
                (root / path).write_bytes(_git(repository, "cat-file", "blob", blobs[path]))
            yield from (root / path for path in new.values())


def outcome(path: Path) -> tuple[str, str]:
    """Return whether the file loads or else the cause, and the error."""
    numbers = numbers_of(path.read_bytes())
    ratio = value(numbers, "WE_GearboxRatio", 97) * _RADIUS / value(numbers, "WE_BladeRadius", _RADIUS)
    changes = {"drivetrain": {"gear_ratio": max(ratio, 1)}}
    try:
        tuner.load_case(
            {"turbine": "nrel5mw", "turbine_changes": changes, "controller": {"rosco": str(path)}}
        )
    except tuner.InputError as error:
        return next(cause for cause, pattern in _CAUSES.items() if re.search(pattern, str(error))), str(error)
    return "loads", ""


def main(repositories: list[Path], shows_warnings: bool) -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for path in distinct_files(repositories, Path(folder)):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                cause, error = outcome(path)
            counts[cause] += 1
            notes = [error, *(str(each.message) for each in caught if shows_warnings)]
            print(f"{path.relative_to(folder)}: {cause}", flush=True)
            print("".join(f"    {note.replace(str(path), path.name)}\n" for note in notes if note), end="")
    print()
    for cause, count in counts.most_common():
        print(f"{count:3} of {counts.total()}: {cause}")


if __name__ == "__main__":
    if not (names := [word for word in sys.argv[1:] if word != "--warnings"]):
        sys.exit(__doc__)
    main([Path(name) for name in names], "--warnings" in sys.argv)
