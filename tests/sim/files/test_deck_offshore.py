"""Floaters and monopiles from OpenFAST decks."""

import math
import re

import numpy as np
import pytest
from support import published, read_with_warnings

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.files.wamit import WamitFiles

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

MOORDYN_1 = """\
--------------------- MoorDyn Input File ---------------------
The spar's first line, in version 1
FALSE    Echo      - echo the input file data (flag)
----------------------- LINE TYPES ---------------------------
1        NTypes    - number of LineTypes
Name  Diam  MassDen  EA         BA/-zeta  Can  Cat  Cdn  Cdt
(-)   (m)   (kg/m)   (N)        (N-s/-)   (-)  (-)  (-)  (-)
main  0.09  77.7066  384.243E6  -0.8      1.0  0.0  1.6  0.1
---------------------- CONNECTION PROPERTIES -----------------
2        NConnects - number of connections
Node  Type    X       Y    Z       M     V      FX    FY    FZ    CdA    CA
(-)   (-)     (m)     (m)  (m)     (kg)  (m^3)  (kN)  (kN)  (kN)  (m^2)  (-)
1     fixed   853.87  0.0  -320.0  0     0      0     0     0     0      0
2     vessel  5.2     0.0  -70.0   0     0      0     0     0     0      0
---------------------- LINE PROPERTIES -----------------------
1        NLines    - number of line objects
Line  LineType  UnstrLen  NumSegs  NodeAnch  NodeFair  Flags
(-)   (-)       (m)       (-)      (-)       (-)       (-)
1     main      902.2     20       1         2         -
---------------------- SOLVER OPTIONS ------------------------
0.001    dtM       - time step
"""


def test_the_formats_of_openfast_4_and_5_give_the_same_foundation(reference):
    for name, kind in (("floating deck", "UMaineSemi"), ("IEA 15 MW deck", "Monopile")):
        new, warned = read_with_warnings(published(name))
        old = read_turbine(reference / f"decks/iea15-v4.1/IEA-15-240-RWT-{kind}/IEA-15-240-RWT-{kind}.fst")
        assert new.water and (new.water, new.platform, new.monopile) == (
            old.water,
            old.platform,
            old.monopile,
        )
        assert "unknown" not in warned and "fixed base" not in warned


def test_wamit_files_get_their_dimensions(spar):
    one, two = (WamitFiles(spar["Spar.hst"].with_suffix(""), length, 1025) for length in (1, 2))
    assert one.hydrostatic_stiffness()[14] == pytest.approx(1025 * 9.80665 * math.pi * 3.25**2, rel=0.01)
    rotations = np.add.outer(np.arange(6) // 3, np.arange(6) // 3).ravel()
    assert two.hydrostatic_stiffness() == pytest.approx(one.hydrostatic_stiffness() * 2.0 ** (2 + rotations))
    assert two.radiation()["damping"][-36:] == pytest.approx(
        one.radiation()["damping"][-36:] * 2.0 ** (3 + rotations)
    )
    assert two.excitation()["real"][:6] == pytest.approx(
        one.excitation()["real"][:6] * np.array([4, 4, 4, 8, 8, 8])
    )


def test_a_slender_spar_is_the_same_in_strip_theory_as_in_potential_flow(spar):
    wamit = read_turbine(spar.fst).platform
    spar.set("HydroDyn.dat", PotMod=0)
    spar.sub("HydroDyn.dat", r"^( +0.60 +0.00 +)0.00", r"\g<1>0.97")
    strips = read_turbine(spar.fst).platform
    assert strips.volume == pytest.approx(wamit.volume, rel=1e-3)
    assert np.array(strips.hydrostatic_stiffness)[[14, 28]] == pytest.approx(
        np.array(wamit.hydrostatic_stiffness)[[14, 28]], rel=0.01
    )
    added = [np.array(each.radiation.infinite_added_mass)[[0, 4, 28]] for each in (strips, wamit)]
    assert added[0] == pytest.approx(added[1], rel=0.05)

    def loads(table):
        values = (np.array(table.real) + 1j * np.array(table.imaginary)).reshape(
            len(table.headings_deg), -1, 6
        )
        return values[
            table.headings_deg.index(30), np.argmin(abs(np.array(table.frequencies) - 0.6)), [0, 1, 3, 4]
        ]

    assert loads(strips.excitation) == pytest.approx(loads(wamit.excitation), rel=0.05)


def test_moordyn_1_and_2_and_map_give_the_same_lines(spar):
    lines = read_turbine(spar.fst).platform.lines
    spar["MoorDyn.dat"].write_text(MOORDYN_1)
    assert read_turbine(spar.fst).platform.lines == {"line_1": lines["line_1"]}
    spar.set("Spar.fst", CompMooring=1, MooringFile="Spar_MAP.dat")
    repeated = read_turbine(spar.fst).platform.lines.values()
    for ours, theirs in zip(
        *(sorted(each, key=lambda line: line.anchor[1]) for each in (repeated, lines.values())), strict=True
    ):
        assert (*ours.anchor, *ours.fairlead, ours.length) == pytest.approx(
            (*theirs.anchor, *theirs.fairlead, theirs.length), abs=0.01
        )


def test_ballast_in_a_member_is_part_of_the_platform(spar):
    dry = read_turbine(spar.fst).platform
    spar.sub("HydroDyn.dat", r"^ *0( +NFillGroups.*\n.*\n.*\n)", r"1\g<1>1 1 -110 DEFAULT\n")
    wet, ballast = read_turbine(spar.fst).platform, 1025 * math.pi * 4.7**2 * 10
    assert wet.mass - dry.mass == pytest.approx(ballast, rel=0.05)
    assert wet.mass * wet.centre_of_mass[2] - dry.mass * dry.centre_of_mass[2] == pytest.approx(
        -115 * ballast, rel=0.05
    )


def test_newmans_drift_has_the_mean_drift_on_its_diagonal(reference):
    files = WamitFiles(
        reference / "decks/iea15-v4.1/IEA-15-240-RWT-UMaineSemi/HydroData/IEA-15-240-RWT-UMaineSemi", 1, 1025
    )
    full, newman = (
        np.reshape(table["real"], (46, 46, 6)) for table in (files.drift(12), files.newman_drift(12))
    )
    assert newman.diagonal() == pytest.approx(full.diagonal())
    assert newman[10, 12] == pytest.approx((full[10, 10] + full[12, 12]) / 2)


@pytest.mark.parametrize(
    ("ending", "damage", "message"),
    [
        ("Spar.3", lambda text: text[: len(text) // 2 + 20], r"Spar.3, line \d+: expected 7 finite numbers"),
        (
            "Spar.3",
            lambda text: "".join(text.splitlines(True)[:1000]),
            "Spar.3: rows are missing at the period",
        ),
        (
            "Spar.1",
            lambda text: re.sub(r"(?m)^ +0.0+E\+00 .*\n", "", text),
            "lacks the added mass at infinite",
        ),
        ("Spar.1", lambda text: text + " 5.0 1 1 NaN 1.0\n", "expected 5 finite numbers"),
        ("Spar.1", lambda text: text + " 5.0 7 7 1.0 1.0\n", "several bodies or a flexible hull"),
        ("Spar.hst", lambda text: "", "Spar.hst: it has no rows"),
        ("Spar.hst", lambda text: text + " 3 3 1.0\n", "the same entry twice"),
    ],
)
def test_a_damaged_wamit_file_is_named(spar, ending, damage, message):
    spar[ending].write_text(damage(spar[ending].read_text()))
    with pytest.raises(InputError, match=message):
        read_turbine(spar.fst)


@pytest.mark.parametrize(
    ("ending", "pattern", "new", "message"),
    [
        ("Spar.fst", r"0( +CompSub)", r"1\1", "CompSub is 1, but the model has no flexible hull"),
        ("Spar.fst", r"3( +CompMooring)", r"2\1", "CompMooring is 2"),
        ("HydroDyn.dat", r"1(\s+NBody )", r"3\1", "NBody is 3"),
    ],
)
def test_a_floater_that_cannot_be_modelled_is_refused_by_name(spar, ending, pattern, new, message):
    spar.sub(ending, pattern, new)
    with pytest.raises(InputError, match=f"{message}.*flexibility.foundation to false"):
        read_turbine(spar.fst)
    assert read_turbine(spar.fst, {"flexibility.foundation": False}).platform is None


def test_what_the_sea_has_and_the_model_lacks_is_named(spar):
    spar.set("SeaState.dat", CurrMod=1, WaveStMod=1)
    warned = read_with_warnings(spar.fst)[1]
    assert "CurrMod is 1, but the model has no current" in warned and "WaveStMod 1" in warned


def test_the_monopile_has_its_steel_its_water_and_its_transition_piece(pile):
    found = read_turbine(pile.fst).monopile
    wall = 0.055341
    assert found.mass[0] == pytest.approx(7800 * math.pi * (10 - wall) * wall)
    assert found.stiffness[0] == pytest.approx(2e11 * math.pi * (5 - wall / 2) ** 3 * wall, rel=1e-3)
    assert found.flooded_mass[0] == pytest.approx(1025 * math.pi * (5 - wall) ** 2)
    assert (found.top_mass, found.drag, found.added_mass, found.soil) == (1e5, 1, 1, None)


def test_the_soil_comes_from_the_ssi_file(pile):
    (pile.fst.parent / "soil.txt").write_text("2e9 Kxx\n-2e10 Kxty\n4e11 Ktyty\n")
    pile.sub("SubDyn.dat", r'^( +1)( +1){6} +""', r'\1 0 0 1 0 0 1 "soil.txt"')
    soil = read_turbine(pile.fst).monopile.soil
    assert (soil.lateral, soil.coupling, soil.rotational) == pytest.approx((2e9, -2e10, 4e11))


def test_a_pile_that_is_clamped_below_the_seabed_has_a_cantilevers_stiffness(pile):
    pile.set("Monopile.fst", WtrDpth=25)
    found = read_turbine(pile.fst).monopile
    bending = read_turbine("iea15mw-monopile").monopile.stiffness[0]
    expected = 12 * bending / 5**3, -6 * bending / 5**2, 4 * bending / 5
    assert found.height[0] == -25
    assert (found.soil.lateral, found.soil.coupling, found.soil.rotational) == pytest.approx(
        expected, rel=1e-3
    )
