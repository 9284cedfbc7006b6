"""Any Bladed-interface library: what it is told, and how its failures are contained."""

import math
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import tuner
from tuner.evaluation.dispatch import open_runner
from tuner.plan.criteria import counting_of
from tuner.plan.designs import design_of, reference_of
from windtuner_sim.common.errors import InputError, ModelWarning, SimulationError
from windtuner_sim.environment.wind.events import Steady
from windtuner_sim.run.dll import simulator
from windtuner_sim.run.dll.exchange import RunFolder
from windtuner_sim.run.dll.failure import diagnose
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.run.tuning import Library

INPUT = "0     ! Fault\n2.0   ! FaultTime - [s]\n0.01  ! Gain\n"
WIND = {"speeds": [14], "seeds": 2, "start_up": 5, "duration": 15, "grid_points": 5}
CRASH = r'crashed \(Segmentation fault.*\) at t = 2 s: ".*about to crash"'
FAULTS = {
    1: "[Aa]ccess violation" if sys.platform == "win32" else CRASH,  # which ctypes may catch there
    2: r'ended its process with status 0 at t = 2 s: ".*STOP out of cheese"',
    3: r"hung for 1.5 s .* at t = 2 s",
    4: r'set aviFAIL to -7 at t = 2 s: "overspeed trip"',
    5: r"not a number at t = 2 s",
}
pytestmark = pytest.mark.filterwarnings("ignore:.*The cost holds for the given speeds")


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    if not (compiler := shutil.which("cc") or shutil.which("gcc")):
        pytest.skip("there is no C compiler to build a test library with")
    path = tmp_path_factory.mktemp("toy") / "toy.so"
    subprocess.run(
        [compiler, "-shared", "-fPIC", "-o", path, Path(__file__).with_name("toy.c"), "-lm"], check=True
    )
    return path


@pytest.fixture
def case(toy, tmp_path):
    (tmp_path / "toy input.txt").write_text(INPUT)
    controller = {"library": str(toy), "input": str(tmp_path / "toy input.txt")}
    return {"turbine": "nrel5mw", "controller": controller, "wind": WIND}


@pytest.fixture
def recorded(tmp_path, monkeypatch):
    """Return a function that gives the swap array of each call so far."""
    monkeypatch.setenv("TOY_RECORDS", str(tmp_path / "records"))
    return lambda: np.fromfile(tmp_path / "records", np.float32).reshape(-1, 1018)


def test_the_records_hold_what_openfast_puts_there(case, recorded):
    run, calls = tuner.simulate(case, wind_speed=14), recorded()
    assert calls[:, 0].tolist() == [0] + [1] * (len(run.time) - 1) + [-1]
    record = dict(enumerate(calls[:-1].T, start=1))
    rpm, pitch = math.pi / 30, np.radians(run["BldPitch1"])
    expected = {2: run.time, 3: 0.05, 4: pitch, 33: pitch, 34: pitch, 10: 0, 28: 1, 35: 1, 61: 3}
    expected |= {20: run["GenSpeed"] * rpm, 21: run["RotSpeed"] * rpm, 60: np.radians(run["Azimuth"])}
    expected |= {13: 5e6, 17: 6.9 * rpm * 97, 19: 12.1 * rpm * 97, 22: 43093.55, 95: 1.225}  # Jonkman et al.
    expected |= {49: 1025, 50: len("toy input.txt") + 1, 129: 3300, 1000: 1}
    for number, values in expected.items():
        np.testing.assert_allclose(record[number], values, rtol=1e-4, err_msg=f"record {number}")
    # Loads, wind and torque are those of the step before.
    out_of_plane = 1e3 * (run["RootMyb2"] * np.cos(pitch) - run["RootMxb2"] * np.sin(pitch))
    for number, values in {
        23: 1e3 * run["GenTq"],
        70: 1e3 * (run["RootMxb2"] * np.cos(pitch) + run["RootMyb2"] * np.sin(pitch)),
        109: 1e3 * run["LSShftTq"],
        31: out_of_plane,
        11: record[45],
    }.items():
        lag = 0 if number == 11 else 1
        np.testing.assert_allclose(record[number][1:], values[1 - lag : len(values) - lag], rtol=1e-4)
    np.testing.assert_allclose((record[27] * np.cos(record[24]))[1:], run["Wind1VelX"][:-1], rtol=1e-5)
    np.testing.assert_allclose(record[14], record[109] * record[21], rtol=1e-5)
    fixed, rotating = record[75] + 1j * record[76], record[73] + 1j * record[74]
    at_hub = 1e3 * (run["LSSTipMys"] + 1j * run["LSSTipMzs"])[:-1]
    np.testing.assert_allclose(fixed[1:], at_hub, atol=5e4)  # of 2e6. The gyroscopic part is newer
    np.testing.assert_allclose(rotating[1:], fixed[1:] * np.exp(-1j * record[60][:-1]), rtol=1e-4)
    np.testing.assert_allclose(record[54][2:], np.diff(run["TTDspSS"], 2) / 0.05**2, atol=1e-5)
    # Jonkman et al.: 110 t of rotor, 5 m upwind of the tower's top and 2.4 m above; 240 t, 1.9 m downwind.
    weight, tilt = 110e3 * 9.807, math.radians(5)
    assert record[112].mean() == pytest.approx(-weight * math.cos(tilt), rel=0.02)
    assert record[110].mean() == pytest.approx(run["RtAeroFxh"].mean() + weight * math.sin(tilt), rel=0.02)
    level = (record[110] + 1j * record[112]) * np.exp(-1j * tilt)
    balance = record[75] + 2.4 * level.real + 5 * level.imag + 1.9 * 240e3 * 9.807
    assert record[77].mean() == pytest.approx(balance.mean(), abs=5e4)  # 1 % of the largest term
    np.testing.assert_allclose(record[15], record[20] * record[23] * 0.944, rtol=1e-5)
    np.testing.assert_allclose(record[53][2:], np.diff(run["TTDspFA"], 2) / 0.05**2, atol=1e-5)
    np.testing.assert_allclose(pitch[1:], record[45][1:], atol=1e-6)  # a collective demand, met at once


def test_in_a_wind_that_turns_the_records_hold_its_speed_and_direction(case, recorded, tmp_path):
    (tmp_path / "turning.wnd").write_text("0 11.4 0 0 0 0 0 0\n5 11.4 0 0 0 0 0 0\n15 26.4 63 0 0 0 0 0\n")
    tuner.simulate(case, wind=tmp_path / "turning.wnd")
    last = recorded()[-1]
    assert last[[26, 23]] == pytest.approx([26.4, -math.radians(63)], rel=1e-3)  # InflowWind turns clockwise


def test_the_turbines_actuator_can_follow_the_library(case):
    changes = {"controller.Fault": 6, "controller.pitch_actuator": True}
    run = tuner.simulate(case, steady=14, overrides=changes)
    assert np.diff(run["BldPitch1"]).max() / 0.05 == pytest.approx(8)  # deg/s
    assert run["GenTq"][run.time < 2].min() > 30 and not run["GenTq"][run.time >= 2].any()
    with pytest.warns(ModelWarning, match="pitch_actuator: true"):
        tuner.load_case(case, {"turbine_changes.actuator.frequency": 2})


def test_a_failing_candidate_diverges_and_harms_no_other(case):
    loaded = tuner.load_case(case)
    changes = [{}, *({"Fault": fault, "timeout": 1.5} for fault in FAULTS), {}]
    tunings = [loaded.controller.changed(each, loaded.model).tuning(loaded.model) for each in changes]
    with closing(simulator.LibrarySimulator(loaded.model, counting_of(loaded))) as libraries:
        runs = libraries.run(tunings, [Scenario(Steady(14), loaded.window)] * 2)
    assert runs["failed_at"].tolist() == [[math.inf] * 2, *[[2, 2]] * len(FAULTS), [math.inf] * 2]
    for tuning, message in zip(tunings[1:-1], FAULTS.values(), strict=True):
        assert re.search(message, libraries.failure(tuning))
    assert runs["power"][0, 0] > 0
    assert runs[0, 0] == runs[0, 1] == runs[-1, 1]  # the toy refuses to start twice in one process


def test_without_fork_each_run_has_a_new_worker(case, monkeypatch):
    monkeypatch.setenv("WINDTUNER_THREADS", "1")
    program = "import os; from windtuner_sim.run.dll.worker import main; vars(os).pop('fork', 0); main()"
    monkeypatch.setattr(simulator, "_COMMAND", (sys.executable, "-c", program))
    loaded = tuner.load_case(case)
    bad = loaded.controller.changed({"Fault": 1}, loaded.model)
    designs, steady = [design_of(loaded, bad), reference_of(loaded)], Scenario(Steady(14), loaded.window)
    with open_runner(counting_of(loaded)) as runner, pytest.warns(ModelWarning, match=FAULTS[1]):
        runs = runner.run(designs, [steady], False, lambda _: None, np.ones((2, 1), bool))
    assert runs["failed_at"].tolist() == [[2], [math.inf]]


@pytest.mark.parametrize(
    ("status", "words"),
    [(0xC0000005, "crashed (Access violation)"), (0xC0000409, "crashed (Windows exception 0xC0000409)")],
)
def test_a_crash_on_windows_is_told_by_its_exit_status(tmp_path, status, words):
    assert words in diagnose(Library("a.dll", "DISCON", "", (), 20), RunFolder(tmp_path), status).message


def test_a_failing_reference_is_an_error(case):
    case["controller"]["Fault"] = 4
    with pytest.raises(SimulationError, match="with the reference tuning, toy.so " + FAULTS[4]):
        tuner.evaluate(case)


def test_a_plain_script_runs_and_leaves_nothing_behind(case, tmp_path):
    (tmp_path / "temporary").mkdir()
    (tmp_path / "script.py").write_text(
        f"import tuner\nprint(len(tuner.simulate({case!r}, wind_speed=14).time))\n"
    )
    before, environment = sorted(tmp_path.rglob("*")), {**os.environ, "TMPDIR": str(tmp_path / "temporary")}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("401\n", "")
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"library": "missing.so"}, r"missing\.so: no such file"),
        ({"library": __file__}, "cannot be loaded"),
        ({"procedure": "CONTROL"}, "no procedure 'CONTROL'"),
        ({"input": "missing.txt"}, r"missing\.txt: no such file"),
        ({"Gian": 1}, r"unknown key 'controller.Gian'. Did you mean 'Gain'"),
        ({"Gain": "high"}, "controller.Gain is 'high', expected a bare number"),
        ({"timeout": 0}, "controller.timeout is 0"),
        ({"pitch_frequency": 0.05}, "needs ROSCO's PC_GS_KP"),
    ],
)
def test_bad_input_is_named(case, changes, message):
    case["controller"] |= changes
    with pytest.raises(InputError, match=message):
        tuner.simulate(case, steady=14)


def test_the_kind_of_controller_follows_from_its_keys(case):
    with pytest.raises(InputError, match=r"add the missing controller\.library\."):
        tuner.load_case({"turbine": "nrel5mw", "controller": {"input": "DISCON.IN"}})
    with pytest.raises(InputError, match=r"add optimiser\.variables"):
        tuner.tune(case)
    loaded = tuner.load_case(
        "nrel5mw", {f"controller.{key}": value for key, value in case["controller"].items()}
    )
    assert loaded.controller.number("gain", loaded.model) == 0.01
    assert loaded.reference == tuner.load_case("nrel5mw").reference


def test_files_that_the_library_reads_come_along(case, tmp_path):
    deck = tmp_path / "deck"
    (deck / "tables").mkdir(parents=True)
    files = {"deck/tables/a.txt": "a", "deck/b.txt": "b", "c.txt": "c", "deck/unused.txt": "d"}
    for name, text in {**files, "deck/in.txt": '"b.txt" ! Near\n"../c.txt" ! Far\n"unused" ! None\n'}.items():
        (tmp_path / name).write_text(text)
    loaded = tuner.load_case(
        case, {"controller.input": str(deck / "in.txt"), "controller.files": [str(deck / "tables")]}
    )
    with pytest.warns(ModelWarning, match="Far would lead nowhere"):
        far = loaded.controller.own_files(loaded.model, tmp_path / "far" / "out")
    rewritten = b'"b.txt" ! Near\n"c.txt" ! Far\n"unused" ! None\n'
    assert far == {"tables/a.txt": b"a", "b.txt": b"b", "c.txt": b"c", "in.txt": rewritten}
    assert dict(loaded.controller.tuning(loaded.model).library.files) == far
    assert (
        loaded.controller.own_files(loaded.model, tmp_path / "out")["in.txt"]
        == (deck / "in.txt").read_bytes()
    )


def test_init_keeps_the_entries_that_are_set(case, tmp_path):
    changes = {"controller.Gain.factor": 2, "controller.Fault": 6}
    (tmp_path / "old.yaml").write_text(tuner.load_case(case).to_yaml())
    path = tuner.init(tmp_path / "old.yaml", out=tmp_path / "new.yaml", overrides=changes)
    assert tuner.load_case(path).controller.parameters() == {"Gain.factor": 2, "Fault": 6}
