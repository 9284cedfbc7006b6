"""Warnings and rankings point at their cause."""

import re
import shutil
import warnings

import numpy as np
import pytest

import tuner
from tuner.display.plots.sweeps import Key, sweep_contours

SHORT = {"wind.speeds": [14], "wind.seeds": 1, "wind.start_up": 10, "wind.duration": 40}
PLAIN = {"turbine": "nrel5mw"}


def warned(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **options)
    return "\n".join(str(each.message) for each in caught)


# The NREL 5MW's tower, of 0.32 Hz, meets 3P at 6.5 rpm, just below the least speed of 6.9 rpm.
SLOW = {"controller.min_speed": "4 rpm"}


@pytest.mark.parametrize("command", [tuner.modes, tuner.evaluate])
@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, None),
        (SLOW, r"3P.* 0\.32\d Hz at 6\.5\d rpm, and the rotor runs from 4 to 12\.1 rpm.* exclusion zone"),
        (SLOW | {"controller.exclusion_zone": {}}, None),
        (
            SLOW | {"controller.exclusion_zone.speed": "9 rpm"},
            "Move the exclusion zone, which is from 8.1 to 9.9",
        ),
        ({"turbine_changes.tower_structure.fore_aft_tuner": 0.3}, "1P"),
    ],
)
def test_a_tower_that_meets_the_rotor_in_operation_is_warned_of(command, overrides, expected):
    found = warned(command, PLAIN, overrides=SHORT | overrides)
    assert re.search(expected, found) if expected else "tower's frequency" not in found


@pytest.mark.skipif(not shutil.which("ld"), reason="exporting a library needs a linker")
def test_an_unsteady_controller_is_not_exported_in_silence(tmp_path):
    assert not warned(tuner.export, "nrel5mw", discon=tmp_path / "sound")
    found = warned(tuner.export, "nrel5mw", discon=tmp_path, overrides={"controller.pitch_kp": 5})
    assert "is unstable" in found and "has a limit cycle" in found


def undamped(**controller):
    case = {"turbine": "nrel5mw-spar", "controller": controller, "wind": {"speeds": [13]}}
    return [line for line in warned(tuner.modes, case).splitlines() if "negative damping" in line]


def test_surge_is_blamed_where_it_grows_and_the_advice_cures_it():
    poles = {"pitch_frequency": 0.008, "pitch_damping": 0.05}
    (warning,) = undamped(**poles)
    assert "the platform surge mode" in warning and "lower the integral gain" in warning
    gains = tuner.load_case({"turbine": "nrel5mw-spar", "controller": poles}).controller
    assert not undamped(pitch_kp=gains.pitch_kp, pitch_ki=gains.pitch_ki / 4)


def test_a_damper_that_drives_the_tower_is_blamed_and_not_the_speed_loop():
    found = undamped(tower_damper={"gain": 0.4, "frequency": 0.2})
    assert any(line.startswith("the fore-aft feedback gives the tower fore-aft mode") for line in found)


def test_a_sweep_ranks_by_the_objective():
    overrides = SHORT | {"limits.rotor_speed_ratio": None, "limits.tip_deflection_ratio": None}
    found = {}
    for objective, column in {"cost": "cost", "speed_std": "speed_std"}.items():
        chosen = overrides | {"optimiser.objective": objective, "limits.adc_ratio": None}
        result = tuner.sweep(PLAIN, {"controller.pitch_kp": [0.8, 1.3, 2.2]}, overrides=chosen)
        best = found[objective] = min(result["rows"], key=lambda row: row[column])
        assert (result["objective"], result["best"]) == (objective, best["point"])
        assert f"pitch_kp = {best['controller.pitch_kp']:g} " in result["verdict"]
    assert found["cost"]["point"] != found["speed_std"]["point"]


def test_a_sweep_of_the_turbine_stars_nothing(tmp_path):
    vary = {"controller.pitch_kp": [1.2, 1.4], "turbine_changes.nacelle.mass": [2.3e5, 2.4e5]}
    result = tuner.sweep(PLAIN, vary, overrides=SHORT | {"limits.tip_deflection_ratio": 2}, out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert result["best"] is None and "cannot be ranked" in result["verdict"]
    assert "cost change" in page and "cheapest" not in page


def test_the_feasible_band_ends_where_each_reserve_is_zero():
    x, y = (each.ravel() for each in np.meshgrid([0.0, 1, 2], [0.0, 1]))
    rows = {"x": x, "y": y, "cost": 1 + x, "status": np.where(x == 1, "feasible", "infeasible")}
    rows |= {"rotor_speed_margin": 0.01 * (x - 0.9), "adc_margin": 1.8 - x}
    figure = sweep_contours(rows, [Key(name, "-", False) for name in "xy"], "cost", None)
    (edge,) = (each for each in figure.axes[0].collections if getattr(each, "filled", True) is False)
    assert np.unique(edge.get_paths()[0].vertices[:, 0].round(2)) == pytest.approx([0.9, 1.8], abs=0.011)
