"""The model against OpenFAST, at the default settings and in the same wind."""

import pytest
import reference_runs as runs
from support import assert_error

import tuner

OPENFAST = runs.openfast_figures()
LIFETIME_TOLERANCES = {
    **dict.fromkeys(("blade_del", "tower_del", "shaft_del"), 0.05),
    **dict.fromkeys(("blade_max", "tower_max", "shaft_max"), 0.06),
    "power_mean": 0.03,
    "adc": 0.07,
    "tip_max": 0.04,
    "speed_max": 0.015,
}
KNOWN = {("tuned", 23): 0.128, ("pitch_kp_high", 13, "adc"): -0.56}


@pytest.fixture(scope="module")
def ours(reference):
    return runs.our_figures(reference)


def assert_run_matches(found, expected, known=None):
    assert found["blade_del"] == pytest.approx(expected["blade_del"], rel=0.08)
    assert_error(found["tower_del"] / expected["tower_del"] - 1, 0.12, known)


@pytest.mark.parametrize(("speed", "expected"), runs.openfast_steady().items())
def test_steady_wind(speed, expected):
    found = runs.steady(speed)
    assert found["GenPwr"] == pytest.approx(expected["GenPwr"], rel=0.025)
    assert found["BldPitch1"] == pytest.approx(expected["BldPitch1"], abs=0.2)
    assert found["OoPDefl1"] == pytest.approx(expected["OoPDefl1"], abs=0.4)
    assert found["TwrBsMyt"] == pytest.approx(expected["TwrBsMyt"], rel=0.05)


def test_the_run_whose_box_is_kept_here():
    series = tuner.simulate("nrel5mw", wind=runs.DATA / "u17_s1.bts")
    assert_run_matches(runs.figures(series), OPENFAST["reference", 17])


@pytest.mark.parametrize(("name", "tolerance"), LIFETIME_TOLERANCES.items())
def test_lifetime_figure(ours, name, tolerance):
    expected = runs.lifetime(OPENFAST, "reference")[name]
    assert runs.lifetime(ours, "reference")[name] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(("tuning", "speed"), [key for key in OPENFAST if key[0] != "rosco" and key[1] >= 5])
def test_single_run(ours, tuning, speed):
    assert_run_matches(ours[tuning, speed], OPENFAST[tuning, speed], KNOWN.get((tuning, speed)))


@pytest.mark.parametrize(("tuning", "speed", "name"), runs.large_changes(OPENFAST))
def test_a_change_of_tuning_moves_the_figure_as_in_openfast(ours, tuning, speed, name):
    share = runs.change(ours, tuning, speed, name) / runs.change(OPENFAST, tuning, speed, name)
    assert share < 1.2
    assert_error(share - 1, 0.4, KNOWN.get((tuning, speed, name)))


@pytest.mark.parametrize(("time_step", "known"), [(0.01, None), (0.05, 0.085)])
def test_a_nearly_unstable_drivetrain_loads_the_shaft_as_in_openfast(reference, time_step, known):
    ours = {
        (tuning, 11): runs.figures(runs.run(reference, tuning, 11, **{"simulation.time_step": time_step}))
        for tuning in ("reference", "filter_high")
    }
    found, expected = (runs.change(each, "filter_high", 11, "shaft_del") for each in (ours, OPENFAST))
    print(f"The shaft's DEL rises by {found:.1%}, and in OpenFAST by {expected:.1%}")
    assert_error(found - expected, 0.02, known)


def test_lifetime_cost_of_the_tuned_controller(ours):
    assert runs.cost(OPENFAST, "tuned") == pytest.approx(0.9660, abs=1e-4)
    assert runs.cost(ours, "tuned") == pytest.approx(0.9660, abs=0.008)


def test_halving_the_step_leaves_the_cost(reference):
    tuned = {"pitch_kp": 1.28, "pitch_ki": 0.044, "torque_kp": 2.46e6, "torque_ki": 1.73e6}
    overrides = {
        "wind.files": [str(reference / "wind" / "*.bts")],
        **{f"controller.{k}": v for k, v in tuned.items()},
    }
    default = tuner.evaluate("nrel5mw", overrides=overrides)
    step = tuner.load_case("nrel5mw").model.time_step
    finer = tuner.evaluate("nrel5mw", overrides=overrides | {"simulation.time_step": step / 2})
    assert default["cost"] == pytest.approx(finer["cost"], abs=0.002)
    assert default["cost"] == pytest.approx(0.9660, abs=0.01)
    assert default["aep_gwh"] == pytest.approx(2700.7 * 8760e-6, rel=0.03)
