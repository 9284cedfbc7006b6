"""Peak memory of one run of 660 s on ten days of hub wind and of waves, against files of just that length.

Run as `python benchmarks/long_files.py`, on Linux.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np


def peak_megabytes(*arguments: object) -> float:
    """Return the peak resident memory of one windtuner command."""
    command = [sys.executable, "-m", "tuner", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return usage.ru_maxrss / 1024


def main(folder: Path) -> None:
    """Print a line for each file."""
    wind, waves, out = folder / "wind.csv", folder / "waves.Elev", ("--out", folder / "run.h5", "--overwrite")
    runs = {
        wind: ("simulate", "nrel5mw", "--wind", wind, *out),
        waves: ("simulate", "iea15mw-monopile", "--steady", 12, "--waves", waves, *out),
    }
    for turn, seconds in enumerate((700, 700, 864_000)):  # the first turn compiles
        with wind.open("w") as speeds, waves.open("w") as heights:  # row by row: a child inherits our peak
            speeds.write("time,wind_speed\n")
            speeds.writelines(f"{time},{12 + np.sin(time / 9):.2f}\n" for time in range(seconds))
            heights.writelines(f"{step / 4} {np.sin(step / 5):.3f}\n" for step in range(4 * seconds))
        for path, arguments in runs.items():
            peak = peak_megabytes(*arguments)
            if turn:
                print(f"{path.name}: {seconds} s in {path.stat().st_size / 1e6:.1f} MB takes {peak:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
