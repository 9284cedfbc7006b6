"""The rules by which the paper's claims are assessed, on made-up findings and with changed cases."""

import html
import re
import shlex

import numpy as np
import pytest

import tuner
from tuner.cli.options import overrides as parsed
from tuner.studies import claims

GAINS = "pitch_kp", "pitch_ki", "torque_kp", "torque_ki"
DIVERGED = {"status": "unstable", "cost": None}
TINY = {
    "wind.speeds": [8, 16], "wind.seeds": 1, "wind.start_up": 4, "wind.duration": 20, "wind.grid_points": 5,
    "optimiser.max_iterations": 1,
}  # fmt: skip


def row(low=0.99, high=1.01):
    parts = {f"{name}_cost": 1.0 for name in ("blade", "tower", "drivetrain", "pitch")}
    band = {"cost": np.mean([low, high]), "cost_low": low, "cost_high": high}
    return {"status": "feasible", "speed_max": 1.3, **band, **parts}


def sweeps(changes=()):
    return {(name, f): row() for name, factors in claims.SWEEPS.items() for f in factors} | dict(changes)


def tuning_verdicts(factors, path=((1.0, True), (0.98, True)), **changes):
    tuning = {
        "cost": 0.98,
        "feasible": True,
        "failure": None,
        "reference": dict.fromkeys(GAINS, 2.0),
        "variables": {name: {"value": 2 * factor} for name, factor in factors.items()},
        "figures": {name: {"value": 1.0, "reference": 1.0} for name in ("speed_max", "tip_max")},
        "validation": {"cost": 0.98, "interval": [0.979, 0.981], "feasible": True, "failure": None},
    }
    found = claims.tuning_claims(
        tuning | changes, list(path), sweeps({("pitch_ki", 0.5): row(0.98, 0.98)}), 1
    )
    return {claim["claim"]: claim["verdict"] for claim in found if "CPU" not in claim["claim"]}


AS_PUBLISHED = dict(zip(GAINS, (1.2, 0.6, 0.5, 0.04), strict=True))


@pytest.mark.parametrize(
    ("direction", "found", "verdict"),
    [
        (claims.FALLS, row(0.97, 0.99), "agrees"),
        (claims.RISES, row(0.97, 0.99), "differs"),
        (claims.FALLS, row(0.99, 1.01), "within noise"),
        (claims.STAYS, row(0.998, 1.002), "agrees"),
        (claims.STAYS, row(0.97, 0.99), "differs"),
        *((direction, DIVERGED, "unstable") for direction in (claims.RISES, claims.FALLS, claims.STAYS)),
    ],
)
def test_a_trend_is_assessed_by_its_band(direction, found, verdict):
    trend = claims.Trend("", "eta", 0.8, "cost", direction)
    assert claims.assess_trend(trend, {("eta", 0.8): found})["verdict"] == verdict


def test_a_trend_against_a_point_that_diverges_is_not_decided():
    trend = claims.Trend("", "eta", 0.4, "cost", claims.RISES, 0.8)
    assert claims.assess_trend(trend, sweeps({("eta", 0.8): DIVERGED}))["verdict"] == "unstable"


def test_claims_of_whole_sweeps_need_their_points():
    lost = sweeps(dict.fromkeys([("pitch_kp", 0.81), ("pitch_ki", 2), ("filter_frequency", 3)], DIVERGED))
    found = claims.sweep_claims(tuner.load_case("nrel5mw-paper"), lost, sweeps())
    assert [claim["verdict"] for claim in found] == ["unstable", "unstable", "unstable", "differs"]


def test_the_gap_to_the_tower_is_assessed_and_not_the_rotor_speed():
    reference = {f"{name}{end}": 1.0 for name in ("tip_max", "speed_max") for end in ("", "_low", "_high")}
    *_, gap = claims.model_claims(tuner.load_case("nrel5mw-paper"), reference)
    assert "3P rises +7." in gap["measured"] and "gap by +27." in gap["measured"]
    assert gap["verdict"] == "differs"


def test_the_papers_own_findings_agree():
    assert set(tuning_verdicts(AS_PUBLISHED).values()) == {"agrees"}


def test_a_gain_that_stays_neither_rises_nor_falls():
    verdicts = tuning_verdicts(dict.fromkeys(GAINS, 1.0))
    assert {verdict for words, verdict in verdicts.items() if words.startswith(GAINS)} == {"differs"}


def test_only_the_papers_gains_are_claimed_and_only_tuned_ones_assessed():
    verdicts = tuning_verdicts({"pitch_kp": 1.2, "eta": 0.8})
    assert verdicts.keys() == tuning_verdicts(AS_PUBLISHED).keys() and verdicts["pitch_kp rises"] == "agrees"
    assert verdicts["pitch_ki falls"] == verdicts["torque_ki changes the most"] == "not assessed"


def test_a_gain_that_breaks_a_limit_or_diverges_confirms_nothing():
    assert set(tuning_verdicts(AS_PUBLISHED, feasible=False).values()) == {"not assessed"}
    lost = {"cost": None, "interval": None, "feasible": False, "failure": "2 of 4 runs diverged"}
    assert set(tuning_verdicts(AS_PUBLISHED, **lost, figures={}).values()) == {"unstable"}
    fresh = "the cost of energy is then 2 % lower"
    assert tuning_verdicts(AS_PUBLISHED, validation=lost)[fresh] == "unstable"
    broken = {"cost": 0.98, "interval": [0.979, 0.981], "feasible": False}
    assert tuning_verdicts(AS_PUBLISHED, validation=broken)[fresh] == "differs"
    assert tuning_verdicts(AS_PUBLISHED, [(0.97, False)] * 8)["seven iterations reach that gain"] == "differs"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_a_changed_case_is_named_and_repeated(tmp_path):
    changes = TINY | {"optimiser.variables": ["pitch_kp", "pitch_ki"], "controller.pitch_kp": 1.1}
    result = tuner.reproduce(seeds=2, overrides=changes, out=tmp_path)
    verdicts = {claim["claim"]: claim["verdict"] for claim in result["claims"]}
    assert len(verdicts) == 48 and verdicts["torque_ki falls"] == "not assessed"
    assert sum(map(int, re.findall(r"\d+", result["verdict"])[1:])) == 48
    assert "optimiser.variables" in result["verdict"]
    many = result.tables["sweep_many_seeds"]
    assert many["cost"][(many["varied"] == "controller.eta") & (many["controller.eta"] == 1)] == [1]
    words = shlex.split(result["command"])
    assert parsed([words[i + 1] for i, word in enumerate(words) if word == "--set"]) == changes
    page = html.unescape((tmp_path / "report.html").read_text())
    assert "own 1 seed per" in page and " 4 seeds" not in page and f"Run: {result['command']}" in page


def test_one_further_seed_is_refused():
    with pytest.raises(tuner.InputError, match="at least 2"):
        tuner.reproduce(seeds=1)
