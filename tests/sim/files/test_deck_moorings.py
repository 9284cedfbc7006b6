"""The files of MoorDyn and MAP: what is read, what is named, and what is refused."""

import re
import warnings

import numpy as np
import pytest
from damage import silent_changes
from moorings import ANCHOR, FAIRLEAD, LAYOUTS, LEFT, RIGHT, MooringFile, free, mooring_text

from windtuner_sim.common.errors import InputError, ModelWarning
from windtuner_sim.files.deck.offshore.moorings import fairlead_channels

PROGRAMS = "MoorDyn 2", "MoorDyn 1", "MAP"
BODIES = "--- BODIES ---\nID Attachment X0 Y0 Z0 r0 p0 y0 Mass CG I Volume CdA Ca\n(-)\n"
RODS = (
    "--- ROD TYPES ---\nName Diam Mass/m Cd Ca CdEnd CaEnd\n(-)\ncan 0.09 77.7066 1 1 0 0\n"
    "--- RODS ---\nID RodType Attachment Xa Ya Za Xb Yb Zb NumSegs Outputs\n(-)\n"
)


@pytest.fixture
def file(tmp_path):
    return MooringFile(tmp_path)


def edited(text, *changes):
    """Return the text with the first match of each pattern replaced by what follows it."""
    for pattern, new in zip(changes[::2], changes[1::2], strict=True):
        text, found = re.subn(pattern, new, text, count=1, flags=re.MULTILINE)
        assert found, pattern
    return text


def before(title, rows):
    """Return the change that puts rows above a title."""
    return rf"^(?=-+ {title})", f"{rows}\n"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_three_programs_give_the_same_mooring_without_a_warning(file, layout):
    offset, loads = np.array([12, 5, 1, 0.02, 0.05, 0.03]), []
    for program in PROGRAMS:
        assert file.write(mooring_text(layout, program), program).named() == ""
        loads.append([*file.mooring().load(offset), *file.mooring().tensions(offset)])
    assert loads[1] == loads[0] == pytest.approx(loads[2], rel=1e-4)


def test_the_order_and_the_direction_of_the_lines_do_not_matter(file):
    points, lines = LAYOUTS["bridle, rope and weight"]
    expected = file.write(mooring_text((points, lines))).lines()
    backwards = [(kind, b, a, length) for kind, a, b, length in (lines[2], lines[1], lines[3], lines[0])]
    assert file.write(mooring_text((points, backwards))).lines() == expected


@pytest.mark.parametrize(
    ("layout", "program", "channels"),
    [
        (([ANCHOR, FAIRLEAD], [("chain", 2, 1, 902.2)]), "MoorDyn 2", ["AnchTen1", "AnchTen2", "AnchTen3"]),
        (([ANCHOR, FAIRLEAD], [("chain", 2, 1, 902.2)]), "MAP", ["T[1]", "T[2]", "T[3]"]),
        ("halves", "MoorDyn 1", ["FairTen2", "FairTen4", "FairTen6"]),
        ("bridle", "MAP", ["T[2] T[3]", "T[5] T[6]", "T[8] T[9]"]),
    ],
)
def test_a_lines_channels_are_those_at_the_hull(file, layout, program, channels):
    file.write(mooring_text(layout, program), program)
    assert [" ".join(names) for names in fairlead_channels(file.fst(), file.water)] == channels


@pytest.mark.parametrize(("program", "is_named"), [("MAP", True), ("MoorDyn 2", False)])
def test_a_line_that_map_would_take_upside_down_is_named(file, program, is_named):
    file.write(mooring_text(([ANCHOR, FAIRLEAD], [("chain", 2, 1, 902.2)]), program), program)
    assert ("Swap the two" in file.named()) == is_named


def test_points_on_a_coupled_body_are_fairleads(file):
    expected = file.write(mooring_text("plain")).lines()["line_1"]
    body = before("POINTS", f"{BODIES}1 Coupled 0 0 -10 0 0 90 0 0 0 0 0 0")
    file.write(edited(mooring_text("plain"), *body, "vessel  5.2  0.0  -70", "Body1 0 -5.2 -60"))
    assert file.lines()["line_1"].fairlead == pytest.approx(expected.fairlead)
    assert file.named() == ""


def test_a_rod_within_a_line_is_a_stiff_segment(file):
    expected = file.write(mooring_text("plain")).mooring().tensions(np.zeros(6))
    rod = before("POINTS", f"{RODS}1 can Free 400 0 -260 402 0 -260 1 -")
    rest = before("OPTIONS", "4 chain R1B 2 450.2 20 -")
    file.write(edited(mooring_text("plain"), *rod, *rest, "1  2  902.2", "1 R1A 450"))
    assert file.mooring().tensions(np.zeros(6)) == pytest.approx(expected, rel=1e-3)


def test_a_power_cable_and_rods_are_left_out_and_named(file):
    expected = file.write(mooring_text("plain")).lines()
    text = edited(
        mooring_text("plain"),
        *before("POINTS", "dynamic 0.16 40 7e8 -0.8 2e4 1.2 1 0 0\nfloats 0.4 70 7e8 -0.8 2e4 1.2 1 0 0"),
        *before("POINTS", f"{RODS}1 can Coupled 0 0 -120 0 0 -125 1 -\n2 can Free -90 0 -250 -90 0 -250 0 -"),
        *before("LINES", "7 fixed -300 0 -320 0 0 0 0\n8 free -150 0 -250 0 0 0 0"),
        *before("OPTIONS", "4 dynamic 7 8 200 9 -\n5 floats 8 R2A 70 9 -\n6 dynamic R2B R1B 200 9 -"),
    )
    assert file.write(text).lines() == expected
    assert re.search(r"lines 4, 5, 6 \(type dynamic\), taken for a power cable", file.named())
    assert "rods (1, 2)" in file.named()
    assert fairlead_channels(file.fst(), file.water) == [("FairTen1",), ("FairTen2",), ("FairTen3",)]


def test_a_weight_on_a_pendant_loads_the_line(file):
    points, lines = LAYOUTS["halves"]
    file.write(mooring_text(([*points, free(410, -275, 5e3)], [*lines, ("chain", 2, 4, 10)])))
    assert file.lines()["line_1"].segments["segment_2"].joint.mass == pytest.approx(5e3 + 777.066)
    assert "pendant" in file.named()


def test_a_leg_of_two_halves_is_the_whole_leg(file):
    points, (trunk, left, _) = LAYOUTS["bridle"]
    legs = [left, ("chain", 2, 5, 25), ("chain", 5, 4, 35)]
    file.write(mooring_text(([*points, free(30, -90)], [trunk, *legs])))
    whole, halves = (
        leg.model_dump(exclude={"fairlead"}) for leg in file.lines()["line_1"].bridle.legs.values()
    )
    assert halves == pytest.approx(whole)


@pytest.mark.parametrize(
    ("program", "changes"),
    [
        ("MoorDyn 2", (r"(?<=-265)  0  0", " 9000 0")),
        ("MoorDyn 2", (r"(?<=-265)  0  0", " 0 9")),
        ("MoorDyn 2", (r"(?<=-265)  0  0  0", " 0 0 9")),
        ("MoorDyn 2", (r"1.0  0.1  0$", "1.0 0.5 0")),
        ("MoorDyn 2", (r"1.0  0.1  0$", "1.0 0.1 0.5")),
        ("MoorDyn 2", ("0.0  -320", "0.0 -316")),
        ("MoorDyn 2", before("OUTPUTS", "324 WtrDpth")),
        ("MAP", ("tension_fair", "omit_contact")),
    ],
)
def test_a_column_or_option_that_the_model_has_acts(file, program, changes):
    def figures():
        line = file.mooring().lines[0]
        return [*line.forces[8, 80], line.lift_drags[80], line.mass[0, 0]]

    expected = file.write(text := mooring_text("halves", program), program) and figures()
    assert file.write(edited(text, *changes), program).named() == ""
    assert figures() != pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("program", "changes", "named"),
    [
        ("MoorDyn 2", ("-0.8  0", "-0.8 1e4"), "bending stiffness (EI)"),
        ("MoorDyn 2", ("-0.8", "1e9"), "internal damping (BA)"),
        ("MoorDyn 2", ("CaAx", "CaAx Cl", "0.1  0$", "0.1 0 0.8"), "vortex-induced vibration (Cl)"),
        ("MoorDyn 2", ("384243000.0", "3.8e8|8e8"), "only the first, static stiffness"),
        ("MoorDyn 2", ("384243000.0", "384243"), "Check that they are in N and kg/m"),
        ("MoorDyn 2", ("77.7066", "0.0777"), "Check that they are in kg/m and m"),
        ("MoorDyn 2", ("4.5033", "0.0045033"), "Y is 0.0045033, and 1000 times that"),
        ("MAP", ("5.2", "0.0052"), "within 0.1 m of the tower's axis"),
        ("MoorDyn 2", ("-70  0  0", "-70 5000 0"), "leaves out this point's M, V and CdA (5000 kg"),
        ("MoorDyn 2", ("-320  0  0", "-320 5000 0"), "the anchors' M"),
        ("MoorDyn 2", ("0.0  -320", "0.0 -250"), "hangs from 70 m above the seabed"),
        ("MoorDyn 2", (r"^6  chain.*\n", ""), "leaves out line 5, with no end on the hull"),
        ("MoorDyn 2", (r"^5  chain.*\n.*\n", ""), "no line ends at this point"),
        ("MoorDyn 2", (r"--- OPTIONS[\s\S]*", ""), "ends within a table"),
        ("MoorDyn 2", before("OUTPUTS", "1000 rhoW"), "rhoW is 1000"),
        ("MoorDyn 2", before("OUTPUTS", "seabed.txt WtrDpth"), "the seabed's shape"),
        ("MoorDyn 2", before("OUTPUTS", "0.5 mu_kT"), "friction on the seabed (mu_kT)"),
        ("MoorDyn 2", before("OUTPUTS", "waves.dat WaterKin"), "waves on the lines (WaterKin)"),
        ("MoorDyn 2", before("OUTPUTS", "1 Newer"), "unknown option Newer"),
        ("MoorDyn 2", before("OPTIONS", "--- FAILURE ---\nID Point Lines\n(-)\n1 P2 1 50 0"), "failures"),
        (
            "MoorDyn 2",
            before("OPTIONS", "--- CONTROL ---\nChannelID Lines\n(-)\n1 2,4"),
            "control of the lines",
        ),
        ("MoorDyn 2", before("POINTS", f"{BODIES}1 Coupled 0 0 0 0 0 0 7e4 0 0 0 0 0"), "body's mass"),
        ("MoorDyn 1", ("-265  0  0  0", "-265 0 0 50"), "the force FX, FY, FZ"),
        ("MAP", ("tension_fair", "linear_spring"), "the flag linear_spring"),
        ("MAP", ("384243000.0  0", "384243000.0 1"), "friction on the seabed (CB)"),
        ("MAP", ("^repeat", "ref_position 0 0 -5\nrepeat"), "ref_position"),
    ],
)
def test_what_the_model_leaves_out_is_named(file, program, changes, named):
    assert named in file.write(edited(mooring_text("halves", program), *changes), program).named()


@pytest.mark.parametrize(
    ("program", "changes", "message"),
    [
        ("MoorDyn 2", ("77.7066", "77,7066"), "line 7: 77,7066 has a decimal comma"),
        ("MoorDyn 2", ("CaAx", "CaAx Cl", "77.7066", "77,7066"), "line 7: 77,7066 has a decimal comma"),
        ("MoorDyn 1", ("77.7066", "77,7066"), "line 8: 77,7066 has a decimal comma"),
        ("MAP", ("451.1", "451,1"), "line 15: 451,1 has a decimal comma"),
        ("MoorDyn 2", ("77.7066", "77 7066"), "line 7: the row has 11 cells"),
        ("MoorDyn 2", ("451.1", "451 1"), "line 24: the row has a cell too many"),
        ("MoorDyn 2", ("853.87", ""), "line 12: the row has 8 cells"),
        ("MoorDyn 1", ("^6 NLines", "5 NLines"), "NLines is 5, but its table has 6 rows"),
        ("MoorDyn 2", ("0.09", "90"), "line 7: Diam is 90"),
        ("MoorDyn 2", ("451.1", "45110"), "line 24: the line is .* m long"),
        ("MoorDyn 2", ("384243000.0", "curve.txt"), "one constant stiffness"),
        ("MoorDyn 2", ("0.0  -320", "0.0 -400"), "below the seabed"),
        ("MoorDyn 2", ("^2  free", "1 free"), "an earlier row also has the number 1"),
        ("MoorDyn 2", ("chain  1  2", "chain 1 22"), "AttachB is 22, but there is no such point"),
        ("MoorDyn 2", ("vessel", "Turbine2"), "no farm with shared lines"),
        ("MoorDyn 2", before("OPTIONS", "7 chain 4 2 999 9 -"), "go to several anchors"),
        ("MAP", ("853.87", "5.2", "451.1", "124", "451.1", "125"), "as on a tension-leg platform"),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_line(file, program, changes, message):
    with pytest.raises(InputError, match=message):
        file.write(edited(mooring_text("halves", program), *changes), program).lines()


def test_a_tension_leg_is_named_in_a_file_of_feamooring_too(file):
    file.write("27 LRadAnch\n200 LDpthAnch\n27 LRadFair\n47.9 LDrftFair\n", "FEAMooring")
    with pytest.raises(InputError, match=r"line 1: LRadAnch is 27, so .* tension-leg platform"):
        file.lines()


def test_a_bridle_whose_legs_cannot_meet_is_refused(file):
    lines = [("chain", 1, 2, 900), ("chain", 2, 3, 4), ("chain", 2, 4, 4)]
    with pytest.raises(InputError, match=r"line \d+: .*too short to meet"):
        file.write(mooring_text(([ANCHOR, free(9, -70), LEFT, RIGHT], lines))).lines()


@pytest.mark.slow
@pytest.mark.parametrize(("program", "layout"), [*zip(PROGRAMS, ("plain", "halves", "plain"), strict=True)])
def test_a_damaged_file_gives_the_same_floater_a_warning_or_a_refusal(file, program, layout):
    def answer():
        for message in file.named().splitlines():
            warnings.warn(message, ModelWarning, stacklevel=1)
        mooring = file.model().offshore.body.mooring
        return [*mooring.tensions(np.zeros(6)), *np.diag(mooring.stiffness(np.zeros(6)))[[0, 1, 2, 4]]]

    assert not silent_changes(file.write(mooring_text(layout, program), program).path, answer, rounds=12)
