import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def reference():
    """The folder of OpenFAST reference runs, which is not part of the project."""
    folder = SHARED / "reference"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the OpenFAST runs are not in {folder}")
    return folder


@pytest.fixture
def windtuner(tmp_path):
    """Run the command in an empty folder, and check its exit status."""

    def run(*arguments, status=0, env=None):
        command = [sys.executable, "-m", "tuner", *map(str, arguments)]
        environment = {**os.environ, **(env or {})}
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


class Wine(NamedTuple):
    """How to run a Windows program."""

    program: str
    environment: dict[str, str]


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    """Wine, with a Windows folder of its own and a server that stays up between programs."""
    program = shutil.which("wine") or pytest.skip("needs Wine, to run Windows programs")
    prefix = tmp_path_factory.mktemp("wine")
    environment = os.environ | {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",  # no downloads, and no desktop menus
        "LC_ALL": "C.UTF-8",  # Wine reads file names in this encoding
    }
    # What these two leave running would hold a pipe open.
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "-p300"], check=True, **quiet)
    try:
        subprocess.run([program, "wineboot"], check=True, **quiet)
        yield Wine(program, environment)
    finally:
        subprocess.run(["wineserver", "-k"], **quiet)
        shutil.rmtree(prefix, ignore_errors=True)  # hundreds of megabytes
