"""What a whole windtuner command costs, in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Process(NamedTuple):
    wall: float  # [s]
    cpu: float  # [s]
    memory: float  # at its peak [GB]
    printed: str


def process(*arguments, cache, python=sys.executable, allowed=0):
    """Run a command in an empty folder, and stop the benchmark if it fails with a status not `allowed`."""
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "tuner", *map(str, arguments)]
        environment = os.environ | {"WINDTUNER_CACHE": str(cache)}
        start = time.perf_counter()
        child = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, allowed):
            raise SystemExit(f"{' '.join(command)} failed")
        memory = usage.ru_maxrss * (1e-9 if sys.platform == "darwin" else 1.024e-6)
        return Process(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, memory, printed)


def forget_wind(cache):
    for path in Path(cache).glob("wind-*"):
        path.unlink()
