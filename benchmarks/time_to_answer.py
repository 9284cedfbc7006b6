"""Whole commands beside the earlier releases: `python benchmarks/time_to_answer.py PYTHON_1_0 PYTHON_1_1`.

Each PYTHON has that release installed. Each command finds its code compiled and none of its wind, but for
the row of a first use. Run it on an idle machine.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from processes import forget_wind, process

DECKS = Path(__file__).parents[2] / "shared/reference/decks"
LAND, AFLOAT = "NREL-5MW.fst", "IEA-15-240-RWT-UMaineSemi.fst"
TOWER = "optimiser.objective=tower_del", "limits.overspeed=0.2"
TINY = "wind.seeds=1", "optimiser.max_iterations=1", "validation.seeds=4", "validation.retries=0"
FIRST_SEEDS = 1, 101, 201, 301, 401
COMMON = "wind.first_seed=100001", "wind.seeds=36"  # fresh to each of them
ROWS = "land", "afloat", "tune", "seeds", "reproduce"


def measured(python, folder, *words, settings=(), out="out"):
    """Run a command whose results and cache are in `folder`."""
    forget_wind(folder)
    options = ["--out", Path(folder, out), "--overwrite", "--json"]
    options += [word for setting in settings for word in ("--set", setting)]
    return process(*words, *options, cache=folder, python=python)


def described(done):
    fresh = json.loads(done.printed).get("validation")
    gain = f", {100 * (fresh.get('objective', {}).get('ratio', fresh['cost']) - 1):+.2f} %" if fresh else ""
    return f"{done.cpu:.0f} s of CPU, {done.wall:.0f} s in all, {done.memory:.2f} GB{gain}"


def show(name, earlier, now):
    print(f"| {name} | {described(earlier)} | {described(now)} | {now.cpu / earlier.cpu:.2f} × |", flush=True)


def rosco_rows(name, release, deck, settings=()):
    """Each release tunes the case that its own `init --rosco` writes.

    The first use is timed on one short iteration, where the time of the search itself hides less of it.
    """
    tunings, first_uses = [], []
    for python in (release, sys.executable):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as elsewhere:
            case = Path(folder, "case.yaml")
            process("init", "--from", deck, "--rosco", "--out", case, cache=elsewhere, python=python)
            first, again = (
                measured(python, folder, "tune", case, settings=TINY + settings) for _ in range(2)
            )
            first_uses.append(first.cpu - again.cpu)
            tunings.append(measured(python, folder, "tune", case, settings=settings))
    show(name, *tunings)
    earlier, now = first_uses
    print(f"| its first use | {earlier:.0f} s more | {now:.0f} s more | {now / earlier:.2f} × |", flush=True)


def classical_rows(release, rows):
    """Both tune the case that release 1.0's `init` writes."""
    with tempfile.TemporaryDirectory() as folder:
        case, tuned = Path(folder, "case.yaml"), Path(folder, "out", "tuned.yaml")
        process("init", "--out", case, cache=folder, python=release)
        pythons = (release, sys.executable) if "tune" in rows else (sys.executable,)
        for python in pythons:
            measured(python, folder, "tune", case, settings=TINY)
        if "tune" in rows:
            show("1.0's case", *(measured(python, folder, "tune", case) for python in pythons))
        for seed in FIRST_SEEDS if "seeds" in rows else ():
            now = measured(sys.executable, folder, "tune", case, settings=[f"wind.first_seed={seed}"])
            common = measured(sys.executable, folder, "evaluate", tuned, settings=COMMON, out="common")
            change = 100 * (json.loads(common.printed)["cost"] - 1)
            print(f"| from seed {seed} | | {described(now)}, {change:+.2f} % on common ones | |", flush=True)


def reproduction_row(release):
    with tempfile.TemporaryDirectory() as folder:
        for python in (pythons := (release, sys.executable)):
            measured(python, folder, "tune", "nrel5mw-paper", settings=TINY)
        show("reproduce", *(measured(python, folder, "reproduce", "nrel5mw") for python in pythons))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python_1_0", help="a Python that has release 1.0")
    parser.add_argument("python_1_1", help="a Python that has release 1.1")
    parser.add_argument("--only", choices=ROWS, action="append", help="these rows")
    parser.add_argument("--decks", type=Path, default=DECKS, help="has nrel5mw-v4.1 and iea15-v4.1")
    options = parser.parse_args()
    rows, decks = options.only or ROWS, options.decks.resolve()
    print("| Command | Earlier | Now | CPU time |\n|---|---|---|---|")
    if "land" in rows:
        rosco_rows("ROSCO on land", options.python_1_1, decks / "nrel5mw-v4.1" / LAND)
    if "afloat" in rows:
        rosco_rows("ROSCO afloat", options.python_1_1, next(decks.glob(f"iea15-v4.1/*/{AFLOAT}")), TOWER)
    if {"tune", "seeds"} & set(rows):
        classical_rows(options.python_1_0, rows)
    if "reproduce" in rows:
        reproduction_row(options.python_1_1)


if __name__ == "__main__":
    main()
