"""Sweeps, trade-offs, the step study and the judging of the paper's claims."""

import csv
import json

import numpy as np
import pytest
from support import PLAIN

import tuner
from windtuner_sim.environment.wind.turbulence import Turbulence
from windtuner_sim.files.bts import write_bts

QUICK = {"wind.seeds": 2, "wind.duration": 100, "wind.start_up": 20}


def column(result, name):
    return [row[name] for row in result["rows"]]


@pytest.mark.parametrize(
    ("spec", "values"),
    [
        ("0.5:1.5:3", [0.5, 1, 1.5]),
        ("0.25:1:3:log", [0.25, 0.5, 1]),
        ("0.7,6 deg/rpm", [0.7, 1]),
        ("x1:2:2", [0.925, 1.85]),
        ("x2,1", [1.85, 0.925]),
        ([0.8], [0.8]),
    ],
)
def test_ways_to_give_values(spec, values):
    result = tuner.sweep(PLAIN, {"controller.pitch_kp": spec}, overrides=QUICK | {"controller.pitch_kp": 3})
    assert column(result, "controller.pitch_kp") == pytest.approx(values)


@pytest.mark.parametrize(("mode", "count"), [("grid", 6), ("one-at-a-time", 5), ("sobol", 4)])
def test_each_row_equals_an_evaluation(mode, count, tmp_path):
    vary = {"controller.pitch_kp": "0.8:1.4:3", "wind.shear": [0.1, 0.3]}
    result = tuner.sweep(PLAIN, vary, mode=mode, samples=4, overrides=QUICK, out=tmp_path)
    row = result["rows"][-2]
    alone = tuner.evaluate(PLAIN, overrides=QUICK | {key: row[key] for key in vary})
    assert len(result["rows"]) == count
    assert (row["cost"], row["tower_del"]) == pytest.approx(
        (alone["cost"], alone["figures"]["tower_del"]["value"]), rel=1e-12
    )
    assert row["rotor_speed_margin"] == pytest.approx(1 - alone["limits"]["rotor_speed"]["usage"])
    assert row["tower_del_low"] < row["tower_del"] < row["tower_del_high"]
    with (tmp_path / "sweep.csv").open() as file:
        assert [float(line["cost"]) for line in csv.DictReader(file)] == column(result, "cost")
    assert (tmp_path / "figures" / ("sweep_2.png" if mode == "one-at-a-time" else "contours.png")).exists()


def test_an_unstable_point_keeps_its_row(windtuner):
    arguments = [f"--set={key}={value}" for key, value in QUICK.items()]
    done = windtuner(
        "sweep",
        PLAIN,
        "--vary",
        "controller.max_pitch=1 deg,90 deg",
        *arguments,
        "--out",
        "out",
        "--json",
    )
    unstable, sound = json.loads(done.stdout)["rows"]
    assert (unstable["status"], unstable["cost"]) == ("unstable", None) and "diverged" in unstable["reason"]
    assert (sound["status"], sound["cost"]) == ("feasible", 1)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"controller.pitch_kpp": "1:2:3"}, "Did you mean 'pitch_kp'"),
        ({"controller.pitch_kp": "1:2"}, "start:stop:count"),
        ({"controller.pitch_kp": "-1:2:3"}, "greater than or equal to 0"),
        ({"controller.pitch_kp": "0:2:3:log"}, "positive"),
        ({"controller.pitch_kp": "1:2:1000", "controller.eta": "0.5:1:1000"}, "the limit is"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(vary, message, tmp_path):
    with pytest.raises(tuner.InputError, match=message):
        tuner.sweep(PLAIN, vary, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_interrupted_sweep_resumes_without_repeating_rows(tmp_path):
    def interrupt(stage, done, total):
        if done:
            raise KeyboardInterrupt

    arguments, heard = (PLAIN, {"controller.pitch_kp": "0.5:1.5:20"}), []
    with pytest.raises(KeyboardInterrupt):
        tuner.sweep(*arguments, overrides=QUICK, out=tmp_path, progress=interrupt)
    with pytest.raises(tuner.InputError, match="other values"):
        tuner.sweep(PLAIN, {"controller.pitch_kp": "0.6:1.5:20"}, overrides=QUICK, out=tmp_path, resume=True)
    resumed = tuner.sweep(
        *arguments, overrides=QUICK, out=tmp_path, resume=True, progress=lambda *a: heard.append(a[1])
    )
    assert heard == [16]
    assert resumed["rows"] == tuner.sweep(*arguments, overrides=QUICK)["rows"]


def test_resuming_is_refused_once_a_file_of_the_case_has_changed(tmp_path):
    box = tmp_path / "box.bts"
    arguments = "nrel5mw", {"controller.eta": [1]}
    options = {"overrides": QUICK | {"wind.files": [str(box)]}, "out": tmp_path / "out"}
    write_bts(box, Turbulence(10.0, 1, 1.0, 0.2, 120.0, points=3).field(90, 63))
    with pytest.warns(tuner.ModelWarning, match="AEP"):
        tuner.sweep(*arguments, **options)
    write_bts(box, Turbulence(10.0, 2, 1.0, 0.2, 120.0, points=3).field(90, 63))
    with pytest.raises(tuner.InputError, match=r"another .*box\.bts"):
        tuner.sweep(*arguments, **options, resume=True)


def test_a_pareto_front_trades_one_metric_for_the_other(tmp_path):
    overrides = QUICK | {"optimiser.variables": ["pitch_kp", "pitch_ki"], "validation.seeds": 4}
    result = tuner.pareto(PLAIN, "adc", "speed_max", points=4, overrides=overrides, out=tmp_path)
    adc, speed = np.transpose([list(design["own"].values()) for design in result["front"]])
    assert len(adc) >= 3 and (np.diff(adc) > 0).all() and (np.diff(speed) < 0).all()
    tried = result.tables["designs"]
    assert not any(
        ((tried["adc"] < a) & (tried["speed_max"] < s)).any() for a, s in zip(adc, speed, strict=True)
    )
    assert result["front"][0]["fresh"]["adc"] < 1 < result["front"][0]["fresh"]["speed_max"]
    assert f"from {100 * (result['front'][0]['fresh']['adc'] - 1):+.2f} %" in result["verdict"]
    assert (tmp_path / "figures" / "pareto.png").exists()


def test_overwriting_takes_the_old_reports_plots_and_leaves_the_users(tmp_path):
    tuner.evaluate(PLAIN, overrides=QUICK, out=tmp_path)
    figures = tmp_path / "figures"
    (figures / "mine.png").write_bytes((figures / "series.png").read_bytes() + b"annotated")
    tuner.modes(PLAIN, overrides={"wind.speeds": [13]}, out=tmp_path, overwrite=True)
    left = {path.stem for path in figures.iterdir()}
    assert left == {"mine", *tuner.read_result(tmp_path).figures()} and "series" not in left


def test_the_step_study_gives_the_slope_between_two_evaluations():
    study = tuner.step_study(PLAIN, overrides=QUICK | {"optimiser.variables": ["pitch_kp"]})
    low, high = (
        tuner.evaluate(PLAIN, overrides=QUICK | {"controller.pitch_kp": 0.925 * np.exp(s)})["cost"]
        for s in (-0.1, 0.1)
    )
    assert study["variables"]["pitch_kp"]["slopes"][study["steps"].index(0.1)] == pytest.approx(
        (high - low) / 0.2
    )


@pytest.mark.slow
def test_the_study_draws_every_plot_and_assesses_every_claim(tmp_path):
    result = tuner.reproduce(seeds=3, overrides=QUICK | {"optimiser.max_iterations": 2}, out=tmp_path)
    verdicts = {claim["claim"]: claim["verdict"] for claim in result["claims"]}
    assert verdicts["a high pitch_kp raises the pitch cost"] == "agrees"
    assert (
        verdicts["the reference keeps the tip within 5 m"]
        == verdicts["the tuning takes 4000 CPU hours"]
        == "differs"
    )
    assert len(list((tmp_path / "figures").glob("figures_*.png"))) == 6
    assert len((tmp_path / "claims.csv").read_text().splitlines()) == 1 + len(result["claims"])
