"""What verdicts, tables and reports say, against what was computed."""

import html
import math
import re
import shlex
import shutil

import numpy as np
import pytest
from support import FIXTURES, PLAIN, published

import tuner
from tuner.display.plots.sweeps import Key, sweep_lines
from tuner.display.text import studies
from tuner.display.text import tunings as text_tables
from tuner.display.text.assumptions import assumptions
from tuner.display.text.quantities import (
    change,
    change_interval,
    metric_label,
    reached_and_allowed,
    setting_words,
)
from tuner.display.text.sweeps import sweep_tables
from tuner.display.text.verification import verification_verdict
from tuner.evaluation.tower_metrics import OF_THE_DESIGN
from tuner.results.iterations import winning_rows
from windtuner_sim.common.plot_style import house_style

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

TINY = {
    "wind.speeds": [8, 14, 20], "wind.seeds": 1, "wind.start_up": 20, "wind.duration": 60,
    "optimiser.max_iterations": 3, "validation.seeds": 4, "validation.retries": 1,
}  # fmt: skip
NO_LIMITS = {"limits.aep_ratio": None, "limits.rotor_speed_ratio": None, "limits.tip_deflection_ratio": None}
IDLE = {f"controller.{name}": 0 for name in ("pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki")}


def text_of(folder):
    return html.unescape(
        re.sub(r"(?s)<img.*?>|<script.*?</script>", "", (folder / "report.html").read_text("utf-8"))
    )


def test_numbers_are_never_minus_zero_or_nan_and_a_broken_limit_shows():
    assert (change(1 - 1e-9), change_interval([1 - 1e-9, 1])) == ("+0.00 %", "+0.00 to +0.00 %")
    assert change(math.nan) == "undefined"
    limit = {"value": 5.0001, "limit": 5.0, "unit": "m", "met": False}
    assert reached_and_allowed("tip_deflection", limit) == ("5.0001 m", "5 m")


def test_the_reference_without_limits_on_one_seed(tmp_path):
    result = tuner.evaluate(PLAIN, overrides=TINY | NO_LIMITS, out=tmp_path)
    assert "is the reference" in result["verdict"] and result["verdict"].endswith("The case sets no limits.")
    page = text_of(tmp_path)
    assert "own 1 seed per" in page and "95 %" not in page and "percentile" not in page


@pytest.mark.slow
def test_wind_files_are_not_called_seeds(tmp_path):
    wind = {
        "wind.files": [str(FIXTURES.parent / "data" / "u17_s1.bts")],
        "wind.start_up": 5,
        "wind.duration": 20,
    }
    tuner.evaluate(PLAIN, overrides=wind | {"controller.pitch_kp": 1.1}, out=tmp_path / "evaluate")
    page = text_of(tmp_path / "evaluate").partition("To repeat")[0]
    assert "own 1 wind file." in page and "seed" not in page and "sampling error is not known" in page
    search = {"optimiser": {"max_iterations": 1, "variables": ["pitch_kp"]}, "validation.seeds": 4}
    assert tuner.tune(PLAIN, overrides=wind | search, out=tmp_path / "tune")["wind_files"] == 1
    assert "optimiser's own 1 wind file:" in text_of(tmp_path / "tune")


@pytest.mark.slow
def test_a_tuning_counts_every_attempt_and_shows_the_given_value(tmp_path):
    variables = {"optimiser.variables": {"pitch_kp": [1.2, 2], "pitch_ki": None}}
    result = tuner.tune(PLAIN, overrides=TINY | variables, out=tmp_path)
    drawn = np.count_nonzero(result.tables["iterations"]["iteration"])
    assert len(result["attempts"]) == 2 and result["iterations"] < drawn == result["total_iterations"]
    assert f"after {drawn} iterations ({drawn - result['iterations']} + " in text_of(tmp_path)
    first = text_tables.variables(result.summary).rows[0]
    assert first[1] == "0.925" and "started at the bound 1.2" in first[-1]
    assert float(first[3]) == pytest.approx(result["parameters"]["pitch_kp"] / 0.925, abs=0.005)
    assert len(result["warnings"]) == len(set(result["warnings"])) > 0


def test_of_infeasible_starts_the_nearest_is_drawn_and_not_the_cheapest():
    iterations = {"attempt": [1, 1], "start": [1, 2], "cost": [0.9, 1.1], "rotor_speed_usage": [[1.2], [1.1]]}
    columns = {name: np.array(column) for name, column in iterations.items()}
    assert winning_rows(columns, [{"margins": {}}])[0].tolist() == [1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        lambda **options: tuner.evaluate(PLAIN, **options),
        lambda **options: tuner.tune(PLAIN, **options),
        lambda **options: tuner.modes(PLAIN, **options),
        lambda **options: tuner.pareto(PLAIN, "adc", "cost", points=2, **options),
        lambda **options: tuner.sweep(PLAIN, {"controller.eta": [0.8, 0.9]}, **options),
    ],
    ids=["evaluate", "tune", "modes", "pareto", "sweep"],
)
def test_the_reports_command_repeats_the_run(study, windtuner, tmp_path):
    search = {"optimiser.variables": ["pitch_kp"], "optimiser.max_iterations": 1, "validation.retries": 0}
    first = study(overrides=TINY | search | {"controller.pitch_ki": 0.15}, out=tmp_path / "first")
    page = text_of(tmp_path / "first")
    (tmp_path / "case.yaml").write_text(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1])
    windtuner(*shlex.split(re.search("run: windtuner (.*?)</p>", page)[1]))
    assert tuner.read_result(tmp_path / "repeated").summary == first.summary


@pytest.mark.slow
def test_a_swept_value_is_shown_with_its_unit(tmp_path):
    vary = {"limits.rotor_speed": ["13 rpm", "14 rpm"], "controller.pitch_kp": [0.9]}
    tuner.sweep(PLAIN, vary, overrides=TINY, out=tmp_path)
    page = text_of(tmp_path)
    assert "<th>limits.rotor_speed [rpm]</th>" in page and ">13<" in page
    assert "95 %" not in page


def test_a_front_of_one_design_is_no_trade_off():
    search = {"optimiser.variables": ["torque_ki"], "optimiser.max_iterations": 1}
    result = tuner.pareto(PLAIN, points=2, overrides=TINY | search)
    assert len(result["front"]) == 1 and result["verdict"].startswith("No trade-off was found")
    assert studies.front(result.summary).header[-1] == "torque_ki [N*m/rad]"


def test_steps_mark_what_is_no_central_difference_and_refuse_a_diverging_start():
    variables = {"optimiser.variables": {"pitch_kp": [1.2, 2], "pitch_ki": None}}
    result = tuner.step_study(PLAIN, overrides=TINY | variables)
    assert (
        all(result["variables"]["pitch_kp"]["lopsided"])
        and not result["variables"]["pitch_ki"]["lopsided"][0]
    )
    assert studies.step_slopes(result.summary).rows[0][1].endswith("*")
    assert any("slopes are those at 1.2" in warning for warning in result["warnings"])
    with pytest.raises(tuner.SimulationError, match="no slope"):
        tuner.step_study(PLAIN, overrides=TINY | IDLE | {"optimiser.variables": ["torque_ki"]})


@pytest.mark.slow
def test_a_decks_warnings_reach_the_report_and_survive_redrawing(windtuner, tmp_path):
    case = {"turbine": str(published("NREL 5MW deck")), "wind": {"speeds": [14]}}
    with pytest.warns(tuner.ModelWarning) as caught:
        tuner.load_case(case)
    issued = [str(warning.message) for warning in caught]
    assert tuner.modes(case, out=tmp_path / "out")["warnings"][: len(issued)] == issued
    first = text_of(tmp_path / "out")
    assert all(first.count(warning) == 1 for warning in issued)
    (tmp_path / "out" / "report.html").unlink()
    shutil.rmtree(tmp_path / "out" / "figures")
    windtuner("report", "out")
    assert text_of(tmp_path / "out") == first


def test_a_sweep_of_the_site_shows_absolute_values_and_names_no_cheapest(tmp_path):
    overrides = TINY | {"wind.speeds": [4, 8, 12, 16, 20, 24]}
    result = tuner.sweep(PLAIN, {"site.mean_speed": [7, 9]}, overrides=overrides, out=tmp_path)
    page = text_of(tmp_path)
    assert "None is the cheapest" in result["verdict"] and "+0.00 %" not in page
    assert all(f">{row['aep'] / 1e9:.4g}<" in page for row in result["rows"])
    changed = overrides | NO_LIMITS | {"controller.pitch_kp": 1.2}
    verdict = tuner.sweep(PLAIN, {"site.mean_speed": [7, 9]}, overrides=changed)["verdict"]
    assert "cannot be ranked" in verdict and "cheapest" not in verdict


def test_a_margin_is_positive_inside_its_limit_in_every_table():
    overrides = TINY | {"controller.pitch_kp": 1.3}
    single = tuner.evaluate(PLAIN, overrides=overrides)
    swept = tuner.sweep(PLAIN, {"controller.pitch_ki": [0.207]}, overrides=overrides)
    limit, shown = single["limits"]["rotor_speed"], text_tables.limits(single["limits"]).rows[0]
    expected = f"{100 * (1 - limit['value'] / limit['limit']):+.2f} %"
    assert limit["met"] and expected.startswith("+") and expected in shown
    assert expected in sweep_tables(swept.summary, 1, swept.units)[0].rows[0]


@pytest.mark.parametrize(
    ("name", "value", "unit", "shown"),
    [
        ("min_pitch", math.pi / 90, "rad", "2 deg"),
        ("rated_speed", math.pi / 3, "rad/s", "10 rpm"),
        ("PC_RefSpd", 10 * math.pi, "rad/s", "300 rpm"),
        ("turbine_changes.actuator.max_rate", math.pi / 45, "rad/s", "4 deg/s"),
        ("F_LPFCornerFreq", 1.5, "rad/s", "1.5 rad/s"),
    ],
)
def test_angles_are_shown_in_degrees_and_speeds_in_rpm(name, value, unit, shown):
    assert setting_words(name, value, unit) == f"{name} = {shown}"


def test_the_assumptions_are_those_of_the_case():
    changes = {"site": {"scale": 9, "shape": 2.2}, "cost.wohler.blade": 12, "wind.turbulence_class": "A"}
    case = tuner.load_case("nrel5mw-spar", changes | {"load_cases.dlc": ["1.2", "1.6"]})
    found = dict(assumptions(case.to_dict(), {}, True).rows)
    assert found["Site"] == "Weibull with a shape of 2.2 and a scale of 9 m/s at the hub"
    assert found["Load cases"] == "normal operation, DLC 1.6" and "class A" in found["Turbulence"]
    assert "blade 12" in found["Wöhler exponents"] and "height of 1.1 to 4.52 m" in found["Sea"]


def test_a_metric_that_no_seed_enters_has_no_interval():
    overrides = TINY | {"wind.seeds": 2, "baseline": {}, "limits.separation_1p": 1.1}
    result = tuner.evaluate(PLAIN, overrides=overrides | {"controller.pitch_kp": 1.2})
    rows = [*text_tables.metrics(result.summary).rows, *text_tables.limits(result["limits"]).rows]
    without = [row[0] for row in rows if not any(" to " in cell for cell in row[1:])]
    assert without == [metric_label(name) for name in (*OF_THE_DESIGN, "separation_1p")]


def test_a_verification_lists_the_exceeded_limits():
    found = tuner.evaluate(PLAIN, overrides=TINY).summary
    found["limits"] = {name: {"met": False, "usage": 1.01} for name in ("a", "b", "c")}
    assert "on a by 1.00 %, b by 1.00 % and c by 1.00 %." in verification_verdict(found, found, None)


@pytest.mark.filterwarnings("error:constrained_layout")
def test_the_plot_of_a_sweep_has_room_for_the_legend_of_many_limits():
    columns = ["cost", *(f"limit_{number}_margin" for number in range(25))]
    rows = {name + end: np.array([0.9, 1.0]) for name in columns for end in ("", "_low", "_high")}
    rows |= {"eta": np.array([0.8, 1.0]), "status": np.array(["feasible"] * 2)}
    with house_style():
        figure = sweep_lines(rows, Key("eta", "-", False))
        figure.draw_without_rendering()
    assert figure.axes[1].get_position().height * figure.get_figheight() > 2
