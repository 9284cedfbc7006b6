"""From a deck without its DISCON.IN to a file with margins, which ROSCO's own library runs."""

import json

import pytest
from first_files import bare_copy, known_of
from support import installed, published

import tuner
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.rosco.versions import numbers_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

QUICK = {"uncertainty": None, "limits.speed_ripple": None}


def assert_as_good_as_the_shipped_file(deck, made, controller):
    margins = made["robustness"]
    assert made["feasible"] and not made["limit_cycles"]
    assert margins["gain_margin"]["value"] >= 2 and margins["phase_margin"]["value"] >= 30
    case = {
        "turbine": deck,
        "controller": controller,
        "reference": {"rosco": deck_rosco(deck)},
        "wind": {"seeds": 2},
    }
    found = tuner.evaluate(case)
    assert found["cost"] < 1.01 and found["aep_ratio"] == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_on_land_roscos_library_runs_the_new_file(tmp_path):
    deck, out = published("NREL 5MW deck"), tmp_path / "first"
    bare = bare_copy(deck, tmp_path)
    with pytest.raises(tuner.InputError, match=r"NREL-5MW\.fst.*rated_power, rated_speed, min_speed.*--set"):
        tuner.new_rosco(bare, out=out)
    assert not out.exists()
    made = tuner.new_rosco(bare, out=out, overrides=known_of(deck))
    assert_as_good_as_the_shipped_file(deck, made, {"library": "rosco", "input": out / "DISCON.IN"})
    assert len(made["robustness"]["uncertain_turbines"]) > 10
    assert {"steady", "loop_margins", "gains", "loops", "steps"} == {
        path.stem for path in out.glob("figures/*")
    }

    # The margins that were reported are those of the file as it was written, and `tune` can start from it.
    case = tuner.load_case(out / "case.yaml", {"wind.speeds": [12, 13], "uncertainty": None})
    again = tuner.modes(case)["robustness"]["gain_margin"]["value"]
    assert again == pytest.approx(made["robustness"]["gain_margin"]["value"], rel=0.01)
    assert case.limits.gain_margin == 2 and "pitch_frequency.1" in case.optimiser.variables
    with pytest.raises(tuner.InputError, match="exists"):
        tuner.new_rosco(bare, out=out, overrides=known_of(deck))


@pytest.mark.slow
def test_afloat_the_first_placement_is_moved_until_it_has_its_margins(tmp_path):
    deck = published("floating deck")
    made = tuner.new_rosco(
        bare_copy(deck, tmp_path), out=tmp_path / "first", overrides=known_of(deck) | {"uncertainty": None}
    )
    assert_as_good_as_the_shipped_file(deck, made, {"rosco": tmp_path / "first" / "DISCON.IN"})
    assert made["variables"] and numbers_of((tmp_path / "first" / "DISCON.IN").read_bytes())["fl_mode"] == (
        2,
    )


@pytest.mark.slow
def test_what_the_user_sets_stays_also_where_the_law_lacks_it(tmp_path):
    chosen = {"controller.F_LPFCornerFreq": 2.0, "controller.Y_ControlMode": 1, "limits.gain_margin": 2.5}
    made = tuner.new_rosco("nrel5mw", out=tmp_path, overrides=QUICK | chosen)
    numbers = numbers_of((tmp_path / "DISCON.IN").read_bytes())
    assert numbers["f_lpfcornerfreq"] == (2.0,) and numbers["y_controlmode"] == (1,)
    assert made["feasible"] and 2.5 <= made["robustness"]["gain_margin"]["value"] < 2.7
    assert made["reference_robustness"]["gain_margin"]["value"] < 2
    assert any("Y_ControlMode 1" in each for each in made["warnings"])
    assert tuner.load_case(tmp_path / "case.yaml").limits.gain_margin == 2.5


@pytest.mark.slow
def test_a_toolboxs_file_names_the_deck_and_is_checked_but_not_moved(windtuner):
    tuning = installed("rosco", "Examples/Tune_Cases/NREL5MW.yaml")
    made = json.loads(
        windtuner(
            "new-rosco", "--toolbox", tuning, "--out", "first", "--set", "uncertainty=null", "--json"
        ).stdout
    )
    assert made["from_toolbox"] and not made["variables"] and not made["feasible"]
    assert "cannot be deployed" in made["verdict"] and "unstable" in made["verdict"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"case": None}, "name the turbine"),
        ({"rosco_version": "2.1"}, "from 2.2 to 2.10"),
        ({"rosco_version": "new"}, "from 2.2 to 2.10"),
        ({"thrust_share": 80}, "from 0.5 to 1"),
        ({"overrides": {"controller.PS_Mdoe": 0}}, "PS_Mode"),
        ({"overrides": {"controller.PC_ControlMode": 0}}, "a rotor that pitches"),
        ({"overrides": {"controller.rated_power": "50 MW"}}, "rated_power"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, arguments, words):
    with pytest.raises(tuner.InputError, match=words):
        tuner.new_rosco(**{"case": "nrel5mw", "out": tmp_path / "first", **arguments})
    assert list(tmp_path.iterdir()) == []
