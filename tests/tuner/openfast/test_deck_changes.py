"""The user is told what their own deck needs, in order to run the controller."""

import re
import shutil
import warnings

import pytest

import tuner
from tuner.case.deck_changes import warn_of_deck_changes

pytestmark = [
    pytest.mark.skipif(not shutil.which("ld"), reason="needs a linker"),
    pytest.mark.filterwarnings("ignore::tuner.ModelWarning"),
]

NEEDED = r"in your own deck, set Ptch_Cntrl to 1 \(\S+ServoDyn.dat, line \d+\), because IPC_ControlMode"


@pytest.fixture
def case(deck, edit):
    """ROSCO with individual pitch, on a deck with collective pitch."""
    edit(deck, "ServoFile", Ptch_Cntrl=0)
    return {
        "turbine": str(deck),
        "controller": {"rosco": str(deck.with_name("DISCON.IN")), "IPC_ControlMode": 1},
    }


def told(case, overrides=None):
    loaded = tuner.load_case(case, overrides)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_deck_changes(loaded, loaded.controller)
    return "".join(str(warning.message) for warning in caught)


def test_verify_and_export_name_the_switch_of_individual_pitch(case, deck, prepare, tmp_path):
    prepared = prepare(deck, case=case)
    assert re.search(NEEDED, prepared.warnings) and prepared.file("ServoFile").integer("Ptch_Cntrl") == 1
    with pytest.warns(tuner.ModelWarning, match=NEEDED):
        tuner.export(case, discon=tmp_path / "exported")


@pytest.mark.slow
def test_tune_names_it(deck, edit):
    edit(deck, "ServoFile", Ptch_Cntrl=0)
    case = {
        "turbine": str(deck),
        "controller": {"individual_pitch": {}},
        "wind": {"speeds": [16], "seeds": 1, "start_up": 4, "duration": 16, "grid_points": 5},
        "optimiser": {"variables": ["pitch_kp"], "max_iterations": 1},
        "validation": {"seeds": 4, "retries": 0},
    }
    assert any("set Ptch_Cntrl to 1" in warning for warning in tuner.tune(case)["warnings"])


def test_each_change_is_named_and_no_other(case, deck, edit):
    assert not told(case, {"controller.IPC_ControlMode": 0})
    edit(deck, "ServoFile", PCMode=0, VSContrl=0)
    edit(deck, "EDFile", GenDOF=False, AzimB1Up=90)
    needs = ["GenDOF to True", "AzimB1Up to 0", "PCMode to 5", "VSContrl to 5", "Ptch_Cntrl to 1"]
    assert re.findall(r"set (\w+ to \w+)", told(case)) == needs


def test_without_a_deck_individual_pitch_is_named_where_it_is_new():
    assert "Ptch_Cntrl to 1" in told("nrel5mw", {"controller.individual_pitch": {}})
    assert not told("nrel5mw")
