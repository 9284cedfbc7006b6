"""The model against OpenFAST, at the default settings and in the same wind."""

import pytest
import reference_runs as runs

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
# Where the model lies outside its tolerance. docs/reference/validation.md has the figures and their causes.
MISSED = {
    ("tuned", 23): "tower DEL is 12.8 % high",
    ("pitch_kp_high", 13, "adc"): "the change is 0.44 of OpenFAST's",
}


def marked(keys):
    return [
        pytest.param(
            *key, marks=[pytest.mark.xfail(reason=MISSED[key], strict=True)] if key in MISSED else []
        )
        for key in keys
    ]


@pytest.fixture(scope="module")
def ours(reference):
    return runs.our_figures(reference)


def assert_run_matches(found, expected):
    assert found["blade_del"] == pytest.approx(expected["blade_del"], rel=0.08)
    assert found["tower_del"] == pytest.approx(expected["tower_del"], rel=0.12)


@pytest.mark.parametrize(("speed", "expected"), runs.openfast_steady().items())
def test_steady_wind(speed, expected):
    found = runs.steady(speed)
    assert found["GenPwr"] == pytest.approx(expected["GenPwr"], rel=0.025)
    assert found["BldPitch1"] == pytest.approx(expected["BldPitch1"], abs=0.5)
    assert found["OoPDefl1"] == pytest.approx(expected["OoPDefl1"], abs=0.4)
    assert found["TwrBsMyt"] == pytest.approx(expected["TwrBsMyt"], rel=0.05)


def test_the_run_whose_box_is_kept_here():
    series = tuner.simulate("nrel5mw", wind=runs.DATA / "u17_s1.bts")
    assert_run_matches(runs.figures(series), OPENFAST["reference", 17])


@pytest.mark.parametrize(("name", "tolerance"), LIFETIME_TOLERANCES.items())
def test_lifetime_figure(ours, name, tolerance):
    expected = runs.lifetime(OPENFAST, "reference")[name]
    assert runs.lifetime(ours, "reference")[name] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("tuning", "speed"), marked(key for key in OPENFAST if key[0] != "rosco" and key[1] >= 5)
)
def test_single_run(ours, tuning, speed):
    assert_run_matches(ours[tuning, speed], OPENFAST[tuning, speed])


@pytest.mark.parametrize(("tuning", "speed", "name"), marked(runs.large_changes(OPENFAST)))
def test_a_change_of_tuning_moves_the_figure_as_in_openfast(ours, tuning, speed, name):
    assert 0.5 <= runs.change(ours, tuning, speed, name) / runs.change(OPENFAST, tuning, speed, name) <= 2


def test_a_fast_filter_fakes_no_drivetrain_instability(ours):
    assert runs.change(ours, "filter_high", 11, "shaft_del") < 0.15


def test_lifetime_cost_of_the_tuned_controller(ours):
    assert runs.cost(OPENFAST, "tuned") == pytest.approx(0.9660, abs=1e-4)
    assert runs.cost(ours, "tuned") == pytest.approx(0.9660, abs=0.015)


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
    assert default["cost"] == pytest.approx(0.9660, abs=0.015)
    assert default["aep_gwh"] == pytest.approx(2700.7 * 8760e-6, rel=0.03)
