"""The vector path against the float64 one, on every kind of CPU and in every position."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import reference_runs

import tuner
from tuner.plan.conditions import build_run_matrix
from windtuner_controllers import maths
from windtuner_sim.environment.wind.rings import rotor_wind
from windtuner_sim.run.batch import Simulator
from windtuner_sim.run.lanes import Lane, run_group
from windtuner_sim.run.metrics import USUAL_COUNTING
from windtuner_sim.run.rainflow import cycles
from windtuner_sim.run.scenario import Stop, Window

PARTS = (
    "tower_damper",
    "drivetrain_damper",
    "notch",
    "second_notch",
    "peak_shaving",
    "exclusion_zone",
    "individual_pitch",
)
CASE = tuner.load_case("nrel5mw", {"wind.speeds": [5, 9, 12, 17, 24], "wind.seeds": 1, "wind.duration": 200})
SCENARIOS = build_run_matrix(CASE).runs
TUNINGS = [
    CASE.controller.changed(changes, CASE.model).tuning(CASE.model)
    for changes in ({}, {"pitch_kp": 1.4, "eta": 0.9}, {part: {} for part in PARTS})
]


def batch(tunings=TUNINGS, scenarios=SCENARIOS):
    return Simulator(CASE.model).run(tunings, scenarios)


@pytest.fixture(scope="module")
def scalar():
    def alone(tuning, scenario):
        lane = Lane(tuning, scenario, rotor_wind(CASE.model, scenario.wind, scenario.window.end))
        return run_group(CASE.model, [lane], vector=False).metrics[0]

    return np.array([[alone(tuning, scenario) for scenario in SCENARIOS] for tuning in TUNINGS])


def assert_agrees(found, scalar):
    for name in USUAL_COUNTING.record.names:
        # Round-off in float32 shifts the rotor's phase a little, which single peaks feel most.
        assert np.array(found[name]) == pytest.approx(scalar[name], rel=2e-3, abs=1e-6), name


def test_lanes_agree_with_float64(scalar):
    assert_agrees(batch(), scalar)


@pytest.mark.parametrize("cpu", ["the other width", "generic"])
@pytest.mark.slow
def test_other_cpus_agree_with_float64(scalar, cpu):
    """The code for AVX-512 runs on any CPU, and so does the code for the others."""
    env = {"NUMBA_CPU_NAME": "generic"} if cpu == "generic" else {}
    code = (
        f"from windtuner_sim.compiler import cpu; cpu.HAS_AVX512 ^= {cpu != 'generic'}; "
        f"import json, runpy; f = runpy.run_path({__file__!r})['batch'](); "
        f"print(json.dumps({{n: f[n].tolist() for n in f.dtype.names}}))"
    )
    env["PYTHONPATH"] = os.pathsep.join(sys.path)
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_agrees(json.loads(done.stdout), scalar)


def test_threads_and_lane_positions_change_no_bit(monkeypatch):
    monkeypatch.setenv("WINDTUNER_THREADS", "1")
    expected = batch()
    assert np.array_equal(
        batch(TUNINGS[:1], SCENARIOS[2:3])[0, 0], expected[0, 2]
    )  # no neighbour has a part on
    monkeypatch.setenv("WINDTUNER_THREADS", "3")
    assert np.array_equal(batch(TUNINGS[::-1] * 3, SCENARIOS[::-1])[-3:][::-1, ::-1], expected)


def test_tunings_of_both_pitch_paths_share_a_batch_and_its_wind(monkeypatch):
    tunings = [TUNINGS[0], TUNINGS[0]._replace(meets_actuator=False), TUNINGS[1]]
    apart, made = [batch([tuning], SCENARIOS[2:4])[0] for tuning in tunings], []
    monkeypatch.setattr(
        "windtuner_sim.run.batch.rotor_wind", lambda *key, **_: made.append(key) or rotor_wind(*key)
    )
    together = Simulator(CASE.model).run(tunings, SCENARIOS[2:4], keep=False)
    assert np.array_equal(together, apart) and not np.array_equal(*together[:2]) and len(made) == 2


def test_each_scenario_of_a_batch_keeps_its_own_window_and_events():
    first, second = SCENARIOS[2:4]
    mixed = [first, second._replace(window=Window(20, 50)), first._replace(stop=Stop.grid_loss(100)), second]
    together = batch(TUNINGS[:1], mixed)[0]
    assert np.array_equal(together, [batch(TUNINGS[:1], [scenario])[0, 0] for scenario in mixed])
    assert len(set(together["power"])) == 4 and together["power"][2] < 0.3 * together["power"][0]


def test_a_diverged_run_gives_its_time_and_spares_its_neighbours():
    idle = CASE.controller.changed(
        dict.fromkeys(("pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki"), 0.0), CASE.model
    )
    metrics = batch([idle.tuning(CASE.model), TUNINGS[0]])
    failed = metrics[0][np.isfinite(metrics["failed_at"][0])]
    assert len(failed) and (failed["failed_at"] > 0).all() and not failed["blade_del"].any()
    assert not any(np.isnan(metrics[name]).any() for name in USUAL_COUNTING.record.names)
    assert np.array_equal(metrics[1], batch()[0])


def test_running_metrics_equal_those_of_the_time_series():
    case = tuner.load_case("nrel5mw", {"wind.speeds": [14], "wind.seeds": 1})
    found = Simulator(case.model).run([TUNINGS[0]], build_run_matrix(case).runs)[0, 0]
    series = tuner.simulate(case, wind_speed=14)
    expected = reference_runs.figures(series)
    for name in ("tower_del", "shaft_del", "tower_max", "shaft_max"):
        assert found[name] == pytest.approx(1e3 * expected[name], rel=1e-5)
    for name in ("speed_std", "speed_max"):
        assert found[name] == pytest.approx(expected[name] * math.pi / 30, rel=1e-5)
    assert found["power"] == pytest.approx(1e3 * expected["power_mean"], rel=1e-5)
    assert found["adc"] == pytest.approx(expected["adc"], rel=1e-3)  # its samples lie half a step earlier
    counted = [cycles(np.hypot(series[f"RootMxb{b}"], series[f"RootMyb{b}"])[1200:]) for b in (1, 2, 3)]
    pooled = np.mean([counts @ ranges**10 / 600 for ranges, _, counts in counted]) ** 0.1
    assert found["blade_del"] == pytest.approx(1e3 * pooled, rel=1e-5)
    assert found["tip_max"] == pytest.approx(max(series[f"OoPDefl{b}"][1200:].max() for b in (1, 2, 3)))


def test_polynomial_functions():
    for angle in np.random.default_rng(0).uniform(-20, 20, 500):
        assert maths.sin_cos(angle) == pytest.approx((math.sin(angle), math.cos(angle)), abs=3e-7)
        assert maths.arctan(angle / 20) == pytest.approx(math.atan(angle / 20), abs=1.2e-5)
