"""The versions of DISCON.IN, what their entries mean today, and the Cp table."""

import math

import numpy as np
import pytest
from support import FILES, installed, rosco_library

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.performance import power_table
from windtuner_sim.files.rosco.upgrade import upgraded
from windtuner_sim.files.rosco.versions import (
    Version,
    file_version,
    library_version,
    numbers_of,
    todays_numbers,
)

TABLE = b"# pitch\n0 10 20\n# ratio\n4 8\n# wind\n11\n\n# Cp\n\n.1 .2 .3\n.4 .5 .6\n\n# Ct\n1 1 1\n1 1 1\n"


def meaning(version, **given):
    numbers = {name.lower(): np.atleast_1d(values).tolist() for name, values in given.items()}
    return todays_numbers(numbers, Version(2, version))


@pytest.mark.parametrize(
    ("text", "minor"),
    [
        ("!\n! File written using ROSCO Controller tuning logic\n1 ! Fl_Mode", 2),
        ("1 ! Fl_Mode - 1: feed back translational velocity, 2: feed back rotational velocity", 4),
        ("!\n! File written using ROSCO version 2.7.0 controller tuning logic", 7),
        ("!\n! File written using ROSCO version 2.8.0 controller tuning logic\n0 ! VS_ConstPower", 9),
        ("!\n! File written using ROSCO version 2.10.6 controller tuning logic\n0 ! VS_ConstPower", 10),
        ("0.2 ! F_VSRefSpdCornerFreq", 10),
    ],
)
def test_the_version_is_the_headers_or_a_later_one_that_the_entries_show(text, minor):
    assert file_version(text.encode()) == (2, minor)


def test_a_library_names_its_version():
    assert library_version(rosco_library().read_bytes()) == (2, 10)


@pytest.mark.parametrize(("old", "new"), [(0, [1, 0]), (1, [1, 1]), (2, [2, 0]), (3, [2, 1])])
def test_the_torque_modes_before_version_2_9(old, new):
    today = meaning(8, VS_ControlMode=old, F_WECornerFreq=0.3)
    assert [*today["vs_controlmode"], *today["vs_constpower"]] == new and today["f_vsrefspdcornerfreq"] == [
        0.3
    ]
    assert meaning(9, VS_ControlMode=old)["vs_controlmode"] == [old]


def test_other_entries_whose_meaning_changed():
    assert (meaning(3, Fl_Mode=1)["fl_mode"], meaning(4, Fl_Mode=1)["fl_mode"]) == ([2], [1])
    assert (meaning(5, FA_KI=0.1)["td_mode"], meaning(5, FA_KI=-1)["td_mode"]) == ([1], [0])
    assert meaning(9, VS_ControlMode=3, VS_PwrFiltF=0.31)["f_vsrefspdcornerfreq"] == [0.31]
    notch = meaning(8, F_NotchType=2, F_NotchCornerFreq=3.1, F_NotchBetaNumDen=[0, 0.25])
    names = "f_genspdnotch_n", "f_twrtopnotch_n", "f_notchfreqs", "f_notchbetanum", "f_notchbetaden"
    assert [notch[name] for name in names] == [[0], [1], [3.1], [0], [0.25]]


def test_an_upgrade_keeps_every_line_that_it_can():
    old = installed("rosco", "Examples/example_inputs/DISCON_v2.2.0.IN").read_bytes().replace(b"\n", b"\r\n")
    new = upgraded(old, "old.IN")
    assert (
        file_version(new) == (2, 10)
        and upgraded(new, "new.IN") == new
        and new.count(b"\n") == new.count(b"\r\n")
    )
    lost = numbers_of(b"\n".join(set(old.rstrip().splitlines()) - set(new.splitlines())))
    assert lost.keys() == {
        "vs_controlmode",
        "fl_mode",
        "fa_hpf_cornerfreq",
        "f_notchtype",
        "f_notchcornerfreq",
        "f_notchbetanumden",
    }
    with pytest.raises(InputError, match=r"old\.IN sets SD_Mode 1 \(shutdown\)"):
        upgraded(edited(old, {"SD_Mode": [1]}), "old.IN")


def test_the_cp_table():
    table = power_table(TABLE, "Cp.txt")
    assert table.coefficients.tolist() == [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]] and table.ratios.tolist() == [
        4,
        8,
    ]
    assert table.pitches[1] == pytest.approx(math.radians(10))
    shipped = installed(*FILES["NREL 5MW deck"]).with_name("Cp_Ct_Cq.NREL5MW.txt")
    assert np.array_equal(
        power_table(shipped.read_bytes(), "").coefficients, np.loadtxt(shipped, skiprows=12, max_rows=26)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b".5 ", b"", "line 11: expected a Cp for each of 3"),
        (b".2", b"x", "line 10"),
        (b"4 8", b"8 4", "rising"),
    ],
)
def test_a_damaged_cp_table_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        power_table(TABLE.replace(old, new), "Cp.txt")
    with pytest.raises(InputError, match="ends before"):
        power_table(TABLE[:40], "Cp.txt")
