import os
import subprocess
import sys
from pathlib import Path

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
