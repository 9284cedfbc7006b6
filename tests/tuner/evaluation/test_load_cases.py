"""The design load cases: their runs, their safety factors, and which of them drives a load."""

import math

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.evaluation.series import run_series
from tuner.plan.conditions import build_run_matrix
from tuner.plan.designs import design_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

ALL = [1.2, 1.3, 1.4, 1.5, 2.1, 2.3, 4.2, 5.1]
SMALL = {"wind.speeds": [9, 13, 25], "wind.seeds": 3, "wind.duration": 100, "load_cases.dlc": ALL}


@pytest.fixture(scope="module")
def case():
    return tuner.load_case(PLAIN, SMALL)


def scenarios(case, dlc):
    matrix = build_run_matrix(case)
    return [each for each, own in zip(matrix.runs, matrix.columns()["dlc"], strict=True) if own == dlc]


@pytest.mark.parametrize(
    ("dlc", "factor", "offsets", "runs_per_speed"),
    [
        ("1.2", 1.25, None, 3),  # the factor of 1.1, whose extremes these are
        ("1.3", 1.35, None, 3),
        ("1.4", 1.35, [-2, 0, 2], 2 * 3),
        ("1.5", 1.35, None, 4 * 3),
        ("2.1", 1.35, None, 3),
        ("2.3", 1.1, [-2, 0, 2, None], 4 * 3),
        ("4.2", 1.35, [-2, 0, 2, None], 4 * 3),
        ("5.1", 1.35, [-2, 0, 2, None], 3),
    ],
)
def test_wind_speeds_and_safety_factors(case, dlc, factor, offsets, runs_per_speed):
    matrix = build_run_matrix(case)
    assert matrix.rated_wind == pytest.approx(11.4, abs=0.2)  # Jonkman et al. (2009)
    conditions = [each for each in matrix.conditions if each.dlc == dlc]
    speeds = [25 if offset is None else matrix.rated_wind + offset for offset in offsets or ()] or [9, 13, 25]
    assert [each.speed for each in conditions] == pytest.approx(speeds, abs=0.051)
    assert {each.safety_factor for each in conditions} == {factor}
    assert len(set(scenarios(case, dlc))) == len(speeds) * runs_per_speed


def test_the_seeds_take_the_yaw_errors_in_turn(case):
    directions = []
    for scenario in scenarios(case, "1.2")[:3]:
        u, v, _ = scenario.wind.field(90, 63).velocity.mean(axis=(1, 2, 3))
        directions.append(-math.degrees(math.atan2(v, u)))
    assert directions == pytest.approx([-8, 0, 8], abs=0.01)
    assert {each.wind.yaw_error for each in scenarios(tuner.load_case(PLAIN), "1.2")} == {0}


def test_a_yaw_error_costs_power_between_its_cosine_squared_and_cubed():
    def power(error):
        overrides = {"wind.intensity": 0, "wind.duration": 100, "load_cases.yaw_errors": error}
        return tuner.simulate("nrel5mw", wind_speed=8, overrides=overrides)["GenPwr"][-1000:].mean()

    cosine = math.cos(math.radians(20))
    assert 0.98 * cosine**3 < power("20 deg") / power(0) < cosine**2


def test_events_are_short_and_spread_over_a_third_of_a_turn(case):
    events = scenarios(case, "2.3")
    assert sorted({math.degrees(each.azimuth) for each in events}) == pytest.approx([0, 40, 80])
    assert sorted({each.stop.torque_off - each.wind.time for each in events}) == pytest.approx(
        [0, 2.45, 4, 5.25]
    )
    last = events[2]
    assert run_series(design_of(case), last)["Azimuth"][0] == pytest.approx(80, abs=0.01)
    assert max(each.window.end for dlc in ("1.4", "1.5", "2.1", "5.1") for each in scenarios(case, dlc)) <= 80


@pytest.mark.parametrize(("dlc", "delay"), [("2.1", 0.2), ("5.1", 0.0)])
def test_a_fast_stop_ends_with_an_idling_rotor(case, dlc, delay):
    scenario = scenarios(case, dlc)[-1]
    run = run_series(design_of(case), scenario._replace(window=scenario.window._replace(duration=60)))
    start = scenario.window.start_up
    assert run["GenTq"][run.time < start].min() > 0 and not run["GenTq"][run.time >= start].any()
    rates = np.diff(run["BldPitch1"][(run.time >= start + delay) & (run.time < start + 5)]) / 0.05
    assert rates == pytest.approx(8, rel=1e-3)
    assert run["BldPitch3"][-1] == pytest.approx(90) and abs(run["RotSpeed"][-200:]).max() < 1.5


def test_a_normal_stop_feathers_slowly_with_the_generator_connected(case):
    scenario = scenarios(case, "4.2")[0]
    run = run_series(design_of(case), scenario)
    stopping = run.time >= scenario.stop.feather
    assert np.diff(run["BldPitch1"][stopping]) / 0.05 == pytest.approx(2, rel=1e-3)
    slowed = run["GenSpeed"] < 0.9 * run["GenSpeed"][stopping][0]
    gains = (run["GenTq"] / run["GenSpeed"] ** 2)[stopping & slowed]
    assert len(gains) > 100 and gains == pytest.approx(gains[0], rel=1e-3)


@pytest.mark.parametrize("dlc", ["1.4", "1.5", "2.1", "2.3", "4.2", "5.1"])
def test_a_longer_run_would_find_no_greater_load(case, dlc):
    for scenario in scenarios(case, dlc)[::7]:
        window = scenario.window
        run = run_series(design_of(case), scenario._replace(window=window._replace(duration=90)))
        for load in (np.hypot(run["TwrBsMxt"], run["TwrBsMyt"]), run["RotSpeed"]):
            counted = load[run.time >= window.start_up]
            assert (
                counted.max() <= 1.01 * load[(run.time >= window.start_up) & (run.time <= window.end)].max()
            )


@pytest.fixture(scope="module")
def evaluated(case):
    return tuner.evaluate(case, overrides={"controller.pitch_kp": 1.2})


def test_the_driver_is_the_worst_load_case_with_its_factor(evaluated):
    runs, tower = evaluated.tables["runs_controller"], evaluated["figures"]["tower_max"]
    gust = tower["load_cases"]["gust_with_grid_loss"]
    assert gust["value"] == pytest.approx(1.1 * runs["tower_max"][runs["dlc"] == "2.3"].max())
    assert [each["dlc"] for each in tower["load_cases"].values()] == list(map(str, ALL))
    for side, driver in (("value", "driver"), ("reference", "reference_driver")):
        assert tower[side] == max(each[side] for each in tower["load_cases"].values())
        assert tower["load_cases"][tower[driver]["load_case"]][side] == tower[side]
    assert evaluated["figures"]["blade_max"]["reference_driver"]["dlc"] == "1.4"  # as in OpenFAST


def test_stops_count_for_neither_fatigue_nor_the_peaks_of_production(evaluated, case):
    alone = tuner.evaluate(case, overrides={"controller.pitch_kp": 1.2, "load_cases.dlc": [1.2]})
    for name in ("tower_del", "adc", "power_max", "pitch_rate_max", "speed_std"):
        assert alone["figures"][name]["value"] == pytest.approx(evaluated["figures"][name]["value"], rel=1e-9)


def test_a_floor_above_every_load_case_takes_the_load_out_of_the_controllers_hands(case, tmp_path):
    floors = {"tower_max": "400 MN*m", "blade_max": "1 MN*m"}
    result = tuner.evaluate(
        case, overrides={"controller.pitch_kp": 1.2, "load_cases.floors": floors}, out=tmp_path
    )
    tower, blade = (result["figures"][name] for name in floors)
    assert tower["value"] == tower["reference"] == 4e8 and tower["driver"]["load_case"] == "floor"
    assert blade["value"] > 1e7 and blade["driver"]["load_case"] != "floor"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "floor" in page and "DLC 1.4" in page


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dlc": [6.1]}, "there is no load case 6.1.*load_cases.floors"),
        ({"dlc": {1.2: {"speeds": [10]}}}, "wind.speeds"),
        ({"dlc": {1.3: {"safety_factor": 135}}}, "safety_factor"),
        ({"yaw_errors": [8]}, "8 deg"),
        ({"stop_times": [62.45]}, "from the start of the gust"),
    ],
)
def test_bad_load_cases_are_refused(given, message):
    with pytest.raises(tuner.InputError, match=message):
        tuner.load_case(PLAIN, {"load_cases": given})
