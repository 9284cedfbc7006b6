"""A run that diverges says what left its bounds, and can be looked at."""

import re
import shlex

import numpy as np
import pytest

import tuner
from tuner.evaluation.series import run_series
from tuner.plan.designs import design_of
from windtuner_sim.environment.wind.events import Step
from windtuner_sim.run.scenario import Scenario, Window

CASE = {"turbine": "nrel5mw", "wind": {"start_up": 2, "duration": 60}}


def failure(**options):
    with pytest.raises(tuner.SimulationError) as raised:
        tuner.simulate(CASE, **options)
    return str(raised.value), raised.value.series


def test_a_stable_loop_on_its_limit_is_not_called_unstable():
    message, series = failure(steady=13, step_to=25, overrides={"controller.max_pitch": "10 deg"})
    assert "the rotor speed rose to 24.2 rpm, 2 times its rated 12.1 rpm" in message
    assert "the pitch demand stood still, at 10.0°" in message and "unstable" not in message
    assert f"after {series.time[-1]:.1f} s" in message
    assert series["GenSpeed"][-2] < 2 * 12.1 * 97 <= series["GenSpeed"][-1]
    assert np.isfinite(list(series.values())).all()


def test_an_unstable_loop_is_called_so():
    message, _ = failure(
        steady=18, step_to=19, overrides={"controller.pitch_kp": 0, "controller.pitch_ki": 25}
    )
    assert re.search("The closed loop is unstable .* 18 and 19 m/s", message)


def test_a_tower_that_bends_too_far_is_named():
    soft = {"turbine_changes.tower_structure.fore_aft_tuner": 0.04}
    with pytest.raises(tuner.SimulationError, match=r"tower's fore-aft deflection \(TTDspFA\) reached"):
        run_series(design_of(tuner.load_case(CASE, soft)), Scenario(Step(6, 11.5, 2), Window(2, 30)))


@pytest.mark.slow
def test_evaluate_gives_the_command_that_shows_the_run(windtuner, tmp_path):
    (tmp_path / "my case.yaml").write_text("turbine: nrel5mw\nwind: {speeds: [25], seeds: 1, duration: 40}\n")
    idle = [word for name in ("kp", "ki") for word in ("--set", f"controller.pitch_{name}=0")]
    done = windtuner("evaluate", "my case.yaml", *idle, "--set", "controller.max_pitch=10 deg")
    command = re.search("`windtuner (simulate .*)`", done.stderr)[1]
    shown = windtuner(*shlex.split(command), status=1)
    assert re.search(r"after [\d.]+ s", " ".join(done.stdout.split()))[0] in shown.stderr
    assert tuner.read_series(tmp_path / "diverged.csv")["RotSpeed"][-1] == pytest.approx(24.2, abs=0.2)
