"""AeroDyn 14's files, written here from the blade that AeroDyn 15's describe."""

import numpy as np
import pytest
from support import read_with_warnings

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine.model import build_model

OPTIONS = """--------- AeroDyn v14.04.* INPUT FILE ---------
The blade of the NREL 5MW
"STEADY" StallMod - Dynamic stall
"NO_CM" UseCm - Pitching moment
"EQUIL" InfModel - Inflow
"SWIRL" IndModel - Induction
0.005 AToler - Tolerance
"PRANDtl" TLModel - Tip loss
"PRANDtl" HLModel - Hub loss
0.1 TwrShad - Deficit
3 ShadHWid - Half width
5 T_Shad_Refpt - Reference point
1.225 AirDens - Density
1.464E-05 KinVisc - Viscosity
"default" DTAero - Step
"""
WIDTHS = [2.7333] * 3 + [4.1] * 11 + [2.7333] * 3  # of the elements, around AeroDyn 15's inner nodes


@pytest.fixture
def newer(deck):
    """Return the deck's turbine, and turn the deck into one of AeroDyn 14."""
    turbine, _ = read_with_warnings(deck.fst)
    names, shape = list(turbine.airfoils), turbine.blade_shape
    for name, polar in turbine.airfoils.items():
        rows = np.column_stack([polar.alpha_deg, polar.lift, polar.drag])
        header = "A title\nand another\n1 Number of tables" + "\n0.0 A constant of dynamic stall" * 11
        np.savetxt(deck.folder / f"{name}.14", rows, "%.5f", header=header, comments="")
    files = [f'"{name}.14"' for name in names]
    nodes = zip(shape.span[1:], shape.twist_deg[1:], WIDTHS, shape.chord[1:], shape.airfoil[1:], strict=False)
    lines = [f"{len(names)} NumFoil - Files", f"{files[0]} FoilNm - Names", *files[1:], "17 BldNodes - Nodes"]
    lines += ["RNodes AeroTwst DRNodes Chord NFoil PrnElm"]
    lines += [
        f"{1.5 + r} {twist} {dr} {c} {names.index(foil) + 1} NOPRINT" for r, twist, dr, c, foil in nodes
    ]
    deck["AeroDyn15.dat"].write_text(OPTIONS + "\n".join(lines))
    deck.set(".fst", {"CompAero": 1})
    deck.replace(".fst", "CompSeaSt", "CompUserPtfmLd")
    return turbine


def test_the_same_blade_gives_the_same_rotor(deck, newer):
    older, warned = read_with_warnings(deck.fst)
    assert older.blade_shape.span == pytest.approx(newer.blade_shape.span, abs=1e-3)
    assert older.blade_shape.chord == newer.blade_shape.chord
    assert not older.aerodynamics.dynamic_inflow and not older.aerodynamics.unsteady_airfoil
    assert "TwrShad 0.1" in str(warned) and "AToler" not in str(warned)
    ours, theirs = (build_model(each).surfaces.torque(9.0, 1.08, 0.0) for each in (older, newer))
    assert ours == pytest.approx(theirs, rel=0.005)


@pytest.mark.parametrize(
    ("ending", "old", "new", "message"),
    [
        ("AeroDyn15.dat", '"SWIRL"', '"SWIRLY"', "IndModel.*expected one of NONE, WAKE, SWIRL"),
        ("AeroDyn15.dat", " 4.1 ", " 5.1 ", "RNodes are not the middles"),
        ("AeroDyn15.dat", "8 NOPRINT", "9 NOPRINT", "NFoil has 9"),
        ("DU21_A17.14", "1 Number", "2 Number", "line 3: the file has 2 tables"),
        ("DU21_A17.14", "-175.00000 0.", "-175.00000 0,", "decimal comma"),
    ],
)
def test_a_mistake_is_named(deck, newer, ending, old, new, message):
    deck.replace(ending, old, new)
    with pytest.raises(InputError, match=message):
        read_turbine(deck.fst)
