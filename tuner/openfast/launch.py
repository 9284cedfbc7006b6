"""OpenFAST's processes on this machine, one for each core."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from tuner.openfast.deck import Deck
from tuner.openfast.inputs import MAIN_NAME
from tuner.openfast.runs import LOG_NAME
from tuner.openfast.versions import Version, mismatch, version_in
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.threads import thread_count

HOW_TO_GET = (
    "To install OpenFAST, run `conda create -n openfast -c conda-forge openfast=5.0.0`, or with 4.1.2 for a "
    "deck of that version."
)

_POLL_INTERVAL = 0.05  # [s]
_PATIENCE = 10.0  # [s] for the program to tell its version


def find_openfast(name: PathLike) -> Path:
    """Return the program at this path, or by this name on the PATH."""
    found = shutil.which(name) or shutil.which(Path(name).expanduser().absolute())
    if not found:
        raise InputError(
            f"--openfast {name} is not a program. Give the path of OpenFAST's executable. {HOW_TO_GET}"
        )
    return Path(found).absolute()


def version_of(program: Path) -> Version | None:
    """Return the version that the program gives. What is wrong with one that gives none shows in its runs."""
    with tempfile.TemporaryDirectory() as folder, suppress(OSError, subprocess.TimeoutExpired):
        told = subprocess.run(
            [program, "-v"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE
        )
        return version_in(told.stdout.decode(errors="replace"))
    return None


def check_version(program: Path, deck: Deck) -> None:
    """Refuse a release that cannot read the deck."""
    if (version := version_of(program)) and (problem := mismatch(deck, version)):
        if version.is_release:
            raise InputError(f"{problem} {HOW_TO_GET}")
        warn(f"{problem} It is tried all the same, because the program is a build from between releases.")


def _start(program: Path, folder: Path) -> subprocess.Popen[bytes]:
    environment = {"OMP_NUM_THREADS": "1", "GFORTRAN_UNBUFFERED_PRECONNECTED": "y", **os.environ}
    try:
        with (folder / LOG_NAME).open("wb") as log:
            return subprocess.Popen(
                [program, MAIN_NAME],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
    except OSError as error:
        raise InputError(f"cannot run {program} in {folder}: {error.strerror}. Check --openfast.") from None


def run_openfast(program: Path, folders: Sequence[Path], finished: Callable[[int], object]) -> None:
    """Run each folder, whether or not others fail. `finished` is told how many have ended so far."""
    waiting, most = list(reversed(folders)), thread_count()
    running: dict[Path, subprocess.Popen[bytes]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most:
                folder = waiting.pop()
                running[folder] = _start(program, folder)
            finished(len(folders) - len(waiting) - len(running))
            time.sleep(_POLL_INTERVAL)
            for folder in [folder for folder, process in running.items() if process.poll() is not None]:
                status = running.pop(folder).returncode
                ending = f"Ended by signal {-status}" if status < 0 else f"Exit status {status}"
                with (folder / LOG_NAME).open("a") as log:  # a crash may leave no other trace
                    log.write(f"\n{ending}.\n")
    finally:
        for process in running.values():
            process.kill()
            process.wait()
