"""Offshore turbines through the public functions."""

import numpy as np
import pytest
from support import published

import tuner
from tuner.plan.conditions import build_run_matrix
from windtuner_sim.environment.waves.sea import IrregularSea
from windtuner_sim.files.elevation import elevation_text
from windtuner_sim.run.batch import Simulator
from windtuner_sim.run.lanes import Lane, run_group

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

SHORT = {"wind.speeds": [13, 19], "wind.seeds": 2, "wind.duration": 200}
# The land turbine's own gains, which undamp a floater.
LAND_GAINS = {"controller": {"pitch_kp": 0.925, "pitch_ki": 0.207, "schedule_pitch": 0.11}}


def test_the_sea_follows_the_wind_speed_and_the_seed():
    case = tuner.load_case("iea15mw-monopile", SHORT | {"load_cases.dlc": [1.6], "sea.heading": "30 deg"})
    own, fresh = build_run_matrix(case), build_run_matrix(case, range(50, 52))
    seas = [scenario.sea for scenario in own.runs]
    assert [sea.height for sea in seas[::2]] == pytest.approx([2.015, 3.34, 8.5, 9.8])
    assert [(sea.wind_speed, sea.seed) for sea in seas] == [(s.wind.speed, s.wind.seed) for s in own.runs]
    assert {scenario.sea.seed for scenario in fresh.runs} == {50, 51}
    assert {sea.direction for sea in seas} == {np.radians(30)}


def test_a_sea_of_other_speeds_keeps_the_defaults_that_it_does_not_give():
    case = tuner.load_case("iea15mw-monopile", {"sea.speeds": [6, 20], "sea.significant_height": [1, 5]})
    assert (case.sea.at("significant_height", 13), case.sea.peak_period) == (3, (8.31, 8.52))
    assert tuner.load_case(case.to_dict()).sea.model_dump() == case.sea.model_dump()


def test_files_go_with_the_wind_speeds_and_fresh_seeds_keep_their_spectra(tmp_path):
    for name, height in (("a", 1), ("b", 4)):
        (tmp_path / f"{name}.Elev").write_text(
            elevation_text(IrregularSea(height, 8, None, 0, 1, 1, 600).elevation())
        )
    case = tuner.load_case("iea15mw-monopile", SHORT | {"sea.files": [str(tmp_path / "*.Elev")]})
    for seeds, distinct in ((None, 2), (range(9, 11), 4)):
        surfaces = [scenario.sea.elevation().values for scenario in build_run_matrix(case, seeds).runs]
        assert [4 * values.std() for values in surfaces] == pytest.approx([1, 1, 4, 4], rel=0.01)
        assert len({values.tobytes() for values in surfaces}) == distinct
    with pytest.raises(
        tuner.InputError, match=r"sea.files has 2 files, expected one, or one for each of the 3"
    ):
        tuner.evaluate(case, overrides={"wind.speeds": [5, 9, 13]})


@pytest.mark.parametrize(
    ("case", "overrides", "message"),
    [
        (
            "nrel5mw",
            {"limits.platform_pitch_max": "6 deg"},
            "limits.platform_pitch_max needs .* does not float",
        ),
        ("nrel5mw", {"load_cases.dlc": [1.6]}, "severe sea, but this turbine's base is fixed"),
        ("nrel5mw-spar", {"optimiser.objective": "seabed_del"}, "does not stand on a flexible monopile"),
        ("nrel5mw-spar", {"limits.platform_pitch_max": 6}, "write '6 deg'"),
        ("nrel5mw-spar", {"sea.heading": 30}, "write '30 deg'"),
        ("nrel5mw-spar", {"sea.heading": "150 deg"}, "known only from -90 to 90 deg"),
        ("nrel5mw-spar", {"sea.peak_period": [8, 9]}, "peak_period has 2 values"),
    ],
)
def test_a_key_that_does_not_fit_is_refused(case, overrides, message):
    with pytest.raises(tuner.InputError, match=message):
        tuner.load_case(case, overrides)


@pytest.mark.parametrize(
    ("case", "overrides", "message"),
    [
        ("nrel5mw", {"sea.significant_height": 3}, "sea has no effect"),
        ("iea15mw-monopile", {"sea.severe_height": 7}, "does not have 1.6"),
        ("iea15mw-semi", {"sea.heading": "30 deg"}, "drift loads are known only at 0 deg"),
    ],
)
def test_a_key_that_does_not_act_is_named(case, overrides, message):
    with pytest.warns(tuner.ModelWarning, match=message):
        tuner.load_case(case, overrides)


def test_a_run_starts_at_its_mean_offset():
    series = tuner.simulate("nrel5mw-spar", steady=9, overrides={"sea.significant_height": 0})
    assert series["PtfmSurge"][0] > 15
    assert np.ptp(series["PtfmSurge"]) < 1.5 and np.ptp(series["PtfmPitch"]) < 0.4


@pytest.mark.slow
def test_a_floaters_metrics_are_limits_and_its_result_opens_again(tmp_path):
    overrides = SHORT | {
        "controller.floating_feedback": {},
        "wind.seeds": 16,
        "limits.platform_pitch_max": "3 deg",
        "limits.tension_max": "5 MN",
    }
    result = tuner.evaluate("nrel5mw-spar", out=tmp_path, overrides=overrides)
    assert (result["limits"]["platform_pitch_max"]["met"], result["limits"]["tension_max"]["met"]) == (
        False,
        True,
    )
    assert max(result["figures"]["platform_pitch_std"]["interval"]) < 1  # floating feedback damps it
    assert (
        "seabed_del" not in result["figures"] and "platform pitch" in (tmp_path / "report.html").read_text()
    )
    assert tuner.read_result(tmp_path)["figures"] == result["figures"]


@pytest.mark.slow
def test_lanes_give_what_one_run_in_double_precision_does():
    case = tuner.load_case("nrel5mw-spar", SHORT)
    scenario, tuning = build_run_matrix(case).runs[-1], case.controller.tuning(case.model)
    lane = Lane(tuning, scenario, Simulator(case.model)._rotor_wind(scenario))
    vector, scalar = (run_group(case.model, [lane], vector=kind).metrics[0] for kind in (True, False))
    for name in ("tower_del", "platform_pitch_std", "platform_offset_max", "tension_max"):
        assert vector[name] == pytest.approx(scalar[name], rel=2e-3)


def test_a_floater_that_runs_away_is_reported():
    result = tuner.evaluate(
        "nrel5mw-spar",
        overrides=SHORT
        | {
            "controller.pitch_kp": 0,
            "controller.pitch_ki": 0,
            "controller.max_pitch": "10 deg",
            "wind.speeds": [25],
        },
    )
    assert "diverged" in result["failure"]


@pytest.mark.slow
def test_modes_warn_of_negative_damping_and_the_derived_gains_have_none():
    speeds = {"wind.speeds": [12, 13, 16, 25]}
    derived = tuner.modes({"turbine": "nrel5mw-spar"}, overrides=speeds)
    parked = {mode["name"]: mode["frequency"] for mode in derived["parked"]}
    published_frequencies = {
        "platform surge": 0.008,
        "platform heave": 0.032,
        "platform pitch": 0.034,
        "platform yaw": 0.121,
    }
    assert {name: parked[name] for name in published_frequencies} == pytest.approx(
        published_frequencies, rel=0.04
    )
    assert derived["stable"]
    with pytest.warns(tuner.ModelWarning, match="negative damping at 12, 12.1, 12.5, 13,"):
        assert not tuner.modes({"turbine": "nrel5mw-spar", **LAND_GAINS}, overrides=speeds)["stable"]


@pytest.mark.slow
def test_init_takes_an_offshore_deck_as_it_is(tmp_path):
    path = tuner.init(published("floating deck"), out=tmp_path / "case.yaml", rosco=True)
    case = tuner.load_case(path)
    assert case.wind.start_up == 120 and "Fl_Kp.factor" in case.controller.default_variables()
    assert "F_FlHighPassFreq" in case.optimiser.variables and not case.controller.pitch_actuator
    assert tuner.evaluate(path, overrides=SHORT | {"limits": {}, "uncertainty": None})["feasible"]


@pytest.mark.slow
def test_the_nacelles_pitching_reaches_a_library():
    deck = published("floating deck")
    file = str(deck.with_name(f"{deck.stem}_DISCON.IN"))

    def pitching(controller):
        case = {"turbine": str(deck), "controller": controller, "wind": {"duration": 200}}
        return tuner.simulate(case, wind_speed=14)["PtfmPitch"]

    ours = pitching({"rosco": file})
    assert abs(pitching({"library": "rosco", "input": file}) - ours).max() < 0.05
    assert abs(pitching({"library": "rosco", "input": file, "Fl_Kp": 0}) - ours).max() > 0.5
