"""`compare`, against `evaluate` and the linear model."""

import shlex

import numpy as np
import pytest
from support import PLAIN, published

import tuner
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.versions import numbers_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

TINY = {"wind.speeds": [9, 16], "wind.seeds": 3, "wind.start_up": 20, "wind.duration": 60}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The shipped file, a copy with a third of its pitch gains, and the classical controller."""
    folder, shipped = tmp_path_factory.mktemp("compared"), deck_rosco(published("NREL 5MW deck"))
    numbers = numbers_of(shipped.read_bytes())
    slower = {name: [gain / 3 for gain in numbers[name]] for name in ("pc_gs_kp", "pc_gs_ki")}
    table = {"PerfFileName": str(shipped.with_name("Cp_Ct_Cq.NREL5MW.txt"))}
    (folder / "slow.IN").write_bytes(edited(shipped.read_bytes(), slower | table))
    case = {"turbine": "nrel5mw", "controller": {"rosco": shipped, "pitch_actuator": True}}
    return tuner.compare(case, shipped, folder / "slow.IN", PLAIN, overrides=TINY, out=folder / "out"), folder


@pytest.mark.slow
def test_each_controller_has_the_figures_of_evaluate(compared):
    result, folder = compared
    first, slow, _ = result["controllers"]
    blocks = [
        {"rosco": path, "pitch_actuator": True}
        for path in (folder / "slow.IN", deck_rosco(published("NREL 5MW deck")))
    ]
    alone = tuner.evaluate(
        {"turbine": "nrel5mw", "controller": blocks[0], "reference": blocks[1]}, overrides=TINY
    )
    assert [each["name"] for each in result["controllers"]] == ["DISCON.IN", "slow.IN", "nrel5mw.yaml"]
    assert first["cost"] == 1 and slow["cost"] == pytest.approx(alone["cost"]) != 1
    assert slow["figures"]["tower_del"]["interval"] == pytest.approx(
        alone["figures"]["tower_del"]["interval"]
    )
    assert not first["robustness"]["stable"] and slow["robustness"]["stable"]
    assert [each["name"] for each in result["settings"]] == ["PC_GS_KP", "PC_GS_KI"]


@pytest.mark.slow
def test_the_loops_of_a_third_of_the_gain_are_a_third(compared):
    tables = compared[0].tables
    assert tables["gains_controller"]["kp"] == pytest.approx(tables["gains_reference"]["kp"] / 3, rel=1e-6)
    sizes = []
    for table in (tables["loops_reference"], tables["loops_controller"]):
        own = (table["loop"] == "pitch") & (table["wind_speed"] == 22)
        sizes.append(
            np.interp([0.05, 0.2], table["frequency"][own], np.hypot(table["real"], table["imaginary"])[own])
        )
    assert sizes[1] == pytest.approx(sizes[0] / 3, rel=0.05)
    peaks = []
    for name in ("reference", "controller"):
        steps = tables[f"steps_{name}"]
        speed = steps["RotSpeed"][steps["wind_speed"] == 22]
        assert speed[[0, -1]] == pytest.approx(12.1, abs=0.02)
        peaks.append(speed.max())
    assert 12.15 < peaks[0] < peaks[1]


@pytest.mark.slow
def test_the_stored_result_draws_the_same_plots(compared):
    stored = tuner.read_result(compared[1] / "out")
    figures = stored.figures()
    assert {"component_costs", "loads", "loop_margins", "gains", "loops", "steps"} <= figures.keys()
    assert [text.get_text() for text in figures["steps"].legends[0].get_texts()] == [
        "DISCON.IN",
        "slow.IN",
        "nrel5mw.yaml",
    ]
    assert set(stored.to_pandas()["tuning"]) == {"reference", "controller", "controller_2"}


@pytest.mark.slow
def test_a_controller_that_diverges_is_shown_so_and_its_command_repeats_that(windtuner, tmp_path):
    gains = ("pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki")
    idle = {"turbine": "nrel5mw", "controller": dict.fromkeys(gains, 0) | {"rated_power": "1.5 MW"}}
    result = tuner.compare(
        PLAIN, PLAIN, idle, overrides={"wind.speeds": [9, 24], "wind.seeds": 1}, out=tmp_path / "out"
    )
    assert "controller 2 fails" in result["verdict"] and not result["feasible"]
    (command,) = (each.split("`")[1] for each in result["warnings"] if "diverged" in each)
    assert "diverged after" in windtuner(*shlex.split(command)[1:], status=1).stderr


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(tuner.InputError, match="from 2 to 7 controllers"):
        tuner.compare("nrel5mw", PLAIN)
    with pytest.raises(tuner.InputError, match=r"none\.IN"):
        tuner.compare("nrel5mw", PLAIN, tmp_path / "none.IN")
    with pytest.raises(tuner.InputError, match="reference cannot be set"):
        tuner.compare("nrel5mw", PLAIN, PLAIN, overrides={"reference.pitch_kp": 1})


@pytest.mark.slow
def test_a_controller_may_be_the_text_of_a_case():
    text = f"# {'A comment that is too long for the name of a file. ' * 9}\nturbine: nrel5mw\n"
    result = tuner.compare(PLAIN, PLAIN, text, overrides=TINY)
    assert result["controllers"][1]["name"] == "controller 2" and "comment" not in result["command"]
