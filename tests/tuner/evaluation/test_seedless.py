"""Margins, uncertainty, ripple and the ramp, against runs and against what OpenFAST has shown."""

from pathlib import Path

import numpy as np
import pytest
from support import PLAIN, published, rosco_library

import tuner
from tuner.evaluation.runner import LocalRunner
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

ROBUST = {"pitch_wind_speeds": [12, 17, 24], "pitch_frequency": [0.04, 0.075, 0.1], "F_LPFCornerFreq": 3.2}
AFLOAT = {
    "pitch_wind_speeds": [11.5, 15, 24],
    "pitch_frequency": [0.008, 0.018, 0.028],
    "pitch_damping": [2, 2, 1.6],
}


def rosco(deck="NREL 5MW deck", **settings):
    path = published(deck)
    return {
        "turbine": str(path),
        "controller": {"rosco": str(next(path.parent.glob("*DISCON.IN"))), **settings},
    }


def checked(case, overrides=None, thorough=True):
    case = tuner.load_case(case, overrides)
    return evaluator_of(case, LocalRunner(counting_of(case))).seedless(design_of(case), thorough)


def swing(case, wind, overrides=None):
    """Return the range of the generator's speed [rpm] at the end of a steady run."""
    series = tuner.simulate(case, steady=wind, overrides={"wind.duration": 200, **(overrides or {})})
    return np.ptp(series["GenSpeed"][series.time > 240])


def test_the_decks_sample_time_shows_an_instability_that_a_longer_step_hides():
    """In OpenFAST this file swings by ±12.6 rpm of generator speed."""
    case, near = rosco(F_LPFCornerFreq=4.5), {"wind.speeds": [12.5]}
    found = tuner.modes(case, overrides=near)["robustness"]
    (growing,) = [each for each in found["instabilities"] if not each["with_actuator"]]
    assert found["sample_time"] == 0.00625 and growing["frequency"] == pytest.approx(1.65, abs=0.1)
    assert tuner.modes(case, overrides=near | {"turbine_changes.actuator.sample_time": 0.05})["stable"]
    assert swing(case, 12.5, {"simulation.time_step": 0.00625}) > 15 > 5 > swing(case, 12.5)


@pytest.mark.parametrize("in_the_runs", [False, True])
def test_margins_are_taken_with_an_actuator_and_without_whatever_the_runs_have(in_the_runs):
    case = rosco(**ROBUST | {"F_LPFCornerFreq": 4.8}, pitch_actuator=in_the_runs)
    found = tuner.modes(case, overrides={"wind.speeds": [12, 13], "limits.gain_margin": 1.8})
    least = found["robustness"]["gain_margin"]
    assert not least["with_actuator"] and least["value"] < 1.6 and not found["feasible"]
    assert (found["gain_margin"] > 2) == in_the_runs
    assert "an assumed pitch actuator of 1 Hz and without one" in found["verdict"]


def test_the_takeover_under_peak_shaving_is_where_a_run_reaches_rated_power():
    case = tuner.load_case(rosco(**ROBUST))
    takeover = design_of(case).takeover_wind
    below, above = (
        tuner.simulate(case, steady=takeover + step)["GenPwr"][-200:].mean() for step in (-0.2, 0.2)
    )
    assert takeover > design_of(case).rated_wind + 0.4 and below < 4950 < above


def test_no_wind_speed_under_peak_shaving_has_much_less_margin_than_the_least_that_is_reported():
    case = rosco(**ROBUST, pitch_actuator=True, F_WECornerFreq=0.63)
    close = tuner.modes(case, overrides={"wind.speeds": np.arange(9.83, 10.9, 0.04).round(2).tolist()})
    least = min(p["loops"]["pitch"]["gain_margin"] for p in close["points"] if "pitch" in p["loops"])
    reported = tuner.modes(case, overrides={"wind.speeds": [9, 11]})["robustness"]["gain_margin"]
    assert reported["value"] == pytest.approx(least, rel=0.02)


def test_a_slow_pitch_integrator_does_not_hide_the_loop_that_peak_shaving_closes():
    """At partial load the pitch loop rests on its limit, so its own gains cannot matter."""

    def margins(factor):
        case = rosco("floating deck", VS_TSRopt=9.4, PC_GS_KP={"factor": 0.4}, PC_GS_KI={"factor": factor})
        points = tuner.modes(case, overrides={"wind.speeds": [10.15, 10.3]})["points"]
        return [point["loops"]["pitch"]["gain_margin"] for point in points]

    assert margins(0.05) == pytest.approx(margins(1), rel=0.02)


def test_the_quick_margins_of_a_search_are_those_of_the_last_check():
    case = rosco(**ROBUST) | {"limits": {"gain_margin": 2, "phase_margin": 30, "modulus_margin": 0.4}}
    quick, thorough = (checked(case, thorough=each).limits for each in (False, True))
    for name, limit in thorough.items():
        assert quick[name].usage.max() == pytest.approx(limit.usage.max(), abs=0.004)


def test_an_unstable_loop_has_a_slope_towards_stability():
    limits = {"limits": {"gain_margin": 2, "phase_margin": 30, "modulus_margin": 0.4}}
    found = [checked(PLAIN, limits | {"controller.pitch_kp": kp}, False).limits for kp in (2, 2.6, 2.9, 3.2)]
    for name in limits["limits"]:
        assert (np.diff([each[name].usage.max() for each in found]) > 0.005).all()


@pytest.mark.parametrize(
    ("uncertain", "changed"),
    [
        ({"air_density": 1.6}, {"aerodynamics.air_density": 1.6}),
        ({"actuator_frequency": 0.3}, {"actuator.frequency": 0.3}),
        ({"delay": 0.6}, {"actuator.demand_delay": 0.6}),
    ],
)
def test_an_uncertain_turbine_is_unstable_where_a_run_of_that_turbine_swings(uncertain, changed):
    none = dict.fromkeys(tuner.load_case(PLAIN, {"uncertainty": {}}).uncertainty.model_dump(), ()) | {
        "combined": False
    }
    near_the_edge = {"controller.pitch_kp": 2.1, "controller.torque_kp": 5e6}
    found = tuner.modes(
        PLAIN, overrides=near_the_edge | {"wind.speeds": [11, 12.5], "uncertainty": none | uncertain}
    )
    (growing,) = found["robustness"]["instabilities"]
    assert found["stable"] and not found["feasible"] and growing["turbine"] in found["verdict"]
    other = near_the_edge | {f"turbine_changes.{key}": value for key, value in changed.items()}
    wind = 10.6 if "air_density" in uncertain else 11.7
    assert swing(PLAIN, wind, other) > 20 * swing(PLAIN, 11.7, near_the_edge)


def test_each_uncertain_turbine_differs_as_its_key_says():
    case = tuner.load_case("nrel5mw")
    nominal, varied = (
        case.model,
        {each.variation.name: each.variation for each in criteria_of(case).uncertainty},
    )

    def ratio(name, measure):
        return measure(varied[name].of(nominal)) / measure(nominal)

    assert len(varied) == 12
    assert ratio("tower frequency × 1.05", lambda model: model.tower_frequency) == pytest.approx(
        1.05, abs=0.005
    )
    assert ratio("blade mass × 1.05", lambda model: model.constants.root_first_moment) == pytest.approx(1.05)
    assert ratio("shaft stiffness × 0.8", lambda model: model.constants.shaft_stiffness) == pytest.approx(0.8)
    # In high wind the induction is small, so the thrust follows the lift.
    assert ratio("lift and drag × 0.9", lambda model: model.surfaces.thrust(25, 1.27, 0.3)) == pytest.approx(
        0.9, abs=0.02
    )


@pytest.mark.slow
def test_the_floating_feedbacks_margin_is_the_factor_on_its_gain_that_undamps_the_platform():
    def point(factor):
        case = rosco("floating deck", **AFLOAT, Fl_Kp={"factor": factor})
        return tuner.modes(case, overrides={"wind.speeds": [12]})

    found = point(1.5)
    margin = found["points"][0]["loops"]["nodding feedback"]["gain_margin"]
    assert point(1.5 * margin * 0.98)["stable"] and not point(1.5 * margin * 1.02)["stable"]
    assert (found["robustness"]["actuator"], found["robustness"]["without_actuator"]) == ("controller", False)


def test_the_last_check_sees_a_cyclic_mode_that_individual_pitch_undamps():
    overrides = {"controller.individual_pitch": {"lead": "150 deg"}, "limits.gain_margin": 1.2}
    assert checked(PLAIN, overrides, thorough=False).robustness["stable"]
    assert not checked(PLAIN, overrides).robustness["stable"]


def test_the_ripple_is_that_of_a_steady_run_in_a_limit_cycle():
    limit, cycling = {"limits.speed_ripple": 0.003}, {"controller.pitch_kp": 3.0}
    calm, found = checked(PLAIN, limit), checked(PLAIN, limit | cycling)
    assert calm.limits["speed_ripple"].usage < 0.5 and calm.is_stable and not calm.limit_cycles
    speeds = [cycle["wind_speed"] for cycle in found.limit_cycles]
    runs = (
        tuner.simulate(PLAIN, steady=wind + kick, step_to=wind, overrides=cycling)["RotSpeed"][-3000:]
        for wind in speeds
        for kick in (-1, 1)
    )
    greatest = max(abs(speed - speed.mean()).max() for speed in runs) / 12.1
    assert 0.003 * found.limits["speed_ripple"].usage[0] == pytest.approx(greatest, rel=0.05)


@pytest.mark.parametrize(("share", "is_met"), [(1, True), (1 / 9, False)])
def test_the_ramp_is_that_of_a_wind_file_and_needs_integral_action(tmp_path, share, is_met):
    (tmp_path / "ramp.wnd").write_text(
        "".join(f"{t} {u} 0 0 0 0 0 0\n" for t, u in ((0, 10), (100, 10), (160, 20), (700, 20)))
    )
    overrides = {
        "controller.pitch_ki": 0.207 * share,
        "limits.ramp_overspeed": 0.1,
        "wind.speeds": [13],
        "wind.seeds": 1,
    }
    limit = tuner.evaluate(PLAIN, overrides=overrides)["limits"]["ramp_overspeed"]
    peak = tuner.simulate(PLAIN, wind=tmp_path / "ramp.wnd", overrides=overrides)["RotSpeed"].max() / 12.1 - 1
    assert limit["value"] == pytest.approx(peak, abs=0.002) and limit["met"] == limit["proven"] == is_met


@pytest.mark.slow
def test_a_library_that_hides_its_states_has_the_limits_that_runs_give():
    ours = rosco(**ROBUST) | {"limits": {"speed_ripple": 0.003, "ramp_overspeed": 0.1}}
    library = {"library": str(rosco_library()), "input": ours["controller"]["rosco"], **ROBUST}
    found, expected = (checked(case, thorough=False) for case in (ours | {"controller": library}, ours))
    assert found.robustness is None and found.limits["speed_ripple"].usage < 0.5
    assert found.limits["ramp_overspeed"].usage == pytest.approx(
        expected.limits["ramp_overspeed"].usage, abs=1e-4
    )
    with pytest.raises(tuner.InputError, match="uncertainty cannot linearise"):
        checked(ours | {"controller": library, "uncertainty": {}})
    with pytest.warns(
        tuner.ModelWarning, match="limits.gain_margin, limits.phase_margin, uncertainty cannot"
    ):
        bundled = tuner.load_case(
            "nrel5mw", {f"controller.{key}": library[key] for key in ("library", "input")}
        )
    assert list(checked(bundled).limits) == ["speed_ripple", "ramp_overspeed"]


@pytest.mark.slow
def test_the_gain_margin_of_a_users_own_law_is_where_its_runs_begin_to_swing(tmp_path):
    page = (Path(__file__).parents[3] / "docs/how-to/own-controller.md").read_text()
    (tmp_path / "law.py").write_text(page.split("```python\n")[1].split("```")[0])

    def case(factor):
        settings = {"kp": 1.8 * factor, "ki": 0.8 * factor, "k": 2.2e6}
        settings |= {"angles": [0, 0.11, 0.44], "schedule": [1, 0.5, 0.2]}
        return {"turbine": "nrel5mw", "controller": {"law": str(tmp_path / "law.py"), "settings": settings}}

    found = tuner.modes(case(1), overrides={"wind.speeds": [18], "uncertainty": {}})
    margin, fine = found["robustness"]["gain_margin"], {"simulation.time_step": 0.01}
    assert margin["loop"] == "pitch" and found["robustness"]["uncertain_turbines"]
    below, above = (swing(case(share * margin["value"]), 18, fine) for share in (0.9, 1.1))
    assert below < 10 < 30 < above
