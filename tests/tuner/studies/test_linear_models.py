"""`linearise`, against closed forms, the model's own runs and OpenFAST's linearisations."""

import math

import numpy as np
import pytest
from openfast_linearisations import BANDS, LIKE_THEIRS, errors, outside_notches
from scipy import io, signal
from support import FIXTURES, published

import tuner

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

WINDS = {"wind.speeds": [8, 16]}


@pytest.fixture(scope="module")
def models():
    return tuner.linearise("nrel5mw", overrides=WINDS)


def response(models, point, source, target, omega):
    a, b, c, d = (models[name][point] for name in "ABCD")
    column, row = list(models["inputs"]).index(source), list(models["outputs"]).index(target)
    return c[row] @ np.linalg.solve(1j * omega * np.eye(len(a)) - a, b[:, column]) + d[row, column]


def test_the_actuator_and_the_steady_gains_are_those_of_their_closed_forms(models):
    corner = math.tau
    assert response(models, 1, "pitch", "blade_pitch", corner) == pytest.approx(1 / (2j * 0.7), rel=0.002)
    assert response(models, 1, "torque", "shaft_torque", 0) == pytest.approx(1, rel=0.001)
    torque, point = (
        tuner.load_case("nrel5mw").model.surfaces.torque,
        np.array([16, *(models[name][1] for name in ("rotor_speeds", "pitches"))]),
    )
    by_wind, by_speed, by_pitch = (
        (torque(*point + step) - torque(*point - step)) / 0.02 for step in 0.01 * np.eye(3)
    )
    assert response(models, 1, "torque", "rotor_speed", 0) == pytest.approx(1 / by_speed, rel=0.05)
    assert response(models, 1, "pitch", "rotor_speed", 0) == pytest.approx(-by_pitch / by_speed, rel=0.03)
    assert response(models, 1, "wind_speed", "rotor_speed", 0) == pytest.approx(-by_wind / by_speed, rel=0.03)


def test_a_state_has_the_meaning_of_its_name(models):
    states, a = list(models["states"]), models["A"][1]
    assert len(set(states)) == len(states) == len(a) and not [
        name for name in states if "acceleration" in name
    ]
    position, velocity = (states.index(f"tower_fore_aft_{name}") for name in ("position", "velocity"))
    assert a[position] == pytest.approx(np.eye(len(a))[velocity], abs=0.01)
    assert models["C"][1, 0, states.index("rotor_velocity")] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("point", [0, 1])
def test_without_an_actuator_only_that_is_gone(models, point):
    direct = tuner.linearise("nrel5mw", overrides=WINDS, without_actuator=True)
    assert len(direct["states"]) == len(models["states"]) - 6
    lag = response(models, point, "pitch", "blade_pitch", 1.0)
    for output in ("rotor_speed", "tower_fore_aft_moment"):
        assert lag * response(direct, point, "pitch", output, 1.0) == pytest.approx(
            response(models, point, "pitch", output, 1.0), rel=0.002
        )


def test_a_step_of_the_wind_is_that_of_a_run_with_the_demands_held():
    idle = {f"controller.{name}": 0 for name in ("pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki")}
    changes = idle | {
        "controller.constant_torque": {},
        "wind.speeds": [18],
        "wind.start_up": 100,
        "wind.duration": 30,
    }
    found, run = (
        tuner.linearise("nrel5mw", overrides=changes),
        tuner.simulate("nrel5mw", steady=18, step_to=18.2, overrides=changes),
    )
    after, before = run.time >= 100, (run.time > 90) & (run.time < 100)
    for channel, output, factor in (
        ("RotSpeed", "rotor_speed", 30 / math.pi),
        ("TwrBsMyt", "tower_fore_aft_moment", 1e-3),
    ):
        row = list(found["outputs"]).index(output)
        system = found["A"][0], found["B"][0][:, :1], found["C"][0][[row]], found["D"][0][[row], :1]
        linear = 0.2 * factor * signal.step(system, T=np.arange(after.sum()) * (run.time[1] - run.time[0]))[1]
        simulated = run[channel][after] - run[channel][before].mean()
        assert simulated[:200].mean() == pytest.approx(linear[:200].mean(), rel=0.06)


def test_both_files_hold_the_same_and_neither_is_overwritten(models, tmp_path):
    for name in ("plant.npz", "plant.mat"):
        tuner.linearise("nrel5mw", overrides=WINDS, out=tmp_path / name)
    stored, matlab = np.load(tmp_path / "plant.npz"), io.loadmat(tmp_path / "plant.mat", simplify_cells=True)
    for name, values in models.items():
        assert np.array_equal(stored[name], values) and np.array_equal(matlab[name], values), name
    with pytest.raises(tuner.InputError, match="exists"):
        tuner.linearise("nrel5mw", out=tmp_path / "plant.npz")
    with pytest.raises(tuner.InputError, match=r"must end in \.npz"):
        tuner.linearise("nrel5mw", out=tmp_path / "plant.csv")


def test_a_file_of_version_1_has_nothing_that_is_gone_now(models):
    for name, values in np.load(FIXTURES / "linear-v1.npz").items():
        assert models[name].ndim == values.ndim
        assert name not in ("inputs", "outputs") or list(models[name][: len(values)]) == list(values)


@pytest.mark.slow
def test_the_semi_has_the_gains_of_openfasts_linearisations():
    frequencies = outside_notches(np.geomspace(0.005, 1.2, 40))
    for found in errors(published("floating deck"), (8, 13, 18), frequencies, LIKE_THEIRS).values():
        for column, highest in enumerate(BANDS.values()):
            assert abs(found[frequencies <= highest, column]).max() < 0.12
