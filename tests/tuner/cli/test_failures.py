"""When the machine fails a command, it ends with a true message and no traceback."""

import io
import os
import subprocess
import sys
import threading

import pytest

import tuner
from tuner.cli.app import main
from tuner.cli.failures import explained
from windtuner_sim.run.batch import Simulator

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")


def limited(limit, arguments, tmp_path):
    command = ["bash", "-c", f'ulimit {limit}; exec "$0" -m tuner {arguments}', sys.executable]
    environment = os.environ | {"WINDTUNER_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)


@linux
@pytest.mark.slow
def test_a_run_that_does_not_fit_in_memory(tmp_path):
    done = limited(
        "-v 2000000", "evaluate nrel5mw --set wind.grid_points=25 --set wind.duration=20000", tmp_path
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "error: out of memory" in done.stderr and "wind.duration" in done.stderr


@linux
def test_printing_to_a_file_that_is_full(tmp_path):
    done = limited("-f 0", "site budget paper-budget --json > found.json", tmp_path)
    assert done.returncode == 2 and done.stderr.startswith("error: cannot write the output")
    assert len(done.stderr.splitlines()) == 1


@linux
def test_a_thread_that_cannot_start(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["windtuner", "evaluate", "nrel5mw"])
    monkeypatch.setattr("warnings.showwarning", None)  # `main` replaces it
    usual = threading.stack_size(2**62)
    try:
        with pytest.raises(SystemExit, match="1"):
            main()
    finally:
        threading.stack_size(usual)
    assert "error: cannot start a thread" in capsys.readouterr().err


def test_a_lack_of_memory_is_found_behind_another_error_but_a_bug_stays_one():
    error = RuntimeError("Error calling compute()")
    assert explained(error, "tune") is None
    error.__context__ = MemoryError()
    assert explained(error, "tune")[0].startswith("out of memory. Lower wind.duration")
    assert "wind.duration" not in explained(error, "site")[0]
    assert explained(ImportError("a.so: failed to map segment from shared object"), "tune")[1] == 1


@pytest.mark.parametrize("study", [tuner.evaluate, tuner.tune, tuner.pareto])
def test_a_file_in_the_way_is_found_before_any_run(study, tmp_path, monkeypatch):
    monkeypatch.delattr(Simulator, "run")
    (tmp_path / "out").write_text("mine")
    with pytest.raises(tuner.InputError, match="out is a file, where a folder has to go"):
        study("nrel5mw", out=tmp_path / "out", overwrite=True)


def test_a_character_that_windows_lacks_is_escaped_in_redirected_output(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", "surrogateescape")  # as Python sets it up there
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr("warnings.showwarning", None)  # `main` replaces it
    monkeypatch.setattr("tuner.cli.app.app", lambda prog_name: print("Ω at 3°", end=""))
    main()
    assert stream.buffer.getvalue() == b"\\u03a9 at 3\xb0"


@pytest.mark.slow
def test_words_stay_whole_and_any_encoding_will_do(windtuner):
    done = windtuner("site", "design", "example", env={"PYTHONIOENCODING": "ascii"})
    assert "variable-speed" in done.stdout and "[kW]" in done.stdout
    assert (
        "\\xb0"
        in windtuner("modes", "nrel5mw", "--set", "wind.speeds=14", env={"PYTHONIOENCODING": "ascii"}).stdout
    )


def test_a_file_called_figures_is_found_before_any_run(tmp_path, monkeypatch):
    monkeypatch.delattr(Simulator, "run")
    (tmp_path / "figures").write_text("mine")
    with pytest.raises(tuner.InputError, match="figures is a file"):
        tuner.tune("nrel5mw", out=tmp_path, resume=True)
