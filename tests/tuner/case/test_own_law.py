"""A user's law: ordinary Python works everywhere, and each mistake is named with its line."""

import math
import shutil

import numpy as np
import pytest

import tuner

HEAD = """\
import math
import numpy as np
from tuner import Fields, where
class Settings(Fields):
    kp: float
    lag: float
    rated_speed: float
    rated_power: float
class State(Fields):
    speed: float
    integral: float
def start(settings, state, sensors, commands, dt):
    state.speed, state.integral = sensors.generator_speed, sensors.blades[0].pitch
def step(settings, state, sensors, commands, dt):
"""
ORDINARY = """\
    state.speed += (1 - math.exp(-dt / settings.lag)) * (sensors.generator_speed - state.speed)
    error, rated = state.speed - settings.rated_speed, settings.rated_power / settings.rated_speed
    commands.torque = min(rated, 2.6e6 * state.speed**2) * math.sqrt(settings.kp) / settings.kp**0.5
    schedule = (1 + max(sensors.blades[-1].pitch, 0) / np.deg2rad(6.3)) ** -1
    state.integral = np.clip(state.integral + 0.8 * schedule * error * dt, 0, math.pi / 2)
    for b in range(3):
        commands.blades[b].pitch = np.maximum(schedule * settings.kp * np.tanh(error) + state.integral, 0)
"""
WIND = {"start_up": 5, "duration": 25, "speeds": [16]}


def case_of(folder, body, **settings):
    (folder / "law.py").write_text(HEAD + body)
    controller = {"law": str(folder / "law.py"), "settings": {"kp": 1.8, "lag": 0.6} | settings}
    return {"turbine": "nrel5mw", "controller": controller, "wind": WIND}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("law")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x = sensors.wind", "Sensors has no field 'wind'. Did you mean 'hub_wind'?"),
        ("x = settings.kpp", "Settings has no field 'kpp'. Did you mean 'kp'?"),
        ("state.sped = 1", "State has no field 'sped'. Did you mean 'speed'?"),
        ("commands.pitch = 1", "Did you mean 'blades[0].pitch'?"),
        ("commands.blades[3].pitch = 1", "the blades are 0, 1 and 2"),
        ("x = exp(w)", "name 'exp' is not defined"),
        ("x = w ^ 2", "Write a power with **"),
        ("x = where(w > 0 & state.speed < 1, 1, 0)", "Put each comparison in brackets"),
        (
            "x = where(w > 0 and not w > 1, 1, 0)",
            "`and` cannot decide for them all. Write (w > 0) & (~(w > 1))",
        ),
        ("x = where(0 < w < 1, 1, 0)", "Write (0 < w) & (w < 1)"),
        ("if w > 0 or w < 1: state.speed = 1", "Write x = where((w > 0) | (w < 1), a, b)"),
        ("for blade in commands.blades: blade.pitch = 0", "for i in range(len(items))"),
        ("state.speed = np.mean([w, w])", "mean cannot be used"),
        ("print('step')", "cannot print"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, line, message):
    with pytest.raises(tuner.InputError, match=r"law\.py.* line 16: ") as refusal:
        tuner.load_case(case_of(tmp_path, f"    w = state.speed\n    {line}\n"))
    assert message in str(refusal.value)


def test_simulate_gives_the_demands_and_the_state_that_pythons_own_functions_give(folder):
    run = tuner.simulate(case_of(folder, ORDINARY), steady=15, step_to=17)
    speed, dt = run["GenSpeed"] * math.pi / 30 / 97, run.time[1]
    filtered = run["state.speed"]
    np.testing.assert_allclose(
        np.diff(filtered), -math.expm1(-dt / 0.6) * (speed[1:] - filtered[:-1]), atol=5e-7
    )
    schedule = 1 / (1 + run["BldPitch3"] / 6.3)
    demand = schedule * 1.8 * np.tanh(filtered - 12.1 * math.pi / 30) + run["state.integral"]
    np.testing.assert_allclose(run["BlPitchC2"], np.degrees(demand), atol=1e-3)
    assert np.ptp(run["BlPitchC2"]) > 2
    np.testing.assert_allclose(run["GenTqC"], run["GenTq"], rtol=1e-6)


def test_a_rating_may_carry_its_unit(folder):
    case = tuner.load_case(case_of(folder, ORDINARY, rated_speed="12 rpm"))
    assert case.controller.settings["rated_speed"] == pytest.approx(0.4 * math.pi)


def test_a_demand_that_is_no_number_is_the_cause(folder):
    with pytest.raises(tuner.SimulationError, match="demand GenTqC was no number from 0 s on") as failure:
        tuner.simulate(case_of(folder, ORDINARY, kp=-1), steady=15)
    assert "stable" not in str(failure.value)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ld"), reason="exporting a library needs a linker")
def test_its_exported_library_gives_the_same_run(folder):
    case = case_of(folder, ORDINARY)
    files = tuner.export(case, discon=folder / "out")
    library = case | {"controller": {"library": str(files["library"]), "input": str(files["parameters"])}}
    ours, theirs = (tuner.simulate(each, steady=15, step_to=17) for each in (case, library))
    np.testing.assert_allclose(theirs["BldPitch1"], ours["BldPitch1"], atol=0.01)
