"""Any lifetime metric as a limit or as the objective, and what a proven limit is."""

import math

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.display.text.verdicts import evaluation_verdict, tuning_verdict
from tuner.evaluation.lifetime_metrics import LIFETIME, OF_THE_TOWER, lifetime_metrics
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.summary import summarise
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import criteria_of
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.run.metrics import USUAL_COUNTING

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

NO_LIMITS = {"limits": dict.fromkeys(("rotor_speed_ratio", "tip_deflection_ratio"))}
SMALL = {"wind.speeds": [9, 13, 19], "wind.seeds": 3, "wind.duration": 200}
RATED_SPEED = 12.1 * math.pi / 30


def summary_of(overrides, **columns):
    """The reference's metrics are all 1.5, and the controller's are those times `columns`."""
    case = tuner.load_case(PLAIN, NO_LIMITS | overrides)
    matrix = build_run_matrix(case)
    reference = np.full(len(matrix.runs), 1.5, USUAL_COUNTING.record)
    reference["failed_at"] = math.inf
    runs = reference.copy()
    for name, factor in columns.items():
        runs[name] *= factor
    return summarise(criteria_of(case), Pair(matrix, runs, reference), {})


@pytest.mark.parametrize(
    "name", sorted(lifetime_metrics(Foundation.FIXED).keys() - {"overspeed", *OF_THE_TOWER})
)
def test_any_metric_is_limited_by_its_ratio(name):
    worse = 0.9 if LIFETIME[name].more_is_better else 1.1
    for bound, met in ((worse**1.1, True), (worse**0.9, False)):
        summary = summary_of({f"limits.{name}_ratio": bound}, **{"power" if name == "aep" else name: worse})
        assert (summary["feasible"], list(summary["limits"])) == (met, [name])


def test_overspeed_is_the_peak_speeds_excess_over_rated():
    limit = summary_of({"limits.overspeed": 0.2}, speed_max=1.25 * RATED_SPEED / 1.5)["limits"]["overspeed"]
    assert (limit["value"], limit["usage"], limit["met"]) == (
        pytest.approx(0.25),
        pytest.approx(1.25 / 1.2),
        False,
    )


def test_a_limit_that_is_met_is_proven_only_if_its_whole_interval_is():
    scatter = np.tile([0.9, 1.1, 0.95, 1.05], 12)
    for bound, proven in ((1.005, False), (1.1, True)):
        summary = summary_of({"wind.seeds": 4, "limits.adc_ratio": bound}, adc=scatter)
        assert summary["feasible"] and summary["proven"] is proven
        assert (summary["limits"]["adc"]["interval"][1] <= 1) is proven
        assert ("Not every limit is proven" in evaluation_verdict(summary, None)) is not proven


def test_the_cost_of_energy_spreads_the_fixed_costs_over_the_energy():
    loads = {
        name: 0.9 for name in USUAL_COUNTING.record.names if name.endswith(("_del", "_max")) or name == "adc"
    }
    summary = summary_of({"cost.load_share": 0.25}, power=0.98, **loads)
    assert summary["lcoe"]["cost"] == pytest.approx((0.25 * 0.9 + 0.75) / 0.98)


def test_the_verdict_names_the_energy_first_and_then_what_else_is_worse():
    verdict = evaluation_verdict(summary_of({}, power=0.984, speed_std=1.43, tower_del=0.8), None)
    assert (
        "It gives up 1.60 % of the energy. Worse than the reference: speed deviation above rated +43.0 %."
        in verdict
    )


def test_the_new_metrics_are_those_of_the_time_series():
    overrides = {"wind.speeds": [9, 17], "wind.seeds": 1, "wind.duration": 200}
    found = {n: pair["value"] for n, pair in tuner.evaluate(PLAIN, overrides=overrides)["figures"].items()}
    both = [tuner.simulate("nrel5mw", wind_speed=speed, overrides=overrides) for speed in (9, 17)]
    low, high = ({name: run[name][run.time >= 60] for name in run} for run in both)
    joined = {name: np.concatenate([low[name], high[name]]) for name in low}
    expected = {
        "speed_std": high["RotSpeed"].std() * math.pi / 30,  # 9 m/s is below rated
        "power_std": high["GenPwr"].std() * 1e3,
        "power_max": joined["GenPwr"].max() * 1e3,
        "overspeed": joined["RotSpeed"].max() / 12.1 - 1,
        "hub_max": np.hypot(joined["LSSTipMys"], joined["LSSTipMzs"]).max() * 1e3,
        "acceleration_max": abs(joined["NcIMUTAxs"]).max(),
        "clearance_min": min(joined[f"TwrClrnc{blade}"].min() for blade in "123"),
        "pitch_rate_max": math.radians(
            max(abs(np.diff(run["BldPitch1"])).max() for run in (low, high)) / 0.05
        ),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=5e-3)


def test_limits_on_the_margins_hold_what_modes_finds():
    overrides = SMALL | {"controller.pitch_kp": 1.4, "limits.gain_margin": 10, "limits.phase_margin": 20}
    limits = tuner.evaluate(PLAIN, overrides=overrides)["limits"]
    modes = tuner.modes(PLAIN, overrides=overrides | {"wind.speeds": [3, 25]})
    for name, met in (("gain_margin", False), ("phase_margin", True)):
        least = modes["robustness"][name]["value"]
        assert limits[name]["value"] == pytest.approx(least) and limits[name]["met"] is met
    assert not modes["feasible"]


@pytest.mark.slow
def test_each_objective_pulls_its_own_way():
    overrides = NO_LIMITS | SMALL | {"optimiser.variables": ["pitch_kp"], "optimiser.max_iterations": 3}
    overrides |= {"validation.seeds": 12, "validation.retries": 0}
    gains = {}
    for name in ("adc", "speed_std"):
        result = tuner.tune(PLAIN, overrides=overrides | {"optimiser.objective": name})
        fresh, gains[name] = result["validation"], result["parameters"]["pitch_kp"]
        pair = fresh["figures"][name]
        assert (
            fresh["objective"]["ratio"] == pytest.approx(pair["value"] / pair["reference"]) and fresh["holds"]
        )
    assert gains["adc"] < 0.925 < gains["speed_std"]


def test_an_unknown_objective_gets_a_suggestion():
    with pytest.raises(tuner.InputError, match=r"optimiser\.objective.*tower_del"):
        tuner.load_case(PLAIN, {"optimiser.objective": "tower_dell"})


@pytest.mark.parametrize(("own", "cause"), [(0.98, "was luck"), (3.4, "found nothing better")])
def test_a_clear_loss_is_called_one(own, cause):
    fresh = summary_of({}, adc=40) | {"stable": True, "holds": False, "confidence": 1 - 0.05 / 3}
    findings = dict.fromkeys(("robustness", "reference_robustness", "as_in_deck")) | {"limit_cycles": []}
    findings |= {"feasible": True, "objective": {"name": "cost", "ratio": own}, "validation": fresh}
    verdict = tuning_verdict(findings)
    assert "worse than the reference" in verdict and cause in verdict and "rule out" not in verdict
    assert "allowing for up to 3 attempts" in verdict
