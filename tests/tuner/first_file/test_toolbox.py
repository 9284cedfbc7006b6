"""Tuning files of ROSCO's toolbox, against the DISCON.IN files that it wrote from them."""

import warnings

import numpy as np
import pytest
from support import installed, published
from toolbox_files import PITCHES, differences

import tuner
from tuner.case.load import written_case
from tuner.first_file.bare_turbine import from_toolbox
from tuner.first_file.toolbox_file import read_toolbox
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.rosco.versions import NEWEST, Version

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


@pytest.mark.parametrize(
    ("tuning", "deck"),
    [("NREL5MW", "NREL 5MW deck"), ("NREL2p8", "NREL 2.8 MW deck"), ("IEA15MW", "floating deck")],
)
def test_the_gains_are_the_toolboxs(tuning, deck):
    found = differences(
        installed("rosco", f"Examples/Tune_Cases/{tuning}.yaml"), deck_rosco(published(deck)), True
    )
    assert len(found) >= 9 - (deck != "floating deck")
    assert {name: x for name, x in found.items() if abs(x) > (0.1 if name in PITCHES else 0.03)} == {}


def drafted(tmp_path, controller, turbine="", version=NEWEST, **overrides):
    """Return the entries for the bundled NREL 5MW, and the warnings as one text."""
    path = tmp_path / "tuning.yaml"
    path.write_text(f"turbine_params: {{{turbine}}}\ncontroller_params: {{{controller}}}\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _, draft = from_toolbox(
            written_case({"turbine": "nrel5mw"}, overrides), read_toolbox(path), path, version
        )
    return draft.entries, "\n".join(str(each.message) for each in caught)


def test_a_key_is_honoured_or_named(tmp_path):
    entries, said = drafted(
        tmp_path,
        "SD_Mode: 1, ss_vsgain: 2, omega_cp: 0.3, Flp_Mode: 2, OL_Mode: 0, sd_cornerfreq: 1, "
        "filter_params: {f_lpf_cornerfreq: 2.2, f_sd_cornerfreq: 0.4}, "
        "DISCON: {IPC_KI: [1e-9, 0], DLL_InFile: my.in}",
        "max_torque_rate: 15000, rated_power: 4e6, reynolds_ref: 1e7",
    )
    wanted = {
        "SD_Mode": [1],
        "SS_VSGain": [2],
        "F_LPFCornerFreq": [2.2],
        "IPC_KI": [1e-9, 0],
        "VS_MaxRat": [15000],
    }
    assert {name: entries[name] for name in wanted} == wanted and entries["DLL_InFile"] == "my.in"
    assert entries["VS_RtPwr"] == pytest.approx(4e6) and "Flp_Mode" not in entries
    for words in (
        "omega_cp is not used",
        "Did you mean 'omega_pc'?",
        "Flp_Mode is not",
        "reynolds_ref",
        "f_sd_cornerfreq",
    ):
        assert words in said
    assert "OL_Mode" not in said and "ss_vsgain" not in said


@pytest.mark.parametrize(("kind", "quarter"), [("sigma", 0.2 + 0.2 * 5 / 32), ("linear", 0.25)])
def test_poles_are_interpolated_over_the_wind(tmp_path, kind, quarter):
    """ki is ω²/B, so against a constant ω it shows ω at each wind speed."""
    plain, _ = drafted(tmp_path, "omega_pc: 0.2", "v_rated: 10")
    scheduled, _ = drafted(
        tmp_path, f"U_pc: [14, 22], omega_pc: [0.2, 0.4], interp_type: {kind}", "v_rated: 10"
    )
    omega = 0.2 * np.sqrt(np.divide(scheduled["PC_GS_KI"], plain["PC_GS_KI"]))
    assert np.interp([14, 16, 22], plain["WE_FOPoles_v"][30:], omega) == pytest.approx([0.2, quarter, 0.4])


def test_the_torque_mode_has_the_numbers_of_its_version(tmp_path):
    older = Version(2, 7)
    assert drafted(tmp_path, "VS_ControlMode: 1", version=older)[0]["VS_ControlMode"] == 1
    assert drafted(tmp_path, "VS_ControlMode: 2, VS_ConstPower: 1", version=older)[0]["VS_ControlMode"] == 3
    assert "ROSCO 2.5 has no PA_Mode" in drafted(tmp_path, "PA_Mode: 2", version=Version(2, 5))[1]


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_an_older_version_gets_the_notch_in_its_own_entries(tmp_path, kind):
    entries, _ = drafted(tmp_path, f"F_NotchType: {kind}, twr_freq: 2.1", version=Version(2, 8))
    wanted = {"F_NotchType": kind, "F_NotchCornerFreq": 2.1, "F_NotchBetaNumDen": [0, 0.25]}
    assert {name: entries[name] for name in wanted} == wanted


def test_the_case_comes_before_the_file_and_a_file_that_is_off_the_turbine_is_named(tmp_path):
    turbine = "rated_rotor_speed: 1.2, rotor_inertia: 3e7, v_rated: 13"
    entries, said = drafted(tmp_path, "", turbine, **{"controller.rated_speed": 1.25})
    assert (
        entries["PC_RefSpd"] == pytest.approx(1.25 * 97)
        and "rotor_inertia is 3e+07" in said
        and "v_rated is 13" in said
    )


@pytest.mark.parametrize(
    ("controller", "words"),
    [
        ("omega_pc: fast", "controller_params.omega_pc"),
        ("omega_pc: [0.1, 0.2]", "one for each of U_pc"),
        ("ps_percent: 80", "ps_percent"),
        ("ss_vsgain: high", "ss_vsgain is 'high'"),
        ("PC_ControlMode: 0", "only a rotor that pitches"),
        ("Fl_Mode: 2", "does not float"),
    ],
)
def test_a_bad_value_is_refused_by_file_and_key(tmp_path, controller, words):
    with pytest.raises(tuner.InputError, match=rf"tuning\.yaml.*{words}"):
        drafted(tmp_path, controller)
