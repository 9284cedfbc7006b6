"""`tune`, `evaluate` and `simulate` as a user runs them."""

import json
import shutil
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
from support import FIXTURES, PLAIN

import tuner
from tuner.results.record import FORMAT_VERSION

QUICK = {
    "wind.seeds": 2,
    "wind.duration": 200,
    "optimiser.max_iterations": 4,
    "validation.seeds": 4,
    "validation.retries": 0,
}


def as_options(overrides):
    return [word for key, value in overrides.items() for word in ("--set", f"{key}={value}")]


@pytest.mark.slow
def test_the_default_tuning_holds(windtuner, tmp_path):
    done = windtuner("tune", "nrel5mw", "--out", "out", "--json")
    summary = json.loads(done.stdout)
    fresh = summary["validation"]
    assert fresh["proven"] and fresh["aep_ratio"] >= 0.999 and "Every limit is proven" in summary["verdict"]
    assert fresh["cost"] <= 0.98 and fresh["interval"][0] < fresh["cost"] < fresh["interval"][1] < 1
    assert fresh["feasible"] and fresh["holds"] and summary["limit_cycles"] == []
    assert done.stderr == "" or done.stderr.startswith("Compiling")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "result.h5",
        "tuned.yaml",
        "report.html",
        "figures",
    }

    result = tuner.read_result(tmp_path / "out")
    assert result.complete and result.summary == summary
    assert len(result.tables["evaluations"]["cost"]) == summary["evaluations"]
    assert result.tables["runs_controller"]["seed"].min() > summary["seeds"]
    seeds = {"wind.first_seed": fresh["first_seed"], "wind.seeds": fresh["seeds"]}
    again = json.loads(windtuner("evaluate", "out/tuned.yaml", *as_options(seeds), "--json").stdout)
    assert (again["cost"], again["parameters"]) == (fresh["cost"], summary["parameters"])


@pytest.mark.slow
def test_the_papers_four_gains_lower_the_cost_within_both_limits():
    result = tuner.tune("nrel5mw-paper")
    assert result["cost"] <= 0.985
    assert [limit["met"] for limit in result["limits"].values()] == [True, True]
    assert list(result["variables"]) == ["pitch_kp", "pitch_ki", "torque_kp", "torque_ki"]


@pytest.mark.slow
def test_the_papers_absolute_limits_exit_3_and_name_the_nearest_design(windtuner, tmp_path):
    limits = {"limits.tip_deflection": "5 m", "limits.rotor_speed": "13.31 rpm"}
    done = windtuner("tune", "nrel5mw-paper", *as_options(QUICK | limits), "--out", "out", status=3)
    assert "nearest design is pitch_kp = " in done.stderr and "against a limit of 5 m" in done.stderr
    assert not tuner.read_result(tmp_path / "out")["feasible"]


def test_a_result_that_does_not_hold_is_tried_again_on_new_seeds():
    overrides = QUICK | {"wind.seeds": 1, "validation.retries": 1, "optimiser.variables": ["torque_ki"]}
    result = tuner.tune(PLAIN, overrides=overrides)
    assert [attempt["seeds"] for attempt in result["attempts"]] == [1, 2]
    assert result["validation"]["first_seed"] == 200_001
    assert not result["validation"]["holds"] and result["verdict"].startswith("No gain is proven")


@pytest.mark.slow
def test_a_limit_that_is_missed_on_fresh_seeds_is_tightened():
    # Only pitch duty counts, so the gain falls until the limit stops it; and the seed is a mild one.
    overrides = QUICK | {"wind.seeds": 1, "validation.seeds": 48, "validation.retries": 1}
    overrides |= {
        "optimiser.variables": ["pitch_kp"],
        "cost.weights": {"blade": 0, "tower": 0, "drivetrain": 0},
    }
    peak, seed = min(
        (tuner.evaluate(PLAIN, overrides=overrides | {"wind.first_seed": seed})["max_rotor_speed"], seed)
        for seed in range(1, 9)
    )
    result = tuner.tune(PLAIN, overrides=overrides | {"limits.rotor_speed": peak, "wind.first_seed": seed})
    first, second = result["attempts"]
    assert not first["validation"]["proven"] and second["margins"]["rotor_speed"] > 0
    assert second["cost"] > first["cost"]
    assert result["max_rotor_speed"] <= peak / (1 + second["margins"]["rotor_speed"])


def test_frequency_and_damping_as_variables_from_several_starts():
    variables = {"optimiser.variables": ["pitch_frequency", "pitch_damping"], "optimiser.starts": 2}
    result = tuner.tune(PLAIN, overrides=QUICK | variables)
    assert result["cost"] < 1 and len(result["starts"]) == 2 and result["starts_agree"] in (True, False)
    frequency = result["variables"]["pitch_frequency"]
    assert result["parameters"]["pitch_ki"] == pytest.approx(
        0.207 * (frequency["value"] / frequency["start"]) ** 2
    )


@pytest.mark.parametrize(("how", "gradients"), [("SIGINT", "differences"), ("SIGKILL", "regression")])
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_an_interrupted_tuning_resumes_to_the_same_answer(windtuner, tmp_path, how, gradients):
    overrides = QUICK | {"wind.duration": 600, "optimiser.variables": ["pitch_kp", "pitch_ki"]}
    overrides["optimiser.gradients"] = gradients
    arguments = ["tune", PLAIN, *as_options(overrides), "--out", "out"]
    process = subprocess.Popen(
        [sys.executable, "-m", "tuner", *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    stored = tmp_path / "out" / "result.h5"
    while process.poll() is None and not (stored.exists() and tuner.read_result(stored).tables):
        time.sleep(0.02)
    process.send_signal(getattr(signal, how))
    assert "Traceback" not in process.communicate()[1]
    partial = tuner.read_result(stored)
    assert not partial.complete and len(partial.tables["evaluations"]["cost"]) > 0

    assert "--resume or --overwrite" in windtuner(*arguments, status=2).stderr
    assert "wind.seeds" in windtuner(*arguments, "--set", "wind.seeds=3", "--resume", status=2).stderr
    resumed = json.loads(windtuner(*arguments, "--resume", "--json").stdout)
    assert resumed == json.loads(
        json.dumps(tuner.tune(PLAIN, overrides=overrides, out=tmp_path / "whole").summary)
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs ulimit")
def test_a_full_disk_leaves_the_last_result_readable(tmp_path):
    command = [sys.executable, "-m", "tuner", "tune", PLAIN, *as_options(QUICK), "--out", "out"]
    limited = ["bash", "-c", 'ulimit -f 200; exec "$@"', "bash", *command]  # no file may pass 200 kB
    done = subprocess.run(limited, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "cannot write" in done.stderr and "Traceback" not in done.stderr
    assert not tuner.read_result(tmp_path / "out").complete
    assert not list((tmp_path / "out").glob(".*"))


def test_the_reference_costs_1_and_an_unstable_tuning_says_why():
    reference = tuner.evaluate(PLAIN, overrides=QUICK)
    assert reference["cost"] == 1 and reference["feasible"]
    idle = {f"controller.{name}": 0 for name in ("pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki")}
    unstable = tuner.evaluate(PLAIN, overrides=QUICK | idle)
    assert unstable["cost"] is None and not unstable["feasible"] and "diverged" in unstable["verdict"]
    with pytest.raises(tuner.SimulationError, match="diverged after"):
        tuner.simulate(PLAIN, wind_speed=20, overrides=idle)


def test_no_aep_is_given_for_a_few_wind_speeds():
    with pytest.warns(tuner.ModelWarning, match="too few for an AEP"):
        assert tuner.evaluate(PLAIN, overrides=QUICK | {"wind.speeds": [12]})["aep_gwh"] is None


def test_further_load_cases_change_only_what_they_should():
    plain = tuner.evaluate(PLAIN, overrides=QUICK)
    for extra, moved in (
        ({"extreme_turbulence": True}, "blade_max"),
        ({"operating_gust": True}, "tower_max"),
        ({"energy_intensity": 0.0}, "aep"),
    ):
        metrics = tuner.evaluate(PLAIN, overrides=QUICK | {"load_cases": extra})["figures"]
        assert metrics["tower_del"]["value"] == pytest.approx(
            plain["figures"]["tower_del"]["value"], rel=1e-12
        )
        assert metrics[moved]["value"] != pytest.approx(plain["figures"][moved]["value"], rel=1e-3)


def test_simulate_writes_openfasts_channels_and_overwrites_only_when_asked(windtuner, tmp_path):
    arguments = "simulate", PLAIN, "--wind-speed", 14, "--seed", 3, "--out", "run.csv"
    assert json.loads(windtuner(*arguments, "--json").stdout)["wind_speed"] == pytest.approx(14, abs=0.3)
    header, first = (tmp_path / "run.csv").read_text().splitlines()[:2]
    assert header.startswith("Time_[s],") and "RotSpeed_[rpm]" in header and float(first.split(",")[0]) == 0
    written = tuner.read_series(tmp_path / "run.csv")
    direct = tuner.simulate(PLAIN, wind_speed=14, seed=3)
    assert written.time[-1] == 660 and written["TwrBsMyt"] == pytest.approx(direct["TwrBsMyt"], rel=1e-8)
    assert "--overwrite" in windtuner(*arguments, status=2).stderr


def test_the_stored_result_of_version_1_opens_whole_and_a_newer_one_is_refused(tmp_path):
    stored = FIXTURES / "result-v1.h5"
    result = tuner.read_result(stored)
    with h5py.File(stored) as file:
        assert result.summary == json.loads(file["summary"][()])
        assert {name: set(table) for name, table in result.tables.items()} == {
            n: set(t) for n, t in file["tables"].items()
        }
        assert np.array_equal(result.tables["iterations"]["cost"], file["tables/iterations/cost"])
    assert result["verdict"] in tuner.report(stored, out=tmp_path).read_text()
    with h5py.File(shutil.copy(stored, tmp_path), "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    with pytest.raises(tuner.InputError, match="Upgrade windtuner"):
        tuner.read_result(tmp_path / stored.name)


@pytest.mark.slow
def test_the_design_case_gains_where_it_starts():
    """Its whole search takes minutes, so this checks the case itself, on few seeds."""
    result = tuner.evaluate("nrel5mw-design", overrides={"wind.seeds": 2})
    assert set(result.tables["runs_controller"]["dlc"]) == {
        "1.2",
        "1.3",
        "1.4",
        "1.5",
        "2.1",
        "2.3",
        "4.2",
        "5.1",
    }
    limits = result["limits"]
    assert (limits["power_max"]["limit"], limits["phase_margin"]["limit"]) == (1.15 * 5e6, 30)
    assert result["cost"] < 0.95
